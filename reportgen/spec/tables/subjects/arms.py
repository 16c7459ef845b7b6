"""Which arm each row of a table of subjects belongs to."""

import functools
from collections import Counter
from dataclasses import dataclass

from ...models.endpoints import ObservedSpec
from ...models.spec import ArmsSpec
from ...text.spelling import Misfit, fold, listed, shown, tidy, whole
from ..cautions import Caution
from ..columns import Columns, category, is_sound
from .account import LeftOut
from .endings import is_adam
from .selection import choices

ARM_COLUMNS = ("arm", "TRTP", "TRT01P")

_MOST_ARMS = 50
# A value with under this share of the smaller arm's rows is more likely a slip than an arm.
_STRAY = 0.2


@dataclass(frozen=True)
class Arms:
    table: Columns
    spec: ArmsSpec
    observed: ObservedSpec

    @functools.cached_property
    def place(self) -> int | None:
        """None if the column is absent, which only a trial with one arm allows."""
        table, column = self.table, self.observed.arm_column
        if self.spec.historical_control and column is None and table.find(*ARM_COLUMNS) is None:
            return None
        # In ADaM the planned treatment comes before ARM, which may describe a whole sequence.
        usual = (*ARM_COLUMNS[1:], ARM_COLUMNS[0]) if is_adam(table) else ARM_COLUMNS
        remedy = "Add it, or name the arms' column as `arm_column` in the spec."
        return table.require(*((column,) if column else usual), remedy=remedy)

    @property
    def _names(self) -> tuple[str, str]:
        observed, spec = self.observed, self.spec
        return f"{observed.control_value or spec.control}", observed.treated_as(spec.treatments[0])

    def _is_treated(self, cell: str) -> bool | None:
        """None if it is neither arm."""
        control, treatment = self._names
        for same in (fold, category):
            if same(control) != same(treatment) and same(cell) in (same(control), same(treatment)):
                return same(cell) == same(treatment)
        return None

    def _is_accounted_for(self, cell: str) -> bool:
        """Whether a value may be another arm's. Any may if the spec names the values of the arms that it compares."""
        observed, labels = self.observed, self.spec.treatments
        if observed.treatment_value and (observed.control_value or len(labels) > 1):
            return True
        return self._is_treated(cell) is not None or category(cell) in {category(f"{label}") for label in labels}

    def leave_out_others(self) -> tuple[list[LeftOut], list[Caution]]:
        """Drop the rows of other arms. A row with no arm stays, as does one whose arm is not accounted for."""
        table, place, observed = self.table, self.place, self.observed
        if place is None or not (observed.treatment or (observed.control_value and observed.treatment_value)):
            return [], []
        counts = Counter(table.cells(place))
        arms = {cell: self._is_treated(cell) for cell in counts if is_sound(cell) and self._is_accounted_for(cell)}
        sizes = [sum(counts[cell] for cell, own in arms.items() if own is arm) for arm in (False, True)]
        for key, name, size in zip(("control_value", "treatment_value"), self._names, sizes, strict=True):
            if not size and not (self.spec.historical_control and key == "control_value"):
                remedy = f"In `{key}`, choose among {choices(map(tidy, filter(is_sound, counts)))}."
                table.refuse(table.header_row, place, f"No subject is in the arm {shown(name)}.", remedy)
        others: Counter[str] = Counter()
        spelt: dict[str, str] = {}
        for cell in (cell for cell, arm in arms.items() if arm is None):
            others[spelt.setdefault(category(cell), tidy(cell))] += counts[cell]
        if len(others) > _MOST_ARMS:
            problem = f"The column has {len(others):,} other values, too many for arms."
            table.refuse(table.header_row, place, problem, "Check `arm_column`.")
        table.finish()
        table.rows = [row for row in table.rows if arms.get(row[1][place], True) is not None]
        left_out = [LeftOut("arm", table.names[place], (name,), count) for name, count in sorted(others.items())]
        # An arm of the trial that was stopped early can be small.
        labels = {category(f"{label}") for label in self.spec.treatments}
        unknown = [each for each in left_out if category(each.values[0]) not in labels]
        return left_out, _strays(unknown, min(filter(None, sizes)))

    def treated(self) -> list[bool]:
        table, place, (control, treatment) = self.table, self.place, self._names

        def treated(cell: str) -> bool:
            if (arm := self._is_treated(cell)) is None:
                remedy = (
                    f"If it stands for {whole(control)} or {whole(treatment)}, write that. Or set both `control_value` "
                    "and `treatment_value`, and any other arm is left out."
                )
                if self.observed.treatment:
                    remedy = "Write the arm's label. Or set `treatment_value`, and any other arm is left out."
                raise Misfit(f"{shown(tidy(cell))} is not one of the arms.", remedy)
            if self.spec.historical_control and not arm:
                raise Misfit("A one-arm trial has no controls.", "Leave them out with `where`, or remove the row.")
            return arm

        if place is None:
            return [True] * len(table.rows)
        values = table.read(place, treated, True)
        if len(set(values)) == 1 and not self.spec.historical_control and not table.faults:
            problem = f"No subject is in the arm {shown(control if values[0] else treatment)}."
            table.refuse(table.header_row, place, problem, "Give both arms' subjects in one table.")
        return values


def _strays(left_out: list[LeftOut], smaller_arm: int) -> list[Caution]:
    few = [f"{shown(each.values[0])} ({each.rows:,})" for each in left_out if each.rows < _STRAY * smaller_arm]
    if not few:
        return []
    problem = f"The rows with {listed(few)} in {left_out[0].column} are left out, but they are few for an arm."
    remedy = "If that is a slip for one of the two arms, mend it. If not, choose the two arms' rows with where."
    return [Caution("stray-arm", problem, remedy)]
