"""Data that give a test no result are refused with what that test needs."""

import pytest

import reportgen
from tests import designs

ARMS = ("Standard therapy", "New therapy")
ONE_ARM = {"arms.historical_control": True}
ADJUSTED = {"covariates": ["age", "copy"]}


def observed(folder, change, event=lambda row: 1, copy=lambda row: row % 7):
    """Forty subjects, in alternate arms. ``copy`` repeats ``age`` unless it is given."""
    arms = ARMS[1:] * 2 if "arms.historical_control" in change else ARMS
    rows = (f"{row + 1},{event(row)},{arms[row % 2]},{row % 7},{copy(row)}" for row in range(40))
    (folder / "data.csv").write_text("\n".join(["time,event,arm,age,copy", *rows]))
    source = designs.source(change, {"observed": {"file": "data.csv"}}, folder=folder)
    return reportgen.calculate(source).endpoints[0].observed


def remedy(*arguments, **columns):
    with pytest.raises(reportgen.InputError, match="has no estimate for these data") as caught:
        observed(*arguments, **columns)
    return caught.value.faults[0].remedy


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"test": "cox"}, "each arm has an event while the other has subjects at risk"),
        ({"test": "log-rank"}, "there is an event while both arms have subjects at risk"),
        ({"test": "exponential-score"}, "there is an event, and each arm has time at risk"),
        ({"test": "exponential-f"}, "each arm has events"),
        ({"test": "proportional-odds"}, "each arm has an event"),
        ({"test": "rmst", "horizon": 20}, "followed to the horizon"),
        (ONE_ARM, "there is an event, and that the control curve falls"),
    ],
)
def test_a_remedy_speaks_only_of_what_the_test_uses(tmp_path, change, words):
    text = remedy(tmp_path, change, event=lambda row: 0)
    assert words in text and "covariate" not in text
    assert ("horizon" in text) == ("horizon" in change)


def test_a_repeated_covariate_is_blamed_only_where_it_matters(tmp_path):
    alone = observed(tmp_path, {"covariates": ["age"]})
    assert observed(tmp_path, ADJUSTED).estimate == pytest.approx(alone.estimate)
    assert "repeats the others" in remedy(tmp_path, ADJUSTED | {"test": "proportional-odds"})
    text = remedy(tmp_path, ADJUSTED, copy=lambda row: row % 2)
    assert "do not determine the arm" in text and "repeats" not in text


def test_strata_that_part_the_arms_are_named(tmp_path):
    assert "only within a stratum" in remedy(tmp_path, {"stratify_by": ["copy"]}, copy=lambda row: row % 2)
