"""The series that the figures draw."""

import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from ...margins.retention import PROCEDURES
from ...methods.estimators import kaplan_meier, subdistribution
from ...numeric import Array
from ...results.plots import EndpointPlots, Lines, Plots
from ...spec import Source, SubjectTable
from ...trial.trial import CONTROL, TREATMENT
from ..planning.plan import Endpoint
from ..solving.design import Design
from ..solving.power import Prospect, Size
from ..solving.variants import unless_refused
from .comparisons import comparison_horizon

_POINTS = 41
_MOST_STEPS = 2000
_MOST_TIMES = 9
# Enough for the width of a line, at a twelfth of the cost of a printed figure.
_COARSE_STEPS = 16


def _lines(x: Iterable[float], **series: Callable[[float], float]) -> Lines:
    """A point that has no answer leaves a gap."""
    points = tuple(map(float, x))
    return Lines(
        points,
        {name: tuple(unless_refused(partial(function, at)) for at in points) for name, function in series.items()},
    )


def plots_of(source: Source, design: Design) -> Plots:
    endpoints = tuple(_endpoint(design, endpoint) for endpoint in design.plan.endpoints)
    return with_tables(Plots(_progress(design), endpoints), source)


def with_tables(plots: Plots, source: Source) -> Plots:
    """With the series of this source's tables of subjects."""

    def of_endpoint(index: int, own: EndpointPlots) -> EndpointPlots:
        given = source.spec.endpoints[index]
        tables = [source.subjects.get((index, number)) for number in range(len(given.observed))]
        return replace(
            own,
            at_risk=tuple(_at_risk(table) if table else None for table in tables),
            kaplan_meier=tuple(_kaplan_meier(table) if table and not given.competing else None for table in tables),
            cumulative_incidence=tuple(_incidence(table) if table else None for table in tables),
        )

    return replace(plots, endpoints=tuple(of_endpoint(*each) for each in enumerate(plots.endpoints)))


def _endpoint(design: Design, endpoint: Endpoint) -> EndpointPlots:
    powered = endpoint.population is not None and endpoint.spec.role != "secondary"
    errors, ratio = _error_by_information(design, endpoint)
    by_effect = _power_by_effect(design, endpoint) if powered else None
    plots = EndpointPlots(
        power_by_size=_power_by_size(design, endpoint) if powered else None,
        power_by_effect=by_effect,
        power_by_time=_power_by_time(design, endpoint) if powered else None,
        curves=_curves(design, endpoint) if powered and design.arms else None,
        error_by_information=errors,
        information_ratio=ratio,
        kaplan_meier=(),
    )
    if by_effect is None or endpoint.scale.picks_member:
        return plots
    own = _assumed_ratio(design, endpoint)
    measures = tuple(map(endpoint.measure_at, by_effect.x))
    return replace(plots, effect_measures=measures, assumed_measure=endpoint.measure_at(own) if own else None)


def _assumed_ratio(design: Design, endpoint: Endpoint) -> float | None:
    size = design.final_for(endpoint)
    return endpoint.adherent().trial(size.follow_up, size.share).hazard_ratio


def _power_by_size(design: Design, endpoint: Endpoint) -> Lines:
    """Against events if they trigger the analysis, else against subjects. The durations stay as they are."""
    size = design.final_for(endpoint)
    prospect = design.prospect(endpoint, size)
    prospect = replace(prospect, monitoring=prospect.monitoring and prospect.monitoring.for_any_size())
    by_events = endpoint.method.at_events
    unit = prospect.trial.event_chance if by_events else design.plan.allocation.in_all_arms(1.0, size.share)
    return _lines(size.subjects * unit * np.linspace(0.1, 1.8, 35), power=lambda x: prospect.power(x / unit))


def _power_by_effect(design: Design, endpoint: Endpoint) -> Lines:
    """Against a constant ratio of the test's own kind, from well inside the margin to just past it."""
    size = design.final_for(endpoint)
    prospect = design.prospect(endpoint, size)
    limits = [endpoint.log_ratio(limit.value) for limit in endpoint.hypothesis.limits(design.standard_error(endpoint))]
    events = size.subjects * prospect.trial.event_chance
    error = min(1 / math.sqrt(events * (size.share * (1 - size.share) or 1)), 0.5)
    sign = endpoint.hypothesis.loss_sign * endpoint.scale.event_sign
    own = _assumed_ratio(design, endpoint)
    ends = [
        limits[0] + sign * error / 2,
        limits[1] - sign * error / 2 if limits[1:] else limits[0] - 5 * sign * error,
    ]
    ends += [math.log(own) + side * error / 2 for side in (-1, 1)] if own else []
    truth = endpoint.at_log_ratio
    ratios = np.exp(np.linspace(min(ends), max(ends), _POINTS))
    return _lines(ratios, power=lambda ratio: design.rejection_rate(truth(math.log(ratio))))


