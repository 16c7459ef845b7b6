"""What a document gathers while its templates run: heading numbers, citations, figures and gaps."""

import base64
import tomllib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from ...errors import Fault, Key
from ...spec.samples import MARK
from ..charts import Chart
from ..charts.style_sheet import Setting, read_style


@dataclass
class Draft:
    """Templates know this as ``doc``."""

    bibliography: Mapping[str, Mapping[str, Any]]
    charts: dict[str, Chart] = field(default_factory=dict)
    figure_style: tuple[Setting, ...] = field(default_factory=read_style)
    gaps: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What the user should be told about their templates."""
    unprinted: str = ""
    """The HTML of tables that are written as files, and are in no document."""
    _cited: set[str] = field(default_factory=set)
    _numbers: list[int] = field(default_factory=list)
    _ids: Counter[str] = field(default_factory=Counter)
    _prefix: str = ""

    @classmethod
    def using(cls, environment: jinja2.Environment, templates: Path | None = None) -> "Draft":
        assert environment.loader is not None
        # A sponsor's bibliography may be older than the templates that cite from it.
        files = (environment.loader.get_source(environment, f"{at}references.toml")[0] for at in ("builtin/", ""))
        bibliography = {key: work for text in files for key, work in tomllib.loads(text).items()}
        return cls(bibliography, figure_style=read_style(templates))

    def start(self, first: int, prefix: str = "") -> str:
        """Begin a document whose first heading has this number. Its figures and gaps add to earlier ones."""
        self._numbers, self._prefix = [first - 1], prefix
        self._cited.clear()
        self._ids.clear()
        return ""

    def number(self, level: int) -> str:
        """The number of the next heading at a level."""
        numbers = [*self._numbers, *[0] * level][:level]
        self._numbers = [*numbers[:-1], numbers[-1] + 1]
        return self._prefix + ".".join(map(str, self._numbers))

    @property
    def level_below(self) -> int:
        """That of a subheading of the latest heading, for a part that layouts put at different depths."""
        return len(self._numbers) + 1

    @staticmethod
    def section_id(number: str) -> str:
        """For a heading that is given no id of its own."""
        return f"section-{number.replace('.', '-')}"

    def new_id(self, kind: str) -> str:
        self._ids[kind] += 1
        return f"{kind}-{self._ids[kind]}"

    def cite(self, *keys: str) -> Markup:
        """Works to put in brackets: Cox 1972; Efron 1977."""
        return Markup("; ").join(self._link(key, "{authors} {year}") for key in keys)

    def work(self, key: str) -> Markup:
        """A work to name in a sentence: Cox (1972)."""
        return self._link(key, "{authors} ({year})")

    def _link(self, key: str, form: str) -> Markup:
        if label := self.bibliography[key].get("label"):
            return Markup.escape(label)
        self._cited.add(key)
        return Markup('<a class="cite" href="#ref-{}">{}</a>').format(key, form.format_map(self.bibliography[key]))

    def references(self) -> list[tuple[str, str]]:
        """The works cited so far, in alphabetical order."""
        return sorted(((key, self.bibliography[key]["text"]) for key in self._cited), key=lambda pair: pair[1].lower())

    def image(self, name: str, chart: Chart) -> str:
        """Keep a chart for Word and for the figures folder, and return it as a data address."""
        self.keep(name, chart)
        return "data:image/svg+xml;base64," + base64.b64encode(self.charts[name].svg).decode()

    def keep(self, name: str, chart: Chart) -> None:
        """Keep a chart for the figures folder alone. It is not drawn until its file is made."""
        self.charts[name] = replace(chart, style=self.figure_style)

    def gap(self, key: Sequence[str | int], what: str) -> str:
        """Note that a sponsor's statement is missing."""
        fault = Fault(
            f"A final document needs the sponsor's statement of {what}.",
            'Add it, or set status = "draft" in [study].',
            tuple(key),
        )
        if all(gap.key != fault.key for gap in self.gaps):
            self.gaps.append(fault)
        return ""

    def sample(self, key: Key) -> None:
        """Note that a statement is still a starter's."""
        problem = f"A final document cannot keep a starter's sample text, which is marked {MARK}."
        self.gaps.append(Fault(problem, 'Write your own, or set status = "draft" in [study].', key))


class UndrawnDraft(Draft):
    """For a document that is read, and never shown."""

    def image(self, name: str, chart: Chart) -> str:
        self.keep(name, chart)
        return ""
