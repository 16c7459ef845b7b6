"""The planned test, run on observed results."""

import math
from dataclasses import replace

import numpy as np

from ....errors import Key, refusal
from ....methods.base import Method, ScoreMethod, Verdict
from ....methods.estimators.batch import Batch, Fit
from ....numeric import normal_cdf, upper_quantile
from ....results.observed.analysis import ArmSummary, ObservedResult
from ....spec import SubjectTable
from ....spec.models.endpoints import ObservedSpec
from ....trial.trial import CONTROL, TREATMENT
from ...planning.history import estimate_of
from ...planning.plan import Endpoint
from ...planning.strategy import Strategy
from ..testing.boundaries import Looks
from ..testing.stopping import with_stopping

# A fraction may be given to two decimals.
_INFORMATION_TOLERANCE = 0.006


def observed_result(
    endpoint: Endpoint, number: int, subjects: SubjectTable | None, looks: Looks | None, strategy: Strategy
) -> ObservedResult:
    given, method, scale = endpoint.spec.observed[number], endpoint.method, endpoint.scale
    key: Key = (*endpoint.key, "observed", number)
    batch, fit = _fitted(endpoint, given, subjects, key)

    def run(test: Method) -> Verdict:
        return test.analyse(batch) if batch is not None and isinstance(test, ScoreMethod) else test.judge(fit)

    estimate, error, statistic, p_value = (float(values[0]) for values in (*fit, *run(method)))
    estimated = math.isfinite(estimate) and 0 < error < math.inf
    if not (math.isfinite(statistic) and math.isfinite(p_value) and (estimated or isinstance(method, ScoreMethod))):
        raise refusal(
            (*key, "file"),
            f'The test "{method.name}" has no estimate for these data.',
            _what_to_check(method, subjects),
        )
    counted = subjects if given.analysis_set == "full" else None
    look = (given.look or looks.reached) if looks else None
    level = _nominal_level(looks, look or 0, counted, key) if looks else endpoint.hypothesis.alpha
    if looks and look and given.analysis_set == "full" and not method.information_is_events:
        _require_information(looks, look, error, key)
    within = None if endpoint.hypothesis.estimate_limit is None else bool(method.within_limit(fit)[0])
    success = p_value < level and within is not False
    # An analysis with no efficacy bound has no repeated interval, so it gets the plain one.
    tail = level or endpoint.hypothesis.alpha
    lower, upper = map(scale.shown, method.interval(batch, fit, upper_quantile(tail))) if estimated else (None, None)
    follows = strategy.has_follower(endpoint.index)
    superior, next_statistic, next_p_value = False if follows else None, None, None
    if strategy.has_harder(endpoint.index):
        next_statistic, next_p_value = (float(values[0]) for values in run(endpoint.superiority().method))
        superior = success and next_p_value < level if follows else None
    retention, loss = endpoint.retention if estimated else None, endpoint.hypothesis.loss_sign * estimate
    result = ObservedResult(
        name=given.name,
        estimate=estimate if estimated else None,
        standard_error=error if estimated else None,
        statistic=statistic,
        p_value=max(p_value, 0.0),
        success=success,
        look=look,
        level=level,
        confidence=1 - 2 * tail,
        value=scale.shown(estimate) if estimated else None,
        lower=lower,
        upper=upper,
        superior=superior,
        control=_arm(method, subjects, batch, CONTROL),
        treatment=_arm(method, subjects, batch, TREATMENT),
        cutoff=scale.shown(endpoint.hypothesis.limits(error)[0].value) if retention else None,
        gamma=retention.gamma(error) if retention else None,
        retained=retention.retained(loss, float(retention.effect)) if retention else None,
        retention_lower_bound=retention.share_lower_bound(loss, error) if retention and looks is None else None,
        tipping_discount=retention.tipping_discount(loss, error) if retention and looks is None else None,
        superiority_statistic=next_statistic if math.isfinite(next_statistic or 0.0) else None,
        superiority_p_value=next_p_value if math.isfinite(next_p_value or 0.0) else None,
        p_value_of_no_difference=next_p_value if math.isfinite(next_p_value or 0.0) else 1.0,
        within_estimate_limit=within,
        analysis_set=given.analysis_set,
        censored_values=subjects.censored_values if subjects else {},
    )
    return with_stopping(looks, result) if looks else result


