"""A rule for stopping at an interim analysis, for efficacy or for futility, as the spec gives it."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from ....results.interim import LookResult
from ....spec.models.monitoring import EfficacySpec, FutilitySpec
from ... import formats
from ..endpoint import Endpoint
from ..terms import phrase, series

_NAMES = {
    "obrien-fleming": "an O’Brien–Fleming-type spending function",
    "pocock": "a Pocock-type spending function",
    "hwang-shih-decani": "a Hwang–Shih–DeCani spending function",
    "power": "a spending function from the power family",
    "haybittle-peto": "a Haybittle–Peto boundary",
    "wang-tsiatis": "a Wang–Tsiatis boundary",
    "cumulative_alpha": "a prespecified allocation of alpha",
}
_SOURCES = {
    "obrien-fleming": "lan_demets",
    "pocock": "lan_demets",
    "hwang-shih-decani": "hwang",
    "power": "kim_demets",
    "haybittle-peto": "haybittle",
    "wang-tsiatis": "wang_tsiatis",
}


def planned_interims(looks: Sequence[LookResult]) -> int:
    """Any that were omitted count too. An endpoint with none has no looks."""
    return len(looks) - 1 + looks[-1].omitted if looks else 0


@dataclass(frozen=True, eq=False)
class StoppingRule:
    given: EfficacySpec | FutilitySpec
    looks: Sequence[LookResult]

    @property
    def family(self) -> str:
        """The spec's family, or else the key that gives the boundary outright."""
        return self.given.family or next(key for key, *_ in self.given.forms if getattr(self.given, key))

    @property
    def name(self) -> str:
        return _NAMES[self.family]

    @property
    def source(self) -> str | None:
        """The key of its paper among the references."""
        return _SOURCES.get(self.family)

    @property
    def is_spending_function(self) -> bool:
        return self.family in ("obrien-fleming", "pocock", "hwang-shih-decani", "power")

    @property
    def parameter(self) -> str | None:
        values = (getattr(self.given, name, None) for name in ("gamma", "rho", "delta"))
        return next((formats.trimmed(value) for value in values if value is not None), None)

    @property
    def gamma(self) -> str | None:
        return None if self.given.gamma is None else self.parameter

    @property
    def z(self) -> str:
        """Of a Haybittle-Peto boundary."""
        assert isinstance(self.given, EfficacySpec)
        return formats.trimmed(self.given.interim_z)

    @property
    def numbers(self) -> Sequence[int]:
        return self.given.looks or range(1, planned_interims(self.looks) + 1)

    @property
    def only_at(self) -> Markup | None:
        """ "interim analysis 2", if it does not apply at all of them."""
        if len(self.numbers) == planned_interims(self.looks):
            return None
        return phrase("interim {} {}", "analyses" if self.numbers[1:] else "analysis", series(map(str, self.numbers)))

    @property
    def at_any(self) -> Markup | None:
        """ "interim analysis 2 or 3", if it does not apply at all of them."""
        return self.only_at and phrase("interim analysis {}", series(map(str, self.numbers), "or"))

    @property
    def thresholds(self) -> Markup:
        """Of a futility boundary that is given outright: "0", or "0 at interim analysis 1 and 0.5 at ..."."""
        shown = {"hazard_ratio": lambda ratio: formats.trimmed(ratio, 6, 2), "conditional_power": formats.given_percent}
        values = [shown.get(self.family, formats.trimmed)(value) for value in getattr(self.given, self.family)]
        return self._by_analysis(values)

    def ranges(self, endpoint: Endpoint) -> Markup:
        """For equivalence, each hazard ratio with the one that is as far from the other margin: "0.80 to 1.25"."""
        margin = endpoint.result.margin
        assert margin and margin.opposite and isinstance(self.given, FutilitySpec)
        product = margin.value * margin.opposite.value
        pairs = (sorted((ratio, float(f"{product / ratio:.4g}"))) for ratio in self.given.hazard_ratio or ())
        return self._by_analysis([" to ".join(formats.trimmed(end, 6, 2) for end in pair) for pair in pairs])

    def _by_analysis(self, values: Sequence[str]) -> Markup:
        if len(set(values)) == 1:
            return phrase("{}", values[0])
        each = (f"{value} at interim analysis {n}" for value, n in zip(values, self.numbers, strict=True))
        return Markup(", or ").join(each)

    @property
    def is_under_design(self) -> bool:
        return isinstance(self.given, FutilitySpec) and self.given.under == "design"
