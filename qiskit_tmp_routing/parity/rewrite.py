"""One run of the rewriter: a picklable job that gives the same network wherever it runs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..problem.graph import Graph
from ..problem.network import ParityNetwork
from ..problem.terms import TermInstance
from ..runtime.budget import Clock
from ..runtime.cooling import cooled
from . import rewrite_kernels as kernels
from .goal import Goal
from .windows import tables_for
from .wires import RewriteState

LONGEST_CHUNK, SHORTEST_CHUNK, CHUNKS = 50_000, 2_000, 200  # In windows; 50,000 take 15 ms.
QUENCH, QUENCHED = 0.97, 0.1  # The progress from which the temperature is this low.
PROHIBITIVE = 100.0


class DepthPenalty(NamedTuple):
    """How a run trades gates for depth. Pairs are for its start and its end."""

    temperature: tuple[float, float]  # A step that wastes a gate has the weight exp(-1 / this).
    pressure: tuple[float, float]  # The penalty, in gates, for one layer over the cap on one wire.
    stiffness: float  # What each further layer adds to that.
    step: float  # By this share the cap comes down whenever the network is within it.


# For the fewest gates within a depth; the second, for a network that the first leaves stuck.
KEEP_DEPTH = DepthPenalty((0.44, 0.18), (0.05, 0.6), 0.1, 0.0)
KEEP_DEPTH_STRICTLY = DepthPenalty((0.44, 0.18), (0.6, 4.0), 0.5, 0.0)
# For the fewest gates of higher terms, whose starts are much deeper than they need be.
LOWER_DEPTH_GENTLY = DepthPenalty((0.46, 0.18), (0.03, 0.25), 0.0, 0.01)
# For the least depth; jobs take them in turn.
LOWER_DEPTH = DepthPenalty((0.55, 0.25), (0.5, 2.0), 0.5, 0.06)
LOWER_DEPTH_HOT = DepthPenalty((0.85, 0.35), (1.5, 5.0), 0.2, 0.02)


@dataclass(frozen=True)
class RewriteJob:
    """What to rewrite, and how.

    Attributes:
        instance: every token has a term.
        origin: the network to start from.
        goal: which of the networks on the way is returned.
        windows: the budget. One core rewrites about three million a second.
        cap: the depth past which layers are penalised.
        seed: of the run's random numbers.
        depth_penalty: how hard the cap is held.
        free_end: whether the final placement may change.
    """

    instance: TermInstance
    origin: ParityNetwork
    goal: Goal
    windows: int
    cap: int
    seed: int = 0
    depth_penalty: DepthPenalty = KEEP_DEPTH
    free_end: bool = True


def rewrite(run: RewriteJob, clock: Clock) -> ParityNetwork:
    """Carry out a run. It returns the origin if it finds nothing better."""
    seconds = clock.remaining
    if not seconds or not run.origin.gates:
        return run.origin
    near = run.instance.hardware.spread(run.origin.nodes)
    nodes = [node for node, hops in near.items() if hops <= 1]
    region = run.instance.part(nodes, range(run.instance.tokens))
    best = run.origin.on_nodes({node: wire for wire, node in enumerate(nodes)})
    least = run.goal.rank_of(region, best)
    state, tables = RewriteState(region, best, run.seed), tables_for(region.hardware)
    layers = np.arange(len(state.wires.gates) + 2 * kernels.MOST_WALKED, dtype=float)
    chunk = min(LONGEST_CHUNK, max(SHORTEST_CHUNK, run.windows // CHUNKS), run.windows // 12)
    gates, cap, progress = len(best.gates), run.cap, 0.0
    while progress < 1 and not clock.expired:
        progress = cooled(
            min(1.0, state.wires.tally[kernels.WINDOWS] / run.windows), clock, seconds
        )
        heat = QUENCHED if progress > QUENCH else _between(run.depth_penalty.temperature, progress)
        pressure, excess = (
            _between(run.depth_penalty.pressure, progress),
            np.maximum(0, layers - cap),
        )
        if progress < 1 - QUENCH and best.depth <= run.cap == cap:
            # A tight network may never return within the cap, so the easy gains come first.
            heat, pressure = QUENCHED, PROHIBITIVE
        penalty = pressure * excess * (1 + run.depth_penalty.stiffness * excess)
        free_start = region.start is None
        settings = kernels.RewriteSettings(
            heat, math.exp(-1 / heat), penalty, free_start, run.free_end
        )
        kernels.sweep(state.wires, tables, settings, max(1, chunk // (2 * gates)))
        gates, depth, price = state.figures()
        if (rank := run.goal.rank(gates, depth, price)) < least:
            least, best = rank, state.network()
        if run.depth_penalty.step and depth <= cap:
            cap = int(depth * (1 - run.depth_penalty.step))
    return best.on_nodes(nodes)


def compile_kernels() -> None:
    """Rewrite the least of networks, which leaves the kernels in numba's cache."""
    instance = TermInstance(Graph.of(2, [(0, 1)]), 2, ((0, 1),))
    origin = ParityNetwork((0, 1), ((0, 1), (0, 1)), (0, 1))
    rewrite(RewriteJob(instance, origin, Goal(False), windows=1, cap=2), Clock())


def _between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** progress)
