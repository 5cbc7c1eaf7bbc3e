"""The method of L-moments. The relations are solved exactly, not by their usual rational approximations."""

from __future__ import annotations

import numpy as np
from scipy import special

from damrisk_xl.probability.fitting.search import Array, Parameters, invert, row_mean

_LOG_2, _LOG_3 = np.log(2), np.log(3)


def sample_lmoments(x: Array) -> Parameters:
    """The mean λ₁, the L-scale λ₂ and the L-skewness τ₃, from the unbiased probability-weighted moments."""
    count, mean = x.shape[1], row_mean(x)
    below, centred = np.arange(count), x - mean
    first = row_mean(centred * (below / (count - 1)))
    second = row_mean(centred * (below / (count - 1) * (below - 1) / (count - 2)))
    return mean, 2 * first, 3 * (second - first) / first


def normal(x: Array) -> Parameters:
    mean, spread, _ = sample_lmoments(x)
    return mean, spread * np.sqrt(np.pi)


def lognormal(x: Array) -> Parameters:
    mean, spread, _ = sample_lmoments(x)
    sigma = 2 * special.erfinv(spread / mean)
    return np.log(mean) - sigma**2 / 2, sigma


def gumbel(x: Array) -> Parameters:
    mean, spread, _ = sample_lmoments(x)
    return mean - np.euler_gamma * spread / _LOG_2, spread / _LOG_2


def weibull(x: Array) -> Parameters:
    mean, spread, _ = sample_lmoments(x)
    shape = -_LOG_2 / np.log1p(-spread / mean)
    return shape, mean / special.gamma(1 + 1 / shape)


def _spread_per_sd(shape: Array) -> Array:
    """λ₂ / σ of a gamma law."""
    return special.poch(shape, 0.5) / np.sqrt(np.pi * shape)


def gamma(x: Array) -> Parameters:
    mean, spread, _ = sample_lmoments(x)
    shape = np.exp(invert(lambda log: _spread_per_sd(np.exp(log)) / np.exp(log / 2), spread / mean, -10, 50))
    return shape, mean / shape


def pearson3(x: Array) -> Parameters:
    mean, spread, skewness = sample_lmoments(x)
    size = np.abs(skewness)
    skew = invert(lambda g: 6 * special.betainc(4 / g**2, 8 / g**2, 1 / 3) - 3, size, 5e-3, 30)
    skew = np.where(size < 1e-3, np.maximum(size, 1e-12) * np.sqrt(12 * np.pi), skew)  # the relation's limit
    return mean, spread / _spread_per_sd(4 / skew**2), np.sign(skewness) * skew


def gev(x: Array) -> Parameters:
    def growth(shape: Array, log_base: float) -> Array:
        return log_base * special.exprel(shape * log_base)

    mean, spread, skewness = sample_lmoments(x)
    shape = invert(lambda xi: 2 * growth(xi, _LOG_3) / growth(xi, _LOG_2) - 3, skewness, -5, 0.999)
    scale = spread / (growth(shape, _LOG_2) * special.gamma(1 - shape))
    offset = np.where(np.abs(shape) < 1e-8, np.euler_gamma, (special.gamma(1 - shape) - 1) / shape)
    return mean - scale * offset, scale, shape


def uniform(x: Array) -> Parameters:
    mean, spread, _ = sample_lmoments(x)
    return mean - 3 * spread, mean + 3 * spread


def triangular(x: Array) -> Parameters:
    def unit_spread(c: Array) -> Array:
        return (2 - c + c**2) / 15

    def unit_third(c: Array) -> Array:
        return (1 - 2 * c) * (2 + 3 * c - 3 * c**2) / 105

    mean, spread, skewness = sample_lmoments(x)
    peak = invert(lambda c: unit_third(c) / unit_spread(c), skewness, 0, 1)
    width = spread / unit_spread(peak)
    low = mean - width * (1 + peak) / 3
    return low, low + peak * width, low + width
