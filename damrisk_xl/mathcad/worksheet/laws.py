"""Follows a random draw through the arithmetic that keeps it a known distribution."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from damrisk_xl.base.text import say
from damrisk_xl.mathcad.worksheet.values import (
    PURE,
    Curve,
    MathError,
    Quantity,
    Random,
    Unevaluable,
    Value,
    combined,
    common_dimension,
    pure,
    scalar,
    too_large,
)

_draw_numbers = itertools.count()


def new_draw() -> Random:
    """A probability, uniform from 0 to 1 and independent of all before it."""
    return Random("uniform", {next(_draw_numbers): 1.0})


def not_a_law() -> Unevaluable:
    return Unevaluable(say("it is computed from random draws, which are not repeated here"))


def _checked(law: Random) -> Random:
    if not (math.isfinite(law.location) and math.isfinite(law.scale)):
        raise too_large()
    if law.scale == 0 or (law.scale < 0 and law.repeats != 1):
        raise not_a_law()
    if law.scale < 0 and law.family in ("normal", "uniform"):  # symmetric, so the sign can move to the draws
        start = law.location + (law.scale if law.family == "uniform" else 0)
        return replace(law, location=start, scale=-law.scale, draws=_reversed(law))
    return law


def _reversed(law: Random) -> dict[int, float]:
    return {draw: -weight for draw, weight in law.draws.items()}


def scaled(law: Random, factor: Quantity) -> Random:
    by = factor.magnitude
    dimension = combined(law.dimension, factor.dimension)
    return _checked(replace(law, location=law.location * by, scale=law.scale * by, dimension=dimension))


def added(law: Random, other: Value) -> Random:
    if not isinstance(other, Random):
        shift = scalar(other)
        common_dimension([Quantity(1.0, law.dimension), shift])
        return _checked(replace(law, location=law.location + shift.magnitude))
    if {law.family, other.family} != {"normal"} or {law.repeats, other.repeats} != {1}:
        raise not_a_law()
    common_dimension([Quantity(1.0, law.dimension), Quantity(1.0, other.dimension)])
    weights = {
        draw: law.scale * law.draws.get(draw, 0) + other.scale * other.draws.get(draw, 0)
        for draw in law.draws | other.draws
    }
    deviation = math.hypot(*weights.values())
    if deviation == 0 or len(weights) > 100:
        raise not_a_law()
    draws = {draw: weight / deviation for draw, weight in weights.items()}
    return _checked(replace(law, location=law.location + other.location, scale=deviation, draws=draws))


def is_probability(law: Random) -> bool:
    return (law.family, law.location, law.scale, law.dimension) == ("uniform", 0, 1, PURE)


def raised(law: Random, exponent: float) -> Random:
    """p^(1/T) is how a worksheet turns a yearly maximum into that of T years."""
    if is_probability(law) and 0 < exponent <= 1:
        return replace(law, repeats=law.repeats / exponent)
    raise not_a_law()


def exponential(law: Random) -> Random:
    if law.family != "normal" or law.dimension != PURE:
        raise not_a_law()
    return _checked(replace(law, family="lognormal", location=0.0, scale=math.exp(law.location), shape=law.scale))


def logarithm(law: Random) -> Random:
    """Enough to recognise Gumbel's quantile, u - a ln(-ln p)."""
    if law.repeats == 1 and is_probability(law):
        return Random("gamma", _reversed(law), scale=-1.0, shape=1.0)
    if (law.family, law.shape, law.location, law.dimension, law.repeats) == ("gamma", 1, 0, PURE, 1) and law.scale > 0:
        return Random("gumbel", _reversed(law), location=math.log(law.scale), scale=-1.0)
    raise not_a_law()


