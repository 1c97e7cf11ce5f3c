"""The choice of a routing: the first of :data:`RULES` that applies to a circuit decides."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from functools import cached_property, partial

from qiskit.transpiler import TranspilerError

from ...runtime.budget import Clock, without_collecting
from ...runtime.effort import SHARE_OF_CX_WINDOWS
from ..checking.check import WrongCircuit
from .as_written import (
    as_written,
    cannot_gain,
    improves_on,
    placement_is_settled,
    unless_as_written,
)
from .better_qubits import on_better_qubits
from .circuit_router import by_blocks
from .comparison import by_sabre, qiskits_routing, with_sabres
from .ladders import LadderPlan, by_pauli_networks
from .plan import Plan
from .rewriting import polished, rewrites_loose_gates, rewritten, unless_rejected
from .saved_solution import from_given
from .task import Task


class Routings:
    """The routings of one circuit that several rules ask for. Each is made once, when needed."""

    def __init__(self, task: Task) -> None:
        self.task, self.clock = task, Clock(task.options.search.seconds)
        self.notes: list[str] = []

    @cached_property
    def by_pauli_networks(self) -> LadderPlan | None:
        """If the circuit has ladders."""
        found, self.notes = unless_rejected(partial(by_pauli_networks, self.task, self.clock))
        return found

    @cached_property
    def by_blocks(self) -> Plan:
        """With SABRE for the gates between them."""
        may_move = self.task.placements.may_move and not placement_is_settled(self.task)
        return by_blocks(self.task, may_move, self.clock)


def given_solution(routings: Routings) -> Plan | None:
    """If you give a `solution`, the circuit is written from it, with no search."""
    task = routings.task
    if task.options.given is None:
        return None
    plan = from_given(task, task.options.given)
    if plan.routed.swaps or any(block.network for block in plan.blocks):
        return on_better_qubits(task, plan)
    return unless_as_written(task, plan)._replace(blocks=plan.blocks)


def pauli_network_far_ahead(routings: Routings) -> Plan | None:
    """If its ladders make a Pauli network with at most 35% of SABRE's gates, that is taken."""
    found = routings.by_pauli_networks
    return found.plan if found and found.is_final else None


def nothing_to_gain(routings: Routings) -> Plan | None:
    """If the circuit needs no swap, and has no block that could gain, it stays as written."""
    task = routings.task
    if task.placements.needs_no_swap and cannot_gain(task):
        plan = as_written(task, task.circuit.start)._replace(has_nothing_to_gain=True)
        return _improved(routings, [plan])
    return None


def no_blocks(routings: Routings) -> Plan | None:
    """If the circuit has no block, SABRE routes it."""
    task = routings.task
    if task.body.blocks or task.circuit.has_exit:  # SABRE mishandles early exits.
        return None
    note = "SABRE routed the circuit: it has no block of commuting gates"
    return _improved(routings, [by_sabre(task)._replace(notes=[note])])


def blocks_that_need_no_swap(routings: Routings) -> Plan | None:
    """If the circuit needs no swap, its blocks change only if that is cheaper and no deeper."""
    task, plan = routings.task, routings.by_blocks
    if not _fits_as_written(task, plan):
        return None
    is_asked_for = task.options.synthesis == "parity"
    return _improved(routings, [plan if is_asked_for else unless_as_written(task, plan)])


def blocks_or_sabre(routings: Routings) -> Plan:
    """Any other circuit is routed by its blocks, or by SABRE if that is better."""
    task = routings.task
    return _improved(routings, with_sabres(task, on_better_qubits(task, routings.by_blocks)))


RULES: Sequence[Callable[[Routings], Plan | None]] = (
    given_solution,
    pauli_network_far_ahead,
    nothing_to_gain,
    no_blocks,
    blocks_that_need_no_swap,
    blocks_or_sabre,
)


def route(task: Task) -> Plan:
    """Route a circuit by the rules. If the check rejects the result, return SABRE's."""
    if task.options.given is None:
        task.placements.check_solvable()
    routings = Routings(task)
    try:
        with without_collecting(task.circuit.is_long):
            return next(filter(None, (rule(routings) for rule in RULES)))
    except WrongCircuit as error:
        fault = f"qiskit-tmp-routing's check rejected its own routing: {error}"
        if task.circuit.has_exit:
            raise TranspilerError(f"{fault}; please report this circuit.") from error
        warnings.warn(f"{fault}; SABRE's is returned. Please report this circuit.", stacklevel=2)
        return qiskits_routing(task)._replace(notes=[f"SABRE routed the circuit: {fault}"])


def _fits_as_written(task: Task, plan: Plan) -> bool:
    placements = task.placements
    return placements.needs_no_swap or placements.fits(placements.usable, plan.routed.start)


def _improved(routings: Routings, plans: Sequence[Plan]) -> Plan:
    """Rewrite some routings with CX. Keep the cheapest of them and a Pauli network; polish that."""
    task, clock, ladders, plan = routings.task, routings.clock, routings.by_pauli_networks, plans[0]
    if _is_to_be_rewritten(task, plans):
        plan = rewritten(task, plans, clock, SHARE_OF_CX_WINDOWS if ladders else 1.0)
    plan = plan.noting(*routings.notes)
    if ladders and task.prices.is_better(ladders.plan.routed, plan.routed):
        if plan.is_as_written and not improves_on(task, ladders.plan.routed, plan.routed):
            return plan
        return ladders.plan if ladders.is_finished else polished(task, ladders.plan, clock)
    has_more_to_gain = plan.rewriting or (ladders and plan.routed.swaps)
    return polished(task, plan, clock) if has_more_to_gain else plan


def _is_to_be_rewritten(task: Task, plans: Sequence[Plan]) -> bool:
    """Not if its blocks have solved all of it, or if its layers may be deliberate."""
    plan, *rivals = plans
    is_solved = plan.only_blocks and plan.routed.swaps == sum(it.swaps for it in plan.blocks)
    if is_solved and not (rivals and task.body.has_unlike_blocks):
        return False
    is_deliberate = _fits_as_written(task, plan) and task.options.synthesis != "parity"
    return not is_deliberate and rewrites_loose_gates(task)
