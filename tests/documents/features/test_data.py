"""What the documents say of a data file, its analysis sets and its supplementary analyses."""

import re
import shutil

import pytest

import reportgen
from reportgen.cli import main
from reportgen.resources import EXAMPLES
from reportgen.spec import to_dict
from tests.designs import source
from tests.documents.matrix import BOTH_SETS, documents, drafted, lines, retention, seen, source_of, text
from tools import example_adtte

MET, MISSED = seen(1, 0.9, 1.111), seen(1.2, 1, 1.44)


def test_the_records_add_up():
    rows = [line.rpartition(" | ") for line in lines(documents("delivered").appendix)]
    counts = {
        title: int(count.replace(",", "")) for title, _, count in rows if re.match("In the|Exclud|Analysed", title)
    }
    # The matrix draws two parameters for 600 participants in three arms, and flags every fiftieth.
    assert list(counts.values())[:5] == [1200, 600, 12, 196, 392]
    assert counts["Excluded from the per-protocol set"] + counts["Analysed in the per-protocol set"] == 392


def test_it_says_how_the_variables_were_used():
    found = text(documents("delivered").appendix)
    assert "Times were recorded in days and converted to months" in found
    assert "AGE | Continuous covariate, as a linear term (range 40 to 80)" in found
    assert "SITE | Categorical covariate: “205” and “310” versus “101”" in found


def test_the_appendix_gives_the_column_of_each_name_in_the_protocol():
    both = drafted(reportgen.load(EXAMPLES / "adtte.toml"))
    found = text(both.appendix)
    assert "Geographic region | REGION1 | Stratification factor" in found
    assert "ECOG performance status | ECOGBL | Categorical covariate" in found
    assert "REGION1 for geographic region; ECOGBL for ECOG performance status" in found
    assert "Age | 0.07 | 1 | " in found
    assert not re.search("REGION1|ECOGBL", text(both.section))
    # exp(-0.03084839) and exp(-0.01401907), from R as below.
    assert re.search(r"HR was 0.970 \(.*?\) in the full analysis set and 0.986 \(.*?\) in the per-protocol set", found)


def test_the_restricted_mean_is_at_the_time_that_the_section_promises():
    both = documents("delivered")
    (time,) = re.findall(r"(?:RMST|survival time) at (\d+ months) \(or at", text(both.section))
    assert f"(months) at {time} | " in text(both.appendix)
    assert all("Grambsch and Therneau" in text(tree) for tree in (both.section, both.appendix))


@pytest.mark.parametrize(
    ("required", "full", "subset", "words"),
    [
        (True, MET, MET, "both the full analysis set and the per-protocol set, so non-inferiority is demonstrated"),
        (True, MET, MISSED, "Both are required, so non-inferiority is not demonstrated"),
        (True, MISSED, MET, "is not demonstrated. The decision rule is met in the per-protocol set, which does not"),
        (True, MET, None, "no corresponding results are reported"),
        (False, MET, MISSED, "is demonstrated. The same decision rule is not met in the per-protocol set"),
    ],
)
def test_the_conclusion_follows_the_rule(required, full, subset, words):
    entries = [full, *([subset | {"analysis_set": "per-protocol"}] if subset else [])]
    both = drafted(source_of(BOTH_SETS, {"per_protocol.required": required, "observed": entries}))
    assert words in text(both.appendix)
    assert ("non-inferiority is demonstrated" in text(both.appendix)) == bool(
        both.results.endpoints[0].observed.demonstrated
    )


@pytest.mark.parametrize(
    ("named", "headings"),
    [
        ({"name": "Final"}, "Final, full analysis set | Final, per-protocol set"),
        ({}, "Full analysis set | Per-protocol set"),
    ],
)
def test_two_sets_that_are_given_apart_are_named_and_concluded_once(named, headings):
    entries = [seen(1, 0.8, 1.25, **named), seen(1.02, 0.82, 1.27, analysis_set="per-protocol", **named)]
    found = text(drafted(source_of(BOTH_SETS, {"observed": entries})).appendix)
    assert f"Quantity | {headings}" in found
    assert found.count("The decision rule is met") == 1 and "To demonstrate non-inferiority" not in found


