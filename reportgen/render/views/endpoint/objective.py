"""What is tested of an endpoint, by which test and at which level."""

import math
from dataclasses import dataclass

from markupsafe import Markup

from ....results.strategy import HypothesisResult
from ... import formats
from ..statistical_tests import TESTS
from ..terms import phrase
from .event import EndpointEvent

_CLAIMS = {"non-inferiority": "non-inferior", "equivalence": "equivalent", "superiority": "superior"}


@dataclass(frozen=True, eq=False)
class EndpointObjective(EndpointEvent):
    @property
    def objective(self) -> str:
        return self.given.objective

    @property
    def claim(self) -> str:
        """ "non-inferior", "equivalent" or "superior"."""
        return _CLAIMS[self.objective]

    @property
    def is_equivalence(self) -> bool:
        return self.objective == "equivalence"

    @property
    def is_superiority(self) -> bool:
        return self.objective == "superiority"

    @property
    def hypothesis(self) -> HypothesisResult | None:
        """For other views: that of its own objective, if it is in the testing strategy."""
        own = self.given.name, self.objective
        return next((each for each in self.trial.results.hypotheses if (each.endpoint, each.objective) == own), None)

    @property
    def tests_superiority_next(self) -> bool:
        """Whether it has a hypothesis that is tested only at the analysis that demonstrates non-inferiority."""
        return any(each.endpoint == self.given.name and each.tested_with for each in self.trial.results.hypotheses)

    @property
    def is_confirmatory(self) -> bool:
        return self.hypothesis is not None

    @property
    def waits_for_others(self) -> bool:
        """Whether it cannot be tested until another null hypothesis is rejected."""
        return self.hypothesis is not None and not self.hypothesis.alpha

    @property
    def level_varies(self) -> bool:
        """Whether the strategy can test it at a level other than ``alpha``."""
        levels = self.hypothesis.levels if self.hypothesis else ()
        return not all(math.isclose(level.alpha, self.result.one_sided_alpha, rel_tol=1e-8) for level in levels)

    @property
    def test_name(self) -> str:
        """It can follow "the"."""
        return self.name_of_test(self.result.test)

    def name_of_test(self, test: str) -> str:
        return (self.trial.is_single_arm and TESTS[test].single_arm_name) or TESTS[test].name

    @property
    def is_single_equivalence_test(self) -> bool:
        """Whether equivalence has one test of both margins, and not two one-sided tests."""
        return self.is_equivalence and TESTS[self.result.test].joins_margins

    @property
    def alpha(self) -> str:
        return self.trial.level(self.result.one_sided_alpha)

    @property
    def exact_alpha(self) -> str:
        """For a derivation. It has more digits only if ``alpha`` is rounded."""
        return formats.trimmed(self.result.one_sided_alpha)

    @property
    def level(self) -> str:
        """ "one-sided significance level of 0.025". It can follow "a"."""
        return self.level_of(self.alpha)

    def level_of(self, alpha: str) -> str:
        return f"{'' if self.is_single_equivalence_test else 'one-sided '}significance level of {alpha}"

    @property
    def confidence(self) -> str:
        if self.trial.has_several_treatments:
            return formats.trimmed(100 * self.result.confidence, 4, way="up") + "%"
        return formats.given_percent(self.result.confidence)

    @property
    def interval(self) -> Markup:
        """ "two-sided 95% CI"."""
        return phrase("two-sided {} {}", self.confidence, self.trial.terms.ci)
