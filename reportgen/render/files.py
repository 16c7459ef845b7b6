"""A design's results as the files of its output folder."""

import json
import warnings
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ..progress import counted
from ..results.design import Results
from ..spec import Source, samples
from ..version import __version__
from . import charts, views
from .charts import Chart
from .csv_tables import tables_as_csv, write_rows
from .file_names import DOCUMENT_FILES, DOCUMENTS, SCRIPT
from .html.companions import joined
from .html.finish import finish
from .html.phone import with_narrow_pictures
from .into import PROTOCOL, Into
from .pdf.printer import Printer
from .quiet import quiet_libraries
from .templating import outgrown, released
from .templating.draft import Draft, UndrawnDraft
from .templating.environment import blaming, environment, script_environment, with_fitting_set
from .templating.released import grid_rows
from .views.trial import Trial
from .views.verification import Script

_CHART_NAMES = (
    "Series",
    "Rule",
    "Mark",
    "Interval",
    "Panel",
    "line_chart",
    "stacked_chart",
    "forest_plot",
    "network_chart",
)


@quiet_libraries()
def render_pages(
    source: Source, results: Results, templates: Path | None, printer: Printer | None = None
) -> tuple[dict[str, str], Draft]:
    """The finished HTML of each document. Raises ``InputError`` if a final one lacks a sponsor's statement."""
    trial = Trial.as_planned(source.spec, results)
    make = partial(_finished_pages, source, trial, templates, printer or Printer())
    (pages, draft), notes = with_fitting_set(templates, "section.html", make)
    for key in samples.still_marked(source.spec):
        draft.sample(key)
    if source.spec.study.status == "final" and draft.gaps:
        raise source.locate(draft.gaps)
    draft.notes += notes
    return pages, draft


@quiet_libraries()
def render_text(source: Source, results: Results, templates: Path | None) -> tuple[dict[str, str], Draft]:
    """Each document's HTML for its words alone: nothing is drawn, typeset or numbered, and gaps are allowed."""
    make = partial(_pages, source, Trial.as_planned(source.spec, results), templates, UndrawnDraft)
    (pages, draft), notes = with_fitting_set(templates, "section.html", make)
    draft.notes += notes
    return pages, draft


def _finished_pages(
    source: Source, trial: Trial, templates: Path | None, printer: Printer, released_first: bool
) -> tuple[dict[str, str], Draft]:
    pages, draft = _pages(source, trial, templates, Draft, released_first)
    for name, page in pages.items():
        pages[name] = finish(page)
        printer.expect(f"{name}.pdf", pages[name])
    return pages, draft


def _pages(
    source: Source, trial: Trial, templates: Path | None, kind: type[Draft], released_first: bool
) -> tuple[dict[str, str], Draft]:
    american = source.spec.document.spelling == "american"
    live = environment(templates, american=american)
    chosen = environment(templates, released_first=True, american=american) if released_first else live
    with blaming(templates):
        if faults := outgrown.faults(source.spec, live, templates, released_first):
            raise source.locate(faults)
        draft = kind.using(live, templates)
        names = {name: getattr(charts, name) for name in _CHART_NAMES} | {"doc": draft, "version": __version__}
        names |= released.variables(source, trial.standing.results) | views.variables(trial)
        live.globals |= names
        chosen.globals |= names
        pages = {
            name: (chosen if name in released.DOCUMENTS else live).get_template(f"{name}.html").render()
            for name in counted("Writing", DOCUMENTS, len(DOCUMENTS))
        }
        if not released_first:
            draft.unprinted = f"<div>{live.get_template('size/unprinted.html').render()}</div>"
    return joined(pages, trial.terms.meanings(), trial.abbreviations), draft


def render_files(
    source: Source,
    results: Results,
    formats: Collection[str],
    templates: Path | None,
    reference: Path | None,
    into: Into | None = None,
) -> dict[str, bytes]:
    sources, draft = render_sources(source, results, templates)
    protocol, notes = render_protocol(into, PROTOCOL, sources, draft.charts) if into else ({}, [])
    for note in (*draft.notes, *(f"{PROTOCOL}: {note}" for note in notes)):
        warnings.warn(note, stacklevel=3)
    return _in_formats(DOCUMENT_FILES, sources, draft.charts, formats, reference) | protocol


