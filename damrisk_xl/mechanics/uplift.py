"""Uplift on a dam's base: the tailwater's buoyancy, and a share y(x) of the net head from heel (x = 0) to toe (x = 1)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from damrisk_xl.base.expression import Value
from damrisk_xl.base.steps import STANDARD, Load, number, published, step
from damrisk_xl.base.text import say
from damrisk_xl.mechanics.quantities import Metres, Ratio, UnitWeight, positive_part

# The curve fitted to piezometer readings, and the bump whose random multiple is added to it [T 1-2].
_INNER_POWER, _OUTER_POWER = 0.425, 2.041
_BUMP_SCALE, _BUMP_SPREAD = 2.053, 0.144


@dataclass(frozen=True)
class Diagram:
    """The integrals of y and of x·y, and whether the tailwater's buoyancy acts (1) or not (0)."""

    area: Ratio
    moment: Ratio
    buoyancy: Ratio = 1.0


NO_UPLIFT = Diagram(0.0, 0.0, 0.0)


def observed_ordinate(x: Value, deviation: Ratio) -> Value:
    bump = x / _BUMP_SCALE**2 * np.exp(-(x**2) / (2 * _BUMP_SPREAD**2))
    return (1 - x**_INNER_POWER) ** _OUTER_POWER + deviation * bump


def observed_diagram(deviation: Ratio) -> Diagram:
    """
    >>> round(float(observed_diagram(0.0).area), 4)
    0.1334
    """
    source, spread = published("T 1–2"), _BUMP_SPREAD
    area, moment = (float(special.beta(k / _INNER_POWER, _OUTER_POWER + 1)) / _INNER_POWER for k in (1, 2))
    at_toe = math.exp(-1 / (2 * spread**2))
    bump_area = (spread / _BUMP_SCALE) ** 2 * (1 - at_toe)
    bump_moment = (spread / _BUMP_SCALE) ** 2 * (spread * math.sqrt(math.pi / 2) * math.erf(0.5**0.5 / spread) - at_toe)
    area = number("ω0", say("Area under (1 − x^0.425)^2.041, x from 0 to 1"), "", source, area)
    moment = number("μ0", say("Its moment about the heel"), "", source, moment)
    bump_area = number("ω1", say("Area under x·exp(−x²/(2·0.144²))/2.053²"), "", source, bump_area)
    bump_moment = number("μ1", say("Its moment about the heel"), "", source, bump_moment)
    return _named(source, area + deviation * bump_area, moment + deviation * bump_moment)


def drained_diagram(drain_position: Metres, head_ratio: Ratio, width: Metres) -> Diagram:
    at = np.minimum(positive_part(drain_position / width), 1.0)
    at = step("xd/b", say("Drains' position, as a share of the base"), "", STANDARD, at)
    return _named(STANDARD, (at + head_ratio) / 2, (at**2 + head_ratio * (1 + at)) / 6)


def linear_diagram() -> Diagram:
    return _named(STANDARD, 1 / 2, 1 / 6)


def _named(source: str, area: Ratio, moment: Ratio) -> Diagram:
    return Diagram(
        number("ω", say("Area of the seepage diagram y(x)"), "", source, area),
        number("μ", say("Its moment about the heel"), "", source, moment),
    )


def uplift_load(diagram: Diagram, unit_weight: UnitWeight, depth: Metres, tailwater: Metres, width: Metres) -> Load:
    """Upward, so its force and moment are negative."""
    source, buoyant = published("T"), diagram.buoyancy * tailwater
    head = step("Hn", say("Net head"), "m", source, positive_part(depth - tailwater))
    force = -unit_weight * width * (buoyant + head * diagram.area)
    moment = -unit_weight * width**2 * (buoyant / 2 + head * diagram.moment)
    name = say("Uplift")
    force = step("U", name, "kN", source, force)
    return Load(name, force, step("MU", say("Its moment"), "kN·m", source, moment), vertical=True)
