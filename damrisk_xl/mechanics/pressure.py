"""Static pressure of water and soil: the thrust on a wall, and the weight that stands on a sloping face."""

import numpy as np

from damrisk_xl.base.expression import Value
from damrisk_xl.mechanics.profile import Face
from damrisk_xl.mechanics.quantities import Degrees, KilonewtonMetres, Kilonewtons, Metres, Ratio, UnitWeight


def thrust(unit_weight: UnitWeight, depth: Metres, overflow: Metres = 0.0) -> Kilonewtons:
    """Per metre of wall. The diagram is a trapezoid when the surface stands `overflow` above the wall's top.

    >>> thrust(10.0, 6.0), thrust_moment(10.0, 6.0)  # γd²/2, at d/3
    (180.0, 360.0)
    """
    return unit_weight / 2 * (depth**2 - overflow**2)


def thrust_moment(unit_weight: UnitWeight, depth: Metres, overflow: Metres = 0.0) -> KilonewtonMetres:
    """About the foot of the wall."""
    return unit_weight / 6 * (depth - overflow) ** 2 * (depth + 2 * overflow)


def covered_height(face: Face, depth: Metres) -> Metres:
    return np.minimum(face.height, depth)


def weight_on_face(unit_weight: UnitWeight, face: Face, depth: Metres, covered: Metres) -> Kilonewtons:
    return unit_weight * face.slope * covered * (depth - covered / 2)


def moment_on_face(unit_weight: UnitWeight, face: Face, depth: Metres, covered: Metres) -> KilonewtonMetres:
    """Of `weight_on_face`, about the foot of that face."""
    return unit_weight * face.slope**2 * covered**2 * (depth / 2 - covered / 3)


def active_pressure_ratio(friction_angle: Degrees) -> Ratio:
    """Rankine's ratio of horizontal to vertical pressure.

    >>> round(float(active_pressure_ratio(30.0)), 6)
    0.333333
    """
    return np.tan(np.radians(45 - friction_angle / 2)) ** 2


def friction_angle(friction: Value) -> Degrees:
    return np.degrees(np.arctan(friction))
