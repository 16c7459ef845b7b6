"""The documents of a trial with several treatments."""

import re

import pytest

import reportgen
from reportgen.amendment.changes import changes_between
from reportgen.amendment.comparison import compare
from reportgen.amendment.versions import read_version
from reportgen.amendment.views.amendment import Amendment
from tests.commands.designs import write_spec
from tests.documents.matrix import DESIGNS, documents, doses, drafted, seen, source_of, text

SEVERAL = [name for name in DESIGNS if name.startswith("doses")]


@pytest.mark.parametrize("name", SEVERAL)
def test_each_document_names_every_treatment_and_both_levels(name):
    made = documents(name)
    compared, subjects = made.results.comparisons, made.results.subjects
    for found in map(text, (made.section, made.synopsis, made.appendix)):
        assert all(label.lower() in found.lower() for label in compared.treatments)
        assert "0.025" in found and (subjects is None or f"{subjects.total:,} participants" in found)
    for found in map(text, (made.section, made.synopsis)):
        level = float(
            re.search(r"each comparison (?:has )?a (?:one-sided significance )?level of ([\d.]+\d)", found)[1]
        )
        assert 0.999 * compared.one_sided_alpha < level <= compared.one_sided_alpha * (1 + 1e-12)
        assert not re.search(
            r"significance level of 0\.025|two-sided 95% CI|[Tt]he trial (will|may) \w* ?be stop", found
        )


def test_the_printed_interval_and_critical_value_are_no_more_lenient_than_dunnetts():
    # R's integrate gives 2.212135 for two equal comparisons, which is a two-sided confidence of 97.3043%.
    found = text(documents("doses-retention").section)
    assert "critical value is 2.213" in found and "two-sided 97.31% CI" in found


def test_unequal_arms_are_listed_in_the_order_of_the_labels():
    found = text(documents("doses-on-date").section)
    assert (
        "(700 assigned to each experimental treatment and 1,401 to standard therapy)" in found and "1:1:1:1:2" in found
    )


def test_released_templates_are_refused(tmp_path):
    (tmp_path / "section").mkdir()
    (tmp_path / "section" / "general.html").write_text("<p>{{ results.power }}</p>", encoding="utf-8")
    with pytest.raises(reportgen.InputError, match="cannot describe several treatments"):
        drafted(source_of(doses("dunnett")), tmp_path)


def test_an_added_arm_is_a_change_of_design_and_a_new_label_is_not(tmp_path):
    def version(name, labels):
        arms = f'treatment = {labels}\ncomparisons = "dunnett"'
        path = write_spec(tmp_path / f"{name}.toml", ('treatment = "Oral therapy"', arms))
        return read_version(path, reportgen.calculate)

    two = version("two", ["A", "B"])
    added = compare(two, version("three", ["A", "B", "C"]))
    assert abs(added.attribution.splits["subjects"].rounding) < 4
    view = Amendment(added, True)
    assert view.topics == "the number of experimental arms"
    assert {"Events required in each comparison", "One-sided significance level of each comparison"} <= {
        row.name for row in view.results
    }
    renamed = Amendment(compare(two, version("renamed", ["A", "C"])), True)
    assert renamed.wording and not (renamed.inputs or renamed.results)


def test_each_treatment_has_its_own_results_boundaries_and_decision():
    made = documents("doses-monitored")
    section, appendix = text(made.section), text(made.appendix)
    assert "for high dose took place at 290 and 530" in section
    assert section.count("Recalculated boundaries for overall survival") == 2
    assert "Observed Results: High Dose" in appendix and "Observed Results: Middle Dose" not in appendix
    rows = [line.split(" | ") for line in appendix.split("Decisions on the Comparisons")[1].splitlines()]
    decisions = [(row[1], row[-1]) for row in rows if row[0].startswith("Non-inferiority for")]
    assert decisions == [("Interim 1", "Not rejected so far"), ("Interim 2", "Rejected"), ("–", "Results awaited")]


def test_an_amendment_names_the_treatment_whose_results_changed(tmp_path):
    def version(name, ratio):
        arms = 'treatment = ["Low dose", "High dose"]\ncomparisons = "dunnett"'
        path = write_spec(tmp_path / f"{name}.toml", ('treatment = "Oral therapy"', arms))
        entry = f'[[endpoints.observed]]\ntreatment = "High dose"\nlog_hazard_ratio = {ratio}\nstandard_error = 0.1'
        path.write_text(f"{path.read_text(encoding='utf-8')}\n{entry}\n", encoding="utf-8")
        return read_version(path, reportgen.calculate)

    names = {row.name for row in Amendment(compare(version("a", 0.2), version("b", 0.0)), True).results}
    assert {"High dose, adjusted p-value", "High dose, observed result 1, p-value"} <= names


def test_what_continues_and_what_stops_is_a_comparison():
    found = text(documents("doses-graph").section)
    assert "In each comparison, analyses are planned" in found and "whether each comparison should continue" in found
    assert "randomised while that arm was open" in found and "cut-off dates may therefore differ" in found
    assert not re.search("end the trial|The trial will be positive", found)


def test_giving_results_to_another_treatment_is_no_change_of_wording():
    old, new = (
        source_of(doses("dunnett"), {"observed": seen(1, 0.8, 1.25, treatment=label)}).spec
        for label in ("Low dose", "High dose")
    )
    assert [change.wording for change in changes_between(old, new)] == [False]
