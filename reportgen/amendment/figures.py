"""The main figures of a design, read from its results as JSON holds them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..errors import Key, key_text
from ..render.formats import Way
from ..spec import Spec
from ..spec.models.endpoints import EndpointSpec

_TRIAL = (
    "subjects.total",
    "subjects.control",
    "subjects.treatment",
    "timeline.accrual",
    "timeline.follow_up",
    "timeline.final_analysis",
)
_ENDPOINT = (
    "events.required",
    "events.expected",
    "stated_power",
    "superiority_power",
    "assurance.assurance",
    "retention.m1",
    "retention.type_one_error",
    "simulation.power",
    "simulation.type_one_error",
)
_LOOK = ("events", "time", "efficacy_z", "futility_z")
_DECISION = ("adjusted_p_value", "rejected")
_HYPOTHESIS = ("alpha", "chance_rejected", *_DECISION)
_OBSERVED = ("value", "lower", "upper", "p_value", "success")
_BOTH_SETS = (*(f"per_protocol.{name}" for name in _OBSERVED), "demonstrated")


class DamagedError(Exception):
    """Stored results lack something. The message is its path."""


@dataclass(frozen=True)
class FigureKey:
    """What a figure is. ``number`` counts looks or observed results; ``scale`` is that of an estimate."""

    name: str
    number: int | None = None
    scale: str | None = None
    final: bool = False
    """Whether the look is the final analysis."""
    treatment: str = ""
    """Of several, the one whose own analyses it is from."""

    @property
    def repeats_another(self) -> bool:
        """The final analysis has its events and time under other labels, with or without interim analyses."""
        return self.final and not self.treatment and self.name in ("look.events", "look.time")

    @property
    def order(self) -> tuple[str, bool, bool, int]:
        """The design's own figures, then each look with the final one last, then the observed results."""
        return self.treatment, self.name.startswith("observed."), self.final, self.number or 0

    @property
    def is_interim(self) -> bool:
        return self.name.startswith("look.") and not self.final

    def role(self, interims: Sequence[int | None]) -> "FigureKey":
        """What it corresponds to in another design. ``interims`` has this one's number for each analysis of either."""
        if self.is_interim:
            return replace(self, number=interims.index(self.number) + 1 if self.number in interims else self.number)
        return replace(self, number=None) if self.final else self


@dataclass(frozen=True)
class Figure:
    value: float
    way: Way = "nearest"
    """The way to round a limit so that it does not flatter."""
    target: float | None = None
    """Of a power."""


@dataclass(frozen=True)
class Figures:
    trial: Mapping[FigureKey, Figure]
    endpoints: tuple[Mapping[FigureKey, Figure], ...]
    events: float | None
    """The lead endpoint's required events, or else its expected ones."""
    events_expected: bool
    subjects: float | None
    findings: frozenset[tuple[str, str]]
    """The code and the endpoint of each finding that is not waived."""
    analysis_at: str | None
    variants: tuple[str | None, ...]
    """Each endpoint's formula or estimator."""
    information: tuple[tuple[float, ...], ...]
    """For each endpoint, the information fraction at each interim analysis."""
    horizons: tuple[float | None, ...]
    """Those of the supplementary analyses, which results of release 0.1.0 lack."""


def read_figures(results: Mapping[str, Any], spec: Spec) -> Figures:
    """Raises ``DamagedError`` for a value that is absent or of the wrong kind."""
    if len(_get(results, ("endpoints",), list) or ()) != len(spec.endpoints):
        raise DamagedError("endpoints")
    trial = dict(_numbers(results, (), _TRIAL))
    if _get(results, ("timeline",), dict) and FigureKey("timeline.follow_up") not in trial:
        trial[FigureKey("timeline.follow_up")] = Figure(math.inf)
    if _get(results, ("co_primary",), bool):
        trial |= _numbers(results, (), ("power",))
    if "comparisons" in results:
        trial |= _numbers(results, (), ("comparisons.one_sided_alpha",))
    # Release 0.1.0 stored no solution, and a margin that is solved for is among an endpoint's figures.
    if "solution" in results and _get(results, ("solution", "table"), str) == "effect":
        trial |= _numbers(results, (), ("solution.value",))
    required, expected = (_number(results, ("endpoints", spec.lead, "events", key)) for key in ("required", "expected"))
    endpoints = [
        dict([*_endpoint(results, key), *_strategy(results, key, spec)]) for key in _items(results, ("endpoints",))
    ]
    for figures, endpoint in zip(endpoints, spec.endpoints, strict=True):
        is_sized_for = endpoint.role != "secondary" and not endpoint.has_own_events
        for name in ("stated_power", "power_by_latest"):
            _give_target(figures, name, endpoint.power or (spec.design.power if is_sized_for else None))
    _give_target(trial, "power", spec.design.power)
    if _get(results, ("analysis_at",), str) == "time":
        # A design that is analysed on a date waits for no count of events.
        endpoints[spec.lead].pop(FigureKey("events.required"), None)
        required = None
    findings = frozenset(
        (_get(results, (*key, "code"), str) or "", _get(results, (*key, "endpoint"), str) or "")
        for key in _items(results, ("findings",))
        if _get(results, (*key, "waiver"), str) is None
    )
    return Figures(
        trial=trial,
        endpoints=tuple(endpoints),
        events=expected if required is None else required,
        events_expected=required is None,
        subjects=_number(results, ("subjects", "total")),
        findings=findings,
        analysis_at=_get(results, ("analysis_at",), str),
        variants=tuple(_get(results, (*key, "variant"), str) for key in _items(results, ("endpoints",))),
        information=tuple(
            tuple(_number(results, (*look, "information")) or 0.0 for look in _items(results, (*key, "looks"))[:-1])
            for key in _items(results, ("endpoints",))
        ),
        horizons=tuple(
            _number(results, (*key, "sensitivity_horizon"))
            if "sensitivity_horizon" in _get(results, key, dict)
            else None
            for key in _items(results, ("endpoints",))
        ),
    )


