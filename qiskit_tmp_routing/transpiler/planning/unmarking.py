"""The circuit that Qiskit would route if no layer were marked as free in its order."""

from __future__ import annotations

from copy import copy

from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, Layout

from ..qiskit_stages import QiskitStages, run_pass
from ..reading.control_flow import coupled_pairs
from ..reading.layers import is_marked
from ..stand_ins import replace_nodes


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


def unmarked(
    virtual: DAGCircuit, original: DAGCircuit | None, elided: Layout | None, stages: QiskitStages
) -> DAGCircuit:
    """Return a circuit on tokens as the init stage would have left it without the marks.

    Args:
        virtual: the marked circuit after that stage.
        original: the circuit before ``reorder_terms`` marked it, if it did.
        elided: the permutation of the swaps that the stage left out of ``virtual``.
    """
    if original is not None and original.num_qubits() == virtual.num_qubits():
        dag, permutation = stages.prepared(_inlined(original))
        # The layouts were chosen and recorded for the marked circuit, and must suit this one.
        if _moves(permutation) == _moves(elided) and coupled_pairs(dag) <= coupled_pairs(virtual):
            return run_pass(stages.guard, dag)[0] if "measure" in dag.count_ops() else dag
    return stages.changed(routing_method="none").prepared(_inlined(virtual))[0]


def _inlined(dag: DAGCircuit) -> DAGCircuit:
    return replace_nodes(copy(dag), lambda node: node.op.definition if is_marked(node) else None)


def _moves(permutation: Layout | None) -> object:
    return None if permutation is None else permutation.get_virtual_bits()
