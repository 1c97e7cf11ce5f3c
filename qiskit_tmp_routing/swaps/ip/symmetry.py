"""The paper's two ways to break symmetry. Both need a free start."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...problem.graph import Graph
from ...problem.routing import Routing
from ...problem.symmetry import automorphisms
from .flow import Flow


def break_symmetry(flow: Flow, kind: str, warm_start: Routing | None) -> None:
    """Apply the kind asked for where it is valid, in a way that the warm start satisfies."""
    hardware, algorithm = flow.instance.hardware, flow.instance.algorithm
    if flow.instance.start is not None:
        return
    middle = max(0, (flow.steps + 1) // 2 - 1)
    placement = flow.tracks_of(warm_start or Routing(()))[middle]
    complete = 2 * len(algorithm.edges) == hardware.size * (hardware.size - 1)
    if complete and kind in ("algorithm", "both"):
        # Renaming tokens gives any placement; that leaves no freedom for the other kind.
        for token, node in enumerate(placement):
            _confine(flow, token, middle, [node])
    elif kind in ("hardware", "both"):
        _confine(flow, 0, middle, _unlike_nodes(hardware, placement[0]))


def _unlike_nodes(hardware: Graph, preferred: int) -> list[int]:
    """Return nodes such that every node is the image of one of them under an automorphism."""
    covered: set[int] = set()
    chosen = []
    for node in preferred, *range(hardware.size):
        if node not in covered:
            chosen.append(node)
            covered.update(mapping[node] for mapping in automorphisms(hardware))
    return chosen


def _confine(flow: Flow, token: int, time: int, nodes: Sequence[int]) -> None:
    """Keep a token on some nodes at one time, and so within reach of them at all others."""
    hops = flow.instance.hardware.distances[list(nodes)].min(axis=0)
    out_of_reach = hops > np.abs(np.array(flow.times) - time)[:, None]
    flow.model.fixed.update(dict.fromkeys(flow.at[:, token][out_of_reach].tolist(), 0))
