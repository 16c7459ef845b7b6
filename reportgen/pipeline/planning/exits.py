"""An endpoint's intercurrent and competing events as hazards, and the cause-specific curves behind its incidences."""

import math
from functools import lru_cache

from ...errors import InputError, Key, refusal
from ...numeric import rising_root
from ...spec import Spec
from ...spec.models.assumptions import CompetingSpec, CurveSpec, IntercurrentRateSpec
from ...spec.models.endpoints import EndpointSpec
from ...trial.incidence import cause_specific_curve, competing_incidence, incidence_curve
from ...trial.trial import Exits
from .assumptions import curve_of, rate_of

Controls = tuple[tuple[float, CurveSpec], ...]

_MOST_HAZARD = 30.0


def intercurrent_hazards(rate: IntercurrentRateSpec) -> tuple[float, float]:
    return rate_of(rate.control or rate), rate_of(rate.treatment or rate)


def exits_of(spec: Spec, index: int, subdistribution: bool) -> Exits:
    """With no curve there are none: the events, or their probability, allow for them already."""
    endpoint, key = spec.endpoints[index], ("endpoints", index)
    if not endpoint.has_curve:
        return Exits()
    events = [event for event in spec.intercurrent_events(index) if not endpoint.competes_with(event)]
    censoring = [intercurrent_hazards(event.rate) for event in events if event.censors and event.rate]
    intercurrent = math.fsum(control for control, _ in censoring), math.fsum(treated for _, treated in censoring)
    if (competing := endpoint.competing) is None:
        return Exits(intercurrent)
    if competing.control and competing.treatment:
        return Exits(
            intercurrent, (float(competing.control.hazard), float(competing.treatment.hazard)), subdistribution
        )
    hazard: float | None = float(competing.hazard or 0.0)
    if competing.risk:
        controls = (
            ((1.0, endpoint.control),)
            if endpoint.control
            else tuple((s.share, s.control) for s in endpoint.strata or ())
        )
        hazard = _competing_hazard(competing, controls, subdistribution)
    if hazard is None:
        raise _too_many((*key, "competing", "risk"))
    return Exits(intercurrent, (hazard, hazard), subdistribution)


def with_net_risks(endpoint: EndpointSpec, exits: Exits, key: Key) -> EndpointSpec:
    """The endpoint with each `risk` that is a cumulative incidence turned into that of its cause-specific curve."""
    control, treatment = exits.beside_curves
    if not (control or treatment):
        return endpoint

    def net(curve: CurveSpec | None, competing: float, *place: str | int) -> CurveSpec | None:
        if curve is not None and (curve := _net(curve, competing)) is None:
            raise _too_many((*key, *place, "risk"))
        return curve

    strata = tuple(
        stratum.model_copy(update={"control": net(stratum.control, control, "strata", number, "control")})
        for number, stratum in enumerate(endpoint.strata or ())
    )
    curves = {
        "control": net(endpoint.control, control, "control"),
        "treatment": net(endpoint.treatment, treatment, "treatment"),
    }
    return endpoint.model_copy(update={**curves, "strata": strata or None})


def _too_many(key: Key) -> InputError:
    return refusal(
        key,
        "No hazards give this cumulative incidence: with that of the other event, it would come to everyone or more.",
        "Check the two events' figures. Beside a competing event, `risk` is a share of all subjects.",
    )


@lru_cache(maxsize=256)
def _net(curve: CurveSpec, competing: float) -> CurveSpec | None:
    if curve.risk is None or not competing:
        return curve
    risk, time = curve.risk, curve.at or 0.0

    def with_hazard(total: float) -> CurveSpec:
        return curve.model_copy(update={"risk": -(1 - curve.cure) * math.expm1(-total)})

    def excess(total: float) -> float:
        return 1 - float(incidence_curve(curve_of(with_hazard(total)), competing).survival(time)) - risk

    found = rising_root(excess, risk, risk / 2, _MOST_HAZARD, factor=2.0)
    return None if found is None else with_hazard(found)


@lru_cache(maxsize=256)
def _competing_hazard(competing: CompetingSpec, controls: Controls, subdistribution: bool) -> float | None:
    """The hazard that gives the competing event its incidence on control, over all strata."""
    risk, time = competing.risk or 0.0, competing.at or 0.0
    (_, first), *others = controls
    plain = first.distribution == "exponential" and not (others or first.cure or subdistribution)
    if plain and first.risk and first.at == time:
        either = first.risk + risk
        return -math.log1p(-either) / time * risk / either if either < 1 - 1e-9 else None

    def incidence(spec: CurveSpec, hazard: float) -> float:
        if subdistribution:
            own = curve_of(spec)
            return competing_incidence(cause_specific_curve(own, hazard), own, hazard, time)
        if (net := _net(spec, hazard)) is None:
            return 1.0
        curve = curve_of(net)
        return competing_incidence(curve, incidence_curve(curve, hazard), hazard, time)

    def excess(hazard: float) -> float:
        return sum(share * incidence(spec, hazard) for share, spec in controls) - risk

    found = rising_root(excess, risk / time, risk / time / 2, _MOST_HAZARD / time, factor=2.0)
    return found if found is not None and abs(excess(found)) < 1e-8 else None
