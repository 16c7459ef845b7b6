"""The unit of work: trials that one worker draws from their own random stream.

How trials are divided depends on their size alone, so the numbers do not depend on who runs which chunk.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .cohort import Cohort, allocate
from .conduct import conduct, summarise
from .outcome import Outcome
from .scenario import Scenario

# A batch is large enough to hide the interpreter's overhead, and a chunk short enough to wait for on Ctrl-C.
SUBJECTS_PER_BATCH = 2**17
_BATCHES_PER_CHUNK = 2


def _trials_per_batch(scenario: Scenario) -> int:
    return max(SUBJECTS_PER_BATCH // sum(scenario.subjects), 1)


@dataclass(frozen=True)
class Chunk:
    scenario: Scenario
    seed: int
    index: int
    trials: int

    def _stream(self, *purpose: int) -> np.random.Generator:
        sequence = np.random.SeedSequence(self.seed, spawn_key=(self.index, *purpose))
        return np.random.Generator(np.random.SFC64(sequence))

    def run(self) -> Outcome:
        scenario, random = self.scenario, self._stream(0)
        cells, size = allocate(scenario.trial, scenario.subjects), _trials_per_batch(scenario)
        endings = []
        for start in range(0, self.trials, size):
            trials, methods = min(size, self.trials - start), scenario.methods
            if scenario.redraw_history:
                methods = tuple(method.redrawn(self._stream(1, start), trials) for method in methods)
            cohort = Cohort.draw(scenario.trial, cells, trials, random)
            if scenario.excluded is not None:
                cohort = cohort.excluding(scenario.excluded, self._stream(2, start))
            endings.append(conduct(scenario, methods, cohort))
        return summarise(scenario, endings)


def divide(scenario: Scenario, replicates: int, seed: int) -> Iterator[Chunk]:
    batches = min(max(_BATCHES_PER_CHUNK * SUBJECTS_PER_BATCH // sum(scenario.subjects), 1), _BATCHES_PER_CHUNK)
    size = batches * _trials_per_batch(scenario)
    for index, start in enumerate(range(0, replicates, size)):
        yield Chunk(scenario, seed, index, min(size, replicates - start))
