"""Where to draw the nodes of a hardware graph."""

from __future__ import annotations

import networkx as nx
import numpy as np

from ..problem.graph import Graph

MOST_RELAXED_NODES = 400


def lattice_layout(graph: Graph) -> np.ndarray:
    """Place nodes so that distances match hop counts, and turn the result upright."""
    if graph.size < 3:
        return np.eye(2)[:1] * np.arange(graph.size)[:, None]
    hops = graph.distances.astype(float)
    hops = np.minimum(hops, hops[hops < graph.size].max() + 2)
    centred = hops**2 - (hops**2).mean(axis=0) - (hops**2).mean(axis=1)[:, None] + (hops**2).mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    if graph.size <= MOST_RELAXED_NODES:
        points += np.random.default_rng(0).normal(0, 0.01, points.shape)  # Parts twin nodes.
        wanted = {i: dict(enumerate(row)) for i, row in enumerate(hops)}
        relaxed = nx.kamada_kawai_layout(
            nx.empty_graph(graph.size), wanted, dict(enumerate(points))
        )
        points = np.array([relaxed[node] for node in range(graph.size)])
    plane = points @ [1, 1j]
    directions = np.exp(4j * np.angle([plane[i] - plane[j] for i, j in graph.edges]))
    if graph.edges and abs(directions.mean()) > 0.5:  # A square lattice.
        plane = plane * np.exp(-1j * np.angle(directions.mean()) / 4)
    if np.ptp(plane.imag) > np.ptp(plane.real):
        plane = plane * 1j
    return np.column_stack([plane.real, plane.imag])
