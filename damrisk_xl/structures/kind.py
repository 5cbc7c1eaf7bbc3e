"""What a kind of structure gives to the rest of the package, and what it is given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from damrisk_xl.base.expression import Expr, Value, choose
from damrisk_xl.structures.declarations import Group, Input, Table

# Not an input: 0 at a load case with no earthquake.
EARTHQUAKE_SWITCH = "earthquake"


@dataclass(frozen=True)
class Point:
    """The inputs of one calculation, in standard units: numbers, arrays of trials or expressions.

    One calculation sheet serves several points. `sometimes` holds the inputs that only some of them give, and
    `options` the choices that they make.
    """

    values: Mapping[str, Value]
    rows: Mapping[str, Sequence[str]] = field(default_factory=dict)
    sometimes: frozenset[str] = frozenset()
    options: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def __getitem__(self, key: str) -> Value:
        """An input that is needed only along with another one stands at 0 where both are absent."""
        return self.get(key, 0.0) if key in self.sometimes else self.values[key]

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def given(self, key: str) -> Value:
        return np.isfinite(self.values[key]) if key in self.sometimes else key in self.values

    def get(self, key: str, fallback: Value) -> Value:
        return choose(self.given(key), self.values.get(key), fallback)

    def select(self, key: str, branches: Mapping[str, Callable[[], Sequence[Value]]]) -> Sequence[Value]:
        """The values that the chosen branch gives."""
        chosen = self.values[key]
        if not isinstance(chosen, Expr):
            return branches[chosen]()
        first, *others = self.options[key]
        values = branches[first]()
        for option in others:
            matches = Expr("equal", chosen, option)
            values = [choose(matches, new, old) for new, old in zip(branches[option](), values, strict=True)]
        return values

    def table(self, key: str) -> list[str]:
        """The prefix of each row's keys, such as `zones.lower`."""
        return [f"{key}.{name}" for name in self.rows.get(key, ())]


@dataclass(frozen=True)
class Response:
    values: dict[str, Value]
    factors: dict[str, Value]
    margins: dict[str, Value]  # for each limit state and watched event; below 0 it happens


@dataclass(frozen=True)
class Rule:
    """A limit on one of the values, for a load case, in place of the norm's required factor."""

    value: str
    limit: Callable[[Point, str], float]  # given the point and the combination
    at_most: bool = False
    also_shown: tuple[str, ...] = ()


@dataclass(frozen=True)
class LimitState:
    key: str
    label: str
    in_general_risk: bool = True
    rule: Rule | None = None


@dataclass(frozen=True)
class Result:
    """How one of a response's values is shown."""

    key: str
    label: str
    unit: str


@dataclass(frozen=True)
class Line:
    """One polyline of a drawing. `style` is concrete, water, sediment, zone, gallery or uplift."""

    label: str
    style: str
    points: Sequence[tuple[Value, Value]]


Finding = tuple[str, str]  # an input's key, and what to say of it


@dataclass(frozen=True)
class Kind:
    key: str
    label: str
    blocks: tuple[Group | Table, ...]
    limit_states: tuple[LimitState, ...]
    results: tuple[Result, ...]
    respond: Callable[[Point, Point], Response]  # given the point, and the medians that shape the calculation
    not_covered: str
    needs: Callable[[Point], Iterable[Finding]] = lambda point: ()  # optional inputs that others call for, and why
    checks: tuple[Callable[[Point], Iterable[Finding]], ...] = ()  # each is skipped if an input it reads is absent
    cautions: Callable[[Point], Iterable[Finding]] = lambda point: ()
    watched: Mapping[str, Callable[[str], str]] = field(default_factory=dict)  # an event's warning, given its share
    time_basis: str = "service_life"
    drawing: Callable[[Point], Sequence[Line]] | None = None  # the section to scale, for the Geometry sheet

    @cached_property
    def inputs(self) -> dict[str, Input]:
        return {item.key: item for block in self.blocks if isinstance(block, Group) for item in block.inputs}

    @cached_property
    def tables(self) -> dict[str, Table]:
        return {block.key: block for block in self.blocks if isinstance(block, Table)}

    def declaration(self, key: str) -> Input | None:
        """Of a single input, or of the column in a key such as `zones.lower.strength`."""
        table, _, rest = key.partition(".")
        if not rest:
            return self.inputs.get(key)
        columns = self.tables[table].columns if table in self.tables else ()
        return next((column for column in columns if column.key == rest.rpartition(".")[2]), None)
