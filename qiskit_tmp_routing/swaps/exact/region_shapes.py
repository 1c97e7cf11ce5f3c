"""A few small graphs that stand for every connected region of a large hardware graph."""

from __future__ import annotations

from functools import lru_cache

import rustworkx as rx

from ...problem.graph import Graph
from ...runtime.budget import OutOfBudget, Work

Shape = tuple[int, ...]  # For each node in order of discovery, its earlier neighbours as bits.

WORK_PER_SUBSET = 150
WORK_PER_SHAPE = 15_000
MOST_SUBSETS = 20_000_000


def covering_regions(hardware: Graph, size: int, work: Work) -> list[list[int]]:
    """Return node sets such that every connected set of up to ``size`` nodes embeds in one.

    Raises:
        OutOfBudget: if the hardware graph has too many such sets.
    """
    known = _known_covers(hardware)
    if size in known:
        regions, cost = known[size]
        work.spend(cost)  # Booked again, so that a result never depends on earlier calls.
        return regions
    before = work.left
    regions = _maximal(hardware, _shapes(hardware, size, work), work)
    regions += [part for part in hardware.components if 1 < len(part) < size]
    known[size] = regions, before - work.left
    return regions


@lru_cache(maxsize=8)
def _known_covers(_hardware: Graph) -> dict[int, tuple[list[list[int]], float]]:
    return {}


def _shapes(hardware: Graph, size: int, work: Work) -> list[list[int]]:
    """Visit each connected set once, from its least node; keep one set for each shape."""
    neighbours = hardware.neighbours
    examples: dict[Shape, list[int]] = {}
    chosen: list[int] = []
    earlier = [0] * hardware.size
    visits = 0
    # The first root has a typical share of the sets, so a hopeless count shows at once.
    allowance = min(MOST_SUBSETS, work.left / WORK_PER_SUBSET) * 2 / hardware.size

    def extend(node: int, frontier: list[int], shape: Shape) -> None:
        nonlocal visits
        visits += 1
        if not visits % 1024:
            work.spend(1024 * WORK_PER_SUBSET)
            if visits > allowance * (root + 2):
                raise OutOfBudget("the hardware graph has too many regions to search them all")
        shape = (*shape, earlier[node])
        if len(shape) == size:
            if shape not in examples:
                examples[shape] = [*chosen, node]
            return
        frontier = frontier + [o for o in neighbours[node] if o > root and not earlier[o]]
        bit = 1 << len(chosen)
        chosen.append(node)
        for other in neighbours[node]:
            earlier[other] |= bit
        while frontier:
            extend(frontier.pop(), frontier, shape)
        for other in neighbours[node]:
            earlier[other] ^= bit
        chosen.pop()

    for root in range(hardware.size):
        extend(root, [], ())
    return list(examples.values())


def _maximal(hardware: Graph, regions: list[list[int]], work: Work) -> list[list[int]]:
    """Drop each region that is a subgraph of another: it can do nothing that the other cannot."""
    unlike: dict[tuple[tuple[int, ...], ...], list[tuple[list[int], rx.PyGraph]]] = {}
    for nodes in regions:
        work.spend(WORK_PER_SHAPE)
        graph = hardware.induced(nodes)
        degrees = (tuple(sorted(graph.degrees[o] for o in row)) for row in graph.neighbours)
        similar, copy = unlike.setdefault(tuple(sorted(degrees)), []), graph.to_rustworkx()
        if not any(rx.is_isomorphic(copy, other, id_order=False) for _, other in similar):
            similar.append((nodes, copy))
    kept: list[tuple[list[int], rx.PyGraph]] = []
    candidates = [entry for similar in unlike.values() for entry in similar]
    for nodes, copy in sorted(candidates, key=lambda entry: -entry[1].num_edges()):
        denser = [other for _, other in kept if other.num_edges() > copy.num_edges()]
        work.spend(WORK_PER_SHAPE * len(denser))
        if not any(
            rx.is_subgraph_isomorphic(other, copy, induced=False, call_limit=10_000)
            for other in denser
        ):
            kept.append((nodes, copy))
    return [nodes for nodes, _ in kept]
