"""Networks in plain Python, so that there is an answer before anything is compiled."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..problem.graph import Graph, Pair
from ..problem.network import ParityNetwork
from ..problem.routing import moved
from ..problem.schedule import Schedule
from ..problem.terms import Term


def from_schedule(placement: Sequence[int], schedule: Schedule) -> ParityNetwork:
    """Spell a swap routing in CX: two for a gate, three for a swap with or without its gate."""
    gates: list[Pair] = []
    for (i, j), _, swap in schedule:
        gates += [(i, j), (j, i), (i, j)] if swap else [(i, j), (i, j)]
    final = moved(placement, [operation.edge for operation in schedule if operation.swap])
    return ParityNetwork(tuple(placement), tuple(gates), final)


def term_by_term(hardware: Graph, placement: Sequence[int], terms: Iterable[Term]) -> ParityNetwork:
    """Gather each term's parity and undo that, with no token moved."""
    gates: list[Pair] = []
    for term in terms:
        there = gathering(hardware, [placement[token] for token in term])
        gates += there + there[::-1]
    return ParityNetwork(tuple(placement), tuple(gates), tuple(placement))


def gathering(hardware: Graph, nodes: Sequence[int]) -> list[Pair]:
    """Return CX along a Steiner tree that leave the XOR of some nodes on the most central one."""
    hops = hardware.distances
    root = min(nodes, key=lambda node: hops[node, nodes].sum())
    parent = {root: root}
    for node in sorted(nodes, key=hops[root].__getitem__):
        goal = hops[min(parent, key=hops[node].__getitem__)]
        path = [node]
        while path[-1] not in parent:
            path.append(min(hardware.neighbours[path[-1]], key=goal.__getitem__))
        parent.update(zip(path[-2::-1], path[::-1]))
    branches = list(parent.items())[1:]
    # A node on the way adds itself to its parent once more, beforehand, and so cancels.
    return [gate for gate in branches if gate[0] not in nodes] + branches[::-1]
