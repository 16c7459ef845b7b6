"""The hypotheses that a spec lists, and the levels that their graph can give them."""

from dataclasses import dataclass

from ....results.design import Results
from ....results.strategy import Level
from ....spec import Spec
from ...templating.r_code import Code, code
from .boundaries import ComparedColumn, is_far
from .subject import whole_alpha

# R goes through every set of rejected hypotheses.
_MOST_HYPOTHESES = 12


@dataclass(frozen=True)
class OtherLevel:
    """A level of a hypothesis, by its place in R's lists, with our efficacy boundaries there."""

    hypothesis: int
    place: int
    figures: ComparedColumn


@dataclass(frozen=True)
class Graph:
    spec: Spec
    results: Results

    @property
    def is_checked(self) -> bool:
        return self.spec.has_graph and len(self.spec.hypotheses) <= _MOST_HYPOTHESES

    @property
    def alpha(self) -> Code:
        return whole_alpha(self.spec)

    @property
    def shares(self) -> list[float]:
        """Co-primary hypotheses have all of alpha each, and no edges."""
        gate = self.spec.co_primary_hypotheses
        return [1 if number in gate else each.alpha_share or 0 for number, each in enumerate(self.spec.hypotheses)]

    @property
    def passes(self) -> list[Code]:
        names = [each.name for each in self.spec.hypotheses]
        return [code("{}", [(each.passes_to or {}).get(name, 0) for name in names]) for each in self.spec.hypotheses]

    @property
    def ours(self) -> list[tuple[int, list[float]]]:
        """Each hypothesis's levels, as percentages."""
        numbered = enumerate(self.results.hypotheses, 1)
        return [(number, [100 * level.alpha for level in each.levels]) for number, each in numbered if each.levels]

    def other_levels(self, index: int) -> list[OtherLevel]:
        """Of an endpoint's hypotheses, apart from the level that its own boundaries are at."""
        ours, found = self.results.endpoints[index], dict[float, OtherLevel]()
        for number, hypothesis in enumerate(self.results.hypotheses if self.is_checked else (), 1):
            for place, level in enumerate(hypothesis.levels if hypothesis.endpoint == ours.name else (), 1):
                if level.alpha != ours.one_sided_alpha and (figures := _figures(number, place, level)):
                    found.setdefault(level.alpha, OtherLevel(number, place, figures))
        return list(found.values())


def _figures(number: int, place: int, level: Level) -> ComparedColumn | None:
    bounds = {look: z for look, z in enumerate(level.efficacy_z, 1) if z is not None and not is_far(z)}
    label = f"Hypothesis {number}, level {place}, z"
    return ComparedColumn(label, list(bounds), list(bounds.values())) if bounds else None
