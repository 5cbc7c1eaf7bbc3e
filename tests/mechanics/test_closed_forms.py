"""Each closed form against numerical integration of the diagram that it stands for, or against beam theory."""

import numpy as np
import pytest
from scipy.integrate import quad

from damrisk_xl.base.steps import Load
from damrisk_xl.mechanics import pressure, uplift
from damrisk_xl.mechanics.modes import SLICES, natural_modes
from damrisk_xl.mechanics.profile import Face, Gallery, Profile, block_above
from damrisk_xl.mechanics.section import overturning_factor, section_stress, sliding_factor
from damrisk_xl.mechanics.waves import Waves, standing_wave, wave_load, wind_setup, wind_waves

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # a branch that is not taken may divide by zero
GERD = Profile(503, 645, 8, 0, 142, 0.8, 15)


def force_and_moment(load, top, breaks=()):
    inside = [at for at in breaks if 0 < at < top] or None
    return quad(load, 0, top, points=inside)[0], quad(lambda y: load(y) * y, 0, top, points=inside)[0]


@pytest.mark.parametrize("head", [40.0, 3.0, 0.0, -1.0, -5.0])
def test_wave_load_is_the_integral_of_its_pressure(head):
    height, k = 2.0, 2 * np.pi / 20
    crest = height + k * height**2 / 2

    def wave_pressure(y):
        return 10 * height * (np.exp(-k * (head - y)) if y < head else max(1 - (y - head) / crest, 0))

    load = wave_load(standing_wave(Waves(1.0, 3.6, 20.0, height), 10.0), head, max(head, 0))
    assert (load.force, load.moment) == pytest.approx(force_and_moment(wave_pressure, 50, [head, head + crest]))


def test_thrust_on_an_overtopped_wall_is_a_trapezoid():
    expected = force_and_moment(lambda y: 10 * (12 - y), 10)
    assert (pressure.thrust(10, 12, 2), pressure.thrust_moment(10, 12, 2)) == pytest.approx(expected)


@pytest.mark.parametrize("depth", [4.0, 15.0])
def test_weight_on_a_sloping_face(depth):
    shape = (10.0, Face(0.3, 8.0), depth, min(depth, 8.0))
    expected = force_and_moment(lambda x: 10 * max(depth - x / 0.3, 0), 2.4, [0.3 * depth])
    assert (pressure.weight_on_face(*shape), pressure.moment_on_face(*shape)) == pytest.approx(expected)


def test_uplift_diagrams():
    observed, drained = uplift.observed_diagram(1.7), uplift.drained_diagram(20.0, 0.3, 100.0)
    assert (observed.area, observed.moment) == pytest.approx(
        force_and_moment(lambda x: uplift.observed_ordinate(x, 1.7), 1)
    )
    expected = force_and_moment(lambda x: np.interp(x, [0, 0.2, 1], [1, 0.3, 0]), 1, [0.2])
    assert (drained.area, drained.moment) == pytest.approx(expected)


def test_a_section_through_a_gallery_loses_only_the_part_above_it():
    solid = Profile(0, 30, 4, 0.2, 10, 0.7, 5)
    whole, hollow = block_above(solid, 6), block_above(Profile(0, 30, 4, 0.2, 10, 0.7, 5, [Gallery(8, 5, 2, 3)]), 6)
    assert whole.area == pytest.approx(quad(lambda z: np.subtract(*solid.faces_at(z)[::-1]), 6, 30, points=[20, 25])[0])
    assert whole.area - hollow.area == pytest.approx(2 * 2)
    assert whole.area_times_x - hollow.area_times_x == pytest.approx(4 * (8 - 0.2 * 6))
    assert whole.area_times_y - hollow.area_times_y == pytest.approx(4 * 1)


@pytest.mark.parametrize(
    ("normal", "eccentricity", "stress", "tension", "slope"),
    [(60, 0.5, 15, 0, 0.8), (60, -2, 40, 3, 0.1), (60, 3, np.inf, 6, 0.8), (-1, 0, np.inf, 6, 0.8)],
)
def test_stress_on_a_section_six_metres_wide(normal, eccentricity, stress, tension, slope):
    loads = [Load("", np.float64(normal), normal * (3 + eccentricity), vertical=True)]
    found = section_stress(loads, 6.0, 0.1, 0.8)
    assert (found.max_stress, found.tension_depth) == pytest.approx((stress, tension))
    assert found.principal_stress == pytest.approx((1 + slope**2) * stress)


def test_factors_at_their_edges():
    assert sliding_factor(100.0, 0.0, 0.7, 0.0, 5.0, "") == np.inf
    assert sliding_factor(-1.0, 10.0, 0.7, 500.0, 5.0, "") == 0
    weight, thrust = Load("", 100.0, 400.0, True), Load("", 10.0, 50.0, False)
    assert overturning_factor([weight], [thrust], 100.0, 10.0, 1e5) == pytest.approx(600 / 50)  # about the toe
    assert overturning_factor([weight], [thrust], 100.0, 10.0, 50.0) == pytest.approx(500 / 50)  # 1 m inside it
    assert overturning_factor([weight], [thrust], 100.0, 10.0, 0.0) == 0
    assert overturning_factor([weight], [], 100.0, 10.0, 1e5) == np.inf


@pytest.mark.parametrize(("speed", "fetch", "depth"), [(0, 1000, 10), (20, 0, 10), (20, 1000, 0)])
def test_no_wind_fetch_or_water_gives_zeros(speed, fetch, depth):
    speed, fetch, depth = np.array([speed, fetch, depth], float)
    assert wind_setup(speed, fetch, depth, 0.0) == 0
    assert set(vars(wind_waves(speed, fetch, depth, depth)).values()) == {0}


def test_a_slender_wall_has_the_modes_of_a_uniform_cantilever():
    """Euler–Bernoulli: ω = (βL)²·√(EI/mL⁴), and Γ·X at the tip is 1.566, −0.868, 0.509."""
    modes = natural_modes(Profile(0, 500, 1, 0, 0, 0, 0), 25e6, 24.0, 0.0, 0.0, 0.0, 3)
    scale = np.sqrt(25e6 / 12 / (24 / 9.81) / 500**4)
    periods = [2 * np.pi / (root**2 * scale) for root in (1.875104, 4.694091, 7.854757)]
    assert [mode.period for mode in modes] == pytest.approx(periods, rel=1e-3)
    assert [mode.participation for mode in modes] == pytest.approx([1.566, -0.868, 0.509], abs=1e-3)


def test_twice_the_slices_leave_the_periods_alone():
    coarse, fine = (natural_modes(GERD, 25e6, 24.0, 230.0, 132.8, 5.3, 3, slices) for slices in (SLICES, 2 * SLICES))
    assert [mode.period for mode in coarse] == pytest.approx([mode.period for mode in fine], rel=1e-3)
