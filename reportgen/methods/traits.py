"""What a size formula declares about itself, so that nothing else needs to know its name."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class FormulaTraits:
    arms: tuple[Literal[1, 2], ...] = (1, 2)
    """The numbers of arms that it serves. With one, the control curve is known."""
    gives_events: bool = False
    """Whether it gives the events, from which the subjects follow, and not the other way round."""
    takes_margin: bool = True
    fixed_date_only: bool = False
    """Whether it holds only for an analysis on a date, which is then the default."""
    exact_at_events: bool = False
    """Whether it is exact for an analysis at a count of events, and so the default wherever it applies to one."""
    refinement: Literal[0, 1, 2] = 0
    """1 if it follows each arm's numbers at risk, and so is a check on simpler ones; 2 if under each hypothesis."""
    averages_history: bool = False
    """Whether its power is averaged over the error of the historical estimate."""
