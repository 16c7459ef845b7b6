"""The assumed curves in a second form, in which a slip is easy to see."""

from ...results.endpoint import CurveReading
from ...spec import Spec
from ...spec.text.spelling import converted
from ...trial.curves import Curve
from ...trial.incidence import incidence_curve
from ...trial.trial import CONTROL, TREATMENT
from ..planning.plan import Endpoint


def readings(spec: Spec, endpoint: Endpoint) -> tuple[CurveReading, ...]:
    """The control curve or each stratum's, then the treatment's over all strata, with full adherence."""
    population = endpoint.family.population
    if population is None:
        return ()
    time, competing = _reading_time(spec), endpoint.exits.beside_curves

    def control(curve: Curve, stratum: str | None, share: float) -> CurveReading:
        risk = 1 - float(incidence_curve(curve, competing[CONTROL]).survival(time))
        return CurveReading("control", stratum, share, curve.quantile(0.5), time, risk, curve.constant_hazard)

    names = [stratum.name for stratum in endpoint.spec.strata] if endpoint.spec.strata else [None]
    adherent, (first, *others) = population.adherent(), population.strata
    median, risk = adherent.median(TREATMENT), 1 - float(adherent.incidences(competing).survival(TREATMENT, time))
    return (
        *(control(each.control, name, each.share) for each, name in zip(population.strata, names, strict=True)),
        CurveReading("treatment", None, 1.0, median, time, risk, None if others else first.treatment.constant_hazard),
    )


def _reading_time(spec: Spec) -> float:
    """A year, unless subjects are followed for less."""
    unit, accrual = spec.study.time_unit, spec.accrual
    assert accrual is not None
    shorter = accrual.max_follow_up or (accrual.follow_up if unit in ("days", "weeks") else None)
    year = converted(1.0, "years", unit)
    return min(year, shorter or year)
