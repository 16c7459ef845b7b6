"""The three steps from a loaded spec: calculate, make the documents, write them."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from os import PathLike
from pathlib import Path

from .errors import InputError, refusal
from .results.design import Results
from .spec import Source, from_dict, load

FORMATS = ("html", "pdf", "docx")

StrPath = str | PathLike[str]


def calculate(
    source: Source | StrPath,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: Callable[[int, int], None] | None = None,
) -> Results:
    """Solve a design, with its sensitivity grids, simulation and review.

    The options concern simulation, and none changes a number: ``jobs`` is the number of cores (all by default),
    ``scheduler`` the address of a Dask cluster, ``cache`` whether earlier runs are reused, and ``progress`` is
    called with the trials done and their total.
    """
    from .pipeline.calculate import calculate as run
    from .simulation import Execution, default_cache

    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 0):
        raise _wrong("jobs", jobs, "Give a whole number of 1 or more, or None for all cores.")
    scheduler = getattr(scheduler, "scheduler_address", scheduler)
    if not isinstance(scheduler, str | None):
        raise _wrong("scheduler", scheduler, 'Give its address, such as "tcp://host:8786".')
    if progress is not None and not callable(progress):
        raise _wrong("progress", progress, "Give a function of two numbers: the work done, and its total.")
    return run(_source(source), Execution(jobs, scheduler, progress, default_cache() if cache else None))


def documents(
    source: Source | StrPath,
    results: Results | None = None,
    *,
    formats: Iterable[str] = FORMATS,
    templates: StrPath | None = None,
    reference_docx: StrPath | None = None,
) -> dict[str, bytes]:
    """Every output file's content by its relative path, such as ``section.pdf``. Nothing is written.

    ``templates`` is a folder whose files replace the built-in ones of the same name, and ``reference_docx`` a Word
    file whose styles are used. ``results`` must be those of ``source``; they are calculated if not given.
    """
    from .render.files import render_files

    source, formats = _source(source), _formats(formats)
    own, reference = _optional_path(templates, "templates"), _optional_path(reference_docx, "reference_docx")
    return render_files(source, _results(source, results), formats, own, reference)


def build(
    source: Source | StrPath,
    results: Results | None = None,
    *,
    output: StrPath = "output",
    formats: Iterable[str] = FORMATS,
    templates: StrPath | None = None,
    reference_docx: StrPath | None = None,
) -> Path:
    """Write the documents to ``output/<the spec's stem>``, and return that folder. A failure changes nothing."""
    from .building import prepare
    from .render.printer import Printer

    source, formats = _source(source), _formats(formats)
    folder = _path(output, "output") / Path(source.name).stem
    own, reference = _optional_path(templates, "templates"), _optional_path(reference_docx, "reference_docx")
    prepared = prepare(source, _results(source, results), folder, formats, own, reference, Printer())
    if prepared.missing_pango:
        raise prepared.missing_pango
    for note in prepared.write():
        warnings.warn(note, stacklevel=2)
    return folder


def _source(given: object) -> Source:
    if isinstance(given, Source):
        return given
    if isinstance(given, str | PathLike):
        return load(given)
    if isinstance(given, Mapping):
        return from_dict(given)
    raise _wrong("source", given, "Give what load or from_dict returns, or the path of a spec.")


def _results(source: Source, given: object) -> Results:
    if given is None:
        return calculate(source)
    if not isinstance(given, Results):
        raise _wrong("results", given, 'Give what calculate returns, and name other arguments, as in output="reports".')
    if (given.sha256, dict(given.data_files)) != (
        source.sha256,
        {file.name: file.sha256 for file in source.data_files},
    ):
        raise refusal(
            (), "These results were calculated from another spec.", "Calculate them again, or leave them out."
        )
    return given


def _formats(given: object) -> tuple[str, ...]:
    """As on the command line, letter case is ignored, and one string may name several."""
    remedy = f"Choose among {', '.join(FORMATS)}."
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise _wrong("formats", given, remedy)
    names = re.findall(r"[^,\s]+", given) if isinstance(given, str) else given
    formats = tuple(str(name).lower().lstrip(".") for name in names)
    if unknown := [name for name in formats if name not in FORMATS]:
        raise refusal((), f'There is no format "{unknown[0]}".', remedy)
    return formats


def _path(given: object, argument: str) -> Path:
    if not isinstance(given, str | PathLike) or "\0" in str(given):
        raise _wrong(argument, given, "Give a path, as a string or a pathlib.Path.")
    return Path(given)


def _optional_path(given: object, argument: str) -> Path | None:
    return None if given is None else _path(given, argument)


def _wrong(argument: str, given: object, remedy: str) -> InputError:
    shown = repr(given) if isinstance(given, str | int | float | None) else f"of the type {type(given).__name__}"
    return refusal((), f"The argument {argument} cannot be {shown}.", remedy)
