import itertools
import math

import pytest

from reportgen.errors import InputError
from reportgen.spec import validate

CURVE = {"distribution": "exponential", "median": 12}
ESTIMATE = {"compares": "placebo/control", "log_hazard_ratio": 0.23, "standard_error": 0.07}
RETENTION = {"retention": 0.5, "method": "95-95", "historical": ESTIMATE}
TRIALS = [{"name": name, "log_hazard_ratio": 0.2, "standard_error": 0.1} for name in "AB"]
STRATA = [{"name": name, "share": 0.5, "control": CURVE} for name in "AB"]
EVENTS_ALONE = {"accrual": None, "e.control": None}
LOOKS = {"information": [0.5], "efficacy": "pocock"}
E = "endpoints[1]"


def endpoints(*extras):
    base = {"objective": "superiority", "control": CURVE}
    return {"endpoints": [{"name": f"Endpoint {n}", **base, **extra} for n, extra in enumerate(extras)]}


def piecewise(**keys):
    return {"e.control": {"distribution": "piecewise", **keys}}


def history(**keys):
    return {"e.margin.historical": {"compares": "placebo/control", **keys}}


def periods(*items, **keys):
    return {"accrual": {"periods": list(items), "follow_up": 12, **keys}}


REFUSED = [
    ({"format": 2, "novelty": 1}, "format", "Upgrade"),
    ({"study.title": None}, "study.title", "missing"),
    ({"study.title": "a\x07"}, "study.title", "U+0007"),
    ({"study.date": "01/02/2024"}, "study.date", "2024-01-02 or 2024-02-01"),
    ({"study.follow_up": 3}, "study.follow_up", "belongs in `accrual`"),
    ({"e.median": 3}, f"{E}.median", "`endpoints.control`"),
    ({"e.test": "logrnak"}, f"{E}.test", 'Did you mean "log-rank"'),
    ({"arms.treatment": "standard"}, "arms.treatment", "same label"),
    ({"arms.allocation": "2:1"}, "arms.allocation", "control = 1, treatment = 2"),
    ({"design": {"alpha": 0.05, "power": 0.9}}, "design.alpha", "two_sided_alpha"),
    ({"design.two_sided_alpha": 0.05}, "design.two_sided_alpha", "more than once"),
    ({"design.one_sided_alpha": None}, "design", "one_sided_alpha"),
    ({"design.power": 90}, "design.power", "write 0.9"),
    ({"design.power": 0.02}, "design.power", "not above"),
    ({"accrual.duration": True}, "accrual.duration", "cannot be true"),
    ({"accrual.duration": math.nan}, "accrual.duration", "out of range"),
    ({"accrual.duration": 1e12}, "accrual.duration", "overflow"),
    ({"accrual.duration": "1,234"}, "accrual.duration", "ambiguous"),
    ({"accrual.duration": None}, "accrual.duration", "not given"),
    ({"design.power": None, "design.subjects": 10.5}, "design.subjects", "whole"),
    ({"design.power": None, "design.subjects": 3}, "design.subjects", "under 2"),
    ({"design.power": None, "design.subjects": 30, "design.events": 31}, "design.events", "cannot have"),
    (
        {"design.power": None, "design.events": 9, "design.subjects": 90, "design.analysis_at": "time"},
        "design.analysis_at",
        "count",
    ),
    ({"design.power": None, "design.subjects": 90, "accrual.rate": 5}, "design.subjects", "already fix"),
    (
        {
            "design.power": None,
            "design.subjects": {"control": 9, "treatment": 9},
            "arms.allocation.control": 2,
        },
        "design.subjects",
        "contradict",
    ),
    ({"accrual": {"rate": 5, "half_enrolled_by": 0.4, "follow_up": 1}}, "accrual.rate", "more than once"),
    (periods({"duration": 3, "weight": 1}, {"weight": 2}), "accrual.duration", "not given"),
    (periods({"duration": 3, "weight": 1}, duration=4), "accrual.duration", "agree"),
    (periods({"duration": 3, "rate": 1}, {"weight": 2}), "accrual.periods", "mix"),
    (periods({"duration": 3, "rate": 1}, {"rate": 0}), "accrual.periods[2]", "no one"),
    (periods({"rate": 1}, {"rate": 2}), "accrual.periods[1]", "Only the last"),
    ({"accrual": None}, "accrual", "needs an [accrual]"),
    ({"e.control": None}, f"{E}.control", "needs a `control`"),
    ({**EVENTS_ALONE, "simulation": {}}, "simulation", "events alone"),
    ({**EVENTS_ALONE, "design.subjects": 100}, "design.subjects", "events alone"),
    ({**EVENTS_ALONE, "design.power": None}, "design", "`power` or `events`"),
    ({"dropout.probability": 0.1}, "dropout.probability", "`at`"),
    ({"dropout": {"hazard": 0.1, "share_censored": 0.2}}, "dropout.share_censored", "more than once"),
    ({"non_adherence.treatment": {}}, "non_adherence.treatment", "not given"),
    ({"arms.historical_control": True, "dropout.control.hazard": 0.1}, "dropout.control", "one-arm"),
    ({"endpoints": []}, "endpoints", "empty"),
    (endpoints({"role": "secondary"}), f"{E}.role", "Every endpoint"),
    (endpoints({"alpha_share": 0.5}, {}), "endpoints[2]", "alpha_share"),
    (endpoints({"alpha_share": 0.6}, {"alpha_share": 0.6}), "endpoints[2].alpha_share", "1.2"),
    (endpoints({"alpha_share": 0.5}, {"role": "co-primary"}), f"{E}.role", "mixed"),
    (endpoints({}, {"role": "secondary", "name": "endpoint 0"}), "endpoints[2].name", "twice"),
    (endpoints({"then_superiority": True}), f"{E}.then_superiority", "non-inferiority"),
    ({"e.control.shape": 2}, f"{E}.control.shape", "has no `shape`"),
    ({"e.control.distribution": "weibull"}, f"{E}.control", "needs `shape`"),
    ({"e.control.cure": 0.5}, f"{E}.control.median", "never falls"),
    (piecewise(hazards=[0, 0], breaks=[1]), f"{E}.control.hazards", "no events"),
    (piecewise(hazards=[1, 2], breaks=[1, 2]), f"{E}.control.breaks", "has 2"),
    (piecewise(times=[2, 1], survival=[0.9, 0.8]), f"{E}.control.times", "must rise"),
    (piecewise(times=[1, 2], survival=[0.8, 0.9]), f"{E}.control.survival", "rises"),
    (piecewise(times=[1, 2], survival=[0.8, 0.3], cure=0.3), f"{E}.control.survival", "never falls"),
    ({"e.strata": STRATA}, f"{E}.control", "with `strata`"),
    ({"e.control": None, "e.strata": [STRATA[0], {**STRATA[1], "share": 0.4}]}, f"{E}.strata", "0.9"),
    ({"e.effect.hazard_ratio": 1, "e.treatment": CURVE}, f"{E}.treatment", "more than once"),
    ({"e.prior.log_hazard_ratio": 0}, f"{E}.prior.log_hazard_ratio", "standard_deviation"),
    ({"e.margin": None}, f"{E}.margin", "needs a `margin`"),
    ({"e.margin": {}}, f"{E}.margin", "no size"),
    ({"e.objective": "superiority"}, f"{E}.margin.hazard_ratio", "limit itself"),
    ({"e.margin.hazard_ratio": 0.77}, f"{E}.margin.hazard_ratio", "write 1.2987"),
    ({"e.margin.hazard_ratio": 1}, f"{E}.margin.hazard_ratio", "no loss"),
    ({"e.margin": {"hazard_difference": -0.1}}, f"{E}.margin.hazard_difference", "Write 0.1"),
    ({"e.margin.at": 3}, f"{E}.margin.at", "survival_difference"),
    ({"e.margin.lower": 0.8}, f"{E}.margin.lower", "only to equivalence"),
    ({"e.objective": "equivalence", "e.margin.lower": 1.1}, f"{E}.margin.lower", "either side"),
    ({"e.margin.discount": 0.1}, f"{E}.margin.discount", "`historical`"),
    ({"e.margin": {**RETENTION, "method": None}}, f"{E}.margin.retention", "`method`"),
    ({"e.margin": {**RETENTION, "cutoff_events": 9}}, f"{E}.margin.cutoff_events", "synthesis"),
    ({"e.objective": "equivalence", "e.margin": RETENTION}, f"{E}.margin.retention", "non-inferiority"),
    (history(trials=TRIALS), f"{E}.margin.historical.pooling", "pool"),
    (history(trials=TRIALS, file="a.csv", pooling="reml"), f"{E}.margin.historical.file", "more than once"),
    (history(**ESTIMATE, pooling="reml"), f"{E}.margin.historical.pooling", "single"),
    (history(hazard_ratio=2, lower=1, upper=1.5), f"{E}.margin.historical.hazard_ratio", "not inside"),
    ({"e.observed": {"log_hazard_ratio": 0, "standard_error": 0}}, f"{E}.observed[1].standard_error", "be 0"),
    ({"interim": {"information": [0.5]}}, "interim", "no stopping rule"),
    ({"interim": {**LOOKS, "binding": True}}, "interim.binding", "futility"),
    ({"interim": {**LOOKS, "information": [0.5, 0.505]}}, "interim.information", "0.01"),
    ({"interim": {**LOOKS, "information": [n / 25 for n in range(1, 21)]}}, "interim.information", "is 20"),
    ({"interim": {**LOOKS, "events_reached": [1, 2, 3]}}, "interim.events_reached", "2 looks"),
    ({"interim": {**LOOKS, "futility": "hwang-shih-decani"}}, "interim.futility", "gamma"),
    ({"simulation.replicates": 1_000_001}, "simulation.replicates", "1,000,000"),
    ({"waivers": [{"code": "a", "reason": "b", "endpoint": "c"}]}, "waivers[1].endpoint", '"Survival"'),
]

