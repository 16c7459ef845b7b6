"""One comparison of a trial with several treatments, as a spec that holds only that treatment's results."""

from dataclasses import dataclass, replace
from functools import cached_property

from ..errors import Fault, Key
from .models.endpoints import ObservedSpec
from .models.monitoring import InterimSpec
from .models.spec import Spec
from .text.spelling import fold, shown

_REACHED = ("events_reached", "information_reached", "final_reached", "stopped")


@dataclass(frozen=True)
class OneTreatment:
    written: Spec
    number: int
    """The treatment's place in the list, from 0."""

    @classmethod
    def all_of(cls, spec: Spec) -> list["OneTreatment"]:
        count = len(spec.arms.treatments)
        return [cls(spec, number) for number in range(count)] if count > 1 else []

    @property
    def treatment(self) -> str:
        return self.written.arms.treatments[self.number]

    def _is_named(self, label: str) -> bool:
        return fold(f"{label}") == fold(f"{self.treatment}")

    def is_in(self, observed: ObservedSpec) -> bool:
        return not observed.treatment or self._is_named(observed.treatment)

    def entry(self, observed: ObservedSpec) -> ObservedSpec | None:
        """The results as they bear on this treatment, if they do."""
        value = observed.treatment_value
        if not self.is_in(observed):
            return None
        if isinstance(value, tuple):
            value = value[self.number]
        return observed.model_copy(update={"treatment": self.treatment, "treatment_value": value})

    def places(self, index: int) -> list[int]:
        """Of its results among those of an endpoint."""
        return [place for place, each in enumerate(self.written.endpoints[index].observed) if self.is_in(each)]

    def _counts(self, interim: InterimSpec | None) -> int | None:
        listed = interim.by_treatment if interim else ()
        return next((place for place, each in enumerate(listed) if self._is_named(each.treatment)), None)

    def interim(self, interim: InterimSpec | None) -> InterimSpec | None:
        """With this treatment's own counts, if it has any."""
        if interim is None:
            return None
        place = self._counts(interim)
        own = interim if place is None else interim.by_treatment[place]
        return interim.model_copy(update={key: getattr(own, key) for key in _REACHED} | {"by_treatment": ()})

    @cached_property
    def spec(self) -> Spec:
        endpoints = tuple(
            each.model_copy(
                update={
                    "observed": tuple(filter(None, map(self.entry, each.observed))),
                    "interim": self.interim(each.interim),
                }
            )
            for each in self.written.endpoints
        )
        return self.written.model_copy(update={"endpoints": endpoints, "interim": self.interim(self.written.interim)})

    def as_written(self, fault: Fault) -> Fault:
        """A fault of ``spec``, naming the treatment, and with the key that the whole spec has for it."""
        remedy = fault.remedy
        if any(key in remedy for key in _REACHED):
            remedy += " If the comparisons differ, give each one's in by_treatment."
        problem = f"For {shown(self.treatment)}: {fault.problem}"
        return replace(fault, problem=problem, remedy=remedy, key=self._key(fault.key))

    def _key(self, key: Key) -> Key:
        match key:
            case ("endpoints", int(index), "observed", int(number), *rest):
                return "endpoints", index, "observed", self.places(index)[number], *rest
            case (*table, str(last)) if last in _REACHED:
                interim = self.written.endpoints[int(table[1])].interim if table[1:] else self.written.interim
                place = self._counts(interim)
                return key if place is None else (*table, "by_treatment", place, last)
        return key
