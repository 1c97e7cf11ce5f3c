"""Assigning tokens to the components of a hardware graph."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from .graph import Graph
from .instance import Instance
from .routing import Routing

TokenGroup = tuple[list[int], list[int]]  # The nodes of a component, and the tokens on it.

MOST_PACKING_TRIES = 50_000


def assign_components(instance: Instance) -> list[TokenGroup]:
    """Return ``(nodes, tokens)`` for each hardware component in use.

    Raises:
        ValueError: if some connection can never meet.
    """
    hardware, algorithm, start = instance.hardware, instance.algorithm, instance.start
    if start is None:
        chosen = _pack(algorithm, hardware)
        component_of = [chosen[algorithm.component_of[token]] for token in range(algorithm.size)]
    else:
        component_of = [hardware.component_of[node] for node in start]
        if any(component_of[p] != component_of[q] for p, q in algorithm.edges):
            raise ValueError(
                "The pinned placement puts two qubits that share a gate on unconnected parts of "
                "the hardware graph, so they can never meet; pin them to the same part."
            )
    tokens_in: dict[int, list[int]] = {}
    for token, component in enumerate(component_of):
        tokens_in.setdefault(component, []).append(token)
    return [(hardware.components[component], tokens) for component, tokens in tokens_in.items()]


def merge(groups: Sequence[TokenGroup], routings: Sequence[Routing]) -> Routing:
    """Join the routings of the groups, each in its own numbering, into one."""
    lifted = [routing.on_nodes(nodes) for (nodes, _), routing in zip(groups, routings)]
    node_of = {
        token: node
        for (_, tokens), routing in zip(groups, lifted)
        for token, node in zip(tokens, routing.placement)
    }
    steps = zip_longest(*(routing.layers for routing in lifted), fillvalue=())
    return Routing(
        tuple(node_of[token] for token in range(len(node_of))),
        tuple(tuple(swap for layer in layers for swap in layer) for layers in steps),
    )


def _pack(algorithm: Graph, hardware: Graph) -> tuple[int, ...]:
    """Choose a hardware component for each algorithm component, by first fit with backtracking."""
    sizes = [len(part) for part in algorithm.components]
    room = tuple(len(part) for part in hardware.components if len(part) >= sizes[-1])
    stack: list[tuple[tuple[int, ...], tuple[int, ...]]] = [((), room)]
    seen: set[tuple[int, ...]] = set()
    while stack and len(seen) < MOST_PACKING_TRIES:
        chosen, room = stack.pop()
        if len(chosen) == len(sizes):
            return chosen
        if (key := tuple(sorted(room))) in seen:
            continue
        seen.add(key)
        size = sizes[len(chosen)]
        for free in sorted(set(room), key=room.index, reverse=True):
            if free >= size:
                component = room.index(free)
                stack.append(
                    ((*chosen, component), (*room[:component], free - size, *room[component + 1 :]))
                )
    raise ValueError(
        f"Some qubits can never meet: groups of {sizes[:8]} interacting qubits do not fit on "
        f"connected parts of {[len(part) for part in hardware.components[:8]]} nodes; "
        "use a device with a larger connected part."
    )
