"""Workbook files changed below the level of cells."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable
from pathlib import Path

FIRST_SHEET = "xl/worksheets/sheet1.xml"


def rewrite_part(path: Path, part: str, change: Callable[[bytes], bytes]) -> Path:
    with (
        zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return path


def format_to_last_row(path: Path, part: str = FIRST_SHEET, first: int = 5000, last: int = 1_048_576) -> Path:
    """As Excel stores a sheet whose empty cells were given a border all the way down."""
    row = b'<row r="%d" spans="1:2"><c r="A%d" s="0"/><c r="B%d" s="0"/></row>'
    rows = b"".join(row % (number, number, number) for number in range(first, last + 1))
    return rewrite_part(path, part, lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))
