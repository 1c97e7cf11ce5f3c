"""The choice between blocks and SABRE: :func:`route` is the whole decision."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import partial

from qiskit.transpiler import TranspilerError

from ...problem.graph import Graph
from ...problem.instance import Instance
from ...problem.packing import assign_components
from ...runtime.budget import Clock, without_collecting
from ...runtime.effort import SHARE_OF_CX_WINDOWS
from ..checking.check import WrongCircuit
from ..report import BlockReport
from .better_qubits import moved_as_by_qiskit, on_better_qubits
from .block_router import BlockRouter
from .body_layout import routed_for_bodies
from .circuit_router import CircuitRouter, main_block
from .comparison import improves_on, needs_no_comparison, why_sabre_wins
from .ladders import by_pauli_networks
from .lattices import is_best_as_written
from .plan import Plan
from .rewriting import is_better, polished, rewrites_loose_gates, rewritten, unless_rejected
from .sabre_baseline import sabre_baseline
from .saved_solution import from_given
from .task import LayoutOrigin, Task

LEAST_TIME_FOR_BLOCKS = 0.5


def route(task: Task) -> Plan:
    """Route a circuit by its blocks where it has some, and never worse than by SABRE."""
    try:
        with without_collecting(task.is_long):
            return _best_plan(task)
    except WrongCircuit as error:
        fault = f"qiskit-tmp-routing's check rejected its own routing: {error}"
        if task.has_exit:  # SABRE mishandles early exits.
            raise TranspilerError(f"{fault}; please report this circuit.") from error
        warnings.warn(f"{fault}; SABRE's is returned. Please report this circuit.", stacklevel=2)
        return _qiskits(task)._replace(notes=[f"SABRE routed the circuit: {fault}"])


def block_reports(task: Task, plan: Plan) -> tuple[BlockReport, ...]:
    """Return the reports on a plan's blocks, also on those that were left as written."""
    if plan.blocks or not plan.is_as_written:
        return tuple(plan.blocks)
    blocks = BlockRouter(task)
    blocks.leave_as_written(plan.routed.start)
    return tuple(blocks.reports.values())


def _best_plan(task: Task) -> Plan:
    options, clock = task.options, Clock(task.options.search.seconds)
    if options.given is not None:
        plan = from_given(task, options.given)
        is_plain = not plan.routed.swaps and not any(block.network for block in plan.blocks)
        if is_plain:
            return _unless_as_written(task, plan)._replace(blocks=plan.blocks)
        return on_better_qubits(task, plan)
    check_solvable(task)
    ladders, notes = unless_rejected(partial(by_pauli_networks, task, clock))
    if ladders and ladders.is_final:
        return ladders.plan
    plan = _by_blocks_or_sabre(task, clock, SHARE_OF_CX_WINDOWS if ladders else 1.0).noting(*notes)
    if ladders and is_better(task, ladders.plan, plan, plan):
        if plan.is_as_written and not improves_on(task, ladders.plan.routed, plan.routed):
            return plan
        return ladders.plan if ladders.is_finished else polished(task, ladders.plan, clock)
    has_more_to_gain = plan.rewriting or (ladders and plan.routed.swaps)
    return polished(task, plan, clock) if has_more_to_gain else plan


def _by_blocks_or_sabre(task: Task, clock: Clock, share: float) -> Plan:
    """``share`` is the part of the effort for rewriting the routed circuit."""
    options, finished = task.options, partial(_finished, task, clock, share)
    needs_no_swap = task.fits(task.usable) and task.suits(task.start)
    stays_at_level_0 = options.at_level_0 and not (options.ask_for_changes or task.has_layers)
    # A placement that needs no swap stays, unless nobody has priced it yet: Qiskit ignores T1, T2.
    is_unpriced = task.origin is LayoutOrigin.OPEN or options.prices_noise
    stays = needs_no_swap and not (is_unpriced and task.device.has_error_rates)
    if needs_no_swap and (
        stays_at_level_0 or (stays and is_best_as_written(task)) or not task.circuit.blocks
    ):
        return finished([_as_written(task, task.start)])
    if not task.circuit.blocks and not task.has_exit:
        note = "SABRE routed the circuit: it has no block of commuting gates"
        return finished([_by_sabre(task)._replace(notes=[note])])

    plan = _by_blocks(task, task.may_move and not stays, clock)
    if not (needs_no_swap or task.fits(task.usable, plan.routed.start)):
        return finished(_with_sabres(task, on_better_qubits(task, plan)))
    if options.synthesis == "parity":
        return finished([plan])
    return _unless_as_written(task, plan)


