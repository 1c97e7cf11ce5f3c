"""Embeddings of one graph in another: swap-free placements, lines, and relocations."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import rustworkx as rx

from ...problem.graph import Graph
from ...runtime.budget import Work
from . import embedding_kernels as kernels

FIRST_ATTEMPT = 200_000
LONGEST_EMBEDDING_CHUNK = 20_000_000
HOPEFUL = 0.3  # The share of nodes and edges that are better than the search hopes for.


class EmbeddingCosts(NamedTuple):
    """What each vertex costs on each node, and each edge of the pattern on each of the hardware."""

    of_vertex: np.ndarray  # [vertex, node]
    of_edge: np.ndarray  # [node, node], for one use
    uses: np.ndarray  # [vertex, vertex]


def embeddings(
    pattern: Graph,
    hardware: Graph,
    work: Work,
    rng: np.random.Generator,
    costs: EmbeddingCosts | None = None,
) -> Iterator[tuple[int, ...]]:
    """Yield embeddings, as the node of each vertex; with ``costs``, cheaper and cheaper ones.

    The search restarts in a new random order, with growing patience. Without costs it stops doing
    so at the first embedding, and if the iteration ends, none is left.

    Raises:
        OutOfBudget: when the work ends.
    """
    if _is_bipartite(hardware) and not _is_bipartite(pattern):
        return
    patience, limit, lists_all = float(FIRST_ATTEMPT), np.array([np.inf]), False
    while True:
        order = _placing_order(pattern, rng)
        search, position = _start(pattern, hardware, order, rng), np.argsort(order)
        priced = costs and _in_order(costs, order, limit)
        work.spend(2_000 * (pattern.size + hardware.size // 4))
        spent = 0
        while lists_all or spent < patience:
            chunk = min(int(patience), LONGEST_EMBEDDING_CHUNK)
            status = kernels.backtrack(search, priced, chunk)
            if status == kernels.EXHAUSTED:
                return
            if status == kernels.FOUND:
                limit[0], lists_all = priced.spent[-1] if priced else np.inf, not priced
                yield tuple(search.node_of[position].tolist())
            work.spend(done := chunk if status == kernels.PAUSED else FIRST_ATTEMPT // 20)
            spent += done
        patience *= 1.2


def _in_order(costs: EmbeddingCosts, order: list[int], limit: np.ndarray) -> kernels.Costs:
    """The search prunes as if each later vertex and edge could have one of the better places."""
    of_vertex, uses = costs.of_vertex[order], np.tril(costs.uses[np.ix_(order, order)])
    good_edge = np.quantile(costs.of_edge[costs.of_edge > 0], HOPEFUL, method="lower")
    hopeful = np.quantile(of_vertex, HOPEFUL, axis=1, method="lower") + good_edge * uses.sum(axis=1)
    rest = hopeful.sum() - hopeful.cumsum()
    return kernels.Costs(of_vertex, costs.of_edge, uses, rest, np.zeros(len(order) + 1), limit)


def _is_bipartite(graph: Graph) -> bool:
    return rx.is_bipartite(graph.to_rustworkx())


def _placing_order(pattern: Graph, rng: np.random.Generator) -> list[int]:
    """Order vertices by how many partners are placed, then breadth or depth first."""
    tiebreak = rng.random(pattern.size).tolist()
    age = 1 if rng.random() < 0.5 else -1
    # A path is best laid from one end; anything else from where it is densest.
    density = 1 if max(pattern.degrees) <= 2 else -1
    placed: dict[int, None] = {}
    contacts = [0] * pattern.size
    for component in pattern.components:
        root = min(component, key=lambda v: (density * pattern.degrees[v], tiebreak[v]))
        heap = [(0, 0, 0.0, root)]
        while heap:
            vertex = heapq.heappop(heap)[-1]
            if vertex in placed:
                continue
            placed[vertex] = None
            for other in pattern.neighbours[vertex]:
                contacts[other] += 1
                promise = tiebreak[other] - pattern.degrees[other]
                heapq.heappush(heap, (-contacts[other], age * len(placed), promise, other))
    return list(placed)


def _start(
    pattern: Graph, hardware: Graph, order: list[int], rng: np.random.Generator
) -> kernels.Backtrack:
    position = {vertex: k for k, vertex in enumerate(order)}
    partners = [[position[other] for other in pattern.neighbours[vertex]] for vertex in order]
    # Hugging one side of the device leaves the rest of it in one piece.
    side = hardware.distances[rng.integers(hardware.size)]
    preference = (side + rng.random(hardware.size) * rng.choice([0.9, 2.5])).tolist()
    neighbours = np.zeros((hardware.size, max(hardware.degrees)), np.int64)
    for node, around in enumerate(hardware.neighbours):
        neighbours[node, : len(around)] = sorted(around, key=preference.__getitem__)
    return kernels.Backtrack(
        hardware_hops=hardware.distances,
        neighbours=neighbours,
        degree=np.array(hardware.degrees, np.int64),
        roots=np.argsort(preference),
        pattern_hops=np.ascontiguousarray(pattern.distances[np.ix_(order, order)]),
        wanted_degree=np.array([len(row) for row in partners], np.int64),
        later_partners=np.array([sum(o > k for o in row) for k, row in enumerate(partners)]),
        anchor=np.array(
            [max((o for o in row if o < k), default=-1) for k, row in enumerate(partners)]
        ),
        node_of=np.zeros(pattern.size, np.int64),
        tried=np.zeros(pattern.size, np.int64),
        taken=np.zeros(hardware.size, np.bool_),
        depth=np.zeros(1, np.int64),
    )