def test_retention_is_not_said_to_hold_when_a_required_set_fails():
    entries = [seen(0.8, 0.7, 0.914), seen(2, 1.6, 2.5, analysis_set="per-protocol")]
    found = text(drafted(source_of(retention("synthesis"), BOTH_SETS, {"observed": entries})).appendix)
    assert "would no longer be demonstrated" not in found


def test_the_example_keeps_its_section_and_agrees_with_r(tmp_path):
    example_adtte.write(tmp_path / "adtte.xpt")
    assert (tmp_path / "adtte.xpt").read_bytes() == (EXAMPLES / "adtte.xpt").read_bytes()
    given = reportgen.load(EXAMPLES / "adtte.toml")
    design = to_dict(given.spec)
    del design["endpoints"][0]["observed"]
    before, after = drafted(reportgen.from_dict(design)), drafted(given)
    assert text(before.section) == text(after.section)
    result = after.results.endpoints[0].observed
    assert result.control.events + result.treatment.events == after.results.endpoints[0].events.required
    # R's survival: coxph(Surv(AVAL, CNSR == 0) ~ TRTP + AGE + factor(ECOGBL) + strata(REGION1)) by set, and cox.zph.
    found = result.estimate, result.per_protocol.estimate, result.supplementary.proportional_hazards.overall.chi_squared
    assert found == pytest.approx((-0.03084839, -0.01401907, 3.44473855), abs=1e-6)


def test_an_amendment_compares_each_set_and_the_conclusion(tmp_path, capsys):
    shutil.copy(EXAMPLES / "adtte.xpt", tmp_path)
    spec = (EXAMPLES / "adtte.toml").read_text(encoding="utf-8")
    (tmp_path / "new.toml").write_text(spec.replace('PPROTFL = "Y"', 'PPROTFL = "N"'), encoding="utf-8")
    main(["diff", str(EXAMPLES / "adtte.toml"), str(tmp_path / "new.toml")])
    printed = capsys.readouterr().out
    assert "per-protocol set, upper confidence limit" in printed and re.search(r"objective met +Yes +No", printed)


def test_strata_that_the_design_names_and_a_covariate_with_many_categories(tmp_path):
    arms = ("Standard therapy", "New therapy")
    rows = [f"{1 + 7 * row % 31},1,{arms[row % 2]},{'AB'[row % 3 > 0]},S{row % 9}" for row in range(90)]
    (tmp_path / "data.csv").write_text("\n".join(["time,event,arm,RISK,SITEID", *rows]))
    strata = [{"name": name, "share": 0.5, "control": {"distribution": "exponential", "median": 12}} for name in "AB"]
    observed = {"file": "data.csv", "columns": {"study site": "SITEID"}}
    changes = {"control": None, "strata": strata, "covariates": ["study site"], "observed": observed}
    found = text(drafted(source(changes, folder=tmp_path)).appendix)
    assert "The analysis was stratified, with 2 strata." in found and "Stratum | RISK | Stratification factor" in found
    assert "Study site | SITEID | Categorical covariate with 9 categories (reference “S0”)" in found


def test_each_analysis_states_its_estimate_at_its_own_confidence_level():
    interim = {"information": [0.5], "efficacy": "pocock", "events_reached": [320, 690]}
    entries = [seen(0.9, 0.73, 1.11, look=1), seen(0.8, 0.69, 0.928)]
    both = drafted(source_of({"interim": interim, "observed": entries}))
    stated = re.findall(r"estimated HR was ([\d.]+) \(([\d.]+%)", text(both.appendix))
    assert [value for value, _ in stated] == ["0.900", "0.800"]
    assert f"Two-sided confidence level | {stated[0][1]} | {stated[1][1]}" in lines(both.appendix)
