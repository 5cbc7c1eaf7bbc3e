"""The one table of typed forms. Text cases, workbook files, the live workbook and worksheet functions all pass it.

Each form is an entry for one input of the gravity dam in `cases/gerd.toml`. Expected values follow from the units'
definitions: 1 ft = 0.3048 m, 1 lb = 0.45359237 kg, 1 mile = 5280 ft, and a weight is a mass times 9.80665 m/s².
"""

from __future__ import annotations

import datetime
from dataclasses import dataclass

from damrisk_xl.base.cells import ErrorValue, Raw, Uncomputed

FOOT, POUND_FORCE = 0.3048, 0.45359237 * 9.80665 / 1000  # m, kN


@dataclass(frozen=True)
class Form:
    key: str
    typed: Raw  # in the value cell
    unit: str | None = None  # in the cell to its right; None leaves the template's own
    value: float | str | bool | None = None  # in standard units
    refusal: str = ""  # a part of the English message

    def __str__(self) -> str:
        return ascii(f"{self.key}={self.typed} {self.unit or ''}".strip())[1:-1]


NUMBERS = [
    Form("friction", "0.8", value=0.8),
    Form("friction", "0,8", value=0.8),
    Form("friction", " ,8 ", value=0.8),
    Form("friction", "0,825", value=0.825),
    Form("friction", "1.400", value=1.4),
    Form("friction", "\u200e0,8\u200b", value=0.8),
    Form("rock_bearing_strength", "12 000", value=12000),
    Form("rock_bearing_strength", "12\u00a0000", value=12000),
    Form("rock_bearing_strength", "12\u202f000,5", value=12000.5),
    Form("rock_bearing_strength", "12\u2009000", value=12000),
    Form("rock_bearing_strength", "12,000.5", value=12000.5),
    Form("rock_bearing_strength", "1,200E+04", value=12000),
    Form("rock_bearing_strength", "1,2·10⁴", value=12000),
    Form("crest_elevation", "+645,0", value=645),
    Form("uplift_deviation", "−0,5", value=-0.5),
    Form("uplift_deviation", "–0.5", value=-0.5),
    Form("uplift_deviation", "5·10^-5", value=5e-5),
    Form("uplift_deviation", "5×10⁻⁵", value=5e-5),
    Form("uplift_deviation", "5 x 10^(−5)", value=5e-5),
    Form("uplift_deviation", "5E-05", value=5e-5),
    Form("uplift_deviation", "5Е-05", value=5e-5),  # a Cyrillic Е
    Form("uplift_deviation", "10^-5", value=1e-5),
    Form("downstream_slope", "1:0,8", value=0.8),
    Form("downstream_slope", "1 : 0.75", value=0.75),
    Form("downstream_slope", "0.8H:1V", value=0.8),
]
UNITS = [
    Form("cohesion", 0.4, "MPa", 400),
    Form("cohesion", "0,4", "МПа", 400),
    Form("cohesion", "0,4 МПа", "", 400),
    Form("cohesion", 0.4, "MПa", 400),  # Latin M and a
    Form("cohesion", 0.4, "N/mm2", 400),
    Form("cohesion", 400000, "Pa", 400),
    Form("cohesion", 400, "KPA", 400),
    Form("cohesion", 40, "тс/м2", 392.266),
    Form("cohesion", 4, "кгс/см²", 392.266),
    Form("cohesion", 58, "psi", 58 * POUND_FORCE / (FOOT / 12) ** 2),
    Form("concrete_unit_weight", 24, "кН/м³", 24),
    Form("concrete_unit_weight", 24000, "N/m^3", 24),
    Form("concrete_unit_weight", "2,4", "т/м³", 23.53596),
    Form("concrete_unit_weight", 2400, "kg/m3", 23.53596),
    Form("concrete_unit_weight", 150, "pcf", 150 * POUND_FORCE / FOOT**3),
    Form("crest_width", 26, "ft", 26 * FOOT),
    Form("crest_width", 800, " см ", 8),
    Form("fetch", "3,1", "км", 3100),
    Form("bridge_weight", 15, "тс", 147.09975),
    Form("bridge_weight", 150, "kN", 150),
    Form("bridge_weight", 0.15, "МН/м", 150),
    Form("wind_speed", 72, "км/год", 20),
    Form("wind_speed", 45, "mph", 45 * 5280 * FOOT / 3600),
    Form("wind_angle", 30, "град", 30),
]
CHOICES = [
    Form("uplift_model", " Linear ", value="linear"),
    Form("uplift_model", "LINEAR", value="linear"),
    Form("consequence_class", "СС3", value="CC3"),  # Cyrillic С
    Form("consequence_class", "cc2 – 1", value="CC2-1"),
    Form("method", "Monte Carlo", value="monte_carlo"),
    Form("tension_in_general_risk", "Так", value=True),
]
REFUSED = [
    Form("cohesion", "1,400", refusal="1.4 or as 1400"),
    Form("cohesion", "12 34", refusal="not a number"),
    Form("cohesion", "300-400", refusal="not a number"),
    Form("cohesion", "NaN", refusal="not a number"),
    Form("cohesion", "1e999", refusal="too large"),
    Form("cohesion", "01.05.2024", refusal="date"),
    Form("cohesion", True, refusal="logical value"),
    Form("friction", datetime.datetime(2024, 5, 1), refusal="1.5"),
    Form("downstream_slope", datetime.time(1, 3), refusal="1:3"),
    Form("downstream_slope", "2:1", refusal="0.5 or as 2"),
    Form("cohesion", ErrorValue("#DIV/0!"), refusal="#DIV/0!"),
    Form("cohesion", Uncomputed("=200*2"), refusal="no stored value"),
    Form("cohesion", 400, "m", refusal="wrong dimension"),
    Form("cohesion", 400, "kN", refusal="wrong dimension"),
    Form("cohesion", 0.4, "mPa", refusal="MPa"),
    Form("cohesion", 400, "apples", refusal="not known"),
    Form("friction", 0.7, "°", refusal="pure number"),
    Form("uplift_model", "lineer", refusal="Did you mean linear"),
]
IMPLAUSIBLE = [
    Form("concrete_unit_weight", 24000, refusal="N/m³"),
    Form("friction", 35, refusal="tangent"),
    Form("rock_bearing_strength", 5.5, refusal="MPa"),
]
ACCEPTED = NUMBERS + UNITS + CHOICES
FORMS = ACCEPTED + REFUSED + IMPLAUSIBLE
