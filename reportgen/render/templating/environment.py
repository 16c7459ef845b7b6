"""The Jinja environment: the built-in templates, a user's overrides, and the filters that format numbers."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import TypeVar

import jinja2

from ...errors import Fault, InputError, ReportgenError
from ...resources import TEMPLATES
from . import markdown, released
from .compiled import COMPILED
from .r_code import Code, literal
from .spelling import respelled

_Made = TypeVar("_Made")
_RELEASED = "released"


class _BuiltIn(jinja2.FileSystemLoader):
    """The live templates and the released ones, under the same names, with either set taking precedence."""

    def __init__(self, *, released_first: bool, american: bool) -> None:
        folders = [TEMPLATES, TEMPLATES / _RELEASED]
        super().__init__(folders[::-1] if released_first else folders)
        self._american = american

    def get_source(self, environment: jinja2.Environment, template: str) -> tuple[str, str, Callable[[], bool]]:
        source, file, is_current = super().get_source(environment, template)
        return respelled(source) if self._american and template.endswith(".html") else source, file, is_current


def environment(
    templates: Path | None = None, *, released_first: bool = False, american: bool = False
) -> jinja2.Environment:
    """An override can build on the template that it replaces, which is also named ``builtin/<name>``."""
    builtin = _BuiltIn(released_first=released_first, american=american)
    loaders: list[jinja2.BaseLoader] = [builtin, jinja2.PrefixLoader({"builtin": builtin})]
    if templates is not None:
        own = jinja2.FileSystemLoader(templates, encoding="utf-8-sig")
        names = [name for name in builtin.list_templates() if not name.startswith(f"{_RELEASED}/")]
        _require_overrides(templates, own.list_templates(), names)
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
    result.filters |= {function.__name__: function for function in released.FILTERS}
    result.filters |= {
        "markdown": markdown.block,
        "markdown_inline": markdown.inline,
        "markdown_after": markdown.block_after,
    }
    return result


def script_environment(templates: Path | None = None) -> jinja2.Environment:
    """For templates of R code. Whatever they print is a literal, so that a user's text cannot become code."""
    result = environment(templates).overlay(
        autoescape=False, finalize=literal, trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True
    )
    result.filters["as_code"] = Code
    return result


def with_fitting_set(templates: Path | None, document: str, make: Callable[[bool], _Made]) -> tuple[_Made, list[str]]:
    """What ``make(released_first)`` gives with the built-in set that a user's templates fit, and notes for the user.

    That is the live set, unless they override a part of ``document`` that only the released set has, or render only
    with the released set, as when they refer to a table that is no longer there.
    """
    if templates is None or not (TEMPLATES / _RELEASED / document).is_file():
        return make(False), []
    retired = [
        name
        for name in jinja2.FileSystemLoader(templates).list_templates()
        if released.is_part_of(name, document)
        and (TEMPLATES / _RELEASED / name).is_file()
        and not (TEMPLATES / name).is_file()
    ]
    if retired:
        reason = f"The built-in templates no longer read {', '.join(retired[:3])}{' and others' * (len(retired) > 3)}."
        return make(True), [_note(templates, reason)]
    try:
        return make(False), []
    except InputError as error:
        try:
            return make(True), [_note(templates, f"They do not fit the built-in templates. {error.faults[0].problem}")]
        except InputError:
            raise error from None


def _note(templates: Path, reason: str) -> str:
    return (
        f"{templates}: note: These templates were used with the wording of reportgen 0.1.0, which prints none of the "
        f"spec's newer keys. {reason} For the current wording, make your changes again in copies of the current "
        "built-in templates, and remove the old files."
    )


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
