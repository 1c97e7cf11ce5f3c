"""A quick router in plain Python, so that there is an answer before anything is compiled."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...problem.graph import Graph, Pair, ordered
from ...problem.instance import Instance
from ...problem.routing import EMPTY, Routing, meetings, occupants
from ...problem.tidy import tidy


def route_greedily(instance: Instance, start: Routing | None = None) -> Routing:
    """Route an instance whose hardware graph is connected, or whose start is pinned."""
    return tidy(instance, finish_greedily(instance, start or greedy_start(instance)))


def greedy_start(instance: Instance) -> Routing:
    """Return the placement from which :func:`route_greedily` sets out, with no swaps yet."""
    return Routing(instance.start or _place(instance.hardware, instance.algorithm))


def finish_greedily(instance: Instance, routing: Routing) -> Routing:
    """Append swaps, one a step, until the connections that a routing leaves unmet have met."""
    unmet = [set(partners) for partners in instance.algorithm.neighbours]
    for _, (p, q), _ in meetings(instance, routing):
        unmet[p].discard(q)
        unmet[q].discard(p)
    swaps = _tours(instance.hardware, list(routing.reversed().placement), unmet)
    return Routing(routing.placement, routing.layers + tuple((swap,) for swap in swaps))


def _tours(hardware: Graph, node_of: list[int], unmet: list[set[int]]) -> Iterator[Pair]:
    """Walk each token in turn to its nearest unmet partner, until it has none."""
    token_at = occupants(node_of, hardware.size)
    neighbours = hardware.neighbours

    def new_meetings(token: int, node: int) -> list[int]:
        if token == EMPTY:
            return []
        return [token_at[other] for other in neighbours[node] if token_at[other] in unmet[token]]

    for token in sorted(range(len(unmet)), key=lambda token: -len(unmet[token])):
        while unmet[token]:
            here, distances = node_of[token], hardware.distances
            # Looking two hops ahead first keeps a dense graph from scanning all partners.
            there = max(neighbours[here], key=lambda node: len(new_meetings(token, node)))
            if not new_meetings(token, there):
                goals = sorted(node_of[partner] for partner in unmet[token])
                goal = goals[int(distances[here, goals].argmin())]
                there = min(neighbours[here], key=distances[goal].__getitem__)
            token_at[here], token_at[there] = token_at[there], token
            for node in here, there:
                mover = token_at[node]
                if mover != EMPTY:
                    node_of[mover] = node
                for partner in new_meetings(mover, node):
                    unmet[mover].discard(partner)
                    unmet[partner].discard(mover)
            yield ordered(here, there)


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
