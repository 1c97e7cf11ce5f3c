"""One compiled pass of the list scheduler."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.compilation import kernel

UNPLACED = -1


class ScheduleState(NamedTuple):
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
def place_in_order(state: ScheduleState, order: np.ndarray, backwards: int) -> int:
    """Put each operation in turn into the earliest hole that it fits; return the depth.

    ``order`` must be that of some valid schedule. With ``backwards`` time runs from the end.
    A depth past the end of ``busy`` means that the pass was abandoned.
    """
    for operation in order:
        state.start[operation], state.release[operation] = UNPLACED, 0
    depth = 0
    for operation in order:
        duration, earliest = state.duration[operation], len(state.busy)
        for option in range(state.first_option[operation], state.first_option[operation + 1]):
            time, limit = state.release[operation], earliest - 1 + duration
            for side in range(2):
                before, after = (
                    state.fences[option, backwards, side],
                    state.fences[option, 1 - backwards, side],
                )
                if before >= 0:
                    time = max(time, state.start[before] + state.duration[before])
                    if state.start[before] == UNPLACED:
                        limit = 0
                if after >= 0 and state.start[after] != UNPLACED:
                    limit = min(limit, state.start[after])
            i, j = state.nodes[option, 0], state.nodes[option, 1]
            hole = 0
            while hole < duration and time < limit:
                hole = 0 if state.busy[time, i] or state.busy[time, j] else hole + 1
                time += 1
            if hole == duration:
                earliest, state.chosen[operation] = time - duration, option
        if earliest == len(state.busy):
            return earliest + 1
        state.start[operation] = earliest
        depth = max(depth, earliest + duration)
        for side in range(2):
            for time in range(earliest, earliest + duration):
                state.busy[time, state.nodes[state.chosen[operation], side]] = True
            after = state.fences[state.chosen[operation], 1 - backwards, side]
            if after >= 0:
                state.release[after] = max(state.release[after], earliest + duration)
    return depth
