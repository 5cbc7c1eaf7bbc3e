"""A run from start to end: find where to sample, run blocks until the stop rule holds, and read the tally."""

from __future__ import annotations

from contextlib import closing

import numpy as np

from damrisk_xl.probability.model import ANY, Execution, Outcome, Progress, Reliability, Settings
from damrisk_xl.probability.proposal import Proposal
from damrisk_xl.probability.reading import Reading
from damrisk_xl.probability.tally import Job, Tally
from damrisk_xl.probability.workers import open_workers


def simulate(problem: Reliability, settings: Settings, execution: Execution = Execution()) -> Outcome:  # noqa: B008
    reading = Reading(problem, settings, searched=settings.method != "monte_carlo")
    axes = {event: problem.axes_of(event) for event in problem.events}
    job = Job(problem, Proposal(), settings.seed, (0,), 32768, settings.trials or settings.max_trials, axes)
    tally: Tally | None = None
    history = []
    with open_workers(execution) as workers:
        with closing(
            workers.tallies(job, lambda: [e for e in problem.events if not tally or tally.wants(e)])
        ) as blocks:
            for block in blocks:
                if tally:
                    tally.add(block)
                else:
                    tally = block
                union = reading.estimate(tally, ANY)
                history.append((tally.trials, union.probability, union.lower, union.upper))
                if execution.progress:
                    execution.progress(Progress(tally.trials, tally.trials / job.trials))
                if settings.trials is None and max(reading.shortfalls(tally).values()) <= 1:
                    break
    assert tally
    shares = dict(zip(problem.watched, (tally.total[len(problem.events) :] / tally.trials).tolist(), strict=True))
    kept = tuple(history[i] for i in np.unique(np.linspace(0, len(history) - 1, 40).astype(int)))
    return Outcome(reading.annotated(tally), shares, tally.trials, "monte_carlo", kept, 0, tally)
