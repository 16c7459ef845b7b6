"""The register of what the review looks for. Codes are stable: specs waive findings by them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ...errors import Fault, Key
from ...numeric import round_down
from ...results.design import Results
from ...results.endpoint import EndpointResult
from ...spec import Source, Spec
from ...spec.models.endpoints import EndpointSpec
from ..planning.plan import Endpoint
from ..solving.design import Design


@dataclass(frozen=True)
class Reviewed:
    """What a concern looks at: one endpoint of a design."""

    source: Source
    results: Results
    index: int
    design: Callable[[], Design]
    """Gives the design behind the results, which may have to be solved again."""

    @property
    def spec(self) -> Spec:
        return self.source.spec

    @property
    def given(self) -> EndpointSpec:
        return self.spec.endpoints[self.index]

    @property
    def result(self) -> EndpointResult:
        return self.results.endpoints[self.index]

    @property
    def key(self) -> Key:
        return "endpoints", self.index

    def solved(self) -> tuple[Design, Endpoint]:
        design = self.design()
        return design, design.plan.endpoints[self.index]

    def fault(self, problem: str, remedy: str, *key: str) -> Fault:
        return Fault(problem, remedy, (*self.key, *key))


Check = Callable[[Reviewed], Fault | None]
Scope = Literal["trial", "primary", "every", "observed"]
"""The last is every endpoint too, and with several treatments each one's results."""


@dataclass(frozen=True)
class Concern:
    severity: Literal["warning", "advice"]
    scope: Scope
    check: Check

    def endpoints(self, results: Results) -> list[int]:
        if self.scope == "trial":
            return [results.lead]
        return [i for i, e in enumerate(results.endpoints) if self.scope != "primary" or e.role != "secondary"]


CONCERNS: dict[str, Concern] = {}


def concern(code: str, severity: Literal["warning", "advice"], scope: Scope = "every") -> Callable[[Check], Check]:
    def register(check: Check) -> Check:
        CONCERNS[code] = Concern(severity, scope, check)
        return check

    return register


def printed_power(value: float) -> str:
    """Rounded down, as the documents print it: 79.96% is not 80%."""
    return f"{round_down(1000 * value) / 10:.1f}%"
