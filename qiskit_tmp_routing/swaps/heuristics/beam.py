"""Beam search, one swap at a time. On nearly complete graphs it beats annealing from scratch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...problem.instance import Instance
from ...problem.routing import Routing
from ...problem.tidy import one_by_one, tidy
from ...runtime.budget import Clock
from . import beam_kernels as kernels

MOST_STATES = 2000
ROW_MULTIPLE = 32  # Padded rows leave the compiler's vector loops no remainder.


@dataclass(frozen=True)
class SwapBeamJob:
    """A picklable job.

    Attributes:
        instance: on a connected region; every token has a connection.
        placement: where to start.
        most_swaps: when to give up.
        work: the budget for that many swaps, in units of roughly a nanosecond.
        distance_weight: how much it counts to bring unmet pairs closer, against 1 for a meeting.
        fuse_bonus: how much it counts to fuse a swap with a gate.
    """

    instance: Instance
    placement: tuple[int, ...]
    most_swaps: int
    work: int
    distance_weight: float
    fuse_bonus: float


def search_beam(job: SwapBeamJob, clock: Clock) -> Routing | None:
    """Return a routing, or ``None`` if the swaps, the work or the time do not suffice."""
    edges, size = job.instance.hardware.edges, job.instance.hardware.size
    work_per_state = len(edges) * (20 + size // 4) + size * size // 8
    width = min(MOST_STATES, job.work // (job.most_swaps * work_per_state))
    if not width or clock.expired:
        return None
    tables = _tables(job)
    states, after = _states(job, tables, width), _states(job, tables, width)
    keys, seen = np.empty(width * len(edges), np.int64), np.empty(16 * width + 1, np.int64)
    trail, count = np.empty((job.most_swaps, width), np.int32), 1
    for made in range(job.most_swaps):
        if clock.expired:
            return None
        kernels.score_swaps(tables, states, count, keys)
        best = keys[: count * len(edges)]
        if len(best) > 4 * width:  # Most are one placement reached in several orders.
            best = np.partition(best, 4 * width)[: 4 * width]
        seen[:] = -1
        count = kernels.advance(tables, states, np.sort(best), seen, after, trail[made])
        if count < 0:
            state, swaps = -1 - count, []
            for row in trail[made::-1]:
                state, edge = divmod(int(row[state]), len(edges))
                swaps.append(edges[edge])
            return tidy(job.instance, one_by_one(job.placement, swaps[::-1]))
        states, after = after, states
    return None


def _tables(job: SwapBeamJob) -> kernels.BeamTables:
    hardware = job.instance.hardware
    edges = np.array(hardware.edges, np.int64)
    detour = hardware.distances[edges[:, 1]] - hardware.distances[edges[:, 0]]
    return kernels.BeamTables(
        edges=edges,
        neighbours=hardware.neighbour_table,
        degree=np.array(hardware.degrees, np.int64),
        detour=np.pad(detour, ((0, 0), (0, -hardware.size % ROW_MULTIPLE))),
        salt=np.random.default_rng(0).integers(1 << 62, size=(hardware.size, hardware.size)),
        distance_weight=job.distance_weight,
        fuse_bonus=job.fuse_bonus,
    )


def _states(job: SwapBeamJob, tables: kernels.BeamTables, width: int) -> kernels.BeamStates:
    """Return room for ``width`` states, of which the first is the start."""
    hardware = job.instance.hardware
    states = kernels.BeamStates(
        pairs=np.zeros((width, hardware.size, tables.detour.shape[1]), np.uint8),
        token_at=np.zeros((width, hardware.size), np.uint16),
        tally=np.zeros((width, 4), np.int64),
    )
    i, j = np.array(job.placement)[np.array(job.instance.algorithm.edges)].T
    gaps = hardware.distances[i, j].astype(np.int64) - 1
    states.pairs[0, i, j] = states.pairs[0, j, i] = kernels.UNFUSED + kernels.WAITING * (gaps > 0)
    states.token_at[0] = np.arange(hardware.size)  # Names only tell placements apart.
    states.tally[0, kernels.LEFT], states.tally[0, kernels.HOPS] = (
        np.count_nonzero(gaps),
        gaps.sum(),
    )
    return states
