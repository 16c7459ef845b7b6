import itertools
import json

import pytest

import reportgen
from reportgen.amendment.comparison import compare
from reportgen.amendment.versions import read_version
from tests.commands.designs import write_spec

MEDIAN = ("median = 12", "median = 14")
MARGIN = ("hazard_ratio = 1.3", "hazard_ratio = 1.4")
POWER = ("power = 0.9", "power = 0.8")
SECONDARY = '\n[[endpoints]]\nname = "{}"\nrole = "secondary"\nobjective = "superiority"\nties = "{}"\n'


@pytest.fixture
def version(tmp_path):
    names = itertools.count()
    return lambda *changes, more="": read_version(
        write_spec(tmp_path / f"{next(names)}.toml", *changes, more=more), reportgen.calculate
    )


def keys(places):
    return [".".join(part for part in place if isinstance(part, str)).removeprefix("endpoints.") for place in places]


def factors(comparison):
    """The keys of each factor, once it is known that the parts add up and that rounding hides nothing."""
    for split in comparison.attribution.splits.values():
        terms = (split.old, *split.parts, split.rounding, split.software)
        assert sum(round(10 * term) for term in terms) == round(10 * split.new)
        assert abs(split.rounding) < 3
    return [keys(factor.places) for factor in comparison.attribution.factors]


def test_each_part_is_the_mean_over_all_orders(version, tmp_path):
    def size(changes):
        return reportgen.calculate(reportgen.load(write_spec(tmp_path / "x.toml", *changes))).subjects.unrounded

    changes = (POWER, MEDIAN, MARGIN)
    sizes = {frozenset(some): size(some) for count in range(4) for some in itertools.combinations(changes, count)}
    orders = list(itertools.permutations(changes))
    expected = [
        sum(sizes[frozenset(o[: o.index(c) + 1])] - sizes[frozenset(o[: o.index(c)])] for o in orders) / 6
        for c in changes
    ]
    comparison = compare(version(), version(*changes))
    assert factors(comparison) == [["design.power"], ["control.median"], ["margin.hazard_ratio"]]
    assert comparison.attribution.splits["subjects"].parts == pytest.approx(expected, abs=0.05)
    assert comparison.attribution.splits["events"].parts[1] == 0
    backwards = compare(comparison.new, comparison.old).attribution.splits["subjects"]
    assert [-part for part in backwards.parts] == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("changes", "groups"),
    [
        (
            [("median = 12", "survival = 0.4, at = 18")],
            [["control.median", "control.survival", "control.at"]],
        ),
        ([('"exponential"', '"weibull", shape = 1.3')], [["control.distribution", "control.shape"]]),
        ([("1.3 }", "1.6 }\neffect = { hazard_ratio = 1.35 }")], [["effect", "margin.hazard_ratio"]]),
        ([("power = 0.9", "subjects = 700")], [["design.power", "design.subjects"]]),
        (
            [("duration = 24", "periods = [{ duration = 6, rate = 15 }, { rate = 40 }]")],
            [["accrual.duration", "accrual.periods"]],
        ),
        ([("power = 0.9", 'power = 0.9\nrounding = "total"'), ("Oral against", "Tablets against")], []),
    ],
)
def test_inputs_that_belong_together_share_a_line(version, changes, groups):
    assert factors(compare(version(), version(*changes))) == groups


def test_a_change_of_unit_is_one_line_of_no_effect(version):
    years = [('"months"', '"years"'), ("duration = 24", "duration = 2"), ("follow_up = 12", "follow_up = 1")]
    comparison = compare(version(), version(*years, ("at = 12", "at = 1"), ("median = 12", "median = 1"), MARGIN))
    assert len(factors(comparison)) == 2
    assert comparison.attribution.splits["subjects"].parts[0] == 0


