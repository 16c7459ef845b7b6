"""The changes to the text of the section, and the opening, in the document that is filed."""

import json
import shutil
from pathlib import Path

import pytest

import reportgen
from reportgen.resources import EXAMPLES
from tests.amendment.documents import between
from tests.designs import sized, source
from tests.documents.matrix import another, interim

pytestmark = pytest.mark.slow

RELEASE = Path(__file__).parents[1] / "release"
LONGER = {"accrual.duration": 40}


def horizons(filed):
    (row,) = (row for row in filed.rows("text") if "restricted mean" in row[1])
    return [text.partition("survival time at ")[2].partition(" (")[0] for text in row[1:]]


def test_a_default_that_moves_is_quoted_with_the_difference_in_bold(tmp_path):
    filed = between(tmp_path, source(), source(LONGER))
    assert horizons(filed) == ["24 months", "30 months"]
    assert len(filed.rows("text")) == 1
    assert [each.text.split()[0] for each in filed.tree.iter("strong")] == ["24", "30"]
    assert ("10.11 Sample Size Determination", "The numbers in the text are updated.") in filed.rows("other-text")


def test_a_horizon_that_is_stated_is_compared_with_the_one_that_applied(tmp_path):
    filed = between(tmp_path, source(), source({"horizon": 18}))
    assert filed.rows("inputs") == [("Time horizon", "24 months", "18 months")]


def test_blinding_moves_the_deadline_of_the_analysis_plan(tmp_path):
    filed = between(tmp_path, *(source({"arms.blinding": kind}) for kind in ("open-label", "double-blind")))
    (row,) = (row for row in filed.rows("text") if "analysis plan" in row[1])
    assert "before the first participant" in row[1] and "before database lock" in row[2]


def test_names_and_spelling_are_editorial(tmp_path):
    changes = {"arms.treatment": "Tablets", "name": "Mortality-free survival", "document.spelling": "american"}
    filed = between(tmp_path, source(), source(changes, {"document.first_section": 8, "abbreviation": "MFS"}))
    assert filed.rows("text") == []
    assert "Editorial changes to names, abbreviations, spelling, numbering and cross-references" in filed.text


def test_the_sponsors_text_is_given_once_and_standard_wording_that_it_replaces_is_shown(tmp_path):
    first, second = ({"text.safety": f"Safety will be **reviewed** {when}."} for when in ("monthly", "weekly"))
    filed = between(tmp_path, source(first), source(second))
    assert filed.text.count("Safety will be reviewed weekly.") == 1 and "*" not in filed.text
    assert [row[0] for row in filed.rows("other-text")] == ["10.7 Safety Analyses"]
    ((_, previous, amended),) = between(tmp_path, source(), source(first)).rows("text")
    assert "MedDRA" in previous and amended == "Safety will be reviewed monthly."


def test_an_endpoint_that_is_put_before_another_is_a_new_section_and_no_change_to_that(tmp_path):
    kept, stroke = {"name": "Relapse"}, {"name": "Stroke", "ties": "breslow"}
    old = source(another("secondary", **kept))
    filed = between(tmp_path, old, source(another("secondary", **stroke), another("secondary", 2, **kept)))
    assert filed.opening.startswith("This amendment changes the list of endpoints. The secondary endpoint “Stroke” is")
    assert ("10.5.1 Secondary Objective 1 (Stroke)", "This section is new.") in filed.rows("other-text")
    assert not any("Breslow" in row[2] for row in filed.rows("text") if row[0].startswith("10.5.1"))


def test_another_layout_hides_no_change(tmp_path):
    filed = between(tmp_path, source(), source(LONGER, {"document.layout": "nih"}))
    assert horizons(filed) == ["24 months", "30 months"] and "The layout of the section changes." in filed.text


def test_the_sponsors_templates_write_the_text_that_is_compared(tmp_path):
    (tmp_path / "house/section").mkdir(parents=True)
    own = tmp_path / "house/section/safety.html"
    own.write_text("We will review {{ results.subjects.total // 2 }} files. <p>That is all.</p>")
    old, new = source(sized(800)), source(sized(900))
    filed = between(tmp_path, old, new, tmp_path / "house")
    assert ("10.7 Safety Analyses", "We will review 400 files.", "We will review 450 files.") in filed.rows("text")
    own.write_text("{{ unknown }}")
    filed = between(tmp_path, old, new, tmp_path / "house")
    assert "has not been compared" in filed.text and "safety.html" in "".join(filed.notes)


