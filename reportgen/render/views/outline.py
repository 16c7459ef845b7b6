"""The numbers of the appendix's parts, by which the section points to them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

from ...results.design import Results, by_comparison


def has_working(results: Results) -> bool:
    """Whether the section quotes a chance of rejection that the appendix must account for."""
    known = [each for each in results.hypotheses if each.chance_rejected is not None]
    if "hypotheses" in results.inputs:
        return len(results.hypotheses) > 1
    if results.co_primary and "latest" in results.inputs["design"]:
        return bool(known)
    return any(
        each.endpoint == endpoint.name
        for each in known
        for endpoint in results.endpoints
        if endpoint.role == "secondary"
    )


def has_decisions(results: Results) -> bool:
    """One endpoint's non-inferiority and the superiority that follows it need no table."""
    if results.comparisons:
        return any(each.observed for own in results.comparisons.observed for each in own.endpoints)
    is_plain = len(results.endpoints) == 1 and "hypotheses" not in results.inputs
    return (
        len(results.hypotheses) > 1 and not is_plain and any(each.rejected is not None for each in results.hypotheses)
    )


@dataclass(frozen=True)
class Outline:
    """Each value is a number such as "A2". A mapping is by the endpoint's index, and lacks one with no such part."""

    margins: Mapping[int, str]
    sizes: Mapping[int, str]
    """The sample size and operating characteristics, or a secondary endpoint's power."""
    boundaries: Mapping[int, str]
    strategy: str | None
    sensitivity: str | None
    simulation: str | None
    observed: Mapping[int, str]
    compared: Mapping[tuple[int, int], str]
    """In its place with several treatments, by the treatment's index and then the endpoint's."""
    decisions: str | None
    inputs: str

    @classmethod
    def of(cls, results: Results) -> "Outline":
        """The parts follow A1, which gives the scope and the notation."""
        numbers, endpoints = (f"A{number}" for number in count(2)), list(enumerate(results.endpoints))
        lead = results.endpoints[results.lead]
        return cls(
            margins={index: next(numbers) for index, endpoint in endpoints if endpoint.margin},
            sizes={index: next(numbers) for index, endpoint in endpoints if endpoint.workings},
            boundaries={index: next(numbers) for index, endpoint in endpoints if endpoint.looks},
            strategy=next(numbers) if has_working(results) else None,
            sensitivity=next(numbers) if results.sensitivity else None,
            simulation=next(numbers) if lead.simulation else None,
            observed={index: next(numbers) for index, endpoint in endpoints if endpoint.observed},
            compared={
                (treatment, index): next(numbers)
                for treatment, own in enumerate(by_comparison(results))
                for index, endpoint in enumerate(own.endpoints)
                if endpoint.observed
            },
            decisions=next(numbers) if has_decisions(results) else None,
            inputs=next(numbers),
        )