def test_very_many_changes_are_grouped_by_table(version):
    changes = [
        MEDIAN,
        MARGIN,
        POWER,
        ("0.025", "0.02"),
        ("duration = 24", "duration = 20"),
        ("follow_up = 12", "follow_up = 9"),
    ]
    changes += [
        ("probability = 0.05", "unevaluable = 0.02\nprobability = 0.1"),
        ('"exponential"', '"exponential", cure = 0.1'),
    ]
    comparison = compare(version(), version(*changes))
    assert comparison.attribution.coarse
    assert [len(group) for group in factors(comparison)] == [2, 2, 2, 2, 1]


def test_a_design_in_events_alone_has_no_participants_to_split(version):
    removed = ["[accrual]\nduration = 24\nfollow_up = 12", "[dropout]\nprobability = 0.05\nat = 12"]
    removed.append('control = { distribution = "exponential", median = 12 }')
    comparison = compare(version(), version(MARGIN, *((text, "") for text in removed)))
    assert ["margin.hazard_ratio"] in factors(comparison)
    assert list(comparison.attribution.splits) == ["events"]


def test_wording_is_kept_apart_and_a_stated_default_is_no_change(version):
    comparison = compare(
        version(),
        version(
            ("Overall survival", "Survival"),
            ("1.3 }", '1.3, justification = "Small." }\ntest = "cox"'),
            (
                'treatment = "Oral therapy"',
                'treatment = "Oral therapy"\nallocation = { control = 1, treatment = 1 }',
            ),
        ),
    )
    assert comparison.inputs == ()
    assert keys(change.place for change in comparison.wording) == ["name", "margin.justification"]
    assert all(pair.old == pair.new for pair in comparison.figures)
    assert comparison.findings_cleared == (("margin-unjustified", "Survival"),)
    assert comparison.findings_raised == ()


def test_endpoints_are_matched_by_name_and_their_order_matters(version):
    stroke, death, bleed = (
        SECONDARY.format("Stroke", "efron"),
        SECONDARY.format("Death", "efron"),
        SECONDARY.format("Bleed", "breslow"),
    )
    swapped = compare(version(more=stroke + death), version(more=death + stroke))
    assert [(change.kind, change.old, change.new) for change in swapped.inputs] == [
        ("position", 3, 2),
        ("position", 2, 3),
    ]
    replaced = compare(version(more=stroke + death), version(more=death + bleed))
    presence = [(change.place[1].name, change.new) for change in replaced.inputs if change.kind == "presence"]
    assert presence == [("Bleed", True), ("Stroke", None)]


def test_a_changed_table_of_trials_is_an_input_even_when_only_results_are_kept(tmp_path):
    history = '{ compares = "placebo/control", pooling = "fixed", file = "t.csv" }'
    margin = f'retention = 0.5, method = "95-95", historical = {history}'
    spec = write_spec(tmp_path / "a.toml", ("hazard_ratio = 1.3", margin))
    for name, estimate in (("old", 0.6), ("new", 0.7)):
        (tmp_path / "t.csv").write_text(f"name,log_hazard_ratio,standard_error\nA,0.5,0.1\nB,{estimate},0.1\n")
        (tmp_path / f"{name}.json").write_text(json.dumps(reportgen.calculate(reportgen.load(spec)).to_dict()))
    (tmp_path / "t.csv").unlink()
    comparison = compare(*(read_version(tmp_path / f"{name}.json", reportgen.calculate) for name in ("old", "new")))
    assert [change.kind for change in comparison.inputs] == ["number", "checksum"]
    assert factors(comparison) == [["margin.historical.trials"]]


def test_stored_results_that_this_version_would_not_give_have_their_own_line(version, tmp_path):
    stored = reportgen.calculate(reportgen.load(write_spec(tmp_path / "a.toml"))).to_dict()
    stored["subjects"]["total"] += 10
    (tmp_path / "old.json").write_text(json.dumps(stored))
    comparison = compare(read_version(tmp_path / "old.json", reportgen.calculate), version(MEDIAN))
    assert factors(comparison) == [["control.median"]]
    assert [split.software for split in comparison.attribution.splits.values()] == [0, -10]
