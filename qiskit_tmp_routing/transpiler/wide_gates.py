"""Gates on three or more qubits. No router joins their qubits, so the target must run them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TranspilerError

from .device import Device
from .reading.control_flow import EXITS


def check_wide_gates(dag: DAGCircuit, device: Device) -> None:
    """Refuse a wide gate that the target does not have."""
    for name, nodes in _wide_gates(dag, range(dag.num_qubits())):
        if name not in device.gates.names:
            raise TranspilerError(
                f"'{name}' acts on {len(nodes)} qubits, and only gates on one or two "
                "can be routed; decompose it first, for example with Unroll3qOrMore."
            )


def wide_gates_are_native(dag: DAGCircuit, device: Device) -> bool:
    """Tell whether each wide gate of a routed circuit is on qubits where the target runs it."""
    gates = _wide_gates(dag, range(dag.num_qubits()))
    return all(device.runs(name, nodes) for name, nodes in gates)


def _wide_gates(dag: DAGCircuit, nodes: Sequence[int]) -> Iterator[tuple[str, tuple[int, ...]]]:
    for node in dag.multi_qubit_ops():
        on = tuple(nodes[dag.find_bit(qubit).index] for qubit in node.qargs)
        if node.is_control_flow():
            for body in node.op.blocks:
                yield from _wide_gates(circuit_to_dag(body, copy_operations=False), on)
        elif not isinstance(node.op, EXITS):
            yield node.name, on
