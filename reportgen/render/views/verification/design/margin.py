"""An endpoint's margin in R: a fixed one from its own scale, and one that is derived from historical trials."""

import math
from dataclasses import dataclass
from functools import cached_property

from .....spec.models.margins import EstimateSpec, HistoricalSpec, HistoricalTrialSpec, MarginSpec
from ....templating.r_code import Code, code
from ..files import CheckedFile
from ..subject import Subject, Unchecked
from .world import World

_POOLINGS = {"fixed": "FE", "dersimonian-laird": "DL", "reml": "REML"}
_CLOSED_FORMS = ("95-95", "point-estimate", "synthesis")
_RATIOS = ("hazard_ratio", "odds_ratio", "risk_ratio")
_FEWER_EVENTS = ("survival_difference", "rmst_difference")


@dataclass(frozen=True)
class History:
    given: HistoricalSpec
    margin: MarginSpec
    table: CheckedFile | None

    @property
    def trials(self) -> tuple[EstimateSpec, ...]:
        return self.given.trials or (self.given,)

    @property
    def keys(self) -> list[str]:
        """Those of the forms that the trials are in."""
        keys = (key for form in HistoricalTrialSpec.forms for key in form)
        return [key for key in keys if any(getattr(trial, key, None) is not None for trial in self.trials)]

    def _values(self, key: str) -> list[object]:
        return [getattr(trial, key, None) for trial in self.trials]

    def _read(self, table: CheckedFile, key: str) -> Code | None:
        """A column of the file, if it holds this figure alone, and for just the trials that use it."""
        name = "vi" if key == "standard_error" and key not in table.layout.columns else key
        column = table.layout.columns.get(name)
        if column is None or column.filled != sum(value is not None for value in self._values(key)):
            return None
        if key == "favours":
            return table.cells(key) if set(column.values or ()) <= {"control", "placebo", ""} else None
        if not column.is_numeric:
            return None
        return table.numbers(name) if name == key else code("sqrt({})", table.numbers(name))

    @cached_property
    def _from_file(self) -> dict[str, Code] | None:
        if (table := self.table) is None or table.obstacle:
            return None
        read = {key: column for key in self.keys if (column := self._read(table, key))}
        return read if len(read) == len(self.keys) else None

    @property
    def is_read(self) -> bool:
        return self._from_file is not None

    @property
    def columns(self) -> list[tuple[Code, object]]:
        columns: dict[str, object] = {**(self._from_file or {key: self._values(key) for key in self.keys})}
        if "lower" in columns:
            levels = self._values("confidence")
            columns["confidence"] = levels if len(set(levels)) > 1 else levels[0]
        return [(Code(key), value) for key, value in columns.items()]

    @property
    def is_inverted(self) -> bool:
        return self.given.compares != "placebo/control"

    @property
    def is_pooled(self) -> bool:
        return len(self.trials) > 1

    @property
    def pooling(self) -> str:
        return _POOLINGS[self.given.pooling or "fixed"]

    @property
    def has_published_limit(self) -> bool:
        """Whether M1 may not pass the limit of a single published interval."""
        first, level = self.trials[0], self.margin.historical_confidence
        return not self.is_pooled and first.lower is not None and math.isclose(first.confidence, level)


