"""One compiled pass of the list scheduler."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.compilation import kernel

UNPLACED = -1


class Shop(NamedTuple):
    """Operations, the places where each can run, and where each runs now."""

    duration: np.ndarray  # [operation]
    first_option: np.ndarray  # [operation] -> its first row in the next two
    nodes: np.ndarray  # [option, side]
    fences: np.ndarray  # [option, 0: before / 1: after, side] -> the swap that bounds it, or -1
    start: np.ndarray  # [operation]
    chosen: np.ndarray  # [operation] -> option
    release: np.ndarray  # [operation] -> when the gates that must precede it have ended
    busy: np.ndarray  # [time, node]


@kernel
def place_in_order(shop: Shop, order: np.ndarray, backwards: int) -> int:
    """Put each operation in turn into the earliest hole that it fits; return the depth.

    ``order`` must be that of some valid schedule. With ``backwards`` time runs from the end.
    A depth past the end of ``busy`` means that the pass was abandoned.
    """
    for operation in order:
        shop.start[operation], shop.release[operation] = UNPLACED, 0
    depth = 0
    for operation in order:
        duration, earliest = shop.duration[operation], len(shop.busy)
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            time, limit = shop.release[operation], earliest - 1 + duration
            for side in range(2):
                before, after = (
                    shop.fences[option, backwards, side],
                    shop.fences[option, 1 - backwards, side],
                )
                if before >= 0:
                    time = max(time, shop.start[before] + shop.duration[before])
                    if shop.start[before] == UNPLACED:
                        limit = 0
                if after >= 0 and shop.start[after] != UNPLACED:
                    limit = min(limit, shop.start[after])
            i, j = shop.nodes[option, 0], shop.nodes[option, 1]
            hole = 0
            while hole < duration and time < limit:
                hole = 0 if shop.busy[time, i] or shop.busy[time, j] else hole + 1
                time += 1
            if hole == duration:
                earliest, shop.chosen[operation] = time - duration, option
        if earliest == len(shop.busy):
            return earliest + 1
        shop.start[operation] = earliest
        depth = max(depth, earliest + duration)
        for side in range(2):
            for time in range(earliest, earliest + duration):
                shop.busy[time, shop.nodes[shop.chosen[operation], side]] = True
            after = shop.fences[shop.chosen[operation], 1 - backwards, side]
            if after >= 0:
                shop.release[after] = max(shop.release[after], earliest + duration)
    return depth
