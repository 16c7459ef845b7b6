"""The public functions: read a spec, calculate, make the documents, write them."""

import dataclasses
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from . import spec
from .errors import InputError, refusal
from .render.into import Into
from .results.design import Results
from .spec import Source

FORMATS = ("html", "pdf", "docx")

StrPath = str | PathLike[str]


def load(path: StrPath) -> Source:
    """Read and check a spec file, and the tables that it names.

    Args:
        path: The spec, a TOML file. Its tables are looked for beside it.

    Returns:
        The valid spec, with its text and its tables.

    Raises:
        InputError: A file cannot be read or is not valid. The error lists every fault found.

    Example:
        >>> import reportgen
        >>> reportgen.load("trial.toml").name
        'trial.toml'
    """
    if isinstance(path, Mapping):
        raise _wrong("path", path, "Use from_dict for a spec that is a dictionary.")
    if isinstance(path, str) and "\n" in path and "=" in path:
        raise refusal((), "This is a spec's text, and not its path.", "Use from_dict(tomllib.loads(text)).")
    return spec.load(_path(path, "path"))


def from_dict(data: Mapping[str, Any], *, folder: StrPath = ".", name: str = "spec.toml") -> Source:
    """Check a spec that is given as data, as ``load`` checks a file.

    Args:
        data: The spec's keys and values, as ``tomllib`` would read them.
        folder: Where the tables that it names are.
        name: The file name that stands for it in messages and documents. Its stem names the folder of output.

    Returns:
        The valid spec, with its tables.

    Raises:
        InputError: The spec or a table is not valid. The error lists every fault found.

    Example:
        >>> import reportgen
        >>> source = reportgen.from_dict({
        ...     "format": 1,
        ...     "study": {"title": "Tablets against infusions", "time_unit": "months"},
        ...     "arms": {"control": "Infusions", "treatment": "Tablets"},
        ...     "design": {"one_sided_alpha": 0.025, "power": 0.9},
        ...     "accrual": {"duration": 24, "follow_up": 12},
        ...     "endpoints": [{
        ...         "name": "Overall survival",
        ...         "objective": "non-inferiority",
        ...         "control": {"distribution": "exponential", "median": 12},
        ...         "margin": {"hazard_ratio": 1.3},
        ...     }],
        ... })
        >>> reportgen.calculate(source).endpoints[0].events.required
        611
    """
    if isinstance(data, str | PathLike):
        raise _wrong("data", data, "Use load for a spec that is a file.")
    if _path(name, "name").stem in ("", ".", ".."):
        raise _wrong("name", name, 'Give a file name, such as "trial.toml".')
    return spec.from_dict(data, folder=_path(folder, "folder"), name=name)


def calculate(
    source: Source | StrPath,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: Callable[[int, int], None] | None = None,
) -> Results:
    """Solve a design, with its sensitivity grids, simulation and review.

    None of the options changes a number.

    Args:
        source: What ``load`` or ``from_dict`` returned, or the path of a spec.
        jobs: The number of cores to simulate on. By default, all.
        scheduler: The address of a Dask cluster to simulate on instead.
        cache: Whether simulations are kept on disk, and reused.
        progress: Called from time to time with the work done and its total.

    Returns:
        Every number of the design, and the review's findings.

    Raises:
        InputError: The design has no answer, or an argument is of the wrong kind.
        MachineError: The cluster cannot be used.

    Example:
        >>> import reportgen
        >>> results = reportgen.calculate(reportgen.load("trial.toml"))
        >>> round(results.power, 2)
        0.9
    """
    from .pipeline.calculate import calculate as run
    from .render.summary.table import summary_html
    from .resources import default_cache
    from .simulation import Execution

    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 0):
        raise _wrong("jobs", jobs, "Give a whole number of 1 or more, or None for all cores.")
    scheduler = getattr(scheduler, "scheduler_address", scheduler)
    if not isinstance(scheduler, str | None):
        raise _wrong("scheduler", scheduler, 'Give its address, such as "tcp://host:8786".')
    if progress is not None and not callable(progress):
        raise _wrong("progress", progress, "Give a function of two numbers: the work done, and its total.")
    results = run(_source(source), Execution(jobs, scheduler, progress, default_cache() if cache else None))
    return dataclasses.replace(results, summariser=summary_html)


