"""Control flow around bodies that were routed on the whole device."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.circuit import Qubit
from qiskit.dagcircuit import DAGOpNode

from ...problem.graph import Graph
from ..reading.control_flow import has_exit
from .early_exits import route_with_exits
from .gate_list import GateList, Placed


def with_bodies(
    node: DAGOpNode, nodes: Sequence[int], bodies: Sequence[GateList], hardware: Graph
) -> Placed:
    """Return control flow on ``nodes`` with new bodies, widened to all nodes that they touch."""
    touched = sorted({node for body in bodies for node in body.nodes})
    span = list(dict.fromkeys([*nodes, *touched]))
    circuits = []
    for source, body in zip(node.op.blocks, bodies):
        circuit = source.copy_empty_like()
        circuit.add_bits([Qubit() for _ in span[len(nodes) :]])
        circuit.global_phase += body.phase
        wire_on = dict(zip(span, circuit.qubits))
        for operation, on, clbits in body.placed:
            circuit.append(operation, [wire_on[k] for k in on], clbits, copy=False)
        circuits.append(circuit)
    operation = node.op.replace_blocks(circuits)
    if has_exit(operation):  # No swap is left to add, but each exit must span its whole loop.
        operation, span, _ = route_with_exits(operation, span, hardware)
    return Placed(operation, span, node.cargs)
