"""The styles of a document: a sponsor's where it has them and they suit their job, and otherwise ours."""

from dataclasses import replace

from ..html.dom import Element
from ..html.table_layout import FULL_SIZE
from . import inherited
from .inherited import Trait, undoing
from .markup import KEEP_WITH_NEXT, W, combined, find, is_on, parse, setting, value, whole
from .own_styles import STYLES, Style
from .sponsor.habits import Habit
from .sponsor.look import Look
from .sponsor.outline import StyleSheet

_BY_NAME = {style.name: style for style in STYLES}
# These take their spacing and size from a sponsor's style for the running text.
_LISTS = ("List Bullet", "List Number", "List Continue")
# These start from its margin, and have its line spacing.
_PROSE = (*_LISTS, "Side Heading", "Bibliography", "Quote", "Missing Statement", "Caution")
_CELLS = ("Table Text", "Table Heading", "Table Text Small", "Table Heading Small")
# These have no room for indents or leading, even if a sponsor's style for the job asks for them.
_TIGHT = (*_CELLS, "Figure", "Equation", "Table End")
_LARGEST_IN_CELLS = 12
_SMALL_PRINT = 11
_PALE = "B0"
_WIDE, _WIDE_FONTS = 1.2, ("Verdana", "DejaVu", "Bookman", "Lucida", "Century Gothic")