def _fitted(
    endpoint: Endpoint, given: ObservedSpec, subjects: SubjectTable | None, key: Key
) -> tuple[Batch | None, Fit]:
    """The subjects as the test takes them, and its estimate. With no subjects, the estimate is the one given."""
    method = endpoint.method
    if subjects is not None and method.subdistribution and subjects.competing is None:
        raise refusal(
            (*key, "file"),
            f'The test "{method.name}" needs to know who had the competing event.',
            'Add competing_value beside file, with what the event column holds for it. If nobody had one, test = "cox" '
            "estimates the same ratio.",
        )
    if subjects is None:
        if endpoint.scale.name != "hazard_ratio" or isinstance(method, ScoreMethod):
            raise refusal(
                key,
                f'The test "{method.name}" cannot be run from a hazard ratio and its standard error.',
                'Give the subjects\' data as a file, or use test = "cox".',
            )
        return None, Fit(*(np.array([value]) for value in estimate_of(given)))
    batch = Batch.of_subjects(
        subjects.time, subjects.event, subjects.treated, subjects.covariates, subjects.strata, subjects.competing
    )
    return batch, method.fit(batch)


def _what_to_check(method: Method, subjects: SubjectTable | None) -> str:
    """The remedy for data that give this test no result."""
    if method.known_control is not None:
        events = "" if isinstance(method, ScoreMethod) else "there is an event, and that "
        return f"Check that {events}the control curve falls during the subjects' follow-up."
    sentences = [f"Check that {method.needs_of_data}."]
    if subjects is not None and subjects.strata is not None:
        sentences.append("The arms are compared only within a stratum.")
    if subjects is not None and subjects.covariate_names:
        sentences.append(f"Check too that {method.needs_of_covariates}.")
    return " ".join(sentences)


def _table(looks: Looks) -> str:
    return "[interim]" if looks.interim.key == ("interim",) else "this endpoint's interim"


def _nominal_level(looks: Looks, look: int, subjects: SubjectTable | None, key: Key) -> float:
    """The level at the look that the results come from. The final one's would let interim data succeed too easily."""
    if not looks.reached:
        raise refusal(
            key,
            "With interim analyses, the bound for these results depends on which analysis they come from.",
            f"Give the events at each analysis so far, this one last, as events_reached in {_table(looks)}.",
        )
    events, bound = looks.events[look - 1], looks.bounds.efficacy[look - 1]
    if subjects is not None and subjects.event.sum() != events:
        which, remedy = f"analysis {look}", f"Correct look, or events_reached in {_table(looks)}."
        if look == looks.reached:
            which = "the last analysis reached"
            remedy = f"End events_reached in {_table(looks)} with the events in these data"
            remedy += ", or give look if they are an earlier analysis's." if look > 1 else "."
        problem = f"These data hold {subjects.event.sum():,} events, but {which} had {events:,}."
        raise refusal((*key, "file"), problem, remedy)
    return normal_cdf(-bound)


def _require_information(looks: Looks, look: int, error: float, key: Key) -> None:
    """Where the events do not give the information, the bounds rest on fractions that must be those of the data."""
    given = looks.interim.spec.information_reached
    found = (looks.design.standard_error(looks.endpoint) / error) ** 2
    if given and abs(given[look - 1] - found) <= _INFORMATION_TOLERANCE:
        return
    problem = f"These data have {found:.4f} of the information planned for the final analysis, "
    problem += f"but analysis {look} is given {given[look - 1]:g}." if given else "and the boundaries depend on that."
    remedy = f"Give the fraction at each analysis so far as information_reached in {_table(looks)}"
    raise refusal((*key, "file"), problem, f"{remedy}, with {found:.4f} for analysis {look}.")


def _arm(method: Method, subjects: SubjectTable | None, batch: Batch | None, arm: int) -> ArmSummary | None:
    if subjects is None or batch is None or not (members := subjects.treated == arm).any():
        return None
    summary = ArmSummary(int(members.sum()), int(subjects.event[members].sum()), float(subjects.time[members].sum()))
    if subjects.competing is not None:
        summary = replace(summary, competing_events=int(subjects.competing[members].sum()))
    if method.counts_to_horizon and method.horizon:
        events, known = (int(counts[arm, 0].sum()) for counts in batch.outcomes_by(method.horizon))
        summary = replace(summary, events_by_horizon=events, censored_before_horizon=summary.subjects - known)
    return summary
