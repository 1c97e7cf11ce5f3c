"""Instructions that hold the place of other gates until the routed circuit has been checked."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from qiskit.circuit import Instruction, QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

NAME = "tmp_stand_in"


class StandIn(Instruction):
    """Gates that the check cannot follow, together with plainer ones that mean the same.

    Attributes:
        definition: the gates that will be written.
        meaning: the operations that the check reads, each with its qubits among this one's.
    """

    def __init__(self, gates: QuantumCircuit, meaning: Sequence[tuple[Any, Sequence[int]]]) -> None:
        super().__init__(NAME, gates.num_qubits, 0, list(gates.parameters))
        self.definition, self.meaning = gates, meaning


def without_stand_ins(dag: DAGCircuit) -> DAGCircuit:
    """Replace the stand-ins of a circuit by their gates, in place."""
    if NAME not in dag.count_ops():
        return dag
    return replace_nodes(dag, lambda node: node.op.definition if _is_stand_in(node) else None)


def _is_stand_in(node: DAGOpNode) -> bool:
    return node.name == NAME and isinstance(node.op, StandIn)


def replace_nodes(
    dag: DAGCircuit, gates_for: Callable[[DAGOpNode], QuantumCircuit | None]
) -> DAGCircuit:
    """Replace each instruction that a function has gates for, in place and in control flow too."""
    for node in dag.op_nodes():
        if node.is_control_flow():
            bodies = (replace_nodes(circuit_to_dag(body), gates_for) for body in node.op.blocks)
            dag.substitute_node(node, node.op.replace_blocks(list(map(dag_to_circuit, bodies))))
        elif (gates := gates_for(node)) is not None:
            dag.substitute_node_with_dag(node, circuit_to_dag(gates))
    return dag
