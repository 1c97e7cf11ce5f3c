"""One run of the rewriter: a picklable job that gives the same network wherever it runs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..problem.network import ParityNetwork
from ..problem.terms import TermInstance
from ..runtime.budget import Clock
from ..runtime.cooling import cooled
from .goal import Goal, state_of
from .wires import GATES, MOST_WALKED, WINDOWS, RewriteSettings

LONGEST_CHUNK, SHORTEST_CHUNK, CHUNKS = 50_000, 2_000, 200  # In windows; 50,000 take 15 ms.
QUENCH, QUENCHED = 0.97, 0.1  # The progress from which the temperature is this low.
PROHIBITIVE = 100.0


class DepthPenalty(NamedTuple):
    """How a run trades gates for depth. Pairs are for its start and its end."""

    temperature: tuple[float, float]  # A step that wastes a gate has the weight exp(-1 / this).
    pressure: tuple[float, float]  # The penalty, in gates, for one layer over the cap on one wire.
    stiffness: float  # What each further layer adds to that.
    step: float  # By this share the cap comes down whenever the network is within it.
    by_waiting: bool = False  # Whether the pressure is in units of what waiting for a layer costs.


# For the fewest gates within a depth; the second, for a network that the first leaves stuck.
KEEP_DEPTH = DepthPenalty((0.44, 0.18), (0.05, 0.6), 0.1, 0.0)
KEEP_DEPTH_STRICTLY = DepthPenalty((0.44, 0.18), (0.6, 4.0), 0.5, 0.0)
# For the fewest gates of higher terms, whose starts are much deeper than they need be.
LOWER_DEPTH_GENTLY = DepthPenalty((0.46, 0.18), (0.03, 0.25), 0.0, 0.01)
# For circuits whose gates do not commute.
LOWER_DEPTH_WITH_FLIPS = DepthPenalty((0.56, 0.22), (0.02, 0.12), 0.0, 0.01)
# For the least depth; jobs take them in turn.
LOWER_DEPTH = DepthPenalty((0.55, 0.25), (0.5, 2.0), 0.5, 0.06)
LOWER_DEPTH_HOT = DepthPenalty((0.85, 0.35), (1.5, 5.0), 0.2, 0.02)
# For the lowest price under noise; the second, for a network that is good already.
PRICE_DEPTH = DepthPenalty((0.40, 0.14), (1.0, 3.0), 0.1, 0.02, by_waiting=True)
PRICE_DEPTH_COOL = DepthPenalty((0.2, 0.07), (2.0, 3.0), 0.1, 0.02, by_waiting=True)
# For Pauli networks, by gates, depth and price. Their windows have more ways to waste a gate.
PAULI_GATES = DepthPenalty((0.36, 0.2), (0.01, 0.08), 0.0, 0.01)
PAULI_DEPTH = DepthPenalty((0.38, 0.2), (0.05, 0.3), 0.1, 0.03)
PAULI_PRICE = DepthPenalty((0.34, 0.17), (0.5, 2.0), 0.0, 0.01, by_waiting=True)


def pauli_penalty(goal: Goal) -> DepthPenalty:
    """The one for a Pauli network."""
    return PAULI_PRICE if goal.by_price else PAULI_DEPTH if goal.shallow else PAULI_GATES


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
        free_start: whether the first may, unless the instance pins it.
    """

    instance: TermInstance
    origin: ParityNetwork
    goal: Goal
    windows: int
    cap: int
    seed: int = 0
    depth_penalty: DepthPenalty = KEEP_DEPTH
    free_end: bool = True
    free_start: bool = True


def rewrite(run: RewriteJob, clock: Clock) -> ParityNetwork:
    """Carry out a run. It returns the origin if it finds nothing better."""
    seconds = clock.remaining
    if not seconds or not run.origin.cx:
        return run.origin
    state, penalty = state_of(run.instance, run.origin, run.seed), run.depth_penalty
    free_start = run.free_start and run.instance.start is None
    least = run.goal.rank(state.gates, run.origin.depth, state.price())
    unit = state.waiting_price() if penalty.by_waiting else 1.0
    layers = np.arange(len(state.wires.gates) + 2 * MOST_WALKED, dtype=float)
    chunk = min(LONGEST_CHUNK, max(SHORTEST_CHUNK, run.windows // CHUNKS), run.windows // 12)
    best, best_depth, cap, progress = None, run.origin.depth, run.cap, 0.0
    while progress < 1 and not clock.expired:
        progress = cooled(min(1.0, state.wires.tally[WINDOWS] / run.windows), clock, seconds)
        heat = QUENCHED if progress > QUENCH else _between(penalty.temperature, progress)
        pressure, excess = unit * _between(penalty.pressure, progress), np.maximum(0, layers - cap)
        if progress < 1 - QUENCH and best_depth <= run.cap == cap:
            # A tight network may never return within the cap, so the easy gains come first.
            heat, pressure = QUENCHED, PROHIBITIVE
        by_depth = pressure * excess * (1 + penalty.stiffness * excess)
        settings = RewriteSettings(heat, math.exp(-1 / heat), by_depth, free_start, run.free_end)
        sweeps = max(1, chunk // (2 * int(state.wires.tally[GATES]) + 1))
        state.sweep(settings, sweeps)
        depth = state.depth
        if (rank := run.goal.rank(state.gates, depth, state.price())) < least:
            least, best, best_depth = rank, state.snapshot(), depth
        if penalty.step and depth <= cap:
            cap = int(depth * (1 - penalty.step))
    return run.origin if best is None else state.network(best)


def _between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** progress)
