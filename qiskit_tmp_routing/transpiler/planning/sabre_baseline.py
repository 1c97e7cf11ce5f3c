"""The routing that Qiskit's default would give the user's circuit, kept off dead parts."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import VF2Layout

from ..device import coupling_map_of
from ..qiskit_stages import Routed, relabelled, run_pass
from ..writing.gate_list import append_all, instructions_of
from .dead_parts import dead_parts_in
from .plan import Plan
from .task import Task

EMBEDDING_CALLS = 1_000_000


def sabre_baseline(task: Task, lays_out: bool | None = None, quick: bool = False) -> Plan:
    """Route as Qiskit does; if that uses dead parts without need, route again without them.

    Args:
        lays_out: whether SABRE chooses the placement; by default, if it does for Qiskit.
        quick: whether one trial is enough.
    """
    dag, device = task.unmarked, task.device
    if task.fits(device.graph):
        routed = Routed(dag, task.start, task.start, 0)
    elif (task.sabre_lays_out if lays_out is None else lays_out) or task.apart(task.start):
        routed = task.qiskit.lay_out_and_route(task.virtual, device.source, quick)
    else:
        routed = task.qiskit.route(dag, device.source, task.start, quick)
    if task.room is None or not dead_parts_in(routed.dag, device):
        return Plan(routed)
    return Plan(_around_dead_parts(task, routed, quick), swaps_over_dead_parts=routed.swaps)


def _around_dead_parts(task: Task, blind: Routed, quick: bool) -> Routed:
    live, start = coupling_map_of(task.device.live), task.start
    if task.may_move:
        perfect = None if blind.swaps else _perfect_placement(task.unmarked, live, start)
        largest = task.device.live.components[0]
        if perfect is None and len(largest) >= max(task.width, 2):
            return _within(task, largest, quick)
        start = perfect or blind.start
        if not task.suits(start):
            start = task.demands.placement(start) or start
    return task.qiskit.route(relabelled(task.unmarked, task.start, start), live, start, quick)


def _perfect_placement(
    dag: DAGCircuit, live: CouplingMap, start: Sequence[int]
) -> list[int] | None:
    search = VF2Layout(live, seed=-1, call_limit=EMBEDDING_CALLS, max_trials=1)
    layout = run_pass(search, dag)[1]["layout"]
    return None if layout is None else [layout[dag.qubits[node]] for node in start]


def _within(task: Task, nodes: Sequence[int], quick: bool) -> Routed:
    """Lay out and route on one component; ``SabreLayout`` can crash on a map of several."""
    component = coupling_map_of(task.device.live.induced(nodes))
    small = task.qiskit.lay_out_and_route(task.virtual, component, quick)
    dag = task.unmarked.copy_empty_like()
    lifted = (it._replace(nodes=[nodes[k] for k in it.nodes]) for it in instructions_of(small.dag))
    append_all(dag, lifted)
    others = sorted(set(task.start) - set(nodes))
    start, end = ([*(nodes[k] for k in places), *others] for places in (small.start, small.end))
    return Routed(dag, start, end, small.swaps)
