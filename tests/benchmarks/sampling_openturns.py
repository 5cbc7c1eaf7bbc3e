"""The published problems in OpenTURNS: symbolic functions, its own distributions, and each method aimed at ±5 %."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np
import openturns as ot

from tests.support.reliability_problems import PUBLISHED

VERSION = ot.__version__
_VARIATION = 0.05 / 1.96
_BLOCK = 1000
_MOST_BLOCKS = 1000
_LEVEL_SIZE = 20_000  # trials in each step of cross-entropy and of subset sampling

_SUM, _GAP = "(x1 + x2) / sqrt(2)", "(x1 - x2)"
SLIDING = "((31900 - 9.81*Z*(2.5 + 19*u))*f + 38*c) / (4.905*Z^2 + J + 0.03*w^2*sqrt(Z)) - 1"
_OVERTOPPING = "55.3 - Z - 0.004*w^2"
_BRANCHES = {  # the problem fails where any of them is below 0
    "RP8": ["x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6"],
    "RP22": [f"2.5 - {_SUM} + 0.1*{_GAP}^2"],
    "RP25": ["max(x1^2 - 8*x2 + 16, -16*x1 + x2 + 32)"],
    "RP31": ["2 - x2 + 256*x1^4"],
    "RP89": ["8 - x1^2 - x2", "6 - x1/5 - x2"],
    "RP107": ["5*sqrt(10) - (" + " + ".join(f"x{i}" for i in range(1, 11)) + ")"],
    "RP111": ["12.5 - abs(x1*x2)"],
    "Four-branch": [
        f"3 + 0.1*{_GAP}^2 - {_SUM}",
        f"3 + 0.1*{_GAP}^2 + {_SUM}",
        f"{_GAP} + 7/sqrt(2)",
        f"7/sqrt(2) - {_GAP}",
    ],
    "Two modes": [SLIDING, _OVERTOPPING],
    "Two modes as one margin": [f"min({SLIDING}, {_OVERTOPPING})"],
}

ot.Log.Show(ot.Log.NONE)


@dataclass(frozen=True)
class Peer:
    distribution: ot.Distribution
    event: ot.ThresholdEvent  # of the least of the branches
    branches: list[ot.ThresholdEvent]

    def solver(self) -> ot.OptimizationAlgorithm:
        solver = ot.Cobyla()
        solver.setMaximumCallsNumber(10_000)
        solver.setStartingPoint(self.distribution.getMean())
        return solver


def peer_of(name: str, branches: list[str] | None = None) -> Peer:
    known = PUBLISHED[name]
    names = list(known.inputs)
    marginals = [_marginal(spec, known.years) for spec in known.inputs.values()]
    distribution = ot.JointDistribution(marginals)
    if known.correlations:  # only between normal inputs, where the copula's coefficient is Pearson's
        matrix = ot.CorrelationMatrix(len(names))
        for pair in known.correlations:
            matrix[tuple(names.index(key) for key in pair["between"])] = pair["coefficient"]
        distribution = ot.JointDistribution(marginals, ot.NormalCopula(matrix))
    vector = ot.RandomVector(distribution)

    def event(formula: str) -> ot.ThresholdEvent:
        return ot.ThresholdEvent(ot.CompositeRandomVector(ot.SymbolicFunction(names, [formula]), vector), ot.Less(), 0)

    branches = branches or _BRANCHES[name]
    return Peer(distribution, event(reduce(lambda a, b: f"min({a}, {b})", branches)), [event(b) for b in branches])


def _marginal(spec: dict, years: float) -> ot.Distribution:
    if spec["distribution"] == "normal":
        return ot.Normal(spec["mean"], spec["sd"])
    if "mean" in spec:
        return ot.LogNormalMuSigma(spec["mean"], spec["sd"]).getDistribution()
    return ot.MaximumDistribution(ot.LogNormal(math.log(spec["median"]), math.log(spec["geometric_sd"])), int(years))


def _to_precision(algorithm: ot.EventSimulation) -> ot.ProbabilitySimulationResult:
    algorithm.setBlockSize(_BLOCK)
    algorithm.setMaximumOuterSampling(_MOST_BLOCKS)
    algorithm.setMaximumCoefficientOfVariation(_VARIATION)
    algorithm.run()
    return algorithm.getResult()


def _around(peer: Peer, designs: list[ot.FORMResult]) -> ot.ProbabilitySimulationResult:
    """Importance sampling in the standard space, with a unit normal at each design point."""
    if not designs:
        raise RuntimeError("no design point was found")
    kernels = [ot.Normal(d.getStandardSpaceDesignPoint(), [1.0] * peer.distribution.getDimension()) for d in designs]
    proposal = ot.Mixture(kernels, [d.getEventProbability() for d in designs]) if len(designs) > 1 else kernels[0]
    experiment = ot.ImportanceSamplingExperiment(proposal)
    return _to_precision(ot.ProbabilitySimulationAlgorithm(ot.StandardEvent(peer.event), experiment))


def importance(peer: Peer) -> ot.ProbabilitySimulationResult:
    form = ot.FORM(peer.solver(), peer.event)
    form.run()
    return _around(peer, [form.getResult()])


def system(peer: Peer) -> ot.ProbabilitySimulationResult:
    """SystemFORM where the branches are known, and MultiFORM on a single margin."""
    if len(peer.branches) > 1:
        form = ot.SystemFORM(peer.solver(), ot.UnionEvent(peer.branches))
    else:
        form = ot.MultiFORM(peer.solver(), peer.event)
    form.run()
    return _around(peer, list(form.getResult().getFORMResultCollection()))


def _by_levels(algorithm: ot.EventSimulation) -> ot.ProbabilitySimulationResult:
    algorithm.setBlockSize(_BLOCK)
    algorithm.setMaximumOuterSampling(_LEVEL_SIZE // _BLOCK)
    algorithm.run()
    return algorithm.getResult()


METHODS: dict[str, Callable[[Peer], ot.ProbabilitySimulationResult]] = {
    "FORM + importance": importance,
    "SystemFORM or MultiFORM + importance": system,
    "cross-entropy": lambda peer: _by_levels(ot.StandardSpaceCrossEntropyImportanceSampling(peer.event, 0.3)),
    "subset": lambda peer: _by_levels(ot.SubsetSampling(peer.event)),
}


@cache
def _cached_peer(name: str) -> Peer:
    return peer_of(name)


def prepare(name: str) -> None:
    _cached_peer(name)


def run(name: str, method: str, seed: int) -> tuple[float, float, float]:
    """The estimate and its 95 % interval."""
    ot.RandomGenerator.SetSeed(seed)
    result = METHODS[method](_cached_peer(name))
    p, half_width = result.getProbabilityEstimate(), result.getConfidenceLength(0.95) / 2
    return p, p - half_width, p + half_width


def plain_sliding(trials: int) -> Callable[[], int]:
    """Plain sampling of the dam's sliding mode, in OpenTURNS throughout."""
    peer = peer_of("Two modes", [SLIDING])
    return lambda: int(np.sum(peer.event.getSample(trials)))
