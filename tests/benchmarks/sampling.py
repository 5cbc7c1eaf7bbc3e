"""The probability engine against its targets, as Markdown: python -m tests.benchmarks.sampling [--seeds N] [SECTION...]

It needs the extra `benchmark`. Speeds are ratios within this one run, and mean little on a busy machine.
"""

from __future__ import annotations

import argparse
import os
import platform
import sys
from importlib.metadata import version

from tests.benchmarks import sampling_accuracy as accuracy
from tests.benchmarks import sampling_speed as speed

SECTIONS = {
    "coverage": accuracy.coverage,
    "awkward": accuracy.awkward,
    "openturns": accuracy.beside_openturns,
    "cases": accuracy.cases,
    "speed": speed.speed,
    "memory": speed.memory,
    "workers": speed.workers,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--seeds", type=int, default=200, help="runs of each problem (default 200)")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    sys.stdout.reconfigure(encoding="utf-8")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {libraries}."
    )
    for name in arguments.sections or SECTIONS:
        print(f"\n{SECTIONS[name](arguments.seeds)}", flush=True)


if __name__ == "__main__":
    main()
