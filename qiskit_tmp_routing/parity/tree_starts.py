"""Starts for dense graphs: a swap routing on a tree, written in the tree's own frame.

Let each wire but the root hold its token plus the token on its parent. Neighbours have then met
for free, and a swap only changes the wires next to it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..problem.graph import Graph, Pair, ordered
from ..problem.instance import Instance
from ..problem.network import ParityNetwork
from ..problem.routing import Routing, moved

POOR_EDGE = 3.0  # Times the median faults.


class Tree(NamedTuple):
    """A tree in a hardware graph: its vertex ``i`` is ``nodes[i]``."""

    nodes: tuple[int, ...]
    graph: Graph


def in_tree_frame(tree: Graph, routing: Routing) -> ParityNetwork:
    """Write a routing whose swaps and meetings all lie on a tree."""
    one_end = list(tree.spread(routing.placement[:1]))[-1]
    hops = tree.spread([one_end])
    longest = [list(hops)[-1]]
    while longest[-1] != one_end:
        longest.append(min(tree.neighbours[longest[-1]], key=hops.__getitem__))
    roots = dict.fromkeys(longest[k] for k in (0, 1, len(longest) // 2, -2, -1))
    networks = [_rooted(tree, root, routing) for root in roots]
    return min(networks, key=lambda network: len(network.gates) + network.depth)


def _rooted(tree: Graph, root: int, routing: Routing) -> ParityNetwork:
    hops = tree.spread([root])
    children = {node: [k for k in tree.neighbours[node] if hops[k] > hops[node]] for node in hops}
    leave_frame = [(node, child) for node in hops for child in children[node]]
    gates = leave_frame[::-1]
    for swap in routing.swaps:
        parent, child = sorted(swap, key=hops.__getitem__)
        # The child's wire holds both tokens. Its siblings get that by way of the parent.
        to_siblings = [(parent, other) for other in children[parent] if other != child]
        gates += [*to_siblings, (child, parent), *to_siblings]
        gates += [(child, other) for other in children[child]]
    final = moved(routing.placement, routing.swaps)
    return ParityNetwork(routing.placement, tuple(gates + leave_frame), final)


def in_line_frame(size: int, layers: Sequence[Sequence[Pair]]) -> ParityNetwork:
    """Write swaps on ``size + 1`` positions as CX on the ``size`` wires between them.

    The middle position holds a token that is 0, in place of a root, so entering and leaving the
    frame take half the layers. Tokens are numbered along the line.
    """
    swaps = [swap for layer in layers for swap in layer]
    *final, zero = moved([*(k + (k >= size // 2) for k in range(size)), size // 2], swaps)

    def leave_frame(zero: int) -> list[Pair]:
        outwards = [(k, k + 1) for k in range(zero, size - 1)]
        return outwards + [(k, k - 1) for k in range(zero - 1, 0, -1)]

    gates = leave_frame(size // 2)[::-1]
    for layer in layers:
        gates += [(i, i + side) for side in (-1, 1) for i, _ in layer if 0 <= i + side < size]
    wires = tuple(position - (position > zero) for position in final)
    return ParityNetwork(tuple(range(size)), tuple(gates + leave_frame(zero)), wires)


def leafy_trees(device: Instance, size: int, tries: int, rng: np.random.Generator) -> list[Tree]:
    """Grow random trees with many leaves; return them by turns the least forked and most compact.

    Tokens only have to pass the inner nodes. Forks make them go back; distance keeps them apart.
    """
    roomy = [node for part in device.hardware.components if len(part) >= size for node in part]
    typical = max(float(np.median(list(device.edge_faults.values()))), 1e-9)
    faults = {edge: max(it / typical, 0.1) for edge, it in device.edge_faults.items()}
    found: dict[tuple[float, float], Tree] = {}
    for _ in range(tries):
        tree = _grown(device.hardware, faults, int(rng.choice(roomy)), size, rng)
        graph, nodes = tree.graph, tree.nodes
        inner = [degree > 1 for degree in graph.degrees]
        forks = sum(max(0, sum(inner[k] for k in row) - 2) for row in graph.neighbours)
        mean_faults = float(np.mean([faults[ordered(nodes[i], nodes[j])] for i, j in graph.edges]))
        by_forks = (sum(inner) + 2 * forks) * mean_faults
        by_distance = sum(inner) * float(graph.distances.mean()) * mean_faults**2
        found.setdefault((by_forks, by_distance), tree)
    rankings = sorted(found), sorted(found, key=lambda key: key[::-1])
    return [found[key] for key in dict.fromkeys(key for pair in zip(*rankings) for key in pair)]


def _grown(
    hardware: Graph, faults: dict[Pair, float], root: int, size: int, rng: np.random.Generator
) -> Tree:
    """Turn one leaf after another into an inner node, which takes all its free neighbours."""
    parent, depth = {root: root}, {root: 0}
    outwards, luck = rng.uniform(-0.5, 1), (0.6 * rng.random(hardware.size)).tolist()

    def free(node: int) -> list[int]:
        return [other for other in hardware.neighbours[node] if other not in parent]

    def gains(node: int) -> list[int]:
        return [other for other in free(node) if faults[ordered(node, other)] < POOR_EDGE]

    def promise(node: int) -> tuple[bool, float]:
        new = gains(node)
        later = max((len(gains(other)) for other in new), default=0)
        return bool(new), len(new) + 0.4 * later + outwards * depth[node] + luck[node]

    leaves = [root]
    while len(parent) < size:
        leaves = [node for node in leaves if free(node)]
        node = max(leaves, key=promise)
        for other in (gains(node) or free(node))[: size - len(parent)]:
            parent[other], depth[other] = node, depth[node] + 1
            leaves.append(other)
    index = {node: i for i, node in enumerate(parent)}
    edges = ((index[node], index[up]) for node, up in parent.items() if node != up)
    return Tree(tuple(parent), Graph.of(size, edges))
