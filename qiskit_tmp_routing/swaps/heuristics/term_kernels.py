"""Compiled swap routing for terms of any weight. A term meets when its tokens are connected.

Its *gap* is what a spanning tree of its tokens has beyond one edge between each two. The annealer
makes the moves of `anneal_moves.py`, where `ends` lists each term's tokens after their number
and `busy` is scratch.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...runtime.compilation import helper, kernel
from .anneal_moves import (
    FAR,
    SWAPS,
    UNMET,
    AnnealSettings,
    S,
    Tracks,
    U,
    draw,
    draw_move,
    exchange,
    keep_if_best,
    reweigh_if_due,
)

GAPS = UNMET  # In the tally: their sum.
WORTH_OF_GAP = 1.1  # In swaps, where one stays.
MOST_TRIED = 24


@helper
def _gap(tracks: Tracks, term: Any, time: Any, a: Any, b: Any) -> int:
    """A term's gap at a time, with tokens ``a`` and ``b`` in each other's place."""
    between, scratch, weight = tracks.gap_between, tracks.busy, S(tracks.ends[term, 0])
    for k in range(weight):
        token = U(tracks.ends[term, k + 1])
        scratch[0, k] = tracks.node_of[b if token == a else a if token == b else token, time]
    first = U(scratch[0, 0])
    if weight == 3:
        second, third = U(scratch[0, 1]), U(scratch[0, 2])
        x, y, z = S(between[first, second]), S(between[second, third]), S(between[first, third])
        return x + y + z - max(x, y, z)
    total = 0
    for k in range(weight):
        scratch[1, k] = FAR
    for left in range(weight - 1, 0, -1):  # Prim's algorithm.
        nearest = 1
        for k in range(1, left + 1):
            scratch[1, k] = min(scratch[1, k], between[first, U(scratch[0, k])])
            nearest = k if scratch[1, k] < scratch[1, nearest] else nearest
        total, first = total + scratch[1, nearest], U(scratch[0, nearest])
        scratch[0, nearest], scratch[1, nearest] = scratch[0, left], scratch[1, left]
    return total


@helper
def _has(tracks: Tracks, term: Any, token: Any) -> bool:
    found = False
    for k in range(tracks.ends[term, 0]):
        found |= tracks.ends[term, k + 1] == token
    return found


@kernel
def anneal_terms(tracks: Tracks, settings: AnnealSettings, work: int) -> None:
    """Lower swaps + weighted gaps for some work. Gaps may stay."""
    times, tokens = tracks.node_of.shape[1], U(tracks.first_link.size - 1)
    countdown = 0
    while work > 0:
        if countdown == 0:
            score = tracks.tally[SWAPS] + WORTH_OF_GAP * tracks.tally[GAPS]
            keep_if_best(tracks, int(100 * score))
        countdown = reweigh_if_due(tracks, settings, countdown)
        work -= 24
        a, b, low, high, change, limit = draw_move(tracks, settings)
        if low == high:
            continue
        delta, count = float(change), 0
        # Terms with a gap (turns 0 and 1) may gain; the others can only lose.
        for turn in range(4):
            token, other = (b, a) if turn & 1 else (a, b)
            if token >= tokens:
                continue
            link, last = U(tracks.first_link[token]), U(tracks.first_link[token + U(1)])
            while link < last and (turn < 2 or delta <= limit):
                term = tracks.link_connection[link]
                link += U(1)
                work -= 3
                gap, when = S(tracks.gap[term]), S(tracks.when[term])
                moves = low <= when < high
                if (gap > 0) != (turn < 2) or not (gap or moves) or _has(tracks, term, other):
                    continue
                best, time, left = (
                    (FAR << 16, when, times) if moves else (gap << 16 | when, low, high - low)
                )
                while left and best >> 16:
                    inside = low <= time < high
                    best = min(
                        best, _gap(tracks, term, U(time), a, b if inside else a) << 16 | time
                    )
                    time, left = (time + 1 if time + 1 < times else 0), left - 1
                    work -= S(tracks.ends[term, 0]) ** 2 // 2 + 1
                delta += tracks.weight[term] * ((best >> 16) - gap)
                tracks.pending[count, 0], tracks.pending[count, 1] = term, best
                count += 1
        if delta > limit:
            continue
        exchange(tracks, a, b, low, high)
        for entry in range(count):
            changed, best = tracks.pending[entry, 0], tracks.pending[entry, 1]
            tracks.tally[GAPS] += (best >> 16) - tracks.gap[changed]
            tracks.gap[changed], tracks.when[changed] = best >> 16, best & 0xFFFF
        tracks.tally[SWAPS] += change


@kernel
def find_closest(tracks: Tracks) -> None:
    """Set each term's gap and time to those of its closest approach."""
    for term in range(tracks.gap.size):
        best = FAR << 16
        for time in range(tracks.node_of.shape[1]):
            best = min(best, _gap(tracks, U(term), U(time), U(0), U(0)) << 16 | time)
        tracks.gap[term], tracks.when[term] = best >> 16, best & 0xFFFF


