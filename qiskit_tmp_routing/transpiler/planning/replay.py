"""Playing one block's solution again: backwards, for fewer connections, or from elsewhere."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence, Set
from typing import NamedTuple

import rustworkx as rx

from ...problem.graph import Graph, Pair, ordered
from ...problem.network import ParityNetwork
from ...problem.routing import EMPTY, moved
from ...problem.schedule import Operation, Schedule
from ...results.solved import Solved
from ..device import Device


class Play(NamedTuple):
    """A way through a block, and the node on which each token must be when it begins.

    Attributes:
        schedule: the block's gates and swaps; before a network, only the swaps of a run-up.
        fresh: the tokens that the network takes to be in |+⟩.
    """

    start: tuple[int, ...]
    schedule: Schedule
    network: ParityNetwork | None = None
    fresh: frozenset[int] = frozenset()

    @property
    def swaps(self) -> list[Pair]:
        """The swaps, in order."""
        return [operation.edge for operation in self.schedule if operation.swap]

    def backwards(self) -> Play:
        """The play in reverse, less the swaps that only undo its run-up."""
        return Play(moved(self.start, self.swaps), without_idle_tail(self.schedule[::-1]))

    def only(self, connections: Collection[Pair]) -> Play:
        """The play with only some of its gates, and the swaps that those need."""
        if self.network is not None:
            return self
        kept = [op._replace(gate=op.gate and pair in connections) for op, pair in self._meetings()]
        return Play(self.start, without_idle_tail(kept))

    def after(self, run_up: Schedule, start: Sequence[int]) -> Play:
        """The play after swaps that lead to its start from another."""
        schedule = run_up if self.network else without_idle_tail(run_up + self.schedule)
        return self._replace(start=tuple(start), schedule=schedule)

    def order(self) -> list[Pair]:
        """The connections, as their gates run."""
        return [pair for operation, pair in self._meetings() if operation.gate]

    def _meetings(self) -> Iterator[tuple[Operation, Pair]]:
        token_at = {node: token for token, node in enumerate(self.start)}
        for operation in self.schedule:
            i, j = operation.edge
            p, q = token_at.get(i, EMPTY), token_at.get(j, EMPTY)
            yield operation, ordered(p, q)
            if operation.swap:
                token_at[i], token_at[j] = q, p


def first_play(solved: Solved) -> Play:
    """Return the play of a block that was just solved."""
    if not solved.networks:
        return Play(solved.outcome.routing.placement, without_idle_tail(solved.outcome.schedule))
    instance, outcome = solved.networks[0]
    return Play(outcome.network.placement, (), outcome.network, instance.fresh)


def replays_of(solved: Solved) -> tuple[Play, ...]:
    """Return the plays for later blocks: backwards, and forwards."""
    if not solved.networks:
        back = first_play(solved).backwards()
        return back, Play(back.backwards().start, back.schedule[::-1])
    instance, outcome = solved.networks[-1]
    networks = () if instance.fresh else (outcome.network.reversed(), outcome.network)
    return tuple(Play(network.placement, (), network) for network in networks)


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


def way_back(device: Device, touched: Set[int], moves: Mapping[int, int]) -> Schedule:
    """Return swaps that undo the moves of some gates, among the nodes that those touched."""
    back = {moves.get(node, node): node for node in range(device.graph.size)}
    for hardware in device.live, device.graph:
        edges = tuple(edge for edge in hardware.edges if edge[0] in touched and edge[1] in touched)
        if (swaps := bridge(Graph(hardware.size, edges), back)) is not None:
            return swaps
    raise AssertionError("the tokens cannot go back the way they came")
