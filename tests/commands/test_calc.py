import json

import pytest

from reportgen.cli import main
from tests.designs import sized, source


@pytest.fixture
def write(tmp_path):
    def write(name, *changes):
        (tmp_path / name).write_text(source(*changes).text, encoding="utf-8")
        return str(tmp_path / name)

    return write


def test_the_summary_gives_the_size(write, capsys):
    assert main(["calc", write("a.toml")]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    # rpact 3.3.4, getSampleSizeSurvival: 610.586 events and 836.999 subjects.
    assert ["Events", "required", "611"] in lines
    assert ["Subjects", "838", "(419", "control,", "419", "treatment)"] in lines


def test_a_bad_spec_names_its_place_and_does_not_stop_the_others(write, capsys):
    bad = write("bad.toml", {"effect.hazard_ratio": 1.4})
    assert main(["calc", "--json", bad, write("good.toml")]) == 2
    printed = capsys.readouterr()
    assert json.loads(printed.out)["spec"] == "good.toml"
    file, line, key, _ = printed.err.removeprefix(bad).split(":", 3)
    assert (file, key) == ("", " endpoints[1].effect")
    assert "effect" in source({"effect.hazard_ratio": 1.4}).text.splitlines()[int(line) - 1]


def test_a_rejection_rate_comes_with_a_warning_on_standard_error(write, capsys):
    assert main(["calc", "--json", write("a.toml", sized(500), {"effect.hazard_ratio": 1.3})]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["endpoints"][0]["power"] == pytest.approx(0.025)
    assert "warning [effect-past-margin]" in printed.err


def test_strict_lint_fails_until_every_finding_is_waived(write, capsys):
    assert main(["lint", write("a.toml")]) == 0
    assert main(["lint", "--strict", write("a.toml")]) == 1
    assert "[margin-unjustified]" in capsys.readouterr().out
    codes = (
        "margin-unjustified",
        "no-estimand",
        "allocation-unstated",
        "kind-unstated",
        "design-unexplained",
        "control-unsupported",
    )
    waivers = [{"code": code, "reason": "A pilot."} for code in codes]
    assert main(["lint", "--strict", write("a.toml", {"waivers": waivers})]) == 0
    assert "valid, no findings, 6 waived" in capsys.readouterr().out


def test_the_summary_rounds_a_bound_towards_failure_and_names_the_confidence(write, capsys):
    looks = {"interim": {"information": [0.5, 0.75], "efficacy": "obrien-fleming"}}
    seen = {"observed": {"hazard_ratio": 1, "lower": 0.8, "upper": 1.25}}
    assert main(["calc", write("looks.toml", looks), write("seen.toml", seen)]) == 0
    printed = capsys.readouterr().out
    # rpact 3.3.4, typeOfDesign = "asOF": the last bound is 2.0141.
    assert "efficacy z 2.015" in printed
    assert "(95% CI 0.8000 to 1.250)" in printed
