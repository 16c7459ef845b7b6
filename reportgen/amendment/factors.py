"""The changes that bear on a design's size, in groups that can each be made or left unmade."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import Key
from ..pipeline.planning.strategy import strategy_of
from ..spec import Spec, to_dict, validate
from ..spec.models.fields import Model
from .changes import Change, Item, Place, changes_between, paired

_SIZING_TABLES = (
    "format",
    "study",
    "arms",
    "design",
    "accrual",
    "dropout",
    "non_adherence",
    "endpoints",
    "interim",
)
_NOT_SIZING = ("observed", "prior", "text", "then_superiority")
_RATES = frozenset({"time_unit", "hazard", "hazards", "hazard_difference", "rate", "mu"})


@dataclass(frozen=True)
class Factor:
    """Parts of a spec that take their new values together."""

    places: tuple[Place, ...]

    def __or__(self, other: "Factor") -> "Factor":
        return Factor(tuple(dict.fromkeys(self.places + other.places)))


def sizing_spec(spec: Spec) -> Spec:
    """A spec without the parts that cannot affect its size, and that would only tie other parts together."""
    data = {key: value for key, value in to_dict(spec).items() if key in _SIZING_TABLES}
    data["study"] = {"title": spec.study.title, "time_unit": spec.study.time_unit}
    data |= _sizing_strategy(spec)
    for key in ("latest", "correlation_source"):
        data["design"].pop(key, None)
    if not any(endpoint.role == "co-primary" for endpoint in spec.endpoints) or len(data["endpoints"]) == 1:
        data["design"].pop("correlation", None)
    _as_planned(data)
    has_rates = any(event.rate for index in range(len(spec.endpoints)) for event in spec.intercurrent_events(index))
    for endpoint in data["endpoints"]:
        for key in _NOT_SIZING:
            endpoint.pop(key, None)
        events = endpoint.pop("estimand", {}).get("intercurrent_events", ())
        if events and has_rates:
            kept = [{key: each[key] for key in ("event", "strategy", "rate") if key in each} for each in events]
            endpoint["estimand"] = {"intercurrent_events": kept}
        endpoint.get("margin", {}).get("historical", {}).pop("file", None)
    return validate(data)


def _as_planned(table: dict[str, Any]) -> None:
    for key in ("events_reached", "information_reached", "final_reached", "stopped", "by_treatment"):
        table.get("interim", {}).pop(key, None)


def _sizing_strategy(spec: Spec) -> dict[str, Any]:
    """The endpoints that the size serves, each with the alpha that it starts with. If they cannot stand alone, all."""
    data, strategy = to_dict(spec), strategy_of(spec)
    for endpoint in data["endpoints"]:
        _as_planned(endpoint)
    kept = {i: each for i, each in enumerate(spec.endpoints) if each.role != "secondary" and not each.has_own_events}
    followed = {interim.at_analyses_of for interim in map(spec.interim_of, kept) if interim}
    shares = {index: strategy.share_of(index) for index in kept} if spec.hypotheses else {}
    if sum(shares.values()) > 1 + 1e-9 or followed - {None, *(each.name for each in kept.values())}:
        return {key: data[key] for key in ("endpoints", "hypotheses") if key in data}
    for index in (index for index, share in shares.items() if share < 1):
        data["endpoints"][index]["alpha_share"] = shares[index]
    return {"endpoints": [data["endpoints"][index] for index in kept]}


def factors_between(old: Spec, new: Spec) -> list[Factor]:
    """A factor for each input of two sizing specs that differs. The rule of rounding is not one of them."""
    same_endpoints = all(i == j for i, j in paired(old.endpoints, new.endpoints))
    changes = [c for c in changes_between(old, new) if not c.wording and c.place != ("design", "rounding")]
    factors: list[Factor] = []
    for change in changes:
        whole = change.place[0] == "endpoints" and not same_endpoints
        places = (("endpoints",),) if whole else _places(change, changes, old, new)
        factors = merged([*factors, Factor(places)], places)
    if old.study.time_unit != new.study.time_unit:
        # Times in one unit with rates in another would be a design that nobody meant.
        timed = [change.place for change in changes if change.kind == "time" or change.place[-1] in _RATES]
        inside = [p for factor in factors for p in factor.places if any(t[: len(p)] == p for t in timed)]
        factors = merged(factors, inside)
    return factors


def merged(factors: Sequence[Factor], places: Iterable[Place]) -> list[Factor]:
    """The factors, with all that hold any of these places made one."""
    wanted, result, first = set(places), list[Factor](), None
    for factor in factors:
        if wanted.isdisjoint(factor.places):
            result.append(factor)
        elif first is None:
            first = len(result)
            result.append(factor)
        else:
            result[first] |= factor
    return result


def by_table(factors: Sequence[Factor], by_endpoint_key: bool) -> list[Factor]:
    """One factor for each table of a spec. An endpoint's keys, such as its margin, may count as tables."""

    def table(place: Place) -> Place:
        return place[:3] if by_endpoint_key and place[0] == "endpoints" else place[:1]

    places = [place for factor in factors for place in factor.places]
    for start in dict.fromkeys(map(table, places)):
        factors = merged(factors, (place for place in places if table(place) == start))
    return list(factors)


def mixture(old: dict[str, Any], new: dict[str, Any], factors: Iterable[Factor]) -> Spec:
    """The old spec with these factors at their new values. Raises ``InputError`` if that is not valid."""
    data = copy.deepcopy(old)
    for *parents, last in (_key(place) for factor in factors for place in factor.places):
        target: Any = data
        origin: Any = new
        for part in parents:
            if isinstance(part, str) and not (part in target and part in origin):
                # A table that every spec has is left out while it is empty.
                target.setdefault(part, {})
                origin = {part: {}} | origin
            target, origin = target[part], origin[part]
        if last in origin:
            target[last] = origin[last]
        else:
            target.pop(last, None)
    return validate(data)


def _places(change: Change, changes: Sequence[Change], old: Any, new: Any) -> tuple[Place, ...]:
    """What must change with one value: a whole list or new table that it is in, or the rest of its form."""
    for depth, part in enumerate(change.place):
        if isinstance(part, Item):
            old, new = old[part.number - 1], new[part.number - 1]
            continue
        table, old, new = type(old), getattr(old, part), getattr(new, part)
        is_last = depth + 1 == len(change.place)
        if is_last or not (part == "endpoints" or (isinstance(old, Model) and isinstance(new, Model))):
            parent, alternatives = change.place[:depth], {key for form in table.forms for key in form}
            if part not in alternatives:
                return ((*parent, part),)
            siblings = (c.place[: depth + 1] for c in changes if c.place[:depth] == parent and len(c.place) > depth)
            return tuple(dict.fromkeys(place for place in siblings if place[-1] in alternatives))
    raise AssertionError("a place ends in a key")


def _key(place: Place) -> Key:
    return tuple(part.number - 1 if isinstance(part, Item) else part for part in place)
