"""Capitals and lists in sentences, and the American spelling of our own words."""

import re
from collections.abc import Iterable

from markupsafe import Markup

# British stems, and what replaces them.
_AMERICAN = {
    r"(random|summar|final|standard|minim|maxim|normal|character|categor|hospital|recogn|author|util|general|penal"
    r"|priorit|optim|stabil|real|organ|parameter|dichotom|hypothes(?=is(?:ed|ing))|emphas(?=is(?:e|ing))"
    r"|linear|symbol|central)is(?=e|ing|ation)": r"\1iz",
    r"(analy)s(?=e\b|ed\b|ing\b)": r"\1z",
    r"(fav|behavi|col|tum|neighb)our": r"\1or",
    r"(enrol|fulfil)(?=ment|s?\b)": r"\1l",
    r"(model|label|cancel|total|signal)l(?=ed|ing)": r"\1",
    r"(cent)re(?=s?\b)": r"\1er",
    r"(cent)red": r"\1ered",
    r"(judg)ement": r"\1ment",
    r"(program)me(?=s?\b)": r"\1",
    r"(gr)ey\b": r"\1ay",
    r"\b(toward|afterward)s": r"\1",
    r"(cut)-off": r"\1off",
}


# What a title leaves in lower case: minor words, units, and Latin phrases and names of species.
_NOT_IN_CAPITALS = re.compile(
    r"an|the|and|but|or|nor|as|at|by|for|from|in|into|of|on|per|to|via|with|versus|vs|de|van|von"
    r"|[kmnpu]g|mcg|[dmu]l|[cmn]m|[mnpu]?mol|min|ms|hr|bpm|kcal|ppm"
    r"|situ|vitro|vivo|utero|novo|ex|ad|hoc|os|priori"
    r"|aureus|coli|difficile|pylori|falciparum|vivax|aeruginosa|pneumoniae|influenzae|albicans|jirovecii"
)
# A whole word, which may have hyphens. It neither begins with a lone letter ("p-value") nor follows one ("E. coli").
_WORD = re.compile(r"(?<![^\s(“\"])(?<!\b[A-Z]\. )(?!post hoc)[a-z][^\W\d_]+(?:[-’'][^\W\d_]+)*(?=[,;:.)”\"]*(?:\s|$))")


def american(wording: str) -> str:
    """Our own wording, which is written in British spelling, in American."""
    for british, replacement in _AMERICAN.items():
        wording = re.sub(british, replacement, wording, flags=re.IGNORECASE)
    return wording


def opening(text: str) -> str:
    """A capital first letter, unless the first word has capitals of its own, as "mFOLFOX6" has."""
    stripped = text.strip()
    if isinstance(stripped, Markup) and (tags := re.match(r"(<[^>]*>)+", stripped)):
        return stripped[: tags.end()] + opening(stripped[tags.end() :])
    if not stripped.partition(" ")[0].islower():
        return stripped
    return stripped[:1].upper() + stripped[1:]


def title_case(text: str) -> str:
    """ "Progression-free Survival", for a heading. A word with a capital, a digit or a symbol stays as it is."""

    def raised(word: re.Match[str]) -> str:
        is_minor = word.start() > 0 and _NOT_IN_CAPITALS.fullmatch(word[0])
        return word[0] if is_minor else opening(word[0])

    return _WORD.sub(raised, text)


def before_noun(time: str) -> str:
    """ "12-month", from "12 months"."""
    amount, unit = time.split()
    return f"{amount}-{unit.removesuffix('s')}"


def listed(items: Iterable[str], word: str = "and") -> Markup:
    """ "a, b and c", with a comma before the last if an item has its own comma or "and"."""
    parts = [item.strip() for item in items if item.strip()]
    if len(parts) < 2:
        return Markup().join(parts)
    comma = "," if len(parts) > 2 and any(re.search(r", | and | by ", part) for part in parts) else ""
    return Markup(", ").join(parts[:-1]) + f"{comma} {word} " + parts[-1]


def ordinal(number: int) -> str:
    """ "second", or "12th"."""
    words = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
    if number <= len(words):
        return words[number - 1]
    return f"{number:,}{'th' if number % 100 // 10 == 1 else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"
