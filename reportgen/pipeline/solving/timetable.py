"""When each endpoint is analysed, in a trial whose subjects and lead endpoint are settled."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import InputError, refusal
from ...methods.sequential import kept_apart
from ...numeric import rising_root, round_down, round_up
from ..planning.plan import Endpoint, Plan
from .power import CLOSEST_LOOKS, Monitoring, Prospect, Size


class Trigger(NamedTuple):
    """What brings an analysis about: a count of one endpoint's events, or else its date."""

    time: float
    """When it is expected."""
    endpoint: int | None = None
    events: int | None = None


class OwnEvents(NamedTuple):
    required: int
    exact: Size | None = None
    """The trial when it has exactly the endpoint's own power, if that was given."""


@dataclass(frozen=True)
class Timetable:
    """Endpoints are given by index, and are as assumed."""

    plan: Plan
    final: Size
    """At the lead endpoint's final analysis."""
    shared: Size
    """For the endpoints that are analysed with it."""
    events: int | None = None
    """Those that trigger it. While a size is sought, the expected ones stand for them."""
    _own: dict[int, OwnEvents] = field(default_factory=dict, compare=False)
    _sizes: dict[int, Size] = field(default_factory=dict, compare=False)

    def required(self, index: int) -> int | None:
        """The events that trigger an endpoint's final analysis, if its own do."""
        if index == self.plan.lead.index:
            return self.events
        return own.required if (own := self.own_events(index)) else None

    def size(self, index: int) -> Size:
        """The trial at an endpoint's final analysis."""
        if index == self.plan.lead.index:
            return self.final
        if (own := self.own_events(index)) is None:
            return self.shared
        if index not in self._sizes:
            self._sizes[index] = self.shared.at_events(self.plan.endpoints[index], own.required)
        return self._sizes[index]

    def final_events(self, index: int) -> float:
        """Required, or else expected."""
        return self.required(index) or self.size(index).events_of(self.plan.endpoints[index])

    @property
    def _among(self) -> str:
        subjects = f"{self.shared.subjects:,.0f} subjects"
        return f"the {subjects} of a comparison" if self.plan.allocation.treatments > 1 else subjects

    def own_events(self, index: int) -> OwnEvents | None:
        endpoint = self.plan.endpoints[index]
        if endpoint.spec.has_own_events and index not in self._own:
            given = endpoint.spec.events
            own = OwnEvents(given) if given else self._for_own_power(endpoint)
            most = self.shared.ending(math.inf).events_of(endpoint)
            if own.required >= most * (1 - 1e-9):
                raise refusal(
                    (*endpoint.key, "events" if given else "power"),
                    f"However long they are followed, {self._among} are expected to have no "
                    f"more than {round_down(most):,} events of this endpoint, and it needs {own.required:,}.",
                    "Ask for less, or enrol more subjects: give them in [design], and leave out follow_up.",
                )
            self._own[index] = own
        return self._own.get(index)

    def _for_own_power(self, endpoint: Endpoint) -> OwnEvents:
        target, shared = endpoint.spec.power or 0.0, self.shared

        def power_at(size: Size) -> float:
            monitoring = self._monitoring(endpoint, size, size.events_of(endpoint), 1 - target)
            return Prospect(endpoint, endpoint.trial(size.follow_up, size.share), monitoring).power(size.subjects)

        def surplus(end: float) -> float:
            try:
                return power_at(shared.ending(end)) - target
            except InputError:
                return -1.0

        scale = shared.follow_up.end if math.isfinite(shared.follow_up.end) else shared.follow_up.entry.duration or 1.0
        end = rising_root(surplus, scale, scale * 1e-6, scale * 1e4, factor=1.5)
        if end is None:
            raise refusal(
                (*endpoint.key, "power"),
                f"No number of events among {self._among} gives this endpoint that power. With "
                f"unlimited follow-up it has {math.floor(1000 * power_at(shared.ending(math.inf))) / 10:g}%.",
                "Ask for less, check its effect, or give more subjects in [design] and leave out follow_up.",
            )
        exact = shared.ending(end)
        return OwnEvents(max(round_up(exact.events_of(endpoint)), 1), exact)

    def monitoring(self, index: int, beta: float | None = None, planned: float | None = None) -> Monitoring | None:
        """The rule for an endpoint's bounds, with no futility bound held. ``planned`` stands for its final events."""
        endpoint = self.plan.endpoints[index]
        if endpoint.interim is None:
            return None
        return self._monitoring(endpoint, self.size(index), planned or self.final_events(index), beta)

    def _monitoring(self, endpoint: Endpoint, size: Size, events: float, beta: float | None) -> Monitoring | None:
        if (interim := endpoint.interim) is None:
            return None
        if not interim.spec.is_dated:
            shares = interim.spec.information or kept_apart([count / events for count in interim.spec.events or ()])
            return Monitoring(interim.schedule(shares), beta)
        dates = tuple(trigger.time for trigger in self._dated(endpoint, size, events))
        # Each prospect finds the information at these dates for itself.
        evenly = [number / (len(dates) + 1) for number in range(1, len(dates) + 1)]
        return Monitoring(interim.schedule(evenly), beta, dates=dates)

    def _dated(self, endpoint: Endpoint, size: Size, events: float) -> list[Trigger]:
        """The interim analyses of an endpoint whose own events do not set them."""
        interim = endpoint.interim
        assert interim is not None
        if interim.spec.times:
            return [Trigger(time) for time in interim.spec.times]
        other = next(each for each in self.plan.endpoints if each.spec.name == interim.spec.at_analyses_of)
        own = None if endpoint.spec.has_own_events else self.final_trigger(endpoint.index)
        # One with all but the last 1% of the events is no analysis apart from the final one.
        earlier = [
            trigger
            for trigger in self.triggers(other.index)
            if trigger != own and size.ending(trigger.time).events_of(endpoint) <= (1 - CLOSEST_LOOKS) * events
        ]
        if not earlier:
            remedy = "Give this endpoint more events of its own, or that one interim analyses; or remove interim."
            if endpoint.index == self.plan.lead.index:
                remedy = "Give that endpoint fewer events, or interim analyses; or give information here."
            raise refusal(
                interim.timing_key,
                f'No analysis of "{other.spec.name}" comes before the final analysis of this endpoint.',
                remedy,
            )
        return earlier

    def final_trigger(self, index: int) -> Trigger:
        if not self.plan.endpoints[index].spec.has_own_events:
            index = self.plan.lead.index
        events, time = self.required(index), self.size(index).follow_up.end
        return Trigger(time, index, events) if events else Trigger(time)

    def triggers(self, index: int) -> list[Trigger]:
        """Each analysis of an endpoint, the final one last."""
        endpoint, final = self.plan.endpoints[index], self.final_trigger(index)
        if endpoint.interim is None:
            return [final]
        size, events, given = self.size(index), self.final_events(index), endpoint.interim.spec
        if given.is_dated:
            return [*self._dated(endpoint, size, events), final]
        shares = given.information or [count / events for count in given.events or ()]
        counts = given.events or [round_up(share * events) for share in shares]
        trial = endpoint.trial(size.follow_up, size.share)
        times = (trial.time_of(trial.event_chance * share) or math.inf for share in shares)
        return [*(Trigger(time, index, count) for time, count in zip(times, counts, strict=True)), final]
