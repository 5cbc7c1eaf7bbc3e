"""MathCad's built-in units and constants.

The names are listed, not parsed: to a unit parser an undefined `Zd` is a zettaday and `Gm` a gigametre.
"""

from __future__ import annotations

import math
import re
from functools import cache

from damrisk_xl.base.units import registry
from damrisk_xl.mathcad.worksheet.values import PURE, Quantity

YEAR = 31_556_925.9747  # MathCad's, in seconds; pint's tropical year is a little shorter
_DIMENSIONS = ("[mass]", "[length]", "[time]", "[current]", "[temperature]", "[substance]", "[luminosity]")
_SPELLED_ALIKE = """
    m cm mm km dm μm nm ft yd mi mil micron Angstrom furlong nmi kg mg lb oz slug tonne ton s ms μs ns ps min hr day
    week N kN MN GN mN μN daN kgf lbf kip dyne Pa kPa MPa GPa hPa psi ksi atm bar torr J kJ MJ GJ mJ erg kcal BTU
    W kW MW GW mW μW hp Hz kHz MHz GHz L mL liter gal hectare acre A mA μA nA kA V mV μV kV MV C μC nC pC F mF μF nF pF
    H mH μH nH S mS T Wb ohm Ω kΩ MΩ mΩ K mol mole cd lm lx rad deg sr mph kph knot poise stokes gauss farad henry
    volt amp watt joule newton tesla weber siemens
"""
_UNITS = {name: name for name in _SPELLED_ALIKE.split()} | {
    "in": "inch",
    "mil": "thou",
    "Angstrom": "angstrom",
    "gm": "gram",
    "l": "liter",
    "sec": "second",
    "yr": f"{YEAR}*second",
    "°": "degree",
    "rev": "turn",
    "rpm": "turn/minute",
    "tonnef": "force_metric_ton",
    "tonf": "force_ton",
    "cal": "international_calorie",
    "kcal": "1000*international_calorie",
    "psf": "lbf/ft**2",
    "ksf": "kip/ft**2",
    "pcf": "lbf/ft**3",
    "pci": "lbf/inch**3",
    "plf": "lbf/ft",
    "klf": "kip/ft",
    "lbm": "pound",
    "coul": "coulomb",
    "mho": "siemens",
    "R": "degree_Rankine",
    "Δ°C": "kelvin",
    "Δ°F": "degree_Rankine",
}
_SHORT_WORDS = ("inch", "foot", "yard", "mile", "gram", "hour", "year")  # any other short name is a symbol
_CONSTANTS = {"π": math.pi, "e": math.e, "∞": 1e307, "%": 0.01, "TOL": 1e-3, "CTOL": 1e-3}
_PHYSICAL_CONSTANTS = {"g": "standard_gravity", "c": "speed_of_light"}
# Kelvins in a degree, and at zero.
_CELSIUS, _FAHRENHEIT = (1.0, 273.15), (5 / 9, 459.67 * 5 / 9)
TEMPERATURE_SCALES = {"°C": _CELSIUS, "°F": _FAHRENHEIT}


def built_in(name: str, label: str = "") -> Quantity | None:
    """A unit or a constant, as a formula names it."""
    name = name.replace("µ", "μ").replace("\u2126", "Ω").replace("∆", "Δ")
    if name in _CONSTANTS:
        return Quantity(_CONSTANTS[name])
    if label == "VARIABLE":
        return None
    if name in _PHYSICAL_CONSTANTS:
        return from_pint(_PHYSICAL_CONSTANTS[name])
    return from_pint(_UNITS[name]) if name in _UNITS and label != "CONSTANT" else None


def spelled_out(name: str) -> Quantity | None:
    """A unit as a stored result names it: `kilonewton`, `pound_force`."""
    if (len(name) > 4 or name in _SHORT_WORDS) and re.fullmatch(r"[A-Za-z_ -]{,40}", name) and name not in _UNITS:
        word = re.sub("[ -]", "_", name).lower()
        special = {"year": "yr", "calorie": "cal", "kilocalorie": "kcal", "tonne_force": "tonnef"}
        return built_in(special[word]) if word in special else from_pint(word)
    return built_in(name)


def temperature_scale(name: str) -> tuple[float, float] | None:
    """For °C and °F, however a formula or a stored result spells them."""
    word = name.lower()
    if any(mark in word for mark in ("delta", "change", "δ", "∆")):
        return None
    return _CELSIUS if "celsius" in word else _FAHRENHEIT if "fahrenheit" in word else TEMPERATURE_SCALES.get(name)


def kelvins(degrees: Quantity, scale: tuple[float, float]) -> Quantity:
    return Quantity(degrees.magnitude * scale[0] + scale[1], (*PURE[:4], 1.0, *PURE[5:]))


@cache
def from_pint(expression: str) -> Quantity | None:
    import pint

    try:
        base = registry().Quantity(expression).to_base_units()
    except (pint.PintError, ValueError):
        return None
    return Quantity(float(base.magnitude), tuple(float(base.dimensionality.get(d, 0)) for d in _DIMENSIONS))
