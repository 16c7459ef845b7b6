"""Each hypothesis's levels, its chance of rejection under the whole strategy, and the decision on observed results."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ....errors import refusal
from ....methods import sequential
from ....methods.strategy.rejection import Contender, chances_rejected
from ....methods.strategy.stagewise import repeated_p_value
from ....numeric import normal_cdf, upper_quantile
from ....results.endpoint import EndpointResult
from ....results.strategy import HypothesisResult, Level
from ...planning.plan import Endpoint
from ...planning.strategy import Claim
from ...solving.design import Design
from ...solving.power import Prospect, Size
from .boundaries import Looks, estimates_at


@dataclass(frozen=True)
class _Hypothesis:
    design: Design
    number: int
    result: EndpointResult
    looks: Looks | None

    @property
    def claim(self) -> Claim:
        return self.design.plan.strategy.claims[self.number]

    @property
    def endpoint(self) -> Endpoint:
        return self.design.plan.endpoints[self.claim.endpoint]

    @cached_property
    def shares(self) -> list[float]:
        """Those that it can hold. The one that it starts with is as the spec gives it, and not rounded."""
        initial, held = self.initial, self.design.plan.strategy.graph.levels[self.number]
        if not held:
            raise refusal(
                ("hypotheses", self.number) if self.design.plan.spec.hypotheses else self.endpoint.key,
                "The most alpha that this hypothesis can hold is too little to test it with.",
                "Give it a larger `alpha_share`, or pass it more.",
            )
        return [initial if math.isclose(share, initial, rel_tol=1e-8) else share for share in held]

    @property
    def initial(self) -> float:
        return self.design.plan.strategy.initial_share(self.number)

    def _at(self, share: float, own: Prospect, size: Size) -> Prospect:
        """From the prospect of the endpoint's own test at its own level."""
        alpha = share * self.design.plan.alpha
        if self.claim.is_harder:
            return own.harder(size.subjects, alpha)
        return own if alpha == own.endpoint.hypothesis.alpha else own.at_level(alpha)

    @cached_property
    def _planned(self) -> tuple[Prospect, Size]:
        size = self.design.final_for(self.endpoint)
        return self.design.prospect(self.endpoint, size), size

    @cached_property
    def _prospects(self) -> dict[float, Prospect]:
        return {share: self._at(share, *self._planned) for share in (*self.shares, self.initial)}

    @cached_property
    def _powers(self) -> dict[float, float]:
        """Alone, by share, at the endpoint's effect."""
        own, size = self._planned
        return {
            share: (self.result.stated_power or 0.0) if prospect is own else prospect.power(size.subjects)
            for share, prospect in self._prospects.items()
        }

    @property
    def power(self) -> float | None:
        if self.endpoint.population is None:
            return None
        if self.claim.effect is None:
            return self._powers[self.initial]
        truth = self.endpoint.with_effect(self.claim.effect, ("hypotheses", self.number))
        size = self.design.final_for(truth)
        return self._at(self.initial, self.design.prospect(truth, size), size).power(size.subjects)

    @property
    def contender(self) -> Contender | None:
        if self.endpoint.population is None:
            return None
        beside, subjects = self.claim.beside, self._planned[1].subjects
        chance = self._powers[self.initial] if beside is None else self.result.superiority_power or 0.0
        stages = {share: prospect.stages(subjects) for share, prospect in self._prospects.items()}
        kept = self._prospects[self.initial].endpoint.kept
        return Contender(self.claim.endpoint, stages, self.initial, chance, kept, beside)

    def level(self, share: float) -> Level:
        """With the looks as they now stand."""
        alpha = share * self.design.plan.alpha
        if self.endpoint.population is None:
            return Level(alpha, (upper_quantile(alpha),), (alpha,), ((),), None)
        own, size = self.looks.assumed if self.looks else self._planned
        prospect = self._at(share, own, size)
        test = prospect.endpoint
        approximations = prospect.interim_approximations if self.looks else [prospect.approximation]
        error = prospect.approximation.standard_error(size.subjects)
        bounds = prospect.bounds(size.subjects).efficacy if self.looks else (test.method.critical_z(error),)
        if self.looks and prospect.schedule.binding and share > self.initial and min(bounds) <= 0:
            raise refusal(
                (*self.looks.interim.key, "binding"),
                f'Hypothesis "{self.claim.name}" can come to hold the one-sided level {alpha:g}. The futility boundary '
                "stops so many trials that it would then be rejected on an estimate no better than its null value.",
                "Let the futility boundary be non-binding, or give a less demanding one.",
            )
        limits, cap = test.hypothesis.limits(error), test.hypothesis.limit_on_estimate
        return Level(
            alpha,
            tuple(z if math.isfinite(z) else None for z in bounds),
            tuple(normal_cdf(-z) if math.isfinite(z) else None for z in bounds) if self.looks else (alpha,),
            tuple(
                estimates_at(test, look, size.subjects, z, limits, cap)
                for look, z in zip(approximations, bounds, strict=True)
            ),
            self._powers[share],
        )

    @cached_property
    def p_value(self) -> float | None:
        """From the first results of the full set, and any that must go with them. None while either is missing."""
        results = (each for each in (self.result.observed, *self.result.further_observed) if each)
        if (seen := next((each for each in results if each.analysis_set == "full"), None)) is None:
            return None
        if self.claim.is_harder:
            assert seen.p_value_of_no_difference is not None
            values = [seen.p_value_of_no_difference]
        elif self.endpoint.kept < 1 and seen.per_protocol is None:
            return None
        else:
            sets = (seen, seen.per_protocol) if self.endpoint.kept < 1 else (seen,)
            values = [1.0 if each.within_estimate_limit is False else each.p_value for each in sets if each]
        if self.looks is None or max(values) >= 1:
            return max(values)
        (prospect, _), look = self.looks.assumed, self.looks.reached - 1
        floors = self.looks.bounds.futility[:-1]
        return repeated_p_value(
            upper_quantile(max(*values, 1e-300)),
            lambda level: sequential.efficacy_bounds(prospect.schedule, level, floors).efficacy[look],
        )