@quiet_libraries()
def render_protocol(
    into: Into, name: str, sources: Mapping[str, bytes], figures: Mapping[str, Chart]
) -> tuple[dict[str, bytes], list[str]]:
    """The sponsor's protocol with our text in it, under this name, and what the user should be told of it."""
    from .word.protocol import merge

    content, notes = merge(into, *protocol_pages(sources), figures)
    return {name: content}, notes


def protocol_pages(sources: Mapping[str, bytes]) -> tuple[str, str]:
    """The HTML of the section and of the synopsis."""
    return sources["section.html"].decode(), sources["synopsis.html"].decode()


def render_script(source: Source, results: Results, templates: Path | None, folder: Path | None) -> bytes:
    """The R script that verifies the design. It finds the data files from ``folder``, where it is to lie."""
    script = Script(source, results, folder)
    with blaming(templates):
        return script_environment(templates).get_template("verification/script.R").render(script=script).encode()


@quiet_libraries()
def render_sources(
    source: Source, results: Results, templates: Path | None, folder: Path | None = None, printer: Printer | None = None
) -> tuple[dict[str, bytes], Draft]:
    """Every file but the PDF and Word files, which are made from these, and the draft with its charts."""
    pages, draft = render_pages(source, results, templates, printer)
    stored = json.dumps(results.to_dict(), indent=1, ensure_ascii=False, allow_nan=False)
    files = {"results.json": f"{stored}\n".encode(), SCRIPT: render_script(source, results, templates, folder)}
    files |= {f"figures/{name}.svg": chart.svg for name, chart in draft.charts.items()}
    for page in filter(None, (draft.unprinted, *pages.values())):
        files |= {f"tables/{name}": table for name, table in tables_as_csv(page).items()}
    for number, grid in enumerate(results.sensitivity, 1):
        files[f"tables/sensitivity-{number}-all.csv"] = write_rows(grid_rows(grid))
    files |= {f"{name}.html": with_narrow_pictures(page, draft.charts).encode() for name, page in pages.items()}
    return files, draft


@quiet_libraries()
def render_document(
    template: str,
    name: str,
    context: Mapping[str, Any],
    formats: Collection[str],
    templates: Path | None = None,
    reference: Path | None = None,
    *,
    released_first: bool = False,
    american: bool = False,
) -> dict[str, bytes]:
    """A document that is no part of a design's output, such as the validation report."""
    jinja = environment(templates, released_first=released_first, american=american)
    with blaming(templates):
        page = jinja.get_template(template).render({"version": __version__, **context})
    return _in_formats([f"{name}.docx", f"{name}.pdf"], {f"{name}.html": finish(page).encode()}, {}, formats, reference)


def _in_formats(
    documents: Collection[str],
    sources: Mapping[str, bytes],
    figures: Mapping[str, Chart],
    formats: Collection[str],
    reference: Path | None,
) -> dict[str, bytes]:
    names = [name for name in documents if name not in sources and name.rpartition(".")[2] in formats]
    files = {name: content for name, content in sources.items() if "html" in formats or not name.endswith(".html")}
    return files | convert(names, sources, figures, reference, Printer())


@quiet_libraries()
def convert(
    names: Collection[str],
    sources: Mapping[str, bytes],
    figures: Mapping[str, Chart],
    reference: Path | None,
    printer: Printer,
) -> dict[str, bytes]:
    """These PDF and Word files, each from its HTML among ``sources``. Word's are made while the PDFs print."""
    pages = {name: sources[f"{name.rpartition('.')[0]}.html"].decode() for name in names}
    printing = {name: printer.start(name, page) for name, page in pages.items() if name.endswith(".pdf")}
    files = {}
    for name in counted("Making PDF and Word files", sorted(names, key=printing.__contains__), len(names)):
        if name in printing:
            files[name] = printing[name]()
        else:
            from .word import to_docx

            files[name] = to_docx(pages[name], figures, reference, name)
    return files
