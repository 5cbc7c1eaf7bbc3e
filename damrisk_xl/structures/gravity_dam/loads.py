"""The loads on the part of a gravity dam above a section, per metre run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from damrisk_xl.base.expression import Value
from damrisk_xl.base.steps import STANDARD, STATICS, Load, heading, number, published, step
from damrisk_xl.base.text import say
from damrisk_xl.mechanics import pressure
from damrisk_xl.mechanics.earthquake import hydrodynamic_force, spectral_factor
from damrisk_xl.mechanics.modes import Mode, natural_modes
from damrisk_xl.mechanics.profile import Block
from damrisk_xl.mechanics.quantities import Metres, Ratio, positive_part
from damrisk_xl.mechanics.waves import StandingWave, standing_wave, wave_load, wind_setup
from damrisk_xl.structures.concrete import ground_acceleration, has_earthquake, reservoir_at_wall
from damrisk_xl.structures.gravity_dam.geometry import outline
from damrisk_xl.structures.kind import Point
from damrisk_xl.structures.reservoir import wave_values


@dataclass(frozen=True)
class Surroundings:
    """What is the same for every section."""

    values: dict[str, Value]
    level: Metres
    depth: Metres
    overflow: Metres
    wave: StandingWave
    crest_load: Value
    acceleration: Ratio
    modes: Sequence[tuple[Mode, Ratio]]  # each with the acceleration that it gives the crest; none if static
    sediment_pressure: Value


@dataclass(frozen=True)
class Loads:
    self_weight: Value
    tailwater_depth: Metres
    holding: list[Load]
    tipping: list[Load]


def surroundings(point: Point, medians: Point) -> Surroundings:
    setup, waves, level = reservoir_at_wall(point)
    values = wave_values(setup, waves)
    wave = standing_wave(waves, point["water_unit_weight"])
    acceleration = values["seismic_acceleration"] = ground_acceleration(point)
    modes = []
    if medians["seismic_method"] == "spectral":
        heading(say("Natural modes, with the masses at the inputs' medians"))
        for index, mode in enumerate(_modes(medians), 1):
            period = number(f"T{index}", say("Period of mode {index}", index=index), "s", STANDARD, mode.period)
            values.setdefault("first_period", period)
            share = number(f"Γ{index}", say("Its participation, Σ(Q′X)/Σ(Q′X²)"), "", STANDARD, mode.participation)
            beta = spectral_factor(period, point["corner_period"])
            beta = step(f"β{index}", say("Its spectral factor"), "", STANDARD, beta)
            at_crest = beta * share * acceleration
            modes.append((mode, step(f"a{index}", say("Its acceleration at the crest"), "g", published("S"), at_crest)))

    heading(say("Common to all sections"))
    depth = step("D", say("Depth of the reservoir"), "m", STATICS, positive_part(level - point["base_elevation"]))
    overflow = step("t", say("Water above the crest"), "m", STATICS, positive_part(level - point["crest_elevation"]))
    crest_load = step("Gc", say("Crest loads"), "kN", STATICS, point["bridge_weight"] + point["live_load"])
    sediment: Value = 0.0
    if "sediment_level" in point:
        sediment = point["sediment_unit_weight"] * pressure.active_pressure_ratio(point["sediment_friction_angle"])
        sediment = step("qs", say("Sediment pressure per metre of depth"), "kN/m³", STANDARD, sediment)
    return Surroundings(values, level, depth, overflow, wave, crest_load, acceleration, modes, sediment)


def _modes(medians: Point) -> tuple[Mode, ...]:
    still = medians["reservoir_level"] - medians["base_elevation"]
    setup = wind_setup(medians["wind_speed"], medians["fetch"], still, medians["wind_angle"])
    return natural_modes(
        outline(medians),
        medians["concrete_modulus"],
        medians["concrete_unit_weight"],
        medians["bridge_weight"] + medians["live_load"],
        max(still + float(setup), 0.0),
        medians["hydrodynamic_coefficient"] * medians["water_unit_weight"],
        medians["seismic_modes"],
    )


def loads_above(point: Point, around: Surroundings, block: Block, elevation: float) -> Loads:
    """All but uplift. `elevation` is the block's, as a number, for reading the mode shapes."""
    water, concrete = point["water_unit_weight"], point["concrete_unit_weight"]
    weight = _load(
        "G", say("Self-weight"), STATICS, concrete * block.area, concrete * block.area_times_x, vertical=True
    )
    on_crest = step("MGc", say("Moment of the crest loads"), "kN·m", STATICS, around.crest_load * block.crest_middle)
    holding = [weight, Load(say("Crest loads"), around.crest_load, on_crest, vertical=True)]

    head = around.level - block.elevation
    depth = step("d", say("Reservoir above the section"), "m", STATICS, positive_part(head))
    tipping = [_thrust("W", say("Reservoir thrust"), STATICS, water, depth, around.overflow)]
    holding.append(_on_upstream_face("Gw", say("Water on the upstream face"), STATICS, water, block, depth))
    tipping.append(wave_load(around.wave, head, depth))

    tailwater: Metres = 0.0
    if "tailwater_level" in point:
        tailwater = positive_part(point.get("tailwater_level", point["base_elevation"]) - block.elevation)
        tailwater = step("ht", say("Tailwater above the section"), "m", STATICS, tailwater)
        holding += _tailwater(water, block, tailwater)

    if "sediment_level" in point:
        height = positive_part(point.get("sediment_level", point["base_elevation"]) - block.elevation)
        height = step("hs", say("Sediment above the section"), "m", STANDARD, height)
        thrust = _thrust("Es", say("Sediment thrust"), STANDARD, around.sediment_pressure, height)
        name, unit_weight = say("Sediment on the upstream face"), point["sediment_unit_weight"]
        holding.append(_on_upstream_face("Gs", name, STANDARD, unit_weight, block, height))
        tipping.append(thrust)
        if has_earthquake(point):
            share = 2 * around.acceleration * np.tan(np.radians(point["sediment_friction_angle"]))
            name = say("Seismic sediment thrust")
            tipping.append(_load("Ee", name, STANDARD, share * thrust.force, share * thrust.moment))

    if has_earthquake(point):
        tipping.append(_inertia(point, around, block, elevation))
        name = say("Hydrodynamic force")
        force = hydrodynamic_force(point["hydrodynamic_coefficient"], water, around.acceleration, around.depth, depth)
        force = step("We", name, "kN", STANDARD, force)
        tipping.append(Load(name, force, _moment("We", STANDARD, force * 0.4 * depth), vertical=False))
    return Loads(weight.force, tailwater, holding, tipping)


