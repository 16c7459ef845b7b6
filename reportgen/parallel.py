"""Runs jobs in other processes, which stop at once when this one is interrupted."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import TypeVar

from .errors import MachineError

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_MOST_ON_WINDOWS = 61


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def in_processes(job: Callable[[Task], Answer], tasks: Sequence[Task], cores: int) -> Iterator[Iterator[Answer]]:
    """The answers in the order of the tasks. With one core or one task, no process is started.

    A job may be killed at any point, so it should return what it makes and leave the writing to the caller.
    """
    workers = min(cores, len(tasks), _MOST_ON_WINDOWS if os.name == "nt" else cores)
    if workers < 2:
        yield map(job, tasks)
        return
    with _pool(workers, "spawn") as pool:
        with _interrupts_ignored():
            futures = [pool.submit(job, task) for task in tasks]
        # Dropping each future frees its answer once that has been used.
        yield (futures.pop(0).result() for _ in tasks)


@contextmanager
def standing_by(workers: int, prepare: Callable[[], None]) -> Iterator[Executor]:
    """Processes that start and call ``prepare`` now, for jobs that come later."""
    # A fork has nothing to import again, but is safe only on Linux and without other threads.
    method = "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"
    with _pool(workers, method, prepare) as pool:
        with _interrupts_ignored():
            # A pool starts its processes only as it is given jobs.
            for _ in range(workers):
                pool.submit(int)
        yield pool


@contextmanager
def _pool(workers: int, method: str, prepare: Callable[[], None] | None = None) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context(method), _start_worker, (prepare,))
    try:
        yield pool
    except BaseException as error:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        if isinstance(error, BrokenProcessPool):
            raise MachineError(
                "A worker process ended with no answer, perhaps for want of memory. Try again with --jobs 1."
            ) from None
        raise
    finally:
        pool.shutdown()


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Processes started meanwhile inherit this, so Ctrl-C cannot catch them while they import."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _start_worker(prepare: Callable[[], None] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if prepare:
        prepare()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
