"""Expected factors follow from the units' definitions; see `typed_forms`."""

import math
import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from damrisk_xl.base.errors import Refusal
from damrisk_xl.base.unit_words import WORDS
from damrisk_xl.base.units import is_unit, likely_unit, shown_unit, unit_factor, unit_ratio, usual_units
from tests.support.typed_forms import FOOT, POUND_FORCE

STANDARDS = ["m", "km", "m²", "s", "kN", "kN/m", "kPa", "kN/m³", "m/s", "°", "g", "years", "1/year", "MSK-64", ""]


@pytest.mark.parametrize(
    ("unit", "standard", "factor"),
    [
        ("м", "km", 0.001),
        ("[mm]", "m", 0.001),
        ("м БС", "m", 1),
        ("га", "m²", 1e4),
        ("sq ft", "m²", FOOT**2),
        ("кв. м", "m²", 1),
        ("t", "kN", 9.80665),
        ("kip", "kN", 1000 * POUND_FORCE),
        ("тс/пог. м", "kN/m", 9.80665),
        ("kip/ft", "kN/m", 1000 * POUND_FORCE / FOOT),
        ("кг/см2", "kPa", 98.0665),
        ("ГПа", "kPa", 1e6),
        ("гПа", "kPa", 0.1),
        ("Mpa", "kPa", 1000),
        ("psf", "kPa", POUND_FORCE / FOOT**2),
        ("кH/м3", "kN/m³", 1),  # a Latin H
        ("kN·m⁻³", "kN/m³", 1),
        ("kN/m**3", "kN/m³", 1),
        ("g/cm³", "kN/m³", 9.80665),
        ("lb/ft3", "kN/m³", POUND_FORCE / FOOT**3),
        ("м/c", "m/s", 1),  # a Latin c
        ("kn", "m/s", 1852 / 3600),
        ("m/s²", "g", 1 / 9.81),
        ("Gal", "g", 0.01 / 9.81),
        ("% g", "g", 0.01),
        ("rad", "°", 180 / math.pi),
        ("рік", "years", 1),
        ("months", "years", 1 / 12),
        ("рік⁻¹", "1/year", 1),
        ("per year", "1/year", 1),
        ("балів", "MSK-64", 1),
        ("points", "MSK-64", 1),
        ("%", "", 0.01),
        ("—", "", 1),
    ],
)
def test_a_unit(unit, standard, factor):
    assert unit_factor(unit, standard) == pytest.approx(factor, rel=1e-14)


@pytest.mark.parametrize(
    ("unit", "standard"),
    [
        *[("мПа", "kPa"), ("mN", "kN"), ("Mm", "m"), ("ton", "kN"), ("год", "years"), ("1/год", "1/year")],
        *[("°", ""), ("rad", ""), ("%", "°"), ("°C", "°"), ("MMI", "MSK-64"), ("g", "MSK-64"), ("бали", "g")],
        *[("kg", "g"), ("kg/kg", "g"), ("kN/m", "kN"), ("kN/m2", "kN/m³"), ("m/s", "m"), ("kN/m·m", "kPa")],
        *[("9**9**9**9", "m"), ("m**999999999", "m"), ("1000 m", "m"), ("(" * 5000, "m"), ("__import__", "m")],
    ],
    ids=lambda text: ascii(text)[:20],
)
def test_a_wrong_or_doubtful_unit_is_refused(unit, standard):
    with pytest.raises(Refusal):
        unit_factor(unit, standard)


@pytest.mark.parametrize("standard", STANDARDS)
def test_every_unit_that_we_show_reads_back(standard):
    assert [unit_factor(shown_unit(standard, language), standard) for language in ("en", "uk")] == [1, 1]
    first, *others = (unit_factor(unit, standard) for unit in usual_units(standard))
    assert first == 1 and all(factor > 0 for factor in others)


def test_pint_knows_every_word():
    for word in WORDS:
        assert is_unit(word) and unit_ratio(word, word) in (None, 1)


def test_the_likely_unit_of_an_implausible_number():
    assert likely_unit(24000, "kN/m³", 15, 30) == "N/m³"
    assert likely_unit(2400, "kN/m³", 15, 30) == "kgf/m³"
    assert likely_unit(12, "kPa", 1000, 1e5) == "MPa"
    assert likely_unit(1e12, "kN/m³", 15, 30) is None


def test_standard_units_do_not_load_pint():
    code = f"import sys, damrisk_xl.base.units as u; u.unit_factor({'кПа'!a}, 'kPa'); sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from([*WORDS, *"//**^-123 ·²³(.%"]), max_size=6).map("".join) | st.text(),
    st.sampled_from(STANDARDS),
)
def test_any_text_gives_a_factor_or_a_refusal(text, standard):
    with suppress(Refusal):
        assert 0 < unit_factor(text, standard) < math.inf


@given(st.data(), st.sampled_from(STANDARDS), st.floats(1e-9, 1e9))
def test_a_value_survives_a_round_trip_between_units(data, standard, value):
    one, other = (data.draw(st.sampled_from(usual_units(standard))) for _ in range(2))
    assert value * unit_ratio(one, other) * unit_ratio(other, one) == pytest.approx(value, rel=1e-14)
