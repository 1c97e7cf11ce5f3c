"""When and where the gates of a routing can run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ...problem.graph import Pair, ordered
from ...problem.instance import Instance
from ...problem.routing import Routing, meetings, occupants
from ...problem.schedule import GATE_COST, SWAP_COST, Operation, Schedule, depth_of


class MeetingSpan(NamedTuple):
    """The placements ``first .. last`` during which a connection rests on one edge."""

    edge: Pair
    first: int
    last: int


def depth_bound(swaps: list[list[Operation]], spans: dict[Pair, list[MeetingSpan]]) -> int:
    """A depth that no schedule of a routing beats: its busiest node's unavoidable load."""
    load: dict[int, int] = defaultdict(int)
    for operation in (swap for layer in swaps for swap in layer):
        for node in operation.edge:
            load[node] += SWAP_COST
    for choices in spans.values():
        for node in set.intersection(*(set(span.edge) for span in choices)):
            load[node] += GATE_COST
    return max([*load.values(), depth_of(swap for layer in swaps for swap in layer)])


def fuse(instance: Instance, routing: Routing) -> tuple[list[list[Operation]], set[Pair]]:
    """Return each step's swaps, and the connections whose gate is fused with one of them."""
    token_at = occupants(routing.placement, instance.hardware.size)
    fused: set[Pair] = set()
    swaps: list[list[Operation]] = []
    for layer in routing.layers:
        swaps.append([])
        for i, j in layer:
            pair = ordered(token_at[i], token_at[j])
            fuses = pair in instance.algorithm.edge_set and pair not in fused
            if fuses:
                fused.add(pair)
            swaps[-1].append(Operation((i, j), fuses, True))
            token_at[i], token_at[j] = token_at[j], token_at[i]
    return swaps, fused


def meeting_spans(
    instance: Instance, routing: Routing, fused: set[Pair]
) -> dict[Pair, list[MeetingSpan]]:
    """Return when and where each connection that is not fused can run its gate."""
    arrivals: dict[int, list[tuple[Pair, Pair]]] = defaultdict(list)
    spans: dict[Pair, list[MeetingSpan]] = {}
    for step, connection, edge in meetings(instance, routing):
        if connection not in fused:
            arrivals[step].append((connection, edge))
            spans[connection] = []
    next_swap: dict[int, int] = defaultdict(lambda: routing.num_steps)
    for step in reversed(range(routing.num_steps + 1)):
        for connection, (i, j) in arrivals[step]:
            spans[connection].insert(0, MeetingSpan((i, j), step, min(next_swap[i], next_swap[j])))
        for i, j in routing.layers[step - 1] if step else ():
            next_swap[i] = next_swap[j] = step - 1
    return spans


def in_steps(swaps: list[list[Operation]], gates: Iterable[tuple[int, Pair]]) -> Schedule:
    """Order swaps step by step, with each ``(step, edge)`` gate just before that step's swaps."""
    before: list[list[Operation]] = [[] for _ in range(len(swaps) + 1)]
    for step, edge in gates:
        before[step].append(Operation(edge, True, False))
    return tuple(op for early, layer in zip(before, [*swaps, []]) for op in (*early, *layer))


def plain_schedule(instance: Instance, routing: Routing) -> Schedule:
    """Run every gate as soon as its tokens meet."""
    swaps, fused = fuse(instance, routing)
    earliest = (choices[0] for choices in meeting_spans(instance, routing, fused).values())
    return in_steps(swaps, ((span.first, span.edge) for span in earliest))
