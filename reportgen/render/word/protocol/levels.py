"""Numbers for the levels of heading that a sponsor's scheme does not reach."""

import re
from copy import deepcopy

from ..markup import W, find, parse, setting, twips, value, whole, written
from ..sponsor.outline import LEVELS, ListLevel, Outline

# As in I, A, 1, a, i.
_NEXT_FORMAT = {"upperRoman": "upperLetter", "decimal": "lowerLetter", "lowerLetter": "lowerRoman"}
# In ems.
_DIGIT, _STOP, _GAP = 0.56, 0.28, 0.5


def continue_scheme(above: ListLevel, outline: Outline, size: float) -> None:
    """Give the list a numbered level below ``above``, unless it has one or the protocol uses that level unnumbered.

    ``size`` is that of the headings above, in points.
    """
    depth, holder = above.depth + 1, above.element.getparent()
    old = outline.list_level(above.instance, depth)
    if depth == LEVELS or not above.is_numbered or (old and old.is_numbered):
        return
    used = filter(None, map(outline.list_of, outline.paragraphs))
    if any((level.definition, level.depth) == (above.definition, depth) for level in used):
        return
    counters = re.findall(r"%\d", above.pattern)
    kind = value(above.element, "w:numFmt") or "decimal"
    layout = [deepcopy(each) for each in find(above.element, "w:pPr|w:rPr")]
    if len(counters) > 1 or (kind == "decimal" and above.depth == 0):
        kind, pattern = "decimal", ".".join([*counters, f"%{depth + 1}"]) + "." * above.pattern.endswith(".")
        # Two of the counts may have a second digit, as in 10.11.
        room = twips(size * (_DIGIT * (len(counters) + 3) + _STOP * pattern.count(".") + _GAP))
        for indent in (found for each in layout for found in find(each, "w:ind[@w:hanging]")):
            more = max(room - whole(indent.get(f"{W}hanging")), 0)
            for place in (indent, *find(indent, "../w:tabs/w:tab")):
                for name in {f"{W}left", f"{W}start", f"{W}hanging", f"{W}pos"} & set(place.attrib):
                    place.set(name, str(whole(place.get(name)) + more))
    else:
        kind, pattern = _NEXT_FORMAT.get(kind, "decimal"), f"%{depth + 1}."
    (level,) = parse(
        f'<w:lvl w:ilvl="{depth}">{setting("start", 1)}{setting("numFmt", kind)}'
        f"{''.join(map(written, find(above.element, 'w:isLgl|w:suff')))}{setting('lvlText', pattern)}"
        f"{setting('lvlJc', 'left')}{''.join(map(written, layout))}</w:lvl>"
    )
    if old:
        old.element.getparent().replace(old.element, level)
    elif holder.tag == f"{W}lvlOverride":
        holder.addnext(override := parse(f'<w:lvlOverride w:ilvl="{depth}"/>')[0])
        override.append(level)
    else:
        above.element.addnext(level)
