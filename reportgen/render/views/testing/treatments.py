"""Several treatments against one control."""

from dataclasses import dataclass

from markupsafe import Markup

from ....results import strategy
from ... import formats
from ..appendix import values
from ..appendix.values import Value, unrounded, working
from ..terms import series
from ..trial import Trial
from .compared import Compared


@dataclass(frozen=True, eq=False)
class Comparisons:
    """Templates know this as ``comparisons``. It is None in a trial of one treatment."""

    trial: Trial
    _result: strategy.Comparisons

    @classmethod
    def of(cls, trial: Trial) -> "Comparisons | None":
        return cls(trial, trial.results.comparisons) if trial.results.comparisons else None

    @property
    def names(self) -> Markup:
        return series(self.trial.treatments)

    @property
    def number(self) -> int:
        return len(self._result.treatments)

    @property
    def count(self) -> str:
        return self.trial.in_words(self.number)

    @property
    def every(self) -> str:
        """ "both", "all three"."""
        return "both" if self.number == 2 else f"all {self.count}"

    @property
    def is_dunnett(self) -> bool:
        return self._result.method == "dunnett"

    @property
    def spans_analyses(self) -> bool:
        """Whether Dunnett's level was found for all analyses together, so that it has no one critical value."""
        return self._result.spans_analyses

    @property
    def procedure(self) -> str:
        if self.spans_analyses:
            return "a group sequential Dunnett procedure"
        return "Dunnett’s procedure" if self.is_dunnett else "the Bonferroni procedure"

    @property
    def alpha(self) -> str:
        return self.trial.level(self._result.one_sided_alpha)

    @property
    def critical_value(self) -> str:
        return formats.fixed(self._result.critical_z, 3, "up")

    @property
    def correlation(self) -> str:
        return formats.trimmed(self._result.correlation, 3)

    @property
    def power_for_any(self) -> str | None:
        chance = self._result.power_for_any
        return None if chance is None or self.trial.lead.effect_is_in_null else formats.power(chance)

    @property
    def power_for_all(self) -> str:
        return formats.power(self._result.power_for_all)

    @property
    def power_correlation(self) -> str | None:
        found = self._result.power_correlation
        return None if found is None else formats.trimmed(found, 3)

    @property
    def participants(self) -> str:
        """In the two arms of one comparison."""
        subjects = self.trial.results.subjects
        return formats.fixed(subjects.control + subjects.treatment if subjects else None)

    @property
    def each(self) -> tuple[Compared, ...]:
        """Empty unless a treatment has results or counts of its own."""
        return tuple(Compared(own, self.trial.standing) for own in self.trial.by_comparison)

    @property
    def has_untested(self) -> bool:
        return any(each.multiplicity.has_untested for each in self.each)

    @property
    def is_reallocated(self) -> bool:
        return any(each.is_reallocated for each in self.each)

    @property
    def has_undecided(self) -> bool:
        return any(each.multiplicity.has_undecided for each in self.each)

    @property
    def lacks_results(self) -> bool:
        """Of an analysis that has been held."""
        return any(each.multiplicity.lacking_results for each in self.each)

    @property
    def misses_limit(self) -> bool:
        return any(each.multiplicity.misses_limit for each in self.each)

    # The appendix's working

    @property
    def exact_alpha(self) -> Value:
        return working(self._result.one_sided_alpha)

    @property
    def exact_critical_value(self) -> Value:
        return working(self._result.critical_z, 7)

    @property
    def exact_correlation(self) -> Value:
        return working(self._result.correlation)

    @property
    def parts(self) -> tuple[Value, Value]:
        """Of the allocation ratio: each treatment's, then the control's."""
        allocation = self.trial.results.allocation
        return working(allocation.treatment), working(allocation.control)

    @property
    def null_correlation(self) -> str | None:
        """If it is known, and is not the one that the procedure uses."""
        found = self._result.null_correlation
        text = None if found is None else formats.trimmed(found, 3)
        return None if text == self.correlation else text

    @property
    def familywise_error(self) -> str:
        return values.rate(self._result.familywise_error)

    @property
    def unrounded_total(self) -> Value | None:
        subjects = self.trial.results.subjects
        return unrounded(subjects.unrounded) if subjects and subjects.unrounded else None

    @property
    def unrounded_compared(self) -> Value:
        subjects, allocation = self.trial.results.subjects, self.trial.results.allocation
        assert subjects is not None and subjects.unrounded is not None
        parts = allocation.control + self.number * allocation.treatment
        return unrounded(subjects.unrounded * (allocation.control + allocation.treatment) / parts)
