"""Breadth-first search for large graphs: quicker than rustworkx's, and other threads go on."""

from __future__ import annotations

import numpy as np

from ..runtime.compilation import kernel


@kernel
def fill_distances(
    rows: np.ndarray, source: int, first: np.ndarray, neighbours: np.ndarray, queue: np.ndarray
) -> None:
    """Fill the rows of ``source`` and of the vertices after it. They begin at a large value.

    The neighbours of ``v`` are ``neighbours[first[v] : first[v + 1]]``.
    """
    for offset in range(len(rows)):
        row = rows[offset]
        row[source + offset], queue[0] = 0, source + offset
        head, tail = 0, 1
        while head < tail < len(row):
            vertex = queue[head]
            hops = row[vertex] + 1
            for k in range(first[vertex], first[vertex + 1]):
                if row[neighbours[k]] > hops:
                    row[neighbours[k]], queue[tail] = hops, neighbours[k]
                    tail += 1
            head += 1
