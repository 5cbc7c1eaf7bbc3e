"""The gravity dam's limit states: the contact first, then each body section."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from damrisk_xl.base.expression import Value
from damrisk_xl.base.steps import STATICS, LoadTable, SideBySide, column, heading, published, show, step
from damrisk_xl.base.text import say
from damrisk_xl.mechanics import uplift
from damrisk_xl.mechanics.profile import Block, Profile, block_above
from damrisk_xl.mechanics.quantities import Metres
from damrisk_xl.mechanics.section import overturning_factor, section_stress, sliding_factor
from damrisk_xl.structures.gravity_dam.geometry import body_sections, galleries, outline, zones_upwards
from damrisk_xl.structures.gravity_dam.loads import Surroundings, loads_above, surroundings
from damrisk_xl.structures.kind import Point, Response


def respond(point: Point, medians: Point) -> Response:
    around = surroundings(point, medians)
    profile = replace(outline(point), galleries=galleries(point))

    heading(say("Contact: the concrete above it"))
    block = block_above(profile, point["base_elevation"])
    heading(say("Contact: loads, with moments about the heel"))
    loads = loads_above(point, around, block, medians["base_elevation"])
    diagram = uplift_diagram(point, block.width)
    lift = uplift.uplift_load(diagram, point["water_unit_weight"], around.depth, loads.tailwater_depth, block.width)
    tipping = [lift, *loads.tipping]
    heading(say("Contact: forces, arms and moments"))
    show(LoadTable([*loads.holding, *tipping]))

    heading(say("Contact: resultant and stress"))
    horizontal = sum(load.force for load in (*loads.tipping, *loads.holding) if not load.vertical)
    shear = step("Q", say("Shear force"), "kN", STATICS, horizontal)
    stress = section_stress([*loads.holding, *tipping], block.width, *_slopes(block))
    normal = stress.normal_force
    contact_tension = _tension_ratio(stress.tension_depth, block)

    heading(say("Contact: limit states"))
    concrete = point[f"{zones_upwards(medians)[0]}.strength"] / stress.principal_stress
    rock = point["rock_bearing_strength"] / stress.max_stress
    compressed = block.width - stress.tension_depth
    factors = {
        "contact_strength": step("Kc", say("Factor on the concrete's strength"), "", published("T 8"), concrete),
        "foundation_strength": step("Kf", say("Factor on the rock's strength"), "", published("T 10"), rock),
        "overturning": overturning_factor(loads.holding, tipping, normal, block.width, point["rock_crushing_strength"]),
        "sliding": sliding_factor(
            normal, shear, point["friction"], point["cohesion"], compressed, published("T 16, S 4")
        ),
    }
    body_strength, body_tension = _body(point, medians, around, profile)
    factors = {"body_strength": body_strength, **factors}

    values = {
        "base_width": block.width,
        "self_weight": loads.self_weight,
        "uplift": 0.0 - lift.force,
        "normal_force": normal,
        "shear_force": shear,
        "eccentricity": stress.eccentricity,
        "max_stress": stress.max_stress,
        "principal_stress": stress.principal_stress,
        "tension_depth": stress.tension_depth,
        "contact_tension_ratio": contact_tension,
        "body_tension_ratio": body_tension,
        **around.values,
    }
    margins = {key: factor - 1 for key, factor in factors.items()} | {
        "contact_tension": point["contact_tension_limit"] - contact_tension,
        "body_tension": point["body_tension_limit"] - body_tension,
        "overtopped": point["crest_elevation"] - around.level,
        "heel_cracked": block.width / 6 - stress.eccentricity,
    }
    return Response(values, factors, margins)


def uplift_diagram(point: Point, width: Metres) -> uplift.Diagram:
    def parts(diagram: uplift.Diagram) -> Sequence[Value]:
        return diagram.area, diagram.moment, diagram.buoyancy

    branches = {
        "observed": lambda: parts(uplift.observed_diagram(point["uplift_deviation"])),
        "drained": lambda: parts(uplift.drained_diagram(point["drain_position"], point["drain_head_ratio"], width)),
        "linear": lambda: parts(uplift.linear_diagram()),
        "none": lambda: parts(uplift.NO_UPLIFT),
    }
    return uplift.Diagram(*point.select("uplift_model", branches))


def _slopes(block: Block) -> tuple[Value, Value]:
    return block.upstream.slope_at_section, block.downstream.slope_at_section


def _tension_ratio(depth: Metres, block: Block) -> Value:
    return step("dt/b", say("Tension depth over width"), "", published("Z"), depth / block.width)


def _body(point: Point, medians: Point, around: Surroundings, profile: Profile) -> tuple[Value, Value]:
    """The least strength factor and the greatest tension ratio over the body sections."""
    least: Value = np.inf
    greatest: Value = 0.0
    sections = SideBySide()
    for index, section in enumerate(body_sections(medians)):
        elevation = section.level(medians)
        with column(sections, f"{index + 1}"):
            block = block_above(profile, step("z", say("Elevation of the section"), "m", STATICS, section.level(point)))
            loads = loads_above(point, around, block, elevation)
            stress = section_stress([*loads.holding, *loads.tipping], block.width, *_slopes(block))
            strength = step("Rb", say("Strength of the zone"), "kPa", STATICS, point[f"{section.zone}.strength"])
            factor = strength / stress.principal_stress
            factor = step("K", say("Factor on the concrete's strength"), "", published("T 8"), factor)
            tension = _tension_ratio(stress.tension_depth, block)
        least, greatest = (np.minimum(least, factor), np.maximum(greatest, tension)) if index else (factor, tension)
    if sections.columns:
        heading(say("Body sections: the contact's steps, without uplift"))
        show(sections)
        heading(say("Body: limit states"))
    return (
        step("Kb", say("Least factor of the body sections"), "", published("T 8"), least),
        step("max dt/b", say("Greatest tension ratio of the body sections"), "", published("Z"), greatest),
    )
