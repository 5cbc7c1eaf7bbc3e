"""A case as the text of one cell. It holds every input, so a function that takes it depends on nothing else."""

from __future__ import annotations

import copy
import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from damrisk_xl.base.cells import Raw
from damrisk_xl.base.errors import Refusal
from damrisk_xl.base.files import placed
from damrisk_xl.base.text import say
from damrisk_xl.base.typed import is_blank, read_text
from damrisk_xl.study.analysis import analysis_groups
from damrisk_xl.study.case import Case, build_case
from damrisk_xl.study.draft import Document, Draft, Path, unknown_key
from damrisk_xl.study.entries import PARAMETERS
from damrisk_xl.study.records import CASCADE

CELL_LENGTH = 32_767
NOT_NEEDED = ("title", "sources", "migration", "language")


def no_cascade() -> Refusal:
    return Refusal(say("a cascade's members are separate files, which a worksheet function cannot see; press Run"))


def to_text(case: Case) -> str:
    document = {key: value for key, value in case.document.items() if key not in NOT_NEEDED}
    text = f"{case.kind.key} {case.fingerprint} {json.dumps(document, ensure_ascii=False, separators=(',', ':'))}"
    if len(text) > CELL_LENGTH:
        raise Refusal(say("the case's tables are too long for one cell; shorten them, or press Run"))
    return text


@lru_cache(maxsize=32)
def from_text(text: str) -> Case:
    try:
        document = json.loads(text.split(" ", 2)[2])
        kind = document["kind"]
    except (LookupError, TypeError, ValueError, RecursionError):
        raise Refusal(say("this is not a case; refer to a cell that holds =DAM_CASE(…)")) from None
    case = None if kind == CASCADE else build_case(Draft(document))
    if not isinstance(case, Case):
        raise no_cascade()
    return case


def with_changes(case: Case, changes: Sequence[tuple[Raw, Raw]]) -> Case:
    """The case with these keys set to these values, checked like any other."""
    if not changes:
        return case
    document, paths = copy.deepcopy(case.document), _paths(case)
    places: dict[Path, str] = {}
    for raw_key, value in changes:
        with placed("keys"):
            key = read_text(raw_key)
            if key not in paths:
                raise Refusal(unknown_key(key, paths))
            if paths[key] in places:
                raise Refusal(say("{key} is listed twice; list it once", key=key))
        places[paths[key]] = f"values: {key}"
        if is_blank(value):
            raise Refusal(say("the value is missing; enter a number"), places[paths[key]])
        _set(document, paths[key], key, value)
    changed = build_case(Draft(document, places))
    assert isinstance(changed, Case)
    return changed


def _paths(case: Case) -> dict[str, Path]:
    paths: dict[str, Path] = {
        item.key: ("analysis", item.key) for group in analysis_groups(None) for item in group.inputs
    }
    paths |= {key: ("inputs", key) for key in case.kind.inputs}
    for table, names in case.rows.items():
        columns = case.kind.tables[table].columns
        paths |= {f"{table}.{name}.{c.key}": (table, row, c.key) for row, name in enumerate(names) for c in columns}
    for key, path in list(paths.items()):
        entry = _parent(case.document, path).get(path[-1])
        if isinstance(entry, dict) and "distribution" in entry:
            own = [name for name in PARAMETERS if isinstance(entry.get(name), float)]
            paths |= {f"{key}.{name}": (*path, name) for name in (*own, "period", "lower", "upper")}
    return paths


def _parent(document: Document, path: Path) -> Any:
    node: Any = document
    for part in path[:-1]:
        node = node[part]
    return node


def _set(document: Document, path: Path, key: str, value: Raw) -> None:
    """A bare number keeps the unit that the workbook gives this input."""
    parent = _parent(document, path)
    if not isinstance(parent, dict) or (key.rpartition(".")[0] in document.get("unused", {})):
        raise Refusal(say("an input cannot be fixed and have a parameter changed at once"), "keys")
    old = parent.get(path[-1])
    if isinstance(old, dict) and old.keys() & {"distribution", "level"}:
        document.setdefault("unused", {})[key] = old  # as in a workbook, so that a correlation on it lapses
    unit = old.get("unit") if isinstance(old, dict) else None
    parent[path[-1]] = {"value": value, "unit": unit} if unit else value
