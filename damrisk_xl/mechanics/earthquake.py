"""From an intensity to the ground's acceleration, and what the shaking adds to the water's load."""

import numpy as np

from damrisk_xl.base.expression import Value
from damrisk_xl.mechanics.quantities import GRAVITY, Kilonewtons, Metres, Ratio, Seconds, UnitWeight

HIGHEST_INTENSITY = 12.0


def intensity_at_site(at_source: Value, distance: Value, depth: Value, attenuation: Ratio) -> Value:
    """MSK-64 intensity at `distance` from the epicentre of a source at `depth` (both in km)."""
    return at_source - attenuation * np.log10(np.sqrt(distance**2 + depth**2) / depth)


def acceleration_from_intensity(intensity: Value) -> Ratio:
    """In g.

    >>> [float(acceleration_from_intensity(points)) for points in (6.0, 7.0)]  # the sliding paper's two earthquakes
    [0.05, 0.1]
    """
    return 0.05 * np.power(2.0, np.minimum(intensity, HIGHEST_INTENSITY) - 6)


def spectral_factor(period: Seconds, corner_period: Seconds) -> Ratio:
    """β, the amplification of a mode."""
    return np.maximum(0.8, np.minimum(np.minimum(1 + 15 * period, 2.5), 2.5 * np.sqrt(corner_period / period)))


def hydrodynamic_force(
    coefficient: Ratio, unit_weight: UnitWeight, acceleration: Ratio, reservoir_depth: Metres, depth: Metres
) -> Kilonewtons:
    """Per metre of wall, above a section `depth` under the surface. It acts 0.4·depth above that section."""
    return coefficient * unit_weight * acceleration * depth * np.sqrt(reservoir_depth * depth)


def seismic_wave_height(acceleration: Ratio, period: Seconds, depth: Metres) -> Metres:
    return 0.5 * acceleration * period * np.sqrt(GRAVITY * depth)
