"""Pairs the headings of the old text with ours, by what their titles are about."""

import re
from collections.abc import Iterator

from ...html.dom import Element
from ..markup import text_of
from .places import plain_title

Parents = dict[Element, Element]
"""The heading that each heading is under."""

# Each pattern is one subject, however a protocol words it.
_SUBJECTS = {
    "size": r"sample size|number of (participant|patient|subject)|(study|trial) size|power",
    "set": r"data ?set|population",
    "multiplicity": r"multiple (comparison|testing|test)|type (i|1) error",
    "baseline": r"demographic|demography",
    "objective": r"endpoint|end point|outcome|estimand",
    "supplementary": r"supplemental|supportive",
    "exploratory": r"tertiary",
    "margin": r"(non ?inferiority|equivalence|ni) (margin|limit)",
    "other": r"additional|further",
    "safety": r"tolerability",
}
_RANKS = ("primary", "secondary", "exploratory")
_INSIGNIFICANT = re.compile(
    r"an?|and|or|the|of|for|to|in|on|with|by|associated|supporting|relation|statistical|statistic|planned|study|trial"
    r"|analys[ie]|analy[sz]ed|be|data|value|variable|characteristic|efficacy|handling|consideration|principle|approach"
    r"|determination|calculation|estimation|justification|rationale|choice|adjustment|control|evaluation|definition"
)


def subject(title: str) -> frozenset[str]:
    """A title's significant words, in the singular and with one word for each set of synonyms."""
    text = " ".join(_singular(title))
    for word, synonyms in _SUBJECTS.items():
        text = re.sub(rf"\b({synonyms})\b", word, text)
    words = {word for word in text.split() if not _INSIGNIFICANT.fullmatch(word)}
    # "Primary Analysis" is that of the primary objective, and "General Methods" are general considerations.
    return frozenset(words - {"objective", "method"} or words)


def _singular(title: str) -> list[str]:
    return [word.removesuffix("s") for word in plain_title(title).split()]


def match(top: Element, old: Parents, new: Parents) -> tuple[dict[Element, Element], set[Element]]:
    """Our heading for each old one that has a counterpart, and the old ones for which that is only likely."""
    titles = {heading: _singular(text_of(heading)) for heading in old | new}
    subjects = {heading: subject(text_of(heading)) for heading in old | new}
    matches, unsure = {top: top}, set()
    for heading, parent in old.items():
        title, about = titles[heading], subjects[heading]
        below = [other for other in new if new[other] is matches.get(parent) and other not in matches.values()]
        # "Primary Objective" may gain or lose the name of its endpoint.
        alike = [other for other in below if all(a == b for a, b in zip(title, titles[other], strict=False))]
        alike = [other for other in alike if title and titles[other] not in map(titles.get, old)]
        if found := [other for other in below if titles[other] == title] or alike:
            matches[heading] = found[0]
            continue
        home = next(matches[above] for above in _above(heading, old) if above in matches)
        near = [other for other in new if home in (other, *_above(other, new))]
        same = [other for other in new if titles[other] == title or (about and subjects[other] == about)]
        akin = [other for other in near if about and subjects[other] and _is_akin(about, subjects[other])]
        is_repeated = sum(titles[other] == title for other in old) > 1
        for candidates, is_sure in (([other for other in same if other in near], not is_repeated), (akin, False)):
            # Of a heading and those under it, the first stands for all.
            outer = [other for other in candidates if not set(candidates) & set(_above(other, new))]
            if len(outer) == 1:
                matches[heading] = outer[0]
                unsure |= set() if is_sure and parent not in unsure else {heading}
                break
        else:
            if len(same) == 1 and not is_repeated and subjects.get(home, about).isdisjoint(_RANKS):
                matches[heading] = same[0]
                unsure.add(heading)
    return matches, unsure


def _is_akin(one: frozenset[str], other: frozenset[str]) -> bool:
    """Whether one subject is a narrower form of the other. "Other" alone names none."""
    return (one < other or other < one) and one & other != {"other"}


def _above(heading: Element, parents: Parents) -> Iterator[Element]:
    while heading in parents:
        yield (heading := parents[heading])
