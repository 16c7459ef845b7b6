"""Runs chunks on a Dask cluster. Its workers need this version of the product; its scheduler needs none.

No code is sent, only names and data: code from another version of Python can crash the worker that runs it.
"""

import logging
import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..errors import MachineError
from .build import build
from .chunks import Chunk
from .outcome import Outcome
from .workers import in_order, run_chunk

_SECONDS_TO_CONNECT = 10.0
_SECONDS_BETWEEN_CHECKS = 5.0
_SECONDS_WITHOUT_WORKERS = 600.0
_CHUNKS_PER_THREAD = 8
# Enough to keep busy a cluster that is still growing.
_LEAST_CHUNKS_AHEAD = 256


def on_cluster(chunks: Iterable[Chunk], address: str) -> Generator[Outcome, None, None]:
    with _connected(address) as client:
        cluster = _Cluster(client, address)
        cluster.require_same_versions()
        if not cluster.threads():
            # A cluster that scales from zero starts workers only once it has a task.
            cluster.awaited(client.submit(int, pure=False))
            cluster.require_same_versions()
        yield from in_order(chunks, cluster.submit, max(_CHUNKS_PER_THREAD * cluster.threads(), _LEAST_CHUNKS_AHEAD))


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError as error:
        raise MachineError(
            'Running on a cluster needs Dask, which is not installed. Run pip install "reportgen[cluster]".'
        ) from error
    same_dask = f"that the cluster has Dask {distributed.__version__}, as this machine does"
    with _dask_silenced():
        try:
            with warnings.catch_warnings():
                # Dask warns of every library that differs. Those that matter are compared next.
                warnings.simplefilter("ignore")
                client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise MachineError(
                f"No Dask scheduler answers at {address}. Check the address (such as tcp://host:8786) and that "
                "the scheduler is running, or leave out --scheduler to simulate on this machine."
            ) from error
        except Exception as error:
            raise MachineError(
                f"The Dask scheduler at {address} could not be used ({_briefly(error)}). Check {same_dask}."
            ) from error
        try:
            yield client
        except MachineError:
            raise
        except Exception as error:
            raise MachineError(
                f"The Dask cluster at {address} failed during the simulation ({_briefly(error)}). "
                f"Check its logs, and {same_dask}. Then run again."
            ) from error
        finally:
            with suppress(Exception):
                client.close(timeout=_SECONDS_TO_CONNECT)


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Dask's client logs tracebacks for failures that are reported here in a sentence."""
    loggers = [logging.getLogger(f"distributed.{part}") for part in ("client", "batched", "comm", "core", "protocol")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _briefly(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:200].rstrip(":. ")


@dataclass(frozen=True)
class _Cluster:
    client: Any
    address: str

    def threads(self) -> int:
        return int(sum(self.client.nthreads().values()))

    def require_same_versions(self) -> None:
        """Python and Dask come first, as asking for them runs nothing on a worker."""
        found = self.client.get_versions()
        ours = _platform(found["client"])
        self._require("The scheduler", _platform(found["scheduler"]), ours)
        for worker in found["workers"].values():
            self._require("A worker", _platform(worker), ours)
        if found["workers"]:
            for answer in self.client.run(build, workers=list(found["workers"]), on_error="return").values():
                # A worker that has just left cannot be reached.
                if not isinstance(answer, OSError):
                    self._require("A worker", answer if isinstance(answer, str) else "no usable reportgen", build())

    def _require(self, who: str, theirs: str, ours: str) -> None:
        if theirs != ours:
            raise MachineError(
                f"{who} of the Dask cluster at {self.address} has {theirs}, and this machine has {ours}. "
                "Install the same versions on both, and restart the cluster."
            )

    def submit(self, chunk: Chunk) -> Callable[[], Outcome]:
        # The scheduler unpickles a task, so it is shown only a standard function and bytes.
        call = pickle.dumps(_Call(build(), pickle.dumps(chunk)))
        return partial(self._outcome, self.client.submit(pickle.loads, call, key=f"reportgen-{uuid.uuid4().hex}"))

    def _outcome(self, future: Any) -> Outcome:
        """A worker that joined after the versions were compared shows itself here."""
        try:
            answer: Outcome = self.awaited(future)
        except MachineError:
            raise
        except Exception:
            if self.client.status == "running":
                self.require_same_versions()
            raise
        if isinstance(answer, str):
            self._require("A worker", answer, build())
        return answer

    def awaited(self, future: Any) -> Any:
        """Dask would wait for ever once its last worker is gone."""
        idle_since = None
        while True:
            try:
                return future.result(timeout=_SECONDS_BETWEEN_CHECKS)
            except TimeoutError:
                if future.done():
                    return future.result()
            if self.threads():
                idle_since = None
            elif idle_since is None:
                idle_since = time.monotonic()
                logging.getLogger("reportgen").warning(
                    "The Dask scheduler at %s has no workers. Waiting up to %g minutes for one.",
                    self.address,
                    _SECONDS_WITHOUT_WORKERS / 60,
                )
            elif time.monotonic() - idle_since >= _SECONDS_WITHOUT_WORKERS:
                raise MachineError(
                    f"The Dask scheduler at {self.address} has no workers. Start some with: dask worker {self.address}"
                )


def _platform(versions: Mapping[str, Any]) -> str:
    packages = versions["packages"]
    python = ".".join(packages["python"].split(".")[:2])
    dask = "/".join(dict.fromkeys(str(packages.get(name)) for name in ("dask", "distributed")))
    return f"Python {python} with Dask {dask}"


@dataclass(frozen=True)
class _Call:
    """Unpickling this simulates the chunk."""

    expected: str
    chunk: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _simulate, (self.expected, self.chunk)


def _simulate(expected: str, chunk: bytes) -> Outcome | str:
    """The outcome, or else what the worker has in place of the expected version."""
    return run_chunk(pickle.loads(chunk)) if build() == expected else build()
