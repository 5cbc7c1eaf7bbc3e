"""Lists cut to what a message box can show."""

from collections.abc import Sequence

from damrisk_xl.base.text import joined, say

MOST_LINES = 8


def listed(lines: Sequence[str], most: int = MOST_LINES) -> str:
    rest = [say("… and {count} more", count=len(lines) - most)] if len(lines) > most else []
    return joined([*lines[:most], *rest], "\n")


def paragraphs(*parts: str) -> str:
    return joined(filter(None, parts), "\n\n")
