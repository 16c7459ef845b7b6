"""What the benchmarks share: timing in turns, running R, and printing a ratio beside its target."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple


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


def peak_megabytes(command: Sequence[str]) -> float:
    """Run a command in a fresh process, and return the peak memory of the largest process that it became."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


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