def documents(
    source: Source | StrPath,
    results: Results | None = None,
    *,
    formats: Iterable[str] = FORMATS,
    templates: StrPath | None = None,
    reference_docx: StrPath | None = None,
    into: StrPath | None = None,
    into_heading: str | None = None,
) -> dict[str, bytes]:
    """Make every output file in memory, and write none.

    Args:
        source: What ``load`` or ``from_dict`` returned, or the path of a spec.
        results: What ``calculate`` returned for this source. They are calculated if not given.
        formats: Any of "html", "pdf" and "docx". The results, tables and figures come with each.
        templates: A folder whose files replace the built-in templates of the same name.
        reference_docx: A Word file whose styles, page, header and footer the Word documents take.
        into: A protocol in Word. ``protocol.docx`` is a copy of it, with the section in its place.
        into_heading: The heading of that protocol's statistical section, if it is not the section's own.

    Returns:
        Each file's content by its relative path, such as ``section.pdf`` or ``tables/design.csv``.

    Raises:
        InputError: The spec, a template, the Word file or an argument cannot be used.
        MachineError: A PDF needs Pango or a font that this machine lacks.

    Example:
        >>> import reportgen
        >>> files = reportgen.documents(reportgen.load("trial.toml"), formats=["html"])
        >>> sorted(name for name in files if "/" not in name)
        ['appendix.html', 'check.R', 'results.json', 'section.html', 'synopsis.html']
    """
    from .render.files import render_files

    source, formats = _source(source), _formats(formats)
    own, reference = _optional_path(templates, "templates"), _optional_path(reference_docx, "reference_docx")
    protocol = _into(into, into_heading)
    return render_files(source, _results(source, results), formats, own, reference, protocol)


def build(
    source: Source | StrPath,
    results: Results | None = None,
    *,
    output: StrPath = "output",
    formats: Iterable[str] = FORMATS,
    templates: StrPath | None = None,
    reference_docx: StrPath | None = None,
    into: StrPath | None = None,
    into_heading: str | None = None,
) -> Path:
    """Write the documents, results, tables and figures. A failure changes nothing.

    A file that is still current is left alone. One that was edited, or that no build is known to have written, is
    copied before it is replaced, and a ``UserWarning`` says where to.

    Args:
        source: What ``load`` or ``from_dict`` returned, or the path of a spec.
        results: What ``calculate`` returned for this source. They are calculated if not given.
        output: The folder in which the design gets one of its own, named for the spec.
        formats: Any of "html", "pdf" and "docx". The results, tables and figures come with each.
        templates: A folder whose files replace the built-in templates of the same name.
        reference_docx: A Word file whose styles, page, header and footer the Word documents take.
        into: A protocol in Word. ``protocol.docx`` is a copy of it, with the section in its place.
        into_heading: The heading of that protocol's statistical section, if it is not the section's own.

    Returns:
        The design's folder.

    Raises:
        InputError: As for ``documents``, or a file would be written over an input.
        MachineError: As for ``documents``, or a file cannot be written.

    Example:
        >>> import reportgen
        >>> reportgen.build(reportgen.load("trial.toml"), output="reports", formats=["html"]).as_posix()
        'reports/trial'
    """
    from .building import prepare
    from .render.pdf.printer import Printer

    source, formats = _source(source), _formats(formats)
    folder = _path(output, "output") / Path(source.name).stem
    own, reference = _optional_path(templates, "templates"), _optional_path(reference_docx, "reference_docx")
    protocol = _into(into, into_heading)
    prepared = prepare(source, _results(source, results), folder, formats, own, reference, Printer(), protocol)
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


def _into(path: object, heading: object) -> Into | None:
    if not isinstance(heading, str | None):
        raise _wrong("into_heading", heading, 'Give the text of a heading, such as "Statistical Methods".')
    if path is None and heading is not None:
        raise refusal((), "The argument into_heading needs a protocol to look in.", "Give its path as into.")
    return None if path is None else Into(_path(path, "into"), heading)


def _path(given: object, argument: str) -> Path:
    if not isinstance(given, str | PathLike) or "\0" in str(given):
        raise _wrong(argument, given, "Give a path, as a string or a pathlib.Path.")
    return Path(given)


def _optional_path(given: object, argument: str) -> Path | None:
    return None if given is None else _path(given, argument)


def _wrong(argument: str, given: object, remedy: str) -> InputError:
    shown = repr(given) if isinstance(given, str | int | float | None) else f"of the type {type(given).__name__}"
    return refusal((), f"The argument {argument} cannot be {shown}.", remedy)
