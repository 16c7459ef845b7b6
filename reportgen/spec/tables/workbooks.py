"""What an .xlsx workbook holds besides its values: hidden rows, and formulas that were never calculated."""

import posixpath
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from ... import progress

_BYTES_A_REPORT = 2**20


@dataclass
class Marks:
    """Of one sheet. Rows and columns count from 1."""

    hidden_rows: set[int] = field(default_factory=set)
    uncalculated: dict[int, list[int]] = field(default_factory=dict)
    """By row, the columns of formulas with no stored value."""
    last_row: int = 0


def marks_of(archive: zipfile.ZipFile, sheet: str) -> Marks:
    """The marks of the sheet with this name."""
    book = next(path for kind, path in _related(archive, "").values() if kind.endswith("/officeDocument"))
    root = ElementTree.fromstring(archive.read(book))
    entry = next(entry for entry in root.iterfind(".//{*}sheet") if entry.get("name") == sheet)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    scan = _Scan(any(_is_true(entry.get("fullCalcOnLoad")) for entry in root.iterfind("{*}calcPr")))
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = scan.start, scan.end, scan.text
    member = archive.getinfo(_related(archive, book)[link][1])
    with archive.open(member) as part:
        while piece := part.read(_BYTES_A_REPORT):
            parser.Parse(piece)
            if member.file_size > _BYTES_A_REPORT:
                progress.report("Opening a workbook", part.tell(), member.file_size)
    parser.Parse(b"", True)
    return scan.marks


def _related(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one links to, by the link's id."""
    folder, name = posixpath.split(part)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return {
        link.attrib["Id"]: (
            link.attrib["Type"],
            posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in links
    }


def _is_true(attribute: str | None) -> bool:
    return attribute in ("1", "true")


class _Scan:
    """Follows a sheet's XML. A program that leaves calculation to Excel stores nothing for a formula, or else 0."""

    def __init__(self, awaits_calculation: bool) -> None:
        self.marks = Marks()
        self._placeholder = "0" if awaits_calculation else None
        self._row = self._column = 0
        self._tag = self._value = ""
        self._is_formula = self._is_text = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag.rpartition(":")[2]
        if self._tag == "row":
            self._row, self._column = int(float(attributes.get("r", self._row + 1))), 0
            self.marks.last_row = self._row
            if _is_true(attributes.get("hidden")) or float(attributes.get("ht", 1)) == 0:
                self.marks.hidden_rows.add(self._row)
        elif self._tag == "c":
            self._column = _column_number(attributes["r"]) if "r" in attributes else self._column + 1
            self._value, self._is_formula, self._is_text = "", False, attributes.get("t") in ("str", "inlineStr")
        elif self._tag == "f":
            self._is_formula = True

    def text(self, text: str) -> None:
        if self._tag == "v":
            self._value += text

    def end(self, tag: str) -> None:
        self._tag = ""
        ends_formula = self._is_formula and tag.rpartition(":")[2] == "c"
        if ends_formula and not self._is_text and self._value in ("", self._placeholder):
            self.marks.uncalculated.setdefault(self._row, []).append(self._column)


def _column_number(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
