"""Moving a finished routing to the nodes with the lowest error that have the same shape."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from ...problem.graph import Graph, Pair, ordered
from ...problem.instance import Instance
from ...problem.routing import Routing, meetings
from ...runtime.budget import OutOfBudget, Work
from .embedding import embeddings


def relocated(source: Instance, routing: Routing, device: Instance, work: Work) -> Routing | None:
    """Return a routing of ``source`` at its lowest loss on ``device``, or ``None`` if none fits."""
    gate_edges = {connection: edge for _, connection, edge in meetings(source, routing)}
    gates = 2 * [*gate_edges.values(), *routing.swaps]
    nodes = lowest_error_nodes(routing.nodes, gates, routing.reversed().placement, device, work)
    return None if nodes is None else routing.on_nodes(nodes)


def lowest_error_nodes(
    nodes: Sequence[int],
    gates: Iterable[Pair],
    measured: Sequence[int],
    device: Instance,
    work: Work,
) -> dict[int, int] | None:
    """Map some nodes to those of ``device`` on which their gates and readout lose the least."""
    index = {node: i for i, node in enumerate(nodes)}
    uses = Counter(ordered(index[i], index[j]) for i, j in gates)
    ends, counts = np.array(list(uses)).T, np.array(list(uses.values()))
    read_out = [index[node] for node in measured]

    size = device.hardware.size
    codes = np.array([i * size + j for i, j in device.edge_loss])
    edge_loss, node_loss = np.array(list(device.edge_loss.values())), np.array(device.node_loss)
    best, least = None, np.inf
    footprint = Graph.of(len(nodes), uses)
    with suppress(OutOfBudget):
        for embedding in embeddings(footprint, device.hardware, work, np.random.default_rng(0)):
            image = np.array(embedding)
            low, high = np.sort(image[ends], axis=0)
            loss = counts @ edge_loss[codes.searchsorted(low * size + high)]
            if (loss := loss + node_loss[image[read_out]].sum()) < least:
                best, least = embedding, loss
    return None if best is None else dict(zip(nodes, best))
