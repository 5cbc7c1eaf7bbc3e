"""The step record. Formulas name their steps; while a record is open, the steps become a calculation sheet's rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from damrisk_xl.base.expression import Expr, Value
from damrisk_xl.base.text import Text, say

REBUILT = say("rebuilt")
STANDARD = say("standard practice")
STATICS = say("statics")


def published(equation: str) -> Text:
    """The standing of a formula that a source paper prints, such as `T 8`."""
    return say("published, {equation}", equation=equation)


class Step(Expr):
    __slots__ = ("description", "source", "symbol", "unit")

    def __init__(self, symbol: str, description: str, unit: str, source: str, value: Value) -> None:
        super().__init__("step", value)
        self.symbol, self.description, self.unit, self.source = symbol, description, unit, source


@dataclass(frozen=True)
class Heading:
    title: str


@dataclass(frozen=True)
class Load:
    """A force and its moment about a section's upstream edge. Down, downstream and tipping downstream are positive."""

    name: str
    force: Value
    moment: Value
    vertical: bool


@dataclass(frozen=True)
class LoadTable:
    loads: Sequence[Load]


@dataclass
class SideBySide:
    """The same steps for several like things, one column each."""

    columns: dict[str, list[Entry]] = field(default_factory=dict)


Entry = Step | Heading | LoadTable | SideBySide
_record: ContextVar[list[Entry] | None] = ContextVar("record", default=None)


@contextmanager
def recording() -> Iterator[list[Entry]]:
    entries: list[Entry] = []
    token = _record.set(entries)
    try:
        yield entries
    finally:
        _record.reset(token)


def step(symbol: str, description: str, unit: str, source: str, value: Value) -> Value:
    """Name `value` and hand it back. A plain number, such as an absent load's zero, gets no row."""
    return number(symbol, description, unit, source, value) if isinstance(value, Expr) else value


def number(symbol: str, description: str, unit: str, source: str, value: Value) -> Value:
    """Like `step`, for a number worked out beforehand that the sheet must show."""
    entries = _record.get()
    if entries is None:
        return value
    named = Step(symbol, description, unit, source, value)
    entries.append(named)
    return named


def show(entry: Entry) -> None:
    entries = _record.get()
    if entries is not None:
        entries.append(entry)


def heading(title: str) -> None:
    show(Heading(title))


@contextmanager
def column(group: SideBySide, title: str) -> Iterator[None]:
    if _record.get() is None:
        yield
        return
    with recording() as entries:
        yield
    group.columns[title] = entries
