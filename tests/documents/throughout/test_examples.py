"""The examples, in every format."""

import io
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from functools import cache
from pathlib import Path

import pytest
from pikepdf import pdfa

import reportgen

SPECS = Path(__file__).resolve().parents[3] / "specs"
EXAMPLES = sorted(path.stem for path in SPECS.glob("*.toml"))
DOCUMENTS = ("section", "appendix")


@cache
def built(example):
    """As a final document, which is refused if it has a gap, and with few simulated trials."""
    data = tomllib.loads((SPECS / f"{example}.toml").read_text(encoding="utf-8"))
    data["study"]["status"] = "final"
    if "simulation" in data:
        data["simulation"]["replicates"] = 20
    source = reportgen.from_dict(data, folder=SPECS)
    return reportgen.documents(source, reportgen.calculate(source, jobs=1))


@pytest.mark.parametrize("example", EXAMPLES)
def test_it_has_no_gap_and_its_pdfs_are_valid_pdfa(example):
    for name in DOCUMENTS:
        assert b"Sponsor to state" not in built(example)[f"{name}.html"]
        report = pdfa.validate_written(io.BytesIO(built(example)[f"{name}.pdf"]), "2b")
        assert report.verdict == "pass", report.findings


@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice")
def test_libreoffice_opens_the_word_files_with_their_equations_whole(tmp_path):
    paths = []
    for example in EXAMPLES:
        for name in DOCUMENTS:
            paths.append(tmp_path / f"{example}-{name}.docx")
            paths[-1].write_bytes(built(example)[f"{name}.docx"])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", *paths]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    for path in paths:
        text = subprocess.check_output(["pdftotext", path.with_suffix(".pdf"), "-"]).decode()
        # LibreOffice prints these marks where it cannot read a formula, or an operand is missing.
        assert not set("¿❑") & set(text), path.name
        with zipfile.ZipFile(path) as package:
            decimals = re.findall(r"<m:t[^>]*>(\d+\.\d+)</m:t>", package.read("word/document.xml").decode())
        assert decimals or "appendix" not in path.name
        assert [number for number in decimals if number not in text] == [], path.name


def test_two_builds_are_identical_whatever_the_folder_hash_seed_time_zone_and_locale(tmp_path):
    settings = [
        {"PYTHONHASHSEED": "1", "TZ": "UTC0", "LC_ALL": "C.UTF-8"},
        {"PYTHONHASHSEED": "2", "TZ": "LINT-14", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
    ]
    folders, builds = [tmp_path / "one", tmp_path / "another place"], []
    for folder, setting in zip(folders, settings, strict=True):
        folder.mkdir()
        shutil.copy(SPECS / "xeloda.toml", folder)
        command = [sys.executable, "-m", "reportgen", "build", folder / "xeloda.toml"]
        builds.append(subprocess.Popen(command, cwd=folder, env=os.environ | setting))
    assert [build.wait() for build in builds] == [0, 0]
    first, second = (
        {path.relative_to(folder): path.read_bytes() for path in (folder / "output").rglob("*") if path.is_file()}
        for folder in folders
    )
    assert {path.suffix for path in first} >= {".html", ".pdf", ".docx", ".json", ".csv", ".svg"}
    assert [path for path in first.keys() | second.keys() if first.get(path) != second.get(path)] == []
