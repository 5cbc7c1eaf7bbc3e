"""The Calculation sheet: the steps that the simulation runs, as live formulas. And Points, from which it starts."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from damrisk_xl.base.cells import a1
from damrisk_xl.base.expression import Expr, Value
from damrisk_xl.base.steps import STATICS, Entry, Heading, LoadTable, SideBySide, Step
from damrisk_xl.base.tape import values_at
from damrisk_xl.base.text import joined, render, say
from damrisk_xl.study.case import Case
from damrisk_xl.study.entries import Curve
from damrisk_xl.study.evaluation import evaluate_at
from damrisk_xl.study.labels import input_label, limit_state_label, with_unit
from damrisk_xl.study.working import working_of
from damrisk_xl.workbook.banner import Banner
from damrisk_xl.workbook.flattening import unit_text
from damrisk_xl.workbook.formulas import INFINITE_FROM, Printer, in_a_cell
from damrisk_xl.workbook.page import Cell, Content, Page, text_literal
from damrisk_xl.workbook.rules import drop_down

_WIDTHS = (48, 9, 52, 14, 14, 21, 14, 14)
_VALUE, _PYTHON, _CHECK = 3, 6, 7
_COLUMNS_SIDE_BY_SIDE = 5
_LARGE_UNITS = ("kN", "kN·m", "kPa", "m²", "m³")
_AGREEMENT = "1E-9"

SOURCES = say(
    "Sources. Published: T is Balabai's thesis summary (2016); Z the tension-zone paper and S the sliding and "
    "overturning paper (Balabai 2015); E the Thac Mo paper; P the powerhouse paper; each with its equation. Rebuilt: "
    "lost from a paper's text, rebuilt from its constants and confirmed on its tables. Standard practice: the papers name "
    "the load but give no formula; no norm's clause is claimed. Statics: geometry and equilibrium."
)


def defined_name(text: str) -> str:
    return re.sub(r"[^\w.]", "_", text)[:240]


class CalculationSheets:
    """With a `member` of a cascade, its names carry the member's name and its sheets the member's number."""

    def __init__(
        self,
        case: Case,
        failure_points: Mapping[str, Mapping[str, float]],
        banner: Banner,
        member: str = "",
        number: int = 0,
    ) -> None:
        self.case, self.banner, self.member = case, banner, member
        self.working = working_of(case, failure_points)
        suffix = f" {number}" if member else ""
        self.page = Page(f"Calculation{suffix}", _WIDTHS, printed_columns=len(_WIDTHS), repeated_rows=3, tab="result")
        self.points = Page(
            f"Points{suffix}", (44, 9, *[13] * max(len(self.working.points), 5)), repeated_rows=3, tab="result"
        )
        self._own = f"member{number}." if member else ""
        self._python = [evaluate_at(case, values) for values in self.working.points.values()]
        response = self.working.response
        self._results = [
            (result.key, result.label, result.unit, response.values[result.key])
            for result in case.kind.results
            if result.key in response.values
        ] + [
            (key, say("{label}: factor", label=limit_state_label(case, key)), "", factor)
            for key, factor in response.factors.items()
        ]
        steps = [*self.working.inputs.values(), *_steps(self.working.entries), *(value for *_, value in self._results)]
        self._values = values_at(steps, next(iter(self.working.points.values())))
        self._printer = Printer(
            lambda key: self._picked(self._point_rows[key]), lambda node: self._curves[node.args[1:]]
        )
        self._point_rows: dict[str, int] = {}
        self._python_rows: dict[str, int] = {}
        self._curves: dict[tuple[Value, ...], tuple[str, str, str]] = {}
        self._lay_out_points()
        self._lay_out()

    def _titled(self, title: str) -> str:
        return joined([self.member, title], ": ") if self.member else title

    def _name(self, start: str, key: str, row: int) -> None:
        name = defined_name(f"{start}_{self.member}.{key}" if self.member else f"{start}_{key}")
        taken = name.lower() in map(str.lower, self.page.names)
        self.page.names[f"{name}_{row}" if taken else name] = self.page.area(row, _VALUE)

    def _picked(self, row: int) -> str:
        across = self.points.area(row, 2, row, 1 + len(self.working.points))
        return f"INDEX({across.reference},{a1(self._index_row, _VALUE, True)})"

    def _lay_out_points(self) -> None:
        page, points = self.points, self.working.points
        self.banner.add_to(page, self._titled(say("Points for the Calculation sheet")), 3, own_results=True)
        self._labels = [joined([str(number), label], ". ") for number, label in enumerate(points, 1)]
        row = page.add(
            None, Cell(say("Unit"), "centre"), *(Cell(label, "right small") for label in self._labels), style="header"
        )
        page.names[f"{self._own}calculation_points"] = page.area(row, 2, row, 1 + len(points))
        page.line(say("Inputs; a dash is one that the point does not give"), "heading")
        for key, named in self.working.inputs.items():
            given = (
                Cell(values.get(key, "–"), "right", number_format=_input_format(values.get(key)))
                for values in points.values()
            )
            self._point_rows[key] = page.add(named.description, Cell(say(named.unit), "centre"), *given, style="row")
        page.heading(say("Python's results"))
        for key, label, unit, value in self._results:
            found = [in_a_cell((python.values | python.factors)[key]) for python in self._python]
            cells = (Cell(number, "right", number_format=self._format(value, unit)) for number in found)
            self._python_rows[key] = page.add(label, Cell(say(unit), "centre"), *cells, style="row")

    def _lay_out(self) -> None:
        page = self.page
        self.banner.add_to(page, self._titled(say("Calculation")), 3, own_results=True)
        headers = (
            say("Description"),
            say("Symbol"),
            say("Formula"),
            say("Value"),
            say("Unit"),
            say("Source"),
            "Python",
            say("Check"),
        )
        aligned = ("", "centre", "", "right", "centre", "", "right", "centre")
        page.add(*map(Cell, headers, aligned), style="header")
        self._add_choice()
        summary = page.row
        watched = [state.rule.value if state.rule else state.key for state in self.case.kind.limit_states]
        page.row += len(watched)
        self._add_curves()
        changed = self._add_inputs()
        entries = self.working.entries
        for entry, following in zip(entries, [*entries[1:], None], strict=True):
            if isinstance(entry, Heading):
                if following is not None and not isinstance(following, Heading):
                    page.heading(entry.title)
            elif isinstance(entry, Step):
                self._printer.cells[id(entry)] = self._add_step(entry), _VALUE
            elif isinstance(entry, LoadTable):
                self._add_loads(entry)
            else:
                self._add_side_by_side(entry)
        rows = self._add_results(changed)
        page.row += 1
        page.line(SOURCES, "note")
        end, page.row = page.row, summary
        for key in watched:
            self._repeat(rows[key])
        page.row = end

    def _add_choice(self) -> None:
        page = self.page
        guide = say(
            "Every value below is a live formula, made from the code that the simulation runs; it needs no add-in. "
            "Pick a point, or type over a yellow input, and the sheet follows. Down, downstream and tipping downstream "
            "are positive; angles are in degrees; ∞ is stored as 1E+99."
        )
        page.line(guide, "note")
        row = page.add(
            Cell(say("Point"), "bold"), None, Cell(self._labels[0], "input bold", verified=False), style="row"
        )
        page.names[f"{self._own}calculation_point"] = page.area(row, 2)
        page.validations.append((page.area(row, 2), drop_down(f"{self._own}calculation_points") | {"show_error": True}))
        self._index_row, chosen = row, a1(row, 2)
        page.cells[row, _VALUE] = Cell(1, "row right", f'=VALUE(LEFT({chosen},FIND(".",{chosen}&".")-1))')

    def _repeat(self, row: int) -> None:
        """A result from the foot of the sheet, shown where the point is picked."""
        cells = self.page.cells
        copies = {
            column: Cell(
                cells[row, column].value,
                cells[row, column].style,
                f"={a1(row, column)}",
                number_format=cells[row, column].number_format,
            )
            for column in (_VALUE, _PYTHON, _CHECK)
        }
        label, unit = cells[row, 0].value, Cell(cells[row, 4].value, "centre")
        self.page.add(
            label,
            None,
            Cell(say("From the results below"), "note"),
            copies[_VALUE],
            unit,
            None,
            copies[_PYTHON],
            copies[_CHECK],
            style="row",
        )

    def _add_curves(self) -> None:
        page = self.page
        for key, curve in self.case.quantities.items():
            if not isinstance(curve, Curve):
                continue
            page.heading(say("{label}: curve of the reservoir level", label=input_label(self.case, key)))
            titles = (
                with_unit(say("Level"), "m"),
                with_unit(say("Value"), self.case.declaration(key).unit),
                say("Slope to the next"),
            )
            top = (
                page.add(None, None, None, *(Cell(title, "right") for title in titles), None, None, style="header") + 1
            )
            for index, (level, value) in enumerate(zip(curve.levels, curve.values, strict=True)):
                slope, row = Cell(0.0, number_format="0.0000"), page.row
                if index + 1 < len(curve.levels):
                    slope.value = (curve.values[index + 1] - value) / (curve.levels[index + 1] - level)
                    slope.formula = f"=({a1(row + 1, 4)}-{a1(row, 4)})/({a1(row + 1, 3)}-{a1(row, 3)})"
                page.add(None, None, None, level, value, slope, None, None, style="row")
            levels, values, slopes = (f"{a1(top, column)}:{a1(page.row - 1, column)}" for column in (3, 4, 5))
            self._curves[curve.levels, curve.values] = levels, values, slopes

    def _add_inputs(self) -> str:
        """Returns the cell that counts the overtyped inputs."""
        page = self.page
        page.heading(say("Inputs at this point"))
        top = page.row
        for key, named in self.working.inputs.items():
            row, shaping = page.row, key in self.working.shaping
            value, formula = self._value(named), self._printer.formula(named.args[0])
            note = say("changed: the sections and modes stay as they were") if shaping else say("changed")
            flag = f'=IF({a1(row, _VALUE)}={a1(row, _PYTHON)},"",{self._literal(note)})'
            is_curve = isinstance(self.case.quantities.get(key), Curve)
            page.add(
                named.description,
                Cell(named.symbol if len(named.symbol) < 9 else None, "symbol"),
                Cell(joined([key, say("from its curve, unless the point gives it")], ": ") if is_curve else key, "key"),
                Cell(
                    value,
                    "right" if shaping else "input right",
                    formula,
                    number_format=_input_format(value),
                    verified=False,
                ),
                Cell(unit_text(named.unit), "centre"),
                Cell(say("input"), "small"),
                Cell(value, "right", formula, number_format=_input_format(value)),
                Cell(None, "centre small shrunk", flag),
                style="row",
            )
            self._printer.cells[id(named)] = row, _VALUE
            self._name("point", key, row)
        typed, picked = (f"{a1(top, column)}:{a1(page.row - 1, column)}" for column in (_VALUE, _PYTHON))
        page.highlights.append((page.area(top, _CHECK, page.row - 1), f'{a1(top, _CHECK)}<>""', "doubtful"))
        count = Cell(0, "right", f"=SUMPRODUCT(--({typed}<>{picked}))")
        row = page.add(say("Inputs typed over"), None, None, count, None, None, None, None, style="row")
        page.names[f"{self._own}calculation_changes"] = page.area(row, _VALUE)
        return a1(row, _VALUE, True)

    def _literal(self, text: str) -> str:
        return text_literal(render(text, self.banner.language))

    def _value(self, value: Value) -> Content:
        return in_a_cell(self._values[id(value)] if isinstance(value, Expr) else value)

    def _format(self, value: Value, unit: str) -> str:
        number = self._value(value)
        if isinstance(number, bool | str):
            return "General"
        digits = "#,##0.0" if unit in _LARGE_UNITS else "0.000E+00" if number and abs(number) < 1e-3 else "0.0000"
        return f'[>={INFINITE_FROM:.0f}]"∞";{digits}' if self._printer.may_be_infinite(value) else digits

    def _cell(self, named: Step) -> Cell:
        (value,) = named.args
        formula = self._printer.formula(value) if isinstance(value, Expr) else None
        return Cell(self._value(named), "right", formula, number_format=self._format(named, named.unit))

    def _symbols(self, named: Step) -> str:
        (value,) = named.args
        return self._printer.symbols(value) if isinstance(value, Expr) else say("a number")

    def _add_step(self, named: Step) -> int:
        symbol, formula = Cell(named.symbol, "symbol"), Cell(self._symbols(named), "small")
        unit, source = Cell(unit_text(named.unit), "centre"), Cell(named.source, "small")
        return self.page.add(
            named.description, symbol, formula, self._cell(named), unit, source, None, None, style="row"
        )

    def _add_loads(self, table: LoadTable) -> None:
        page = self.page
        titles = [
            with_unit(*pair)
            for pair in ((say("Vertical"), "kN"), (say("Horizontal"), "kN"), (say("Arm"), "m"), (say("Moment"), "kN·m"))
        ]
        hint = Cell(say("An arm is the moment over the force: from the heel, or above the base"), "small")
        top = page.add(say("Load"), None, hint, *(Cell(title, "right") for title in titles), None, style="header") + 1
        for load in (load for load in table.loads if isinstance(load.force, Step)):
            force, moment = (
                Cell(self._value(part), "", self._printer.formula(part), number_format="#,##0.0")
                for part in (load.force, load.moment)
            )
            at, times = a1(page.row, 3 if load.vertical else 4), a1(page.row, 6)
            length = float(moment.value) / float(force.value) if force.value else "–"  # type: ignore[arg-type]
            arm = Cell(length, "right", f'=IF({at}=0,"–",{times}/{at})', number_format="0.000")
            forces = (force, None) if load.vertical else (None, force)
            page.add(load.name, Cell(load.force.symbol, "symbol"), None, *forces, arm, moment, None, style="row")
        sums: dict[int, Cell] = {}
        for column in (3, 4, 6):
            total = sum(float(value or 0) for (value,) in page.values(page.area(top, column, page.row - 1)))
            sums[column] = Cell(
                total, formula=f"=SUM({a1(top, column)}:{a1(page.row - 1, column)})", number_format="#,##0.0"
            )
        page.add(say("Sum"), None, None, sums[3], sums[4], None, sums[6], None, style="total")
        page.kept_together.append((top - 2, page.row - 1))

    def _add_side_by_side(self, group: SideBySide) -> None:
        page, titles = self.page, list(group.columns)
        for start in range(0, len(titles), _COLUMNS_SIDE_BY_SIDE):
            part = titles[start : start + _COLUMNS_SIDE_BY_SIDE]
            heads = (Cell(say("Section {number}", number=title), "right") for title in part)
            top = page.add(None, None, None, *heads, *[None] * (_COLUMNS_SIDE_BY_SIDE - len(part)), style="header")
            for steps in zip(*(_steps(group.columns[title]) for title in part), strict=True):
                first, formulas = steps[0], {self._symbols(named) for named in steps}
                formula = Cell(
                    formulas.pop() if len(formulas) == 1 else say("differs by section: see the cell"), "small"
                )
                row = page.add(
                    with_unit(first.description, first.unit),
                    Cell(first.symbol, "symbol"),
                    formula,
                    *map(self._cell, steps),
                    style="row",
                )
                self._printer.cells |= {id(named): (row, column) for column, named in enumerate(steps, _VALUE)}
            page.kept_together.append((top, top + 6))
            page.row += 1

    def _add_results(self, changed: str) -> dict[str, int]:
        page, rows = self.page, {}
        page.heading(say("Results, beside Python's for the picked point"))
        agrees, differs, moved = say("agrees"), say("DIFFERS"), say("input changed")
        top = page.row
        for key, label, unit, value in self._results:
            ours, theirs, look = a1(page.row, _VALUE), a1(page.row, _PYTHON), self._format(value, unit)
            close = f"ABS({ours}-{theirs})<={_AGREEMENT}*MAX(ABS({theirs}),1)"
            check = f"=IF({changed}>0,{self._literal(moved)},IF(OR({close},MIN({ours},{theirs})>={INFINITE_FROM:G}),{self._literal(agrees)},{self._literal(differs)}))"
            sheet, python = self._value(value), self.points.cells[self._python_rows[key], 2].value
            same = abs(sheet - python) <= float(_AGREEMENT) * max(abs(python), 1)  # type: ignore[operator, arg-type, type-var]
            rows[key] = page.add(
                label,
                Cell(value.symbol if isinstance(value, Step) else None, "symbol"),
                Cell(key, "key"),
                Cell(sheet, "right bold", self._printer.formula(value), number_format=look),
                Cell(unit_text(unit), "centre"),
                Cell(value.source if isinstance(value, Step) else STATICS, "small"),
                Cell(python, "right", f"={self._picked(self._python_rows[key])}", number_format=look),
                Cell(agrees if same else differs, "centre", check),
                style="row",
            )
            self._name("calc", key, rows[key])
        page.kept_together.append((top - 1, page.row - 1))
        for word, style in ((agrees, "good"), (differs, "bad")):
            page.highlights.append(
                (page.area(0, _CHECK, page.row - 1), f"{a1(0, _CHECK)}={self._literal(word)}", style)
            )
        return rows


def _steps(entries: Sequence[Entry]) -> list[Step]:
    steps: list[Step] = []
    for entry in entries:
        if isinstance(entry, SideBySide):
            steps += [named for column in entry.columns.values() for named in _steps(column)]
        elif isinstance(entry, Step):
            steps.append(entry)
    return steps


def _input_format(value: Value) -> str:
    """Enough digits to tell, where a median or a failure point would show fifteen."""
    return (
        "General"
        if not isinstance(value, float) or value == round(value, 5)
        else "0.0"
        if abs(value) >= 1e4
        else "0.00000"
    )
