"""Undirected graphs on the integers ``0 .. size - 1``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import rustworkx as rx
from numpy.typing import NDArray

Pair = tuple[int, int]

UNREACHABLE = 30_000
LONG_SEARCH = 10_000_000  # Vertices times edges, from which compiled code repays its loading.


def ordered(a: int, b: int) -> Pair:
    """Return the pair with its smaller member first."""
    return (a, b) if a < b else (b, a)


@dataclass(frozen=True)
class Graph:
    """An immutable simple graph. Build it with :meth:`of`, which puts the edges in order."""

    size: int
    edges: tuple[Pair, ...]

    @classmethod
    def of(cls, size: int, edges: Iterable[Sequence[int]]) -> Graph:
        """Build a graph, merging repeated and opposite edges."""
        return cls(size, tuple(sorted({ordered(a, b) for a, b in edges})))

    def __reduce__(self) -> tuple[type[Graph], tuple[int, tuple[Pair, ...]]]:
        # The cached tables are far larger than the graph and quick to rebuild.
        return Graph, (self.size, self.edges)

    @cached_property
    def edge_set(self) -> frozenset[Pair]:
        """The edges, each with its smaller end first."""
        return frozenset(self.edges)

    def has_edge(self, a: int, b: int) -> bool:
        """Tell whether two vertices are adjacent."""
        return ordered(a, b) in self.edge_set

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """The neighbours of each vertex, in increasing order."""
        lists: list[list[int]] = [[] for _ in range(self.size)]
        for a, b in self.edges:
            lists[a].append(b)
            lists[b].append(a)
        return lists

    @cached_property
    def degrees(self) -> list[int]:
        """The degree of each vertex."""
        return [len(around) for around in self.neighbours]

    @cached_property
    def neighbour_table(self) -> NDArray[np.uint16]:
        """:attr:`neighbours` as rows of one length, for compiled code."""
        table = np.zeros((self.size, max(self.degrees)), np.uint16)
        for vertex, around in enumerate(self.neighbours):
            table[vertex, : len(around)] = around
        return table

    @property
    def density(self) -> float:
        """The share of all pairs of vertices that are edges."""
        return 2 * len(self.edges) / max(1, self.size * (self.size - 1))

    @cached_property
    def linked(self) -> list[int]:
        """The vertices that have an edge."""
        return [vertex for vertex, degree in enumerate(self.degrees) if degree]

    @cached_property
    def distances(self) -> NDArray[np.int16]:
        """Hop counts between all vertices, ``UNREACHABLE`` across components."""
        if self.size * (self.size + len(self.edges)) > LONG_SEARCH:
            return self._compiled_distances()
        hops = rx.graph_distance_matrix(
            self.to_rustworkx(), parallel_threshold=self.size + 1, null_value=UNREACHABLE
        )  # Serial: a thread pool does not survive a fork.
        return hops.astype(np.int16)

    def _compiled_distances(self) -> NDArray[np.int16]:
        from .distance_kernels import fill_distances

        hops = np.full((self.size, self.size), UNREACHABLE, np.int16)
        first = np.cumsum([0, *self.degrees]).astype(np.uint32)
        neighbours = np.fromiter(chain.from_iterable(self.neighbours), np.uint32)
        queue = np.empty(self.size, np.uint32)
        batch = 1 + LONG_SEARCH // (self.size + len(self.edges))  # Ctrl-C acts between batches.
        for source in range(0, self.size, batch):
            fill_distances(hops[source : source + batch], source, first, neighbours, queue)
        return hops

    @cached_property
    def components(self) -> list[list[int]]:
        """The connected components, largest first."""
        parts = (sorted(part) for part in rx.connected_components(self.to_rustworkx()))
        return sorted(parts, key=lambda part: (-len(part), part))

    @cached_property
    def component_of(self) -> dict[int, int]:
        """The index in :attr:`components` of each vertex."""
        return {vertex: index for index, part in enumerate(self.components) for vertex in part}

    def induced(self, vertices: Sequence[int]) -> Graph:
        """Return the subgraph in which vertex ``i`` stands for ``vertices[i]``."""
        if len(vertices) == self.size and list(vertices) == list(range(self.size)):
            return self  # With its cached tables.
        index = {vertex: i for i, vertex in enumerate(vertices)}
        inside = ((i, index[b]) for a, i in index.items() for b in self.neighbours[a] if b in index)
        return Graph.of(len(index), inside)

    def spread(self, sources: Iterable[int]) -> dict[int, int]:
        """Map each vertex that ``sources`` reach to its distance from them, nearest first."""
        distance = dict.fromkeys(sources, 0)
        queue = list(distance)
        for vertex in queue:
            for other in self.neighbours[vertex]:
                if other not in distance:
                    distance[other] = distance[vertex] + 1
                    queue.append(other)
        return distance

    def to_rustworkx(self) -> rx.PyGraph:
        """Return a rustworkx copy with the same indices."""
        graph = rx.PyGraph(multigraph=False)
        graph.add_nodes_from(range(self.size))
        graph.add_edges_from_no_data(list(self.edges))
        return graph