def _finished(task: Task, clock: Clock, share: float, plans: Sequence[Plan]) -> Plan:
    """Return the first routing, or a rewriting of one if it has gates that no block has solved."""
    first = plans[0]
    if first.only_blocks and first.routed.swaps == sum(block.swaps for block in first.blocks):
        return first
    if task.fits(task.usable, first.routed.start) and task.options.synthesis != "parity":
        return first  # It needs no swap, so its layers may be deliberate.
    return rewritten(task, plans, clock, share) if rewrites_loose_gates(task) else first


def _qiskits(task: Task) -> Plan:
    """Return Qiskit's routing on its final qubits, or on its first if those cost less."""
    plan = sabre_baseline(task)
    if task.is_long:  # Where Qiskit puts it, it is no worse than Qiskit's, and pricing is slow.
        return plan._replace(routed=moved_as_by_qiskit(task, plan.routed) or plan.routed)
    return on_better_qubits(task, plan)


def _by_sabre(task: Task) -> Plan:
    """Return Qiskit's routing, or SABRE's from a placement that serves control flow better."""
    plan, routed = _qiskits(task), routed_for_bodies(task)
    if routed is None or routed.swaps >= plan.routed.swaps:
        return plan
    placed = on_better_qubits(task, plan._replace(routed=routed, has_no_detour=False))
    return plan if why_sabre_wins(task, placed.routed, plan.routed) else placed


def _with_sabres(task: Task, plan: Plan) -> list[Plan]:
    """Return a routing by blocks, and SABRE's unless that is far behind; the better first."""
    if task.has_exit or needs_no_comparison(task, plan):
        return [plan]
    sabre = _by_sabre(task)
    plan = plan._replace(swaps_over_dead_parts=sabre.swaps_over_dead_parts)
    if (price := why_sabre_wins(task, plan.routed, sabre.routed)) is not None:
        note = f"SABRE routed the circuit: by its blocks it took {price}"
        return [sabre._replace(notes=[note])]
    return [plan, sabre._replace(notes=["SABRE routed the circuit: its routing rewrites better"])]


def _unless_as_written(task: Task, plan: Plan) -> Plan:
    """People order their gates for reasons that we cannot see, such as error mitigation."""
    places = (it for it in (plan.routed.start, task.start) if task.fits(task.usable, it))
    if (start := next(places, None)) is None:
        return plan
    written = _as_written(task, start)
    if task.options.prices_noise and (other := next(places, start)) != start:
        both = written, _as_written(task, other)
        written = min(both, key=lambda it: task.pricing.rank(task.price(it.routed)))
    return plan if improves_on(task, plan.routed, written.routed) else written


def _as_written(task: Task, start: Sequence[int]) -> Plan:
    return Plan(task.placed(start), is_as_written=True)


def _by_blocks(task: Task, may_move: bool, clock: Clock) -> Plan:
    # Of a time limit, the gates outside blocks get their part for rewriting.
    in_blocks = task.observable(task.start).share if rewrites_loose_gates(task) else 1.0
    left = round(clock.remaining / limit, 2) if (limit := task.options.search.seconds) else 1.0
    blocks = BlockRouter(task, time=left * max(LEAST_TIME_FOR_BLOCKS, in_blocks))
    if not may_move:
        return CircuitRouter(blocks).route(task.start)
    if task.circuit.blocks:
        block = main_block(task.circuit.blocks)
        candidate = blocks.place(block)
        if task.suits(start := task.filled(candidate.start)):
            return CircuitRouter(blocks, (block, candidate)).route(start)
    # The block's own placement would part tokens that meet elsewhere in the circuit.
    if (routed := routed_for_bodies(task)) is not None:
        return CircuitRouter(blocks).route(routed.start)
    if task.origin is not LayoutOrigin.OPEN and task.suits(task.start):
        return CircuitRouter(blocks).route(task.start)
    start = list(sabre_baseline(task, lays_out=True).routed.start)
    return CircuitRouter(blocks).route(start if task.suits(start) else task.room or start)


def check_solvable(task: Task) -> None:
    """Refuse a circuit whose qubits cannot meet on the device."""
    if (pair := task.apart(task.start)) is None:
        return
    if task.origin in (LayoutOrigin.PINNED, LayoutOrigin.KEPT):
        p, q = pair
        whose, way_out = "The pinned placement", "pin them to the same part"
        if task.origin is LayoutOrigin.KEPT:
            whose = "Qiskit's layout, which at optimization level 0 is the trivial one,"
            way_out = "use a higher level with the default layout method, or give initial_layout"
        raise TranspilerError(
            f"{whose} puts qubits {p} and {q}, which share a gate, on the physical qubits "
            f"{task.start[p]} and {task.start[q]}. Those are on unconnected parts of the device, "
            f"so they can never meet; {way_out}."
        )
    try:
        assign_components(Instance(task.device.graph, Graph.of(task.width, task.pairs)))
    except ValueError as error:
        raise TranspilerError(str(error)) from error
