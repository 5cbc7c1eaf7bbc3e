"""The load cases of a case: each a combination, and the inputs that it fixes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from damrisk_xl.base.errors import Refusal
from damrisk_xl.base.text import say
from damrisk_xl.base.typed import read_choice, read_quantity
from damrisk_xl.structures.concrete import GIVEN_BOTH_WAYS
from damrisk_xl.structures.declarations import Varies
from damrisk_xl.structures.kind import Kind
from damrisk_xl.study.draft import Findings, Path, unknown_key
from damrisk_xl.study.entries import Section
from damrisk_xl.study.norms import COMBINATION_FACTORS
from damrisk_xl.study.records import read_name


@dataclass(frozen=True)
class LoadCase:
    name: str
    combination: str
    inputs: Mapping[str, Any]
    paths: Mapping[str, Path]
    path: Path


def read_load_cases(findings: Findings, kind: Kind, keys: list[str]) -> tuple[list[LoadCase], list[dict[str, Any]]]:
    """The load cases that have no fault, and the clean form of all. `keys` are the inputs that the case has."""
    load_cases: list[LoadCase] = []
    clean, names = [], set[str]()
    for path, row in findings.rows("load_cases", ("name", "combination", "inputs")):
        known_problems = len(findings.problems)
        name, combination, section = read_name(findings, row, path, names), "", Section()
        with findings.at((*path, "combination")):
            combination = read_choice(row.get("combination"), COMBINATION_FACTORS)
        for key, raw in _flattened(findings.mapping(row.get("inputs", {}), (*path, "inputs"))):
            where, declared = (*path, "inputs", key), kind.declaration(key)
            if declared is None or key not in keys:
                findings.error((*where, "key"), unknown_key(key, keys))
            elif declared.varies is Varies.SHAPE:
                findings.error(where, say("this input holds for the whole case; a load case cannot set it"), key)
            elif _is_earthquake(key) and combination not in ("seismic", "") and not _is_zero(raw):
                message = say("only a seismic load case has an earthquake; change the combination, or remove this")
                findings.error(where, message, key)
            else:
                fixed = replace(declared, varies=Varies.FIXED, default=None, optional=False)
                section.clean[key] = section.read(findings, raw, fixed, where, f"load_cases.{name}.{key}")
        if "seismic_acceleration" in section.clean and any(map(is_intensity, section.clean)):
            findings.error((*path, "inputs", "seismic_acceleration"), GIVEN_BOTH_WAYS, "seismic_acceleration")
        inputs = {key: section.values.get(f"load_cases.{name}.{key}") for key in section.clean}
        clean.append(
            {
                "name": name,
                "combination": combination,
                "inputs": {k: v for k, v in section.clean.items() if v is not None},
            }
        )
        if len(findings.problems) == known_problems:
            load_cases.append(
                LoadCase(name, combination, inputs, {key: (*path, "inputs", key) for key in inputs}, path)
            )
    return load_cases, clean


def is_intensity(key: str) -> bool:
    return key == "seismic_intensity" or (key.startswith("seismic_sources.") and key.endswith(".intensity"))


def _is_earthquake(key: str) -> bool:
    return key == "seismic_acceleration" or is_intensity(key)


def _is_zero(raw: Any) -> bool:
    try:
        return read_quantity(raw.get("value") if isinstance(raw, dict) else raw)[0] == 0
    except Refusal:
        return False


def _flattened(entries: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a bare `zones.lower.strength` as tables within tables."""
    for key, raw in entries.items():
        if isinstance(raw, dict) and raw and not raw.keys() & {"value", "unit", "distribution", "level"}:
            yield from _flattened(raw, f"{prefix}{key}.")
        else:
            yield prefix + key, raw