def test_released_results_are_compared_in_the_current_wording(tmp_path):
    spec = (RELEASE / "specs/lymphoma.toml").read_text(encoding="utf-8")
    (tmp_path / "b.toml").write_text(spec.replace("[arms]", '[arms]\nblinding = "double-blind"'), encoding="utf-8")
    filed = between(tmp_path, RELEASE / "results/lymphoma.json", tmp_path / "b.toml")
    assert "double-blind" in filed.rows("text")[0][2]
    assert "Both versions of the text were generated with reportgen" in filed.text


def test_stored_results_that_cannot_be_reproduced_are_not_quoted(tmp_path):
    stored = reportgen.calculate(source()).to_dict()
    stored["subjects"]["total"] += 10
    (tmp_path / "a.json").write_text(json.dumps(stored))
    filed = between(tmp_path, tmp_path / "a.json", source(LONGER))
    assert (
        "has not been compared" in filed.text and filed.rows("text") == [] and "name the spec" in "".join(filed.notes)
    )


def test_stored_results_of_a_data_file_are_not_quoted(tmp_path):
    shutil.copy(EXAMPLES / "adtte.xpt", tmp_path)
    spec = (EXAMPLES / "adtte.toml").read_text(encoding="utf-8")
    (tmp_path / "a.json").write_text(json.dumps(reportgen.calculate(EXAMPLES / "adtte.toml").to_dict()))
    (tmp_path / "b.toml").write_text(spec.replace('title = "', 'title = "Amended: ', 1), encoding="utf-8")
    assert "has not been compared" in between(tmp_path, tmp_path / "a.json", tmp_path / "b.toml").text


def test_the_opening_leads_with_what_changed_for_any_endpoint(tmp_path):
    spec = (EXAMPLES / "graph.toml").read_text(encoding="utf-8").partition("[simulation]")[0]
    (tmp_path / "a.toml").write_text(spec, encoding="utf-8")
    (tmp_path / "b.toml").write_text(spec.replace("power = 0.85", "power = 0.8"), encoding="utf-8")
    deaths = [reportgen.calculate(tmp_path / name).endpoints[1].events.required for name in ("a.toml", "b.toml")]
    sentences = between(tmp_path, tmp_path / "a.toml", tmp_path / "b.toml").opening.split(". ")
    assert sentences[1] == "The number of deaths required for overall survival decreases from {} to {}".format(*deaths)
    assert sentences[2] == "The power for overall survival decreases from 85% to 80%"
    assert ["remains" in each for each in sentences] == [False] * 4 + [True] * 2


@pytest.mark.parametrize(
    ("old", "new", "names"),
    [
        ([0.75], [0.5, 0.75], ["New interim analysis 1", "Interim analysis 2 (previously 1)"]),
        ([0.5, 0.75], [0.75], ["Previous interim analysis 1 (removed)", "Interim analysis 1 (previously 2)"]),
        ([0.5], [0.6], ["Interim analysis 1"]),
        ([0.7], [0.3, 0.65], ["New interim analysis 1", "Interim analysis 2 (previously 1)"]),
        (
            [0.4, 0.5],
            [0.5, 0.6],
            ["Previous interim analysis 1 (removed)", "Interim analysis 1 (previously 2)", "New interim analysis 2"],
        ),
    ],
)
def test_interim_analyses_are_paired_by_their_timing(tmp_path, old, new, names):
    filed = between(tmp_path, *(source(interim(*at, efficacy="pocock")) for at in (old, new)))
    found = (row[0].partition(", ")[0] for row in filed.rows("results") if "nterim" in row[0])
    assert list(dict.fromkeys(found)) == names


def test_interim_analyses_at_counts_of_events_are_paired_by_the_counts(tmp_path):
    """The count that stays is further in information from its old self than the new count is."""
    old = source({"interim": {"events": [300], "efficacy": "pocock"}})
    new = source({"interim": {"events": [300, 600], "efficacy": "pocock"}, "margin.hazard_ratio": 1.2})
    rows = between(tmp_path, old, new).rows("results")
    assert ("New interim analysis 2, events", "–", "600") in rows
    assert not any(row[0] == "Interim analysis 1, events" for row in rows)


def test_the_opening_names_an_endpoint_once_and_a_new_item_was_not_left_unspecified(tmp_path):
    rescue = {"estimand.intercurrent_events": [{"event": "Rescue", "strategy": "hypothetical"}]}
    filed = between(tmp_path, source(another("secondary")), source(another("secondary"), rescue, {"horizon": 9}))
    assert filed.opening.startswith("This amendment changes the time horizon and the estimand for overall survival.")
    assert ("Not applicable", "Hypothetical") in [row[1:] for row in filed.rows("inputs")]
