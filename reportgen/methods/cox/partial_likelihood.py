"""The Cox partial likelihood in the limit of a large trial, per randomised subject."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numeric import Array, root
from ...trial.trial import CONTROL, TREATMENT, Trial
from ..base import UnsoundError

_WIDEST_LOG_RATIO = 30.0
_DATE_STEP = 1e-4


def _expected_events(trial: Trial) -> float:
    """One arm's events per subject, had the known control curve held for its time at risk."""
    exposure = trial.exposure
    return exposure.grid.integral(exposure.at_risk[TREATMENT] * exposure.hazard[CONTROL])


@dataclass(frozen=True)
class PartialLikelihood:
    """With a known control curve, it is the full likelihood of the one arm."""

    trial: Trial
    at_events: bool = False
    """Whether the analysis is held at a count of events, and so on a random date."""

    @cached_property
    def _events(self) -> Array:
        """u(t): the density of observed events in both arms."""
        return np.tensordot(self.trial.arm_shares, self.trial.exposure.event_density, 1)

    def _treated_chance(self, log_ratio: float) -> Array:
        """p(t): the chance, under this ratio, that an event at t is in the treatment arm."""
        at_risk, share = self.trial.exposure.at_risk, self.trial.share
        treated = share * math.exp(log_ratio) * at_risk[TREATMENT]
        return treated / np.maximum(treated + (1 - share) * at_risk[CONTROL], 1e-300)

    def score(self, log_ratio: float) -> float:
        """The treatment arm's observed less expected events."""
        exposure = self.trial.exposure
        expected = exposure.grid.integral(self._treated_chance(log_ratio) * self._events)
        return self.trial.share * exposure.event_chances[TREATMENT] - expected

    def information(self, log_ratio: float) -> float:
        """∫ p q u dt (Hsueh et al. 2004, theorem 1)."""
        if self.trial.one_arm:
            return self.trial.event_chance
        chance = self._treated_chance(log_ratio)
        return self.trial.exposure.grid.integral(chance * (1 - chance) * self._events)

    @cached_property
    def log_ratio(self) -> float:
        """What the estimate tends to: the root of the score, which is an average if the ratio changes."""
        trial = self.trial
        if trial.hazard_ratio:
            return math.log(trial.hazard_ratio)
        if trial.one_arm:
            if (expected := _expected_events(trial)) > 0:
                return math.log(trial.event_chance / expected)
        elif self.score(-_WIDEST_LOG_RATIO) > 1e-14 and self.score(_WIDEST_LOG_RATIO) < -1e-14:
            return root(self.score, -_WIDEST_LOG_RATIO, _WIDEST_LOG_RATIO)
        raise UnsoundError(
            "control",
            "The arms do not both have events while both are at risk, so there is no hazard ratio to estimate.",
            "Check the curves and their time unit.",
        )

    def _closing_ratio(self) -> float | None:
        """One arm's hazard ratio among those at risk on the date of the analysis, if events decide that date.

        An event fewer puts the analysis off until there is another, and meanwhile 1 / ratio more are expected.
        """
        end = self.trial.follow_up.end
        if not self.at_events or math.isinf(end):
            return None
        before, after = (self.trial.ending(end * (1 + step)) for step in (-_DATE_STEP, _DATE_STEP))
        events, expected = after.event_chance - before.event_chance, _expected_events(after) - _expected_events(before)
        return events / expected if min(events, expected) > 1e-9 * self.trial.event_chance else None

    def misfit(self) -> float:
        """The estimate's true variance over the model's (Lin and Wei 1989)."""
        trial, exposure = self.trial, self.trial.exposure
        if trial.hazard_ratio:
            return 1.0
        ratio = math.exp(self.log_ratio)
        if trial.one_arm:
            jump = np.full(1, ratio / (self._closing_ratio() or ratio))
            return exposure.residual_variance(TREATMENT, jump, ratio * exposure.hazard[CONTROL]) / trial.event_chance
        chance = self._treated_chance(self.log_ratio)
        weighted = (1 - trial.share) * exposure.at_risk[CONTROL] + trial.share * ratio * exposure.at_risk[TREATMENT]
        baseline = self._events / np.maximum(weighted, 1e-300)
        variance = sum(
            share * exposure.residual_variance(arm, arm - chance, (arm - chance) * ratio**arm * baseline)
            for arm, share in enumerate(trial.arm_shares)
        )
        return variance / self.information(self.log_ratio)
