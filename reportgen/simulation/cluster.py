"""Runs chunks on a Dask cluster. Its workers need this version of the product; its scheduler needs none."""

import pickle
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import Any

from ..errors import MachineError
from .build import build
from .chunks import Chunk
from .outcome import Outcome
from .workers import in_order

_SECONDS_TO_CONNECT = 10.0
_SECONDS_BETWEEN_CHECKS = 5.0
_CHUNKS_PER_THREAD = 8


def on_cluster(chunks: Iterable[Chunk], address: str) -> Generator[Outcome, None, None]:
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise MachineError(
            'Running on a cluster needs Dask, which is not installed. Run pip install "reportgen[cluster]".'
        ) from error
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MachineError(
            f"No Dask scheduler answers at {address}. Check the address (such as tcp://host:8786) and that "
            "the scheduler is running, or leave out --scheduler to simulate on this machine."
        ) from error
    task = _task(build())

    def submit(chunk: Chunk) -> Callable[[], Outcome]:
        return partial(_awaited, client.submit(task, pickle.dumps(chunk), pure=False), client, address)

    try:
        yield from in_order(chunks, submit, _CHUNKS_PER_THREAD * _threads(client, address))
    except (OSError, CancelledError, KilledWorker) as error:
        raise MachineError(
            f"The Dask cluster at {address} failed during the simulation. Check its logs and run again."
        ) from error
    finally:
        client.close()


def _task(expected: str) -> Callable[[bytes], Outcome | str]:
    """A local function travels by value, so it runs even on a worker without the product."""

    def simulate_chunk(chunk: bytes) -> Any:
        """The outcome, or else what the worker has in place of the expected version."""
        try:
            from .build import build
            from .workers import run_chunk
        except ImportError:
            return "no usable reportgen"
        return run_chunk(pickle.loads(chunk)) if build() == expected else build()

    return simulate_chunk


def _threads(client: Any, address: str) -> int:
    threads = int(sum(client.nthreads().values()))
    if not threads:
        raise MachineError(f"The Dask scheduler at {address} has no workers. Start some with: dask worker {address}")
    return threads


def _awaited(future: Any, client: Any, address: str) -> Outcome:
    """Dask would wait for ever once its last worker is gone."""
    while True:
        with suppress(TimeoutError):
            result = future.result(timeout=_SECONDS_BETWEEN_CHECKS)
            break
        _threads(client, address)
    if not isinstance(result, Outcome):
        raise MachineError(
            f"A worker of the Dask cluster at {address} has {result}, and this machine has {build()}. "
            "Install the same versions on every worker, and restart them."
        )
    return result
