"""Interim analyses in a spec, and their boundaries."""

from typing import ClassVar, Literal

from .fields import (
    Count,
    Delta,
    Forms,
    Gamma,
    Information,
    Label,
    Model,
    Positive,
    Probability,
    Ratio,
    Rho,
    Share,
    Time,
    ZValue,
)


class EfficacySpec(Model):
    """The boundary at which a null hypothesis is rejected."""

    shorthand = "family"
    forms: ClassVar[Forms] = (("family",), ("cumulative_alpha",))

    family: (
        Literal["obrien-fleming", "pocock", "hwang-shih-decani", "power", "haybittle-peto", "wang-tsiatis"] | None
    ) = None
    """The first four are spending functions, and the first two are Lan and DeMets's. A family that needs no parameter
    may be given as a bare word."""
    gamma: Gamma | None = None
    """The parameter of the Hwang-Shih-DeCani family."""
    rho: Rho | None = None
    """The exponent of Kim and DeMets's power family."""
    delta: Delta | None = None
    """The parameter of the Wang-Tsiatis family: 0 is O'Brien and Fleming's own boundary, and 0.5 Pocock's."""
    z: ZValue | None = None
    """The Haybittle-Peto boundary at each interim analysis: 3 by default. The final boundary holds the level."""
    cumulative_alpha: tuple[Share, ...] | None = None
    """The one-sided alpha spent by each interim analysis at which the boundary applies."""
    looks: tuple[Count, ...] | None = None
    """The interim analyses, counted from 1, at which it applies: all by default. What a skipped one would have spent
    is carried forward."""

    @property
    def interim_z(self) -> float:
        """Of a Haybittle-Peto boundary."""
        return 3.0 if self.z is None else self.z


class FutilitySpec(Model):
    """The boundary at which testing stops for futility."""

    shorthand = "family"
    forms: ClassVar[Forms] = (("family",), ("z",), ("hazard_ratio",), ("conditional_power", "under"))

    family: Literal["obrien-fleming", "pocock", "hwang-shih-decani", "power"] | None = None
    """The function that spends beta. The first two are Lan and DeMets's, and may be given as a bare word."""
    gamma: Gamma | None = None
    """The parameter of the Hwang-Shih-DeCani family."""
    rho: Rho | None = None
    """The exponent of Kim and DeMets's power family."""
    z: tuple[ZValue, ...] | None = None
    """Stop if z against the margin is below this: one number, or one for each analysis at which it applies."""
    hazard_ratio: tuple[Ratio, ...] | None = None
    """Stop if the estimate is worse than this: one number, or one for each such analysis. For equivalence, stop if it
    is nearer than this to either limit."""
    conditional_power: tuple[Probability, ...] | None = None
    """Stop if the chance of crossing the final boundary is below this: one number, or one for each such analysis."""
    under: Literal["design", "observed"] | None = None
    """The effect at which conditional power is calculated: the assumed one, or the estimate so far."""
    looks: tuple[Count, ...] | None = None
    """The interim analyses, counted from 1, at which it applies: all by default."""


class ReachedSpec(Model):
    """The analyses that one of several treatments has had."""

    treatment: Label
    """The treatment, by its label."""
    events_reached: tuple[Count, ...]
    """The events in its arm and the control's, at each look so far."""
    information_reached: tuple[Positive, ...] = ()
    """For `rmst` and `milestone`: the information fraction at each of those looks."""
    final_reached: bool | None = None
    """Whether the last of those looks was the final analysis."""
    stopped: bool = False
    """Whether its testing was stopped at the last of those looks, an interim one."""


class InterimSpec(Model):
    """Interim analyses of one endpoint. The table at the top level is the first primary endpoint's."""

    forms: ClassVar[Forms] = (("information",), ("events",), ("times",), ("at_analyses_of",))

    information: tuple[Information, ...] | None = None
    """The shares of the final events at which to look."""
    events: tuple[Count, ...] | None = None
    """The event counts at which to look."""
    times: tuple[Time, ...] | None = None
    """The times since the first randomisation at which to look. The final analysis is then at the planned end, unless
    the spec sets it by events."""
    at_analyses_of: Label | None = None
    """Another endpoint, by name: look at each of its analyses, the final one included, that comes before this one's."""
    efficacy: EfficacySpec | None = None
    """The efficacy boundary."""
    futility: FutilitySpec | None = None
    """The futility boundary."""
    binding: bool = False
    """Whether testing must stop at a futility boundary."""
    events_reached: tuple[Count, ...] = ()
    """The events actually reached at the looks so far, from which the bounds are recomputed. With several
    treatments, those of every comparison."""
    information_reached: tuple[Positive, ...] = ()
    """With `events_reached`, for `rmst` and `milestone`: the information fraction at each of those looks, which is the
    variance planned for the final analysis over that of the estimate. The bounds are recomputed from these."""
    final_reached: bool | None = None
    """Whether the last count in `events_reached` is that of the final analysis, which then spends all the alpha that is
    left. The planned interim analyses with no count are omitted. It is needed only if there are any."""
    stopped: bool = False
    """Whether testing was stopped at the last look in `events_reached`, an interim one, as for non-binding futility.
    That look keeps its own boundary, the alpha not yet spent is lost, and the adjusted estimates are given."""
    by_treatment: tuple[ReachedSpec, ...] = ()
    """With several treatments: each one's own `events_reached`, and the keys that go with it, in place of those."""

    def as_planned(self) -> "InterimSpec":
        """Without what it says of the analyses that have been held."""
        counts: dict[str, object] = dict.fromkeys(("events_reached", "information_reached", "by_treatment"), ())
        return self.model_copy(update=counts | {"final_reached": None, "stopped": False})

    @property
    def timed_by(self) -> str:
        """The key that places the analyses."""
        return next(name for (name,) in self.forms if getattr(self, name) is not None)

    @property
    def count(self) -> int | None:
        """How many there are, unless that depends on another endpoint's."""
        listed = self.information or self.events or self.times
        return len(listed) if listed else None

    @property
    def is_dated(self) -> bool:
        """Whether something other than the endpoint's own events sets their dates."""
        return self.times is not None or self.at_analyses_of is not None
