"""Seeded random designs that combine features. ``python -m tests.sweep FOLDER COUNT`` writes them as specs."""

import random
import sys
from functools import cache
from itertools import count, islice
from pathlib import Path

import reportgen
from tests import designs

COX_TESTS = ("cox", "log-rank")
TESTS = (*COX_TESTS * 3, "wellek", "exponential-score", "exponential-f", "proportional-odds", "rmst", "milestone")


def _curve(draw, median, plain):
    curve = {"distribution": "exponential", "median": median}
    if not plain and draw.random() < 0.3:
        curve |= {"distribution": "weibull", "shape": draw.choice([0.7, 1.4])}
    if not plain and draw.random() < 0.25:
        curve["cure"] = draw.choice([0.15, 0.3, 0.4])
    return curve


def _hypothesis(draw, test, good):
    """``good`` turns a ratio that is favourable for a harmful event into one that is favourable here."""
    objective = "equivalence" if test == "wellek" else draw.choice(["superiority", "superiority", "non-inferiority"])
    change = {"objective": objective, "margin": None}
    if objective == "superiority":
        ratio = good(draw.choice([0.45, 0.55, 0.65, 0.7]))
        delayed = not test.startswith("exponential") and draw.random() < 0.3
        change["effect"] = {"hazard_ratios": [1, ratio], "breaks": [3]} if delayed else {"hazard_ratio": ratio}
    elif test == "proportional-odds":
        change["margin"] = {"odds_ratio": draw.choice([1.8, 2.2])}
    else:
        change["margin"] = {"hazard_ratio": draw.choice([1.4, 1.6, 1.9])}
    return change


def random_design(seed):
    """Changes to the base design, which may be refused."""
    draw = random.Random(seed)
    test, beneficial = draw.choice(TESTS), draw.random() < 0.25
    median, plain = draw.choice([6, 10, 16, 30, 60]), test.startswith("exponential")
    change = {
        "test": test,
        "event_is": "beneficial" if beneficial else "harmful",
        "design.power": draw.choice([0.8, 0.9]),
        "accrual": {"duration": draw.choice([12, 24]), "follow_up": draw.choice([6, 12, 30])},
        "control": _curve(draw, median, plain),
        **_hypothesis(draw, test, lambda ratio: round(1 / ratio, 2) if beneficial else ratio),
    }
    if test in ("rmst", "milestone"):
        change["horizon"] = round(sum(change["accrual"].values()) * draw.choice([0.4, 0.6, 0.85]))
    if test in (*COX_TESTS, "wellek", "proportional-odds") and draw.random() < 0.25:
        change["arms.historical_control"] = True
    else:
        control, treatment = draw.choice([(1, 1), (1, 1), (1, 2), (2, 1), (1, 3)])
        change["arms.allocation"] = {"control": control, "treatment": treatment}
        if not plain and test != "proportional-odds" and draw.random() < 0.35:
            parts = (("poor", 0.25, 0.5), ("fair", 0.5, 1), ("good", 0.25, 2))
            strata = [{"name": n, "share": s, "control": _curve(draw, median * k, plain)} for n, s, k in parts]
            change |= {"control": None, "strata": strata}
    if draw.random() < 0.4:
        change["dropout"] = {"probability": draw.choice([0.05, 0.15]), "at": 12}
    if test in COX_TESTS and draw.random() < 0.35:
        change["interim"] = {"information": draw.choice([[0.5], [0.4, 0.7]]), "efficacy": "obrien-fleming"}
        if draw.random() < 0.5:
            change["interim"]["futility"] = "obrien-fleming"
    elif test in COX_TESTS and draw.random() < 0.25:
        change["design.analysis_at"] = "time"
    return change


def _rate(draw, *choices):
    return {"probability": draw.choice(choices), "at": 12}


def _estimand(draw, change):
    """What is added to a design: other tests and competing events, censoring, and further conditions of success."""
    added, sign = {}, -1 if change["event_is"] == "beneficial" else 1
    two_arms = "arms.historical_control" not in change
    if draw.random() < 0.6:
        by_arm = {"control": {"hazard": 0.01}, "treatment": {"hazard": 0.02}}
        added["competing"] = {"event": "Death", **draw.choice([{"hazard": 0.01}, {"risk": 0.1, "at": 12}, by_arm])}
    if two_arms and change["test"] in COX_TESTS and "competing" in added and draw.random() < 0.6:
        added["test"] = "fine-gray"
    elif two_arms and change["test"] in ("rmst", "milestone") and draw.random() < 0.8:
        added |= {"test": "farrington-manning", "horizon": change["accrual"]["follow_up"]}
        if change["margin"] and draw.random() < 0.5:
            added["margin"] = {"risk_ratio": 1.4}
    if draw.random() < 0.5:
        rate = _rate(draw, 0.05, 0.15)
        if two_arms and draw.random() < 0.5:
            rate = {"control": rate, "treatment": _rate(draw, 0.1)}
        added["estimand.intercurrent_events"] = [{"event": "New therapy", "strategy": "hypothetical", "rate": rate}]
    if draw.random() < 0.5:
        added["per_protocol"] = {"excluded": draw.choice([0.05, 0.15, 0.3]), "required": draw.random() < 0.8}
    if change["margin"] and draw.random() < 0.4:
        added["margin.estimate_limit"] = 1.1
    elif change["objective"] == "superiority" and draw.random() < 0.3:
        added["margin"] = {"hazard_ratio": 0.9**sign}
    if two_arms and draw.random() < 0.15:
        added["non_adherence"] = {"treatment": _rate(draw, 0.05, 0.1)}
    return added


