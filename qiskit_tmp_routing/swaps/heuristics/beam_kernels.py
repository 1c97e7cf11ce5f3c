"""Compiled steps of the beam search. A state knows pairs by the nodes that they are on now."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.compilation import helper, kernel

WAITING, UNFUSED = 1, 2  # Bits of a pair: it has yet to meet; its gate is fused with no swap.
LEFT, HOPS, FUSIONS, DIGEST = range(4)
INDEX_BITS = 24
RESOLUTION = 64


class BeamTables(NamedTuple):
    """What stays the same during one search."""

    edges: np.ndarray  # [edge, 2]
    neighbours: np.ndarray  # [node, k]
    degree: np.ndarray  # [node]
    detour: np.ndarray  # [edge, node] -> how much further the node is from the edge's second end
    salt: np.ndarray  # [token, node] -> random number
    distance_weight: float  # The weight of distance against meetings.
    fuse_bonus: float


class BeamStates(NamedTuple):
    """The states after some number of swaps."""

    pairs: np.ndarray  # [state, node, node] -> WAITING | UNFUSED
    token_at: np.ndarray  # [state, node]
    tally: np.ndarray  # [state] -> LEFT, HOPS, FUSIONS, DIGEST


@helper
def _meetings_and_hops(tables: BeamTables, pairs: np.ndarray, edge: int) -> tuple[int, int]:
    """What a swap would add to the meetings, and to the distances of the unmet pairs."""
    i, j = tables.edges[edge, 0], tables.edges[edge, 1]
    first, second, detour = pairs[i], pairs[j], tables.detour[edge]
    hops = np.int16(0)
    for node in range(detour.size):
        pulls = np.int16(first[node] & WAITING) - np.int16(second[node] & WAITING)
        hops = np.int16(hops + pulls * detour[node])
    meetings = 0
    for k in range(tables.degree[j]):
        meetings += first[tables.neighbours[j, k]] & WAITING
    for k in range(tables.degree[i]):
        meetings += second[tables.neighbours[i, k]] & WAITING
    return meetings, int(hops)


@kernel
def score_swaps(tables: BeamTables, states: BeamStates, count: int, keys: np.ndarray) -> None:
    """Give each swap from each state a key: its score, lower being better, then its index."""
    edges, size = len(tables.edges), tables.degree.size
    for state in range(count):
        pairs, tally = states.pairs[state], states.tally[state]
        for edge in range(edges):
            meetings, hops = _meetings_and_hops(tables, pairs, edge)
            unmet = tally[LEFT] - meetings
            fused = tally[FUSIONS] + (pairs[tables.edges[edge, 0], tables.edges[edge, 1]] >> 1)
            # Per partner left, so that distance still counts when few pairs remain.
            spread = (tally[HOPS] + hops) / (unmet / size + 1)
            score = unmet + tables.distance_weight * spread - tables.fuse_bonus * fused
            index = state * edges + edge
            keys[index] = int(RESOLUTION * score) << INDEX_BITS | index


@kernel
def advance(
    tables: BeamTables,
    states: BeamStates,
    keys: np.ndarray,
    seen: np.ndarray,
    after: BeamStates,
    trail: np.ndarray,
) -> int:
    """Fill ``after`` with the children of ``keys``, in order and one for each placement.

    Returns their number; or, if child ``k`` leaves nothing unmet, ``-1 - k``.
    """
    count, size = 0, tables.degree.size
    for key in keys:
        index = key & ((1 << INDEX_BITS) - 1)
        state, edge = index // len(tables.edges), index % len(tables.edges)
        i, j = tables.edges[edge, 0], tables.edges[edge, 1]
        a, b = states.token_at[state, i], states.token_at[state, j]
        digest = states.tally[state, DIGEST] ^ tables.salt[a, i] ^ tables.salt[a, j]
        digest ^= tables.salt[b, i] ^ tables.salt[b, j]
        if seen[digest % seen.size] == digest:
            continue
        seen[digest % seen.size] = digest

        before, pairs = states.pairs[state], after.pairs[count]
        meetings, hops = _meetings_and_hops(tables, before, edge)
        after.tally[count, LEFT] = states.tally[state, LEFT] - meetings
        after.tally[count, HOPS] = states.tally[state, HOPS] + hops
        after.tally[count, FUSIONS] = states.tally[state, FUSIONS] + (before[i, j] >> 1)
        after.tally[count, DIGEST], trail[count] = digest, index
        if after.tally[count, LEFT] == 0:
            return -1 - count
        for row in range(size):
            origin = j if row == i else i if row == j else row
            after.token_at[count, row] = states.token_at[state, origin]
            source, copy = before[origin], pairs[row]
            for column in range(source.size):
                copy[column] = source[column]
            copy[i], copy[j] = source[j], source[i]
        pairs[i, j] = pairs[j, i] = 0
        for node in (i, j):
            for k in range(tables.degree[node]):
                pairs[node, tables.neighbours[node, k]] &= UNFUSED
                pairs[tables.neighbours[node, k], node] &= UNFUSED
        count += 1
        if count == trail.size:
            break
    return count
