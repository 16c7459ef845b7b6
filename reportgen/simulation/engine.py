"""Simulates scenarios: from the cache where it can, and otherwise in chunks on threads or a cluster."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from .. import progress
from .cache import CacheFile
from .chunks import SUBJECTS_PER_BATCH, divide
from .cluster import on_cluster
from .outcome import Outcome
from .scenario import Scenario
from .workers import on_threads


@dataclass(frozen=True)
class Execution:
    """Where and how to simulate. Nothing here changes the numbers."""

    jobs: int | None = None
    """The number of threads; by default, one for each usable core."""
    scheduler: str | None = None
    """The address of a Dask scheduler, to use in place of this machine."""
    progress: Callable[[int, int], None] | None = None
    """Told the trials done and the total, of those not in the cache. It is called on the caller's thread."""
    cache: Path | None = None
    """The folder that keeps outcomes. None turns caching off."""


def simulate(scenarios: Sequence[Scenario], replicates: int, seed: int, execution: Execution) -> list[Outcome]:
    """The outcome of each scenario, which depends only on that scenario, the replicates and the seed.

    Scenarios of the same size use the same random numbers, so differences between them are more precise
    than their separate Monte Carlo errors suggest.
    """
    if replicates < 1:
        raise ValueError("A simulation needs at least one replicate.")
    folder = execution.cache
    entries = [CacheFile.of(folder, scenario, replicates, seed) if folder else None for scenario in scenarios]
    outcomes = [entry.read() if entry else None for entry in entries]
    missing = [index for index, outcome in enumerate(outcomes) if outcome is None]
    if missing:
        with closing(_completed([scenarios[index] for index in missing], replicates, seed, execution)) as runs:
            for index, outcome in zip(missing, runs, strict=True):
                outcomes[index] = outcome
                if entry := entries[index]:
                    entry.write(outcome)
    return [outcome for outcome in outcomes if outcome]


def _completed(
    scenarios: Sequence[Scenario], replicates: int, seed: int, execution: Execution
) -> Generator[Outcome, None, None]:
    """Each scenario's outcome as soon as it is whole. Chunks are added in order, so that sums round alike."""
    chunks = (chunk for scenario in scenarios for chunk in divide(scenario, replicates, seed))
    if execution.scheduler is not None:
        parts = on_cluster(chunks, execution.scheduler)
    else:
        largest = max(SUBJECTS_PER_BATCH, *(sum(scenario.subjects) for scenario in scenarios))
        parts = on_threads(chunks, execution.jobs, largest)

    def report(done: int, total: int) -> None:
        progress.report("Simulating", done, total)
        if execution.progress:
            execution.progress(done, total)

    done, total, outcome = 0, replicates * len(scenarios), None
    report(done, total)
    with closing(parts):
        for part in parts:
            outcome = outcome + part if outcome else part
            done += part.replicates
            report(done, total)
            if outcome.replicates == replicates:
                yield outcome
                outcome = None
