"""One column of a table as a series of numbers, with an account of every row that is not in it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from damrisk_xl.base.cells import Area, Raw
from damrisk_xl.base.errors import InputError, Problem, Refusal
from damrisk_xl.base.files import MAX_CELLS, MAX_ROWS
from damrisk_xl.base.numerals import excerpt, tidy
from damrisk_xl.base.text import say
from damrisk_xl.base.typed import is_blank, read_number, read_quantity
from damrisk_xl.base.units import is_unit, unit_ratio
from damrisk_xl.measurements.table import (
    Row,
    Table,
    find_heading,
    heading_text,
    is_numeral,
    likely_headings,
    split_heading,
    too_many_rows,
)

_SUMMARY = re.compile(
    r"(?:mean|average|avg|median|total|sum|count|(?:max|min)(?:imum)?|std?\.? ?dev|standard deviation|sd|std"
    r"|середн[єяі]\w*|медіана|разом|[ув]сього|сума|кількість|(?:макс|мін)(?:имум|імум|имальн\w+|імальн\w+)?)"
    r"(?: (?:value|значення))?[.:]?",
    re.I,
)
_LONGER_SUMMARY = re.compile(_SUMMARY.pattern + r"(?![\w-])", re.I)
_MISSING_CODE = re.compile(r"-9{3,}\.(?:0|9+)")
_FIELD_WIDTH = re.compile(r"[0-9]+[sdn]")  # the row under the heading of a USGS file
_TWO_WAYS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}(?![0-9.,eE])")
_MOST_PROBLEMS = 20


@dataclass(frozen=True)
class LeftOut:
    row: int  # from 1
    place: str
    reason: str
    is_suspect: bool = False  # it may be a measurement that could not be read


@dataclass(frozen=True)
class Series:
    name: str
    values: tuple[float, ...]
    unit: str | None = None
    left_out: tuple[LeftOut, ...] = ()
    source: str = ""  # the file's name, or the cells

    def stated_in(self, unit: str | None) -> Series:
        """With the unit that the user states, which must agree with the file's own."""
        if is_blank(unit) or unit is None:
            return self
        if self.unit and self.unit != unit and not math.isclose(unit_ratio(unit, self.unit) or 0, 1):
            message = say("the data say that they are in '{own}', not '{unit}'", own=self.unit, unit=excerpt(unit))
            raise Refusal(message)
        return replace(self, unit=tidy(unit))


def series_from_cells(
    rows: Iterable[Sequence[Raw]], column: str | None = None, *, area: Area | None = None, decimal: str | None = None
) -> Series:
    """A selected block: one column or row of numbers, its heading optional. `area` is where it lies, for messages."""
    top, left, sheet = (area.top, area.left, area.sheet) if area else (0, 0, None)
    cells = {(top + r, left + c): raw for r, row in enumerate(rows) for c, raw in enumerate(row) if not is_blank(raw)}
    if len(cells) > MAX_CELLS:
        raise too_many_rows()
    table = Table.of_cells(cells, sheet)
    if len(table.rows) == 1 and len(cells) > 1:
        table = Table.of_cells({(c - left, 0): raw for (_, c), raw in cells.items()}, None)
    if column:
        heading = find_heading(table, column)
        if heading is None:
            raise no_such_column(column, likely_headings(table))
    else:
        heading = _only_column(table)
    return replace(read_column(table, *heading, decimal), source=area.reference.replace("$", "") if area else "")


def _only_column(table: Table) -> tuple[int, int]:
    """The heading's row (-1 if there is none) and the column, where just one column holds numbers."""
    columns = {column for cells in table.rows.values() for column in cells}
    if len(columns) > 1:
        columns = {column for cells in table.rows.values() for column, raw in cells.items() if is_numeral(raw)}
    if len(columns) != 1:
        raise Refusal(say("{count} of the selected columns hold numbers; select just one", count=len(columns)))
    column, heading = columns.pop(), -1
    for row, cells in table.rows.items():
        raw = cells.get(column)
        if raw is not None and (not isinstance(raw, str) or re.match(r"[^\w(\[]*[0-9]|#", raw)):
            break
        if raw and (heading < 0 or not _as_unit(raw)):
            heading = row
    return heading, column


