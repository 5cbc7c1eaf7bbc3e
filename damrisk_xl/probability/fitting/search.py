"""Roots and peaks of many one-dimensional problems at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Parameters = tuple[Array, ...]  # each a column, with a row for each sample; NaN where there is no estimate
Curve = Callable[[Array], Array]

_GOLDEN = (np.sqrt(5) - 1) / 2


def invert(monotonic: Curve, target: Array, low: float, high: float) -> Array:
    """Where `monotonic` equals `target`, by bisection; NaN if not between `low` and `high`."""
    below, above = np.full_like(target, low), np.full_like(target, high)
    at_low, at_high = monotonic(below), monotonic(above)
    for _ in range(50):
        middle = (below + above) / 2
        is_beyond = (monotonic(middle) < target) == (at_low < at_high)
        below, above = np.where(is_beyond, middle, below), np.where(is_beyond, above, middle)
    return np.where((target - at_low) * (target - at_high) <= 0, (below + above) / 2, np.nan)


def interior_peak(curve: Curve, grid: Array, rows: int) -> Array:
    """The highest local maximum strictly inside `grid`, refined by golden section; NaN if there is none."""
    heights = np.hstack([curve(np.full((rows, 1), point)) for point in grid])
    inner = heights[:, 1:-1]
    is_peak = (inner >= heights[:, :-2]) & (inner >= heights[:, 2:])
    best = np.argmax(np.where(is_peak, inner, -np.inf), axis=1, keepdims=True)
    near, far = grid[best], grid[best + 2]
    point = far + _GOLDEN * (near - far)
    height = curve(point)
    for _ in range(28):
        probe = near + _GOLDEN * (far - near)
        probed = curve(probe)
        is_higher = probed > height
        near, far = np.where(is_higher, point, probe), np.where(is_higher, far, near)
        point, height = np.where(is_higher, probe, point), np.where(is_higher, probed, height)
    return np.where(is_peak.any(axis=1, keepdims=True), point, np.nan)


def row_mean(x: Array) -> Array:
    return x.mean(axis=1, keepdims=True)
