"""Hypotheses that pass alpha among them (Bretz et al. 2009). Hypotheses are numbered, and alpha is in shares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from ...numeric import Array
from ..estimators.segments import Flags

Rejected = frozenset[int]
_NONE = 1e-13


@dataclass(frozen=True)
class Node:
    share: float = 0.0
    passes: tuple[tuple[int, float], ...] = ()
    """Where its alpha goes once it is rejected, and how much of it."""
    waits_for: Rejected = frozenset()
    """Earlier hypotheses that must all be rejected before it, or any that it is linked to, is tested."""


@dataclass
class _Part:
    """Hypotheses that edges link, and what each holds once some are rejected. The order of those does not matter."""

    members: list[int]
    waits_for: list[int]
    _states: dict[Rejected, tuple[Array, Array]] = field(default_factory=dict)

    @classmethod
    def of(cls, nodes: Sequence[Node], members: list[int]) -> "_Part":
        edges = [dict(nodes[source].passes) for source in members]
        passes = np.array([[row.get(target, 0.0) for target in members] for row in edges])
        shares = np.array([nodes[member].share for member in members])
        waits_for = sorted({other for member in members for other in nodes[member].waits_for})
        return cls(members, waits_for, {frozenset(): (shares, passes)})

    def shares(self, rejected: Rejected) -> Array:
        return self._states[rejected][0]

    def after(self, rejected: Rejected, place: int) -> Rejected:
        """One more is rejected. Places count within the part."""
        if (more := rejected | {place}) not in self._states:
            shares, passes = self._states[rejected]
            into, out = passes[:, place], passes[place]
            kept = 1 - into * out
            passes = (passes + np.outer(into, out)) / np.where(kept > _NONE, kept, np.inf)[:, None]
            passes[place] = passes[:, place] = 0
            np.fill_diagonal(passes, 0)
            shares = shares + shares[place] * out
            shares[place] = 0
            self._states[more] = shares, passes
        return more

    def levels(self) -> list[list[float]]:
        reached: list[Rejected] = [frozenset()]
        seen = set(reached)
        for rejected in reached:
            for place in np.flatnonzero(self.shares(rejected) > _NONE).tolist():
                if (more := self.after(rejected, place)) not in seen:
                    seen.add(more)
                    reached.append(more)
        held = np.array([self.shares(rejected) for rejected in reached]).T
        return [sorted({float(f"{share:.9g}") for share in np.unique(row) if share > _NONE}) for row in held]

    def rejections(self, needed: Array) -> Flags:
        states: list[Rejected] = [frozenset()]
        numbers, table = {states[0]: 0}, [self.shares(states[0])]
        state, rejected = np.zeros(needed.shape[1], np.intp), np.zeros(needed.shape, bool)
        running = np.arange(needed.shape[1])
        while running.size:
            held = np.array(table)[state[running]].T
            passed = (held > _NONE) & (held * (1 + 1e-8) >= needed[:, running])
            moving = passed.any(axis=0)
            running, places = running[moving], passed.argmax(axis=0)[moving]
            rejected[places, running] = True
            steps, which = np.unique(state[running] * len(needed) + places, return_inverse=True)
            following = [self.after(states[step // len(needed)], step % len(needed)) for step in steps.tolist()]
            for more in following:
                if numbers.setdefault(more, len(states)) == len(states):
                    states.append(more)
                    table.append(self.shares(more))
            state[running] = np.array([numbers[more] for more in following], np.intp)[which]
        return rejected

    def adjusted(self, p_values: Sequence[float]) -> list[float]:
        adjusted, largest = [1.0] * len(p_values), 0.0
        rejected: Rejected = frozenset()
        while (shares := self.shares(rejected)).max() > _NONE:
            ratios = [p / share if share > _NONE else math.inf for p, share in zip(p_values, shares, strict=True)]
            place = int(np.argmin(ratios))
            largest = adjusted[place] = min(max(largest, float(ratios[place])), 1.0)
            rejected = self.after(rejected, place)
        return adjusted


@dataclass(frozen=True)
class Graph:
    nodes: tuple[Node, ...]
    together: Rejected = frozenset()
    """Hypotheses that are rejected all or none, and so may each hold all of alpha."""

    @cached_property
    def _parts(self) -> list[_Part]:
        groups = [{number} for number in range(len(self.nodes))]
        for source, node in enumerate(self.nodes):
            for target, _ in node.passes:
                for member in (joined := groups[source] | groups[target]):
                    groups[member] = joined
        return [_Part.of(self.nodes, sorted(group)) for number, group in enumerate(groups) if number == min(group)]

    @cached_property
    def levels(self) -> list[list[float]]:
        """By hypothesis, each share above 0 that it can hold, rising."""
        found = {number: own for part in self._parts for number, own in zip(part.members, part.levels(), strict=True)}
        return [found[number] for number in range(len(self.nodes))]

    def held(self, rejected: Rejected) -> list[float]:
        """The share that each hypothesis holds once these are rejected."""
        held = [0.0] * len(self.nodes)
        for part in (part for part in self._parts if rejected.issuperset(part.waits_for)):
            places = (place for place, member in enumerate(part.members) if member in rejected)
            shares = part.shares(reduce(part.after, places, frozenset[int]()))
            for member, share in zip(part.members, shares.tolist(), strict=True):
                held[member] = share if share > _NONE else 0.0
        return held

    def sources(self, number: int) -> list[int]:
        """The hypotheses with an edge to this one."""
        return [source for source, node in enumerate(self.nodes) if dict(node.passes).get(number)]

    def prerequisites(self, number: int) -> list[int]:
        """Hypotheses that must be rejected just before this one can be."""
        node, sources = self.nodes[number], self.sources(number)
        return sorted({*node.waits_for, *(sources if not node.share and len(sources) == 1 else ())})

    def upstream(self, number: int) -> set[int]:
        """This hypothesis, and every one on which its rejection may depend."""
        found = [number]
        for each in found:
            linked = {
                *self.sources(each),
                *self.nodes[each].waits_for,
                *(self.together if each in self.together else ()),
            }
            found += linked.difference(found)
        return set(found)

    def rejections(self, needed: Array) -> Flags:
        """By hypothesis and trial. ``needed`` is the least share of alpha at which each would be rejected alone."""
        rejected = np.zeros(needed.shape, bool)
        together = sorted(self.together)
        shares = np.array([self.nodes[number].share for number in together])
        joint = (needed[together] <= shares[:, None] * (1 + 1e-8)).all(axis=0)
        for part in self._parts:
            allowed = joint if self.together.intersection(part.members) else rejected[part.waits_for].all(axis=0)
            rejected[part.members] = part.rejections(needed[part.members]) & allowed
        return rejected

    def adjusted(self, p_values: Sequence[float]) -> list[float]:
        """The least alpha at which the strategy rejects each hypothesis."""
        adjusted = [1.0] * len(self.nodes)
        for part in self._parts:
            joint = self.together if self.together.intersection(part.members) else ()
            least = max([0.0, *(adjusted[other] for other in part.waits_for), *(p_values[other] for other in joint)])
            own = part.adjusted([p_values[member] for member in part.members])
            for member, value in zip(part.members, own, strict=True):
                adjusted[member] = max(value, least)
        return adjusted
