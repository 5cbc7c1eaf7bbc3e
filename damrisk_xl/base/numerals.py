"""The grammar of a number written as text, in a Ukrainian or a US hand."""

from __future__ import annotations

import re
from decimal import Decimal

from damrisk_xl.base.errors import Refusal
from damrisk_xl.base.text import harmless, say

LONGEST_ENTRY = 200

_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u2060\ufeff"
_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(ord("!"), ord("~") + 1)}
_TIDY = str.maketrans(dict.fromkeys("−‐‑‒–—﹣", "-") | dict.fromkeys(_INVISIBLE) | _FULL_WIDTH)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-", "^*() ")

_POWER = r"(?: ?(?:\^|\*\*) ?(?:[+-]? ?[0-9]+|\([+-]?[0-9]+\))|[⁺⁻-]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
_TIMES = r" ?[·⋅∙•×*xXхХ] ?"
_NUMBER = re.compile(
    rf"""(?P<sign>[+-]?)[ ]?
    (?: 10(?P<only_power>{_POWER.replace(" ", "[ ]")})
      | (?P<digits>[.,]?[0-9]+(?:[.,][0-9]+|[ '’][0-9]{{1,3}}(?![0-9/]))*[.,]?)
        (?: [ ]?[eEеЕ](?P<exponent>[+-]?[0-9]+)
          | {_TIMES.replace(" ", "[ ]")}10(?P<power>{_POWER.replace(" ", "[ ]")}|-[0-9]+) )? )
    (?: [ ]?(?P<unit>(?:[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹½¼¾_]|[°˚%‰/](?![ ]?[0-9])|(?<=[ ])1/[^\W\d]).*) )?""",
    re.VERBOSE,
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([ '’.,])[0-9]{3}(?:\1[0-9]{3})*")
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_DATE = re.compile(r"[0-9]{1,2}([./-])[0-9]{1,2}\1[0-9]{2,4}|[0-9]{4}-[0-9]{2}-[0-9]{2}.*")


def tidy(text: str) -> str:
    """One kind of space and of minus, and none of the invisible marks that come with pasted text."""
    return " ".join((text if text.isascii() else text.translate(_TIDY)).split())


def excerpt(raw: object) -> str:
    """A user's entry, short and safe enough to quote in a message."""
    text = str(raw).strip()
    return harmless(text if len(text) <= 60 else text[:60] + "…")


def not_a_number(raw: object) -> Refusal:
    return Refusal(say("'{text}' is not a number; enter one such as 0.8, 0,8 or 5E-05", text=excerpt(raw)))


def split_number(text: str, decimal: str | None = None) -> tuple[Decimal, str | None]:
    """The exact number that tidy `text` begins with, and the unit after it."""
    if _DATE.fullmatch(text):
        raise Refusal(say("'{text}' is a date, and a number belongs here", text=excerpt(text)))
    found = _NUMBER.fullmatch(text.removeprefix("'")) if len(text) <= LONGEST_ENTRY else None
    if not found or re.match(r"[xXхХeEеЕ](?:[ +-]*[0-9]|[+-]?$)", found["unit"] or ""):
        raise not_a_number(text)
    power = found["only_power"] or found["exponent"] or found["power"]
    digits = found["digits"] or "1"
    if not decimal and not power and _AMBIGUOUS.fullmatch(digits):
        raise Refusal(
            say(
                "'{text}' can be read as {fraction} or as {thousands}; enter the one that you mean in that form",
                text=excerpt(text),
                fraction=found["sign"] + digits.replace(",", ".").rstrip("0").rstrip("."),
                thousands=found["sign"] + digits.replace(",", ""),
            )
        )
    plain = _plain_digits(digits, decimal)
    exponent = int(power.translate(_SUPERSCRIPTS)) if power else 0
    if plain is None:
        raise not_a_number(text)
    if abs(exponent) > 999:
        raise Refusal(say("the number is too large or too small to calculate with; check its exponent"))
    return Decimal(f"{found['sign']}{plain}e{exponent}"), found["unit"]


def decimal_mark_of(digits: str) -> str | None:
    """The last point or comma, unless it comes twice and so parts thousands."""
    last = max(digits.rfind("."), digits.rfind(","))
    return digits[last] if last >= 0 and digits.count(digits[last]) == 1 else None


def _plain_digits(digits: str, decimal: str | None) -> str | None:
    mark = decimal or decimal_mark_of(digits)
    whole, _, fraction = digits.partition(mark) if mark else (digits, "", "")
    if whole and not whole.isdigit() and not _GROUPED.fullmatch(whole):
        return None
    if not re.fullmatch(r"[0-9]*|[0-9]{3}(?: [0-9]{3})+|0{3}(?: [0-9]{3})* [0-9]{1,2}", fraction):
        return None
    return re.sub(r"\D", "", whole) + "." + fraction.replace(" ", "")
