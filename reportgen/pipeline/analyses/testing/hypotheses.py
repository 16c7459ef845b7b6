"""Each hypothesis's levels, and its chance of rejection under the whole strategy."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

from ....errors import refusal
from ....methods import conditions
from ....methods.strategy.rejection import Contender, Course, Rejection, rejections
from ....numeric import normal_cdf, upper_quantile
from ....results.endpoint import EndpointResult
from ....results.strategy import HypothesisResult, Level, RejectionSteps
from ...planning.plan import Endpoint
from ...planning.strategy import Claim
from ...solving.design import Design
from ...solving.event_count import cut_short, shortfalls
from ...solving.power import Prospect, Size
from .boundaries import Looks, estimates_at

_NOT_RUN = conditions.Stage(1.0, (-math.inf, math.inf), (0.0, 0.0), (0.0, 0.0))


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
                self.claim.key,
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

    def _chances(self, test: Prospect, own: Prospect, subjects: float) -> tuple[float, ...]:
        """Of rejection at each look, alone. ``own`` is the endpoint's own test in the same trial."""
        if self.claim.beside is not None:
            stages = own.stages(subjects), test.stages(subjects)
            return conditions.chances_beside(*stages, own.endpoint.correlation_of_sets)
        return test.crossings(subjects).efficacy if test.monitoring else (test.power(subjects),)

    @cached_property
    def _powers(self) -> dict[float, tuple[float, ...]]:
        """Alone, at the endpoint's effect: by share, the chance of rejection up to each look."""
        (own, size), stated, powers = self._planned, self.result.stated_power or 0.0, {}
        for share, test in self._prospects.items():
            *earlier, last = accumulate(self._chances(test, own, size.subjects))
            # The stated power may be a simulated one.
            last = stated if test is own else min(last, 1.0 if self.claim.beside is None else stated)
            powers[share] = (*(min(power, last) for power in earlier), last)
        return powers

    @property
    def power(self) -> float | None:
        if self.endpoint.population is None:
            return None
        if self.claim.effect is None:
            return self._powers[self.initial][-1]
        truth = self.endpoint.with_effect(self.claim.effect, self.claim.key)
        size = self.design.final_for(truth)
        return self._at(self.initial, self.design.prospect(truth, size), size).power(size.subjects)

    @cached_property
    def contender(self) -> Contender | None:
        if self.endpoint.population is None:
            return None
        design, index, (own, size) = self.design, self.claim.endpoint, self._planned
        short = shortfalls(design, self.endpoint)
        in_time = max(1 - sum(each.chance for each in short), 0.0)
        stages = {share: test.stages(size.subjects) for share, test in self._prospects.items()}
        courses = [Course(in_time, tuple(stage.information for stage in stages[self.initial]), stages)]
        chance = in_time * self._powers[self.initial][-1]
        for each in short:
            tests = {share: cut for share, test in self._prospects.items() if (cut := cut_short(design, test, each))}
            if (first := cut_short(design, own, each)) is None or len(tests) < len(stages):
                courses.append(Course(each.chance, (1.0,), dict.fromkeys(stages, (_NOT_RUN,))))
                continue
            held = {share: cut.prospect.stages(cut.subjects) for share, cut in tests.items()}
            courses.append(Course(each.chance, first.fractions, held))
            chance += each.chance * sum(self._chances(tests[self.initial].prospect, first.prospect, first.subjects))
        if short and self._prospects[self.initial] is own and self.result.power_by_latest is not None:
            chance = self.result.power_by_latest
        kept, trigger = self._prospects[self.initial].endpoint.kept, design.timetable.final_trigger(index).endpoint
        return Contender(index, courses, self.initial, min(chance, 1.0), kept, self.claim.beside, trigger)

    def steps(self, rejection: Rejection) -> RejectionSteps:
        test, subjects = self._prospects[self.initial], self._planned[1].subjects
        if test.monitoring:
            information, looks = test.schedule.information, test.looks(subjects)
        else:
            limits = test.endpoint.hypothesis.limits(test.approximation.standard_error(subjects))
            subjects *= test.endpoint.calibration
            information, looks = (1.0,), [tuple(test.approximation.statistic(subjects, each) for each in limits)]
        means = tuple(tuple(normal.mean for normal in look) for look in looks)
        deviations = tuple(tuple(normal.deviation for normal in look) for look in looks)
        return RejectionSteps(information, means, rejection.alone, rejection.gained, rejection.lost, deviations)

    def level(self, share: float) -> Level:
        """With the looks as they now stand."""
        alpha = share * self.design.plan.alpha
        if self.endpoint.population is None:
            return Level(alpha, (upper_quantile(alpha),), (alpha,), ((),), None, ())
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
            self._powers[share][-1],
            self.looks.interim.without_omitted(self._powers[share]) if self.looks else self._powers[share],
        )


def _parts(design: Design, endpoints: Sequence[EndpointResult], looks: Mapping[int, Looks]) -> list[_Hypothesis]:
    return [
        _Hypothesis(design, number, endpoints[claim.endpoint], looks.get(claim.endpoint))
        for number, claim in enumerate(design.plan.strategy.claims)
    ]


def hypotheses(
    design: Design, endpoints: Sequence[EndpointResult], looks: Mapping[int, Looks], joint_power: float
) -> tuple[HypothesisResult, ...]:
    """``joint_power`` is that of co-primary endpoints, if there are any."""
    strategy, given = design.plan.strategy, design.plan.spec.design
    graph, names = strategy.graph, [claim.name for claim in strategy.claims]
    parts = _parts(design, endpoints, looks)
    contenders = [part.contender for part in parts]
    found = rejections(graph, contenders, given.correlation)
    if graph.together and all(
        len(each.courses) == 1 for n, each in enumerate(contenders) if each and n in graph.together
    ):
        # The joint power is then the same chance, and more exact.
        found = [
            each and each.settled_at(joint_power if number in graph.together else min(each.chance, joint_power))
            for number, each in enumerate(found)
        ]
    results = []
    for number, (part, node, rejection) in enumerate(zip(parts, graph.nodes, found, strict=True)):
        result = HypothesisResult(
            name=names[number],
            endpoint=part.result.name,
            objective="superiority" if part.claim.is_harder else part.result.objective,
            alpha=0.0 if node.waits_for else node.share * design.plan.alpha,
            first_alpha=node.share * design.plan.alpha,
            passes_to={names[target]: share for target, share in node.passes},
            needs=tuple(names[other] for other in graph.prerequisites(number)),
            tested_with=None if part.claim.beside is None else names[part.claim.beside],
            power=part.power,
            chance_rejected=rejection.chance if rejection else None,
            steps=part.steps(rejection) if rejection else None,
            levels=tuple(map(part.level, part.shares)),
        )
        results.append(result)
    return tuple(results)


def with_levels(
    design: Design, tested: Sequence[HypothesisResult], endpoints: Sequence[EndpointResult], looks: Mapping[int, Looks]
) -> tuple[HypothesisResult, ...]:
    """With the bounds at each level found again, for these looks."""
    parts = _parts(design, endpoints, looks)
    return tuple(
        replace(each, levels=tuple(map(part.level, part.shares))) for each, part in zip(tested, parts, strict=True)
    )


def with_superiority_power(endpoint: EndpointResult, tested: Sequence[HypothesisResult]) -> EndpointResult:
    """An endpoint also gives the power of a hypothesis that is tested with its own."""
    powers = (each.power for each in tested if each.endpoint == endpoint.name and each.tested_with)
    return replace(endpoint, superiority_power=next(powers, None))
