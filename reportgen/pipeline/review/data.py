"""The review's findings on tables of data. The readers of the tables notice them."""

from ...errors import Fault
from .design import Subject, _rule


def _noticed(s: Subject, code: str) -> Fault | None:
    found = [each for each in s.source.cautions if each.code == code and each.key[: len(s.key)] == s.key]
    if not found:
        return None
    remedies = dict.fromkeys(each.remedy for each in found)
    return Fault(" ".join(each.problem for each in found), " ".join(remedies), found[0].key)


@_rule("hidden-rows", "warning")
def _hidden_rows(s: Subject) -> Fault | None:
    """Rows that a workbook hides, or that its filter does, are used."""
    return _noticed(s, "hidden-rows")


@_rule("population-flag", "warning")
def _population_flag(s: Subject) -> Fault | None:
    """Subjects outside a flagged analysis set, such as `ITTFL`, are analysed, and `where` chooses no set."""
    return _noticed(s, "population-flag")
