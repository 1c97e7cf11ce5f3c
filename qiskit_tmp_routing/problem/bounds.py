"""Counting bounds on swaps and steps. All of them hold for the whole hardware graph."""

from __future__ import annotations

from itertools import accumulate

from .graph import Graph
from .instance import Instance


def meetings_per_swap(hardware: Graph) -> int:
    """The most pairs that one swap makes adjacent: the paper's Δ'(H)."""
    around = [sum(1 << node for node in neighbours) for neighbours in hardware.neighbours]
    return max(((around[i] ^ around[j]).bit_count() - 2 for i, j in hardware.edges), default=0)


def meetings_per_step(hardware: Graph) -> int:
    """The most pairs that one step makes adjacent: the paper's D(H)."""
    totals = list(accumulate(sorted(hardware.degrees, reverse=True)))
    return max(
        (
            max(0, min(totals[2 * swaps - 1] - 2 * swaps, len(hardware.edges) - swaps))
            for swaps in range(1, hardware.size // 2 + 1)
        ),
        default=0,
    )


def swap_bound(instance: Instance) -> int:
    """A lower bound on the swaps of any routing."""
    missing, worst_token, widest_gap = _shortfalls(instance)
    # A swap shows a token at most Δ - 1 new neighbours, and brings a pair one hop closer.
    per_token = max(instance.hardware.degrees, default=0) - 1
    return max(
        missing and _rounds(missing, meetings_per_swap(instance.hardware)),
        _rounds(worst_token, per_token),
        widest_gap,
    )


def step_bound(instance: Instance) -> int:
    """A lower bound on the steps of any routing."""
    missing, worst_token, widest_gap = _shortfalls(instance)
    # In a step all of a token's neighbours may change, and both ends of a pair may move.
    return max(
        _rounds(missing, meetings_per_step(instance.hardware)),
        _rounds(worst_token, max(instance.hardware.degrees, default=0)),
        _rounds(widest_gap, 2),
    )


def _shortfalls(instance: Instance) -> tuple[int, int, int]:
    """What any start leaves to do: connections in all, on one token, and hops on one pair."""
    hardware, algorithm, start = instance.hardware, instance.algorithm, instance.start
    if start is None:
        # Pairing degrees in sorted order leaves the least unmet; this implies |C| - |E|.
        wanted, offered = (sorted(graph.degrees, reverse=True) for graph in (algorithm, hardware))
        unmet = [max(0, want - offer) for want, offer in zip(wanted, offered)]
        return _rounds(sum(unmet), 2), max(unmet, default=0), 0
    apart = Graph.of(
        algorithm.size,
        ((p, q) for p, q in algorithm.edges if not hardware.has_edge(start[p], start[q])),
    )
    gaps = (int(hardware.distances[start[p], start[q]]) - 1 for p, q in apart.edges)
    return len(apart.edges), max(apart.degrees, default=0), max(gaps, default=0)


def _rounds(work: int, per_round: int) -> int:
    # A rate of 0 means that all components are cliques, where no solvable case has work left.
    return -(-work // per_round) if per_round > 0 else 0
