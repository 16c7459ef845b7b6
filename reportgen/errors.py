"""The errors that a user can cause, and mend. Anything else is a bug."""

import errno
from collections.abc import Iterable
from dataclasses import dataclass

Key = tuple[str | int, ...]


def key_text(key: Key) -> str:
    """Write a path into a spec as users count it: ``endpoints[1].margin`` is in the first endpoint."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. ``problem`` and ``remedy`` are whole sentences."""

    problem: str
    remedy: str
    key: Key = ()
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return ": ".join(filter(None, (place, key_text(self.key), f"{self.problem} {self.remedy}")))


class ReportgenError(Exception):
    """The base of every error that reportgen raises on purpose.

    Attributes:
        exit_status: What the command exits with for this error.

    Example:
        >>> import reportgen
        >>> try:
        ...     reportgen.load("absent.toml")
        ... except reportgen.ReportgenError as error:
        ...     print(error.exit_status)
        2
    """

    exit_status = 2


class InputError(ReportgenError):
    """A spec, a data file or a template cannot be used.

    Attributes:
        faults: Everything found, each with its ``problem``, ``remedy``, ``key``, ``file`` and ``line``.

    Example:
        >>> import reportgen
        >>> try:
        ...     reportgen.load("absent.toml")
        ... except reportgen.InputError as error:
        ...     print([fault.file for fault in error.faults])
        ['absent.toml']
    """

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class MachineError(ReportgenError):
    """The machine lacks something: a library, a font, a cluster, or room to write.

    Example:
        >>> import reportgen
        >>> try:  # A file is no place for a folder.
        ...     reportgen.build("trial.toml", output="trial.toml", formats=["html"])
        ... except reportgen.MachineError as error:
        ...     print(error.exit_status)
        3
    """

    exit_status = 3


def lack_of_memory(error: BaseException) -> MachineError | None:
    """The error to report in place of this one, if its cause is that memory ran out."""
    symptoms = ("failed to map segment", "cannot allocate memory", "can't start new thread", "std::bad_alloc")
    if not (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or (isinstance(error, ImportError | RuntimeError) and any(each in str(error).lower() for each in symptoms))
    ):
        return None
    return MachineError(
        "The machine ran out of memory. Allow the process more, try --jobs 1, or give fewer strata, grid cells or "
        "rows of data."
    )


def refusal(key: Key, problem: str, remedy: str) -> InputError:
    """An error with a single fault, for the caller to raise."""
    return InputError([Fault(problem, remedy, key)])
