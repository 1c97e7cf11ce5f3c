"""The circuit that Qiskit would route if no layer were marked as free in its order."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit, Qubit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import AnalysisPass, Layout, PropertySet
from qiskit.transpiler.passes import ApplyLayout

from ..qiskit_stages import QiskitStages, run_pass, with_guard
from ..reading.control_flow import coupled_pairs
from ..reading.layers import Mark, is_marked, mark_of
from ..stand_ins import replace_nodes
from .cliffords import hide_cliffords


class KeepOriginal(AnalysisPass):
    """Leave a copy of the circuit in ``property_set["tmp_original"]``."""

    def run(self, dag: DAGCircuit) -> None:
        """Copy."""
        self.property_set["tmp_original"] = copy(dag)


def has_marks(dag: DAGCircuit) -> bool:
    """Tell whether a circuit has a marked gate."""
    if not any(name.startswith("any_order_") for name in dag.count_ops()):
        return False
    bodies = (body for node in dag.control_flow_op_nodes() for body in node.op.blocks)
    return any(map(is_marked, dag.op_nodes())) or any(map(has_marks, map(circuit_to_dag, bodies)))


def marks_of_terms(dag: DAGCircuit) -> list[Mark]:
    """Return the marks, going by their names, that are not those of a pair's gates."""
    return [mark for name in dag.count_ops() if (mark := Mark.named(name)) and not mark.is_pair]


class Unmarker(NamedTuple):
    """What is needed to undo the marks of a circuit that has been through Qiskit's init stage.

    Attributes:
        native: the names of the target's instructions, if Clifford gates are to be hidden.
        original: the circuit before ``reorder_terms`` marked it, if it did.
        elided: the permutation of the swaps that the stage left out.
    """

    stages: QiskitStages
    native: frozenset[str] | None
    original: DAGCircuit | None = None
    elided: Layout | None = None

    def unmarked(self, virtual: DAGCircuit) -> DAGCircuit:
        """Return a circuit on tokens as that stage would have left it without the marks."""
        dag = self._as_listed(virtual)
        return dag if self.native is None else hide_cliffords(dag, self.native, False).dag

    def _as_listed(self, virtual: DAGCircuit) -> DAGCircuit:
        stages, _, original, elided = self
        if original is not None and original.num_qubits() <= virtual.num_qubits():
            dag, permutation = stages.prepared(inlined(original))
            # After a layout, the barrier before final measurements takes in the ancillas.
            dag.add_qubits([Qubit() for _ in virtual.qubits[dag.num_qubits() :]])
            # The layouts were chosen and recorded for the marked circuit, and must suit this one.
            has_no_new_pair = coupled_pairs(dag) <= coupled_pairs(virtual)
            if has_no_new_pair and _moves(permutation) == _moves(elided):
                return with_guard(dag)
        return stages.changed(routing_method="none").prepared(inlined(virtual))[0]


def inlined(dag: DAGCircuit, keeps_pairs: bool = False) -> DAGCircuit:
    """Return a circuit with the gates of its marks in their place; perhaps not those of pairs."""

    def gates_for(node: DAGOpNode) -> QuantumCircuit | None:
        mark = mark_of(node)
        return node.op.definition if mark and not (keeps_pairs and mark.is_pair) else None

    return replace_nodes(copy(dag), gates_for)


def on_nodes(virtual: DAGCircuit, start: Sequence[int]) -> DAGCircuit:
    """Lay a circuit on tokens out as Qiskit does, since SABRE breaks ties by the DAG's order."""
    dag = copy(virtual)
    dag.add_qubits([Qubit() for _ in start[dag.num_qubits() :]])
    indices = {qubit: token for token, qubit in enumerate(dag.qubits)}
    layout = Layout(dict(zip(dag.qubits, start)))
    properties = PropertySet(layout=layout, original_qubit_indices=indices)
    return run_pass(ApplyLayout(), dag, properties)[0]


def _moves(permutation: Layout | None) -> object:
    return None if permutation is None else permutation.get_virtual_bits()
