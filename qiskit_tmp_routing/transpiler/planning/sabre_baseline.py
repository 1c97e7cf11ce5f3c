"""The routing that Qiskit's default would give the user's circuit, kept off dead parts."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.circuit import QuantumRegister
from qiskit.circuit.library import CZGate
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler.passes import VF2Layout

from ..device import coupling_map_of
from ..qiskit_stages import Routed, run_pass
from ..reading.control_flow import coupled_pairs
from ..writing.gate_list import append_all, placed_instructions
from .better_qubits import moved_as_by_qiskit, moved_to
from .dead_parts import dead_parts_in
from .plan import Plan
from .task import Task

EMBEDDING_CALLS = 1_000_000


def sabre_baseline(task: Task, lays_out: bool | None = None, quick: bool = False) -> Plan:
    """Route as Qiskit does; if even its final move leaves that on dead parts, keep off them.

    Args:
        lays_out: whether SABRE chooses the placement; by default, if it does for Qiskit.
        quick: whether one trial is enough.
    """
    dag, device = task.circuit.unmarked, task.device
    if task.placements.fits(device.graph):
        routed = Routed(dag, task.circuit.start, task.circuit.start, 0)
    elif (task.sabre_lays_out if lays_out is None else lays_out) or task.placements.apart(
        task.circuit.start
    ):
        routed = task.qiskit.lay_out_and_route(task.circuit.virtual, device.source, quick)
    else:
        routed = task.qiskit.route(dag, device.source, task.circuit.start, quick)
    if task.placements.workable is None or not dead_parts_in(routed.dag, device):
        return Plan(routed, has_no_detour=True)
    if (moved := moved_as_by_qiskit(task, routed)) is not None:
        return Plan(moved, has_no_detour=True)
    around = _around_dead_parts(task, routed, quick)
    if around.swaps > routed.swaps and task.placements.may_move:
        around = _on_live_parts(task, routed) or around
    return Plan(around, swaps_over_dead_parts=routed.swaps)


def route_from(task: Task, start: Sequence[int], quick: bool = False) -> Routed:
    """Route by SABRE from a placement, on the usable couplers."""
    return task.qiskit.route(
        task.circuit.placed(start).dag, coupling_map_of(task.placements.usable), start, quick
    )


def _around_dead_parts(task: Task, blind: Routed, quick: bool) -> Routed:
    start = task.circuit.start
    if task.placements.may_move:
        largest = task.device.live.components[0]
        if len(largest) >= max(task.circuit.width, 2):
            return _within(task, largest, quick)
        start = blind.start
        if not task.placements.suits(start):
            start = task.placements.demands.placement(start) or start
    return route_from(task, start, quick)


def _on_live_parts(task: Task, routed: Routed) -> Routed | None:
    """Move a routing as it is. Qiskit's own search is shorter, but at level 3 it has a second."""
    device, qubits = task.device, routed.dag.qubits
    idle = set(routed.dag.idle_wires(["barrier"]))
    used = [node for node, qubit in enumerate(qubits) if qubit not in idle]
    alive = [node for node in range(len(qubits)) if node not in device.dead_nodes]
    if len(used) > len(alive):
        return None
    shape = DAGCircuit()
    shape.add_qreg(QuantumRegister(len(used)))
    wire = dict(zip(used, shape.qubits))
    for i, j in sorted(coupled_pairs(routed.dag)):
        shape.apply_operation_back(CZGate(), (wire[i], wire[j]))
    live = coupling_map_of(device.live.induced(alive))
    search = VF2Layout(live, seed=-1, call_limit=EMBEDDING_CALLS, max_trials=1)
    if (layout := run_pass(search, shape)[1]["layout"]) is None:
        return None
    node_of = {node: alive[layout[wire[node]]] for node in used}
    free = iter(sorted(set(range(len(qubits))) - set(node_of.values())))
    return moved_to(
        routed, [node_of[k] if k in node_of else next(free) for k in range(len(qubits))]
    )


def _within(task: Task, nodes: Sequence[int], quick: bool) -> Routed:
    """Lay out and route on one component; ``SabreLayout`` can crash on a map of several."""
    component = coupling_map_of(task.device.live.induced(nodes))
    small = task.qiskit.lay_out_and_route(task.circuit.virtual, component, quick)
    dag = task.circuit.unmarked.copy_empty_like()
    lifted = (
        it._replace(nodes=[nodes[k] for k in it.nodes]) for it in placed_instructions(small.dag)
    )
    append_all(dag, lifted)
    others = sorted(set(task.circuit.start) - set(nodes))
    start, end = ([*(nodes[k] for k in places), *others] for places in (small.start, small.end))
    return Routed(dag, start, end, small.swaps)