def looked_up(x: Quantity, y: Quantity, argument: Random) -> Random | Curve:
    """`linterp` at a random argument: of a probability it is a tabulated distribution, otherwise a curve."""
    if argument.family != "uniform" or argument.location != 0 or argument.dimension != PURE:
        return Curve(argument, x, y)
    probabilities, values = np.ravel(pure(x)) / argument.scale, np.ravel(y.magnitude)
    draws = argument.draws
    if np.all(np.diff(values) <= 0) and argument.repeats == 1:  # the argument is the probability of exceeding
        probabilities, values, draws = 1 - probabilities[::-1], values[::-1], _reversed(argument)
    if np.any(np.diff(values) < 0):
        raise not_a_law()
    points = tuple(zip(probabilities.tolist(), values.tolist(), strict=True))
    return Random("table", draws, dimension=y.dimension, repeats=argument.repeats, points=points)


def _positive(value: Value) -> Quantity:
    number = scalar(value)
    if number.magnitude <= 0:
        raise MathError(say("a distribution's spread or shape must be above zero"))
    return number


def _normal(p: Random, mean: Value, deviation: Value) -> Random:
    return added(scaled(replace(p, family="normal"), _positive(deviation)), mean)


def _uniform(p: Random, low: Value, high: Value) -> Random:
    ends = [scalar(low), scalar(high)]
    width = Quantity(ends[1].magnitude - ends[0].magnitude, common_dimension(ends))
    return added(scaled(p, _positive(width)), low)


def _shaped(p: Random, family: str, shape: float, scale: float = 1.0) -> Random:
    return _checked(replace(p, family=family, shape=shape, scale=scale))


# By the name that follows r or q. MathCad's Weibull and gamma laws have a shape and no scale.
QUANTILES: dict[str, Callable[..., Random]] = {
    "norm": _normal,
    "lnorm": lambda p, mean, deviation: exponential(_normal(p, mean, deviation)),
    "unif": _uniform,
    "weibull": lambda p, shape: _shaped(p, "weibull", pure(_positive(shape))),
    "gamma": lambda p, shape: _shaped(p, "gamma", pure(_positive(shape))),
    "exp": lambda p, rate: _shaped(p, "gamma", 1.0, 1 / pure(_positive(rate))),
    "chisq": lambda p, freedom: _shaped(p, "gamma", pure(_positive(freedom)) / 2, 2.0),
}


def parameters(law: Random) -> dict[str, object]:
    """The law as a case names it."""
    start, scale, shape = law.location, law.scale, law.shape
    if law.family == "normal":
        return {"distribution": "normal", "mean": start, "sd": scale}
    if law.family == "uniform":
        return {"distribution": "uniform", "min": start, "max": start + scale}
    if law.family == "gamma":
        moments = {"mean": start + scale * shape, "sd": abs(scale) * math.sqrt(shape)}
        if start == 0 and scale > 0:
            return {"distribution": "gamma", **moments}
        return {"distribution": "pearson3", **moments, "skew": math.copysign(2 / math.sqrt(shape), scale)}
    if scale > 0 and law.family == "gumbel":
        return {"distribution": "gumbel", "mean": start + np.euler_gamma * scale, "sd": scale * math.pi / math.sqrt(6)}
    if scale > 0 and law.family == "table":
        exceedance = [round(1 - p, 15) for p, _ in law.points]
        values = [start + scale * value for _, value in law.points]
        return {"distribution": "table", "exceedance": exceedance, "value": values}
    if scale > 0 and start == 0 and law.family == "lognormal" and shape < 100:
        return {"distribution": "lognormal", "median": scale, "geometric_sd": math.exp(shape)}
    if scale > 0 and start == 0 and law.family == "weibull" and 0.05 < shape < 1e4:
        first, second = math.gamma(1 + 1 / shape), math.gamma(1 + 2 / shape)
        return {"distribution": "weibull", "mean": scale * first, "sd": scale * math.sqrt(second - first**2)}
    raise Unevaluable(say("a case has no such distribution: a shifted, mirrored or extreme {law} law", law=law.family))
