"""Where a gravity dam is checked, and which shapes are impossible."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

from damrisk_xl.base.expression import Value
from damrisk_xl.base.text import say
from damrisk_xl.mechanics.profile import SAME_LEVEL, Gallery, Profile
from damrisk_xl.structures.kind import Finding, Point

MOST_SECTIONS = 500
HIGHEST_DAM = 1000.0
_FACES = ("upstream", "downstream")


@dataclass(frozen=True)
class Section:
    level: Callable[[Point], Value]  # from the inputs, so that the sheet can show where the elevation comes from
    zone: str


def outline(point: Point) -> Profile:
    faces = (point[f"{face}_{part}"] for face in _FACES for part in ("slope", "break_depth"))
    return Profile(point["base_elevation"], point["crest_elevation"], point["crest_width"], *faces)


def galleries(point: Point) -> tuple[Gallery, ...]:
    parts = ("x", "floor_elevation", "width", "height")
    return tuple(Gallery(*(point[f"{row}.{part}"] for part in parts)) for row in point.table("galleries"))


def zones_upwards(point: Point) -> list[str]:
    return sorted(point.table("zones"), key=lambda zone: point[f"{zone}.bottom_elevation"])


def body_sections(medians: Point) -> list[Section]:
    """At each zone's bottom, each break of slope and every step above the contact, from the bottom up."""
    base, crest, zones = medians["base_elevation"], medians["crest_elevation"], zones_upwards(medians)

    def zone_bottom(zone: str) -> Callable[[Point], Value]:
        return lambda point: point[f"{zone}.bottom_elevation"]

    def slope_break(face: str) -> Callable[[Point], Value]:
        return lambda point: point["crest_elevation"] - point[f"{face}_break_depth"]

    def stepped(count: int) -> Callable[[Point], Value]:
        return lambda point: point["base_elevation"] + count * point["section_step"]

    steps = range(1, math.ceil((crest - base) / medians["section_step"]))
    found: dict[float, Section] = {}
    for level in (*map(zone_bottom, zones), *map(slope_break, _FACES), *map(stepped, steps)):
        elevation = level(medians)
        if base + SAME_LEVEL < elevation < crest - SAME_LEVEL and all(abs(elevation - z) > SAME_LEVEL for z in found):
            zone = [zone for zone in zones if medians[f"{zone}.bottom_elevation"] <= elevation + SAME_LEVEL][-1]
            found[elevation] = Section(level, zone)
    return [found[elevation] for elevation in sorted(found)]


def _height(point: Point) -> float:
    return point["crest_elevation"] - point["base_elevation"]


def check_height(point: Point) -> Iterator[Finding]:
    height = _height(point)
    if not 0 < height <= HIGHEST_DAM:
        message = say(
            "the crest must stand above the base ({base:g} m), by {highest:g} m at most; it stands at {crest:g} m",
            base=point["base_elevation"],
            crest=point["crest_elevation"],
            highest=HIGHEST_DAM,
        )
        yield "crest_elevation", message
    elif height / point["section_step"] > MOST_SECTIONS:
        message = say(
            "this gives over {most} sections. Enter {least:.3g} m or more", most=MOST_SECTIONS, least=height / 490
        )
        yield "section_step", message


def check_faces(point: Point) -> Iterator[Finding]:
    height = _height(point)
    for face in _FACES:
        if height > 0 and point[f"{face}_slope"] > 0 and point[f"{face}_break_depth"] > height + SAME_LEVEL:
            message = say(
                "the slope would begin below the base. Enter a depth below the crest, {height:g} m at most",
                height=height,
            )
            yield f"{face}_break_depth", message
    widens_at_once = any(point[f"{face}_slope"] > 0 and point[f"{face}_break_depth"] == 0 for face in _FACES)
    if point["crest_width"] == 0 and not widens_at_once:
        yield "crest_width", say("the top of the dam has no width. Enter a width above 0")


def check_zones(point: Point) -> Iterator[Finding]:
    base, crest, below = point["base_elevation"], point["crest_elevation"], -math.inf
    for index, zone in enumerate(zones_upwards(point) if crest > base else ()):
        key = f"{zone}.bottom_elevation"
        bottom = point[key]
        if index == 0 and bottom > base + SAME_LEVEL:
            yield key, say("no zone covers the base. The lowest zone must begin at {base:g} m", base=base)
        elif bottom - below < SAME_LEVEL:
            yield key, say("another zone begins at {bottom:g} m too. Give each its own elevation", bottom=bottom)
        elif index > 0 and not base + SAME_LEVEL < bottom < crest - SAME_LEVEL:
            yield (
                key,
                say(
                    "this zone must begin between the base ({base:g} m) and the crest ({crest:g} m)",
                    base=base,
                    crest=crest,
                ),
            )
        below = bottom


def check_galleries(point: Point) -> Iterator[Finding]:
    if _height(point) <= 0:
        return
    profile, rows = outline(point), dict(zip(point.table("galleries"), galleries(point), strict=True))
    for row, gallery in rows.items():
        roof = gallery.floor + gallery.height
        left, right = profile.faces_at(roof)  # the dam is narrowest at the roof
        if gallery.floor < profile.base - SAME_LEVEL or roof > profile.crest + SAME_LEVEL:
            message = say(
                "the gallery must lie between the base ({base:g} m) and the crest ({crest:g} m)",
                base=profile.base,
                crest=profile.crest,
            )
            yield f"{row}.floor_elevation", message
        elif gallery.x - gallery.width / 2 < left - SAME_LEVEL or gallery.x + gallery.width / 2 > right + SAME_LEVEL:
            message = say(
                "the gallery cuts through a face. At its roof the concrete runs from {left:.4g} m to {right:.4g} m",
                left=left,
                right=right,
            )
            yield f"{row}.x", message
    for (_, one), (row, other) in combinations(rows.items(), 2):
        across = (one.width + other.width) / 2 - abs(one.x - other.x)
        upwards = min(one.floor + one.height, other.floor + other.height) - max(one.floor, other.floor)
        if min(across, upwards) > SAME_LEVEL:
            yield f"{row}.x", say("this gallery overlaps an earlier one. Move it, or enter the two as one")


def check_drains(point: Point) -> Iterator[Finding]:
    width = outline(point).faces_at(point["base_elevation"])[1]
    if point["uplift_model"] == "drained" and _height(point) > 0 and point["drain_position"] > width:
        yield "drain_position", say("the drains must lie under the base, within {width:g} m of the heel", width=width)


def check_sediment(point: Point) -> Iterator[Finding]:
    if _height(point) > 0 and point["sediment_level"] > point["crest_elevation"]:
        yield (
            "sediment_level",
            say("sediment cannot stand above the crest ({crest:g} m)", crest=point["crest_elevation"]),
        )


CHECKS = (check_height, check_faces, check_zones, check_galleries, check_drains, check_sediment)
