"""How far a fit can be trusted, from records drawn out of the fitted law and fitted again."""

from __future__ import annotations

import numpy as np

from damrisk_xl.probability.fitting.families import Family
from damrisk_xl.probability.fitting.search import Array, row_mean

REPLICATES = 999
LONGEST_RECORD = 100  # a longer one is simulated at this length, and its errors scaled by the root of the ratio
SEED = 1


def anderson_darling(probabilities: Array) -> Array:
    """A² of each row of a sorted sample's probabilities. A value outside the law's range counts as very far out."""
    count = probabilities.shape[1]
    inside = np.clip(probabilities, 1e-12, 1 - 1e-12)
    return -count - row_mean((2 * np.arange(count) + 1) * (np.log(inside) + np.log1p(-inside[:, ::-1])))


def kolmogorov_smirnov(probabilities: Array) -> float:
    count = probabilities.size
    return float(np.abs(probabilities - (np.arange(count) + 0.5) / count).max() + 0.5 / count)


class Bootstrap:
    def __init__(self, family: Family, parameters: tuple[float, ...], estimator: str, count: int) -> None:
        self._is_positive, self._fitted = family.is_positive, family.law(*parameters)
        length = min(count, LONGEST_RECORD)
        self._shrinkage = np.sqrt(length / count)
        records = np.sort(self._fitted.rvs(size=(REPLICATES, length), random_state=np.random.default_rng(SEED)))
        estimates = np.hstack(family.estimate(records, estimator))
        failed = ~np.isfinite(estimates).all(axis=1)
        if failed.any():  # these are the most skewed records: leaving them out would narrow the interval
            estimates[failed] = np.hstack(family.estimate(records[failed], "lmoments"))
        kept = np.isfinite(estimates).all(axis=1)
        self._records, self._refitted = records[kept], family.law(*estimates[kept].T[:, :, None])
        self._is_usable = kept.sum() >= REPLICATES / 4

    def p_value(self, statistic: float) -> float:
        """How often a record from the fitted law itself fits as badly, by Anderson–Darling."""
        if not self._is_usable:
            return np.nan
        simulated = anderson_darling(self._refitted.cdf(self._records))
        return float((1 + (simulated >= statistic).sum()) / (1 + len(simulated)))

    def interval(self, probabilities: Array, confidence: float) -> tuple[Array, Array]:
        """Bounds on quantiles, from each refit's error over its own spread.

        That ratio has one distribution for a whole location–scale family, where the interval is therefore exact.
        Plain percentiles of the refits would fall short on the upper side, which is the one that matters.
        """
        if not self._is_usable:
            return np.full_like(probabilities, np.nan), np.full_like(probabilities, np.nan)
        scaled = np.log if self._is_positive else np.asarray
        points = np.concatenate([probabilities, np.maximum(probabilities, 0.9), np.minimum(probabilities, 0.25)])
        level, top, bottom = np.split(scaled(self._fitted.ppf(points)), 3)
        levels, tops, bottoms = np.split(scaled(self._refitted.ppf(points)), 3, axis=1)
        tails = [(1 + confidence) / 2, (1 - confidence) / 2]
        errors = np.quantile((levels - level) / (tops - bottoms), tails, axis=0, method="weibull")
        ends = level - self._shrinkage * errors * (top - bottom)
        lower, upper = np.exp(ends) if self._is_positive else ends
        estimate = self._fitted.ppf(probabilities)  # near a law's own bound it is biased enough to fall outside
        return np.minimum(lower, estimate), np.maximum(upper, estimate)
