"""Two versions of a design, side by side: all that the amendment table is made from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from .attribution import Attribution, attribute
from .changes import Change, Item, changes_between, paired
from .consequences import consequences
from .figures import Figure, FigureKey
from .looks import paired_looks
from .versions import Version


@dataclass(frozen=True)
class Pair:
    """A figure in both versions. None stands for one that a version does not have."""

    endpoint: str | None
    label: FigureKey
    old: Figure | None
    new: Figure | None
    interim: tuple[int | None, int | None] | None = None
    """If it is from an interim analysis, the number of that in each version."""


@dataclass(frozen=True)
class Comparison:
    old: Version
    new: Version
    inputs: tuple[Change, ...]
    wording: tuple[Change, ...]
    consequences: tuple[Change, ...]
    """Changes that follow from those above."""
    figures: tuple[Pair, ...]
    findings_raised: tuple[tuple[str, str], ...]
    findings_cleared: tuple[tuple[str, str], ...]
    attribution: Attribution | None


def compare(old: Version, new: Version) -> Comparison:
    changes = changes_between(old.spec, new.spec) + [
        Change(("data_files", Item(1, name)), old.data_files[name], digest, "checksum", False)
        for name, digest in new.data_files.items()
        if old.data_files.get(name, digest) != digest
    ]
    following = {change.place: change for change in consequences(old, new, changes)}
    # Where a key was left out on one side, what applied in its place says more than that it was not given.
    changes = [following.pop(change.place, change) for change in changes]
    figures, renamed = list(_pairs(None, old.figures.trial, new.figures.trial, ())), {}
    for i, j in paired(old.spec.endpoints, new.spec.endpoints):
        name = old.spec.endpoints[i or 0].name if j is None else new.spec.endpoints[j].name
        before = {} if i is None else old.figures.endpoints[i]
        figures += _pairs(name, before, {} if j is None else new.figures.endpoints[j], paired_looks(old, i, new, j))
        if i is not None:
            renamed[old.spec.endpoints[i].name] = name
    old_findings = {(code, renamed.get(endpoint, endpoint)) for code, endpoint in old.figures.findings}
    return Comparison(
        old=old,
        new=new,
        inputs=tuple(change for change in changes if not change.wording),
        wording=tuple(change for change in changes if change.wording),
        consequences=tuple(following.values()),
        figures=tuple(figures),
        findings_raised=tuple(sorted(new.figures.findings - old_findings)),
        findings_cleared=tuple(sorted(old_findings - new.figures.findings)),
        attribution=attribute(old, new),
    )


def _pairs(
    endpoint: str | None,
    old: Mapping[FigureKey, Figure],
    new: Mapping[FigureKey, Figure],
    interims: Sequence[tuple[int | None, int | None]],
) -> Iterator[Pair]:
    before, after = (
        {label.role([pair[side] for pair in interims]): label for label in figures}
        for side, figures in enumerate((old, new))
    )
    labels = before | after
    for role in sorted(labels, key=lambda role: role.order):
        numbers = dict(enumerate(interims, 1)).get(role.number or 0) if role.is_interim else None
        previous, amended = old[before[role]] if role in before else None, new[after[role]] if role in after else None
        yield Pair(endpoint, labels[role], previous, amended, numbers)
