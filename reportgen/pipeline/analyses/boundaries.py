"""The boundary table of a design with interim analyses."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import refusal
from ...methods.hypothesis import Limit
from ...methods.sequential import Bounds, Crossings, Look
from ...numeric import bounded_exp, normal_cdf
from ...results.interim import Expectation, InterimResult, LookResult
from ..planning.plan import Endpoint
from ..solving.design import Design
from ..solving.power import Monitoring, Prospect, Size
from ..solving.variants import variant
from .formula_steps import sizing


@dataclass(frozen=True)
class Looks:
    """The looks as they now stand: at the events reached so far, then at the planned ones."""

    design: Design

    @cached_property
    def events(self) -> tuple[int, ...]:
        interim, planned = self.design.plan.spec.interim, self.design.look_events
        assert interim is not None
        events = interim.events_reached + planned[len(interim.events_reached) :]
        if np.any(np.diff(events) <= 0) or events[-2] >= planned[-1]:
            raise refusal(
                ("interim", "events_reached"),
                f"The looks are planned at {', '.join(map(str, planned))} events, and one has overtaken a later one.",
                "Remove the overtaken look from information. An analysis at or past the final count is the last.",
            )
        if self.design.arms and events[-1] > max(sum(self.design.arms), planned[-1]):
            raise refusal(
                ("interim", "events_reached"),
                f"There cannot be {events[-1]:,} events among {sum(self.design.arms):,} subjects.",
                "Correct the count, or give the subjects who were enrolled in [design].",
            )
        return events

    @property
    def reached(self) -> int:
        """How many looks have happened."""
        interim = self.design.plan.spec.interim
        return len(interim.events_reached) if interim else 0

    @cached_property
    def _monitoring(self) -> Monitoring:
        design, planned = self.design, self.design.monitoring
        assert planned is not None
        if not self.reached:
            return planned
        shares = tuple(count / design.look_events[-1] for count in self.events)
        # Recomputed bounds spend the same beta as the planned ones.
        moved = Monitoring(replace(planned.schedule, information=shares), self.beta)
        prospect, size = self._prospect(design.plan.lead, moved)
        return replace(moved, held_futility=prospect.bounds(size.subjects).futility[:-1])

    @cached_property
    def beta(self) -> float | None:
        design = self.design
        planned = design.monitoring
        if planned is None or planned.schedule.futility is None:
            return None
        return planned.beta or 1 - design.rejection_rate(design.plan.lead.unconditional())

    def _size(self, endpoint: Endpoint) -> Size:
        return replace(self.design, events=self.events[-1]).final_for(endpoint)

    def _prospect(self, endpoint: Endpoint, monitoring: Monitoring) -> tuple[Prospect, Size]:
        size = self._size(endpoint)
        return Prospect(endpoint, endpoint.trial(size.follow_up, size.share), monitoring), size

    @cached_property
    def _assumed(self) -> tuple[Prospect, Size]:
        return self._prospect(self.design.plan.lead, self._monitoring)

    @cached_property
    def _on_margin(self) -> tuple[Prospect, Size]:
        lead = self.design.plan.lead
        return self._prospect(lead.adherent().at_limit(self._limits[0]), self._monitoring)

    @cached_property
    def _limits(self) -> tuple[Limit, ...]:
        return self.design.plan.lead.hypothesis.limits(0.0)

    @cached_property
    def bounds(self) -> Bounds:
        prospect, size = self._assumed
        return prospect.bounds(size.subjects)

    def _calendar(self, prospect: Prospect, size: Size) -> list[tuple[float | None, float | None]]:
        """The expected time of each look, and the subjects randomised by then."""
        if self.design.arms is None:
            return [(None, None)] * len(self.events)
        entry = size.follow_up.entry
        ends = [trial.follow_up.end for trial in prospect.interim_trials]
        return [
            (
                end if entry.duration and math.isfinite(end) else None,
                size.subjects * float(entry.share_by(end)),
            )
            for end in ends
        ]

    def _ratios(self, look: int, z: float, limits: tuple[Limit, ...], cap: Limit | None = None) -> list[float | None]:
        """The estimates at a bound against each limit; none if no estimate is inside both. None is past ``cap``."""
        prospect, size = self._assumed
        values = [prospect.interim_approximations[look].critical(size.subjects, limit, z) for limit in limits]
        if cap is not None and cap.side * (values[0] - cap.value) > 0:
            values[0] = cap.value
        if not math.isfinite(z) or (len(values) > 1 and limits[0].side * (values[0] - values[1]) < 0):
            return [None, None]
        return [*map(bounded_exp, values), None]

    def _unrounded_statistics(self) -> list[Look]:
        """The statistics at the size that meets the target exactly, if the futility bounds were found there."""
        design, size = self.design, self.design.exact
        if size is None or self.reached or not (self.beta and design.plan.spec.design.power):
            return [()] * len(self.events)
        return design.prospect(design.plan.lead, size).looks(size.subjects)

    def looks(self) -> tuple[LookResult, ...]:
        lead, schedule = self.design.plan.lead, self._monitoring.schedule
        assumed, null = (prospect.crossings(size.subjects) for prospect, size in (self._assumed, self._on_margin))
        alphas = schedule.spent(schedule.efficacy, lead.hypothesis.alpha)
        betas = schedule.spent(schedule.futility, self.beta) if self.beta else None
        no_difference = (Limit(0.0, self._limits[0].side),)
        prospect, size = self._assumed
        statistics, unrounded = prospect.looks(size.subjects), self._unrounded_statistics()
        rows = []
        for k, (time, subjects) in enumerate(self._calendar(*self._assumed)):
            efficacy = self.bounds.efficacy[k]
            futility = self.bounds.futility[k] if k < len(self.events) - 1 else -math.inf
            efficacy_ratios = self._ratios(k, efficacy, self._limits, lead.hypothesis.limit_on_estimate)
            futility_ratios = self._ratios(k, futility, self._limits)
            rows.append(
                LookResult(
                    information=schedule.information[k],
                    events=self.events[k],
                    reached=k < self.reached,
                    time=time,
                    subjects=subjects,
                    efficacy_z=efficacy if math.isfinite(efficacy) else None,
                    efficacy_p=normal_cdf(-efficacy) if math.isfinite(efficacy) else None,
                    efficacy_hazard_ratio=efficacy_ratios[0],
                    efficacy_opposite_hazard_ratio=efficacy_ratios[1],
                    superiority_hazard_ratio=(
                        self._ratios(k, efficacy, no_difference)[0] if lead.spec.then_superiority else None
                    ),
                    futility_z=futility if math.isfinite(futility) else None,
                    futility_p=normal_cdf(-futility) if math.isfinite(futility) else None,
                    futility_hazard_ratio=futility_ratios[0],
                    futility_opposite_hazard_ratio=futility_ratios[1],
                    alpha_spent=alphas[k],
                    beta_spent=betas[k] if betas else None,
                    efficacy_chance=assumed.efficacy[k],
                    futility_chance=assumed.futility[k],
                    efficacy_chance_on_margin=null.efficacy[k],
                    futility_chance_on_margin=null.futility[k],
                    standard_error=prospect.interim_approximations[k].standard_error(size.subjects),
                    statistic_means=tuple(normal.mean for normal in statistics[k]),
                    statistic_deviations=tuple(normal.deviation for normal in statistics[k]),
                    unrounded_means=tuple(normal.mean for normal in unrounded[k]),
                )
            )
        return tuple(rows)

    def _expectation(self, prospect: Prospect, size: Size) -> Expectation:
        crossings: Crossings = prospect.crossings(size.subjects)
        stops = np.add(crossings.efficacy, crossings.futility)
        stops[-1] = 1 - stops[:-1].sum()
        times, subjects = zip(*self._calendar(prospect, size), strict=True)
        means = [None if None in values else float(stops @ values) for values in (subjects, times)]
        return Expectation(crossings.power, float(stops @ self.events), *means)

    def summary(self) -> InterimResult:
        design = self.design
        fixed = inflation = None
        if design.unrounded_events and len(design.plan.deciding) == 1:
            single, _ = variant(design.plan, {("interim",): None}, design.plan.lead.index, ())
            if single is not None and (fixed := sizing(single, single.plan.lead)):
                inflation = design.unrounded_events / fixed.events
        expectations = (self._expectation(*case) for case in (self._assumed, self._on_margin))
        return InterimResult(self.beta, fixed, inflation, *expectations)