def _moment(symbol: str, source: str, value: Value) -> Value:
    return step(f"M{symbol}", say("Its moment"), "kN·m", source, value)


def _load(symbol: str, name: str, source: str, force: Value, moment: Value, vertical: bool = False) -> Load:
    return Load(name, step(symbol, name, "kN", source, force), _moment(symbol, source, moment), vertical)


def _thrust(symbol: str, name: str, source: str, unit_weight: Value, depth: Metres, overflow: Metres = 0.0) -> Load:
    shape = (unit_weight, depth, overflow)
    return _load(symbol, name, source, pressure.thrust(*shape), pressure.thrust_moment(*shape))


def _on_upstream_face(symbol: str, name: str, source: str, unit_weight: Value, block: Block, depth: Metres) -> Load:
    covered = pressure.covered_height(block.upstream, depth)
    covered = step(f"s{symbol}", say("{load}: height of slope covered", load=name), "m", source, covered)
    shape = (unit_weight, block.upstream, depth, covered)
    return _load(symbol, name, source, pressure.weight_on_face(*shape), pressure.moment_on_face(*shape), vertical=True)


def _tailwater(water: Value, block: Block, depth: Metres) -> list[Load]:
    overflow = step("tt", say("Tailwater above the crest"), "m", STATICS, positive_part(depth - block.height))
    thrust = _thrust("Wt", say("Tailwater thrust"), STATICS, -water, depth, overflow)
    name = say("Water on the downstream face")
    covered = pressure.covered_height(block.downstream, depth)
    covered = step("sGt", say("{load}: height of slope covered", load=name), "m", STATICS, covered)
    shape = (water, block.downstream, depth, covered)
    force = step("Gt", name, "kN", STATICS, pressure.weight_on_face(*shape))
    moment = _moment("Gt", STATICS, force * block.width - pressure.moment_on_face(*shape))
    return [thrust, Load(name, force, moment, vertical=True)]


def _inertia(point: Point, around: Surroundings, block: Block, elevation: float) -> Load:
    name, concrete, crest_load = say("Inertia"), point["concrete_unit_weight"], around.crest_load
    if not around.modes:
        acceleration = point["dynamic_factor"] * around.acceleration
        force = acceleration * (concrete * block.area + crest_load)
        return _load(
            "S", name, published("P"), force, acceleration * (concrete * block.area_times_y + crest_load * block.height)
        )

    shears, moments = [], []
    for index, (mode, acceleration) in enumerate(around.modes, 1):
        area, area_moment = mode.area_above(elevation)
        number(f"X{index}", say("Shape of mode {index}, 1 at the crest", index=index), "", STANDARD, mode.at(elevation))
        area = number(f"A{index}", say("Integral of width times shape above the section"), "m²", STANDARD, area)
        area_moment = number(f"Sy{index}", say("Its moment about the section's level"), "m³", STANDARD, area_moment)
        modal = _load(
            f"S{index}",
            say("Inertia in mode {index}", index=index),
            published("S"),
            acceleration * (concrete * area + crest_load),
            acceleration * (concrete * area_moment + crest_load * block.height),
        )
        shears.append(modal.force)
        moments.append(modal.moment)
    shear, moment = (np.sqrt(sum(part**2 for part in parts)) for parts in (shears, moments))
    return _load("S", name, STANDARD, shear, moment)
