"""The Jinja environment: the built-in templates, a user's overrides, and the filters that format numbers."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

import jinja2

from ...errors import Fault, InputError, ReportgenError
from ...resources import TEMPLATES
from .. import formats, wording
from . import markdown
from .compiled import COMPILED

_FILTERS: tuple[Callable[..., object], ...] = (
    formats.fixed,
    formats.significant,
    formats.trimmed,
    formats.ratio,
    formats.limit,
    formats.percent,
    formats.given_percent,
    formats.points,
    formats.power,
    formats.probability,
    formats.plural,
    formats.latex,
    formats.term,
    formats.date,
    formats.complement,
    wording.midsentence,
    wording.opening,
    wording.listed,
)


def environment(templates: Path | None = None) -> jinja2.Environment:
    """An override can build on the template that it replaces, which is also named ``builtin/<name>``."""
    builtin = jinja2.FileSystemLoader(TEMPLATES)
    loaders: list[jinja2.BaseLoader] = [builtin, jinja2.PrefixLoader({"builtin": builtin})]
    if templates is not None:
        own = jinja2.FileSystemLoader(templates, encoding="utf-8-sig")
        _require_overrides(templates, own.list_templates(), builtin.list_templates())
        loaders.insert(0, own)
    result = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=jinja2.select_autoescape(disabled_extensions=("css",), default=True),
        undefined=jinja2.StrictUndefined,
        bytecode_cache=COMPILED,
        # A template runs once or twice, so folding its constants costs more than it saves.
        optimized=False,
        extensions=["jinja2.ext.do"],
    )
    result.filters |= {function.__name__: function for function in _FILTERS}
    result.filters |= {"markdown": markdown.block, "markdown_inline": markdown.inline}
    return result


def _require_overrides(folder: Path, names: list[str], builtin: list[str]) -> None:
    if not folder.is_dir():
        raise InputError([Fault("There is no such folder of templates.", "Check its path.", file=str(folder))])
    if not set(names) & set(builtin):
        nearest = get_close_matches(names[0], builtin, 1, 0)[0] if names else "style.css"
        problem = "No file in this folder has the name of a built-in template, so it would change nothing."
        raise InputError([Fault(problem, f"Name a file as the one it replaces, such as {nearest}.", file=str(folder))])


@contextmanager
def blaming(templates: Path | None) -> Iterator[None]:
    """Report a failure as the fault of a user's templates, if there are any, with the file and line."""
    try:
        yield
    except Exception as error:
        if templates is None or isinstance(error, ReportgenError | MemoryError):
            raise
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if Path(frame.filename).is_relative_to(templates)]
        file, line = (own[-1].filename, own[-1].lineno) if own else (str(templates), None)
        problem = f"The template cannot be rendered: {str(error).rstrip('.') or type(error).__name__}."
        remedy = "Compare it with the built-in template of the same name, and save it as UTF-8."
        raise InputError([Fault(problem, remedy, file=file, line=line)]) from None
