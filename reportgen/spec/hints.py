"""What the writer of an unknown key probably meant."""

from ..errors import Fault, Key
from .models import Spec
from .shapes import Table, table_of, walk
from .spelling import listed, nearest, shown, squash

_ALPHA = ("alpha", "significance", "significancelevel", "siglevel", "typeoneerror")
_SYNONYMS = {
    "n": "subjects",
    "samplesize": "subjects",
    "patients": "subjects",
    "participants": "subjects",
    "hr": "hazard_ratio",
    "loghr": "log_hazard_ratio",
    "se": "standard_error",
    "sd": "standard_deviation",
    "lambda": "hazard",
    "rate": "hazard",
    "unit": "time_unit",
    "units": "time_unit",
    "enrolment": "accrual",
    "enrollment": "accrual",
    "recruitment": "accrual",
}


def unknown_key(word: str, table: Table, key: Key, given: set[str]) -> tuple[Fault, str | None]:
    """The fault for an unknown key in the table at ``key``, and the key of that table that was meant."""
    place = (*key, word if word.isprintable() and len(word) <= 60 else shown(word))
    if squash(word) in _ALPHA and "one_sided_alpha" in table.slots:
        remedy = "Write `one_sided_alpha` (such as 0.025) or `two_sided_alpha` (such as 0.05)."
        fault = Fault("The level must say whether it is one-sided or two-sided.", remedy, place)
        return fault, None if given & {"one_sided_alpha", "two_sided_alpha"} else "one_sided_alpha"
    problem = f"There is no key `{place[-1]}` here."
    synonym = _SYNONYMS.get(squash(word))
    meant = synonym if synonym in table.slots else nearest(word, table.slots, 0.8)
    if not meant and (home := _home(word, key, 1.0)):
        return Fault(problem, home, place), None
    if meant := meant or nearest(word, table.slots, 0.65):
        return Fault(problem, f"Did you mean `{meant}`?", place), meant
    choices = f"Remove it, or use one of {listed((f'`{name}`' for name in table.slots), 'or')}."
    return Fault(problem, _home(word, key, 0.8) or choices, place), None


def _home(word: str, key: Key, cutoff: float) -> str | None:
    """Advice to move a key to the closest table that has it."""
    paths = [path for path, _ in walk(table_of(Spec))]
    name = _SYNONYMS.get(squash(word)) or nearest(word, {path[-1] for path in paths}, cutoff)
    here = tuple(part for part in key if isinstance(part, str))
    homes = [path[:-1] for path in paths if path[-1] == name]
    if not homes:
        return None

    def distance(home: tuple[str, ...]) -> tuple[bool, int]:
        return home[: len(here)] != here, len(home)

    best = min(map(distance, homes))
    closest = [f"`{'.'.join(home)}`" for home in homes if distance(home) == best and home]
    if not closest:
        return f"`{name}` belongs at the top level: put it before the first [heading], or under its own."
    return f"`{name}` belongs in {listed(closest[:4], 'or')}: move it there."
