"""Playing one block's schedule again: backwards, for fewer connections, or from elsewhere."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import rustworkx as rx

from ...problem.graph import Graph, Pair, ordered
from ...problem.routing import EMPTY, moved
from ...problem.schedule import Operation, Schedule


class Play(NamedTuple):
    """A schedule, and the node on which each token must be when it begins."""

    start: tuple[int, ...]
    schedule: Schedule

    @property
    def swaps(self) -> list[Pair]:
        """The swaps, in order."""
        return [operation.edge for operation in self.schedule if operation.swap]

    def backwards(self) -> Play:
        """The play in reverse, less the swaps that only undo its run-up."""
        return Play(moved(self.start, self.swaps), without_idle_tail(self.schedule[::-1]))

    def only(self, connections: Collection[Pair]) -> Play:
        """The play with only some of its gates, and the swaps that those need."""
        token_at = {node: token for token, node in enumerate(self.start)}
        kept = []
        for (i, j), gate, swap in self.schedule:
            p, q = token_at.get(i, EMPTY), token_at.get(j, EMPTY)
            kept.append(Operation((i, j), gate and ordered(p, q) in connections, swap))
            if swap:
                token_at[i], token_at[j] = q, p
        return Play(self.start, without_idle_tail(kept))


def without_idle_tail(schedule: Sequence[Operation]) -> Schedule:
    """Drop the swaps that no later gate depends on."""
    needed: set[int] = set()
    kept = []
    for edge, gate, swap in reversed(schedule):
        swap = swap and not needed.isdisjoint(edge)
        if gate or swap:
            needed.update(edge)
            kept.append(Operation(edge, gate, swap))
    return tuple(kept[::-1])


def bridge(hardware: Graph, moves: Mapping[int, int]) -> Schedule | None:
    """Return swaps that take the token on each key node to its value, or ``None`` if none do."""
    if all(source == target for source, target in moves.items()):
        return ()
    if any(hardware.component_of[i] != hardware.component_of[j] for i, j in moves.items()):
        return None
    swaps = rx.graph_token_swapper(
        hardware.to_rustworkx(), dict(moves), seed=0, parallel_threshold=hardware.size + 1
    )
    if moved(list(moves), swaps) != tuple(moves.values()):
        return None
    return tuple(Operation(ordered(i, j), False, True) for i, j in swaps)
