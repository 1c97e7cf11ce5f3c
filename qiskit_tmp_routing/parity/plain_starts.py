"""Networks in plain Python, so that there is an answer before anything is compiled."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import rustworkx as rx

from ..problem.colouring import edge_layers
from ..problem.graph import Graph, Pair
from ..problem.network import ParityNetwork
from ..problem.routing import EMPTY, moved, occupants
from ..problem.schedule import Schedule
from ..problem.terms import TermRouting


def with_steady_roles(schedule: Schedule) -> Schedule:
    """Turn the edges so that each node keeps one role, as far as two colours allow.

    On a device of CZ gates, a wire needs a one-qubit gate whenever it turns from control to target.
    """
    around = defaultdict(list)
    for i, j in dict.fromkeys(operation.edge for operation in schedule):
        around[i].append(j)
        around[j].append(i)
    is_target: dict[int, bool] = {}
    for root in (it for it in around if it not in is_target):
        is_target[root], queue = False, [root]
        for node in queue:
            queue += (new := [it for it in around[node] if it not in is_target])
            is_target |= dict.fromkeys(new, not is_target[node])
    return tuple(
        it._replace(edge=(it.edge[1], it.edge[0])) if is_target[it.edge[0]] else it
        for it in schedule
    )


def from_schedule(placement: Sequence[int], schedule: Schedule) -> ParityNetwork:
    """Spell a swap routing in CX: two for a gate, three for a swap with or without its gate."""
    gates: list[Pair] = []
    for (i, j), _, swap in schedule:
        gates += [(i, j), (j, i), (i, j)] if swap else [(i, j), (i, j)]
    final = moved(placement, [operation.edge for operation in schedule if operation.swap])
    return ParityNetwork(tuple(placement), tuple(gates), final)


def from_term_routing(hardware: Graph, routing: TermRouting) -> ParityNetwork:
    """Spell each swap in three CX; for each term, gather its parity and undo that."""
    node_of, token_at = list(routing.placement), occupants(routing.placement, hardware.size)
    gates: list[Pair] = []
    for event in routing.events:
        if isinstance(event, list):
            for term in event:
                there = gathering(hardware, [node_of[token] for token in term])
                gates += there + there[::-1]
            continue
        i, j = event
        gates += [(i, j), (j, i), (i, j)]
        token_at[i], token_at[j] = token_at[j], token_at[i]
        for node in event:
            if token_at[node] != EMPTY:
                node_of[token_at[node]] = node
    return ParityNetwork(routing.placement, tuple(gates), tuple(node_of))


def in_two_rounds(placement: Sequence[int], pairs: Graph) -> list[ParityNetwork]:
    """Add each token of one side of a bipartite graph to its partners, twice, by an edge colouring.

    A wire with two partners then shows both pairs and their triple. Either side
    may be the targets; neither need show all terms.
    """
    if (side := rx.two_color(pairs.to_rustworkx())) is None:
        return []
    edges = [edge for layer in edge_layers(pairs) for edge in layer]
    gates = [
        (placement[p], placement[q]) if side[p] else (placement[q], placement[p]) for p, q in edges
    ]
    both_ways = gates, [(target, control) for control, target in gates]
    return [ParityNetwork(tuple(placement), 2 * tuple(way), tuple(placement)) for way in both_ways]


def gathering(hardware: Graph, nodes: Sequence[int], root: int | None = None) -> list[Pair]:
    """Return CX that leave the XOR of some nodes on one of them, by default the most central."""
    if root is None:
        root = nodes[int(hardware.distances[np.ix_(nodes, nodes)].sum(axis=0).argmin())]
    branches = steiner_branches(hardware, root, nodes)
    # A node on the way adds itself to its parent once more, beforehand, and so cancels.
    return [gate for gate in branches if gate[0] not in nodes] + branches[::-1]


def steiner_branches(hardware: Graph, root: int, nodes: Sequence[int]) -> list[Pair]:
    """Return a small tree that joins some nodes to a root, as ``(child, parent)``, outwards."""
    hops, parent = hardware.distances, {root: root}
    for node in sorted(nodes, key=hops[root].__getitem__):
        goal = hops[min(parent, key=hops[node].__getitem__)]
        path = [node]
        while path[-1] not in parent:
            path.append(min(hardware.neighbours[path[-1]], key=goal.__getitem__))
        parent.update(zip(path[-2::-1], path[::-1]))
    return list(parent.items())[1:]
