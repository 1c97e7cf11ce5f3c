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
class Beam:
    """A picklable job.

    Attributes:
        instance: on a connected region; every token has a connection.
        placement: where to start.
        most_swaps: when to give up.
        work: the budget for that many swaps, in units of roughly a nanosecond.
        pull: how much it counts to bring unmet pairs closer, against 1 for a meeting.
        fuse_bonus: how much it counts to fuse a swap with a gate.
    """

    instance: Instance
    placement: tuple[int, ...]
    most_swaps: int
    work: int
    pull: float
    fuse_bonus: float


def search_beam(beam: Beam, clock: Clock) -> Routing | None:
    """Return a routing, or ``None`` if the swaps, the work or the time do not suffice."""
    edges, size = beam.instance.hardware.edges, beam.instance.hardware.size
    work_per_state = len(edges) * (20 + size // 4) + size * size // 8
    width = min(MOST_STATES, beam.work // (beam.most_swaps * work_per_state))
    if not width or clock.expired:
        return None
    board = _board(beam)
    front, after = _front(beam, board, width), _front(beam, board, width)
    keys, seen = np.empty(width * len(edges), np.int64), np.empty(16 * width + 1, np.int64)
    trail, count = np.empty((beam.most_swaps, width), np.int32), 1
    for made in range(beam.most_swaps):
        if clock.expired:
            return None
        kernels.score_swaps(board, front, count, keys)
        best = keys[: count * len(edges)]
        if len(best) > 4 * width:  # Most are one placement reached in several orders.
            best = np.partition(best, 4 * width)[: 4 * width]
        seen[:] = -1
        count = kernels.advance(board, front, np.sort(best), seen, after, trail[made])
        if count < 0:
            state, swaps = -1 - count, []
            for row in trail[made::-1]:
                state, edge = divmod(int(row[state]), len(edges))
                swaps.append(edges[edge])
            return tidy(beam.instance, one_by_one(beam.placement, swaps[::-1]))
        front, after = after, front
    return None


def _board(beam: Beam) -> kernels.Board:
    hardware = beam.instance.hardware
    edges = np.array(hardware.edges, np.int64)
    detour = hardware.distances[edges[:, 1]] - hardware.distances[edges[:, 0]]
    return kernels.Board(
        edges=edges,
        neighbours=hardware.neighbour_table,
        degree=np.array(hardware.degrees, np.int64),
        detour=np.pad(detour, ((0, 0), (0, -hardware.size % ROW_MULTIPLE))),
        salt=np.random.default_rng(0).integers(1 << 62, size=(hardware.size, hardware.size)),
        pull=beam.pull,
        fuse_bonus=beam.fuse_bonus,
    )


def _front(beam: Beam, board: kernels.Board, width: int) -> kernels.Front:
    """Return room for ``width`` states, of which the first is the start."""
    hardware = beam.instance.hardware
    front = kernels.Front(
        pairs=np.zeros((width, hardware.size, board.detour.shape[1]), np.uint8),
        token_at=np.zeros((width, hardware.size), np.uint16),
        tally=np.zeros((width, 4), np.int64),
    )
    i, j = np.array(beam.placement)[np.array(beam.instance.algorithm.edges)].T
    gaps = hardware.distances[i, j].astype(np.int64) - 1
    front.pairs[0, i, j] = front.pairs[0, j, i] = kernels.UNFUSED + kernels.WAITING * (gaps > 0)
    front.token_at[0] = np.arange(hardware.size)  # Names only tell placements apart.
    front.tally[0, kernels.UNMET], front.tally[0, kernels.HOPS] = np.count_nonzero(gaps), gaps.sum()
    return front
