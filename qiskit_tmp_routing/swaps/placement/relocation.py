"""Moving a finished routing to the quietest place that has the same shape."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress

import numpy as np

from ...problem.graph import Graph, ordered
from ...problem.instance import Instance
from ...problem.routing import Routing, meetings
from ...runtime.budget import OutOfBudget, Work
from .embedding import embeddings


def relocated(source: Instance, routing: Routing, home: Instance, work: Work) -> Routing | None:
    """Return a routing of ``source`` at its lowest loss on ``home``, or ``None`` if none fits."""
    nodes = routing.nodes
    index = {node: i for i, node in enumerate(nodes)}
    gate_edges = {connection: edge for _, connection, edge in meetings(source, routing)}
    uses = Counter(ordered(index[i], index[j]) for i, j in [*gate_edges.values(), *routing.swaps])
    ends, counts = np.array(list(uses)).T, 2 * np.array(list(uses.values()))
    read_out = [index[node] for node in routing.reversed().placement]

    size = home.hardware.size
    codes = np.array([i * size + j for i, j in home.edge_loss])
    edge_loss, node_loss = np.array(list(home.edge_loss.values())), np.array(home.node_loss)
    best, least = None, np.inf
    footprint = Graph.of(len(nodes), uses)
    with suppress(OutOfBudget):
        for embedding in embeddings(footprint, home.hardware, work, np.random.default_rng(0)):
            image = np.array(embedding)
            low, high = np.sort(image[ends], axis=0)
            loss = counts @ edge_loss[codes.searchsorted(low * size + high)]
            if (loss := loss + node_loss[image[read_out]].sum()) < least:
                best, least = embedding, loss
    return None if best is None else routing.on_nodes(dict(zip(nodes, best)))
