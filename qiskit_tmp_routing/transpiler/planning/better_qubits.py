"""Moving a routed circuit to qubits of the same shape on which it costs less."""

from __future__ import annotations

from qiskit.transpiler.passes import VF2PostLayout

from ..qiskit_stages import Routed, relabelled, run_pass
from .dead_parts import dead_parts_in
from .plan import Plan
from .task import Task


def on_better_qubits(task: Task, plan: Plan) -> Plan:
    """Take the place that Qiskit's ``VF2PostLayout`` finds, if our price agrees.

    It scores by mean error rates alone, and so may choose a dead part or qubits that decay fast.
    """
    device, limits, routed = task.device, task.options.relocation_limits, plan.routed
    if limits is None or not device.has_error_rates or not task.may_move:
        return plan
    search = VF2PostLayout(
        device.source, seed=-1, call_limit=limits[0], max_trials=limits[1], strict_direction=False
    )
    if (layout := run_pass(search, routed.dag)[1]["post_layout"]) is None:
        return plan
    nodes = [layout[qubit] for qubit in routed.dag.qubits]
    if dead_parts_in(routed.dag, device, nodes):
        return plan
    start, end = ([nodes[node] for node in places] for places in (routed.start, routed.end))
    moved = Routed(relabelled(routed.dag, routed.start, start), start, end, routed.swaps)
    if task.is_long:
        return plan._replace(routed=moved)
    is_cheaper = task.pricing.rank(task.price(moved)) < task.pricing.rank(task.price(routed))
    return plan._replace(routed=moved) if is_cheaper else plan
