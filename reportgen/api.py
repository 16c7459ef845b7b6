"""The three steps from a loaded spec: calculate, make the documents, write them."""

from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path

from .errors import refusal
from .output import replace_folder
from .results.design import Results
from .spec import Source

FORMATS = ("html", "pdf", "docx")

StrPath = str | PathLike[str]


def calculate(
    source: Source,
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

    return run(source, Execution(jobs, scheduler, progress, default_cache() if cache else None))


def documents(
    source: Source,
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

    formats = tuple(formats)
    if unknown := [name for name in formats if name not in FORMATS]:
        raise refusal((), f'There is no format "{unknown[0]}".', f"Choose among {', '.join(FORMATS)}.")
    if results is not None and (results.sha256, dict(results.data_files)) != (
        source.sha256,
        {file.name: file.sha256 for file in source.data_files},
    ):
        raise refusal(
            (), "These results were calculated from another spec.", "Calculate them again, or leave them out."
        )
    templates_folder, reference = (None if path is None else Path(path) for path in (templates, reference_docx))
    return render_files(source, results or calculate(source), formats, templates_folder, reference)


def build(
    source: Source,
    results: Results | None = None,
    *,
    output: StrPath = "output",
    formats: Iterable[str] = FORMATS,
    templates: StrPath | None = None,
    reference_docx: StrPath | None = None,
) -> Path:
    """Write the documents to ``output/<the spec's stem>``, and return that folder. A failure changes nothing."""
    files = documents(source, results, formats=formats, templates=templates, reference_docx=reference_docx)
    folder = Path(output, Path(source.name).stem)
    replace_folder(folder, files)
    return folder
