import datetime
import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from damrisk_xl.base.cells import ErrorValue
from damrisk_xl.base.errors import Refusal
from damrisk_xl.base.typed import is_blank, read_choice, read_flag, read_number, read_quantity, read_text, read_whole
from tests.support.typed_forms import NUMBERS

NUMBER_LIKE = st.text("0123456789.,  +-−eE·×x^⁻⁵%:/()HVмm'", max_size=14)


@pytest.mark.parametrize("form", NUMBERS, ids=str)
def test_a_typed_number_is_exactly_its_value(form):
    assert read_number(form.typed, slope=True) == form.value


@pytest.mark.parametrize(
    ("typed", "quantity"),
    [
        ("0,4 МПа", (0.4, "МПа")),
        ("35°", (35, "°")),
        ("5e-5 1/year", (5e-5, "1/year")),
        ("12 000 kN/m", (12000, "kN/m")),
        ("1,400,000", (1.4e6, None)),
        ("1.400,5", (1400.5, None)),
        ("１２．５", (12.5, None)),
        ("1234,567", (1234.567, None)),
        ("0,000 05", (5e-5, None)),
        ("12,2 %", (0.122, None)),
        (np.float32(0.5), (0.5, None)),
    ],
)
def test_a_quantity(typed, quantity):
    assert read_quantity(typed, percent=True) == quantity


@pytest.mark.parametrize(
    "typed",
    [
        *["30%", "1:0,8", "1/3", "5·105", "1 2", "1,2,3", "--1", "1e", "1e-400", "10-5", "5²", "1_000", "٣", "0x10"],
        *["2 x 3", "1½", "±5", "<5", "(5)", "inf", "#N/A", "5 m", "", "9" * 400],
        *[None, math.nan, math.inf, 10**400, np.True_, [1], {"a": 1}, datetime.timedelta(hours=25)],
    ],
    ids=lambda typed: ascii(typed)[:20],
)
def test_what_is_no_bare_number_is_refused(typed):
    with pytest.raises(Refusal):
        read_number(typed)


def test_a_known_decimal_mark_settles_an_ambiguous_number():
    assert (read_number("1,400", decimal=","), read_number("1,400", decimal=".")) == (1.4, 1400)
    with pytest.raises(Refusal):
        read_number("1,4", decimal=".")


def test_whole_numbers_are_exact():
    typed = [2e8, "2e8", 5.0, "1 000 000", "18446744073709551615", 2**70 + 1]
    assert [read_whole(raw) for raw in typed] == [2 * 10**8, 2 * 10**8, 5, 10**6, 2**64 - 1, 2**70 + 1]
    for raw in (2.5, "2,5", True, "1e300", "5 m"):
        with pytest.raises(Refusal):
            read_whole(raw)


def test_flags_and_choices():
    assert [read_flag(raw) for raw in (True, "TRUE", " Так", 1, 1.0)] == [True] * 5
    assert [read_flag(raw) for raw in (False, "no", "НІ", 0, "хибність")] == [False] * 5
    assert read_choice("Випадкова ", ["curve", "random"]) == "random"
    for raw in (2, "perhaps", None):
        with pytest.raises(Refusal, match="yes, no"):
            read_flag(raw)


def test_text():
    assert [read_text(raw) for raw in (" =A1 ", 2.0, 2.5, None)] == ["=A1", "2", "2.5", ""]
    assert is_blank("\u00a0\u200b") and not is_blank(0)
    with pytest.raises(Refusal, match="#REF!"):
        read_text(ErrorValue("#REF!"))


def test_a_message_quotes_an_entry_briefly_and_harmlessly():
    with pytest.raises(Refusal) as refusal:
        read_number("\x1b[2J{x}" + "a" * 10_000)
    assert "\x1b" not in str(refusal.value) and len(str(refusal.value)) < 200


@settings(max_examples=600)
@given(NUMBER_LIKE | st.text() | st.floats() | st.integers() | st.datetimes() | st.times() | st.lists(st.none()))
def test_any_entry_gives_a_finite_number_or_a_refusal(raw):
    with suppress(Refusal):
        assert math.isfinite(read_quantity(raw, percent=True, slope=True)[0])
    for read in (read_whole, read_flag, read_text):
        with suppress(Refusal):
            read(raw)


@settings(max_examples=300)
@given(st.floats(-1e300, 1e300))
def test_a_number_survives_being_written_in_either_locale(value):
    mantissa, exponent = f"{value:.16e}".split("e")
    assert read_number(repr(value)) == value
    assert read_number(f"{mantissa}·10^{exponent}".replace(".", ",").replace("-", "−")) == value


@given(st.integers(-(10**14), 10**14))
def test_groups_of_thousands_survive(hundredths):
    american = f"{hundredths / 100:,.2f}"
    assert read_number(american) == read_number(american.replace(",", "\u00a0").replace(".", ",")) == hundredths / 100
