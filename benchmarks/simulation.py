"""The simulator's speed and memory, as ratios taken in one run: python benchmarks/simulation.py

The job is 10,000 trials of 600 subjects, analysed at 420 events by the log-rank test at the margin 1.3.
Each time is the least of several, taken in turn with the others so that a busy machine slows all alike.
"""

import argparse
import math
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from measuring import BASE, Timing, at_least, at_most, numbers_from_r, peak_megabytes, report, timed

from reportgen.margins.cutoff import FixedMargin
from reportgen.methods.hypothesis import Hypothesis
from reportgen.methods.registry import METHODS
from reportgen.simulation import Execution, Outcome, Scenario, simulate
from reportgen.trial.accrual import UniformEntry
from reportgen.trial.curves import Exponential
from reportgen.trial.trial import FollowUp, Population, Stratum, Trial

TRIALS, SUBJECTS, EVENT_SHARE = 10_000, 600, 0.7
MARGIN = BASE["endpoints"][0]["margin"]["hazard_ratio"]
MEDIAN = BASE["endpoints"][0]["control"]["median"]
ACCRUAL = float(BASE["accrual"]["duration"])
FLOOR_BATCH = 128

RPACT = f"""
suppressMessages(library(rpact))
run <- function(trials) getSimulationSurvival(
    alpha = 0.025, sided = 1, thetaH0 = {MARGIN}, directionUpper = FALSE, hazardRatio = 1,
    median2 = {MEDIAN}, accrualTime = c(0, {ACCRUAL}), maxNumberOfSubjects = {SUBJECTS},
    plannedEvents = {round(SUBJECTS * EVENT_SHARE)}, maxNumberOfIterations = trials, seed = 1)
invisible(run(10))
spent <- system.time(result <- run({TRIALS}))
cat(spent[["elapsed"]], spent[["user.self"]] + spent[["sys.self"]], result$overallReject)
"""


def run(
    test: str = "log-rank",
    variant: str | None = None,
    subjects: int = SUBJECTS,
    trials: int = TRIALS,
    jobs: int | None = 1,
) -> Outcome:
    curve = Exponential(math.log(2) / MEDIAN)
    trial = Trial(Population((Stratum(1.0, curve, curve),)), FollowUp(UniformEntry(ACCRUAL), math.inf), 0.5)
    method = METHODS[test](Hypothesis(0.025, 1, FixedMargin(math.log(MARGIN))), variant)
    scenario = Scenario(trial, (subjects // 2, subjects // 2), (method,), (round(subjects * EVENT_SHARE),))
    return simulate([scenario], trials, 1, Execution(jobs))[0]


def floor() -> None:
    """Only drawing each subject's entry and event time, and sorting each trial once."""
    random = np.random.default_rng(1)
    for start in range(0, TRIALS, FLOOR_BATCH):
        shape = min(FLOOR_BATCH, TRIALS - start), SUBJECTS
        random.random(shape)
        random.standard_exponential(shape).sort(axis=1)


def rpact() -> tuple[Timing, float] | None:
    """Its time, without starting R, and its power; None if R or rpact is absent."""
    numbers = numbers_from_r(RPACT)
    return None if numbers is None else (Timing(*numbers[:2]), numbers[2])


def compare(rounds: int) -> None:
    peaks = {
        f"{test}, {trials:,} trials of {subjects:,}": peak_megabytes(
            [sys.executable, __file__, "--peak", test, str(subjects), str(trials)]
        )
        for test, subjects, trials in (
            ("log-rank", SUBJECTS, TRIALS),
            ("log-rank", SUBJECTS, 20 * TRIALS),
            ("proportional-odds", 200_000, 20),
        )
    }
    jobs: dict[str, Callable[[], object]] = {
        "draw and sort": floor,
        "log-rank": run,
        "log-rank, two cores": partial(run, jobs=2),
        "log-rank, ten times the subjects": partial(run, subjects=10 * SUBJECTS),
        "Cox": partial(run, "cox"),
        "proportional odds, likelihood": partial(run, "proportional-odds"),
        "proportional odds, equations": partial(run, "proportional-odds", "estimating-equations"),
    }
    timings: dict[str, list[Timing]] = {name: [] for name in jobs}
    powers = {"reportgen": run().successes[0] / TRIALS}
    for _ in range(rounds):
        for name, job in jobs.items():
            timings[name].append(timed(job))
        if rival := rpact():
            timings.setdefault("rpact", []).append(rival[0])
            powers["rpact"] = rival[1]
    best = {name: Timing(*np.min(values, axis=0)) for name, values in timings.items()}

    print(f"{'seconds':<66}{'elapsed':>9}{'processor':>12}")
    for name, timing in best.items():
        print(f"{name:<66}{timing.elapsed:>9.3f}{timing.processor:>12.3f}")
    print()
    for program, power in powers.items():
        report(f"power by {program}", power)
    cost = {name: timing.processor / best["log-rank"].processor for name, timing in best.items()}
    if "rpact" in best:
        lead = best["rpact"].elapsed / best["log-rank, two cores"].elapsed
        at_least("trials per second on two cores, over rpact's", lead, 10)
        report("trials per processor second on one core, over rpact's", cost["rpact"])
    else:
        print("rpact is not installed, so its rows are skipped")
    at_most("log-rank cost, over drawing and sorting", 1 / cost["draw and sort"], 2.5)
    at_most("Cox cost, over log-rank", cost["Cox"], 3)
    at_most("proportional-odds likelihood cost, over log-rank", cost["proportional odds, likelihood"], 20)
    growth = 10 * math.log(10 * SUBJECTS) / math.log(SUBJECTS)
    at_most("cost at ten times the subjects (n log n)", cost["log-rank, ten times the subjects"], growth)
    for name, peak in peaks.items():
        at_most(f"peak MB: {name}", peak, 500)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--peak", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.peak:
        test, subjects, trials = arguments.peak
        run(test, subjects=int(subjects), trials=int(trials), jobs=None)
    else:
        compare(arguments.rounds)


if __name__ == "__main__":
    main()
