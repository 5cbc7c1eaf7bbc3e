"""The record of a migration, which a case carries: enough to assign definitions anew without the worksheet."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, field, is_dataclass
from functools import cache, cached_property
from typing import Any, get_args, get_origin, get_type_hints

from damrisk_xl.base.errors import Refusal
from damrisk_xl.base.text import say


@dataclass(frozen=True)
class Column:
    """Numbers in SI. `dimension` holds the powers of kg, m, s and so on, and is empty for bare numbers."""

    numbers: list[float] = field(default_factory=list)
    dimension: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class Offer:
    """A value in one of the forms that an input can take: a number, a vector, two columns or a distribution."""

    columns: list[Column] = field(default_factory=list)  # a distribution has one, for its dimension alone
    law: dict[str, Any] = field(default_factory=dict)  # with two columns: that of the argument they are read at
    repeats: float = 1.0
    draws: dict[str, float] = field(default_factory=dict)

    @property
    def is_random(self) -> bool:
        return bool(self.law) and len(self.columns) == 1

    @property
    def number(self) -> float | None:
        single = len(self.columns) == 1 and len(self.columns[0].numbers) == 1
        return self.columns[0].numbers[0] if single else None


@dataclass(frozen=True)
class Line:
    """A definition or a stored result, with its wording already in the case's language."""

    region: str = ""
    name: str = ""
    variable: str = ""
    expression: str = ""
    value: str = ""
    remark: str = ""  # why a definition has no value; how a result stands
    stale: bool = False
    superseded: bool = False
    caption: str = ""
    unit_label: str = ""
    uses: list[str] = field(default_factory=list)
    offer: Offer = field(default_factory=Offer)

    @property
    def reference(self) -> str:
        """How a mapping names it."""
        return f"{self.variable} @{self.region}" if self.superseded else self.variable


@dataclass(frozen=True)
class Assignment:
    """Where an input comes from. Each field but `unit` names a definition; `period` may also be a number."""

    name: str = ""
    unit: str = ""  # of a bare number
    sd: str = ""
    cov: str = ""
    period: str = ""
    against: str = ""  # a vector of exceedance probabilities or of reservoir levels

    @property
    def references(self) -> list[str]:
        return [name for name in (self.name, self.sd, self.cov, self.period, self.against) if name]


@dataclass(frozen=True)
class Mapping:
    inputs: dict[str, Assignment] = field(default_factory=dict)
    results: dict[str, Assignment] = field(default_factory=dict)

    def __or__(self, other: Mapping) -> Mapping:
        return Mapping(self.inputs | other.inputs, self.results | other.results)


@dataclass(frozen=True)
class Outcome:
    """What became of one assignment."""

    taken: bool = False
    note: str = ""
    attention: bool = False


@dataclass(frozen=True)
class Record:
    file: str = ""
    definitions: list[Line] = field(default_factory=list)
    results: list[Line] = field(default_factory=list)
    chosen: Mapping = field(default_factory=Mapping)  # by the engineer, over and above the papers' names
    outcomes: dict[str, Outcome] = field(default_factory=dict)

    @cached_property
    def by_reference(self) -> dict[str, Line]:
        lines = [line for line in self.definitions if line.variable]
        return {f"{line.variable} @{line.region}": line for line in lines} | {line.reference: line for line in lines}

    @cached_property
    def variables(self) -> list[str]:
        return [line.variable for line in self.definitions if line.variable and not line.superseded]

    def to_table(self) -> dict[str, Any]:
        return _without_blanks(asdict(self))


def _without_blanks(item: Any) -> Any:
    if isinstance(item, list):
        return [_without_blanks(part) for part in item]
    if not isinstance(item, dict):
        return item
    parts = {key: _without_blanks(part) for key, part in item.items()}
    if item.keys() == Assignment.__dataclass_fields__.keys():  # an empty one means "take nothing"
        return {"name": ""} | {key: part for key, part in parts.items() if part}
    blank: tuple[Any, ...] = ("", [], {})
    return {k: part for k, part in parts.items() if part is not False and part not in blank and (k, part) != _ONCE}


_ONCE = ("repeats", 1.0)


def read_record(table: Any) -> Record:
    try:
        return _rebuilt(Record, table)
    except (TypeError, KeyError, OverflowError):
        raise damaged_record() from None


def damaged_record() -> Refusal:
    return Refusal(say("the record of the migration is damaged; import the worksheet again"), "migration")


def _rebuilt(form: Any, raw: Any) -> Any:
    """`raw` as the type `form`; TypeError or KeyError where it does not fit."""
    origin, parts = get_origin(form), get_args(form)
    if origin is list and isinstance(raw, list):
        return [_rebuilt(parts[0], item) for item in raw]
    if origin is dict and isinstance(raw, dict):
        return {key: _rebuilt(parts[1], item) for key, item in raw.items()}
    if is_dataclass(form) and isinstance(form, type) and isinstance(raw, dict):
        return form(**{key: _rebuilt(_field_types(form)[key], item) for key, item in raw.items()})
    if form is Any:  # a law's name or parameter
        return _rebuilt(str if isinstance(raw, str) else list[float] if isinstance(raw, list) else float, raw)
    if form is float and isinstance(raw, int | float) and math.isfinite(raw):
        return float(raw)
    if form in (str, bool) and isinstance(raw, form):
        return raw
    raise TypeError


_field_types = cache(get_type_hints)
