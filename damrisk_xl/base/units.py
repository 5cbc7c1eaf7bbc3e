"""Units at the edge: whatever an engineer writes beside a value becomes a factor to the standard unit."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

from damrisk_xl.base.errors import Refusal
from damrisk_xl.base.numerals import excerpt, tidy
from damrisk_xl.base.text import say
from damrisk_xl.base.unit_words import AMBIGUOUS, CASED_WORDS, WORDS

LONGEST_UNIT = 40

_USUAL = {
    "m": ("m", "cm", "mm", "km", "ft"),
    "km": ("km", "m", "mi"),
    "m²": ("m²", "ha", "ft²"),
    "s": ("s", "ms"),
    "kN": ("kN", "MN", "N", "tf", "kip"),
    "kN/m": ("kN/m", "kN", "MN/m", "N/m", "tf/m", "kip/ft"),
    "kPa": ("kPa", "MPa", "GPa", "Pa", "kgf/cm²", "tf/m²", "psi", "ksf"),
    "kN/m³": ("kN/m³", "N/m³", "tf/m³", "kgf/m³", "pcf", "MN/m³"),
    "m/s": ("m/s", "km/h", "mph", "knot", "ft/s"),
    "°": ("°", "rad"),
    "g": ("g", "m/s²", "%g", "cm/s²"),
    "years": ("years",),
    "1/year": ("1/year",),
    "MSK-64": ("MSK-64",),
    "": ("–", "%"),
}
_UKRAINIAN = {
    "m": "м",
    "km": "км",
    "m²": "м²",
    "s": "с",
    "kN": "кН",
    "kN/m": "кН/м",
    "kPa": "кПа",
    "kN/m³": "кН/м³",
    "m/s": "м/с",
    "years": "років",
    "1/year": "1/рік",
    "MSK-64": "бали",
}
# Units with no dimension to check, so each standard lists its own: a pattern on the lower-case text without spaces.
_BY_NAME = {
    "": {r"-+|1|none|б/р|[вдч]\.?од?\.?|m/m|м/м": 1.0, r"%|percent|відсотк(?:и|ів)": 0.01, r"‰": 0.001},
    "°": {r"[°º˚]|deg\.?|degrees?|град\.?|градус(?:и|ів)?": 1.0, r"rad|radians?|рад\.?|радіан(?:и|ів)?": 180 / math.pi},
    "MSK-64": {r"-|(?:points?|бал(?:и|ів|а)?)?,?\(?(?:(?:msk|мск|мsк)(?:-?64)?)?\)?": 1.0},
    "g": {r"g|частк[аи]g": 1.0, r"%g": 0.01},
    "m": {r"m\.?a\.?s\.?l\.?|м\.?(?:бс|абс\.?|н\.?р\.?м\.?)": 1.0},
    "m/s": {r"kn": 1852 / 3600},
    "1/year": {r"peryear|нарік|зарік": 1.0, r"%(?:/year|/рік|peryear|нарік)?": 0.01},
}
_TO_PINT = {
    "m": ["meter"],
    "km": ["kilometer"],
    "m²": ["meter ** 2"],
    "s": ["second"],
    "kN": ["kilonewton"],
    "kN/m": ["kilonewton / meter", "kilonewton"],
    "kPa": ["kilopascal"],
    "kN/m³": ["kilonewton / meter ** 3"],
    "m/s": ["meter / second"],
    "g": ["9.81 * meter / second ** 2"],
    "years": ["year"],
    "1/year": ["1 / year"],
}
_LATIN, _CYRILLIC = "aAcCeEHiIkKMmoOpPTxXyB", "аАсСеЕНіІкКМмоОрРТхХуВ"
_LOOK_ALIKES = (str.maketrans(_LATIN, _CYRILLIC), str.maketrans(_CYRILLIC, _LATIN))
_PLAIN = str.maketrans("¹²³⁻·⋅∙•×", "123-*****")
_TERM = re.compile(r" ?(?P<join>[/*]?) ?(?P<word>[^\W\d_]+)\.?(?:(?:\^|\*\*)?(?P<power>-?[123])(?![0-9]))?")


@lru_cache(maxsize=1024)
def unit_factor(unit: str, standard: str) -> float:
    """A value in `unit`, times this, is in `standard`. No unit at all means the standard one."""
    text = tidy(unit)
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    if text in ("", standard, _UKRAINIAN.get(standard)):
        return 1.0
    factor = _factor(text, standard) if len(text) <= LONGEST_UNIT else None
    if factor is not None:
        return factor
    if not standard:
        raise Refusal(say("this is a pure number, and '{unit}' does not fit it; clear the unit", unit=excerpt(unit)))
    usual = ", ".join(usual_units(standard))
    if is_unit(text):
        message = say(
            "the unit '{unit}' has the wrong dimension; use one like {usual}", unit=excerpt(unit), usual=usual
        )
    else:
        message = say("the unit '{unit}' is not known; use one like {usual}", unit=excerpt(unit), usual=usual)
    raise Refusal(message)


@lru_cache(maxsize=1024)
def unit_ratio(unit: str, other: str) -> float | None:
    """A value in `unit`, times this, is in `other`; None if no input could be given in both."""
    for standard in _USUAL:
        with suppress(Refusal):
            return unit_factor(unit, standard) / unit_factor(other, standard)
    return None


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Whether `text` is a unit of anything."""
    text = tidy(text)
    if not 0 < len(text) <= LONGEST_UNIT:
        return False
    try:
        return _terms(text) is not None or any(_by_name(text, standard) for standard in _BY_NAME)
    except Refusal:
        return True


