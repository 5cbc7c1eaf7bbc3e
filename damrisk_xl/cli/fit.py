"""`fit`: laws fitted to a column of measurements."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from damrisk_xl.base.errors import InputError
from damrisk_xl.base.files import placed
from damrisk_xl.base.text import LANGUAGES, say
from damrisk_xl.base.typed import read_choice, read_number
from damrisk_xl.cli.terminal import echo, echo_json, echo_table

if TYPE_CHECKING:
    from damrisk_xl.measurements.fitted import FittedSeries

_DECIMAL_MARKS = {"comma": ",", "point": "."}
_MOST_ROWS_SHOWN = 40


def fit(
    data: Annotated[Path, typer.Argument(help="CSV or other text, or a workbook (.xlsx, .xlsm, .xls, .ods).")],
    column: Annotated[str, typer.Option(help="The heading above the measurements.")],
    distribution: Annotated[str | None, typer.Option(help="Fit only this family; by default all are ranked.")] = None,
    estimator: Annotated[str, typer.Option(help="mle, moments or lmoments.")] = "mle",
    json: Annotated[bool, typer.Option("--json", help="Print JSON in place of the tables.")] = False,
    period: Annotated[str | None, typer.Option(help="The years of which each value is the largest.")] = None,
    return_period: Annotated[
        list[str] | None, typer.Option(help="In years; may be repeated. By default 10, 100 and 1000.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(help="The unit of the measurements, if the file does not state it.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet, if several have the column.")] = None,
    encoding: Annotated[str | None, typer.Option(help="For text that is not UTF-8, UTF-16 or Windows-1251.")] = None,
    decimal: Annotated[str | None, typer.Option(help="comma or point, if numbers can be read two ways.")] = None,
    language: Annotated[str, typer.Option(help="en or uk.")] = "en",
) -> None:
    """Fit distributions to measurements, and rank them."""
    from damrisk_xl.measurements.reading import read_series

    with placed("--language"):
        language = read_choice(language, LANGUAGES)
    try:
        with placed("--decimal"):
            mark = decimal if decimal in (None, ",", ".") else _DECIMAL_MARKS[read_choice(decimal, _DECIMAL_MARKS)]
        with placed("--period"):
            years = None if period is None else read_number(period)
        with placed("--return-period"):
            return_periods = sorted({read_number(text) for text in return_period or ()})
        series = read_series(data, column, sheet=sheet, encoding=encoding, decimal=mark)
        with placed("--unit"):
            series = series.stated_in(unit)

        from damrisk_xl.measurements.fitted import fit_series

        fitted = fit_series(series, distribution, estimator, period=years, return_periods=return_periods)
    except InputError as error:
        error.language = error.language or language
        raise
    if json:
        echo_json(fitted.to_json(language))
    else:
        _print(fitted, language)


def _print(fitted: "FittedSeries", language: str) -> None:
    from damrisk_xl.measurements import report

    for label, value in report.summary(fitted).rows:
        echo(say("{label}: {value}", label=label, value=value), language)
    left_out = report.left_out(fitted)
    unshown = len(left_out.rows[_MOST_ROWS_SHOWN:])
    del left_out.rows[_MOST_ROWS_SHOWN:]
    for listing in (report.ranking(fitted), report.return_levels(fitted), left_out):
        if listing.rows:
            echo()
            echo(listing.title, language)
            echo_table(listing.headers, listing.rows, language)
    if unshown:
        echo(say("… and {count} more; --json lists them all", count=unshown), language)
    if fitted.warnings:
        echo()
    for warning in fitted.warnings:
        echo(say("Warning: {text}", text=warning), language)
