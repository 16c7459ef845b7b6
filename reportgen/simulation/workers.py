"""Runs chunks on this machine's cores. Threads suffice, as NumPy works outside the interpreter's lock."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..parallel import usable_cores
from .chunks import Chunk
from .outcome import Outcome

_MEMORY_FOR_THREADS = 350e6
_BYTES_PER_SUBJECT = 250
_ALLOCATOR_HINT_BYTES = 2**24


_Pending = Callable[[], Outcome]


def in_order(chunks: Iterable[Chunk], submit: Callable[[Chunk], _Pending], ahead: int) -> Iterator[Outcome]:
    """The chunks' outcomes in order, at most ``ahead`` at a time. ``submit`` returns the call that waits."""
    pending: deque[_Pending] = deque()
    for chunk in chunks:
        pending.append(submit(chunk))
        if len(pending) >= ahead:
            yield pending.popleft()()
    while pending:
        yield pending.popleft()()


def run_chunk(chunk: Chunk) -> Outcome:
    # Freeing one large block teaches glibc's allocator to keep smaller ones, instead of handing each
    # batch's arrays back to the system and faulting their pages in again.
    np.empty(_ALLOCATOR_HINT_BYTES, np.uint8)
    return chunk.run()


def on_threads(chunks: Iterable[Chunk], jobs: int | None, batch_subjects: int) -> Generator[Outcome, None, None]:
    """By default, a thread for each core, or as many as have room for a batch of this many subjects."""
    room = max(int(_MEMORY_FOR_THREADS / (_BYTES_PER_SUBJECT * batch_subjects)), 1)
    threads = jobs or min(usable_cores(), room)
    if threads == 1:
        yield from map(run_chunk, chunks)
        return
    pool = ThreadPoolExecutor(threads, "simulation")
    try:
        yield from in_order(chunks, lambda chunk: pool.submit(run_chunk, chunk).result, 4 * threads)
    finally:
        pool.shutdown(cancel_futures=True)
