"""What the documents say of a data file, its analysis sets and its supplementary analyses."""

import re
import shutil

import pytest

import reportgen
from reportgen.cli import main
from reportgen.resources import EXAMPLES
from reportgen.spec import to_dict
from tests.documents.matrix import BOTH_SETS, documents, drafted, lines, retention, seen, source_of, text
from tools import example_adtte

MET, MISSED = seen(1, 0.9, 1.111), seen(1.2, 1, 1.44)


def test_the_records_add_up():
    rows = [line.rpartition(" | ") for line in lines(documents("delivered").appendix)]
    counts = {title: int(count.replace(",", "")) for title, _, count in rows if re.match("Read|Exclud|Analysed", title)}
    # The matrix draws two parameters for 600 participants in three arms, and flags every fiftieth.
    assert list(counts.values())[:5] == [1200, 600, 12, 196, 392]
    assert counts["Excluded from the per-protocol set"] + counts["Analysed in the per-protocol set"] == 392


def test_it_says_how_the_variables_were_used():
    found = text(documents("delivered").appendix)
    assert "Times are in days, as the variable “PARAM” states. They were converted to months" in found
    assert "“AGE” was fitted as a continuous, linear term (range 40 to 80)" in found
    assert "“SITE” was fitted as a factor with 3 levels, with “101” as the reference" in found


def test_the_restricted_mean_is_at_the_time_that_the_section_promises():
    both = documents("delivered")
    (time,) = re.findall(r"(?:RMST|survival time) at (\d+ months) \(or at", text(both.section))
    assert f"at {time} (months) | " in text(both.appendix)
    assert all("Grambsch and Therneau" in text(tree) for tree in (both.section, both.appendix))


@pytest.mark.parametrize(
    ("required", "full", "subset", "words"),
    [
        (True, MET, MET, "both the full analysis set and the per-protocol set, so non-inferiority is demonstrated"),
        (True, MET, MISSED, "Both are required, so non-inferiority is not demonstrated"),
        (True, MISSED, MET, "is not demonstrated. The decision rule is met in the per-protocol set, which does not"),
        (True, MET, None, "no corresponding results were supplied"),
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


def test_retention_is_not_said_to_hold_when_a_required_set_fails():
    entries = [seen(0.8, 0.7, 0.914), seen(2, 1.6, 2.5, analysis_set="per-protocol")]
    found = text(drafted(source_of(retention("synthesis"), BOTH_SETS, {"observed": entries})).appendix)
    assert "would no longer be demonstrated" not in found


def test_the_example_keeps_its_section_and_agrees_with_r(tmp_path):
    example_adtte.write(tmp_path / "adtte.xpt")
    assert (tmp_path / "adtte.xpt").read_bytes() == (EXAMPLES / "adtte.xpt").read_bytes()
    source = reportgen.load(EXAMPLES / "adtte.toml")
    design = to_dict(source.spec)
    del design["endpoints"][0]["observed"]
    before, after = drafted(reportgen.from_dict(design)), drafted(source)
    assert text(before.section) == text(after.section)
    result = after.results.endpoints[0].observed
    assert result.control.events + result.treatment.events == after.results.endpoints[0].events.required
    # R's survival: coxph(Surv(AVAL, CNSR == 0) ~ TRTP + AGE + factor(ECOG) + strata(REGION)) in each set, and cox.zph.
    found = result.estimate, result.per_protocol.estimate, result.supplementary.proportional_hazards.overall.chi_squared
    assert found == pytest.approx((-0.03084839, -0.01401907, 3.44473855), abs=1e-6)


def test_an_amendment_compares_each_set_and_the_conclusion(tmp_path, capsys):
    shutil.copy(EXAMPLES / "adtte.xpt", tmp_path)
    spec = (EXAMPLES / "adtte.toml").read_text(encoding="utf-8")
    (tmp_path / "new.toml").write_text(spec.replace('PPROTFL = "Y"', 'PPROTFL = "N"'), encoding="utf-8")
    main(["diff", str(EXAMPLES / "adtte.toml"), str(tmp_path / "new.toml")])
    printed = capsys.readouterr().out
    assert "per-protocol set, upper confidence limit" in printed and re.search(r"objective met +Yes +No", printed)
