"""Runs chunks on a Dask cluster."""

from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from typing import Any

from ..errors import MachineError
from .build import build
from .chunks import Chunk
from .outcome import Outcome
from .workers import in_order, run_chunk

_SECONDS_TO_CONNECT = 10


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
    try:
        threads = _checked_workers(client, address)

        def submit(chunk: Chunk) -> Any:
            return client.submit(run_chunk, chunk, pure=False, workers=list(threads))

        yield from in_order(chunks, submit, 8 * sum(threads.values()))
    except (OSError, CancelledError, KilledWorker) as error:
        raise MachineError(
            f"The Dask cluster at {address} failed during the simulation. Check its logs and run again."
        ) from error
    finally:
        client.close()


def _checked_workers(client: Any, address: str) -> dict[str, int]:
    """The number of threads of each worker, once all are known to give this machine's numbers."""
    threads: dict[str, int] = client.nthreads()
    if not threads:
        raise MachineError(
            f"The Dask scheduler at {address} has no workers. Start some with: dask worker {address}"
        )

    # A local function travels by value, so that it also runs on a worker without the product.
    def installed() -> str:
        try:
            from reportgen.simulation.build import build
        except ImportError:
            return "no usable reportgen"
        return build()

    for worker, found in sorted(client.run(installed, workers=list(threads)).items()):
        if found != build():
            raise MachineError(
                f"The Dask worker at {worker} has {found}, and this machine has {build()}. "
                "Install the same versions on every worker, and restart them."
            )
    return threads
