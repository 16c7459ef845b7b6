"""The Kaplan-Meier curve, and differences between the arms in its area and its height.

With d events among n at risk, a summary whose sensitivity to that step is w has the variance
Σ w² d / (n (n - d)). For the height w is the height (Greenwood's formula); for the area it is the area that
remains. A step to zero adds no variance. Strata are weighted by their share of the subjects.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ...numeric import Array
from .batch import Batch, Fit
from .risk_table import RiskTable


def restricted_mean(batch: Batch, horizon: float) -> Fit:
    """The area under the treatment arm's curve up to the horizon, less the control arm's."""

    def area(table: RiskTable, survival: Array, _: Array) -> tuple[Array, Array]:
        strata = table.strata
        pieces = survival * (strata.following(table.time, horizon) - table.time)
        before_any = np.full(len(strata), float(horizon))
        before_any[strata.sizes > 0] = table.time[strata.firsts]
        return before_any + strata.total(pieces), strata.remaining(pieces)

    return _difference(batch, horizon, area)


def milestone(batch: Batch, horizon: float) -> Fit:
    """The height of the treatment arm's curve at the horizon, less the control arm's."""
    return _difference(batch, horizon, lambda table, _, height: (height, table.strata.spread(height)))


def curve(time: ArrayLike, event: ArrayLike) -> tuple[Array, Array]:
    """One group's curve: (0, 1), its height from each event time on, and its height at the last time."""
    times = np.asarray(time, dtype=float)
    table = Batch.of_subjects(times, event, np.zeros(len(times))).table
    steps, survival = np.append(0.0, table.time), np.append(1.0, _survival(table, 0))
    last = times.max(initial=0.0)
    if last > steps[-1]:
        return np.append(steps, last), np.append(survival, survival[-1])
    return steps, survival


def _survival(table: RiskTable, arm: int) -> Array:
    """The product of 1 - d / n, in a table whose every row has an event in this arm."""
    factors = 1 - table.events[arm] / table.at_risk[arm]
    start = np.zeros(len(factors))
    start[table.strata.firsts] = factors[table.strata.firsts]
    return table.strata.running(start, factors)


def _difference(batch: Batch, horizon: float, summary: Callable[[RiskTable, Array, Array], tuple[Array, Array]]) -> Fit:
    """``summary`` takes an arm's table, curve and last heights to its value by stratum and its w by row."""
    shape = len(batch), len(batch.strata)
    longest = batch.cells.greatest(batch.time, -1.0).reshape(-1, 2)
    within = batch.table.time <= horizon
    values, variances = [], []
    for arm in range(2):
        table = batch.table.keeping(within & (batch.table.events[arm] > 0))
        survival, events, at_risk = _survival(table, arm), table.events[arm], table.at_risk[arm]
        height = np.ones(len(table.strata))
        height[table.strata.sizes > 0] = survival[table.strata.lasts]
        value, sensitivity = summary(table, survival, height)
        defined = (longest[:, arm] >= horizon) | (height == 0)
        values.append(np.where(defined, value, np.nan).reshape(shape))
        terms = sensitivity**2 * events / at_risk / np.maximum(at_risk - events, 1)
        variances.append(table.strata.total(terms).reshape(shape))
    sizes = batch.strata.total(batch.time >= 0)
    weights = sizes / np.maximum(sizes.sum(axis=1, keepdims=True), 1)
    differences = np.where(sizes > 0, values[1] - values[0], 0)
    return Fit.of_variance((weights * differences).sum(axis=1), (weights**2 * sum(variances)).sum(axis=1))
