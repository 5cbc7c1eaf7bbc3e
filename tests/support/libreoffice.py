"""A private, headless LibreOffice Calc: the spreadsheet program that the tests can drive where there is no Excel."""

from __future__ import annotations

import contextlib
import importlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

import pytest

SYSTEM_PACKAGES = "/usr/lib/python3/dist-packages"  # where Debian's python3-uno puts `uno`
START_SECONDS = 180
EXPORT_FILTERS = {".xlsx": "Calc MS Excel 2007 XML", ".pdf": "calc_pdf_Export", ".ods": "calc8", ".xls": "MS Excel 97"}
CONTENTS = 1 | 2 | 4 | 16  # CellFlags: values, dates, strings and formulas
ERROR_RESULTS = 4  # FormulaResult.ERROR


class Unavailable(RuntimeError):
    """LibreOffice or its Python bridge is not installed."""


def missing_tool(reason: str) -> NoReturn:
    """Skip the test on a user's machine; in CI, where every tool is installed, fail it."""
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def import_uno() -> Any:
    with contextlib.suppress(ImportError):
        return importlib.import_module("uno")
    sys.path.append(SYSTEM_PACKAGES)
    try:
        return importlib.import_module("uno")
    except ImportError as error:
        raise Unavailable("this Python cannot import LibreOffice's bridge (apt-get install python3-uno)") from error
    finally:
        sys.path.remove(SYSTEM_PACKAGES)


def properties(**values: Any) -> tuple[Any, ...]:
    struct = import_uno().createUnoStruct
    return tuple(struct("com.sun.star.beans.PropertyValue", name, 0, value, 0) for name, value in values.items())


class Document:
    """An open workbook. A target is a defined name or `Sheet!A1`; rows and columns count from 0."""

    def __init__(self, component: Any, path: Path | None) -> None:
        self.uno = component
        self.path = path
        self.closed = False
        self._sheets = component.Sheets  # each object that crosses the bridge anew is slow to set up

    def __enter__(self) -> Document:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def sheet_names(self) -> list[str]:
        return list(self._sheets.ElementNames)

    def sheet(self, name: str) -> Any:
        return self._sheets.getByName(name)

    def cells(self, target: str) -> Any:
        if match := re.fullmatch(r"'(.+)'!(.+)|([^!]+)!(.+)", target):
            sheet = match[1].replace("''", "'") if match[1] else match[3]
            return self.sheet(sheet).getCellRangeByName(match[2] or match[4])
        if not self.uno.NamedRanges.hasByName(target):
            raise KeyError(f"no defined name {target!r}")
        return self.uno.NamedRanges.getByName(target).ReferredCells

    def cell(self, target: str) -> Any:
        return self.cells(target).getCellByPosition(0, 0)

    def get(self, target: str) -> float | str | None:
        """The first cell's number or text; an error as its text (`#DIV/0!`); None when it shows nothing."""
        return rows_of(self.cell(target))[0][0]

    def set(self, target: str, value: float | str | None) -> None:
        cell = self.cell(target)
        if value is None:
            cell.clearContents(CONTENTS)
        elif isinstance(value, str):
            cell.String = value
        elif isinstance(value, bool):
            cell.Formula = "TRUE" if value else "FALSE"
            cell.NumberFormat = self.standard_format("LOGICAL")
        else:
            cell.Value = value

    def set_formula(self, target: str, formula: str) -> None:
        """`formula` is written as in an English Excel: `=MAX(Loads!C5,1)`."""
        uno = import_uno()
        cell = self.cell(target)
        parser = self.uno.createInstance("com.sun.star.sheet.FormulaParser")
        parser.CompileEnglish = True
        parser.FormulaConvention = uno.getConstantByName("com.sun.star.sheet.AddressConvention.XL_A1")
        tokens = parser.parseFormula(_with_semicolons(formula.removeprefix("=")), cell.CellAddress)
        cell.setTokens(tokens)

    def standard_format(self, kind: str) -> int:
        uno = import_uno()
        code = uno.getConstantByName(f"com.sun.star.util.NumberFormat.{kind}")
        return self.uno.NumberFormats.getStandardFormat(code, uno.createUnoStruct("com.sun.star.lang.Locale"))

    def recalculate(self) -> None:
        self.uno.calculateAll()

    def used(self, sheet: str) -> Any:
        """The cells from A1 to the last one in use."""
        cursor = self.sheet(sheet).createCursor()
        cursor.gotoEndOfUsedArea(False)
        end = cursor.RangeAddress
        return self.sheet(sheet).getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow)

    def values(self, sheet: str) -> list[list[float | str | None]]:
        """Every row from A1 on, each cell as `get` gives it."""
        return rows_of(self.used(sheet))

    def error_cells(self) -> list[str]:
        """`Sheet!A1` of each cell that shows an error value."""
        return [
            f"{name}!{cell.AbsoluteName.rsplit('.', 1)[1].replace('$', '')}"
            for name in self.sheet_names
            for cell in self.sheet(name).queryFormulaCells(ERROR_RESULTS).Cells
        ]

    def insert_rows(self, sheet: str, index: int, count: int = 1) -> None:
        self.sheet(sheet).Rows.insertByIndex(index, count)

    def insert_columns(self, sheet: str, index: int, count: int = 1) -> None:
        self.sheet(sheet).Columns.insertByIndex(index, count)

    def save_as(self, path: Path | str) -> Path:
        """Write a copy, in the format of the suffix."""
        path = Path(path).resolve()
        self.uno.storeToURL(path.as_uri(), properties(FilterName=EXPORT_FILTERS[path.suffix.lower()]))
        return path

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            self.uno.close(True)


