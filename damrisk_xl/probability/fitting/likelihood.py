"""Maximum likelihood. Each problem is reduced to a search in one dimension (two for the triangle).

A three-parameter law's likelihood grows without limit as its bound nears an observation, so the estimate is the
highest maximum away from that edge. A general optimiser would walk to the edge and report it as a fit.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import special

from damrisk_xl.probability.fitting.search import Array, Parameters, interior_peak, row_mean

# −log of the share of the way that is left between the bound and the nearest observation; the sign is the skew's.
_NEARNESS = np.sinh(np.linspace(-3.2, 3.2, 30))


def normal(x: Array) -> Parameters:
    return row_mean(x), x.std(axis=1, keepdims=True)


def lognormal(x: Array) -> Parameters:
    return normal(np.log(x))


def uniform(x: Array) -> Parameters:
    return x[:, :1], x[:, -1:]


def gumbel(x: Array) -> Parameters:
    """Newton's method on the equation for the scale."""
    least = x.min(axis=1, keepdims=True)
    excess = x - least
    mean, scale = row_mean(excess), 0.78 * x.std(axis=1, keepdims=True)
    for _ in range(60):
        weights = np.exp(excess / -scale)
        total, weighted = row_mean(weights), weights * excess
        centre = row_mean(weighted) / total
        step = (scale - mean + centre) / (1 + (row_mean(weighted * excess) / total - centre**2) / scale**2)
        if not (np.abs(step) > 1e-10 * scale).any():
            break
        scale = np.clip(scale - step, scale / 2, scale * 2)
    return least - scale * np.log(total), scale


def weibull(x: Array) -> Parameters:
    """−log of a Weibull variable is Gumbel."""
    location, scale = gumbel(-np.log(x))
    return 1 / scale, np.exp(-location)


def gamma(x: Array) -> Parameters:
    ratio = x / row_mean(x)
    shape = _gamma_shape(row_mean(ratio - 1 - np.log(ratio)))
    return shape, row_mean(x) / shape


def _gamma_shape(gap: Array) -> Array:
    """Solves log α − ψ(α) = `gap`. Thom's formula starts Newton, and is the more precise where the gap is tiny."""

    def thom(gap: Array) -> Array:
        return (1 + np.sqrt(1 + 4 * gap / 3)) / (4 * gap)

    wide = np.maximum(gap, 1e-3)
    shape = thom(wide)
    for _ in range(6):
        error = np.log(shape) - special.digamma(shape) - wide
        shape = 1 / (1 / shape + error / (shape - shape**2 * special.zeta(2, shape)))
    return np.where(gap < 1e-3, thom(gap), shape)


def gev(x: Array) -> Parameters:
    """With the bound at z = −1/c, log(1 + c z) / c is Gumbel."""

    def profile(z: Array, c: Array) -> Array:
        logs = np.log1p(c * z)
        location, scale = gumbel(logs / c)
        return -np.log(scale) - (row_mean(logs) / c - location) / scale - row_mean(logs)

    mean, sd, z, c = _best_bound(x, profile)
    location, scale = gumbel(np.log1p(c * z) / c)
    return mean + sd * np.expm1(c * location) / c, sd * scale * np.exp(c * location), c * scale


def pearson3(x: Array) -> Parameters:
    """With the bound at z = −1/c, 1 + c z is gamma with a mean of 1."""

    def gap_of(z: Array, c: Array) -> Array:
        return row_mean(c * z - np.log1p(c * z))

    def profile(z: Array, c: Array) -> Array:
        gap = gap_of(z, c)
        shape = _gamma_shape(gap)
        exact = shape * np.log(shape) - shape - special.gammaln(shape)
        stirling = np.log(shape / (2 * np.pi)) / 2 - 1 / (12 * shape)
        return np.where(shape > 1e3, stirling, exact) - (shape - 1) * gap + np.log(np.abs(c))

    mean, sd, z, c = _best_bound(x, profile)
    root = np.sqrt(_gamma_shape(gap_of(z, c)))
    return mean, sd / (np.abs(c) * root), 2 * np.sign(c) / root


def _best_bound(x: Array, profile: Callable[[Array, Array], Array]) -> tuple[Array, Array, Array, Array]:
    """The mean, the deviation, the standardised sample z, and the c that maximises `profile`."""
    mean, sd = normal(x)
    z = (x - mean) / sd

    def curvature(nearness: Array) -> Array:
        return np.expm1(-np.maximum(np.abs(nearness), 1e-6)) / np.where(nearness > 0, z[:, :1], z[:, -1:])

    return mean, sd, z, curvature(interior_peak(lambda t: profile(z, curvature(t)), _NEARNESS, len(x)))


def triangular(x: Array) -> Parameters:
    """The mode lies on an observation; the two ends are found on a grid that closes in on the best."""
    count, width = x.shape[1], x[:, -1:] - x[:, :1]
    z, rank = (x - x[:, :1]) / width, np.arange(1, count + 1)

    def side(distance: Array, root_gap: Array) -> Array:
        """One slope's log-likelihood, for each observation as the mode."""
        logs = np.log(distance + (root_gap**2 + 1e-9))
        return np.cumsum(logs, axis=1) - rank * logs

    rows, from_top = np.arange(len(x)), 1 - z[:, ::-1]
    low = high = np.full((len(x), 1), 0.5)  # square roots of the gaps beyond the sample, in widths
    for step in 0.25 * 0.55 ** np.arange(16):
        offsets = step * np.arange(-2, 3)
        lows, highs = low + offsets, high + offsets
        rising = [side(z, gap[:, None]) for gap in lows.T]
        falling = [np.ascontiguousarray(side(from_top, gap[:, None])[:, ::-1]) for gap in highs.T]
        slopes = np.array([[(left + right).max(axis=1) for right in falling] for left in rising])
        heights = slopes - count * np.log1p(lows.T[:, None] ** 2 + highs.T[None] ** 2)
        best_low, best_high = np.divmod(heights.reshape(-1, len(x)).argmax(axis=0), len(offsets))
        low, high = lows[rows, best_low, None], highs[rows, best_high, None]
    mode = (side(z, low) + side(from_top, high)[:, ::-1]).argmax(axis=1)
    return x[:, :1] - width * (low**2 + 1e-9), x[rows, mode, None], x[:, -1:] + width * (high**2 + 1e-9)
