"""The hazard ratios at an endpoint's critical values, with the variance that its test would estimate at each."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ....methods.approximation import Approximation
from ....methods.cox.thresholds import AsObserved
from ....methods.hypothesis import Limit
from ....numeric import upper_quantile
from ....results.endpoint import EndpointResult, OwnThresholds
from ....results.strategy import HypothesisResult
from ....trial.curves import Exponential
from ....trial.risks import cumulative_hazard
from ....trial.trial import Population, Stratum, Trial
from ...planning.plan import Endpoint
from ...planning.strategy import Claim
from ...solving.design import Design
from .boundaries import Looks, estimates_at

_WORTH_PRINTING = 0.01
Estimates = tuple[float, ...]


class Thresholds:
    """Of one endpoint, with its looks as they now stand."""

    def __init__(self, design: Design, endpoint: Endpoint, looks: Looks | None) -> None:
        size = design.final_for(endpoint)
        prospect, size = looks.assumed if looks else (design.prospect(endpoint, size), size)
        self.endpoint, self.subjects, self.is_monitored = endpoint, size.subjects, looks is not None
        trials = prospect.interim_trials if looks else [prospect.trial]
        approximations = prospect.interim_approximations if looks else [prospect.approximation]
        self.looks: list[tuple[Trial, Approximation]] = list(zip(trials, approximations, strict=True))
        self.risks = endpoint.risks(size.share)

    def at(self, look: int, z: float | None, test: Endpoint, kept: float = 1.0, capped: bool = True) -> Estimates:
        if z is None:
            return ()
        trial, formula = self.looks[look]
        events = trial.event_chance
        if self.risks:
            control, ratio = min(cumulative_hazard(self.risks[0]), 5.0), self.endpoint.assumed_ratio
            stratum = Stratum(1.0, Exponential(control), Exponential(control * ratio))
            trial = replace(trial, population=Population((stratum,)))
        own = AsObserved(
            formula.estimate,
            formula.variance,
            method=test.method,
            trial=trial,
            events_per_subject=events,
            is_monitored=self.is_monitored,
        )
        subjects, hypothesis = kept * self.subjects, test.hypothesis
        limits: tuple[Limit, ...] = hypothesis.limits(formula.standard_error(subjects))
        return estimates_at(test, own, subjects, z, limits, hypothesis.limit_on_estimate if capped else None)

    def both_ways(self, test: Endpoint) -> tuple[Estimates, Estimates]:
        """For a single test at the final analysis: the estimates by the formula, and with the test's own variance."""
        formula, z = self.looks[-1][1], upper_quantile(test.hypothesis.alpha)
        limits = test.hypothesis.limits(formula.standard_error(self.subjects))
        return estimates_at(test, formula, self.subjects, z, limits, None), self.at(-1, z, test, capped=False)

    def of(self, result: EndpointResult) -> OwnThresholds:
        test, looks, rule = self.endpoint, list(enumerate(result.looks)), self.endpoint.interim
        assert result.workings is not None
        efficacy = tuple(self.at(k, look.efficacy_z, test) for k, look in looks)
        is_given = bool(rule and rule.spec.futility and rule.spec.futility.hazard_ratio)
        z = result.looks[-1].efficacy_z if looks else result.workings.critical_z
        return OwnThresholds(
            critical_values=tuple(sorted(efficacy[-1] if looks else self.at(0, z, test))),
            per_protocol=tuple(sorted(self.at(-1, z, test, test.kept))) if test.kept < 1 else (),
            efficacy=efficacy,
            futility=tuple(
                look.futility_estimates if is_given else self.at(k, look.futility_z, test, capped=False)
                for k, look in looks
            ),
            superiority=tuple(
                self.at(k, look.efficacy_z, test.superiority()) if look.superiority_estimate else ()
                for k, look in looks
            ),
        )


def _strictest_tests(design: Design, endpoint: Endpoint) -> Iterator[Endpoint]:
    """Each of the endpoint's hypotheses that can hold several levels, at the lowest."""
    strategy = design.plan.strategy
    for claim, shares in zip(strategy.claims, strategy.graph.levels, strict=True):
        if claim.endpoint == endpoint.index and claim.beside is None and len(shares) > 1:
            yield (endpoint.superiority() if claim.is_harder else endpoint).at_level(shares[0] * design.plan.alpha)


def _differ(result: EndpointResult, own: OwnThresholds, further: Iterable[tuple[Estimates, Estimates]]) -> bool:
    pairs = [(result.critical_values, own.critical_values), *further]
    if result.per_protocol:
        pairs.append((result.per_protocol.critical_values, own.per_protocol))
    for look, efficacy, futility, superiority in zip(
        result.looks, own.efficacy, own.futility, own.superiority, strict=True
    ):
        pairs += [(look.efficacy_estimates, efficacy), (look.futility_estimates, futility)]
        pairs.append(((look.superiority_estimate,) if look.superiority_estimate else (), superiority))
    return any(
        len(first) != len(second)
        or any(abs(math.log(a / b)) > _WORTH_PRINTING for a, b in zip(first, second, strict=True))
        for first, second in pairs
    )


def with_own_thresholds(
    design: Design, results: Sequence[EndpointResult], looks: Mapping[int, Looks]
) -> list[EndpointResult]:
    """A trial has one method for all of its endpoints.

    That is the formula's, unless a threshold would differ by more than 1% or the formulas have unlike standard errors.
    """
    own, bases, differs = dict[int, OwnThresholds](), set[bool](), False
    for endpoint, result in zip(design.plan.endpoints, results, strict=True):
        if endpoint.method.uses_partial_likelihood and result.workings and design.planned.share < 1:
            thresholds = Thresholds(design, endpoint, looks.get(endpoint.index))
            own[endpoint.index] = thresholds.of(result)
            further = map(thresholds.both_ways, _strictest_tests(design, endpoint))
            differs = differs or _differ(result, own[endpoint.index], further)
            bases.add(result.workings.gives_events)
    is_needed = len(bases) > 1 or differs
    return [replace(each, own_thresholds=own.get(index) if is_needed else None) for index, each in enumerate(results)]


def with_own_estimates(
    design: Design, tested: Sequence[HypothesisResult], results: Sequence[EndpointResult], looks: Mapping[int, Looks]
) -> tuple[HypothesisResult, ...]:
    """At each level of every hypothesis whose endpoint has its own thresholds."""
    return tuple(
        _at_levels(design, claim, each, looks.get(claim.endpoint)) if results[claim.endpoint].own_thresholds else each
        for claim, each in zip(design.plan.strategy.claims, tested, strict=True)
    )


def _at_levels(design: Design, claim: Claim, hypothesis: HypothesisResult, looks: Looks | None) -> HypothesisResult:
    endpoint = design.plan.endpoints[claim.endpoint]
    thresholds, levels = Thresholds(design, endpoint, looks), []
    for level in hypothesis.levels:
        test = (endpoint.superiority() if claim.is_harder else endpoint).at_level(level.alpha)
        own = tuple(thresholds.at(look, z, test) for look, z in enumerate(level.efficacy_z))
        levels.append(replace(level, own_estimates=own))
    return replace(hypothesis, levels=tuple(levels))
