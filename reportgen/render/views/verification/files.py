"""A data file as the script finds and reads it."""

import os
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath

from ....spec import Source
from ....spec.source import DataFile
from ....spec.tables.columns import category
from ....spec.tables.layout import Column, Layout, Storage, is_plain_number
from ...templating.r_code import Code, code

_PACKAGES = {"workbook": "readxl", "xport": "haven", "sas7bdat": "haven", "dataset-json": "jsonlite"}


@dataclass(frozen=True)
class CheckedFile:
    file: DataFile
    storage: Storage
    layout: Layout
    folder: Path | None
    """Where the script is to lie, if that is known."""

    @classmethod
    def of(cls, source: Source, name: str, layout: Layout, folder: Path | None) -> "CheckedFile":
        file = next(file for file in source.data_files if file.name == name)
        assert file.storage is not None
        return cls(file, file.storage, layout, folder)

    @property
    def name(self) -> str:
        return PureWindowsPath(self.file.name).name

    @property
    def path(self) -> str:
        """From the script's folder; failing that, from the spec's."""
        if self.folder is None:
            written = PureWindowsPath(self.file.name)
            return self.name if written.anchor else str(PurePosixPath(*written.parts))
        try:
            place = os.path.relpath(self.file.path.parent.resolve(), self.folder.resolve())
        except ValueError:  # They are on different drives.
            return self.name
        return Path(place, self.name).as_posix()

    @property
    def package(self) -> str | None:
        return _PACKAGES.get(self.storage.form)

    @property
    def obstacle(self) -> str | None:
        return f"R would misread the quotes inside cells of {self.name}" if self.storage.stray_quotes else None

    def cells(self, name: str) -> Code:
        return code("rows[[{}]]", self.layout.columns[name].header)

    def numbers(self, name: str) -> Code:
        return code("number({})", self.cells(name))

    def holding(self, name: str, wanted: set[str]) -> Code:
        """Whether each row has one of these categories, in any of the ways that the table spells them."""
        return self.among(name, [cell for cell in self.layout.columns[name].values or () if category(cell) in wanted])

    def among(self, name: str, cells: list[str]) -> Code:
        if self.storage.form != "text":
            # R writes a stored number, or a truth value, in its own way.
            if cells and all(is_plain_number(cell) and "," not in cell for cell in cells):
                return code("{} %in% {}", self.numbers(name), sorted(set(map(float, cells))))
            cells = cells + [cell.upper() for cell in cells if cell in ("True", "False")]
        return code("{} %in% {}", self.cells(name), cells)


def has_one_spelling(column: Column) -> bool:
    """Whether cells that R tells apart are different categories."""
    return column.values is not None and len(set(map(category, column.values))) == len(column.values)
