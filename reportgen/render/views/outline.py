"""The numbers of the appendix's parts, by which the section points to them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

from ...results.design import Results


@dataclass(frozen=True)
class Outline:
    """Each value is a number such as "A2". A mapping is by the endpoint's index, and lacks one with no such part."""

    margins: Mapping[int, str]
    sizes: Mapping[int, str]
    """The sample size and operating characteristics, or a secondary endpoint's power."""
    boundaries: str | None
    sensitivity: str | None
    simulation: str | None
    observed: Mapping[int, str]
    inputs: str

    @classmethod
    def of(cls, results: Results) -> "Outline":
        """The parts follow A1, which gives the scope and the notation."""
        numbers, endpoints = (f"A{number}" for number in count(2)), list(enumerate(results.endpoints))
        lead = results.endpoints[results.lead]
        return cls(
            margins={index: next(numbers) for index, endpoint in endpoints if endpoint.margin},
            sizes={index: next(numbers) for index, endpoint in endpoints if endpoint.workings},
            boundaries=next(numbers) if lead.looks else None,
            sensitivity=next(numbers) if results.sensitivity else None,
            simulation=next(numbers) if lead.simulation else None,
            observed={index: next(numbers) for index, endpoint in endpoints if endpoint.observed},
            inputs=next(numbers),
        )
