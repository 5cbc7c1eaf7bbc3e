"""Expressions and values as one line of text, and values as JSON."""

from __future__ import annotations

from typing import Any

from damrisk_xl.base.text import joined, say
from damrisk_xl.mathcad.worksheet import laws
from damrisk_xl.mathcad.worksheet.limits import MAX_ELEMENTS, MAX_TEXT
from damrisk_xl.mathcad.worksheet.tree import Node
from damrisk_xl.mathcad.worksheet.values import (
    BASE_UNITS,
    Curve,
    Dimension,
    Function,
    Mixed,
    Quantity,
    Random,
    Range,
    Unevaluable,
    Value,
    shape_of,
)

# Sign, and how tightly it binds.
_INFIX = {
    **{"or": (" or ", 1), "xor": (" xor ", 1), "and": (" and ", 2), "equal": (" = ", 3), "notEqual": (" ≠ ", 3)},
    **{"lessThan": (" < ", 3), "lessOrEqual": (" ≤ ", 3), "greaterThan": (" > ", 3), "greaterOrEqual": (" ≥ ", 3)},
    **{"plus": (" + ", 4), "minus": (" - ", 4), "mult": ("·", 5), "div": ("/", 5), "scale": (" ", 5), "pow": ("^", 7)},
}
_POSTFIX = {"percent": "%", "factorial": "!", "transpose": "ᵀ"}
_FORMS = {
    "parens": "({0})",
    "eval": "{0}",
    "symEval": "{0} →",
    "range": "{0} .. {1}",
    "function": "{0}({1})",
    "define": "{0} := {1}",
    "localDefine": "{0} ← {1}",
    "ifThen": "{1} if {0}",
    "otherwise": "{0} otherwise",
    "for": "for {0} ∈ {1}: {2}",
    "while": "while {0}: {1}",
    "lambda": "{1}, {0}",
    "bounds": "{0} .. {1}",
    "complex": "{0} + {1}",
    "unitedValue": "{0} {1}",
}
_LISTS = {"sequence", "boundVars", "test", "then", "lowerBound", "upperBound", "result", "symResult", "unitMonomial"}
_NAMED_UNITS: dict[tuple[float, ...], str] = {
    (1, 1, -2): "N",
    (1, -1, -2): "Pa",
    (1, 2, -2): "N·m",
    (1, 0, -2): "N/m",
    (1, -2, -2): "N/m³",
    (0, 1, -1): "m/s",
}
_SHOWN_CELLS = 12


def shortened(text: str) -> str:
    return text if len(text) <= MAX_TEXT else text[: MAX_TEXT - 1] + "…"


def expression_text(node: Node) -> str:
    return shortened(_text(node, 0))


def _text(node: Node, around: int, depth: int = 0) -> str:
    if depth > 60:
        return "…"
    if node.tag in ("id", "real", "imag", "str"):
        text = {"imag": "{}i", "str": '"{}"'}.get(node.tag, "{}").format(node.text[:MAX_TEXT])
        return f"({text})" if text.startswith("-") and around > 4 else text
    if node.tag == "apply":
        return _applied_text(node, around, depth + 1)
    if node.tag == "unitReference":
        return f"{node.attribute('unit')}^{node.attribute('power-numerator', '1')}".removesuffix("^1")
    if node.tag == "placeholder" or node.tag.endswith("Control"):
        return "▪"
    parts = [_text(child, 0, depth + 1) for child in node.children[:_SHOWN_CELLS]]
    if node.tag in _FORMS:
        return _FORMS[node.tag].format(*parts, "▪", "▪", "▪")
    parts += ["…"] * (len(node.children) > _SHOWN_CELLS)
    if node.tag == "matrix":
        size = "" if node.attribute("cols") == "1" else f"{node.attribute('rows')}×{node.attribute('cols')} "
        return f"{size}[{'; '.join(parts)}]"
    if node.tag == "program":
        return "{" + "; ".join(parts) + "}"
    return ", ".join(parts) if node.tag in _LISTS else " ".join([node.tag, *parts])


def _applied_text(node: Node, around: int, depth: int) -> str:
    tag, first, second = node.operator, node.at(1), node.at(2)
    if tag == "scale" and second.tag == "placeholder":
        return _text(first, around, depth)
    if tag in _INFIX:
        sign, binding = _INFIX[tag]
        text = _text(first, binding + (tag == "pow"), depth) + sign + _text(second, binding + 1, depth)
        return f"({text})" if binding < around else text
    if tag == "neg":
        return ("(-{})" if around > 4 else "-{}").format(_text(first, 5, depth))
    if tag in _POSTFIX:
        return _text(first, 8, depth) + _POSTFIX[tag]
    if tag in ("indexer", "matcol"):
        return ("{}[{}]" if tag == "indexer" else "{}<{}>").format(_text(first, 8, depth), _text(second, 0, depth))
    operands = [_text(child, 0, depth) for child in node.children[1:_SHOWN_CELLS] if child.tag != "placeholder"]
    if tag in ("absval", "determinant"):
        return f"|{', '.join(operands)}|"
    name = "√" if tag == "sqrt" or (tag == "nthRoot" and len(operands) == 1) else node.at(0).text or tag
    return f"{name}({', '.join(operands)})"


def unit_text(dimension: Dimension) -> str:
    if not any(dimension[3:]) and dimension[:3] in _NAMED_UNITS:
        return _NAMED_UNITS[dimension[:3]]
    powers = zip(BASE_UNITS, dimension, strict=True)
    return "·".join(unit if power == 1 else f"{unit}^{power:g}" for unit, power in powers if power)


def value_text(value: Value) -> str:
    """In SI."""
    if isinstance(value, str):
        return shortened(f'"{value}"')
    if isinstance(value, Function):
        return say("a function")
    if isinstance(value, Curve):
        return say("a curve of {count} points", count=value.x.magnitude.size)
    rows, columns = shape_of(value)
    if isinstance(value, Mixed) or rows * columns > 6 or columns > 1:
        return say("a table of {rows} × {columns}", rows=rows, columns=columns)
    if isinstance(value, Random):
        numbers = _law_text(value)
    elif isinstance(value, Range):
        numbers = f"{value.start:g}, {value.start + value.step:g} .. {value.item(value.count - 1).magnitude:g}"
    elif value.is_scalar:
        numbers = f"{value.magnitude:.10g}"
    else:
        numbers = f"[{'; '.join(f'{cell:.6g}' for cell in value.magnitude.flat)}]"
    return joined(filter(None, [numbers, unit_text(value.dimension)]), " ")


def _law_text(law: Random) -> str:
    try:
        named = laws.parameters(law)
    except Unevaluable:
        return law.family
    listed = ", ".join(f"{name} {number:.6g}" for name, number in named.items() if isinstance(number, float))
    return f"{named['distribution']}({listed or len(law.points)})"


def si_value(value: Value | None, depth: int = 0) -> Any:
    """A number, a list for a vector, or a list of rows. None for what is not a number."""
    if isinstance(value, Range) and value.count <= MAX_ELEMENTS:
        value = value.expanded()
    if isinstance(value, Quantity) and value.is_scalar:
        return value.magnitude
    if isinstance(value, Quantity):
        rows = value.magnitude.tolist()
    elif isinstance(value, Mixed) and depth < 10:
        rows = [[si_value(cell, depth + 1) for cell in row] for row in value.cells]
    else:
        return None
    return [row[0] for row in rows] if len(rows[0]) == 1 else rows
