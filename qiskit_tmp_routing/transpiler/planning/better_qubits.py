"""Moving a routed circuit to qubits of the same shape on which it costs less."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.transpiler.passes import VF2PostLayout

from ..qiskit_stages import Routed, relabelled, run_pass
from .dead_parts import dead_parts_in
from .plan import Plan
from .task import Task

MOST_CALLS, MOST_TRIALS = 50_000, 2_500  # For our own routings, which our search has placed.


def on_better_qubits(task: Task, plan: Plan, is_qiskits: bool = False) -> Plan:
    """Take Qiskit's move, if our price agrees. Qiskit may choose qubits that decay fast."""
    if (moved := moved_as_by_qiskit(task, plan.routed, is_qiskits)) is None:
        return plan
    prices, old = task.prices, plan.routed
    # Couplers may differ in their gates, and staying must not take more than Qiskit's result has.
    gains = prices.rank(moved) < prices.rank(old) or prices.promised(moved) < prices.promised(old)
    return plan._replace(routed=moved) if gains else plan


def moved_as_by_qiskit(task: Task, routed: Routed, is_qiskits: bool = True) -> Routed | None:
    """Return a circuit where ``VF2PostLayout`` would move it, unless that is on a dead part."""
    device, limits = task.device, task.options.relocation_limits
    if limits is None or not device.has_error_rates or not task.placements.may_move:
        return None
    if not is_qiskits:
        limits = min(limits[0], MOST_CALLS), min(limits[1], MOST_TRIALS)
    search = VF2PostLayout(
        device.source, seed=-1, call_limit=limits[0], max_trials=limits[1], strict_direction=False
    )
    if (layout := run_pass(search, routed.dag)[1]["post_layout"]) is None:
        return None
    nodes = [layout[qubit] for qubit in routed.dag.qubits]
    return None if dead_parts_in(routed.dag, device, nodes) else moved_to(routed, nodes)


def moved_to(routed: Routed, nodes: Sequence[int]) -> Routed:
    """Return a circuit with what was on each physical qubit ``k`` on ``nodes[k]``."""
    start, end = ([nodes[node] for node in places] for places in (routed.start, routed.end))
    return Routed(relabelled(routed.dag, routed.start, start), start, end, routed.swaps)
