"""Swaps that take tokens from one placement to another."""

from __future__ import annotations

from collections.abc import Mapping, Set

import rustworkx as rx

from ..problem.graph import Graph, ordered
from ..problem.routing import moved
from ..problem.schedule import Operation, Schedule
from .device import Device


def swaps_for(hardware: Graph, moves: Mapping[int, int]) -> Schedule | None:
    """Return swaps that take the token on each key node to its value, or ``None`` if none do."""
    if all(source == target for source, target in moves.items()):
        return ()
    if any(hardware.component_of[i] != hardware.component_of[j] for i, j in moves.items()):
        return None
    swaps = rx.graph_token_swapper(
        hardware.to_rustworkx(), dict(moves), seed=0, parallel_threshold=hardware.size + 1
    )
    if moved(list(moves), swaps) != tuple(moves.values()):
        return None
    return tuple(Operation(ordered(i, j), False, True) for i, j in swaps)


def swaps_back(device: Device, touched: Set[int], moves: Mapping[int, int]) -> Schedule:
    """Return swaps that undo the moves of some gates, among the nodes that those touched."""
    back = {moves.get(node, node): node for node in range(device.graph.size)}
    for hardware in device.live, device.graph:
        edges = tuple(edge for edge in hardware.edges if edge[0] in touched and edge[1] in touched)
        if (swaps := swaps_for(Graph(hardware.size, edges), back)) is not None:
            return swaps
    raise AssertionError("the tokens cannot go back the way they came")