def rows_of(cells: Any) -> list[list[float | str | None]]:
    """UNO gives an empty cell as "" and an error as None; here they are None and the error's text."""
    return [
        [
            cells.getCellByPosition(column, row).String if value is None else None if value == "" else value
            for column, value in enumerate(values)
        ]
        for row, values in enumerate(cells.getDataArray())
    ]


def _with_semicolons(formula: str) -> str:
    return re.sub(r"\"[^\"]*\"|'[^']*'|,", lambda match: ";" if match[0] == "," else match[0], formula)


class Office:
    """One LibreOffice process with its own profile and pipe, so that several can run side by side."""

    def __enter__(self) -> Office:
        program = shutil.which("soffice")
        if program is None or os.name != "posix":
            raise Unavailable("these tests drive LibreOffice Calc on Linux (apt-get install libreoffice-calc)")
        uno = import_uno()
        self._profile = Path(tempfile.mkdtemp(prefix="damrisk-office-"))
        pipe = f"pipe,name=damrisk{uuid.uuid4().hex};urp;"
        options = ["--headless", "--invisible", "--nologo", "--norestore", "--nodefault", "--nolockcheck"]
        self._process = subprocess.Popen(
            [program, f"-env:UserInstallation={self._profile.as_uri()}", f"--accept={pipe}", *options],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"LC_ALL": "C.UTF-8"},
            start_new_session=True,  # soffice starts children: a group of their own lets us end exactly those
        )
        try:
            self.context = self._connect(uno, pipe)
            self.desktop = self.context.ServiceManager.createInstanceWithContext(
                "com.sun.star.frame.Desktop", self.context
            )
        except BaseException:
            self.__exit__()
            raise
        return self

    def _connect(self, uno: Any, pipe: str) -> Any:
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        not_yet = uno.getClass("com.sun.star.connection.NoConnectException")
        deadline = time.monotonic() + START_SECONDS
        while time.monotonic() < deadline and self._process.poll() is None:
            with contextlib.suppress(not_yet):
                return resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
            time.sleep(0.1)
        raise RuntimeError("LibreOffice did not start")

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(Exception):  # it may be gone already, or drop the bridge as it quits
            self.desktop.terminate()
            self._process.wait(10)
        if self._process.poll() is None:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
        shutil.rmtree(self._profile, ignore_errors=True)

    def open(self, path: Path | str, **options: Any) -> Document:
        """Stored formula values are kept until `recalculate`. `options` go to LibreOffice's loader."""
        path = Path(path).resolve()
        component = self.desktop.loadComponentFromURL(path.as_uri(), "_blank", 0, properties(Hidden=True, **options))
        if component is None:
            raise OSError(f"LibreOffice could not open {path}")
        return Document(component, path)

    def new(self) -> Document:
        return Document(
            self.desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, properties(Hidden=True)), None
        )


@pytest.fixture(scope="session")
def office() -> Iterator[Office]:
    with contextlib.ExitStack() as stack:
        try:
            running = stack.enter_context(Office())
        except Unavailable as error:
            missing_tool(str(error))
        yield running
