"""A swap solution on integers, and the one verifier."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from .graph import Pair, ordered
from .instance import Instance

Layer = tuple[Pair, ...]

EMPTY = -1


@dataclass(frozen=True)
class Routing:
    """Where each token starts, and the matching of edges that is swapped in each step.

    An engine that planned when each gate runs says so in ``gate_steps``: the steps done before
    each connection's gate, or -1. It is advice for the scheduler, and never needed.
    """

    placement: tuple[int, ...]
    layers: tuple[Layer, ...] = ()
    gate_steps: tuple[int, ...] = field(default=(), compare=False)

    @property
    def num_swaps(self) -> int:
        """The number of swaps in all steps."""
        return sum(map(len, self.layers))

    @property
    def num_steps(self) -> int:
        """The number of swap layers."""
        return len(self.layers)

    @property
    def swaps(self) -> list[Pair]:
        """All swaps, step after step."""
        return [swap for layer in self.layers for swap in layer]

    @property
    def nodes(self) -> list[int]:
        """The nodes that hold a token at the start or take part in a swap."""
        return sorted({*self.placement, *(node for swap in self.swaps for node in swap)})

    def reversed(self) -> Routing:
        """Return the routing played backwards, which makes the same tokens meet."""
        return Routing(moved(self.placement, self.swaps), self.layers[::-1])

    def on_nodes(self, nodes: Sequence[int] | dict[int, int]) -> Routing:
        """Return the routing with node ``i`` renamed to ``nodes[i]``."""
        return Routing(
            tuple(nodes[node] for node in self.placement),
            tuple(tuple(ordered(nodes[i], nodes[j]) for i, j in layer) for layer in self.layers),
            self.gate_steps,
        )


def occupants(placement: Sequence[int], num_nodes: int) -> list[int]:
    """Return the token on each node, or ``EMPTY``."""
    token_at = [EMPTY] * num_nodes
    for token, node in enumerate(placement):
        token_at[node] = token
    return token_at


def moved(placement: Sequence[int], swaps: Iterable[Pair]) -> tuple[int, ...]:
    """Return the placement after some swaps."""
    token_at = {node: token for token, node in enumerate(placement)}
    for i, j in swaps:
        token_at[i], token_at[j] = token_at.get(j, EMPTY), token_at.get(i, EMPTY)
    node_of = {token: node for node, token in token_at.items()}
    return tuple(node_of[token] for token in range(len(placement)))


def meetings(instance: Instance, routing: Routing) -> Iterator[tuple[int, Pair, Pair]]:
    """Yield ``(steps done, connection, edge)`` whenever a connection arrives on an edge."""
    neighbours = instance.hardware.neighbours
    partners = [*map(set, instance.algorithm.neighbours), set()]  # The last serves ``EMPTY``.
    token_at = occupants(routing.placement, instance.hardware.size)
    changed = set(routing.placement)
    for step, layer in enumerate(((), *routing.layers)):
        for i, j in layer:
            token_at[i], token_at[j] = token_at[j], token_at[i]
            changed.add(i)
            changed.add(j)
        for i in sorted(changed):
            wanted = partners[token_at[i]]
            for j in neighbours[i]:
                if token_at[j] in wanted and (i < j or j not in changed):
                    yield step, ordered(token_at[i], token_at[j]), ordered(i, j)
        changed.clear()


def with_early_gates(instance: Instance, routing: Routing) -> Routing:
    """Return a routing with the advice to run each gate when its tokens first meet."""
    first: dict[Pair, int] = {}
    for step, connection, _ in meetings(instance, routing):
        first.setdefault(connection, step)
    return replace(routing, gate_steps=tuple(first[pair] for pair in instance.algorithm.edges))


def verify(instance: Instance, routing: Routing) -> None:
    """Check that a routing solves an instance.

    Raises:
        ValueError: naming the first thing that is wrong.
    """
    hardware, placement = instance.hardware, routing.placement
    if len(placement) != instance.algorithm.size:
        raise ValueError(f"{len(placement)} of {instance.algorithm.size} tokens are placed")
    if not all(0 <= node < hardware.size for node in placement):
        raise ValueError("a token is placed off the hardware graph")
    if len(set(placement)) != len(placement):
        raise ValueError("two tokens share a node")
    if instance.start is not None and placement != instance.start:
        raise ValueError("the pinned placement was not kept")
    if not all(hardware.has_edge(i, j) for i, j in set(routing.swaps)):
        raise ValueError("a swap is off the hardware graph")
    for step, layer in enumerate(routing.layers, 1):
        if len(layer) > 1 and len({node for swap in layer for node in swap}) != 2 * len(layer):
            raise ValueError(f"two swaps of step {step} share a node")
    unmet = instance.algorithm.edge_set - {pair for _, pair, _ in meetings(instance, routing)}
    if unmet:
        raise ValueError(f"{len(unmet)} of the connections never meet")
