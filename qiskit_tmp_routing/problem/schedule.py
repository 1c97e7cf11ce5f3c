"""A routing with its gates in order: the paper's full solution."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from .graph import Pair, ordered
from .instance import Instance
from .routing import Routing, occupants

GATE_COST, SWAP_COST = 2, 3  # In CZ; a gate fused with its own swap costs as much as the swap.


class Operation(NamedTuple):
    """On one edge: the gate of the two tokens there, their swap, or both in that order."""

    edge: Pair
    gate: bool
    swap: bool

    @property
    def cost(self) -> int:
        """Two-qubit gates, and so layers, that the operation takes."""
        return SWAP_COST if self.swap else GATE_COST


Schedule = tuple[Operation, ...]


def depth_of(schedule: Iterable[Operation]) -> int:
    """The two-qubit depth when every operation starts as early as its order allows."""
    free_at: dict[int, int] = defaultdict(int)
    for operation in schedule:
        i, j = operation.edge
        free_at[i] = free_at[j] = max(free_at[i], free_at[j]) + operation.cost
    return max(free_at.values(), default=0)


def verify_schedule(instance: Instance, routing: Routing, schedule: Schedule) -> None:
    """Check that a schedule makes a routing's swaps and runs each connection's gate once.

    Raises:
        ValueError: if it does not.
    """
    if not all(instance.hardware.has_edge(*op.edge) and (op.gate or op.swap) for op in {*schedule}):
        raise ValueError("the schedule has an operation that is off the hardware graph")
    token_at = occupants(routing.placement, instance.hardware.size)
    gates = []
    for (i, j), gate, swap in schedule:
        if gate:
            gates.append(ordered(token_at[i], token_at[j]))
        if swap:
            token_at[i], token_at[j] = token_at[j], token_at[i]
    if tuple(sorted(gates)) != instance.algorithm.edges:
        raise ValueError("the schedule does not run each connection's gate once")
    if _by_node(op.edge for op in schedule if op.swap) != _by_node(routing.swaps):
        raise ValueError("the schedule's swaps are not those of the swap layers")


def _by_node(swaps: Iterable[Pair]) -> dict[int, list[int]]:
    partners: dict[int, list[int]] = defaultdict(list)
    for i, j in swaps:
        partners[i].append(j)
        partners[j].append(i)
    return partners
