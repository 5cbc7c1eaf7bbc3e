"""A series with the laws fitted to it: what the command, the ribbon and the worksheet function all show."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from damrisk_xl.base.errors import Refusal
from damrisk_xl.base.files import placed
from damrisk_xl.base.text import joined, render, say
from damrisk_xl.base.typed import is_blank, read_choice
from damrisk_xl.measurements.series import Series
from damrisk_xl.probability.fitting.families import ESTIMATORS, FAMILIES
from damrisk_xl.probability.fitting.ranking import CONFIDENCE, RETURN_PERIODS, Fit, rank_fits

ESTIMATOR_NAMES = {
    "mle": say("maximum likelihood"),
    "moments": say("the method of moments"),
    "lmoments": say("the method of L-moments"),
}


@dataclass(frozen=True)
class FittedSeries:
    series: Series
    estimator: str
    period: float | None  # the years of which each value is the largest; return levels take 1 if it is not stated
    fits: tuple[Fit, ...]  # best first
    not_fitted: dict[str, str]
    record_warnings: tuple[str, ...]

    @property
    def best(self) -> Fit:
        return self.fits[0]

    @property
    def warnings(self) -> tuple[str, ...]:
        """On the record, then on each law."""
        on_laws = (joined([say(fit.distribution), text], ": ") for fit in self.fits for text in fit.warnings)
        return (*self.record_warnings, *on_laws)

    def spec(self, period: float | None = None) -> dict[str, Any]:
        """The best fit as a case states it, in the series' unit."""
        return self.best.spec(period or self.period)

    @property
    def source_note(self) -> str:
        return say(
            "Fitted by {estimator} to {count} values: {source}",
            estimator=ESTIMATOR_NAMES[self.estimator],
            count=len(self.series.values),
            source=", ".join(filter(None, [self.series.source, self.series.name])) or say("selected cells"),
        )

    def to_json(self, language: str = "en") -> dict[str, Any]:
        return {
            "column": self.series.name,
            "unit": self.series.unit,
            "count": len(self.series.values),
            "estimator": self.estimator,
            "period": self.period or 1.0,
            "confidence": CONFIDENCE,
            "fits": [_fit_json(fit, language) for fit in self.fits],
            "not_fitted": [
                {"distribution": name, "reason": render(why, language)} for name, why in self.not_fitted.items()
            ],
            "left_out": [
                {"row": entry.row, "reason": render(entry.reason, language)} for entry in self.series.left_out
            ],
            "warnings": [render(warning, language) for warning in self.warnings],
        }


def fit_series(
    series: Series,
    distribution: str | None = None,
    estimator: str | None = "mle",
    *,
    period: float | None = None,
    return_periods: Sequence[float] = (),
) -> FittedSeries:
    """Fits `distribution`, or every family. Both choices are read as typed."""
    families = list(FAMILIES) if is_blank(distribution) else [read_choice(distribution, FAMILIES)]
    chosen = "mle" if is_blank(estimator) else read_choice(estimator, ESTIMATORS)
    years = 1.0 if period is None else period
    with placed(series.source):
        try:
            ranking = rank_fits(series.values, families, chosen, years, return_periods or RETURN_PERIODS)
        except Refusal as refusal:
            raise Refusal(joined([refusal.message, *_unread(series)], "; ")) from None
    return FittedSeries(series, chosen, period, ranking.fits, ranking.not_fitted, (*_unread(series), *ranking.warnings))


def _unread(series: Series) -> list[str]:
    suspects = [entry for entry in series.left_out if entry.is_suspect]
    if not suspects:
        return []
    return [
        say(
            "entries that may be measurements were left out, which can bias the fit: "
            "{count}, the first at {place} ({reason})",
            count=len(suspects),
            place=suspects[0].place,
            reason=suspects[0].reason,
        )
    ]


def _fit_json(fit: Fit, language: str) -> dict[str, Any]:
    return {
        "distribution": fit.distribution,
        "parameters": fit.parameters,
        "aic": _finite(fit.aic),
        "log_likelihood": _finite(fit.log_likelihood),
        "kolmogorov_smirnov": _finite(fit.kolmogorov_smirnov),
        "anderson_darling": _finite(fit.anderson_darling),
        "p_value": _finite(fit.p_value),
        "return_levels": [{key: _finite(value) for key, value in vars(level).items()} for level in fit.return_levels],
        "warnings": [render(warning, language) for warning in fit.warnings],
    }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
