"""Compiled backtracking that embeds a sparse graph in a hardware graph of any size."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.compilation import kernel

FOUND, EXHAUSTED, PAUSED = range(3)


class Backtrack(NamedTuple):
    """A search in which vertex ``k`` is placed ``k``-th."""

    hardware_hops: np.ndarray  # [node, node]
    neighbours: np.ndarray  # [node, k], in the order in which to try them
    degree: np.ndarray  # [node]
    roots: np.ndarray  # All nodes, in the order in which to try them
    pattern_hops: np.ndarray  # [vertex, vertex]
    wanted_degree: np.ndarray  # [vertex]
    later_partners: np.ndarray  # [vertex] -> how many are placed after it
    anchor: np.ndarray  # [vertex] -> an earlier partner, or -1
    node_of: np.ndarray  # [vertex]
    tried: np.ndarray  # [vertex] -> candidates used up
    taken: np.ndarray  # [node]
    depth: np.ndarray  # [0]: the vertex being placed


class Costs(NamedTuple):
    """What an embedding costs, for a search that only wants cheaper ones."""

    of_vertex: np.ndarray  # [vertex, node]
    of_edge: np.ndarray  # [node, node]
    uses: np.ndarray  # [vertex, earlier vertex] -> how often their edge counts
    rest: np.ndarray  # [vertex] -> a hopeful cost of all later ones
    spent: np.ndarray  # [vertex] -> on all earlier ones
    limit: np.ndarray  # [0]: the cost of the best embedding so far


@kernel
def backtrack(search: Backtrack, costs: Costs | None, work: int) -> int:
    """Go on until the next embedding, the end of the search, or the end of the work."""
    vertex = search.depth[0]
    while vertex >= 0 and work > 0:
        work -= 8
        if vertex == search.anchor.size:  # Resuming after an embedding.
            vertex -= 1
            search.taken[search.node_of[vertex]] = False
        anchor, attempt = search.anchor[vertex], search.tried[vertex]
        if attempt == (search.roots.size if anchor < 0 else search.degree[search.node_of[anchor]]):
            search.tried[vertex] = 0
            vertex -= 1
            if vertex >= 0:
                search.taken[search.node_of[vertex]] = False
            continue
        search.tried[vertex] += 1
        node = (
            search.roots[attempt]
            if anchor < 0
            else search.neighbours[search.node_of[anchor], attempt]
        )
        if search.taken[node] or search.degree[node] < search.wanted_degree[vertex]:
            continue
        free = 0
        for k in range(search.degree[node]):
            free += not search.taken[search.neighbours[node, k]]
        if free < search.later_partners[vertex]:
            continue
        # An embedding never stretches a distance; for partners that means being adjacent.
        other = vertex - 1
        while other >= 0 and (
            search.hardware_hops[node, search.node_of[other]] <= search.pattern_hops[vertex, other]
        ):
            other -= 1
        work -= vertex - other
        if costs is not None:  # noqa: SIM102 (numba drops the branch only if it stands alone)
            if other < 0:
                spent = costs.spent[vertex] + costs.of_vertex[vertex, node]
                for k in range(vertex):
                    spent += costs.uses[vertex, k] * costs.of_edge[node, search.node_of[k]]
                costs.spent[vertex + 1] = spent
                if spent + costs.rest[vertex] >= costs.limit[0]:
                    continue
        if other < 0:
            search.node_of[vertex], search.taken[node] = node, True
            vertex += 1
            if vertex == search.anchor.size:
                break
    search.depth[0] = vertex
    return FOUND if vertex == search.anchor.size else EXHAUSTED if vertex < 0 else PAUSED
