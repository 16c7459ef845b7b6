"""Slips in the assumptions and in the evidence are shown, warned of or refused, and ordinary designs pass."""

import itertools
import math
import random
import re
import tomllib
from pathlib import Path

import pytest

import reportgen
from reportgen.amendment.changes import changes_between
from reportgen.errors import InputError
from reportgen.margins import meta_analysis
from reportgen.pipeline.planning.history import History
from reportgen.pipeline.planning.plan import plan_of
from reportgen.render.summary.table import summary_text
from tests.designs import EVENTS_ALONE, results, source

ONE_CELL = {"sensitivity": [{"vary": {"design.one_sided_alpha": 0.025}}]}
YEARS = {"study.time_unit": "years", "accrual": {"duration": 2, "follow_up": 1}}
DAYS = {"study.time_unit": "days", "accrual": {"duration": 365, "follow_up": 28}, "event_is": "beneficial"}
EXAMPLES = sorted((Path(__file__).parents[3] / "specs").glob("*.toml"))


def curve(**keys):
    return {"distribution": "exponential", **keys}


def doubts(found):
    return [finding for finding in found.findings if finding.code.startswith("implausible")]


def prose(made, name):
    return " ".join(re.sub("<[^>]+>", "", made[name].decode()).split())


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_examples_are_plausible(path):
    spec = tomllib.loads(path.read_text(encoding="utf-8")) | ONE_CELL | {"simulation": None}
    assert doubts(reportgen.calculate(reportgen.from_dict(spec, folder=path.parent))) == []


@pytest.mark.parametrize(
    "changes",
    [
        {"control": curve(median=1.5), "objective": "superiority", "margin": None, "effect.hazard_ratio": 0.5},
        {"control": curve(survival=0.15, at=6)},
        {"control": curve(survival=0.1, at=60)},
        {"control": curve(hazard=0.35)},
        {**YEARS, "control": curve(hazard=1.386)},
        {**DAYS, "control": curve(survival=0.05, at=28)},
        {**DAYS, "control": curve(hazard=0.2), "margin.hazard_ratio": 0.75},
        {"control": curve(survival=0.98, at=24), "margin": {"survival_difference": 0.1, "at": 24}},
        {"effect.hazard_ratio": 0.1, "margin.hazard_ratio": 3, "dropout": {"probability": 0.3, "at": 12}},
    ],
)
def test_ordinary_designs_are_plausible(changes):
    assert doubts(results(ONE_CELL, changes)) == []


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({**YEARS, "control": curve(survival=0.04, at=1)}, "survival", "write risk = 0.04 "),
        ({**YEARS, "control": curve(hazard=1.6)}, "hazard", 'write "1.6 per 100 person-years".'),
        ({"control": curve(hazard=0.9)}, "hazard", 'write "0.9 per person-year".'),
        (
            {
                "control": None,
                "strata": [{"name": s, "share": 0.5, "control": curve(survival=s, at=12)} for s in (0.9, 0.05)],
            },
            "survival",
            "write risk = 0.05 ",
        ),
        ({"margin.hazard_ratio": 13}, "margin", "13-fold"),
        ({"objective": "equivalence", "margin.lower": 0.08}, "margin", "12.5-fold"),
        (
            {**YEARS, "control": curve(hazard=0.016), "margin": {"hazard_difference": 0.5}},
            "margin",
            "per 100 person-years",
        ),
        ({"margin": {"survival_difference": 0.5}}, "margin", "50 percentage points"),
        ({"effect": {"hazard_ratios": [1, 0.07], "breaks": [6]}}, "effect", "by 0.07"),
        ({"treatment": curve(median=365)}, "effect", "both curves"),
        ({"dropout.hazard": 0.5}, "dropout", "per month"),
    ],
)
def test_a_slip_is_warned_of(changes, code, words):
    (finding,) = doubts(results(ONE_CELL, changes))
    assert (finding.code, finding.severity) == (f"implausible-{code}", "warning")
    assert words in f"{finding.reason} {finding.remedy}"


