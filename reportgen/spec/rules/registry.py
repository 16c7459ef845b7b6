"""Registering and running rules, and the checks that many of them share.

A rule takes a table and yields faults whose keys are relative to it. It stops at the first value that it
needs and that could not be read, so each rule checks one thing.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from ...errors import Fault
from ..models.fields import Forms, Model
from ..reading.unreadable import Undecidable
from ..text.spelling import fold, listed, shown

Faults = Iterator[Fault]
Rule = TypeVar("Rule", bound=Callable[[Any], Faults])

_RULES: dict[type[Model], list[Callable[[Any], Faults]]] = defaultdict(list)


def rule(*models: type[Model]) -> Callable[[Rule], Rule]:
    """Register a rule for tables of exactly these classes."""

    def register(function: Rule) -> Rule:
        for model in models:
            _RULES[model].append(function)
        return function

    return register


def check(table: Model) -> list[Fault]:
    """The faults of one table, apart from those of the tables inside it."""
    faults = []
    for function in _RULES[type(table)]:
        try:
            for fault in function(table):
                faults.append(fault)
        except Undecidable:
            continue
    return faults


def given(table: Model, names: Iterable[str]) -> list[str]:
    """Those of the keys that the table holds."""
    return [name for name in names if getattr(table, name) is not None]


def keys(names: Iterable[str], conjunction: str = "and") -> str:
    """Keys as a message lists them."""
    return listed((f"`{name}`" for name in names), conjunction)


def choices(forms: Forms) -> str:
    """Forms as a message offers them."""
    return ", or ".join(f"`{first}` with {keys(rest)}" if rest else f"`{first}`" for first, *rest in forms)


def named_forms(forms: Forms, names: Iterable[str]) -> list[tuple[str, ...]]:
    """The forms that these keys belong to. A key of several forms, such as `at`, names the first if no other does."""
    named: set[tuple[str, ...]] = set()
    for owners in sorted(([form for form in forms if name in form] for name in names), key=len):
        if named.isdisjoint(owners):
            named.update(owners[:1])
    return [form for form in forms if form in named]


def one_form(table: Model, what: str, forms: Forms = (), *, needed: bool = True) -> Faults:
    """Check that a table gives ``what`` in one form, and that the form is whole."""
    forms = forms or table.forms
    used = [(form, given(table, form)) for form in named_forms(forms, given(table, itertools.chain(*forms)))]
    if len(used) > 1:
        names = [held[0] for _, held in used]
        yield Fault(f"{what} is given more than once, by {keys(names)}.", "Keep only one.", (names[-1],))
    elif used:
        form, held = used[0]
        if missing := [name for name in form if name not in held]:
            verb = "needs" if len(held) == 1 else "need"
            yield Fault(f"{keys(held)} {verb} {keys(missing)}.", f"Add {keys(missing)}.", (held[0],))
    elif needed:
        yield Fault(f"{what} is not given.", f"Give {choices(forms)}.")


def rising(table: Model, name: str) -> Faults:
    """Check that a list, if given, rises strictly."""
    for earlier, later in itertools.pairwise(getattr(table, name) or ()):
        if later <= earlier:
            yield Fault(
                f"`{name}` must rise, but {shown(later)} follows {shown(earlier)}.",
                "List the values in rising order, each once.",
                (name,),
            )
            return


def distinct_names(items: Sequence[Any], key: str) -> Faults:
    """Check that the tables of the list at ``key`` have different names."""
    seen = set()
    for index, item in enumerate(items):
        name = fold(f"{item.name}")
        if name in seen:
            yield Fault(
                f"The name {shown(item.name)} is used twice.",
                "Give each a name of its own, or remove the repeat.",
                (key, index, "name"),
            )
        seen.add(name)
