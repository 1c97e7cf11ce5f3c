"""A placement for the gates inside control flow, which ``SabreLayout`` does not look at."""

from __future__ import annotations

from dataclasses import replace

from qiskit.circuit.library import CZGate, XGate

from ..qiskit_stages import Routed
from ..reading.control_flow import interacting_pairs
from .sabre_baseline import route_from, sabre_baseline
from .task import Task


def routed_for_bodies(task: Task, quick: bool = False) -> Routed | None:
    """Route by SABRE from the layout that it would choose if all bodies were written out.

    Returns ``None`` if no body needs a coupler, or the placement is not the router's to choose.
    """
    nodes = task.circuit.dag.control_flow_op_nodes() if task.placements.may_move else []
    if not any(any(interacting_pairs(it.op, range(it.num_qubits))) for it in nodes):
        return None
    flat = sabre_baseline(_written_out(task), lays_out=True, quick=quick).routed
    # A body puts its qubits back, so the placement at the end may serve as well as the first.
    part = task.placements.usable.component_of
    routings = (
        route_from(task, start, quick)
        for start in dict.fromkeys([tuple(flat.start), tuple(flat.end)])
        if task.placements.suits(start)
        and all(part[start[p]] == part[start[q]] for p, q in task.placements.demands.links)
    )
    return min(routings, key=lambda it: it.swaps, default=None)


def _written_out(task: Task) -> Task:
    """The task for a circuit with the same qubits in use, and a CZ for each two-qubit gate."""
    source, dag = task.circuit.unmarked, task.circuit.unmarked.copy_empty_like()
    for token in task.placements.demands.used:
        dag.apply_operation_back(XGate(), [dag.qubits[task.circuit.start[token]]])
    for node in source.topological_op_nodes():
        for pair in interacting_pairs(node.op, range(node.num_qubits)):
            dag.apply_operation_back(CZGate(), [node.qargs[k] for k in pair])
    return replace(task, circuit=task.circuit.replaced(dag))
