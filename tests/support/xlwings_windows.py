"""xlwings' own Windows engine and UDF machinery, on any system: only pywin32 and the Windows API are stood in for."""

from __future__ import annotations

import atexit
import contextlib
import ctypes
import datetime
import importlib
import sys
from collections.abc import Iterator
from functools import cache
from types import SimpleNamespace
from typing import Any
from unittest import mock

import pytest
import xlwings as xw

MISSING = -2147352572  # an argument that the formula leaves out
ERROR_CODES = {
    "#NULL!": -2146826288,
    "#DIV/0!": -2146826281,
    "#VALUE!": -2146826273,
    "#REF!": -2146826265,
    "#NAME?": -2146826259,
    "#NUM!": -2146826252,
    "#N/A": -2146826246,
    "#SPILL!": -2146826243,
}
PYWIN32 = [
    "pythoncom",
    "pywintypes",
    *(f"win32{name}" for name in ("api", "con", "event", "gui", "process", "timezone")),
    *(f"win32com{name}" for name in ("", ".client", ".server", ".server.dispatcher", ".server.policy", ".server.util")),
]


class ComError(Exception):
    """`pywintypes.com_error`."""

    def __init__(self, hresult: int, text: str = "", scode: int | None = None) -> None:
        self.hresult = hresult
        self.excepinfo = None if scode is None else (0, "Microsoft Excel", text, None, 0, scode)
        super().__init__(hresult, text, self.excepinfo, None)


class ComObject:
    """`win32com.client.CDispatch`: what xlwings wraps in its retrying proxy."""


@cache
def _modules() -> SimpleNamespace:
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            stand_ins = {name: mock.MagicMock(name=name, __file__=name) for name in PYWIN32}
            stand_ins["win32com"].client = stand_ins["win32com.client"]
            stand_ins["pywintypes"].TimeType = datetime.datetime
            sys.modules.update(stand_ins)
            stack.callback(lambda: [sys.modules.pop(name) for name in PYWIN32])  # others test for pywin32 by import
            for name in ("oledll", "windll", "PyDLL"):
                stack.enter_context(mock.patch.object(ctypes, name, create=True))
        engine, udfs, server = (importlib.import_module(f"xlwings.{n}") for n in ("_xlwindows", "udfs", "com_server"))
    atexit.unregister(engine.cleanup)
    return SimpleNamespace(engine=engine, udfs=udfs, server=server)


@pytest.fixture
def windows(monkeypatch: pytest.MonkeyPatch) -> Iterator[SimpleNamespace]:
    """The modules `engine`, `udfs` and `server`, with xlwings set up as it is on Windows."""
    modules = _modules()
    engine = modules.engine
    for name, value in {
        "pywintypes": SimpleNamespace(com_error=ComError, IID=str),
        "pythoncom": mock.MagicMock(),
        "win32process": SimpleNamespace(GetWindowThreadProcessId=lambda window: (1, 1)),
        "win32con": SimpleNamespace(
            MB_OK=0, MB_OKCANCEL=1, MB_YESNOCANCEL=3, MB_YESNO=4, MB_ICONWARNING=48, MB_ICONINFORMATION=64
        ),
        "windll": mock.MagicMock(),
        "is_hwnd_xl_app": lambda window: True,
        "get_excel_hwnds": lambda: [1],
        "CDispatch": ComObject,
        "CoClassBaseClass": ComObject,
        "DispatchBaseClass": ComObject,
        "N_COM_ATTEMPTS": 0,
        "BOOK_CALLER": None,
    }.items():
        monkeypatch.setattr(engine, name, value)
    monkeypatch.setattr(modules.udfs, "Dispatch", lambda target: target)
    monkeypatch.setattr(modules.server, "FromVariant", lambda value: value)
    monkeypatch.setattr(xw.engines, "active", xw.Engine(impl=engine.engine))
    monkeypatch.setitem(xw.engines.engines_by_name, "excel", xw.engines.active)
    for name in ("func", "arg", "ret"):
        monkeypatch.setattr(xw, name, getattr(modules.udfs, f"xl{name}"))
    yield modules


@pytest.fixture
def udf(windows: SimpleNamespace) -> Any:
    """Calls a worksheet function as its VBA wrapper does: through xlwings' COM server, decorators and converters."""
    module = importlib.import_module("damrisk_xl.addin.udfs")
    if not hasattr(module.DAM_QUANTILE, "__xlfunc__"):  # it was imported while the decorators did nothing
        importlib.reload(module)

    def call(name: str, *arguments: Any, language: str = "en") -> Any:
        count = len(getattr(module, name).__xlfunc__["args"]) - 1
        padded = (*arguments, *[MISSING] * (count - len(arguments)), language)
        return windows.server.XLPython().CallUDF(module.__name__, name, padded, None, None)

    return call
