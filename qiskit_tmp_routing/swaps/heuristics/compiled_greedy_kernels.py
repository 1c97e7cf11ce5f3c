"""The greedy router's walk, compiled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.compilation import helper, kernel


class GreedyState(NamedTuple):
    """The state of the greedy router. The token after the last stands for an empty node.

    Attributes:
        first_partner: token ``p`` has ``partners[first_partner[p] : first_partner[p + 1]]``.
        unmet: for each two tokens, whether they have yet to meet.
        left: for each token, how many it has yet to meet.
        steps_done: for each node, the steps that its latest operation waits for.
        events: rows of two nodes, the two tokens on them, and a swap's step or -1 for a gate.
    """

    distances: np.ndarray
    neighbours: np.ndarray
    degree: np.ndarray
    first_partner: np.ndarray
    partners: np.ndarray
    unmet: np.ndarray
    left: np.ndarray
    node_of: np.ndarray
    token_at: np.ndarray
    steps_done: np.ndarray
    events: np.ndarray


@helper
def _log(walk: GreedyState, count: int, i: int, j: int, is_swap: bool) -> int:
    step = max(walk.steps_done[i], walk.steps_done[j])
    walk.steps_done[i] = walk.steps_done[j] = step + is_swap
    row = walk.events[count]
    row[0], row[1], row[2], row[3] = i, j, walk.token_at[i], walk.token_at[j]
    row[4] = step if is_swap else -1
    return count + 1


@helper
def _next_node(walk: GreedyState, token: int) -> int:
    """The neighbour with most new meetings, or else the one towards the nearest unmet partner."""
    here = walk.node_of[token]
    best, most = 0, 0
    for node in walk.neighbours[here, : walk.degree[here]]:
        met = 0
        for other in walk.neighbours[node, : walk.degree[node]]:
            met += walk.unmet[token, walk.token_at[other]]
        if met > most:
            best, most = node, met
    if most:
        return best
    goal, nearest = 0, 1 << 30
    for partner in walk.partners[walk.first_partner[token] : walk.first_partner[token + 1]]:
        node = walk.node_of[partner]
        if walk.unmet[token, partner] and walk.distances[here, node] < nearest:
            goal, nearest = node, walk.distances[here, node]
    for node in walk.neighbours[here, : walk.degree[here]]:
        if walk.distances[goal, node] < nearest:
            return node
    return best


@kernel
def walk_on(walk: GreedyState, token: int, moves: int) -> int:
    """Log a token's meetings where it is, then walk it for some moves; return the rows logged."""
    count = 0
    here = there = walk.node_of[token]
    while True:
        for node in (there, here):
            for other in walk.neighbours[node, : walk.degree[node]]:
                p, q = walk.token_at[node], walk.token_at[other]
                if walk.unmet[p, q]:
                    walk.unmet[p, q] = walk.unmet[q, p] = False
                    walk.left[p] -= 1
                    walk.left[q] -= 1
                    count = _log(walk, count, node, other, False)
        if not moves or not walk.left[token]:
            return count
        here, there, moves = walk.node_of[token], _next_node(walk, token), moves - 1
        count = _log(walk, count, here, there, True)
        walk.token_at[here], walk.token_at[there] = walk.token_at[there], token
        walk.node_of[walk.token_at[here]], walk.node_of[token] = here, there
