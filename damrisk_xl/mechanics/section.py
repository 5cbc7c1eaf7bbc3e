"""The resultant on a horizontal section, the stress under it, and the section's stability."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from damrisk_xl.base.expression import Value, choose
from damrisk_xl.base.steps import STATICS, Load, published, step
from damrisk_xl.base.text import say
from damrisk_xl.mechanics.quantities import Kilonewtons, Kilopascals, Metres, Ratio, positive_part, safety_factor


@dataclass(frozen=True)
class Stress:
    normal_force: Kilonewtons
    eccentricity: Metres
    max_stress: Kilopascals
    principal_stress: Kilopascals
    tension_depth: Metres


def section_stress(loads: Sequence[Load], width: Metres, upstream_slope: Ratio, downstream_slope: Ratio) -> Stress:
    """Linear stress with no tension. It is infinite once the resultant leaves the section or lifts it."""
    source = published("T 3–7")
    normal = step("N", say("Normal force"), "kN", STATICS, sum(load.force for load in loads if load.vertical))
    moment = step("M", say("Moment about the upstream edge"), "kN·m", STATICS, sum(load.moment for load in loads))
    eccentricity = choose(normal > 0, moment / normal - width / 2, 0.0)
    eccentricity = step("e", say("Eccentricity, positive downstream"), "m", source, eccentricity)
    offset = abs(eccentricity)
    standing = step(
        "stands", say("The resultant presses within the section"), "", source, (normal > 0) & (offset < width / 2)
    )
    uncracked, cracked = normal / width * (1 + 6 * offset / width), 4 * normal / (3 * (width - 2 * offset))
    stress = choose(standing, choose(offset <= width / 6, uncracked, cracked), np.inf)
    stress = step("σ", say("Greatest normal stress"), "kPa", source, stress)
    tension = choose(standing, positive_part(3 * offset - width / 2), width)
    tension = step("dt", say("Depth of the tension zone"), "m", published("Z 5–9"), tension)
    slope = choose(eccentricity >= 0, downstream_slope, upstream_slope)
    slope = step("m", say("Slope of the more compressed face"), "", published("Z 12"), slope)
    principal = step("σ3", say("Principal stress at that face"), "kPa", published("Z 12"), (1 + slope**2) * stress)
    return Stress(normal, eccentricity, stress, principal, tension)


def sliding_factor(
    normal: Kilonewtons, shear: Kilonewtons, friction: Ratio, cohesion: Kilopascals, area: Value, source: str
) -> Ratio:
    """`area` is the compressed part of the base. Zero when the base is lifted."""
    resistance = step("R", say("Resistance to sliding"), "kN", source, normal * friction + cohesion * area)
    factor = choose(normal <= 0, 0.0, safety_factor(resistance, abs(shear)))
    return step("Ks", say("Factor against sliding"), "", source, factor)


def overturning_factor(
    holding: Sequence[Load], tipping: Sequence[Load], normal: Kilonewtons, width: Metres, crushing_strength: Kilopascals
) -> Ratio:
    """About the middle of the area in which the rock crushes, or about the toe on a strong rock."""
    source = published("T 13, S 7–14")
    # Rock with no strength has no pivot: any place outside the base gives the factor 0.
    crushed = choose(crushing_strength > 0, width - np.divide(normal, 2 * crushing_strength), -width)
    pivot = choose(crushing_strength > 20 * normal / width, width, crushed)
    pivot = step("xp", say("Pivot, from the heel"), "m", source, pivot)

    def about_pivot(loads: Sequence[Load]) -> tuple[Value, Value]:
        return sum(load.moment for load in loads), sum(load.force for load in loads if load.vertical) * pivot

    about_heel, shift = about_pivot(holding)
    held = step("Mh", say("Holding moment about the pivot"), "kN·m", source, shift - about_heel)
    about_heel, shift = about_pivot(tipping)
    tipped = step("Mo", say("Overturning moment about the pivot"), "kN·m", source, about_heel - shift)
    factor = choose((normal > 0) & (pivot >= 0) & (held > 0), safety_factor(held, tipped), 0.0)
    return step("Ko", say("Factor against overturning"), "", source, factor)
