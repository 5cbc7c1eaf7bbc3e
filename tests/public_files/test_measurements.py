"""Three public series, through the command."""

import json
from pathlib import Path

import pytest

from tests.measurements.test_command import fit

FOLDER = Path(__file__).parents[3] / "shared" / "data"


def assert_is_coles_fit(path, column):
    """Coles (2001), An Introduction to Statistical Modeling of Extreme Values: Port Pirie, to the digits printed."""
    result = json.loads(fit(path, "--column", column, "--distribution", "gev", "--return-period", "100", "--json"))
    (gev,) = result["fits"]
    location, scale, shape = (gev["parameters"][name] for name in ("location", "scale", "shape"))
    assert (result["count"], round(location, 2), round(scale, 3), round(shape, 3)) == (65, 3.87, 0.198, -0.050)
    assert round(gev["return_levels"][0]["level"], 2) == 4.69


def test_port_pirie():
    assert_is_coles_fit(FOLDER / "portpirie.csv", "SeaLevel")


def test_port_pirie_as_a_ukrainian_excel_saves_it(tmp_path):
    rows = (FOLDER / "portpirie.csv").read_text(encoding="utf-8-sig").replace(",", ";").replace(".", ",").splitlines()
    lines = ["Річні максимуми рівня моря, Порт-Пірі;", ";", "Рік;Рівень", ";м", *rows[1:]]
    (tmp_path / "рівні.csv").write_bytes("\r\n".join(lines).encode("cp1251"))
    assert_is_coles_fit(tmp_path / "рівні.csv", "Рівень")


@pytest.mark.parametrize(
    ("file", "column", "separator", "unit", "left_out"),
    [
        ("reservoir_annual_max_stage.csv", "stage_ft", ",", "ft", []),
        ("usgs_01594440_peaks.txt", "peak_va", "\t", None, ["a row of field widths"]),
    ],
)
def test_the_other_series(file, column, separator, unit, left_out):
    lines = (FOLDER / file).read_text(encoding="utf-8-sig").splitlines()
    header, *rows = (line.split(separator) for line in lines if not line.startswith("#"))
    values = [float(row[header.index(column)]) for row in rows[len(left_out) :]]
    result = json.loads(fit(FOLDER / file, "--column", column, "--distribution", "normal", "--json"))
    assert (result["count"], result["unit"]) == (len(values), unit)
    assert [entry["reason"] for entry in result["left_out"]] == left_out
    assert result["fits"][0]["parameters"]["mean"] == pytest.approx(sum(values) / len(values), rel=1e-12)
