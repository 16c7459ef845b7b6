"""What the benchmarks share: the base spec, timing in turns, running R, and printing a ratio beside its target."""

import shutil
import subprocess
import sys
import time
import tomllib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

BASE = tomllib.loads((Path(__file__).parents[2] / "tests/base.toml").read_text(encoding="utf-8"))


class Timing(NamedTuple):
    elapsed: float
    processor: float


def timed(job: Callable[[], object]) -> Timing:
    elapsed, processor = time.perf_counter(), time.process_time()
    job()
    return Timing(time.perf_counter() - elapsed, time.process_time() - processor)


def least_seconds(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The least elapsed time of each job. They take turns, so that a busy machine slows all alike."""
    times = [[timed(job).elapsed for job in jobs.values()] for _ in range(rounds)]
    return dict(zip(jobs, map(min, zip(*times, strict=True)), strict=True))


def quietly(command: Sequence[str]) -> None:
    subprocess.run(command, capture_output=True, check=True)


def peak_megabytes(command: Sequence[str]) -> float:
    """A command's peak memory. A process inherits its parent's peak, so a small parent starts it."""
    parent = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True, check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = subprocess.run([sys.executable, "-c", parent, *command], capture_output=True, check=True).stdout
    return int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6


def numbers_from_r(script: str) -> list[float] | None:
    """What an R script prints, or None if R or a package that it needs is absent."""
    if not shutil.which("Rscript"):
        return None
    done = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=False)
    return None if done.returncode else [float(word) for word in done.stdout.split()]


def report(label: str, value: float, target: str = "", met: bool = True) -> None:
    print(f"{label:<66}{value:>9.3g}   {target}{'' if met else '   MISSED'}".rstrip(), flush=True)


def at_most(label: str, value: float, limit: float) -> None:
    report(label, value, f"at most {limit:.3g}", value <= limit)


def at_least(label: str, value: float, limit: float) -> None:
    report(label, value, f"at least {limit:.3g}", value >= limit)
