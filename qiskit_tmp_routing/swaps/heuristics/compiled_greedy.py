"""A greedy routing with its schedule, for sizes at which plain Python would miss a time limit."""

from __future__ import annotations

from itertools import chain, pairwise

import numpy as np

from ...problem.instance import Instance
from ...problem.routing import Routing
from ...problem.schedule import Operation, Schedule
from .compiled_greedy_kernels import GreedyState, walk_on

MOVES_AT_A_TIME = 1000


def route_compiled(instance: Instance, placement: tuple[int, ...]) -> tuple[Routing, Schedule]:
    """Walk each token to its partners, as the greedy router does, and tidy nothing."""
    hardware, algorithm = instance.hardware, instance.algorithm
    i, j, p, q, step = _events(instance, placement).T
    edge, pair = _rank(hardware.edges, i, j), _rank(algorithm.edges, p, q)

    # A connection's gate is fused with the first swap of its two tokens, if they have one.
    is_swap, is_gate = step >= 0, step < 0
    candidates = np.flatnonzero(is_swap & (pair >= 0))
    fused, first = np.unique(pair[candidates], return_index=True)
    is_gate &= ~np.isin(pair, fused)
    is_gate[candidates[first]] = True
    flags = (True, False), (False, True), (True, True)
    kinds = (3 * edge + is_gate + 2 * is_swap - 1)[is_gate | is_swap]
    used, codes = np.unique(kinds, return_inverse=True)
    operations = [Operation(hardware.edges[code // 3], *flags[code % 3]) for code in used.tolist()]

    swaps = list(map(hardware.edges.__getitem__, edge[is_swap][step[is_swap].argsort()].tolist()))
    cuts = [0, *np.bincount(step[is_swap]).cumsum().tolist()]
    layers = tuple(tuple(swaps[begin:end]) for begin, end in pairwise(cuts))
    return Routing(placement, layers), tuple(map(operations.__getitem__, codes.tolist()))


def _rank(pairs: tuple[tuple[int, int], ...], a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The index of each ``(a, b)`` among sorted pairs, or -1."""
    keys = np.array(pairs) @ [1 << 32, 1]
    wanted = (np.minimum(a, b).astype(np.int64) << 32) + np.maximum(a, b)
    index = np.searchsorted(keys, wanted) % len(keys)
    return np.where(keys[index] == wanted, index, -1)


def _events(instance: Instance, placement: tuple[int, ...]) -> np.ndarray:
    hardware, algorithm, tokens = instance.hardware, instance.algorithm, instance.algorithm.size
    ends = np.array(algorithm.edges)
    unmet = np.zeros((tokens + 1, tokens + 1), np.bool_)
    unmet[ends[:, 0], ends[:, 1]] = unmet[ends[:, 1], ends[:, 0]] = True
    token_at = np.full(hardware.size, tokens)
    token_at[list(placement)] = range(tokens)
    walk = GreedyState(
        distances=hardware.distances,
        neighbours=hardware.neighbour_table.astype(np.int64),
        degree=np.array(hardware.degrees),
        first_partner=np.cumsum([0, *algorithm.degrees]),
        partners=np.fromiter(chain.from_iterable(algorithm.neighbours), np.int64),
        unmet=unmet,
        left=np.array(algorithm.degrees),
        node_of=np.array([*placement, 0]),
        token_at=token_at,
        steps_done=np.zeros(hardware.size, np.int64),
        events=np.empty((MOVES_AT_A_TIME + len(ends), 5), np.int32),
    )
    logged = [walk.events[: walk_on(walk, token, 0)].copy() for token in range(tokens)]
    for token in np.argsort(-walk.left, kind="stable").tolist():
        while walk.left[token]:
            logged.append(walk.events[: walk_on(walk, token, MOVES_AT_A_TIME)].copy())
    return np.concatenate(logged)
