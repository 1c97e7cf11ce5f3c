"""The greedy router's walk. It runs as plain Python too, so this file must not import numba."""

from __future__ import annotations

from typing import Any, NamedTuple


class GreedyState(NamedTuple):
    """Arrays, or views of them. The token after the last stands for an empty node.

    Attributes:
        first_partner: token ``p`` has ``partners[first_partner[p] : first_partner[p + 1]]``.
        unmet: for each two tokens, whether they have yet to meet.
        left: for each token, how many it has yet to meet.
        steps_done: for each node, the steps that its latest operation waits for.
        events: rows of two nodes, the two tokens on them, and a swap's step or -1 for a gate.
    """

    distances: Any
    neighbours: Any
    degree: Any
    first_partner: Any
    partners: Any
    unmet: Any
    left: Any
    node_of: Any
    token_at: Any
    steps_done: Any
    events: Any


def walk_on(walk: GreedyState, token: int, moves: int) -> int:
    """Log a token's meetings where it is, then walk it for some moves; return the rows logged.

    It goes to the neighbour with most new meetings, or else towards its nearest unmet partner.
    """
    distances, neighbours, degree, first_partner, partners = walk[:5]
    unmet, left, node_of, token_at, steps_done, events = walk[5:]

    def log(count: int, i: int, j: int, is_swap: bool) -> int:
        step = max(steps_done[i], steps_done[j])
        steps_done[i] = steps_done[j] = step + is_swap
        events[count, 0], events[count, 1], events[count, 4] = i, j, step if is_swap else -1
        events[count, 2], events[count, 3] = token_at[i], token_at[j]
        return count + 1

    count = 0
    here = there = node_of[token]
    while True:
        for node in (there, here):
            for k in range(degree[node]):
                p, q = token_at[node], token_at[neighbours[node, k]]
                if unmet[p, q]:
                    unmet[p, q] = unmet[q, p] = False
                    left[p] -= 1
                    left[q] -= 1
                    count = log(count, node, neighbours[node, k], False)
        if not moves or not left[token]:
            return count
        here, most, moves = node_of[token], 0, moves - 1
        for k in range(degree[here]):
            node, met = neighbours[here, k], 0
            for m in range(degree[node]):
                met += unmet[token, token_at[neighbours[node, m]]]
            if met > most:
                there, most = node, met
        if not most:
            goal, nearest = 0, 1 << 30
            for k in range(first_partner[token], first_partner[token + 1]):
                if unmet[token, partners[k]] and distances[here, node_of[partners[k]]] < nearest:
                    goal = node_of[partners[k]]
                    nearest = distances[here, goal]
            for k in range(degree[here] - 1, -1, -1):
                if distances[goal, neighbours[here, k]] < nearest:
                    there = neighbours[here, k]
        count = log(count, here, there, True)
        token_at[here], token_at[there] = token_at[there], token
        node_of[token_at[here]], node_of[token] = here, there