ACCEPTED = [
    EVENTS_ALONE,
    {"accrual": {"follow_up": math.inf}},
    {"accrual": {"rate": 30, "follow_up": 0}, "design.power": None, "design.subjects": 600},
    periods({"duration": 3, "weight": 1}, {"weight": 2}, duration=12),
    periods({"duration": 6, "rate": 0}, {"rate": 40}),
    endpoints({}, {"role": "co-primary"}, {"role": "secondary", "control": None}),
    endpoints({"alpha_share": 0.8}, {"alpha_share": 0.2}),
    {"e.control": None, "e.strata": STRATA},
    {"e.effect.source": "No difference is expected."},
    {"e.event_is": "beneficial", "e.margin.hazard_ratio": 0.8},
    {"e.event_is": "beneficial", "e.margin": {"hazard_difference": -0.01}},
    {"e.objective": "equivalence", "e.margin": {"survival_difference": "10%", "lower": "-20%"}},
    {"e.margin": {**RETENTION, "hazard_ratio": 0.98}},
    {"e.margin.historical": ESTIMATE, "e.margin.discount": 0.1},
    {"interim": {"information": [0.56, 0.57], "futility": "O'Brien-Fleming", "binding": "yes"}},
    {"dropout": {"hazard": 0.01, "treatment": {"probability": 0.1, "at": 12}}},
]


