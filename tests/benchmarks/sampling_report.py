"""What the sections of the sampling benchmark have in common."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

CASES = Path(__file__).parents[1] / "cases"


def table(title: str, heads: Sequence[str], rows: Iterable[Sequence[object]], note: str = "") -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (heads, ["---"] * len(heads), *rows)]
    return "\n\n".join(filter(None, [f"### {title}", note, "\n".join(lines)]))


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least of several timings, which is the one that other programs disturbed least."""
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        timings.append(time.perf_counter() - start)
    return min(timings)


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"
