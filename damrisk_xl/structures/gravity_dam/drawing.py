"""The gravity dam's section as polylines, in metres from the heel and above the datum."""

import numpy as np

from damrisk_xl.base.expression import Value
from damrisk_xl.base.text import say
from damrisk_xl.mechanics.quantities import positive_part
from damrisk_xl.mechanics.uplift import observed_ordinate
from damrisk_xl.structures.gravity_dam.geometry import galleries, outline
from damrisk_xl.structures.kind import Line, Point

_WATER_REACH = 0.3  # of the dam's height
_HEAD_SCALE = 0.25  # metres drawn for each metre of uplift head
_ALONG_THE_BASE = (0.0, 0.01, 0.03, 0.06, 0.1, 0.15, 0.25, 0.4, 0.6, 1.0)


def section_lines(point: Point) -> list[Line]:
    profile = outline(point)
    base, crest = profile.base, profile.crest
    width, reach = profile.faces_at(base)[1], _WATER_REACH * (crest - base)
    left, right = profile.crest_edge, profile.crest_edge + profile.crest_width
    breaks = [
        np.maximum(crest - depth, base) for depth in (profile.upstream_break_depth, profile.downstream_break_depth)
    ]
    corners = [
        (0.0, base),
        (left, breaks[0]),
        (left, crest),
        (right, crest),
        (right, breaks[1]),
        (width, base),
        (0.0, base),
    ]

    def level(key: str) -> Value:
        return np.maximum(point.get(key, base), base)

    reservoir, tailwater, sediment = level("reservoir_level"), level("tailwater_level"), level("sediment_level")
    lines = [
        Line(say("Concrete"), "concrete", corners),
        Line(say("Water"), "water", [(-reach, reservoir), (profile.faces_at(reservoir)[0], reservoir)]),
        Line(say("Water"), "water", [(profile.faces_at(tailwater)[1], tailwater), (width + reach / 2, tailwater)]),
        Line(say("Sediment"), "sediment", [(-reach, sediment), (profile.faces_at(sediment)[0], sediment)]),
        Line(say("Uplift head, at 1:4"), "uplift", _uplift(point, width, reservoir, tailwater)),
    ]
    for zone in point.table("zones"):
        bottom = level(f"{zone}.bottom_elevation")
        lines.append(Line(say("Zones"), "zone", [(x, bottom) for x in profile.faces_at(bottom)]))
    for gallery in galleries(point):
        sides = (gallery.x - gallery.width / 2, gallery.x + gallery.width / 2)
        levels = (gallery.floor, gallery.floor + gallery.height)
        box = [(sides[i], levels[j]) for i, j in ((0, 0), (0, 1), (1, 1), (1, 0), (0, 0))]
        lines.append(Line(say("Galleries"), "gallery", box))
    return lines


def _uplift(point: Point, width: Value, reservoir: Value, tailwater: Value) -> list[tuple[Value, Value]]:
    base, head = point["base_elevation"], positive_part(reservoir - tailwater)

    def corner(x: float) -> tuple[Value, Value]:
        def drained() -> tuple[Value, Value, float]:
            # Its diagram has one corner between heel and toe, so every inner point falls on that.
            return (x * width, 1 - x, 1.0) if x in (0, 1) else (point["drain_position"], point["drain_head_ratio"], 1.0)

        branches = {
            "observed": lambda: (x * width, observed_ordinate(x, point["uplift_deviation"]), 1.0),
            "drained": drained,
            "linear": lambda: (x * width, 1 - x, 1.0),
            "none": lambda: (x * width, 0.0, 0.0),
        }
        at, share, buoyancy = point.select("uplift_model", branches)
        return at, base - _HEAD_SCALE * (buoyancy * (tailwater - base) + head * share)

    return [(0.0, base), *map(corner, _ALONG_THE_BASE), (width, base)]
