"""The wheel as a user installs it, away from the checkout."""

import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import docx
import pikepdf
import pytest

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).resolve().parents[1]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, CHECKOUT, cwd=folder)
    (built,) = folder.glob("*.whl")
    return built


def test_the_wheel_holds_the_package_its_templates_and_its_examples(wheel):
    places = {"reportgen": "reportgen", "templates": "reportgen/templates", "specs": "reportgen/specs"}
    expected = {
        f"{place}/{path.relative_to(CHECKOUT / folder).as_posix()}"
        for folder, place in places.items()
        for path in (CHECKOUT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name and "/." not in name}
    assert names == expected


@pytest.mark.pdf
def test_an_installed_copy_goes_from_an_empty_folder_to_pdf_and_word(wheel, tmp_path):
    target, folder = tmp_path / "installed", tmp_path / "my trial"
    folder.mkdir()
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", target, wheel)
    there = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(target)}}

    where = "from reportgen import resources as r; print(r.__file__, r.TEMPLATES, r.EXAMPLES, sep='\\n')"
    used = run(sys.executable, "-c", where, **there).splitlines()
    assert [Path(path).resolve().parent for path in used] == [target.resolve() / "reportgen"] * 3

    run(target / "bin" / "reportgen", "init", **there)
    spec = folder / "trial.toml"
    starter = spec.read_text(encoding="utf-8")
    title = tomllib.loads(starter)["study"]["title"]
    run(target / "bin" / "reportgen", "build", spec.name, "--format", "pdf,docx", **there)
    for name in ("section", "appendix"):
        with pikepdf.open(folder / "output" / "trial" / f"{name}.pdf") as pdf:
            assert len(pdf.pages) > 1
        word = docx.Document(folder / "output" / "trial" / f"{name}.docx")
        assert any(title in paragraph.text for paragraph in word.paragraphs)
