"""Terms that may be abbreviated. ``html/abbreviations.py`` decides where each is written out."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

from markupsafe import Markup

from ..wording import listed, opening, title_case


class Term(str):
    """As a string, the term in full. Printed by a template, it is defined at first use and abbreviated after that."""

    abbreviation: str | None
    _ending: str

    def __new__(cls, full: str, abbreviation: str | None = None, ending: str = "") -> "Term":
        term = super().__new__(cls, full + ending)
        term.abbreviation, term._ending = abbreviation, ending
        return term

    def __html__(self) -> Markup:
        if not self.abbreviation:
            return Markup.escape(self.full)
        mark = Markup('<abbr data-term="{0}" data-short="{0}{1}">{2}</abbr>')
        return mark.format(self.abbreviation, self._ending, self.full)

    @property
    def full(self) -> str:
        """Never abbreviated."""
        return "".join(self)

    @property
    def short(self) -> str:
        """Always abbreviated, if it can be: for a column's heading."""
        return self.abbreviation + self._ending if self.abbreviation else self.full

    @property
    def opening(self) -> "Term":
        """For the start of a sentence or a cell."""
        return Term(opening(self.full.removesuffix(self._ending)), self.abbreviation, self._ending)

    @property
    def in_heading(self) -> str:
        return title_case(self.opening.full)

    @property
    def plural(self) -> "Term":
        return Term(self.full, self.abbreviation, "s")


def phrase(form: str, *parts: object) -> Markup:
    """A noun phrase in which terms stay terms and users' labels stay text: ``phrase("median {}", name)``."""
    return Markup(form).format(*parts)


def series(parts: Iterable[str], word: str = "and") -> Markup:
    """ "a, b and c", in which terms stay terms."""
    return listed(map(Markup.escape, parts), word)


@dataclass(frozen=True)
class Terms:
    """The standard abbreviations. Templates know them as ``terms``."""

    ci: Term = Term("confidence interval", "CI")
    hr: Term = Term("hazard ratio", "HR")
    odds_ratio: Term = Term("odds ratio", "OR")
    risk_ratio: Term = Term("risk ratio", "RR")
    rmst: Term = Term("restricted mean survival time", "RMST")
    se: Term = Term("standard error", "SE")
    reml: Term = Term("restricted maximum likelihood", "REML")
    fas: Term = Term("full analysis set", "FAS")
    pps: Term = Term("per-protocol set", "PPS")
    sap: Term = Term("statistical analysis plan", "SAP")
    dmc: Term = Term("data monitoring committee", "DMC")
    teae: Term = Term("treatment-emergent adverse event", "TEAE")
    meddra: Term = Term("Medical Dictionary for Regulatory Activities", "MedDRA")

    def meanings(self) -> dict[str, str]:
        return meanings(getattr(self, field.name) for field in fields(self))


def meanings(terms: Iterable[Term]) -> dict[str, str]:
    return {term.abbreviation: term.full for term in terms if term.abbreviation}
