"""The steps from the historical effect to M1 and the margin, and the design under each method of retention."""

import math
from dataclasses import dataclass

from markupsafe import Markup

from .....results.margin import ProcedureResult, RetentionResult
from .....results.plots import Lines
from .....spec.models.margins import MarginSpec
from .... import formats
from ....charts import Series
from ....wording import opening
from ...analysis.history import PROCEDURE_NAMES
from ...analysis.margin import Margin
from ...endpoint import Endpoint
from ...terms import series
from ..columns import Row, SizeColumns
from ..values import Value, rate, stated_m1, working, working_ratio

# As a share of the height of a figure.
_LINE_WIDTH = 0.01


@dataclass(frozen=True, eq=False)
class Retention:
    """Every ratio here is turned so that a larger one is worse for the experimental arm."""

    endpoint: Endpoint

    @property
    def _given(self) -> MarginSpec:
        assert self.endpoint.given.margin is not None
        return self.endpoint.given.margin

    @property
    def _result(self) -> RetentionResult:
        assert self.endpoint.result.retention is not None
        return self.endpoint.result.retention

    @property
    def method(self) -> str | None:
        """None if a fixed margin is only set beside the historical effect."""
        return self._result.method

    def title(self, method: str) -> str:
        return opening(PROCEDURE_NAMES[method])

    def template(self, method: str) -> str:
        return f"appendix/methods/{method}.html"

    @property
    def uses_allowed_loss(self) -> bool:
        """Whether the method starts from the estimated effect, and not from M1."""
        return not self._result.starts_from_m1

    @property
    def is_arithmetic(self) -> bool:
        return self._given.scale == "arithmetic"

    @property
    def observed_effect(self) -> Value:
        return working(abs(self._result.historical.log_hazard_ratio))

    @property
    def inflation(self) -> Value | None:
        return working(factor) if (factor := self._given.inflate_standard_error) > 1 else None

    @property
    def inflated_error(self) -> Value:
        return working(self._result.historical.standard_error * self._given.inflate_standard_error)

    @property
    def discount(self) -> str | None:
        return formats.given_percent(self._given.discount) if self._given.discount else None

    @property
    def undiscounted(self) -> Value:
        return working(1 - self._given.discount)

    @property
    def effect(self) -> Value:
        return working(abs(self._result.log_hazard_ratio))

    @property
    def error(self) -> Value:
        return working(self._result.standard_error)

    @property
    def confidence(self) -> str:
        return formats.given_percent(self._given.historical_confidence)

    @property
    def quantile(self) -> Value:
        return working(self._result.historical_z)

    @property
    def is_at_published_limit(self) -> bool:
        return self._result.at_published_limit

    @property
    def m1(self) -> Value:
        return working_ratio(self._result.m1)

    @property
    def stated_m1(self) -> str:
        return stated_m1(self._result.m1)

    @property
    def fraction(self) -> Value:
        return working(self._result.share)

    @property
    def fraction_lost(self) -> Value:
        return working(1 - self._result.share)

    @property
    def percentage(self) -> str:
        return formats.given_percent(self._result.share)

    @property
    def loss_direction(self) -> Markup:
        history = Margin(self.endpoint).history
        assert history is not None
        return history.loss_direction

    @property
    def margin_exceeds_m1(self) -> bool:
        return self._result.margin_loss > self._result.m1 * (1 + 1e-9)

    @property
    def fraction_of_estimate(self) -> str | None:
        share = self._result.share_of_estimate
        return formats.percent(share, 1, "down") if share > 0 else None

    @property
    def margin(self) -> Value:
        """The one in force."""
        return working_ratio(self._result.margin_loss)

    @property
    def derived(self) -> Value:
        """The method's margin or threshold, before any clinical limit."""
        return working_ratio(self._result.derived_loss or 0.0)

    @property
    def threshold_exceeds_m1(self) -> bool:
        return (self._result.derived_loss or 0.0) > self._result.m1

    @property
    def allowed_loss(self) -> Value:
        return working(self._result.allowed_loss)

    @property
    def slope(self) -> Value:
        return working(self._result.slope)

    @property
    def z_alpha(self) -> Value:
        return working(self._result.alpha_z)

    @property
    def trial_error(self) -> Value:
        return working(self._result.cutoff_error)

    @property
    def combined_error(self) -> Value:
        return working(self._result.combined_error)

    @property
    def largest_estimate(self) -> Value:
        """The largest log hazard ratio at which the method rejects the null hypothesis."""
        result = self._result
        return working(math.log(result.derived_loss or 1.0) - result.alpha_z * result.cutoff_error)

    @property
    def fixed_at(self) -> str | None:
        """The events at which a synthesis threshold is fixed."""
        events = self._given.cutoff_events
        return self.endpoint.trial.count(events, self.endpoint.events) if events else None

    @property
    def clinical_limit(self) -> str | None:
        return formats.limit(self._result.cap, self.endpoint.strict_way()) if self._result.cap else None

    @property
    def is_capped(self) -> bool:
        return self._result.capped

    @property
    def _answered(self) -> list[ProcedureResult]:
        return [item for item in self._result.procedures if item.design.reason is None]

    @property
    def is_compared(self) -> bool:
        return len(self._answered) > 1

    @property
    def lacks_methods(self) -> bool:
        """Whether a method that is defined has no row in the table."""
        return not set(self.other_methods) <= {item.name for item in self._answered}

    @property
    def other_methods(self) -> tuple[str, ...]:
        """Those that the table or the figure shows, and the derivation has not defined."""
        shown = [*(item.name for item in self._answered), *(self._errors.y if self._errors else ())]
        return tuple(name for name in dict.fromkeys(shown) if name != self.method)

    @property
    def columns(self) -> SizeColumns:
        return SizeColumns(self.endpoint)

    def _row(self, item: ProcedureResult) -> Row:
        limit = formats.limit(item.cutoff, self.endpoint.strict_way()) if item.cutoff else formats.MISSING
        cells = limit, formats.percent(item.gamma), rate(item.type_one_error), *self.columns.cells(item.design)
        return Row(item.name, cells, item.design.chosen)

    @property
    def conditional_rows(self) -> tuple[Row, ...]:
        return tuple(self._row(item) for item in self._answered if not item.formula)

    @property
    def unconditional_rows(self) -> tuple[Row, ...]:
        return tuple(self._row(item) for item in self._answered if item.formula)

    @property
    def error_has_formula(self) -> bool:
        return not (self._result.cap or self.endpoint.is_monitored)

    @property
    def _errors(self) -> Lines | None:
        return self.endpoint.released.plots.error_by_information

    @property
    def error_series(self) -> tuple[Series, ...]:
        lines = self._errors
        return tuple(Series(self.title(name), lines.x, errors) for name, errors in lines.y.items()) if lines else ()

    @property
    def error_range(self) -> tuple[float, float]:
        alpha = self.endpoint.result.one_sided_alpha
        highest = max(error or 0.0 for curve in self.error_series for error in curve.y)
        return 0, alpha * (4 if highest > 2 * alpha else 2)

    @property
    def coinciding_curves(self) -> tuple[Markup, ...]:
        """Each group of methods whose curves hide one another."""
        width, groups = _LINE_WIDTH * self.error_range[1], list[list[str]]()
        curves = {name: [y or 0.0 for y in errors] for name, errors in (self._errors.y if self._errors else {}).items()}
        for name, errors in curves.items():
            gaps = (max(abs(a - b) for a, b in zip(errors, curves[group[0]], strict=True)) for group in groups)
            if near := next((group for group, gap in zip(groups, gaps, strict=True) if gap < width), None):
                near.append(name)
            else:
                groups.append([name])
        return tuple(series(f"the {PROCEDURE_NAMES[name]}" for name in group) for group in groups if group[1:])

    @property
    def clipped_curves(self) -> Markup | None:
        curves, top = self._errors.y if self._errors else {}, self.error_range[1]
        names = [
            f"the {PROCEDURE_NAMES[name]}" for name, errors in curves.items() if any(y and y > top for y in errors)
        ]
        return series(names) if names else None

    @property
    def error_ratio(self) -> float | None:
        return self.endpoint.released.plots.information_ratio
