"""The method of moments, with the sample's variance and skew corrected for bias in the usual way."""

from __future__ import annotations

import numpy as np
from scipy import special, stats

from damrisk_xl.probability.fitting.search import Array, Parameters, invert, row_mean


def normal(x: Array) -> Parameters:
    return row_mean(x), x.std(axis=1, ddof=1, keepdims=True)


def pearson3(x: Array) -> Parameters:
    (mean, sd), count = normal(x), x.shape[1]
    z = (x - mean) / sd
    return mean, sd, row_mean(z * z * z) * count**2 / ((count - 1) * (count - 2))


def lognormal(x: Array) -> Parameters:
    mean, sd = normal(x)
    variance = np.log1p((sd / mean) ** 2)
    return np.log(mean) - variance / 2, np.sqrt(variance)


def gumbel(x: Array) -> Parameters:
    mean, sd = normal(x)
    scale = sd * np.sqrt(6) / np.pi
    return mean - np.euler_gamma * scale, scale


def weibull_cov(shape: Array) -> Array:
    inverse = 1 / shape
    exact = special.gammaln(1 + 2 * inverse) - 2 * special.gammaln(1 + inverse)
    series = inverse**2 * (special.zeta(2) - 2 * special.zeta(3) * inverse)  # where the difference loses its digits
    return np.sqrt(np.expm1(np.where(shape > 1e4, series, exact)))


def weibull(x: Array) -> Parameters:
    mean, sd = normal(x)
    shape = np.exp(invert(lambda log_shape: weibull_cov(np.exp(log_shape)), sd / mean, -3, 25))
    return shape, mean / special.gamma(1 + 1 / shape)


def gamma(x: Array) -> Parameters:
    mean, sd = normal(x)
    return (mean / sd) ** 2, sd**2 / mean


def gev(x: Array) -> Parameters:
    mean, sd, skew = pearson3(x)
    shape = invert(lambda xi: stats.genextreme.stats(-xi, moments="s"), skew, -3, 0.333)
    unit_mean, unit_variance = stats.genextreme.stats(-shape, moments="mv")
    scale = sd / np.sqrt(unit_variance)
    return mean - scale * unit_mean, scale, shape


def uniform(x: Array) -> Parameters:
    mean, sd = normal(x)
    return mean - np.sqrt(3) * sd, mean + np.sqrt(3) * sd


def triangular(x: Array) -> Parameters:
    mean, sd, skew = pearson3(x)
    peak = invert(lambda c: np.sqrt(2) * (1 - 2 * c) * (1 + c) * (2 - c) / (5 * (1 - c + c**2) ** 1.5), skew, 0, 1)
    width = sd * np.sqrt(18 / (1 - peak + peak**2))
    low = mean - width * (1 + peak) / 3
    return low, low + peak * width, low + width