def hypotheses(
    design: Design, endpoints: Sequence[EndpointResult], looks: Mapping[int, Looks], joint_power: float
) -> tuple[HypothesisResult, ...]:
    """``joint_power`` is that of co-primary endpoints, if there are any."""
    strategy, given = design.plan.strategy, design.plan.spec.design
    graph, names = strategy.graph, [claim.name for claim in strategy.claims]
    parts = [
        _Hypothesis(design, number, endpoints[claim.endpoint], looks.get(claim.endpoint))
        for number, claim in enumerate(strategy.claims)
    ]
    chances = chances_rejected(graph, [part.contender for part in parts], given.correlation)
    adjusted = graph.adjusted([1.0 if part.p_value is None else part.p_value for part in parts])
    results = []
    for number, (part, node, chance) in enumerate(zip(parts, graph.nodes, chances, strict=True)):
        if graph.together and chance is not None:
            chance = joint_power if number in graph.together else min(chance, joint_power)
        result = HypothesisResult(
            name=names[number],
            endpoint=part.result.name,
            objective="superiority" if part.claim.is_harder else part.result.objective,
            alpha=0.0 if node.waits_for else node.share * design.plan.alpha,
            passes_to={names[target]: share for target, share in node.passes},
            needs=tuple(names[other] for other in graph.prerequisites(number)),
            power=part.power,
            chance_rejected=chance,
            levels=tuple(map(part.level, part.shares)),
        )
        if part.p_value is not None:
            value = adjusted[number]
            result = replace(result, p_value=part.p_value, adjusted_p_value=value, rejected=value < given.alpha)
        results.append(result)
    return tuple(results)