def _give_target(figures: dict[FigureKey, Figure], name: str, target: float | None) -> None:
    if (key := FigureKey(name)) in figures:
        figures[key] = replace(figures[key], target=target)


def _endpoint(results: Mapping[str, Any], key: Key) -> Iterator[tuple[FigureKey, Figure]]:
    yield from _numbers(results, key, _ENDPOINT)
    scale = _get(results, (*key, "scale"), str)
    larger_is_worse = _get(results, (*key, "larger_is_worse"), bool)
    printed = (*key, "own_thresholds") if _get(results, key, dict).get("own_thresholds") else key
    for name, keys in (
        ("margin", [(*key, "margin", "value"), (*key, "margin", "opposite", "value")]),
        ("critical", _items(results, (*printed, "critical_values"))),
    ):
        limits = sorted(value for place in keys if (value := _number(results, place)) is not None)
        sides = ("lower", "upper") if len(limits) > 1 else ("upper",) if larger_is_worse else ("lower",)
        for side, limit in zip(sides, limits, strict=False):
            yield FigureKey(f"{name}.{side}", scale=scale), Figure(limit, "down" if side == "upper" else "up")
    yield from _looks(results, key)
    yield from _observed(results, key, scale)


def _looks(results: Mapping[str, Any], key: Key) -> Iterator[tuple[FigureKey, Figure]]:
    looks = _items(results, (*key, "looks"))
    for number, look in enumerate(looks, 1):
        for label, figure in _numbers(results, look, _LOOK):
            yield FigureKey(f"look.{label.name}", number, final=number == len(looks)), figure


def _observed(results: Mapping[str, Any], key: Key, scale: str | None) -> Iterator[tuple[FigureKey, Figure]]:
    for number, observed in enumerate([(*key, "observed"), *_items(results, (*key, "further_observed"))], 1):
        is_reallocated = (_get(results, observed, dict) or {}).get("reallocated") is not None
        reported = (*observed, "reallocated") if is_reallocated else observed
        # Release 0.1.0 stored neither a per-protocol set nor a conclusion, and without the set that is `success`.
        has_sets = (_get(results, observed, dict) or {}).get("per_protocol") is not None
        for label, figure in _numbers(results, reported, _OBSERVED + _BOTH_SETS * has_sets):
            yield FigureKey(f"observed.{label.name}", number, scale), figure


def _strategy(results: Mapping[str, Any], key: Key, spec: Spec) -> Iterator[tuple[FigureKey, Figure]]:
    """Only for the keys that the spec uses, as results of release 0.1.0 have none of these."""
    endpoint = spec.endpoints[int(key[1])]
    if endpoint.has_own_events:
        yield from _numbers(results, key, ("analysis_time",))
    if spec.design.latest:
        yield from _numbers(results, key, ("events.chance_reached", "power_by_latest"))
    if spec.hypotheses:
        yield from _hypotheses(results, (), endpoint, _HYPOTHESIS)
    if spec.arms.comparisons:
        yield from _compared(results, key, spec)


def _hypotheses(
    results: Mapping[str, Any], key: Key, endpoint: EndpointSpec, paths: tuple[str, ...]
) -> Iterator[tuple[FigureKey, Figure]]:
    for place in _items(results, (*key, "hypotheses")):
        if _get(results, (*place, "endpoint"), str) == endpoint.name:
            which = "own" if _get(results, (*place, "objective"), str) == endpoint.objective else "superiority"
            for label, figure in _numbers(results, place, paths):
                yield FigureKey(f"{which}.{label.name}"), figure


def _compared(results: Mapping[str, Any], key: Key, spec: Spec) -> Iterator[tuple[FigureKey, Figure]]:
    """Each treatment's own figures for an endpoint."""
    index, scale = int(key[1]), _get(results, (*key, "scale"), str)
    interim = spec.interim_of(index)
    for place in _items(results, ("comparisons", "observed")):
        own, treatment = (*place, "endpoints", index), _get(results, (*place, "treatment"), str) or ""
        figures = [*_observed(results, own, scale), *_hypotheses(results, place, spec.endpoints[index], _DECISION)]
        figures += _looks(results, own) if interim and interim.by_treatment else ()
        yield from ((replace(label, treatment=treatment), figure) for label, figure in figures)


def _numbers(results: Mapping[str, Any], key: Key, paths: tuple[str, ...]) -> Iterator[tuple[FigureKey, Figure]]:
    for path in paths:
        if (value := _number(results, (*key, *path.split(".")))) is not None:
            yield FigureKey(path), Figure(value)


def _number(results: Mapping[str, Any], key: Key) -> float | None:
    value: float | None = _get(results, key, int, float)
    if value is not None and not abs(value) < 1e305:
        raise DamagedError(key_text(key))
    return value


def _items(results: Mapping[str, Any], key: Key) -> list[Key]:
    return [(*key, index) for index in range(len(_get(results, key, list) or ()))]


def _get(results: Mapping[str, Any], key: Key, *kinds: type) -> Any:
    """None if the value is null, or lies under a null."""
    node: Any = results
    for depth, part in enumerate(key, 1):
        try:
            node = node[part]
        except (LookupError, TypeError):
            raise DamagedError(key_text(key[:depth])) from None
        if node is None:
            return None
    if not isinstance(node, kinds):
        raise DamagedError(key_text(key))
    return node
