"""The state and the moves that all annealing kernels share.

Every node holds a token (spare nodes hold dummies), and a token's *track* is its node at each time.
Every move exchanges the tracks of two tokens over a span of times ``[low, high)``. Where the span
begins or ends inside the routing, the swap between the two tokens is toggled.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...runtime.compilation import helper

U: Any = np.uint64  # Unsigned indices spare numba the test for negative ones.
S: Any = np.int64
FAR = 1 << 14
NO_SLOT = -1
SWAPS, UNMET, FUSED, BEST, SURCHARGE = range(5)


class Tracks(NamedTuple):
    """The two graphs, and the state of one run."""

    gap_between: np.ndarray  # [node, node] -> hops - 1
    neighbours: np.ndarray  # [node, k]
    degree: np.ndarray  # [node]
    first_link: np.ndarray  # [token] -> its first entry in the next two
    link_partner: np.ndarray
    link_connection: np.ndarray
    ends: np.ndarray  # [connection, 2]
    connected: np.ndarray  # [token, token] -> 0, or the fuse bonuses that their swap earns
    node_of: np.ndarray  # [token, time]
    token_at: np.ndarray  # [time, node]
    gap: np.ndarray  # [connection] -> 0 if met, else how far from it
    when: np.ndarray  # [connection] -> a time of closest approach, or its slot
    weight: np.ndarray  # [connection]
    unmet_count: np.ndarray  # [token] -> unmet connections
    busy: np.ndarray  # [token, step] -> the connection in that slot
    pending: np.ndarray  # [k] -> connection, gap, when
    best_node_of: np.ndarray
    best_when: np.ndarray
    tally: np.ndarray  # SWAPS, UNMET, FUSED, BEST, SURCHARGE (in millionths of a swap)
    edge_surcharge: np.ndarray  # [node, node] -> what a swap costs more than 1; empty if nothing
    node_surcharge: np.ndarray  # [start or end, node] -> what it costs to be there, in swaps
    token_weight: np.ndarray  # [token] -> its factor on that
    thresholds: np.ndarray  # 1024 quantiles of the exponential distribution
    random: np.ndarray


class AnnealSettings(NamedTuple):
    """The settings during one chunk of a run."""

    temperature: float
    base_weight: float  # Of one hop that a connection lacks, against 1 for a swap.
    pressure: float  # Added to the weight of an unmet connection each period.
    fuse_bonus: float
    jump_share: int  # Of 256 moves, those that exchange whole tracks.
    pinned: bool


@helper
def draw(tracks: Tracks) -> Any:
    """Return 64 random bits."""
    state = tracks.random[0]
    state ^= state << U(13)
    state ^= state >> U(7)
    state ^= state << U(17)
    tracks.random[0] = state
    return state * U(0x2545F4914F6CDD1D)


@helper
def below(bits: Any, offset: int, width: int, bound: Any) -> Any:
    """Scale a field of a random word to ``0 .. bound - 1``."""
    return ((bits >> U(offset) & U((1 << width) - 1)) * U(bound)) >> U(width)


@helper
def toggle_change(tracks: Tracks, a: Any, b: Any, step: Any) -> int:
    """The change in swaps from toggling the swap of two tokens in a step; 0 if impossible."""
    here, there = tracks.node_of[a, step], tracks.node_of[b, step]
    if tracks.node_of[a, step + U(1)] == there:
        return -1
    idle = tracks.node_of[a, step + U(1)] == here and tracks.node_of[b, step + U(1)] == there
    return 1 if idle and tracks.gap_between[here, there] == 0 else 0


@helper
def propose(tracks: Tracks, settings: AnnealSettings, bits: Any) -> tuple[Any, Any, int, int, int]:
    """Pick two tokens, a span and the change in swaps. The span is empty if the pick fails."""
    times = tracks.node_of.shape[1]
    a = below(bits, 0, 16, tracks.first_link.size - 1)
    step, kind = below(bits, 16, 12, times - 1), S(bits >> U(28) & U(255))
    if kind < settings.jump_share:
        first = tracks.first_link[a]
        link = first + below(bits, 44, 10, tracks.first_link[a + U(1)] - first)
        node = tracks.node_of[tracks.link_partner[link], step]
        beside = tracks.neighbours[node, below(bits, 36, 8, tracks.degree[node])]
        b = U(tracks.token_at[step, beside])
        return a, b, 0, (0 if a == b else times), 0
    node, beside = tracks.node_of[a, step], tracks.node_of[a, step + U(1)]
    change = -1
    if node == beside:
        beside, change = tracks.neighbours[node, below(bits, 36, 8, tracks.degree[node])], 1
    b = U(tracks.token_at[step, beside])
    if change == 1 and tracks.node_of[b, step + U(1)] != beside:
        return a, b, 0, 0, 0
    forwards = bits >> U(44) & U(1)
    cut, other_cut = S(step) + 1, (times if forwards else 0)
    if kind >= 110:
        passes, direction = bits >> U(45) & U(511), (1 if forwards else -1)
        other, second_change = S(step) + direction, 0
        while 0 <= other < times - 1:
            toggled = toggle_change(tracks, a, b, U(other))
            if toggled:
                other_cut, second_change = other + 1, toggled
                if toggled < 0 or passes & U(1):
                    break
                passes >>= U(1)
            other += direction
        change += second_change
    if settings.pinned and other_cut == 0:
        return a, b, 0, 0, 0
    return a, b, min(cut, other_cut), max(cut, other_cut), change


@helper
def draw_move(tracks: Tracks, settings: AnnealSettings) -> tuple[Any, Any, int, int, int, float]:
    """Propose a move, with the most that it may cost and still be accepted.

    That limit is drawn first, so that most moves are rejected after one broken meeting.
    """
    bits = draw(tracks)
    a, b, low, high, change = propose(tracks, settings, bits)
    return a, b, low, high, change, settings.temperature * tracks.thresholds[bits >> U(54)]


@helper
def surcharge(tracks: Tracks, a: Any, b: Any, low: int, high: int) -> float:
    """What an exchange adds to the price of noise, beyond 1 for each swap."""
    times, total = tracks.node_of.shape[1], 0.0
    for cut in (low, high):
        time = U(max(cut - 1, 0))
        here, there = tracks.node_of[a, time], tracks.node_of[b, time]
        if 0 < cut < times:
            extra = tracks.edge_surcharge[here, there]
            total += -extra if tracks.node_of[a, U(cut)] == there else extra
        else:
            side = U(cut != 0)
            extra = tracks.node_surcharge[side, there] - tracks.node_surcharge[side, here]
            total += extra * (tracks.token_weight[a] - tracks.token_weight[b])
    return total


@helper
def exchange(tracks: Tracks, a: Any, b: Any, low: int, high: int) -> None:
    """Let two tokens take each other's nodes over a span."""
    time = U(low)
    while time < U(high):
        here, there = tracks.node_of[a, time], tracks.node_of[b, time]
        tracks.node_of[a, time], tracks.node_of[b, time] = there, here
        tracks.token_at[time, there], tracks.token_at[time, here] = a, b
        time += U(1)


@helper
def reweigh_if_due(tracks: Tracks, settings: AnnealSettings, countdown: int) -> int:
    """Count down one move. At 0, raise the weights of what is unmet, and start a new period."""
    if countdown:
        return countdown - 1
    for connection in range(tracks.gap.size):
        excess = max(0.0, tracks.weight[connection] - settings.base_weight) * 0.98
        if tracks.gap[connection]:
            excess += settings.pressure
        tracks.weight[connection] = settings.base_weight + excess
    return 20 * (tracks.first_link.size - 1) - 1


@helper
def keep_if_best(tracks: Tracks, score: int) -> None:
    """Copy the current routing if its score is the lowest so far."""
    if score < tracks.tally[BEST]:
        tracks.tally[BEST] = score
        for token in range(tracks.node_of.shape[0]):
            for time in range(tracks.node_of.shape[1]):
                tracks.best_node_of[token, time] = tracks.node_of[token, time]
        for connection in range(tracks.when.size):
            tracks.best_when[connection] = tracks.when[connection]