@pytest.mark.parametrize(
    ("changes", "phrases"),
    [
        # The hazard is -log(0.04) = 3.219, and the median log(2) / 3.219.
        (
            {**YEARS, "control": curve(survival=0.04, at=1)},
            ["median 0.215 years; 96% have the event by 1 year; 322 per 100 person-years", "Treatment curve the same"],
        ),
        # 1 - 0.5^1.3 = 0.594, 1 - 0.5^0.8 = 0.426, 1 - exp(-0.12) = 0.113 and 1 - exp(-0.24) = 0.213.
        (
            {
                "effect.hazard_ratio": 0.8,
                "arms.allocation": {"control": 2, "treatment": 1},
                "dropout": {"hazard": 0.01, "treatment": {"hazard": 0.02}},
                "non_adherence.control": {"probability": 0.19, "at": 24},
            },
            [
                "Allocation 2 on control for 1 on treatment",
                "11% of controls lost and 21% of the treated lost by 1 year",
                "Non-adherence 10% of controls cross over by 1 year",
                "Treatment curve median 15 months; 43% have the event by 1 year",
                "(30% higher hazard; 59% against 50% have the event by 1 year)",
                "(20% lower hazard, before non-adherence)",
            ],
        ),
        (
            {"design.power": None, "design.subjects": 480, "effect": {"hazard_ratios": [1, 0.7], "breaks": [3]}},
            ["24 months (20 subjects a month)", "no difference until 3 months, then 30% lower hazard"],
        ),
        ({**DAYS, "control": curve(median=14)}, ["median 14 days; 75% have the event by 28 days"]),
        ({"control": curve(survival=0.8, at=12, cure=0.6)}, ["no median; 20% have the event by 1 year"]),
        (
            {"control": None, "strata": [{"name": n, "share": 0.1, "control": curve(median=12)} for n in "ABCDEFGHIJ"]},
            ["A (10%): median 12 months", "2 more: 50% to 50%"],
        ),
        (EVENTS_ALONE, ["hazard ratio 1.3 (30% higher hazard)"]),
    ],
)
def test_the_summary_restates_the_assumptions(changes, phrases):
    text = " ".join(summary_text(results(ONE_CELL, changes)).split())
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_an_unreachable_equivalence_limit_is_named_and_its_remedy_works():
    changes = {"objective": "equivalence", "control": curve(survival=0.93, at=24), "test": "milestone", "horizon": 24}
    with pytest.raises(InputError, match=r"upper equivalence limit, 0.12.*lower = -0.12, and \w+ below 0.07\."):
        results(changes, {"margin": {"survival_difference": 0.12}})
    margin = results(ONE_CELL, changes, {"margin": {"survival_difference": 0.06, "lower": -0.12}}).endpoints[0].margin
    assert (margin.value, margin.opposite.value) == (-0.12, 0.06)
    with pytest.raises(InputError, match=r"margin.lower: The lower equivalence limit.*lower above -0.93\."):
        results(changes, {"margin": {"survival_difference": 0.06, "lower": -0.95}})


def retained(historical, **keys):
    return EVENTS_ALONE | ONE_CELL | {"margin": {"retention": 0.5, "method": "95-95", "historical": historical, **keys}}


PUBLISHED = {"compares": "control/placebo", "hazard_ratio": 0.69, "lower": 0.55, "upper": 0.87}


def test_m1_is_the_more_cautious_of_the_published_and_the_calculated_limit():
    rng, at_limit = random.Random(1), set()
    for _ in range(60):
        centre, half, sign = rng.uniform(0.4, 1), rng.uniform(0.1, 0.3), rng.choice([-1, 1])
        ratio, lower, upper = (round(math.exp(sign * centre + side * half), 2) for side in (0, -1, 1))
        harm, discount = rng.choice([-1, 1]), rng.choice([0, 0.2])
        figures = {"hazard_ratio": ratio, "lower": lower, "upper": upper}
        given = {"trials": [{"name": "A", **figures}]} if rng.random() < 0.5 else figures
        compares = "placebo/control" if sign == harm else "control/placebo"
        margin = source(retained({"compares": compares, **given}, discount=discount)).spec.endpoints[0].margin
        published = min(abs(math.log(lower)), abs(math.log(upper)))
        calculated = abs(math.log(ratio)) - math.log(upper / lower) / 2
        procedure = History.of(margin.historical, harm).procedure(margin, 0.025)
        assert procedure.assured_effect == pytest.approx((1 - discount) * min(published, calculated))
        assert procedure.cutoff(0.1) == pytest.approx(procedure.assured_effect / 2)
        at_limit.add(published < calculated)
    assert at_limit == {True, False}


