"""Expected values are closed forms, or the definitions of the units."""

import math

import pytest

from damrisk_xl.mathcad.worksheet import units
from tests.mathcad.worksheets import call, define, function, matrix, op, regions, tag, times, vector

SQUARE = matrix([1, 2], [3, 4])
SUM_OF_SQUARES = op("summation", tag("lambda", tag("boundVars", "i"), op("pow", "i", 2)), tag("bounds", 1, 4))
INTEGRAL = op("integral", tag("lambda", tag("boundVars", "t"), call("sin", "t")), tag("bounds", 0, "π"))


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (op("minus", op("div", 7, 2), op("neg", 1)), 4.5),
        (op("nthRoot", 3, -8), -2),
        (op("nthRoot", "<ml:placeholder/>", 16), 4),
        (op("percent", 80), 0.8),
        (op("factorial", 5), 120),
        (op("lessThan", op("lessThan", 1, 5), 3), 0),
        (call("sin", times(30, "deg")), 0.5),
        (call("log", 1000), 3),
        (call("log", 8, 2), 3),
        (call("atan2", 0, 1), math.pi / 2),
        (call("round", 2.5), 3),
        (call("mod", -7, 3), -1),
        (call("Ceil", times(1.23, "m"), times(5, "cm")), 1.25),
        (call("Γ", 0.5), math.sqrt(math.pi)),
        (call("if", op("greaterThan", 2, 1), 5, op("div", 1, 0)), 5),
        (call("stdev", vector(1, 3)), 1),
        (call("Stdev", vector(1, 3)), math.sqrt(2)),
        (call("gmean", vector(1, 4)), 2),
        (call("hmean", vector(1, 4)), 1.6),
        (call("skew", vector(0, 0, 3)), math.sqrt(3)),
        (call("asec", 2), math.pi / 3),
        (call("acsc", 2), math.pi / 6),
        (call("sinc", 2), math.sin(2) / 2),
        (call("qnorm", 0.5, 7, 2), 7),
        (call("qlnorm", 0.5, 2, 0.3), math.exp(2)),
        (call("pweibull", 1, 3), 1 - math.exp(-1)),
        (call("linterp", vector(0, 1, 2), vector(0, 10, 30), 3), 50),
        (call("slope", vector(0, 1, 2), vector(1, 3, 5)), 2),
        (times(24, op("div", "kN", op("pow", "m", 3))), 24000),
        (times(2, "tonnef"), 2000 * 9.80665),
        (times(1, "ksi"), 1000 * 0.45359237 * 9.80665 / 0.0254**2),
        (op("scale", 212, "°F"), 373.15),
        (call("°C", 20), 293.15),
        (op("plus", times(3, "ft"), 0), 0.9144),
        (times(vector(1, 2), vector(3, 4)), 11),
        (op("vectorize", times(vector(1, 2), vector(3, 4))), [3, 8]),
        (times(SQUARE, vector(1, 1)), [3, 7]),
        (op("indexer", SQUARE, tag("sequence", 0, 1)), 2),
        (op("matcol", SQUARE, 1), [2, 4]),
        (op("determinant", SQUARE), -2),
        (call("lsolve", SQUARE, vector(3, 7)), [1, 1]),
        (call("stack", vector(1, 2), 3), [1, 2, 3]),
        (call("submatrix", SQUARE, 0, 1, 0, 0), [1, 3]),
        (tag("range", tag("sequence", 0, 0.1), 0.3), [0, 0.1, 0.2, 0.3]),
        (SUM_OF_SQUARES, 30),
        (INTEGRAL, 2),
    ],
)
def test_expression(values, expression, expected):
    assert values(define("x", expression))["x"] == pytest.approx(expected)


def test_every_listed_unit_resolves():
    assert [name for name in units._UNITS if units.built_in(name) is None] == []


def test_redefinitions_follow_document_order_into_areas(listed):
    area = f"<area>{regions(define('a', 2), define('b', times('a', 10)), first=90)}</area>"
    found = listed(define("a", 1), area, define("a", op("plus", "a", "b")))["definitions"]
    assert [(d["region"], d["si_value"]) for d in found] == [("1", 1), ("90", 2), ("91", 20), ("3", 22)]


def test_a_global_definition_comes_first(values):
    assert values(define("y", times(2, "k")), tag("globalDefine", "k", 4))["y"] == 8


def test_a_variable_shadows_a_unit_but_not_a_labelled_one(values):
    found = values(define("m", 2), define("a", times(3, "m")), define("b", times(3, '<ml:id labels="UNIT">m</ml:id>')))
    assert (found["a"], found["b"]) == (6, 3)


def test_an_undefined_name_is_not_taken_for_a_prefixed_unit(listed):
    assert "Zd is not defined" in listed(define("x", "Zd"))["skipped"][0]["reason"]


