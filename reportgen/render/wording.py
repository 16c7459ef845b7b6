"""Users' labels, fitted into sentences."""

import re
from collections.abc import Iterable

from markupsafe import Markup

# A capital on any other word may mark a brand or a name, so it is left alone.
_COMMON_WORDS = frozenset(
    """
    active adjuvant all all-cause best biosimilar cardiovascular chemoradiotherapy chemotherapy clinical combination
    complete composite concurrent continuous control conventional current daily death deferred delayed disease
    disease-free distant early event-free experimental extended failure-free first fixed-dose full-dose heart herbal
    high-dose historical hospital hospitalisation hospitalization immediate immunotherapy infusional intensive
    intermittent intravenous invasive investigational kidney laparoscopic local locoregional long low-dose maintenance
    major metastasis-free monthly mortality myocardial new no observation open oral overall placebo progression
    progression-free radiotherapy recovery recurrence recurrence-free reduced reduced-dose reference relapse
    relapse-free remission renal short size standard standard-dose stroke subcutaneous surgery surgical survival
    surveillance test the time treatment usual weekly
    events follow-up power
    """.split()  # noqa: SIM905
)


def midsentence(label: str) -> str:
    """ "Oral therapy" becomes "oral therapy". "Xeloda", "5-FU" and "Treatment A" stay as they are."""
    first, _, rest = label.partition(" ")
    titled = re.match(r"[A-Z]([a-z]|$)|\d+$", rest)
    return label[:1].lower() + label[1:] if first[:1].lower() + first[1:] in _COMMON_WORDS and not titled else label


def opening(text: str) -> str:
    """A capital first letter, unless the first word has capitals of its own, as "mFOLFOX6" has."""
    stripped = text.strip()
    if not stripped.partition(" ")[0].islower():
        return stripped
    return stripped[:1].upper() + stripped[1:]


def listed(items: Iterable[str], word: str = "and") -> Markup:
    """ "a, b and c", with a comma before the last if an item has its own comma or "and"."""
    parts = [item.strip() for item in items if item.strip()]
    if len(parts) < 2:
        return Markup().join(parts)
    comma = "," if len(parts) > 2 and any(re.search(r", | and | by ", part) for part in parts) else ""
    return Markup(", ").join(parts[:-1]) + f"{comma} {word} " + parts[-1]
