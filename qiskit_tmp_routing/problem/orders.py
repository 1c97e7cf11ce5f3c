"""Orders of a graph's vertices in which its edges are short."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .graph import Graph


def narrow_order(graph: Graph) -> list[int]:
    """Sort each connected part by its Fiedler vector, which runs along a lattice's long side."""
    order: list[int] = []
    for part in graph.components:
        # Unequal weights and a fixed sign keep the result from depending on rounding.
        slope = np.linspace(0.5, 0.55, len(part))
        weights = (graph.induced(part).distances == 1) * np.add.outer(slope, slope)
        vector = np.linalg.eigh(np.diag(weights.sum(axis=1)) - weights)[1][:, 1 % len(part)]
        places = np.argsort(np.round(vector * np.sign(vector[0]), 9), kind="stable")
        order += (part[k] for k in places)
    return order


def bandwidth(graph: Graph, order: Sequence[int] = ()) -> int:
    """The longest edge in an order; by default, in the narrow one."""
    places = np.argsort(order or narrow_order(graph))
    return int(np.ptp(places[np.array(graph.edges)], axis=1).max())
