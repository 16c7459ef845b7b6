"""Every spec, command and program in the manual is run, in order, in an empty folder for each page."""

import re
import shlex
import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml

import reportgen
from reportgen.cli import _parser, main
from reportgen.qualification import suites
from tests.designs import BASE
from tools import review_page

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run(line):
    words = shlex.split(line.partition("||")[0], comments=True)
    if words[0] == "Rscript":
        # tests/verification/ runs the script where R is installed.
        assert Path(words[1]).name == "check.R", line
    elif words[0] != "reportgen":
        # tests/test_wheel.py installs the package.
        assert words[:2] == ["pip", "install"], line
    elif words[1] == "preview":
        # It runs until stopped; tests/commands/test_preview.py drives it.
        assert _parser().parse_args(words[1:]).spec.exists()
    else:
        assert main(words[1:]) in ((0, 1) if "||" in line else (0,)), line


@each_page
@pytest.mark.pdf
def test_everything_on_the_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # tests/test_reference.py runs all of the cases.
    monkeypatch.setattr(suites, "SUITES", ("published",))
    for language, name, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text, encoding="utf-8")
        if language == "toml":
            data = tomllib.loads(text)
            assert 0 < reportgen.calculate(reportgen.from_dict(data if "format" in data else BASE | data)).power < 1
        elif language == "sh":
            for line in text.splitlines():
                run(line)
        elif language == "yaml":
            assert yaml.safe_load(text)
            run(re.search(r"reportgen build .*", text)[0])
        elif language == "python":
            exec(text, {})
        else:
            assert name or language == "text"


@each_page
def test_links_and_make_targets_exist(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!https:)([^)"#]*)#?([^)"]*)', text):
        target = (page.parent / path).resolve() if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
    for goal in re.findall(r"`make (\w+)`", text):
        assert subprocess.run(["make", "--dry-run", goal], cwd=ROOT, capture_output=True).returncode == 0


@pytest.mark.parametrize(("page", "events", "subjects"), [("README.md", 611, 872), ("docs/other-programs.md", 28, 32)])
def test_the_sizes_that_the_pages_quote(page, events, subjects):
    blocks = BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))
    text = next(text for language, _, text in blocks if language == "toml")
    results = reportgen.calculate(reportgen.from_dict(tomllib.loads(text)))
    assert (round(results.endpoints[0].events.expected), results.subjects.total) == (events, subjects)


def test_the_page_of_findings_is_current():
    assert (ROOT / "docs/review.md").read_text(encoding="utf-8") == review_page.page(), "run: make docs"
