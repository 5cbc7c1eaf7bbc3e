"""How often the intervals hold the truth: ours, OpenTURNS's, and on the example cases."""

from __future__ import annotations

import json
import math
import multiprocessing
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from statistics import mean, median

from damrisk_xl import assess, load_case
from tests.benchmarks.sampling_report import CASES, table, verdict
from tests.support.reliability_problems import AWKWARD, PUBLISHED

_PEER_SECONDS = 2.0  # for each method on each problem
_PEER_PATIENCE = 6.0  # for one run
_AWKWARD_SECONDS = 5.0
_CASE_SEEDS = 5


@dataclass(frozen=True)
class Record:
    runs: int
    held: int
    half_width: float  # the median, over the truth
    ratio: float  # of the mean estimate to the truth
    seconds: float  # the median

    @property
    def share(self) -> float:
        return self.held / self.runs

    def __str__(self) -> str:
        return f"{self.held}/{self.runs}, ±{self.half_width:.0%}, {self.seconds * 1e3:.0f} ms"


def record(run: Callable[[int], tuple[float, float, float]], truth: float, seeds: int, budget: float) -> Record:
    """`run` gives a seed's estimate, lower and upper limit. Seeds go on until the budget of seconds is spent."""
    results, timings = [], []
    while len(results) < seeds and sum(timings) < budget:
        start = time.perf_counter()
        results.append(run(len(results)))
        timings.append(time.perf_counter() - start)
    return Record(
        len(results),
        sum(lower <= truth <= upper for _, lower, upper in results),
        median((upper - lower) / 2 for _, lower, upper in results) / truth,
        mean(p for p, _, _ in results) / truth,
        median(timings),
    )


@cache
def ours(name: str, seeds: int, budget: float = math.inf) -> Record:
    known = (PUBLISHED | AWKWARD)[name]

    def run(seed: int) -> tuple[float, float, float]:
        result = known.estimate(seed=seed)["any"]
        return result.probability, result.lower, result.upper

    return record(run, known.probability, seeds, budget)


_HEADS = ["problem", "probability", "held the truth", "mean estimate / truth", "half-width", "time a run"]


def _row(name: str, result: Record) -> list[str]:
    return [
        name,
        f"{(PUBLISHED | AWKWARD)[name].probability:.3e}",
        f"{result.held}/{result.runs} ({result.share:.1%})",
        f"{result.ratio:.3f}",
        f"±{result.half_width:.1%}",
        f"{result.seconds * 1e3:.0f} ms",
    ]


def coverage(seeds: int) -> str:
    records = {name: ours(name, seeds) for name in PUBLISHED}
    least, overall = min(r.share for r in records.values()), mean(r.share for r in records.values())
    note = (
        f"95 % intervals by `auto` at ±5 %. The least share is {least:.1%} (target 90 %: {verdict(least >= 0.9)}), "
        f"and over all it is {overall:.1%} (target 93 %: {verdict(overall >= 0.93)})."
    )
    return table("Coverage", _HEADS, [_row(*item) for item in records.items()], note)


def awkward(seeds: int) -> str:
    records = {name: ours(name, seeds, _AWKWARD_SECONDS) for name in AWKWARD}
    held, runs = sum(r.held for r in records.values()), sum(r.runs for r in records.values())
    note = (
        f"Closed forms built to trouble a search, and used while tuning it; {_AWKWARD_SECONDS:g} s of seeds each. "
        f"Over all, {held}/{runs} ({held / runs:.1%}) held the truth."
    )
    return table("Awkward problems", _HEADS, [_row(*item) for item in records.items()], note)


def _peer_record(name: str, method: str, seeds: int) -> Record | str:
    """In a process of its own, since a method may never end."""
    from tests.benchmarks import sampling_openturns as peer

    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(peer.prepare, (name,))

        def run(seed: int) -> tuple[float, float, float]:
            return pool.apply_async(peer.run, (name, method, seed)).get(_PEER_PATIENCE)

        try:
            return record(run, PUBLISHED[name].probability, seeds, _PEER_SECONDS)
        except multiprocessing.TimeoutError:
            return f"a run passed {_PEER_PATIENCE:g} s"
        except (RuntimeError, TypeError):  # what OpenTURNS raises when its optimiser gives up
            return "error"


def beside_openturns(seeds: int) -> str:
    from tests.benchmarks import sampling_openturns as peer

    rows = [[name, ours(name, seeds), *(_peer_record(name, m, seeds) for m in peer.METHODS)] for name in PUBLISHED]
    note = (
        f"Runs that held the truth, median half-width over the truth, and median time. OpenTURNS {peer.VERSION} gets "
        f"{_PEER_SECONDS:g} s of seeds for each cell; `error` means that it raised one or found no design point."
    )
    return table("Beside OpenTURNS", ["problem", "ours", *peer.METHODS], rows, note)


def cases(seeds: int) -> str:
    rows, worst = [], 0.0
    seeds = min(seeds, _CASE_SEEDS)
    for name, expected in json.loads((CASES / "expected.json").read_text(encoding="utf-8")).items():
        if not expected.get("probabilities"):
            continue
        case = load_case(CASES / f"{name}.toml")
        runs = [assess(case, method="auto", seed=seed).outcome.estimates for seed in range(seeds)]
        gaps = {
            state: max(
                abs(run[state].probability - known["probability"])
                / math.hypot(known["standard_error"], (run[state].upper - run[state].lower) / 3.92)
                for run in runs
            )
            for state, known in expected["probabilities"].items()
        }
        farthest = max(gaps, key=gaps.__getitem__)
        worst = max(worst, gaps[farthest])
        general = mean(run["any"].probability for run in runs), expected["probabilities"]["any"]["probability"]
        rows.append([name, *(f"{p:.3e}" for p in general), len(gaps), f"{gaps[farthest]:.1f} ({farthest})"])
    note = (
        f"`auto` over {seeds} seeds against `tests/cases/expected.json`. The largest gap is {worst:.1f} combined "
        f"standard errors (target 4: {verdict(worst <= 4)})."
    )
    return table("Example cases", ["case", "general risk", "expected", "figures compared", "largest gap"], rows, note)
