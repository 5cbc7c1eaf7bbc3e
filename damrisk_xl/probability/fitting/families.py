"""The families that can be fitted: how each is estimated, its law, and its parameters as a case names them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from damrisk_xl.base.text import say
from damrisk_xl.probability.fitting import likelihood, lmoments, moments
from damrisk_xl.probability.fitting.search import Array, Parameters

ESTIMATORS: dict[str, Any] = {say("mle"): likelihood, say("moments"): moments, say("lmoments"): lmoments}


class _PowerOfTen:
    """The law of 10^Y, with as much of a frozen scipy law as fitting uses."""

    def __init__(self, exponent: Any) -> None:
        self._exponent = exponent

    def cdf(self, x: Array) -> Array:
        return self._exponent.cdf(np.log10(x))

    def ppf(self, probability: Array) -> Array:
        return 10 ** self._exponent.ppf(probability)

    def logpdf(self, x: Array) -> Array:
        return self._exponent.logpdf(np.log10(x)) - np.log(x * np.log(10))

    def rvs(self, **options: Any) -> Array:
        return 10 ** self._exponent.rvs(**options)


@dataclass(frozen=True)
class Family:
    name: str
    parameter_names: tuple[str, ...]
    law: Callable[..., Any]  # of the estimators' own parameters
    as_named: Callable[..., tuple[Any, ...]] = lambda *parameters: parameters
    is_positive: bool = False

    def estimate(self, samples: Array, estimator: str) -> Parameters:
        if self.name == "log_pearson3":
            return ESTIMATORS[estimator].pearson3(np.log10(samples))
        return getattr(ESTIMATORS[estimator], self.name)(samples)

    def bounds(self, *parameters: float) -> tuple[float, float]:
        if not self.name.endswith("pearson3"):
            low, high = self.law(*parameters).support()
            return float(low), float(high)
        mean, sd, skew = parameters  # scipy calls this law unbounded
        ends = np.array([mean - 2 * sd / skew if skew > 0 else -np.inf, mean - 2 * sd / skew if skew < 0 else np.inf])
        low, high = 10**ends if self.is_positive else ends
        return float(low), float(high)


def _weibull_moments(shape: Array, scale: Array) -> tuple[Array, Array]:
    mean = scale * special.gamma(1 + 1 / shape)
    return mean, mean * moments.weibull_cov(shape)


_MOMENTS, _SKEWED = ("mean", "sd"), ("mean", "sd", "skew")
FAMILIES = {
    family.name: family
    for family in (
        Family("normal", _MOMENTS, stats.norm),
        Family(
            "lognormal",
            ("median", "geometric_sd"),
            lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
            lambda mu, sigma: (np.exp(mu), np.exp(sigma)),
            is_positive=True,
        ),
        Family(
            "gumbel",
            _MOMENTS,
            stats.gumbel_r,
            lambda location, scale: (location + np.euler_gamma * scale, scale * np.pi / np.sqrt(6)),
        ),
        Family(
            "weibull",
            _MOMENTS,
            lambda shape, scale: stats.weibull_min(shape, scale=scale),
            _weibull_moments,
            is_positive=True,
        ),
        Family(
            "gamma",
            _MOMENTS,
            lambda shape, scale: stats.gamma(shape, scale=scale),
            lambda shape, scale: (shape * scale, np.sqrt(shape) * scale),
            is_positive=True,
        ),
        Family("pearson3", _SKEWED, lambda mean, sd, skew: stats.pearson3(skew, mean, sd)),
        Family(
            "log_pearson3",
            _SKEWED,
            lambda mean, sd, skew: _PowerOfTen(stats.pearson3(skew, mean, sd)),
            is_positive=True,
        ),
        Family(
            "gev",
            ("location", "scale", "shape"),
            lambda location, scale, shape: stats.genextreme(-shape, location, scale),  # scipy's sign is the other
        ),
        Family("uniform", ("min", "max"), lambda low, high: stats.uniform(low, high - low)),
        Family(
            "triangular",
            ("min", "mode", "max"),
            lambda low, mode, high: stats.triang((mode - low) / (high - low), low, high - low),
        ),
    )
}
