"""Whether a number's size makes sense for its input."""

import math

from damrisk_xl.base.errors import Refusal
from damrisk_xl.base.text import joined, say
from damrisk_xl.base.units import likely_unit
from damrisk_xl.structures.declarations import Input


def amount(number: float, unit: str) -> str:
    return joined([f"{number:.6g}", unit], " ") if unit else f"{number:.6g}"


def judge_magnitude(declared: Input, value: float, shown: str, bare: float) -> str | None:
    """Refuses a value with no meaning, or whose size betrays a wrong unit; returns a warning for an unusual one.

    `value` is in the standard unit, `bare` is the number as typed, and `shown` is how a message names it.
    """
    unit = joined(["", say(declared.unit)], " ") if declared.unit else ""
    if value not in declared.allowed or not math.isfinite(value):
        limits = joined([declared.allowed.text, unit], "")
        raise Refusal(say("{value} is out of range; it must be {limits}", value=shown, limits=limits))
    if declared.plausible and not declared.plausible[0] <= value <= declared.plausible[1]:
        if value == 0:  # no unit explains a zero
            return say("{value} is unusual; check it", value=shown)
        low, high = declared.usual or declared.plausible
        likely = likely_unit(bare, declared.unit, low, high)
        hint = say("The number fits {unit}: if so, enter that as its unit.", unit=likely) if likely else ""
        raise Refusal(
            say(
                "{value} is not plausible; the usual range is {low:g} to {high:g}{unit}. {hint}",
                value=shown,
                low=low,
                high=high,
                unit=unit,
                hint=declared.mistaken_for or hint or say("Check the number and its unit."),
            )
        )
    if declared.usual and value not in (0, declared.default) and not declared.usual[0] <= value <= declared.usual[1]:
        return say(
            "{value} is unusual; the usual range is {low:g} to {high:g}{unit}. Check the number and its unit",
            value=shown,
            low=declared.usual[0],
            high=declared.usual[1],
            unit=unit,
        )
    return None
