"""Swap sequences that make all tokens meet: on a line, on any tree, on a subdivided star."""

from __future__ import annotations

from collections.abc import Sequence

from ...problem.graph import Graph, Pair, ordered
from ...problem.routing import Layer


def line_network(size: int) -> tuple[Layer, ...]:
    """The ``n - 2`` steps of odd and even swaps of Weidenfeller et al. (arXiv:2202.03459)."""
    return tuple(
        tuple((i, i + 1) for i in range(step % 2, size - 1, 2)) for step in range(size - 2)
    )


def depth_first_swaps(hardware: Graph) -> list[Pair]:
    """The paper's Algorithm 2 on a spanning tree of a connected graph: at most (n - 2)² swaps.

    In each round one token walks past all others and retires on a leaf.
    """
    depth = hardware.spread([0])
    tree: dict[int, list[int]] = {node: [] for node in depth}
    for node in list(depth)[1:]:
        parent = min(hardware.neighbours[node], key=depth.__getitem__)
        tree[node].append(parent)
        tree[parent].append(node)
    swaps: list[Pair] = []
    while len(tree) > 2:
        leaf = next(node for node, around in tree.items() if len(around) == 1)
        walk = _walk_past_all(tree, leaf)
        swaps += map(ordered, walk, walk[1:])
        tree[tree.pop(walk[-1])[0]].remove(walk[-1])
    return swaps


def _walk_past_all(tree: dict[int, list[int]], leaf: int) -> list[int]:
    """Walk depth first from a leaf's neighbour through all inner nodes, ending on another leaf."""
    start = tree[leaf][0]
    walk, path, seen = [start], [start], {leaf, start}
    inner_left = sum(len(around) > 1 for around in tree.values()) - 1
    while inner_left:
        onward = next((o for o in tree[path[-1]] if o not in seen and len(tree[o]) > 1), None)
        if onward is None:
            path.pop()
        else:
            path.append(onward)
            seen.add(onward)
            inner_left -= 1
        walk.append(path[-1])
    return [*walk, next(other for other in tree[walk[-1]] if other not in seen)]


def subdivided_star(arms: int) -> Graph:
    """The paper's QSST: node 0 with ``arms`` paths of ``arms`` nodes, numbered outwards."""
    size = arms * arms + 1
    return Graph.of(size, ((node - 1 if (node - 1) % arms else 0, node) for node in range(1, size)))


def subdivided_star_layers(arms: int) -> tuple[Layer, ...]:
    """Steps that make all tokens of :func:`subdivided_star` meet: O(n^1.5) of them.

    While one token rests on the root, every arm turns so that each of its tokens passes the
    root. The token then changes place with one from a longest arm, and sinks to that arm's end
    during the next turn, where it retires.
    """
    paths = [list(range(1 + arm * arms, 1 + (arm + 1) * arms)) for arm in range(arms)]
    layers: list[Layer] = []
    sinking: list[int] = []
    while sum(map(len, paths)) > 1:
        turns = [_turn(path) for path in paths]
        for step in range(max(map(len, turns))):
            layers.append(tuple(swap for turn in turns if step < len(turn) for swap in turn[step]))
        del sinking[-1:]
        if sum(map(len, paths)) > 1:
            sinking = max(paths, key=len)
            layers.append(((0, sinking[0]),))
    return tuple(layers)


def _turn(path: Sequence[int]) -> list[list[Pair]]:
    """Reverse a path's tokens in ``2k - 3`` steps, bringing each to the first node once."""
    size = len(path)
    return [
        [(path[i], path[i + 1]) for i in range(step % 2, min(step, 2 * size - 4 - step) + 1, 2)]
        for step in range(2 * size - 3)
    ]