class GreedyTermState(NamedTuple):
    """The settings and the state of the greedy router, beside the placement at time 0."""

    worth: np.ndarray  # [gap] -> the score of a term
    depth_weight: float  # The score of a swap that can run one layer sooner.
    layer: np.ndarray  # [token] -> about how many layers it has been through
    events: np.ndarray  # [k] -> two nodes that swap, or -1 and a term that is run


@helper
def _gain(tracks: Tracks, greedy: GreedyTermState, a: Any, b: Any, farthest: int) -> float:
    """What a swap does for the terms up to some gap."""
    gain = -greedy.depth_weight * max(greedy.layer[a], greedy.layer[b])
    for token in (a, b):
        if S(token) + 1 < tracks.first_link.size:
            for link in range(tracks.first_link[token], tracks.first_link[token + U(1)]):
                term = tracks.link_connection[link]
                if tracks.gap[term] <= farthest:
                    gain += greedy.worth[_gap(tracks, term, U(0), a, b)]
                    gain -= greedy.worth[tracks.gap[term]]
    return gain


@helper
def _best_swap(tracks: Tracks, greedy: GreedyTermState) -> tuple[Any, Any, Any]:
    """Return a nearest term, and the best swap that helps one; no swap if its tokens are equal."""
    gap, now, least = tracks.gap, U(0), FAR
    for term in range(gap.size):
        least = min(least, gap[term])
    offset, tried, best_gain = S(draw(tracks) >> U(33)) % gap.size, 0, -np.inf
    nearest = first = second = U(0)
    for turn in range(gap.size):
        index = U(turn + offset - gap.size * (turn + offset >= gap.size))
        if gap[index] != least:
            continue
        nearest, tried = index, tried + 1
        if not least or tried > MOST_TRIED:
            break
        for k in range(tracks.ends[index, 0]):
            a = U(tracks.ends[index, k + 1])
            node = tracks.node_of[a, now]
            for side in range(tracks.degree[node]):
                b = U(tracks.token_at[now, tracks.neighbours[node, side]])
                if _gap(tracks, index, now, a, b) < least:
                    gain = _gain(tracks, greedy, a, b, least + 3)
                    if gain > best_gain:
                        best_gain, first, second = gain, a, b
    return nearest, first, second


@kernel
def swap_greedily(tracks: Tracks, greedy: GreedyTermState, left: int) -> int:
    """Swap and run terms until none is left or the events are full; return the events."""
    now, layer, done = U(0), greedy.layer, 0
    while left and done < len(greedy.events):
        term, a, b = _best_swap(tracks, greedy)
        if a == b:  # It has met, or no one swap helps.
            greedy.events[done, 0], greedy.events[done, 1], tracks.gap[term] = -1, term, FAR
            left, latest = left - 1, 0
            for k in range(tracks.ends[term, 0]):
                latest = max(latest, layer[tracks.ends[term, k + 1]])
            for k in range(tracks.ends[term, 0]):
                layer[tracks.ends[term, k + 1]] = latest + tracks.ends[term, 0]
        else:
            greedy.events[done, 0] = tracks.node_of[a, now]
            greedy.events[done, 1] = tracks.node_of[b, now]
            layer[a] = layer[b] = max(layer[a], layer[b]) + 3
            exchange(tracks, a, b, 0, 1)
            for token in (a, b):
                if S(token) + 1 < tracks.first_link.size:
                    for link in range(tracks.first_link[token], tracks.first_link[token + U(1)]):
                        other = tracks.link_connection[link]
                        if tracks.gap[other] < FAR:
                            tracks.gap[other] = _gap(tracks, other, now, now, now)
        done += 1
    return done
