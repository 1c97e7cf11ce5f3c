"""Moving a finished routing to the quietest place that has the same shape."""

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


def relocated(source: Instance, routing: Routing, home: Instance, work: Work) -> Routing | None:
    """Return a routing of ``source`` at its lowest loss on ``home``, or ``None`` if none fits."""
    gate_edges = {connection: edge for _, connection, edge in meetings(source, routing)}
    gates = 2 * [*gate_edges.values(), *routing.swaps]
    nodes = quietest_home(routing.nodes, gates, routing.reversed().placement, home, work)
    return None if nodes is None else routing.on_nodes(nodes)


def quietest_home(
    nodes: Sequence[int], gates: Iterable[Pair], measured: Sequence[int], home: Instance, work: Work
) -> dict[int, int] | None:
    """Map some nodes to those of ``home`` on which their gates and readout lose the least."""
    index = {node: i for i, node in enumerate(nodes)}
    uses = Counter(ordered(index[i], index[j]) for i, j in gates)
    ends, counts = np.array(list(uses)).T, np.array(list(uses.values()))
    read_out = [index[node] for node in measured]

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
    return None if best is None else dict(zip(nodes, best))