class Styles:
    """The id of the style for each job. One that the sheet lacks is added when it is first asked for."""

    def __init__(self, sheet: Element, look: Look) -> None:
        self._root, self._sheet, self._look = sheet, StyleSheet(sheet), look
        self._ids: dict[str, str] = {}

    def __getitem__(self, name: str) -> str:
        if name.startswith("heading"):
            return self.heading(int(name[-1]) - 1)
        if name not in self._ids:
            style = _BY_NAME[name]
            # One that an earlier build added comes first.
            found = self._sheet.named(_second_name(style), style.kind) or self._look.styles.get(name)
            found = found or self._named(style)
            self._ids[name] = self._adapted(style, found) if found else self._ours(style)
        return self._ids[name]

    def heading(self, level: int, numbering: str = "") -> str:
        """A level that the sponsor has no style for looks like the one above, and is numbered by ``numbering``."""
        style = _BY_NAME[name := f"heading {level + 1}"]
        if name not in self._ids:
            if found := self._look.styles.get(name):
                self._ids[name] = found
            elif self._look.has_headings and self._model(level) is not None:
                self._ids[name] = self._subheading(style, level, numbering)
            else:
                self._ids[name] = self._named(style) or self._ours(style)
        return self._ids[name]

    def heading_habit(self, level: int) -> Habit:
        """What the sponsor applies by hand to the headings of a level that it has a style for."""
        return self._look.habits.get(f"heading {level + 1}", Habit())

    def add_all(self) -> None:
        """So that a file can be restyled in Word, and serve as the reference for any other."""
        for style in STYLES:
            self[style.name]

    def size(self, name: str) -> float:
        identity = self[name]  # This may add the style.
        return self._sheet.size(identity)

    def width(self, name: str) -> float:
        """How much room a style's font needs, where that is more than the columns of tables allow for."""
        identity = self[name]
        return _WIDE if (self._sheet.font(identity) or "").startswith(_WIDE_FONTS) else 1.0

    def keeps_with_next(self, name: str) -> bool:
        identity = self[name]
        return is_on(self._sheet.nearest(identity, "w:pPr/w:keepNext"))

    def exact_height(self, name: str) -> int | None:
        """The height of a style's lines in twips, if nothing on them can make them taller."""
        identity = self[name]
        rule, line = (self._sheet.inherited(identity, f"w:pPr/w:spacing/@w:{key}") for key in ("lineRule", "line"))
        return whole(line) if rule == "exact" else None

    def margin(self) -> int:
        """The left indent of the running text, in twips."""
        body = self["Body Text"]
        indent = self._sheet.inherited(body, "w:pPr/w:ind/@*[local-name()='left' or local-name()='start']")
        return max(whole(indent, self._look.margin), 0)

    def _own_body(self) -> str | None:
        """The style of the running text, if Word's styles do not follow it."""
        is_ours = self._look.habits.get("Body Text") or self._sheet.named(_second_name(_BY_NAME["Body Text"]))
        return self["Body Text"] if self._look.own_body or is_ours else None

    def _named(self, style: Style) -> str | None:
        """Ids differ between the languages of Word, and names do not.

        A template with a body style of its own often leaves Word's styles in another font, and those are passed over.
        """
        found = self._sheet.named(style.name, style.kind)
        is_prose = style.name in (*_LISTS, "Bibliography", "Quote", "Table Text", "TOC Heading")
        if not (found and is_prose and (body := self._own_body())):
            return found
        same_size = style.name not in _LISTS or self._sheet.size(found) == self._sheet.size(body)
        return found if same_size and self._sheet.font(found) == self._sheet.font(body) else None

    def _ours(self, style: Style) -> str:
        is_body = style.name == "Body Text"
        if style.based_on == "Normal" and not is_body and style.name != "Table End" and self._own_body():
            style = replace(style, based_on="Body Text", paragraph=style.paragraph * (style.name not in _LISTS))
        parent = self[style.based_on] if style.based_on else None
        if is_body and self._look.habits.get(style.name):
            return self._adapted(style, parent or "", style.paragraph)
        undone = undoing(_traits(style), self._sheet, parent) if parent else ""
        undone += setting("snapToGrid", 0) * (self._look.has_grid and style.name in (*_TIGHT, "Table Note"))
        text, size = style.text, whole(value(parse(style.text), "w:sz")) / 2
        # Small print is never larger than the running text.
        if parent and 0 < size <= _SMALL_PRINT and size > self.size("Body Text"):
            text += setting("sz", round(2 * self.size("Body Text")))
        return self._add(style, parent, undone + self._layout(style), text)

    def _adapted(self, style: Style, found: str, layout: str = "") -> str:
        """A sponsor's style, or one based on it with the sponsor's habits and without what would spoil its job."""
        sheet, habit = self._sheet, self._look.habits.get(style.name, Habit())
        if style.kind != "paragraph" or found == sheet.named(_second_name(style)):
            return found
        undone = "".join(trait.undo for trait in _traits(style) if self._is_spoilt(style, found, trait))
        sheet, text = self._sheet, habit.text
        if style.name in _CELLS:
            # White type is meant for cells that were shaded by hand.
            text += setting("color", "auto") * _is_pale(sheet.colour(found))
            largest = _LARGEST_IN_CELLS if style.name == "Table Text" else self.size("Table Text")
            text += setting("sz", round(2 * min(largest, FULL_SIZE))) * (sheet.size(found) > largest)
        if not (undone or text or habit):
            return found
        layout += undone + self._layout(style) if undone else ""
        return self._add(style, found, layout + habit.paragraph, text, is_second=True)

    def _is_spoilt(self, style: Style, found: str, trait: Trait) -> bool:
        body = self["Body Text"]
        if (source := trait.source(self._sheet, found)) is None:
            return False
        if style.name == "caption" and trait is inherited.NUMBERS:
            return True
        if style.name == "caption" and style.name in self._look.styles:
            return False
        if style.name in _TIGHT and not trait.is_in(
            parse(style.paragraph + KEEP_WITH_NEXT * ("Heading" in style.name))
        ):
            return True
        return any(source is trait.source(self._sheet, other) for other in (body, self._sheet.default))

    def _layout(self, style: Style) -> str:
        if style.name not in _PROSE or style.name in _LISTS or not (margin := self.margin()):
            return style.paragraph
        own = whole(next(iter(find(parse(style.paragraph), "w:ind/@w:left")), None))
        return f'{style.paragraph}<w:ind w:left="{margin + own}"/>'

    def _model(self, level: int) -> int | None:
        """The nearest level above that the sponsor has a style for."""
        return next((above for above in reversed(range(level)) if f"heading {above + 1}" in self._look.styles), None)

    def _subheading(self, style: Style, level: int, numbering: str) -> str:
        parent, text_size, habit = self.heading(level - 1), self.size("Body Text"), self.heading_habit(level - 1)
        # What marks the start of a chapter is not for its parts.
        undone = undoing((*inherited.ORNAMENTS, inherited.ALIGNMENT), self._sheet, parent) * (level == 1)
        numbering = numbering or undoing([inherited.NUMBERS], self._sheet, parent)
        size = whole(value(parse(habit.text), "w:sz")) / 2 or self._sheet.size(parent)
        smaller = setting("sz", round(2 * (size - 2))) * (size > text_size + 2)
        layout = habit.paragraph + undone + KEEP_WITH_NEXT + numbering + setting("outlineLvl", level)
        return self._add(style, parent, layout, habit.text + smaller)

    def _add(self, style: Style, parent: str | None, layout: str, text: str, *, is_second: bool = False) -> str:
        following = setting("next", self["Body Text"]) if style.name.startswith("heading") else ""
        identity = style.name.title().replace("Toc", "TOC").replace(" ", "")
        while identity in self._sheet.by_id:
            identity += "X"
        names = {(value(other, "w:name") or "").lower() for other in self._root.iterfind(f"{W}style")}
        default = ' w:default="1"' if style.name == "Normal" else ""
        self._root.extend(
            parse(
                f'<w:style w:type="{style.kind}"{default} w:styleId="{identity}">'
                + setting("name", _second_name(style) if is_second or style.name.lower() in names else style.name)
                + (setting("basedOn", parent) if parent else "")
                + f"{following}<w:qFormat/>"
                + (f"<w:pPr>{combined(layout)}</w:pPr>" if layout else "")
                + (f"<w:rPr>{combined(text, of_text=True)}</w:rPr>" if text else "")
                + f"{style.table}</w:style>"
            )
        )
        self._sheet = StyleSheet(self._root)
        return identity


def _traits(style: Style) -> tuple[Trait, ...]:
    """What a style must not take over from the running text."""
    if style.name in ("Normal", "Body Text") or style.based_on in _CELLS[1:]:
        return ()
    if style.name in ("List Bullet", "List Number"):
        # Each item is given its marker and its indents.
        return tuple(trait for trait in inherited.OF_PROSE if trait not in (inherited.NUMBERS, inherited.FIRST_LINE))
    return inherited.OF_PROSE if style.name in _PROSE else inherited.OF_CELLS if style.name in _CELLS else inherited.ALL


def _is_pale(colour: str) -> bool:
    return len(colour) == 6 and all(colour[at : at + 2] >= _PALE for at in (0, 2, 4))


def _second_name(style: Style) -> str:
    return f"{style.name} (reportgen)"