def random_estimand(seed):
    """A random design whose estimand bears on its size."""
    change = random_design(seed)
    return change | _estimand(random.Random(-seed - 1), change)


EFFICACY = (
    "obrien-fleming",
    "pocock",
    "haybittle-peto",
    {"family": "wang-tsiatis", "delta": 0.2},
    {"family": "power", "rho": 2},
    {"family": "hwang-shih-decani", "gamma": -4},
)
FUTILITY = (
    "obrien-fleming",
    {"family": "power", "rho": 3},
    {"z": 0},
    {"z": 0.3, "looks": [1]},
    {"conditional_power": 0.15, "under": "design"},
    {"conditional_power": 0.05, "under": "observed"},
    {"hazard_ratio": 1.0},
)


def _interim(draw, timing):
    interim = {**timing, "efficacy": draw.choice(EFFICACY)}
    if draw.random() < 0.6:
        interim |= {"futility": draw.choice(FUTILITY), "binding": draw.random() < 0.25}
    return interim


def _second_endpoint(draw, end):
    second = {
        "name": "Second",
        "objective": "superiority",
        "role": "secondary",
        "control": _curve(draw, draw.choice([8, 14]), True),
        "effect": {"hazard_ratio": draw.choice([0.6, 0.7])},
        **draw.choice([{}, {"power": 0.7}, {"events": 90}]),
    }
    timings = [{"at_analyses_of": "Overall survival"}, {"information": [0.6]}, {"times": [0.5 * end]}]
    return second | ({"interim": _interim(draw, draw.choice(timings))} if draw.random() < 0.6 else {})


def _graph(draw, change):
    first = draw.choice([0.2, 0.5, 1])
    edges = [{"H2": 1}, {"H1": 1}]
    harder = [{"name": "H3", "endpoint": "Overall survival", "objective": "superiority", "passes_to": {"H2": 1}}]
    if change["objective"] == "non-inferiority":
        edges[0] = {"H2": 0.6, "H3": 0.4}
    return [
        {"name": "H1", "endpoint": "Overall survival", "alpha_share": first, "passes_to": edges[0]},
        {"name": "H2", "endpoint": "Second", "alpha_share": 1 - first, "passes_to": edges[1]},
        *(harder if "H3" in edges[0] else []),
    ]


def random_strategy(seed):
    """A random design or estimand with interim analyses, a latest date, a second endpoint or a graph."""
    draw = random.Random(f"strategy {seed}")
    change = draw.choice([random_design, random_estimand])(seed)
    end = sum(change["accrual"].values())
    dated = [{"times": [0.7 * end]}, {"times": [0.6 * end, 0.8 * end]}]
    if change["test"] in ("rmst", "milestone"):
        change |= {"horizon": round(0.3 * end), "interim": _interim(draw, dated[0])}
    elif change["test"] in (*COX_TESTS, "fine-gray"):
        timing = draw.choice([*dated, {"information": [0.4, 0.7]}, {"events": [50]}])
        change |= {"interim": _interim(draw, timing), "design.analysis_at": None}
    if draw.random() < 0.35 and "times" not in change.get("interim", {}):
        change["design.latest"] = end * draw.choice([0.95, 1.05])
    if draw.random() < 0.7:
        change |= {"endpoints.1": _second_endpoint(draw, end), "design.correlation": draw.choice([0, 0.5])}
        if draw.random() < 0.6:
            change |= {"hypotheses": _graph(draw, change), "endpoints.1.role": draw.choice(["primary", "secondary"])}
    return change


def random_treatments(seed):
    """A random design, estimand or strategy with two to four treatments, however its size is found."""
    draw = random.Random(f"treatments {seed}")
    change = draw.choice([random_design, random_estimand, random_strategy])(seed)
    labels = ["Low dose", "Middle dose", "High dose", "Combination"][: draw.choice([2, 2, 3, 4])]
    change |= {"arms.treatment": labels, "arms.comparisons": draw.choice(["bonferroni", "dunnett"])}
    follow_up = change["accrual"]["follow_up"]
    return change | draw.choice(
        [
            {"design.rounding": draw.choice(["allocation", "total", "control-first", "events-first"])},
            {"accrual": {"rate": 40, "follow_up": follow_up}},
            {"design.power": None, "design.subjects": draw.choice([700, {"control": 200}])},
            {"design.subjects": 901, "accrual.follow_up": None},
        ]
    )


@cache
def sweep(number, most_subjects=3000, make=random_design):
    """The first designs that have an answer of a size that is quick to simulate, each with its seed."""

    def answered():
        for seed in count():
            change = make(seed)
            try:
                if sum(designs.design(change).arms) <= most_subjects:
                    if change.get("test") == "fine-gray" or make is random_strategy:
                        # Some incidences and some timings of analyses are refused only once the size is known.
                        designs.results(change)
                    yield seed, change
            except reportgen.InputError:
                continue

    return list(islice(answered(), number))


if __name__ == "__main__":
    for make in (random_design, random_estimand, random_strategy, random_treatments):
        name = make.__name__.removeprefix("random_")
        for seed, change in sweep(int(sys.argv[2]), make=make):
            Path(sys.argv[1], f"{name}-{seed:03}.toml").write_text(designs.source(change).text, encoding="utf-8")
