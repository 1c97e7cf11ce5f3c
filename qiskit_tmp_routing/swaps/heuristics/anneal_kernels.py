"""Compiled annealing on the time-expanded graph.

Every node holds a token (spare nodes hold dummies), and every move exchanges the tracks of two
tokens over a span of placements ``[low, high)``. Where the span begins or ends inside the
routing, the swap between the two tokens is toggled.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...runtime.compilation import helper, kernel

U: Any = np.uint64  # Unsigned indices spare numba the test for negative ones.
S: Any = np.int64
FAR = 1 << 14
NO_SLOT = -1
SWAPS, UNMET, FUSED, BEST = range(4)


class Tracks(NamedTuple):
    """The two graphs, and the state of one run."""

    gap_between: np.ndarray  # [node, node] -> hops - 1
    neighbours: np.ndarray  # [node, k]
    degree: np.ndarray  # [node]
    first_link: np.ndarray  # [token] -> its first entry in the next two
    link_partner: np.ndarray
    link_connection: np.ndarray
    ends: np.ndarray  # [connection, 2]
    connected: np.ndarray  # [token, token] -> 0 or 1
    node_of: np.ndarray  # [token, time]
    token_at: np.ndarray  # [time, node]
    gap: np.ndarray  # [connection] -> 0 if met, else how far from it
    when: np.ndarray  # [connection] -> a time of closest approach, or its slot
    weight: np.ndarray  # [connection]
    debt: np.ndarray  # [token] -> unmet connections
    busy: np.ndarray  # [token, step] -> the connection in that slot
    pending: np.ndarray  # [k] -> connection, gap, when
    best_node_of: np.ndarray
    best_when: np.ndarray
    tally: np.ndarray  # SWAPS, UNMET, FUSED, BEST
    thresholds: np.ndarray  # 1024 quantiles of the exponential distribution
    random: np.ndarray


class Climate(NamedTuple):
    """The settings during one chunk of a run."""

    temperature: float
    base_weight: float  # Of one hop that a connection lacks, against 1 for a swap.
    pressure: float  # Added to the weight of an unmet connection each period.
    fuse_bonus: float
    jump_share: int  # Of 256 moves, those that exchange whole tracks.
    pinned: bool


@helper
def _draw(tracks: Tracks) -> Any:
    state = tracks.random[0]
    state ^= state << U(13)
    state ^= state >> U(7)
    state ^= state << U(17)
    tracks.random[0] = state
    return state * U(0x2545F4914F6CDD1D)


@helper
def _below(bits: Any, offset: int, width: int, bound: Any) -> Any:
    """Scale a field of a random word to ``0 .. bound - 1``."""
    return ((bits >> U(offset) & U((1 << width) - 1)) * U(bound)) >> U(width)


@helper
def _toggle(tracks: Tracks, a: Any, b: Any, step: Any) -> int:
    """The change in swaps from toggling the swap of two tokens in a step; 0 if impossible."""
    here, there = tracks.node_of[a, step], tracks.node_of[b, step]
    if tracks.node_of[a, step + U(1)] == there:
        return -1
    idle = tracks.node_of[a, step + U(1)] == here and tracks.node_of[b, step + U(1)] == there
    return 1 if idle and tracks.gap_between[here, there] == 0 else 0


@helper
def _propose(tracks: Tracks, climate: Climate, bits: Any) -> tuple[Any, Any, int, int, int]:
    """Pick two tokens, a span and the change in swaps. The span is empty if the pick fails."""
    times = tracks.node_of.shape[1]
    a = _below(bits, 0, 16, tracks.first_link.size - 1)
    step, kind = _below(bits, 16, 12, times - 1), S(bits >> U(28) & U(255))
    if kind < climate.jump_share:
        first = tracks.first_link[a]
        link = first + _below(bits, 44, 10, tracks.first_link[a + U(1)] - first)
        node = tracks.node_of[tracks.link_partner[link], step]
        beside = tracks.neighbours[node, _below(bits, 36, 8, tracks.degree[node])]
        b = U(tracks.token_at[step, beside])
        return a, b, 0, (0 if a == b else times), 0
    node, beside = tracks.node_of[a, step], tracks.node_of[a, step + U(1)]
    change = -1
    if node == beside:
        beside, change = tracks.neighbours[node, _below(bits, 36, 8, tracks.degree[node])], 1
    b = U(tracks.token_at[step, beside])
    if change == 1 and tracks.node_of[b, step + U(1)] != beside:
        return a, b, 0, 0, 0
    forwards = bits >> U(44) & U(1)
    cut, other_cut = S(step) + 1, (times if forwards else 0)
    if kind >= 110:
        passes, direction = bits >> U(45) & U(511), (1 if forwards else -1)
        other, second_change = S(step) + direction, 0
        while 0 <= other < times - 1:
            toggled = _toggle(tracks, a, b, U(other))
            if toggled:
                other_cut, second_change = other + 1, toggled
                if toggled < 0 or passes & U(1):
                    break
                passes >>= U(1)
            other += direction
        change += second_change
    if climate.pinned and other_cut == 0:
        return a, b, 0, 0, 0
    return a, b, min(cut, other_cut), max(cut, other_cut), change


@helper
def _exchange(tracks: Tracks, a: Any, b: Any, low: int, high: int) -> None:
    time = U(low)
    while time < U(high):
        here, there = tracks.node_of[a, time], tracks.node_of[b, time]
        tracks.node_of[a, time], tracks.node_of[b, time] = there, here
        tracks.token_at[time, there], tracks.token_at[time, here] = a, b
        time += U(1)


@helper
def _closest(tracks: Tracks, p: Any, q: Any, low: int, high: int, best: int) -> int:
    """Lower ``best``, a packed ``gap << 16 | time``, to the closest approach within a span."""
    time = U(low)
    while time < U(high) and best >> 16:
        gap = tracks.gap_between[tracks.node_of[p, time], tracks.node_of[q, time]]
        best = min(best, S(gap) << 16 | S(time))
        time += U(1)
    return best


@helper
def _fused_gain(tracks: Tracks, a: Any, b: Any, low: int, high: int) -> int:
    """How many more of the swaps inside a span are between partners after the exchange."""
    gain, step = 0, U(low)
    while step + U(1) < U(high):
        with_a = U(tracks.token_at[step, tracks.node_of[a, step + U(1)]])
        with_b = U(tracks.token_at[step, tracks.node_of[b, step + U(1)]])
        if with_a != a and with_a != b:
            gain += tracks.connected[b, with_a] - tracks.connected[a, with_a]
        if with_b != a and with_b != b:
            gain += tracks.connected[a, with_b] - tracks.connected[b, with_b]
        step += U(1)
    return gain


@helper
def _reweigh(tracks: Tracks, climate: Climate) -> None:
    for connection in range(tracks.gap.size):
        excess = max(0.0, tracks.weight[connection] - climate.base_weight) * 0.98
        if tracks.gap[connection]:
            excess += climate.pressure
        tracks.weight[connection] = climate.base_weight + excess


@helper
def _set_gap(tracks: Tracks, connection: int, gap: int) -> None:
    change = S(gap > 0) - S(tracks.gap[connection] > 0)
    tracks.tally[UNMET] += change
    tracks.debt[tracks.ends[connection, 0]] += change
    tracks.debt[tracks.ends[connection, 1]] += change
    tracks.gap[connection] = gap


@helper
def _keep_if_best(tracks: Tracks, score: int) -> None:
    if score < tracks.tally[BEST]:
        tracks.tally[BEST] = score
        for token in range(tracks.node_of.shape[0]):
            for time in range(tracks.node_of.shape[1]):
                tracks.best_node_of[token, time] = tracks.node_of[token, time]
        for connection in range(tracks.when.size):
            tracks.best_when[connection] = tracks.when[connection]


@kernel
def anneal_meetings(tracks: Tracks, climate: Climate, work: int) -> int:
    """Lower swaps + weighted gaps for some work, and return the work left (at most 0)."""
    times, tokens = tracks.node_of.shape[1], U(tracks.first_link.size - 1)
    # Fusing may pay for a move, so a large bonus loosens the early rejections.
    slack = climate.fuse_bonus if climate.fuse_bonus > 0.25 else 0.0
    until_reweighing = 0
    while work > 0:
        if until_reweighing == 0:
            _reweigh(tracks, climate)
            until_reweighing = 20 * S(tokens)
        until_reweighing -= 1
        work -= 24
        bits = _draw(tracks)
        a, b, low, high, change = _propose(tracks, climate, bits)
        if low == high:
            continue
        # The threshold is drawn first, so that most moves are rejected after one broken meeting.
        limit = climate.temperature * tracks.thresholds[bits >> U(54)]
        delta = change * (1.0 - climate.fuse_bonus * tracks.connected[a, b])
        count = 0
        # Unmet connections (turns 0 and 1) may gain; met ones (2 and 3) can only lose.
        for turn in range(0 if tracks.debt[a] + tracks.debt[b] else 2, 4):
            token, lender = (b, a) if turn & 1 else (a, b)
            if token >= tokens or (turn < 2 and tracks.debt[token] == 0):
                continue
            link, last = U(tracks.first_link[token]), U(tracks.first_link[token + U(1)])
            while link < last and (turn < 2 or delta <= limit + slack):
                connection, partner = tracks.link_connection[link], U(tracks.link_partner[link])
                link += U(1)
                work -= 3
                gap, when = S(tracks.gap[connection]), S(tracks.when[connection])
                if (gap > 0) != (turn < 2) or partner == lender:
                    continue
                best = gap << 16 | when
                if low <= when < high:
                    best = _closest(tracks, lender, partner, when, when + 1, FAR << 16)
                    best = _closest(tracks, token, partner, 0, low, best)
                    best = _closest(tracks, token, partner, high, times, best)
                    work -= 12 + (times - high + low) // 2
                elif gap == 0:
                    continue
                best = _closest(tracks, lender, partner, low, high, best)
                work -= (high - low) // 2
                delta += tracks.weight[connection] * ((best >> 16) - gap)
                tracks.pending[count, 0], tracks.pending[count, 1] = connection, best
                count += 1
        if delta > limit + slack:
            continue
        gain = _fused_gain(tracks, a, b, low, high)
        work -= 2 * (high - low)
        if delta - climate.fuse_bonus * gain > limit:
            continue
        _exchange(tracks, a, b, low, high)
        for entry in range(count):
            changed, best = tracks.pending[entry, 0], tracks.pending[entry, 1]
            _set_gap(tracks, changed, best >> 16)
            tracks.when[changed] = best & 0xFFFF
        tracks.tally[SWAPS] += change
        tracks.tally[FUSED] += gain + change * tracks.connected[a, b]
        if tracks.tally[UNMET] == 0:
            worth = climate.fuse_bonus if slack else 1e-3
            _keep_if_best(tracks, int(1e6 * (tracks.tally[SWAPS] - worth * tracks.tally[FUSED])))
    return work


@helper
def _can_run(tracks: Tracks, p: Any, q: Any, step: Any) -> bool:
    """Tell whether a gate fits a step, alone or fused with its own swap, if nothing else runs."""
    return _toggle(tracks, p, q, step) != 0


@helper
def _book(tracks: Tracks, connection: int, step: int, holder: int) -> None:
    if step != NO_SLOT:
        tracks.busy[tracks.ends[connection, 0], step] = holder
        tracks.busy[tracks.ends[connection, 1], step] = holder


@helper
def _release(tracks: Tracks, connection: int, count: int) -> int:
    _book(tracks, connection, tracks.when[connection], NO_SLOT)
    tracks.pending[count, 0] = connection
    return count + 1


@helper
def _find_slot(tracks: Tracks, connection: int, step: int) -> tuple[int, int]:
    """Return the gap and the first free slot from ``step`` on, going round."""
    p, q = U(tracks.ends[connection, 0]), U(tracks.ends[connection, 1])
    steps, least = tracks.busy.shape[1], FAR
    for _ in range(steps):
        gap = tracks.gap_between[tracks.node_of[p, U(step)], tracks.node_of[q, U(step)]]
        if gap == 0 and max(tracks.busy[p, step], tracks.busy[q, step]) == NO_SLOT:  # noqa: SIM102
            if _can_run(tracks, p, q, U(step)):
                return 0, step
        least = min(least, gap)
        step = step + 1 if step + 1 < steps else 0
    return least + 1, NO_SLOT


@kernel
def anneal_slots(tracks: Tracks, climate: Climate, work: int) -> int:
    """Like :func:`anneal_meetings`, but a token does one thing a step, which bounds the depth.

    A connection is met only when it holds a slot: a step in which its tokens are adjacent and
    idle, or swap with each other.
    """
    steps, tokens = tracks.busy.shape[1], U(tracks.first_link.size - 1)
    until_reweighing = 0
    while work > 0:
        if until_reweighing == 0:
            _reweigh(tracks, climate)
            until_reweighing = 20 * S(tokens)
        until_reweighing -= 1
        work -= 30
        bits, more_bits = _draw(tracks), _draw(tracks)
        limit = climate.temperature * tracks.thresholds[bits >> U(54)]
        first_try = S(_below(more_bits, 0, 16, steps))
        count = low = high = change = 0
        a = b = U(0)
        if more_bits >> U(62) == 0:  # Move a gate to another slot, evicting whatever is there.
            mover = S(_below(more_bits, 16, 32, tracks.gap.size))
            p, q = U(tracks.ends[mover, 0]), U(tracks.ends[mover, 1])
            if first_try == tracks.when[mover] or not _can_run(tracks, p, q, U(first_try)):
                continue
            count = _release(tracks, mover, count)
            for token in (p, q):
                if tracks.busy[token, first_try] != NO_SLOT:
                    count = _release(tracks, tracks.busy[token, first_try], count)
        else:
            a, b, low, high, change = _propose(tracks, climate, bits)
            if low == high:
                continue
            for token in (a, b):
                if token >= tokens:
                    continue
                for link in range(tracks.first_link[token], tracks.first_link[token + U(1)]):
                    connection = tracks.link_connection[link]
                    when = tracks.when[connection]
                    work -= 3
                    seen = token == b and U(tracks.link_partner[link]) == a
                    if not seen and (when == NO_SLOT or low - 1 <= when < high):
                        count = _release(tracks, S(connection), count)
            _exchange(tracks, a, b, low, high)
        delta = change * (1.0 - climate.fuse_bonus * tracks.connected[a, b])
        for entry in range(count):
            delta -= tracks.weight[tracks.pending[entry, 0]] * tracks.gap[tracks.pending[entry, 0]]
        placed = 0
        while placed < count and delta <= limit:
            changed = tracks.pending[placed, 0]
            gap, slot = _find_slot(tracks, changed, first_try)
            _book(tracks, changed, slot, changed)
            tracks.pending[placed, 1], tracks.pending[placed, 2] = gap, slot
            delta += tracks.weight[changed] * gap
            placed += 1
        work -= placed * (10 + steps) + 4 * count + 2 * (high - low)
        if delta > limit:
            for entry in range(placed):
                _book(tracks, tracks.pending[entry, 0], tracks.pending[entry, 2], NO_SLOT)
            for entry in range(count):
                changed = tracks.pending[entry, 0]
                _book(tracks, changed, tracks.when[changed], changed)
            _exchange(tracks, a, b, low, high)
            continue
        for entry in range(count):
            _set_gap(tracks, tracks.pending[entry, 0], tracks.pending[entry, 1])
            tracks.when[tracks.pending[entry, 0]] = tracks.pending[entry, 2]
        tracks.tally[SWAPS] += change
        if tracks.tally[UNMET] == 0:
            _keep_if_best(tracks, tracks.tally[SWAPS])
    return work
