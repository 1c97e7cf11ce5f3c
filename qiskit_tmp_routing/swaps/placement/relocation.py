"""Moving a finished routing to the nodes with the fewest faults that have the same shape."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import islice, pairwise

import numpy as np

from ...problem.graph import Graph, Pair
from ...problem.instance import Instance
from ...problem.routing import Routing, meetings
from ...runtime.budget import OutOfBudget, Work
from .embedding import EmbeddingCosts, embeddings

MOST_PRICED_CELLS = 2_000_000  # Nodes squared. On a larger device any place is taken.
CHEAP_GATE = 1e-6  # Keeps a gate without error from looking like no edge.


def relocated(source: Instance, routing: Routing, device: Instance, work: Work) -> Routing | None:
    """Return a routing of ``source`` at its best place on ``device``, or ``None`` if none fits."""
    gate_edges = {connection: edge for _, connection, edge in meetings(source, routing)}
    gates = [*2 * list(gate_edges.values()), *2 * routing.swaps]
    measured = dict.fromkeys(routing.reversed().placement, 1.0)
    places = better_places(routing.nodes, gates, measured, 3 * routing.num_steps + 4, device, work)
    return routing.on_nodes(places[0]) if places else None


def find_line(device: Instance, work: Work, rng: np.random.Generator) -> tuple[int, ...]:
    """Return a path with a node for each token, and few faults; or ``()`` if none is found."""
    size = device.algorithm.size
    gates = [*pairwise(range(size))] * (3 * size // 2)
    measured = dict.fromkeys(range(size), 1.0)
    places = better_places(range(size), gates, measured, 3 * size, device, work, rng)
    return tuple(places[0].values()) if places else ()


def better_places(
    nodes: Sequence[int],
    gates: Iterable[Pair],
    measured: Mapping[int, float],
    depth: int,
    device: Instance,
    work: Work,
    rng: np.random.Generator | None = None,
) -> list[dict[int, int]]:
    """Return maps from some nodes to those of a device that keep their gates, the best first.

    Args:
        measured: the nodes that are read out, each with how much that counts.
        depth: the layers of the gates, through which the nodes wait.
    """
    index = {node: k for k, node in enumerate(nodes)}
    uses = np.zeros((len(index), len(index)))
    for i, j in gates:
        uses[index[i], index[j]] += 1
    uses += uses.T
    shape, costs = Graph.of(len(index), np.argwhere(uses).tolist()), None
    if device.noise is not None and device.hardware.size**2 <= MOST_PRICED_CELLS:
        read_out = [measured.get(node, 0.0) for node in nodes]
        costs = _costs(device, uses, read_out, depth)
    found = embeddings(shape, device.hardware, work, rng or np.random.default_rng(0), costs)
    places: list[dict[int, int]] = []
    with suppress(OutOfBudget):
        for embedding in islice(found, None if costs else 1):
            places.insert(0, dict(zip(nodes, embedding)))
    return places


def _costs(
    device: Instance, uses: np.ndarray, read_out: Sequence[float], depth: int
) -> EmbeddingCosts:
    assert device.noise is not None
    noise, size = device.noise.with_dead_parts_usable(), device.hardware.size
    of_edge = np.zeros((size, size))
    i, j = np.array(device.hardware.edges).T
    of_edge[i, j] = of_edge[j, i] = np.add(list(device.edge_faults.values()), CHEAP_GATE)
    # Even the busiest node waits a little, for its neighbours' one-qubit gates.
    idle = np.maximum(1, depth - uses.sum(axis=1)) * noise.layer_time * noise.layers
    of_vertex = np.outer(read_out, noise.readout) + np.outer(idle, noise.waiting)
    return EmbeddingCosts(of_vertex, of_edge, uses)
