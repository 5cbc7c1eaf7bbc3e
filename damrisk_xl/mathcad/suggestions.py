"""Definitions that might be meant for an input. They are shown to the engineer, and never applied."""

from __future__ import annotations

import re
from contextlib import suppress

from damrisk_xl.base.errors import InputError
from damrisk_xl.base.text import joined, say, spellings
from damrisk_xl.mathcad import names
from damrisk_xl.mathcad.conversion import convert
from damrisk_xl.mathcad.record import Assignment, Line, Mapping, Record
from damrisk_xl.structures.declarations import Input
from damrisk_xl.structures.kind import Kind

_MOST = 3
# The papers give these coefficients of variation, in words only.
_VARIATIONS = {"Cov": ("rock_bearing_strength", "rock_crushing_strength"), "Cv": ("strength", "friction", "cohesion")}


def _stems(text: str) -> set[str]:
    """Five letters of a word survive Ukrainian endings."""
    return {word[:5] for word in re.findall(r"[^\W\d_]{4,}", text.casefold())}


class Suggester:
    def __init__(self, kind: Kind, record: Record, mapping: Mapping) -> None:
        self._kind, self._record, self._mapping = kind, record, mapping
        used = {each.name for each in (*mapping.inputs.values(), *mapping.results.values())}
        lines = (record.by_reference[name] for name in record.variables if name not in used)
        self._free = [
            (line, names.plain(line.variable), _stems(f"{line.caption} {line.variable}"))
            for line in lines
            if line.offer.columns
        ]
        self._spellings = names.Spellings(record.variables)

    def for_input(self, target: str, declared: Input) -> str:
        assignment = self._mapping.inputs.get(target, Assignment())
        if assignment.name:
            line = self._record.by_reference.get(assignment.name, Line())
            fixed = line.offer.columns and not line.offer.law and not (assignment.sd or assignment.cov)
            return self._scatter(assignment.name, declared) if fixed and declared.may_be_random else ""
        symbols = {names.plain(name) for name in (declared.symbol, *names.paper_names(self._kind, declared))} - {""}
        loose = {symbol.casefold() for symbol in symbols if len(symbol) > 1}
        labels = [_stems(label) for label in (*spellings(str(declared.label)), declared.key)]
        scored = []
        for line, name, words in self._free:
            score = max(len(label & words) / len(label) if label else 0 for label in labels)
            score += name in symbols or name.removeprefix("m") in symbols or name.casefold() in loose
            if score > 0.5:
                scored.append((score, line))
        best = [line for _, line in sorted(scored, key=lambda pair: -pair[0])[: 3 * _MOST]]
        return joined([line.variable for line in best if self._fits(line, declared, target)][:_MOST]) or ""

    def _fits(self, line: Line, declared: Input, target: str) -> bool:
        """Wrong in size may only mean another unit, so a bare number always fits."""
        with suppress(InputError):
            return bool(convert(self._record, Assignment(line.variable), declared, "." in target, None))
        return line.offer.number is not None and not line.offer.columns[0].dimension and bool(declared.unit)

    def _scatter(self, mean: str, declared: Input) -> str:
        deviations = self._spellings.of_any([f"σ{mean}", f"σ{mean.removeprefix('m')}"])
        variations = self._spellings.of_any(name for name, keys in _VARIATIONS.items() if declared.key in keys)
        hints = [say("{name} as its standard deviation", name=name) for name in deviations]
        return joined(hints + [say("{name} as its coefficient of variation", name=name) for name in variations]) or ""
