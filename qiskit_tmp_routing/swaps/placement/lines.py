"""A line of nodes for tokens that nearly fill the device, or are more than any path holds."""

from __future__ import annotations

import random
from itertools import pairwise

import numpy as np

from ...problem.graph import Graph
from ...problem.instance import Instance
from ...runtime.budget import Clock, Work
from ...runtime.effort import LINE_WORK, PATH_MOVES_PER_NODE
from .relocation import find_line

RETREAT = 0.15  # Of the moves, those that take a node off the path.


def line_with_legs(device: Instance, clock: Clock, rng: np.random.Generator) -> list[int]:
    """Return a node for each token, along a path; or ``[]`` if no connected part has enough.

    If the path is too short, nodes next to it follow their neighbours on it.
    """
    hardware, size = device.hardware, device.algorithm.size
    if len(hardware.components[0]) < size:
        return []
    line = list(find_line(device, Work(LINE_WORK, clock), rng))
    line = line or _long_path(hardware, size, clock, random.Random(int(rng.integers(1 << 62))))
    while len(line) < size:
        legs = [(node, it) for node in line for it in hardware.neighbours[node] if it not in line]
        # Each leg slows its part of the line, so they keep apart.
        hops = hardware.distances[[a for a, b in pairwise(line) if not hardware.has_edge(a, b)]]
        node, leg = max(legs, key=lambda it: hops[:, it[0]].min(initial=hardware.size))
        line.insert(line.index(node) + 1, leg)
    return line


def _long_path(hardware: Graph, size: int, clock: Clock, rng: random.Random) -> list[int]:
    """Pósa's method: an end that meets the path itself turns the part beyond that node round."""
    path = [rng.choice(hardware.components[0])]
    best, taken = list(path), set(path)
    for move in range(PATH_MOVES_PER_NODE * size):
        if len(best) == size or (move % 4096 == 0 and clock.expired):
            break
        if (luck := rng.random()) > 0.95:
            path.reverse()
        elif luck < RETREAT and len(path) > 1:
            taken.remove(path.pop())
        elif (node := rng.choice(hardware.neighbours[path[-1]])) in taken:
            after = path.index(node) + 1
            path[after:] = path[: after - 1 : -1]
        else:
            path.append(node)
            taken.add(node)
            best = list(path) if len(path) > len(best) else best
    return best
