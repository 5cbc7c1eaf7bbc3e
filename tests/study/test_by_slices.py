"""A dam with every load at once, against a sum over 10 cm slices that shares no code with the closed forms."""

import numpy as np
import pytest
from scipy.linalg import eigh

from damrisk_xl import evaluate
from tests.support.cases import case_of, document

HEIGHT, DEPTH, TAILWATER, SEDIMENT, ACCELERATION, WATER, CREST_LOAD, MODULUS = 142, 144, 17, 87, 0.2, 9.8, 230, 25e6
STEP = 0.1
Z = np.arange(STEP / 2, HEIGHT, STEP)
UPSTREAM, DOWNSTREAM = 0.15 * np.minimum(Z, 82), 20.3 + 0.8 * np.maximum(127 - Z, 0)
BASE, WIDTHS = 121.9, DOWNSTREAM - UPSTREAM
WEIGHTS = 24 * WIDTHS * STEP


def added_water(depth):
    return 0.543 * WATER * np.sqrt(DEPTH) * depth**1.5


def inertia_of_three_modes():
    levels, solid = np.append(Z, HEIGHT), np.append(WEIGHTS, CREST_LOAD)
    masses = solid + np.append(added_water(DEPTH - Z + STEP / 2) - added_water(DEPTH - Z - STEP / 2), 0)
    moments, shears = np.maximum(levels[:, None] - Z, 0), np.heaviside(levels[:, None] - Z, 0.5)
    flexibility = (moments @ (moments * 12 / WIDTHS**3).T + shears @ (shears * 1.2 * 2.4 / WIDTHS).T) * STEP / MODULUS
    roots = np.sqrt(masses / 9.81)
    squares, vectors = eigh(flexibility * np.outer(roots, roots), subset_by_index=[Z.size - 2, Z.size])
    periods, shapes = 2 * np.pi * np.sqrt(squares), vectors / roots[:, None]
    beta = np.clip(np.minimum(1 + 15 * periods, 2.5 * np.sqrt(0.4 / periods)), 0.8, 2.5)
    forces = ACCELERATION * beta * solid[:, None] * shapes * (masses @ shapes) / (masses @ shapes**2)
    return np.linalg.norm(forces.sum(axis=0)), np.linalg.norm(levels @ forces)


def test_an_overtopped_dam_with_a_sloping_face_tailwater_and_three_modes():
    reservoir, tailwater, sediment = (
        weight * np.maximum(top - Z, 0) * STEP for weight, top in ((WATER, DEPTH), (WATER, TAILWATER), (8, SEDIMENT))
    )
    thrust = reservoir + sediment * np.tan(np.radians(35)) ** 2 * (1 + 2 * ACCELERATION * np.tan(np.radians(20)))
    on_upstream, on_downstream = (Z < 82) * 0.15 * (reservoir + sediment), 0.8 * tailwater
    x = Z / HEIGHT * BASE
    uplift = WATER * (DEPTH - (DEPTH - TAILWATER) * x / BASE) * BASE / Z.size
    inertia, inertia_moment = inertia_of_three_modes()

    down = (WEIGHTS + on_upstream + on_downstream).sum() + CREST_LOAD
    normal = down - uplift.sum()
    about_heel = (
        WEIGHTS @ (UPSTREAM + WIDTHS / 2) + CREST_LOAD * 16.3 + on_upstream @ UPSTREAM + on_downstream @ DOWNSTREAM
    )
    tipping = thrust @ Z + inertia_moment + ACCELERATION * added_water(DEPTH) * 0.4 * DEPTH
    pivot = BASE - normal / (2 * 10_000)
    expected = {
        "normal_force": normal,
        "shear_force": (thrust - tailwater).sum() + inertia + ACCELERATION * added_water(DEPTH),
        "eccentricity": (about_heel - uplift @ x + tipping - tailwater @ Z) / normal - BASE / 2,
        "overturning": (down * pivot - about_heel + tailwater @ Z) / (tipping + uplift @ (pivot - x)),
    }

    shape = {"upstream_slope": 0.15, "upstream_break_depth": 60.0, "uplift_model": "linear", "wind_speed": 0.0}
    loads = {"reservoir_level": 647.0, "tailwater_level": 520.0, "seismic_intensity": 8.0, "seismic_reduction": 1.0}
    ours = evaluate(case_of(document("gerd_spectral", seismic_modes=3, **shape, **loads) | {"galleries": []}))
    assert {key: (ours.values | ours.factors)[key] for key in expected} == pytest.approx(expected, rel=5e-5)
