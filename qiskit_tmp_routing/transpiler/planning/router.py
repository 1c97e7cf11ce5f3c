"""The choice between blocks and SABRE: :func:`route` is the whole decision."""

from __future__ import annotations

from dataclasses import replace

from qiskit.transpiler import TranspilerError

from ...problem.graph import Graph
from ...problem.instance import Instance
from ...problem.packing import share_out
from ...problem.schedule import GATE_COST, SWAP_COST
from ...results.solved import Solved
from ..sabre import Routed, Sabre
from .planner import Plan, Planner
from .saved_solution import anchor_for
from .task import Origin, Task

# Past this many gates SABRE's trials differ by a few per cent, so one of them tells enough.
LONG_CIRCUIT = 1000
SAFE_LEAD = 0.75


def route(task: Task) -> Plan:
    """Route a circuit by its blocks where it has some, and never worse than by SABRE."""
    device = task.device
    fits = task.fits(device.live if task.has_blocks else device.graph)
    if task.given is not None:
        return _from_given(task, task.given)
    if fits and not task.has_blocks:
        return Plan(Routed(task.dag, task.start, task.start, 0), [], [], True)
    if fits and (task.origin is not Origin.OPEN or device.noise is None):
        return Planner(task).route(task.start, None)  # Only the order can improve.
    _check_solvable(task)
    if not task.has_blocks and not task.has_exit:
        note = "SABRE routed the circuit: it has no block of commuting gates"
        return Plan(_by_sabre(task, task.default), [], [note], False)
    plan = _by_blocks(task)
    if task.has_exit or not _may_lose(task, plan):  # SABRE mishandles early exits.
        return plan
    rival = _by_sabre(task, task.default)
    # Among other gates the promise of no more swaps outranks keeping off dead parts.
    first = 0 if plan.only_blocks else 1
    if _figures(task, rival)[first:] < _figures(task, plan.routed)[first:]:
        note = f"SABRE routed the circuit: by its blocks it took {plan.routed.swaps} swaps"
        return Plan(rival, [], [note], False)
    return plan


def _by_blocks(task: Task) -> Plan:
    planner = Planner(task)
    if task.origin is Origin.PINNED:
        return planner.route(task.start, None)
    if task.has_blocks:
        anchor = planner.solve_anchor()
        if task.can_meet(start := task.filled(anchor.solved.outcome.routing.placement)):
            return planner.route(start, anchor)
    if task.origin is Origin.SUGGESTED and task.can_meet(task.start):
        return planner.route(task.start, None)
    return planner.route(_by_sabre(task, replace(task.default, lays_out=True)).start, None)


def _from_given(task: Task, given: Solved) -> Plan:
    anchor = anchor_for(given, task.segments, task.device, task.start[: task.width])
    outcome = anchor.solved.outcome
    if not task.can_meet(start := task.filled(outcome.routing.placement)):
        raise TranspilerError(
            "The solution leaves qubits that share a gate on unconnected parts of the device; "
            "solve again for this circuit."
        )
    plan = Planner(task).route(start, anchor)
    if task.origin is Origin.PINNED and list(plan.routed.start) != list(task.start):
        raise TranspilerError(
            "The solution starts from another placement than the pinned layout; leave "
            "the layout free, or solve again with that initial_placement."
        )
    if any(not task.device.live.has_edge(*op.edge) for op in outcome.schedule):
        plan.notes.append("the given solution uses a dead coupler or qubit; solve again")
    return plan


def _check_solvable(task: Task) -> None:
    if task.can_meet(task.start):
        return
    start = tuple(task.start[: task.width]) if task.origin is Origin.PINNED else None
    try:
        share_out(Instance(task.device.graph, Graph.of(task.width, task.pairs), start))
    except ValueError as error:
        raise TranspilerError(str(error)) from error


def _by_sabre(task: Task, sabre: Sabre) -> Routed:
    if sabre.lays_out:
        return sabre.lay_out_and_route(task.dag, task.device.source, task.start, task.width)
    return sabre.route(task.dag, task.device.source, task.start)


def _may_lose(task: Task, plan: Plan) -> bool:
    if plan.only_blocks and task.options.objective == "steps":
        return False  # SABRE has no steps to compare.
    if task.options.objective == "swaps":
        if not plan.routed.swaps:
            return False
        if plan.only_blocks and len(plan.blocks) == 1 and plan.blocks[0].optimal:
            return False
    if len(task.pairs) < LONG_CIRCUIT:
        return True
    sample = _by_sabre(task, replace(task.default, trials=1))
    return _figures(task, plan.routed)[1] > SAFE_LEAD * _figures(task, sample)[1]


def _figures(task: Task, routed: Routed) -> tuple[bool, int]:
    """Whether a routing touches dead parts, and what it costs by the objective."""
    objective, live = task.options.objective, task.device.live
    if objective in ("swaps", "steps") and live == task.device.graph:
        return False, routed.swaps
    index = {qubit: node for node, qubit in enumerate(routed.dag.qubits)}
    free_at, gates, dead = [0] * len(index), 0, False
    for node in routed.dag.topological_op_nodes():
        if node.num_qubits == 2 and not node.is_directive() and not node.is_control_flow():
            i, j = (index[qubit] for qubit in node.qargs)
            cost = {"cx": 1, "cz": 1, "swap": SWAP_COST}.get(node.name, GATE_COST)
            free_at[i] = free_at[j] = max(free_at[i], free_at[j]) + cost
            gates, dead = gates + cost, dead or not live.has_edge(i, j)
    return dead, {"gates": gates, "depth": max(free_at)}.get(objective, routed.swaps)
