"""The review's findings on tables of data. The readers of the tables notice them."""

from ...errors import Fault
from .concerns import Reviewed, concern


def _noticed(case: Reviewed, code: str) -> Fault | None:
    found = [each for each in case.source.cautions if each.code == code and each.key[: len(case.key)] == case.key]
    if not found:
        return None
    remedies = dict.fromkeys(each.remedy for each in found)
    return Fault(" ".join(each.problem for each in found), " ".join(remedies), found[0].key)


@concern("hidden-rows", "warning")
def _hidden_rows(case: Reviewed) -> Fault | None:
    """Rows that a workbook hides, or that its filter does, are used."""
    return _noticed(case, "hidden-rows")


@concern("population-flag", "warning")
def _population_flag(case: Reviewed) -> Fault | None:
    """Subjects outside a flagged analysis set, such as `ITTFL`, are analysed, and `where` chooses no set."""
    return _noticed(case, "population-flag")