def test_a_published_limit_of_one_is_no_reliable_effect():
    with pytest.raises(InputError, match="no reliable effect"):
        results(retained({**PUBLISHED, "hazard_ratio": 0.8, "lower": 0.65, "upper": 1.0}))


@pytest.mark.slow
def test_the_documents_print_the_published_figures():
    made = reportgen.documents(source(retained(PUBLISHED)), formats=["html"])
    section, appendix = prose(made, "section.html"), prose(made, "appendix.html")
    assert "is 0.69 (95% CI 0.55 to 0.87)" in section
    assert "an HR of 1.1494" in section
    assert re.search(r"is 0\.69 \(95% [^)]*0\.55 to 0\.87\)", appendix)


@pytest.mark.parametrize(("pooling", "place"), [*itertools.product(meta_analysis.POOLINGS, [0, 4]), ("fixed", 2)])
def test_the_pool_of_the_others_is_refused_under_any_name(pooling, place):
    estimates = [meta_analysis.Estimate(*each) for each in ((-0.45, 0.15), (-0.1, 0.12), (-0.82, 0.22), (-0.28, 0.1))]
    estimates.insert(place, meta_analysis.pool(estimates, pooling).estimate)
    trials = [
        {"name": "Gesamt" if number == place else f"Trial {number}"}
        | {key: round(math.exp(y + z * s), 2) for key, z in (("hazard_ratio", 0), ("lower", -1.96), ("upper", 1.96))}
        for number, (y, s) in enumerate(estimates)
    ]
    history = {"compares": "control/placebo", "pooling": "fixed", "trials": trials}
    with pytest.raises(InputError, match='"Gesamt" equal the pool') as caught:
        plan_of(source(retained(history)).spec)
    # A real trial may match by chance, and the remedy then keeps its estimate.
    before = History.of(source(retained(history)).spec.endpoints[0].margin.historical, 1).estimate
    trials[place] = {"name": "Gesamt", **dict(re.findall(r"(\w+) = (-?[\d.]+)", caught.value.faults[0].remedy))}
    assert plan_of(source(retained(history)).spec).lead.history.estimate == pytest.approx(before, abs=1e-5)
    del trials[place]
    assert len(plan_of(source(retained(history)).spec).lead.history.trials) == 4


@pytest.mark.slow
def test_a_flag_is_a_finding_and_chosen_rows_are_reported(tmp_path):
    rows = (f"{5 + n},1,{('Standard', 'New')[n % 2]} therapy,{'YYYN'[n % 4]}\n" for n in range(24))
    (tmp_path / "adtte.csv").write_text("time,event,arm,ITTFL\n" + "".join(rows))
    waiver = {"waivers": [{"code": "population-flag", "reason": "All who were screened."}]}
    every = source(ONE_CELL, waiver, {"observed": {"file": "adtte.csv"}}, folder=tmp_path)
    (finding,) = (each for each in reportgen.calculate(every).findings if each.code == "population-flag")
    assert (finding.key, finding.waiver) == ("endpoints[1].observed[1].file", "All who were screened.")
    chosen = source(ONE_CELL, waiver, {"observed": {"file": "adtte.csv", "where": {"ITTFL": "Y"}}}, folder=tmp_path)
    appendix = prose(reportgen.documents(chosen, formats=["html"]), "appendix.html")
    assert "restricted to the records in which ITTFL is “Y”." in appendix
    (change,) = changes_between(every.spec, chosen.spec)
    assert (change.old, change.new, change.wording) == (None, "ITTFL = Y", False)
