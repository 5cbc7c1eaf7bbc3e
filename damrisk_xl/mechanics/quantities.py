"""Unit aliases for signatures, and two pieces of arithmetic that every structure needs."""

from typing import TypeAlias

import numpy as np

from damrisk_xl.base.expression import Value, choose

GRAVITY = 9.81

Metres: TypeAlias = Value
Seconds: TypeAlias = Value
MetresPerSecond: TypeAlias = Value
Degrees: TypeAlias = Value
Kilonewtons: TypeAlias = Value
KilonewtonMetres: TypeAlias = Value
Kilopascals: TypeAlias = Value
UnitWeight: TypeAlias = Value
Ratio: TypeAlias = Value


def positive_part(value: Value) -> Value:
    return np.maximum(value, 0.0)


def safety_factor(resisting: Value, acting: Value) -> Ratio:
    """Infinite when nothing acts. NaN fails every comparison, so it passes through and is reported."""
    return choose(acting <= 0, np.inf, np.divide(resisting, acting))
