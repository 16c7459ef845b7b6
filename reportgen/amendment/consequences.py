"""What changed although its own key did not, because it is taken from another."""

from collections.abc import Iterator, Sequence
from typing import get_args

from ..spec import Spec
from ..spec.models.endpoints import FormulaName
from .changes import ALLOCATION, Change, Item, allocation_of, changes_between, paired
from .versions import Version

# An endpoint that lacks one of these has the lead endpoint's.
_BORROWED = ("population", "treatments", "intercurrent_events")


def consequences(old: Version, new: Version, stated: Sequence[Change]) -> list[Change]:
    """The changes in what the documents commit to that are not among ``stated``."""
    found = [*changes_between(_spelt_out(old.spec), _spelt_out(new.spec)), *_defaults(old, new)]
    # An endpoint that came or went is reported as such.
    whole = [change.place for change in stated if change.is_of_whole_endpoint]
    return [change for change in found if change not in stated and change.place[:2] not in whole]


def _spelt_out(spec: Spec) -> Spec:
    lead, endpoints = spec.endpoints[spec.lead].estimand, []
    for endpoint in spec.endpoints:
        borrowed = {key: getattr(lead, key) for key in _BORROWED if not getattr(endpoint.estimand, key)}
        endpoints.append(endpoint.model_copy(update={"estimand": endpoint.estimand.model_copy(update=borrowed)}))
    return spec.model_copy(update={"endpoints": tuple(endpoints)})


def _defaults(old: Version, new: Version) -> Iterator[Change]:
    """The choices that the calculation makes for a spec that leaves them out."""
    if allocation_of(old.spec) != allocation_of(new.spec):
        yield Change(ALLOCATION, allocation_of(old.spec), allocation_of(new.spec), "word", False)
    if old.figures.analysis_at != new.figures.analysis_at:
        yield Change(("design", "analysis_at"), old.figures.analysis_at, new.figures.analysis_at, "word", False)
    for i, j in paired(old.spec.endpoints, new.spec.endpoints):
        if i is None or j is None:
            continue
        before, after = old.figures.variants[i], new.figures.variants[j]
        endpoint = new.spec.endpoints[j]
        here = ("endpoints", Item(j + 1, endpoint.name))
        if (old.spec.endpoints[i].horizon is None) != (endpoint.horizon is None):
            horizons = (
                old.spec.endpoints[i].horizon or old.figures.horizons[i],
                endpoint.horizon or new.figures.horizons[j],
            )
            yield from [Change((*here, "horizon"), *horizons, "time", False)] if horizons[0] != horizons[1] else []
        if before != after and {before, after} <= set(get_args(FormulaName)):
            yield Change((*here, "formula"), before, after, "word", False)
