"""A quick router, so that there is an answer before anything is compiled."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import chain, pairwise

import numpy as np

from ...problem.graph import Graph, Pair, ordered
from ...problem.instance import Instance
from ...problem.routing import Routing, meetings
from ...problem.schedule import Operation, Schedule
from ...problem.tidy import tidy
from .greedy_kernels import GreedyState, walk_on

MOVES_AT_A_TIME = 1000


def route_greedily(instance: Instance, start: Routing | None = None) -> Routing:
    """Route an instance whose hardware graph is connected, or whose start is pinned."""
    return tidy(instance, finish_greedily(instance, start or greedy_start(instance)))


def greedy_start(instance: Instance) -> Routing:
    """Return the placement from which :func:`route_greedily` sets out, with no swaps yet."""
    return Routing(instance.start or _place(instance.hardware, instance.algorithm))


def finish_greedily(instance: Instance, routing: Routing) -> Routing:
    """Append swaps, one a step, until the connections that a routing leaves unmet have met."""
    met = [connection for _, connection, _ in meetings(instance, routing)]
    events = _walk(instance, routing.reversed().placement, met, walk_on).tolist()
    swaps = (ordered(i, j) for i, j, _, _, step in events if step >= 0)
    return Routing(routing.placement, routing.layers + tuple((swap,) for swap in swaps))


def route_compiled(instance: Instance, placement: tuple[int, ...]) -> tuple[Routing, Schedule]:
    """The same with a schedule and no tidying, where plain Python would miss a time limit."""
    hardware, algorithm = instance.hardware, instance.algorithm
    i, j, p, q, step = _walk(instance, placement, [], _compiled_walk()).T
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


@cache
def _compiled_walk() -> Callable[..., int]:
    from ...runtime.compilation import kernel  # It loads numba.

    return kernel(walk_on)


def _walk(
    instance: Instance, placement: Sequence[int], met: list[Pair], walk: Callable[..., int]
) -> np.ndarray:
    """Walk each token in turn to its partners, and return the events."""
    hardware, algorithm, tokens = instance.hardware, instance.algorithm, instance.algorithm.size
    unmet = np.zeros((tokens + 1, tokens + 1), np.bool_)
    for pairs, is_unmet in (algorithm.edges, True), (met, False):
        p, q = np.array(pairs, int).reshape(-1, 2).T
        unmet[p, q] = unmet[q, p] = is_unmet
    token_at = np.full(hardware.size, tokens)
    token_at[list(placement)] = range(tokens)
    state = GreedyState(
        distances=hardware.distances,
        neighbours=hardware.neighbour_table.astype(np.int64),
        degree=np.array(hardware.degrees),
        first_partner=np.cumsum([0, *algorithm.degrees]),
        partners=np.fromiter(chain.from_iterable(algorithm.neighbours), np.int64),
        unmet=unmet,
        left=unmet.sum(axis=1),
        node_of=np.array([*placement, 0]),
        token_at=token_at,
        steps_done=np.zeros(hardware.size, np.int64),
        events=np.empty((MOVES_AT_A_TIME + len(algorithm.edges), 5), np.int32),
    )
    # Python reads single numbers from a view several times faster than from an array.
    given = GreedyState(*(it.data for it in state)) if walk is walk_on else state
    logged = [state.events[: walk(given, token, 0)].copy() for token in range(tokens)]
    for token in np.argsort(-state.left, kind="stable").tolist():
        while state.left[token]:
            logged.append(state.events[: walk(given, token, MOVES_AT_A_TIME)].copy())
    return np.concatenate([state.events[:0], *logged])


def _place(hardware: Graph, algorithm: Graph) -> tuple[int, ...]:
    """Put each token, in breadth-first order, on the free node nearest to its placed partners."""
    distances = hardware.distances
    penalty = distances.mean(axis=1) / hardware.size  # Only breaks ties, towards the centre.
    node_of: dict[int, int] = {}
    for component in algorithm.components:
        for token in algorithm.spread([max(component, key=algorithm.degrees.__getitem__)]):
            near = [node_of[other] for other in algorithm.neighbours[token] if other in node_of]
            node_of[token] = int((distances[near[-8:]].sum(axis=0) + penalty).argmin())
            penalty[node_of[token]] = np.inf
    return tuple(node_of[token] for token in range(algorithm.size))