def shown_unit(standard: str, language: str) -> str:
    return _UKRAINIAN.get(standard, standard) if language == "uk" else standard


def usual_units(standard: str) -> tuple[str, ...]:
    """For drop-downs and messages; the standard unit is first."""
    return _USUAL[standard]


def likely_unit(value: float, standard: str, low: float, high: float) -> str | None:
    """The usual unit in which the bare number `value` would lie within `low`…`high` standard units."""
    factors = {unit: unit_factor(unit, standard) for unit in usual_units(standard)[1:]}
    return next((unit for unit, factor in factors.items() if factor != 1 and low <= value * factor <= high), None)


def _by_name(text: str, standard: str) -> float | None:
    squeezed = text.lower().replace(" ", "")
    return next((f for pattern, f in _BY_NAME.get(standard, {}).items() if re.fullmatch(pattern, squeezed)), None)


def _factor(text: str, standard: str) -> float | None:
    if named := _by_name(text, standard):
        return named
    terms = _terms(text)
    if terms is None or standard not in _TO_PINT:
        return None
    if standard in ("years", "1/year") and any(meaning == "hour" for meaning, _ in terms):
        raise Refusal(say("'{unit}' is in hours ('год' is an hour, not a year); write years", unit=excerpt(text)))
    quantity = math.prod(_pint(meaning) ** power for meaning, power in terms)
    # A mass where a force belongs (т/м³, кг/см², lb/ft³) has only one reading: its weight.
    is_mass = sum(power for meaning, power in terms if meaning in ("gram", "kilogram", "metric_ton", "pound")) == 1
    if is_mass:
        quantity = quantity * _pint("standard_gravity")
    for target in _TO_PINT[standard]:
        ratio = quantity / _pint(target)
        if ratio.dimensionless and (not is_mass or standard.startswith(("kN", "kPa"))):
            factor = float(ratio.m_as(""))
            rounded = float(f"{factor:.12g}")  # pint's foot is 0.30479999999999996 m
            return rounded if math.isclose(rounded, factor, rel_tol=1e-15) else factor
    return None


def _terms(text: str) -> list[tuple[str, int]] | None:
    """Each word's meaning with its power, or None if this is no unit that we know."""
    text = re.sub(r"^1 ?(?=/)", "", text.translate(_PLAIN)).replace(" per ", "/")
    text = re.sub(r"(?:\bпог\.? ?|\bп\.)м\b|\bм\.п\.?", "м", text)  # a running metre
    text = re.sub(r"\b(?:sq|кв)[. ] ?(\w+)", r"\g<1>2", re.sub(r"\b(?:cu|куб)[. ] ?(\w+)", r"\g<1>3", text))
    terms, position, divided = [], 0, False
    while position < len(text):
        term = _TERM.match(text, position)
        meaning = _meaning(term["word"]) if term else None
        if not term or not meaning or (divided and term["join"] != "/"):  # a/b·c can be read two ways
            return None
        divided = term["join"] == "/"
        terms.append((meaning, int(term["power"] or 1) * (-1 if divided else 1)))
        position = term.end()
    return terms or None


def _meaning(word: str) -> str | None:
    for spelling in (word, *(word.translate(table) for table in _LOOK_ALIKES)):
        if spelling in AMBIGUOUS:
            raise Refusal(
                say(
                    "the unit '{unit}' can be read in more than one way; write {meant}",
                    unit=word,
                    meant=AMBIGUOUS[spelling],
                )
            )
        if meaning := CASED_WORDS.get(spelling) or WORDS.get(spelling.lower()):
            return meaning
    return None


@cache
def _pint(expression: str) -> Any:
    return registry().Quantity(1.0) * registry().parse_expression(expression)


@cache
def registry() -> Any:
    import pint

    return pint.UnitRegistry()
