import math

import pytest
from scipy.special import ndtr

from damrisk_xl.base.errors import InputError
from damrisk_xl.probability.standalone import estimate
from tests.support.reliability_problems import meets, normal

INPUTS = {"R": normal(4, 1), "S": normal(2, 1)}


def shear(x):
    return {"shear": x["R"] - x["S"]}


def test_resistance_against_load_meets_the_closed_form():
    result = estimate(shear, INPUTS, method="auto", seed=1, precision=0.05)
    assert list(result) == ["shear", "any"]
    assert meets(result["any"], ndtr(-math.sqrt(2)))


def test_correlation_enters_the_variance_of_the_margin():
    result = estimate(shear, INPUTS, correlations=[{"between": ["R", "S"], "coefficient": 0.9}])
    assert meets(result["shear"], ndtr(-2 / math.sqrt(0.2)))


def test_years_raise_a_load_with_a_period_and_a_number_is_fixed():
    result = estimate(shear, {"R": 5, "S": normal() | {"period": 1}}, years=100, trials=1e5)
    assert meets(result["shear"], 1 - ndtr(5) ** 100)
    assert result["shear"].trials == 100_000


def test_a_function_may_change_its_arrays():
    def careless(x):
        x["R"] -= x["S"]
        return {"shear": x["R"] + 4}

    assert meets(estimate(careless, INPUTS)["shear"], ndtr(-6 / math.sqrt(2)))


@pytest.mark.parametrize(
    ("inputs", "options", "places"),
    [
        ({"R": normal(4, -1), "S": "2"}, {}, ["R.sd", "S"]),
        (
            INPUTS,
            {"method": "form", "trials": 0, "precision": 5, "seed": -1},
            ["seed", "trials", "method", "precision"],
        ),
        (INPUTS, {"years": 0}, ["years"]),
        (INPUTS, {"workers": 0}, ["workers"]),
        (INPUTS, {"correlations": [("R", "S", 0.5)]}, ["correlations.0"]),
        (INPUTS, {"correlations": [{"between": ["R", "S"], "coefficient": 1.5}]}, ["correlations.0"]),
    ],
)
def test_bad_arguments_are_named(inputs, options, places):
    with pytest.raises(InputError) as raised:
        estimate(shear, inputs, **options)
    assert [problem.place for problem in raised.value.problems] == places


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x["R"],
        lambda x: {},
        lambda x: {"any": x["R"]},
        lambda x: {"g": x["R"] < x["S"]},
        lambda x: {"g": x["R"][:1]},
        lambda x: {"g": (x["R"] - x["S"]).min()},
    ],
)
def test_a_result_that_is_no_margin_is_refused(function):
    with pytest.raises(InputError, match="margin"):
        estimate(function, INPUTS)