def test_a_function_keeps_the_values_of_its_definition(values):
    sheet = define("k", 2), function("f", ["x"], times("k", "x")), define("k", 100), define("y", call("f", 3))
    assert values(*sheet)["y"] == 6


def test_origin_comes_from_the_settings_or_a_definition(values):
    first = define("x", op("indexer", vector(10, 20), 1))
    assert values(first)["x"] == 20
    assert values(define("ORIGIN", 1), first)["x"] == 10
    assert values(first, settings='<settings><builtInVariables array-origin="1"/></settings>')["x"] == 10


def test_a_recurrence_over_a_range(values):
    step = define(op("indexer", "v", "i"), times(2, op("indexer", "v", op("minus", "i", 1))))
    assert values(define(op("indexer", "v", 0), 1), define("i", tag("range", 1, 3)), step)["v"] == [1, 2, 4, 8]


def test_a_program_with_a_loop_and_branches(values):
    add, subtract = (tag("localDefine", "s", op(sign, "s", "i")) for sign in ("plus", "minus"))
    body = tag("program", tag("ifThen", call("mod", "i", 2), add), tag("otherwise", subtract))
    program = tag("program", tag("localDefine", "s", 0), tag("for", "i", tag("range", 1, 5), body), "s")
    found = values(define("s", 99), define("x", program), define("after", "s"))
    assert (found["x"], found["after"]) == (1 - 2 + 3 - 4 + 5, 99)


def test_on_error_catches_mathcads_errors_and_not_our_gaps(listed):
    found = listed(define("a", tag("tryCatch", op("div", 1, 0), 7)), define("b", tag("tryCatch", call("fft", 1), 7)))
    assert [(d["name"], d["si_value"]) for d in found["definitions"]] == [("a", 7)]
    assert [d["name"] for d in found["skipped"]] == ["b"]


@pytest.mark.parametrize(
    "redefinition",
    [
        define("a", call("READPRN", "<ml:str>x.prn</ml:str>")),
        define("a", op("plus", "m", "s")),
        define(op("indexer", "a", 0), op("div", 1, 0)),
        define(vector("a", "z"), tag("apply", "<ml:Find/>", "a")),
        define("z", define("a", 2)),
        "<component><outputs><ml:id>a</ml:id></outputs></component>",
    ],
)
def test_an_older_value_never_stands_in(listed, redefinition):
    found = listed(define("a", 1), redefinition, define("b", "a"), function("f", ["x"], "b"), define("c", call("f", 1)))
    assert [d["region"] for d in found["definitions"]] == ["1"]
    reasons = {d["name"]: d["reason"] for d in found["skipped"]}
    assert "depends on a (region 2)" in reasons["b"]
    assert "depends on f" in reasons["c"]


def test_a_disabled_region_is_listed_and_has_no_effect(listed):
    found = listed(define("a", 1), f'<math disable-calc="true">{define("a", 2)}</math>', define("b", "a"))
    assert found["definitions"][-1]["si_value"] == 1
    assert "switched off" in found["skipped"][0]["reason"]


def test_text_is_never_executed(listed, tmp_path):
    code = f"__import__('pathlib').Path({str(tmp_path / 'made')!r}).touch()"
    found = listed(define("a", f"<ml:real>{code}</ml:real>"), define("b", call("eval", f"<ml:str>{code}</ml:str>")))
    assert len(found["skipped"]) == 2
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize(
    "runaway",
    [
        [define("x", op("pow", 10, op("pow", 10, 10)))],
        [define("x", op("factorial", 1e9))],
        [define("x", tag("range", 0, 1e12))],
        [define("x", call("identity", 1e6))],
        [define("i", tag("range", 0, 1e9)), define(op("indexer", "x", "i"), "i")],
        [define("x", op("summation", tag("lambda", tag("boundVars", "i"), "i"), tag("bounds", 1, 1e15)))],
        [function("f", ["n"], call("f", "n")), define("x", call("f", 1))],
        [define("x", tag("program", tag("while", 1, 1)))],
        [define("x", vector(1, 1))] + [define("x", vector("x", "x"))] * 40,
    ],
)
def test_runaway_arithmetic_meets_a_limit_and_the_rest_is_still_read(listed, runaway):
    found = listed(*runaway, define("after", op("plus", 1, 1)))
    assert any(d["name"] == "x" and "limit" in d["reason"] for d in found["skipped"])
    assert found["definitions"][-1]["si_value"] == 2


def test_expressions_read_as_they_are_meant(listed):
    expression = op("div", op("minus", 1, op("minus", 2, 3)), times(op("pow", -2, 2), op("sqrt", "π")))
    assert listed(define("x", expression))["definitions"][0]["expression"] == "(1 - (2 - 3))/((-2)^2·√(π))"