@dataclass(frozen=True)
class Margin:
    subject: Subject
    world: World
    table: CheckedFile | None

    @property
    def given(self) -> MarginSpec:
        return self.subject.given.margin or MarginSpec()

    @cached_property
    def history(self) -> History | None:
        return History(self.given.historical, self.given, self.table) if self.given.historical else None

    @property
    def form(self) -> str | None:
        """The key of the fixed margin, if there is one."""
        return next((key for (key,) in MarginSpec.forms if getattr(self.given, key) is not None), None)

    @property
    def retains(self) -> bool:
        return self.given.retention is not None

    @property
    def method(self) -> str:
        return self.given.method or "95-95"

    @property
    def moves(self) -> bool:
        """Whether the cutoff depends on the trial's standard error."""
        return self.retains and self.method == "synthesis" and not self.given.cutoff_events

    @property
    def time(self) -> float | None:
        """When a gap between the curves or a ratio of risks applies."""
        given, subject = self.given, self.subject
        at_horizon = self.form != "survival_difference" or subject.counterpart.fit in ("height", "risks")
        return given.at or (subject.given.horizon if at_horizon and not given.within else None)

    def _signed(self, value: float, side: int) -> Code:
        """A figure of the spec, moved to the side of more events on treatment (+1) or of fewer."""
        if self.form in _RATIOS:
            return code("{}" if (value > 1) == (side > 0) else "1 / {}", value)
        size = self.subject.hazard(value)
        return size if (value > 0) == (side > 0) else code("-({})" if value < 0 else "-{}", size)

    def _side(self, value: float) -> int:
        """Of a figure that is the limit itself."""
        above = value > (1 if self.form in _RATIOS else 0)
        return 1 if above != (self.form in _FEWER_EVENTS) else -1

    @property
    def limits(self) -> list[Code]:
        """On the spec's scale, signed to rise with the treatment's events. The one on the side of loss is first."""
        given, harm = self.given, self.subject.given.harm
        value = getattr(given, self.form or "")
        if self.form == "hazard":
            return [self.subject.hazard(value)]
        if not self.subject.is_equivalence:
            return [self._signed(value, -harm if self.subject.given.objective == "superiority" else harm)]
        by_side = {} if given.lower is None else {self._side(each): each for each in (value, given.lower)}
        return [self._signed(by_side.get(side, value), side) for side in (harm, -harm)]

    @property
    def needs_curve(self) -> bool:
        return self.is_converted and bool(self.world.controls)

    @property
    def lowest(self) -> Code:
        """The control curve's least height within the period of a largest gap."""
        if self.given.within:
            return code("surviving({})", self.given.within)
        may_level_off = any(curve.cure or curve.distribution == "piecewise" for curve in self.world.controls)
        return Code("surviving(1e12)" if may_level_off else "0")

    @cached_property
    def obstacle(self) -> str | None:
        """Why the script does not have the margin as a hazard ratio, or as an odds ratio for a test of that."""
        subject, world = self.subject, self.world
        if self.retains and self.method not in _CLOSED_FORMS:
            return f'the packages do not have the retention method "{self.method}"'
        if self.on_odds and self.form not in (None, "odds_ratio", "survival_difference"):
            return "this script finds an odds ratio only from a gap between the curves"
        if not self.needs_curve:
            return None
        if world.curve_obstacle:
            return world.curve_obstacle
        if self.form in ("hazard", "hazard_difference"):
            if not world.has_one_hazard or (self.form == "hazard" and subject.is_equivalence):
                return "this script does not convert limits that are given in this way"
        elif world.competes and not self.on_incidence:
            return "this script does not convert a margin on the cumulative incidence"
        elif world.shares and self.time is None:
            return "this script does not find the largest gap between curves that mix strata"
        return None

    @property
    def is_converted(self) -> bool:
        return self.form not in (None, "odds_ratio" if self.on_odds else "hazard_ratio")

    @property
    def on_odds(self) -> bool:
        return self.subject.ours.scale == "odds_ratio"

    @property
    def on_incidence(self) -> bool:
        """Whether it compares cumulative incidences that have a closed form, beside one competing hazard."""
        world = self.world
        closed = world.competes and world.has_one_hazard and len(set(world.competing or ())) < 2
        return closed and self.form in ("survival_difference", "risk_ratio") and self.time is not None

    @cached_property
    def own_limits(self) -> list[Code] | None:
        """For a test on another scale than the hazard ratio: as ``limits``, if the spec gives them on that scale."""
        subject = self.subject
        if subject.sought == "margin":
            return None
        if self.form is None:
            return [Code("0")]
        scale = "survival_difference" if subject.ours.scale == "risk_difference" else subject.ours.scale
        return self.limits if self.form == scale and self.time == subject.given.horizon else None

    @property
    def estimate_limit(self) -> Code | None:
        """As a hazard ratio, if it is given as one."""
        limit, given = self.given.estimate_limit, self.given
        if limit is None or self.is_converted or not self.subject.on_hazard_ratio:
            return None
        as_loss = given.hazard_ratio and given.lower is None and self.subject.given.objective != "superiority"
        inverted = as_loss and ((given.hazard_ratio or 1) > 1) != (self.subject.given.harm > 0)
        return code("1 / {}" if inverted else "{}", limit)

    @property
    def ours(self) -> list[float | None]:
        margin = self.subject.ours.margin
        limits = filter(None, (margin, margin and margin.opposite))
        return [each.odds_ratio if self.on_odds else each.hazard_ratio for each in limits]

    @property
    def labels(self) -> list[str]:
        first = "Margin, as an odds ratio" if self.on_odds else "Margin, as a hazard ratio"
        return [first, "Opposite margin"][: len(self.ours)]

    @property
    def gaps(self) -> list[Unchecked]:
        what = "the margin" if self.retains else "the conversion of the margin"
        gaps = [Unchecked(what, self.obstacle)] if self.obstacle and (self.is_converted or self.retains) else []
        if self.history and self.table and not self.history.is_read:
            reason = "its cells are not one plain figure each, so the script holds the trials as reportgen read them"
            gaps.append(Unchecked(f"the reading of {self.table.name}", reason))
        return gaps
