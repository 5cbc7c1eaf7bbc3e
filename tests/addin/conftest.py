from collections.abc import Callable
from functools import cache
from pathlib import Path

import pytest

from damrisk_xl.workbook.templates import template_files
from tests.support.xlwings_desktop import desktop  # noqa: F401
from tests.support.xlwings_windows import udf, windows  # noqa: F401


@cache
def _files(kind: str, language: str) -> dict[Path, bytes]:
    return template_files(kind, Path(f"{kind}.xlsx"), language)


@pytest.fixture
def template(tmp_path: Path) -> Callable[..., Path]:
    def write(kind: str, language: str = "en") -> Path:
        for name, content in _files(kind, language).items():
            (tmp_path / name).write_bytes(content)
        return tmp_path / f"{kind}.xlsx"

    return write
