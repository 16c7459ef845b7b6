"""Refuses interim analyses whose spacing or bounds turn out unsound once the size is known."""

import math
from collections.abc import Sequence

import numpy as np

from ...errors import refusal
from .power import CLOSEST_LOOKS, Prospect, Size


def require_spacing(prospect: Prospect, size: Size) -> None:
    """The spec's rules have checked analyses that are given as shares. Others depend on the size."""
    interim = prospect.endpoint.interim
    assert interim is not None
    if interim.spec.information:
        return
    final = size.events_of(prospect.endpoint)
    shares = [count / final for count in interim.spec.events] if interim.spec.events else prospect.information
    if np.diff([0, *shares, 1]).min() >= CLOSEST_LOOKS - 1e-9:
        return
    if shares[-1] > 1 - CLOSEST_LOOKS:
        amount = f"{shares[-1]:.1%}" if shares[-1] < 1 else "no less than 100%"
        problem = (
            f"The last interim analysis would have {amount} of the information of the final one, which has "
            f"{final:,.0f} events."
        )
        raise refusal(interim.timing_key, problem, "Hold it earlier, or leave it out: the final analysis is implied.")
    listed = ", ".join(f"{share:.1%}" for share in shares)
    problem = f"The interim analyses would have {listed} of the information, and each must add at least 1%."
    raise refusal(interim.timing_key, problem, "Space them further apart.")


def require_both_bounds(prospect: Prospect, size: Size) -> None:
    """A bound that is given outright may leave no room for the others."""
    interim, bounds = prospect.endpoint.interim, prospect.bounds(size.subjects)
    assert interim is not None
    if math.isinf(bounds.efficacy[-1]):
        raise refusal(
            (*interim.key, "efficacy"),
            f"The interim analyses would spend the endpoint's whole one-sided level, {interim.level:g}.",
            "Give a higher z, or a spending function.",
        )
    if interim.spec.futility is None or interim.spec.futility.family:
        return
    met = [look for look, z in enumerate(bounds.futility[:-1]) if z >= bounds.efficacy[look]]
    if met or bounds.efficacy[-1] < bounds.futility[-2]:
        raise refusal(
            (*interim.key, "futility"),
            f"At analysis {met[0] + 1 if met else len(bounds.futility) - 1} the futility boundary would stop results "
            "that are good enough to reject the null hypothesis.",
            "Give a less demanding futility boundary. A larger z is more favourable to the treatment.",
        )


def require_range(prospect: Prospect, size: Size, floors: Sequence[float]) -> None:
    """For equivalence, a futility bound leaves a range of estimates that is centred between the limits."""
    interim, limits = prospect.endpoint.interim, prospect.endpoint.hypothesis.limits(0.0)
    if len(limits) == 1 or interim is None or (given := interim.spec.futility) is None:
        return
    key, middle = (*interim.key, "futility"), (limits[0].value + limits[1].value) / 2
    estimates = (look.estimate for look in prospect.interim_approximations)
    if given.under == "design" and any(abs(each - middle) > 1e-3 * abs(limits[0].value - middle) for each in estimates):
        raise refusal(
            (*key, "under"),
            "For equivalence, conditional power under the assumed effect is implemented only for an effect that is "
            "midway between the limits.",
            'Use under = "observed", or give the boundary as hazard_ratio or z.',
        )
    for number, (floor, look) in enumerate(zip(floors, prospect.looks(size.subjects), strict=False), 1):
        if not given.family and floor >= (look[0].mean + look[1].mean) / 2 - 1e-9:
            problem = f"At analysis {number} the futility boundary would stop the trial whatever the estimate."
            raise refusal(key, problem, "Give a less demanding boundary, or hold the analysis later.")
