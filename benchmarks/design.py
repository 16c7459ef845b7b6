"""Solving designs, beside rpact in one run: python benchmarks/design.py"""

from functools import partial

import numpy as np
from measuring import BASE, at_least, least_seconds, numbers_from_r, report

import reportgen
from reportgen.methods import sequential
from reportgen.pipeline.analyses.sensitivity import grids
from reportgen.pipeline.analyses.testing.boundaries import Looks
from reportgen.pipeline.planning.plan import plan_of
from reportgen.pipeline.solving.design import Design
from reportgen.pipeline.solving.solve import solve
from reportgen.trial import trial

ROUNDS = 5
SPEC = BASE | {"dropout": {"probability": 0.05, "at": 12}}
# Every cell has curves and follow-up of its own, so that no integral is shared between cells.
GRID = {
    "effect.hazard_ratio": np.linspace(0.9, 1.08, 10).tolist(),
    "control.median": np.linspace(8, 17, 10).tolist(),
    "accrual.follow_up": np.linspace(6, 24, 10).tolist(),
}
# Hazards are solved from two incidences, new therapy censors, and two analysis sets must keep to two limits.
ESTIMAND = {
    "control": {"distribution": "exponential", "risk": 0.3, "at": 24},
    "competing": {"event": "Death", "risk": 0.2, "at": 24},
    "margin": {"hazard_ratio": 1.3, "estimate_limit": 1.2},
    "per_protocol": {"excluded": 0.1, "required": True},
    "estimand": {
        "intercurrent_events": [{"event": "New therapy", "strategy": "hypothetical", "rate": {"hazard": 0.01}}]
    },
}
ESTIMAND_GRID = {path: GRID[path] for path in ("effect.hazard_ratio", "accrual.follow_up")} | {
    "control.risk": np.linspace(0.2, 0.38, 10).tolist()
}
INTERIM = {"information": [0.5, 0.75], "efficacy": "obrien-fleming", "futility": "obrien-fleming"}

RPACT = """
suppressMessages(library(rpact))
size <- function(...) getSampleSizeSurvival(..., thetaH0 = 1.3, accrualTime = c(0, 24),
    dropoutRate1 = 0.05, dropoutRate2 = 0.05, dropoutTime = 12)
fixed <- function(ratio) size(alpha = 0.025, beta = 0.1, hazardRatio = ratio, median2 = 12, followUpTime = 12)
looks <- function() size(getDesignGroupSequential(informationRates = c(0.5, 0.75, 1), alpha = 0.025, beta = 0.1,
    typeOfDesign = "asOF", typeBetaSpending = "bsOF"), hazardRatio = 1, median2 = 12, followUpTime = 12)
invisible(fixed(1))
ratios <- seq(0.9, 1.08, length.out = 20)
one <- min(replicate(3, system.time(for (ratio in ratios) fixed(ratio))[["elapsed"]])) / length(ratios)
three <- min(replicate(3, system.time(looks())[["elapsed"]]))
cat(one, three, looks()$maxNumberOfEvents)
"""


def three_looks(source: reportgen.Source) -> Design:
    """The size and the whole boundary table, with nothing remembered from an earlier round."""
    for remembered in (trial._exposure, trial._landmarks_of, trial._time_of, sequential._efficacy):
        remembered.cache_clear()
    design = solve(plan_of(source.spec))
    Looks(design, design.plan.lead).looks()
    return design


def with_estimand(test: str) -> Design:
    endpoint = SPEC["endpoints"][0] | ESTIMAND | {"test": test}
    return solve(
        plan_of(reportgen.from_dict(SPEC | {"endpoints": [endpoint], "sensitivity": [{"vary": ESTIMAND_GRID}]}).spec)
    )


def main() -> None:
    gridded = solve(plan_of(reportgen.from_dict({**SPEC, "sensitivity": [{"vary": GRID}]}).spec))
    monitored = reportgen.from_dict({**SPEC, "interim": INTERIM})
    estimands = {test: partial(grids, with_estimand(test)) for test in ("cox", "fine-gray")}
    seconds = least_seconds(
        {"grid": lambda: grids(gridded), "looks": lambda: three_looks(monitored), **estimands}, ROUNDS
    )
    cells = len(grids(gridded)[0].cells)
    cell = seconds["grid"] / cells
    report("ms for a design in a 1,000-cell grid", 1000 * cell)
    for test in estimands:
        report(f"ms for a cell with a whole estimand, by {test}", 1000 * seconds[test] / cells)
    report("ms for three looks with futility", 1000 * seconds["looks"])
    if (rpact := numbers_from_r(RPACT)) is None:
        print("rpact is not installed, so its rows are skipped")
        return
    report("ms for a design by rpact", 1000 * rpact[0])
    report("ms for three looks with futility by rpact", 1000 * rpact[1])
    report("events for three looks, over rpact's", (three_looks(monitored).unrounded_events or 0) / rpact[2])
    at_least("designs per second in the grid, over rpact's", rpact[0] / cell, 20)
    for test in estimands:
        at_least(f"the same with a whole estimand, by {test}", rpact[0] * cells / seconds[test], 20)
    at_least("three-look designs per second, over rpact's", rpact[1] / seconds["looks"], 15)


if __name__ == "__main__":
    main()
