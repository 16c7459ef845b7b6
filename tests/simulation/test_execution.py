"""How a simulation is run changes nothing in its numbers."""

import json
import os
import subprocess
import sys
import threading
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from reportgen.resources import default_cache
from reportgen.simulation import Execution, Mean, Outcome, Scenario, cache, simulate
from reportgen.simulation.chunks import Chunk
from tests.simulation.designs import method, run, trial

SMALL = Scenario(trial(), (20, 20), (method(),), (25,))
LARGE = Scenario(trial(dropout=(0.01, 0.02)), (1500, 1500), (method(ratio=1.1),), (1500,))


@pytest.fixture
def chunks_run(monkeypatch):
    chunks, original = [], Chunk.run
    monkeypatch.setattr(Chunk, "run", lambda chunk: chunks.append(chunk) or original(chunk))
    return chunks


def cached(folder, scenario=SMALL, replicates=40, seed=1):
    return simulate([scenario], replicates, seed, Execution(1, cache=folder))[0]


def test_the_numbers_depend_on_the_seed_and_not_on_workers_or_company():
    alone = run(LARGE, 300)
    assert simulate([SMALL, LARGE], 300, 1, Execution(jobs=3)) == [run(SMALL, 300), alone]
    assert simulate([LARGE], 300, 1, Execution()) == [alone]
    joined = run(replace(LARGE, methods=(method("exponential-f"), *LARGE.methods)), 300)
    assert (joined.successes[1:], joined.duration) == (alone.successes, alone.duration)
    assert run(LARGE, 300, seed=2).duration != alone.duration


def test_outcomes_add_up_to_the_mean_and_error_of_all_their_trials():
    values, template = np.random.default_rng(1).normal(1e6, 1, 30), run(SMALL, 1)
    first, second, third = (
        replace(template, replicates=len(part), duration=Mean.of(part)) for part in np.split(values, [1, 12])
    )
    total = (first + second + third).duration
    assert total.value == pytest.approx(values.mean(), rel=1e-15)
    assert total.standard_error == pytest.approx(values.std(ddof=1) / np.sqrt(30), rel=1e-8)


def test_progress_runs_from_none_to_all():
    calls = []
    simulate([LARGE, SMALL], 200, 1, Execution(2, progress=lambda *counts: calls.append(counts)))
    assert (calls[0], calls[-1]) == ((0, 400), (400, 400))
    assert len(calls) > 3
    assert calls == sorted(set(calls))


def test_an_interrupt_stops_the_workers_and_keeps_what_was_finished(tmp_path, chunks_run):
    def interrupt(done, total):
        if done > 20_000:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate([SMALL, LARGE], 20_000, 1, Execution(2, progress=interrupt, cache=tmp_path))
    assert len(chunks_run) < 20
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("simulation")]
    assert list(tmp_path.iterdir()) == [cache.CacheFile.of(tmp_path, SMALL, 20_000, 1).path]


def test_memory_does_not_grow_with_the_replicates():
    def peak(replicates):
        tracemalloc.start()
        try:
            run(LARGE, replicates)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1500) < 1.1 * peak(150)


def test_a_trial_larger_than_a_batch():
    assert run(Scenario(trial(), (100_000, 100_000), (method(),), (90_000,)), 2).events == Mean(90_000, 0)


@pytest.mark.parametrize("scenario", [SMALL, Scenario(trial(end=np.inf), (5, 5), (method(),))])
def test_an_outcome_survives_json(scenario):
    outcome = run(scenario, 20)
    assert Outcome.from_json(json.loads(json.dumps(outcome.to_json(), allow_nan=False))) == outcome


def test_the_cache_spares_a_second_run(tmp_path, chunks_run):
    first = cached(tmp_path / "new" / "folder")
    assert cached(tmp_path / "new" / "folder", replace(SMALL, trial=trial(accrual=24 + 1e-14))) == first
    assert len(chunks_run) == 1


def test_every_input_and_the_version_are_in_the_key(tmp_path, monkeypatch):
    changes = [
        {},
        {"trial": trial(accrual=24.000001)},
        {"trial": trial(switching=(0.1, 0))},
        {"subjects": (20, 21)},
        {"methods": (method("cox"),)},
        {"methods": (method(ratio=1.31),)},
        {"methods": (method(ties="breslow"),)},
        {"events": (26,)},
        {"efficacy": (2.0,)},
        {"futility": (2.0,)},
        {"redraw_history": True},
    ]
    entries = [cache.CacheFile.of(tmp_path, replace(SMALL, **change), 40, 1) for change in changes]
    entries += [cache.CacheFile.of(tmp_path, SMALL, *run) for run in ((41, 1), (40, 2**60), (40, 2**60 + 1))]
    monkeypatch.setattr(cache, "build", lambda: "another version")
    entries.append(cache.CacheFile.of(tmp_path, SMALL, 40, 1))
    assert len(set(entries)) == len(entries)


@pytest.mark.slow
def test_the_key_is_the_same_in_another_process():
    script = (
        "from pathlib import Path; from reportgen.simulation import Scenario, cache;"
        "from tests.simulation.designs import method, trial;"
        "print(cache.CacheFile.of(Path(), Scenario(trial(), (20, 20), (method(),), (25,)), 40, 1).path)"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"PYTHONHASHSEED": "7"},
        text=True,
    )
    assert printed.strip() == cache.CacheFile.of(Path(), SMALL, 40, 1).path.name


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:30],
        lambda _: b"\xff\x00",
        lambda _: b"[]",
        lambda data: data.replace(b"25.0", b"26.0"),
    ],
)
def test_a_damaged_entry_is_simulated_again_and_mended(tmp_path, damage):
    outcome = cached(tmp_path)
    (path,) = tmp_path.iterdir()
    whole = path.read_bytes()
    path.write_bytes(damage(whole))
    assert cached(tmp_path) == outcome
    assert path.read_bytes() == whole


def test_an_unwritable_cache_is_ignored(tmp_path):
    (tmp_path / "file").touch()
    assert cached(tmp_path / "file" / "cache") == run(SMALL, 40)


def test_the_default_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("REPORTGEN_CACHE", str(tmp_path / "chosen"))
    assert default_cache() == tmp_path / "chosen"
    monkeypatch.delenv("REPORTGEN_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(sys, "platform", "linux")
    assert default_cache() == tmp_path / "reportgen"
