"""The outline of a gravity dam, and the part of it that stands above a horizontal section."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from damrisk_xl.base.expression import Value, choose
from damrisk_xl.base.steps import STATICS, step
from damrisk_xl.base.text import say
from damrisk_xl.mechanics.quantities import Metres, Ratio, positive_part

# Elevations closer than this are one: a break of slope is found by subtraction, which rounds.
SAME_LEVEL = 1e-6


@dataclass(frozen=True)
class Gallery:
    x: Metres
    floor: Metres
    width: Metres
    height: Metres


@dataclass(frozen=True)
class Profile:
    base: Metres
    crest: Metres
    crest_width: Metres
    upstream_slope: Ratio
    upstream_break_depth: Metres
    downstream_slope: Ratio
    downstream_break_depth: Metres
    galleries: Sequence[Gallery] = ()

    @property
    def crest_edge(self) -> Metres:
        """Distance of the crest's upstream edge from the heel."""
        return self.upstream_slope * positive_part(self.crest - self.base - self.upstream_break_depth)

    def faces_at(self, elevation: Metres) -> tuple[Metres, Metres]:
        """Distance of the upstream and the downstream face from the heel."""
        depth, crest_edge = self.crest - elevation, self.crest_edge
        return (
            crest_edge - self.upstream_slope * positive_part(depth - self.upstream_break_depth),
            crest_edge + self.crest_width + self.downstream_slope * positive_part(depth - self.downstream_break_depth),
        )


@dataclass(frozen=True)
class Face:
    """The sloping part of a face above a section."""

    slope: Ratio
    height: Metres

    @property
    def slope_at_section(self) -> Ratio:
        return choose(self.height > SAME_LEVEL, self.slope, 0.0)


@dataclass(frozen=True)
class Block:
    """The concrete above a section, per metre run. Moments of area are about the section's upstream edge."""

    elevation: Metres
    height: Metres
    width: Metres
    upstream: Face
    downstream: Face
    crest_middle: Metres
    area: Value
    area_times_x: Value
    area_times_y: Value


def block_above(profile: Profile, elevation: Metres) -> Block:
    """
    >>> round(float(block_above(Profile(503, 645, 8, 0, 142, 0.8, 15), 503).width), 6)  # GERD's published base
    109.6
    """

    def length(symbol: str, description: str, value: Metres) -> Metres:
        return step(symbol, description, "m", STATICS, value)

    crest = profile.crest_width
    height = length("h", say("Height of the dam above the section"), profile.crest - elevation)
    rise_1 = length("s1", say("Sloping height, upstream face"), positive_part(height - profile.upstream_break_depth))
    rise_2 = length(
        "s2", say("Sloping height, downstream face"), positive_part(height - profile.downstream_break_depth)
    )
    run_1 = length("b1", say("Width under the upstream slope"), profile.upstream_slope * rise_1)
    run_2 = length("b2", say("Width under the downstream slope"), profile.downstream_slope * rise_2)
    width = length("b", say("Width of the section"), run_1 + crest + run_2)
    middle = length("xc", say("Middle of the crest, from the upstream edge"), run_1 + crest / 2)

    area = run_1 * rise_1 / 2 + crest * height + run_2 * rise_2 / 2
    times_x = run_1**2 * rise_1 / 3 + crest * height * middle + run_2 * rise_2 / 2 * (width - 2 * run_2 / 3)
    times_y = (run_1 * rise_1**2 + run_2 * rise_2**2) / 6 + crest * height**2 / 2
    if profile.galleries:
        void, void_x, void_y = _voids_above(profile, elevation, run_1)
        area, times_x, times_y = area - void, times_x - void_x, times_y - void_y
    return Block(
        elevation,
        height,
        width,
        Face(profile.upstream_slope, rise_1),
        Face(profile.downstream_slope, rise_2),
        middle,
        step("A", say("Area of concrete"), "m²", STATICS, area),
        step("Sx", say("Its moment about the upstream edge"), "m³", STATICS, times_x),
        step("Sy", say("Its moment about the section's level"), "m³", STATICS, times_y),
    )


def _voids_above(profile: Profile, elevation: Metres, upstream_run: Metres) -> tuple[Value, Value, Value]:
    edge = step(
        "x0", say("Upstream edge of the section, from the heel"), "m", STATICS, profile.crest_edge - upstream_run
    )
    area: Value = 0.0
    times_x: Value = 0.0
    times_y: Value = 0.0
    for number, gallery in enumerate(profile.galleries, 1):
        roof = gallery.floor + gallery.height - elevation
        part = positive_part(np.minimum(roof, gallery.height))
        part = step(
            f"hg,{number}", say("Height of gallery {number} above the section", number=number), "m", STATICS, part
        )
        void = gallery.width * part
        area = step(f"Ag,{number}", say("Area of the galleries so far"), "m²", STATICS, area + void)
        times_x = times_x + void * (gallery.x - edge)
        times_x = step(f"Sgx,{number}", say("Its moment about the upstream edge"), "m³", STATICS, times_x)
        times_y = times_y + void * (roof - part / 2)
        times_y = step(f"Sgy,{number}", say("Its moment about the section's level"), "m³", STATICS, times_y)
    return area, times_x, times_y