@pytest.mark.parametrize(("settings", "key", "words"), REFUSED, ids=[case[1] for case in REFUSED])
def test_one_mistake_gives_one_fault(faults, settings, key, words):
    found = faults(settings)
    assert list(found) == [key]
    assert words in found[key]


@pytest.mark.parametrize("settings", ACCEPTED)
def test_valid_specs(data, settings):
    assert validate(data(settings)).lead == 0


@pytest.mark.parametrize("size", [{"design.subjects": 900}, {"accrual.rate": 40}])
def test_solve_modes(data, size):
    parts = {
        "P": {"design.power": 0.9},
        "S": size,
        "E": {"design.events": 500},
        "F": {"accrual.follow_up": 6},
    }
    valid = set()
    for chosen in itertools.chain(*(itertools.combinations(parts, count) for count in range(5))):
        settings = {"design.power": None, "accrual.follow_up": None}
        for letter in chosen:
            settings |= parts[letter]
        try:
            validate(data(settings))
        except InputError:
            continue
        valid.add("".join(chosen))
    assert valid == {"PF", "PS", "SF", "EF", "SE", "SEF"}


def test_rules_run_beside_values_that_cannot_be_read(faults):
    found = faults({"e.control.median": -1, "e.control.hazard": 1, "e.name": [], "accrual.follow_up": None})
    assert set(found) == {f"{E}.control.median", f"{E}.name", "accrual.follow_up"}
    assert "more than once" in found[f"{E}.control.median"]
