"""Every word that may stand in a unit, and what it is to pint.

Only the right-hand sides here ever reach pint. Its own vocabulary would read `ton` as a short ton, `kn` as a knot
and `mPa` as a millipascal, and its parser would work out any power that a cell asked of it.
"""

from __future__ import annotations

# Spellings are in lower case: `KPA` and `кпа` are ordinary, and AMBIGUOUS holds the few where case matters.
_SPELLINGS = {
    "meter": "m meter meters metre metres м метр метри метрів masl",
    "millimeter": "mm millimeter millimeters millimetre millimetres мм",
    "centimeter": "cm centimeter centimeters centimetre centimetres см",
    "decimeter": "dm дм",
    "kilometer": "km kilometer kilometers kilometre kilometres км",
    "foot": "ft foot feet фут фути футів",
    "inch": "in inch inches дюйм дюйми дюймів",
    "yard": "yd yard yards",
    "mile": "mi mile miles миля милі миль",
    "hectare": "ha hectare hectares га",
    "acre": "acre acres",
    "second": "s sec second seconds с сек",
    "millisecond": "ms мс",
    "minute": "min minute minutes хв",
    "hour": "h hr hour hours год година години годин ч",
    "day": "day days доба доби діб день дні днів",
    "month": "month months міс місяць місяці місяців",
    "year": "a y yr yrs year years annum р рік роки років року лет",
    "newton": "n newton newtons н",
    "decanewton": "dan дан",
    "kilonewton": "kn kilonewton kilonewtons кн",
    "meganewton": "mn meganewton meganewtons мн",
    "giganewton": "gn гн",
    "force_gram": "gf гс",
    "force_kilogram": "kgf kp кгс",
    "force_metric_ton": "tf tonnef тс",
    "force_pound": "lbf",
    "kip": "kip kips",
    "gram": "g г",
    "kilogram": "kg кг",
    "metric_ton": "t tonne tonnes т тонна тонни тонн",
    "pound": "lb lbs",
    "pascal": "pa pascal pascals па",
    "hectopascal": "hpa гектопа",
    "kilopascal": "kpa kilopascal kilopascals кпа",
    "megapascal": "mpa megapascal megapascals мпа",
    "gigapascal": "gpa gigapascal gigapascals гпа",
    "bar": "bar бар",
    "atmosphere": "atm атм",
    "technical_atmosphere": "at ат",
    "psi": "psi",
    "ksi": "ksi",
    "force_pound / foot ** 2": "psf",
    "kip / foot ** 2": "ksf",
    "force_pound / foot ** 3": "pcf",
    "kip / foot ** 3": "kcf",
    "force_pound / foot": "plf",
    "kip / foot": "klf",
    "mile / hour": "mph",
    "kilometer / hour": "kph kmh kmph",
    "foot / second": "fps",
    "knot": "kt kts knot knots вузол вузли вузлів",
    "centimeter / second ** 2": "gal гал",
}
WORDS = {word: meaning for meaning, words in _SPELLINGS.items() for word in words.split()}
CASED_WORDS = {"Mg": "metric_ton", "гПа": "hectopascal"}

# As typed, then what its writer probably meant.
AMBIGUOUS = {
    "mPa": "MPa",
    "мПа": "МПа",
    "mN": "MN",
    "мН": "МН",
    "Mm": "mm",
    "Мм": "мм",
    "ton": "tf, kip",
    "tons": "tf, kip",
    "tonf": "tf, kip",
    "tsf": "ksf, tf/m²",
}
