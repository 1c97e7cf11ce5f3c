"""Compiled annealing of a swap routing, so that every connection meets."""

from __future__ import annotations

from typing import Any

from ...runtime.compilation import helper, kernel
from .anneal_moves import (
    FAR,
    FUSED,
    NO_SLOT,
    SURCHARGE,
    SWAPS,
    UNMET,
    AnnealSettings,
    S,
    Tracks,
    U,
    below,
    draw,
    draw_move,
    exchange,
    keep_if_best,
    propose,
    reweigh_if_due,
    surcharge,
    toggle_change,
)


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
def _set_gap(tracks: Tracks, connection: int, gap: int) -> None:
    change = S(gap > 0) - S(tracks.gap[connection] > 0)
    tracks.tally[UNMET] += change
    tracks.unmet_count[tracks.ends[connection, 0]] += change
    tracks.unmet_count[tracks.ends[connection, 1]] += change
    tracks.gap[connection] = gap


@kernel
def anneal_meetings(tracks: Tracks, settings: AnnealSettings, work: int) -> int:
    """Lower swaps + weighted gaps for some work, and return the work left (at most 0)."""
    times, tokens = tracks.node_of.shape[1], U(tracks.first_link.size - 1)
    # Fusing may pay for a move, so a large bonus loosens the early rejections.
    slack = settings.fuse_bonus if settings.fuse_bonus > 0.25 else 0.0
    countdown = 0
    while work > 0:
        countdown = reweigh_if_due(tracks, settings, countdown)
        work -= 24
        a, b, low, high, change, limit = draw_move(tracks, settings)
        if low == high:
            continue
        extra = surcharge(tracks, a, b, low, high) if tracks.edge_surcharge.size else 0.0
        delta = extra + change * (1.0 - settings.fuse_bonus * tracks.connected[a, b])
        count = 0
        # Unmet connections (turns 0 and 1) may gain; met ones (2 and 3) can only lose.
        for turn in range(0 if tracks.unmet_count[a] + tracks.unmet_count[b] else 2, 4):
            token, other = (b, a) if turn & 1 else (a, b)
            if token >= tokens or (turn < 2 and tracks.unmet_count[token] == 0):
                continue
            link, last = U(tracks.first_link[token]), U(tracks.first_link[token + U(1)])
            while link < last and (turn < 2 or delta <= limit + slack):
                connection, partner = tracks.link_connection[link], U(tracks.link_partner[link])
                link += U(1)
                work -= 3
                gap, when = S(tracks.gap[connection]), S(tracks.when[connection])
                if (gap > 0) != (turn < 2) or partner == other:
                    continue
                best = gap << 16 | when
                if low <= when < high:
                    best = _closest(tracks, other, partner, when, when + 1, FAR << 16)
                    best = _closest(tracks, token, partner, 0, low, best)
                    best = _closest(tracks, token, partner, high, times, best)
                    work -= 12 + (times - high + low) // 2
                elif gap == 0:
                    continue
                best = _closest(tracks, other, partner, low, high, best)
                work -= (high - low) // 2
                delta += tracks.weight[connection] * ((best >> 16) - gap)
                tracks.pending[count, 0], tracks.pending[count, 1] = connection, best
                count += 1
        if delta > limit + slack:
            continue
        gain = _fused_gain(tracks, a, b, low, high)
        work -= 2 * (high - low)
        if delta - settings.fuse_bonus * gain > limit:
            continue
        exchange(tracks, a, b, low, high)
        for entry in range(count):
            changed, best = tracks.pending[entry, 0], tracks.pending[entry, 1]
            _set_gap(tracks, changed, best >> 16)
            tracks.when[changed] = best & 0xFFFF
        tracks.tally[SWAPS] += change
        tracks.tally[FUSED] += gain + change * tracks.connected[a, b]
        tracks.tally[SURCHARGE] += int(1e6 * extra)
        if tracks.tally[UNMET] == 0:
            worth = settings.fuse_bonus if slack else 1e-3
            swaps = tracks.tally[SWAPS] - worth * tracks.tally[FUSED]
            keep_if_best(tracks, int(1e6 * swaps) + tracks.tally[SURCHARGE])
    return work


@helper
def _can_run(tracks: Tracks, p: Any, q: Any, step: Any) -> bool:
    """Tell whether a gate fits a step, alone or fused with its own swap, if nothing else runs."""
    return toggle_change(tracks, p, q, step) != 0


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
def anneal_slots(tracks: Tracks, settings: AnnealSettings, work: int) -> int:
    """Like :func:`anneal_meetings`, but a token does one thing a step, which bounds the depth.

    A connection is met only when it holds a slot: a step in which its tokens are adjacent and
    idle, or swap with each other.
    """
    steps, tokens = tracks.busy.shape[1], U(tracks.first_link.size - 1)
    countdown = 0
    while work > 0:
        countdown = reweigh_if_due(tracks, settings, countdown)
        work -= 30
        bits, more_bits = draw(tracks), draw(tracks)
        limit = settings.temperature * tracks.thresholds[bits >> U(54)]
        first_try = S(below(more_bits, 0, 16, steps))
        count = low = high = change = 0
        a = b = U(0)
        if more_bits >> U(62) == 0:  # Move a gate to another slot, evicting whatever is there.
            mover = S(below(more_bits, 16, 32, tracks.gap.size))
            p, q = U(tracks.ends[mover, 0]), U(tracks.ends[mover, 1])
            if first_try == tracks.when[mover] or not _can_run(tracks, p, q, U(first_try)):
                continue
            count = _release(tracks, mover, count)
            for token in (p, q):
                if tracks.busy[token, first_try] != NO_SLOT:
                    count = _release(tracks, tracks.busy[token, first_try], count)
        else:
            a, b, low, high, change = propose(tracks, settings, bits)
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
            exchange(tracks, a, b, low, high)
        delta = change * (1.0 - settings.fuse_bonus * tracks.connected[a, b])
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
            exchange(tracks, a, b, low, high)
            continue
        for entry in range(count):
            _set_gap(tracks, tracks.pending[entry, 0], tracks.pending[entry, 1])
            tracks.when[tracks.pending[entry, 0]] = tracks.pending[entry, 2]
        tracks.tally[SWAPS] += change
        if tracks.tally[UNMET] == 0:
            keep_if_best(tracks, tracks.tally[SWAPS])
    return work
