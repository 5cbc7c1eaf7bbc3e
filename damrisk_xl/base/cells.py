"""What a spreadsheet cell can hold, and where it is. Both the file and the live workbook are read into these."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class ErrorValue:
    """`#DIV/0!` and its kin."""

    text: str


@dataclass(frozen=True)
class Uncomputed:
    """A formula that was saved without its value."""

    formula: str


Raw = float | int | str | bool | datetime.date | datetime.time | datetime.timedelta | ErrorValue | Uncomputed | None
Position = tuple[int, int]  # row and column, from 0


def column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return letters


def a1(row: int, column: int, absolute: bool = False) -> str:
    mark = "$" if absolute else ""
    return f"{mark}{column_letters(column)}{mark}{row + 1}"


def quoted_sheet(sheet: str) -> str:
    return sheet if re.fullmatch(r"[^\W\d]+", sheet) else "'" + sheet.replace("'", "''") + "'"


@dataclass(frozen=True)
class Area:
    """A rectangle of cells, counted from 0, both ends included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def cell(cls, sheet: str, row: int, column: int) -> Area:
        return cls(sheet, row, column, row, column)

    @property
    def address(self) -> str:
        """The first cell, as messages name it."""
        return f"{quoted_sheet(self.sheet)}!{a1(self.top, self.left)}"

    @property
    def reference(self) -> str:
        """The whole area, as a formula names it."""
        first, last = a1(self.top, self.left, True), a1(self.bottom, self.right, True)
        return f"{quoted_sheet(self.sheet)}!{first}" + ("" if first == last else f":{last}")


@dataclass
class SheetCells:
    """The cells of one sheet that are not empty."""

    values: dict[Position, Raw] = field(default_factory=dict)
    formulas: dict[Position, str] = field(default_factory=dict)


@dataclass
class Grid:
    """A workbook as values. A sheet is loaded when first asked for, so an engineer's own sheets cost nothing."""

    sheet_names: Sequence[str]
    names: Mapping[str, Area | None]  # workbook-level, in lower case; None where the cells were deleted
    load: Callable[[str], SheetCells]
    _loaded: dict[str, SheetCells] = field(default_factory=dict)

    def sheet(self, name: str) -> SheetCells:
        if name not in self._loaded:
            self._loaded[name] = self.load(name)
        return self._loaded[name]

    def value(self, area: Area) -> Raw:
        return self.sheet(area.sheet).values.get((area.top, area.left))