def _power_by_time(design: Design, endpoint: Endpoint) -> Lines | None:
    """For a hazard ratio that changes: the power of a single analysis at each calendar time."""
    size = design.final_for(endpoint)
    end = size.follow_up.end
    if comparison_horizon(design, endpoint) is None or math.isinf(end):
        return None
    trial = endpoint.trial(size.follow_up, size.share)
    times = end * np.linspace(0.3, 2, 35)
    return _lines(times, power=lambda time: Prospect(endpoint, trial.ending(time)).power(size.subjects))


def _span(design: Design, endpoint: Endpoint) -> float:
    limit = (design.final_for(endpoint) if endpoint.spec.has_own_events else design.final).follow_up.limit
    return limit if math.isfinite(limit) else 3 * design.typical_time(endpoint)


def _curves(design: Design, endpoint: Endpoint) -> Lines:
    """The shares who have not had the event. Beside a competing one, that is 1 less the cumulative incidence."""
    trial = endpoint.adherent().trial(design.final.follow_up, design.final.share)
    population, times = trial.incidences, np.linspace(0, min(_span(design, endpoint), trial.follow_up.longest), 121)
    series = {
        "control": population.survival(CONTROL, times),
        "treatment": population.survival(TREATMENT, times),
    }
    if endpoint.spec.margin is not None:
        limits = endpoint.hypothesis.limits(design.standard_error(endpoint))
        for name, limit in zip(("margin", "opposite"), limits, strict=False):
            series[name] = endpoint.family.seen(endpoint.log_ratio(limit.value)).survival(TREATMENT, times)
    return Lines(tuple(times.tolist()), {name: tuple(values.tolist()) for name, values in series.items()})


def _progress(design: Design) -> Lines | None:
    size: Size = design.final
    entry, lead = size.follow_up.entry, design.plan.lead
    if design.arms is None or not entry.duration:
        return None
    end = size.follow_up.end if math.isfinite(size.follow_up.end) else entry.duration + _span(design, lead)
    trial = lead.trial(size.follow_up, size.share)
    return _lines(
        np.union1d(np.linspace(0, 1.1 * end, _POINTS), [min(entry.duration, end)]),
        subjects=lambda time: (
            design.plan.allocation.in_all_arms(size.subjects, size.share) * float(entry.share_by(time))
        ),
        events=lambda time: size.subjects * trial.ending(time).event_chance if time else 0.0,
    )


def _error_by_information(design: Design, endpoint: Endpoint) -> tuple[Lines | None, float | None]:
    """Against Rothmann's x: the margin's standard error over the trial's."""
    chosen, error = endpoint.retention, design.standard_error(endpoint)
    if chosen is None or not chosen.variance or not error:
        return None, None
    spread = math.sqrt(chosen.variance)
    settings = asdict(replace(chosen, frozen_at=None))
    procedures = {name: kind(**settings) for name, kind in PROCEDURES.items()}

    def size_of(name: str) -> Callable[[float], float]:
        return lambda ratio: procedures[name].type_one_error(spread / ratio, _COARSE_STEPS)

    ratios = np.geomspace(min(0.1, spread / error / 2), max(4, 2 * spread / error), 17)
    return _lines(ratios, **{name: size_of(name) for name in procedures}), spread / error


def _kaplan_meier(table: SubjectTable) -> dict[str, Lines]:
    arms = {"control": ~table.treated, "treatment": table.treated}
    curves = {name: kaplan_meier.curve(table.time[at], table.event[at]) for name, at in arms.items() if at.any()}
    return {name: _steps(times, survival=survival) for name, (times, survival) in curves.items()}


def _at_risk(table: SubjectTable) -> Lines:
    """Those still followed and free of the event just before each of a few round times."""
    longest = float(table.time.max()) or 1.0
    unit = 10.0 ** math.floor(math.log10(longest / _MOST_TIMES))
    step = next(unit * factor for factor in (1, 2, 5, 10) if longest / (unit * factor) <= _MOST_TIMES)
    times = [float(f"{step * number:.6g}") for number in range(math.floor(longest / step + 1e-9) + 1)]
    arms = {"control": table.time[~table.treated], "treatment": table.time[table.treated]}
    counts = {name: tuple(float((own >= time).sum()) for time in times) for name, own in arms.items() if own.size}
    return Lines(tuple(times), counts)


def _incidence(table: SubjectTable) -> dict[str, Lines] | None:
    if table.competing is None:
        return None
    arms = {name: at for name, at in (("control", ~table.treated), ("treatment", table.treated)) if at.any()}
    curves = {
        name: subdistribution.aalen_johansen(table.time[at], table.event[at], table.competing[at])
        for name, at in arms.items()
    }
    return {name: _steps(times, event=own, competing=other) for name, (times, own, other) in curves.items()}


def _steps(times: Array, **heights: Array) -> Lines:
    kept = np.unique(np.linspace(0, len(times) - 1, _MOST_STEPS).round().astype(int))
    return Lines(tuple(times[kept].tolist()), {name: tuple(values[kept].tolist()) for name, values in heights.items()})
