import math
from dataclasses import replace

import pytest

from reportgen.methods.cox import formulas
from reportgen.qualification import running, suites
from reportgen.qualification.running import ComparedValue, run_case
from reportgen.qualification.suites import CASES, SUITES, ExpectedValue, read_suite
from tests.commands.designs import NO_PANGO, run, run_after


@pytest.fixture
def qualify(tmp_path, monkeypatch):
    """Run the command on two short suites, and return its status and the report."""
    monkeypatch.setattr(suites, "SUITES", ("published", "refusals"))
    return lambda: (
        run("qualify", "--jobs", 1, "-o", tmp_path),
        (tmp_path / "validation.html").read_text("utf-8"),
    )


@pytest.mark.pdf
def test_a_sound_installation_passes(qualify, tmp_path, capsys):
    status, report = qualify()
    assert status == 0
    assert "Passed: 19 of 19" in capsys.readouterr().out
    assert "This installation passed" in report and "FAIL" not in report
    assert (tmp_path / "validation.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.pdf
def test_a_broken_formula_fails(qualify, monkeypatch, capsys):
    sound = formulas._schoenfeld_variance
    monkeypatch.setattr(formulas, "_schoenfeld_variance", lambda trial: 1.002 * sound(trial))
    status, report = qualify()
    assert status == 1
    assert "CARMELINA trial: events.required is 612, not 611" in capsys.readouterr().out
    assert "This installation failed" in report and "This installation passed" not in report


@pytest.mark.pdf
def test_an_exception_fails_its_case_even_if_a_refusal_was_due(qualify, monkeypatch, capsys):
    def crash(path):
        raise ZeroDivisionError("power <i>duration</i>")

    monkeypatch.setattr(running, "load", crash)
    status, report = qualify()
    assert status == 1
    assert "FAILED: 0 of 19" in capsys.readouterr().out
    assert "ZeroDivisionError: power &lt;i&gt;" in report


@pytest.mark.slow
def test_without_pango_the_html_is_written(tmp_path):
    short = "from reportgen.qualification import suites; suites.SUITES = ('refusals',)"
    result = run_after(NO_PANGO + short, "qualify", "--jobs", 1, "-o", tmp_path)
    assert result.returncode == 3 and "apt install" in result.stderr
    assert [path.name for path in tmp_path.glob("validation.*")] == ["validation.html"]


@pytest.mark.parametrize(
    ("expected", "obtained"), [(1, None), (1, math.nan), (1, True), (False, 0), (False, None), (1, 1.11)]
)
def test_a_missing_or_unlike_value_never_passes(expected, obtained):
    assert not ComparedValue(ExpectedValue("power", expected, 0.1), obtained).passed


def test_a_case_passes_only_in_the_way_that_it_names():
    sound, faulty = read_suite("published").cases[0], read_suite("refusals").cases[0]
    assert run_case(sound).passed and run_case(faulty).passed
    assert not run_case(replace(sound, spec=faulty.spec)).passed
    assert not run_case(replace(faulty, spec=sound.spec)).passed
    assert not run_case(replace(faulty, refusal=("no such words",))).passed


def test_every_file_of_cases_is_run():
    assert sorted(SUITES) == sorted(path.stem for path in CASES.rglob("*.toml"))