def no_such_column(name: str, headings: Sequence[str]) -> Refusal:
    if not headings:
        return Refusal(say("no column is headed '{name}'; put that heading above the numbers", name=excerpt(name)))
    listed = ", ".join(f"'{excerpt(heading)}'" for heading in headings[:30])
    return Refusal(
        say("no column is headed '{name}'; the headings are {headings}", name=excerpt(name), headings=listed)
    )


def read_column(table: Table, heading_row: int, column: int, decimal: str | None = None) -> Series:
    name, unit = split_heading(heading_text(table.rows.get(heading_row, {}).get(column)))
    rows = {row: cells for row, cells in table.rows.items() if row > heading_row}
    if len(rows) > MAX_ROWS:
        raise too_many_rows()
    reasons = dict(_rows_that_are_not_data(rows, table.rows.get(heading_row, {})))
    reasons |= _rows_of_other_tables(rows, table.rows.get(heading_row, {}), column)
    first = next((row for row in rows if row not in reasons), None)
    if first is not None and (stated := _as_unit(rows[first].get(column))):
        unit, reasons[first] = stated, say("a row of units")
    cells = {row: rows[row].get(column) for row in rows if row not in reasons}
    marks = {decimal} if decimal else _decimal_marks(cells.values())
    _refuse_ambiguous(table, cells, column, marks, decimal)
    quantities, suspects = {}, set()
    for row, raw in cells.items():
        try:
            quantities[row] = _quantity(raw, marks, decimal)
        except Refusal as refusal:
            reasons[row] = refusal.message
            if _may_be_a_measurement(raw):
                suspects.add(row)
    values, unit = _in_one_unit(table, column, quantities, unit)
    codes = _missing_codes(values.values())
    for row in [row for row, value in values.items() if value in codes]:
        reasons[row] = say("{value:g} is a code for a missing value", value=values.pop(row))
    left_out = tuple(
        LeftOut(row + 1, table.place(row, column), reasons[row], row in suspects) for row in sorted(reasons)
    )
    if not values:
        why = [Problem(entry.place, entry.reason) for entry in left_out[:3]]
        raise InputError([Problem("", say("the column '{name}' holds no numbers", name=excerpt(name))), *why])
    return Series(name, tuple(values.values()), unit, left_out)


def _rows_that_are_not_data(rows: dict[int, Row], heading: Row) -> Iterator[tuple[int, str]]:
    labels = {row: raw.strip() for row, cells in rows.items() if isinstance(raw := cells[min(cells)], str)}
    hashed = [row for row, label in labels.items() if label.startswith("#") and not re.fullmatch(r"#\S+[!?AД]", label)]
    # Among years or dates `Mean level` is a summary too; among names it may be a name.
    worded = sum(label[:1].isalpha() for label in labels.values())
    is_summary = _LONGER_SUMMARY.match if worded < len(rows) / 2 else _SUMMARY.fullmatch
    summaries = [row for row, label in labels.items() if is_summary(label)]
    # Where most rows look so, `#12` numbers a specimen and `max` names what was measured.
    yield from (
        (row, say("a comment")) for row in hashed if len(hashed) < len(rows) / 2 or not labels[row][1:].isdigit()
    )
    if len(summaries) < len(rows) / 2:
        yield from ((row, say("a summary ('{label}'), not a measurement", label=labels[row])) for row in summaries)
    for index, (row, cells) in enumerate(rows.items()):
        if cells == heading:
            yield row, say("the heading again")
        elif index == 0 and len(cells) > 1 and all(_FIELD_WIDTH.fullmatch(str(raw)) for raw in cells.values()):
            yield row, say("a row of field widths")
        elif index < 2 and _numbers_the_columns(cells):
            yield row, say("a row of column numbers")


