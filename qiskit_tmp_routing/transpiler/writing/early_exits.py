"""Routing control flow that holds a `break` or `continue`.

SABRE puts qubits back at the end of each body, which an early exit skips. Here they go back
before every exit and every nested body as well.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from qiskit.circuit import ControlFlowOp, QuantumCircuit, Qubit

from ...problem.graph import Graph, Pair
from ..reading.control_flow import EXITS, interacting_pairs, needs_no_coupler


def route_with_exits(
    operation: ControlFlowOp, nodes: Sequence[int], hardware: Graph
) -> tuple[ControlFlowOp, list[int], int]:
    """Return the routed operation, the nodes that it now spans, and the swaps added."""
    span = dict.fromkeys(nodes)
    for i, j in interacting_pairs(operation, nodes):
        span.update(dict.fromkeys(_path(hardware, i, j)))
    routed, swaps = _route(operation, list(range(len(span))), hardware.induced(list(span)))
    return routed, list(span), swaps


def _route(operation: ControlFlowOp, nodes: list[int], region: Graph) -> tuple[ControlFlowOp, int]:
    """Widen an operation to all ``nodes``, of which its own come first, and route its bodies."""
    routed = [_route_body(body, nodes, region) for body in operation.blocks]
    return operation.replace_blocks([body for body, _ in routed]), sum(n for _, n in routed)


def _route_body(
    body: QuantumCircuit, nodes: list[int], region: Graph
) -> tuple[QuantumCircuit, int]:
    routed = body.copy_empty_like()
    routed.add_bits([Qubit() for _ in nodes[body.num_qubits :]])
    wire_on, node_of = dict(zip(nodes, routed.qubits)), dict(zip(routed.qubits, nodes))
    to_undo: list[Pair] = []
    swaps = 0

    def swap(i: int, j: int) -> None:
        nonlocal swaps
        swaps += 1
        routed.swap(wire_on[i], wire_on[j])
        node_of.update({q: i + j - node for q, node in node_of.items() if node in (i, j)})

    def go_back() -> None:
        while to_undo:
            swap(*to_undo.pop())

    for inner in body.data:
        operation = inner.operation
        if isinstance(operation, (ControlFlowOp, *EXITS)):
            go_back()
            span = list(dict.fromkeys([*(node_of[qubit] for qubit in inner.qubits), *nodes]))
            if isinstance(operation, ControlFlowOp):
                operation, nested = _route(operation, span, region)
                swaps += nested
            else:
                operation = type(operation)(len(span), operation.num_clbits, operation.label)
        else:
            if len(inner.qubits) == 2 and not needs_no_coupler(operation):
                for hop in pairwise(_path(region, *(node_of[q] for q in inner.qubits))[:-1]):
                    swap(*hop)
                    to_undo.append(hop)
            span = [node_of[qubit] for qubit in inner.qubits]
        routed.append(operation, [wire_on[node] for node in span], inner.clbits, copy=False)
    go_back()
    return routed, swaps


def _path(hardware: Graph, source: int, target: int) -> list[int]:
    hops, path = hardware.spread([target]), [source]
    while path[-1] != target:
        path.append(min(hardware.neighbours[path[-1]], key=hops.__getitem__))
    return path