def _rows_of_other_tables(rows: dict[int, Row], heading: Row, column: int) -> Iterator[tuple[int, str]]:
    """`Year; Flow` below `Year; Level` begins a table of something else."""
    other, has_begun = "", False
    for row, cells in rows.items():
        own = cells.get(column)
        repeats = any(isinstance(raw, str) and raw == heading.get(at) for at, raw in cells.items())
        if has_begun and repeats and own and not _as_unit(own) and not any(map(is_numeral, cells.values())):
            name = heading_text(own)
            other = "" if name.casefold() == heading_text(heading.get(column)).casefold() else name
        has_begun = has_begun or is_numeral(own)
        if other:
            yield row, say("part of another table, headed '{name}'", name=excerpt(other))


def _numbers_the_columns(cells: Row) -> bool:
    """Tables in Ukrainian reports have 1, 2, 3… under their headings."""
    return len(cells) > 2 and [heading_text(raw) for raw in cells.values()] == [str(n + 1) for n in range(len(cells))]


def _as_unit(raw: Raw) -> str | None:
    text = tidy(raw).strip("()[]") if isinstance(raw, str) else ""
    return text if is_unit(text) and re.search(r"[^\W\d]|[%°]", text) and text.lower() not in ("n/a", "none") else None


def _decimal_marks(cells: Iterable[Raw]) -> set[str]:
    """The marks that the column's unambiguous entries show to be decimal."""
    texts = (tidy(raw) for raw in cells if isinstance(raw, str))
    found = (re.fullmatch(r"[+-]?[0-9 ]*([.,])[0-9]+", text) for text in texts if not _TWO_WAYS.match(text))
    return {match[1] for match in found if match}


def _refuse_ambiguous(table: Table, cells: dict[int, Raw], column: int, marks: set[str], decimal: str | None) -> None:
    """Leaving such entries out would drop just the largest values, so they stop the reading."""
    problems = []
    for row, raw in cells.items():
        found = _TWO_WAYS.match(tidy(raw)) if isinstance(raw, str) and not decimal else None
        if found and (marks != {","} if found[1] == "," else marks == {","}):
            message = say(
                "'{text}' can be read as {fraction} or as {thousands}; "
                "state the decimal mark (--decimal comma or --decimal point), or store the cells as numbers",
                text=excerpt(raw),
                fraction=float(found[0].replace(",", ".")),
                thousands=found[0].replace(found[1], ""),
            )
            problems.append(Problem(table.place(row, column), message))
            if len(problems) == _MOST_PROBLEMS:
                break
    if problems:
        raise InputError(problems)


def _quantity(raw: Raw, marks: set[str], decimal: str | None) -> tuple[float, str | None]:
    if raw is None:
        raise Refusal(say("a gap"))
    mark = decimal or ("," if marks == {","} and isinstance(raw, str) and _TWO_WAYS.match(tidy(raw)) else None)
    if isinstance(raw, str) and raw.rstrip().endswith("%"):
        return read_number(raw.rstrip()[:-1], decimal=mark), "%"
    value, unit = read_quantity(raw, decimal=mark)
    if unit is not None and not is_unit(unit):
        raise Refusal(say("'{text}' is more than a number", text=excerpt(raw)))
    return value, unit


def _may_be_a_measurement(raw: Raw) -> bool:
    if isinstance(raw, str):
        return bool(re.search("[0-9]", raw))
    return raw is not None and not isinstance(raw, bool)


def _in_one_unit(
    table: Table, column: int, quantities: dict[int, tuple[float, str | None]], unit: str | None
) -> tuple[dict[int, float], str | None]:
    typed = [own for _, own in quantities.values() if own]
    if unit is None and typed and len(typed) == len(quantities):
        unit = typed[0]
    values = {}
    for row, (value, own) in quantities.items():
        ratio = 1.0 if own in (None, unit) else unit_ratio(own, unit) if own and unit else None
        if ratio is None:
            message = say("this value is in '{unit}', and the rest of the column is not; use one unit", unit=own)
            raise Refusal(message, table.place(row, column))
        values[row] = value * ratio
    return values, unit


def _missing_codes(values: Iterable[float]) -> set[float]:
    """−999 and its kin, where they stand far below all else."""
    distinct = set(values)
    codes = {value for value in distinct if value <= -999 and _MISSING_CODE.fullmatch(str(value))}
    return codes if codes and min(distinct - codes, default=0) > max(codes) / 2 else set()
