"""Routing a circuit whose terms may change places, and never worse than with their order kept."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ...runtime.budget import Clock, without_collecting
from ..reading.control_flow import interacting_pairs
from ..writing.gate_list import append_all, placed_instructions
from .plan import Plan
from .rewriting import rewrites_loose_gates, step_router, unless_rejected
from .router import route
from .steps import by_steps
from .task import Task
from .unmarking import marks_of_terms

TIME_FOR_STEPS, TIME_FOR_PAIRS = 0.5, 0.6  # Of the time that is left, under a limit.
# From this many two-qubit gates on, a routing that cannot win is not made in full.
LONG_NETWORK = 2_500
FAR_AHEAD = 0.75  # Of what the listed order takes for a few of its steps, at a low effort.


class Choice(NamedTuple):
    """A plan, and the form of the circuit that it was made from."""

    task: Task
    plan: Plan
    is_reordered: bool = True


def route_in_any_order(task: Task) -> Choice:
    """Route by Pauli networks, by layers of pair gates and as listed, and return the cheapest."""
    if not task.circuit.has_marks or task.options.given is not None:
        task = _with_pair_marks(task)
        return Choice(task, route(task))
    task.placements.check_solvable()
    clock, steps = Clock(task.options.search.seconds), None
    notes: list[str] = []
    if rewrites_loose_gates(task):
        own_clock = Clock(clock.remaining * TIME_FOR_STEPS)
        with without_collecting(True):
            steps, notes = unless_rejected(partial(by_steps, task, own_clock))
    choices = [Choice(task, steps)] if steps else []
    is_long = steps is not None and task.prices.count(steps.routed).gates >= LONG_NETWORK
    has_wide_terms = any(len(it.qubits) > 1 for it in marks_of_terms(task.circuit.dag))
    # The network starts from such a routing of the pairs, but leaves all other gates to SABRE.
    if not steps or not (has_wide_terms or (is_long and steps.only_blocks)):
        choices.insert(0, _routed(_with_pair_marks(task), clock, TIME_FOR_PAIRS))
    listed = replace(task, circuit=task.circuit.as_listed())
    if steps and is_long and _is_far_ahead(task, steps, listed, clock):
        notes.append("the listed order was routed for only a few steps, where it took far more")
    else:
        choices.append(_routed(listed, clock, 1.0)._replace(is_reordered=False))

    best = _cheapest(choices)
    if not best.is_reordered:
        notes.append("the terms keep their order: no other that was found costs less")
        unused = [replace(it, as_solved=False) for it in choices[0].plan.blocks]
        best = best._replace(plan=best.plan._replace(blocks=best.plan.blocks or unused))
    return best._replace(plan=best.plan.noting(*notes))


def _cheapest(choices: list[Choice]) -> Choice:
    """The first of equals wins, and none that has more than the last of what is promised."""
    if len(choices) == 1:
        return choices[0]
    prices = choices[0].task.prices
    most = prices.promised(choices[-1].plan.routed)
    fair = [it for it in choices if prices.promised(it.plan.routed) <= most]
    return min(fair, key=lambda it: prices.rank(it.plan.routed))


def _with_pair_marks(task: Task) -> Task:
    circuit = task.circuit.with_pair_marks()
    return task if circuit is task.circuit else replace(task, circuit=circuit)


def _is_far_ahead(task: Task, plan: Plan, listed: Task, clock: Clock) -> bool:
    """Route one repetition of the listed order, with both ends free, and scale that up."""
    if (router := step_router(listed, len(listed.circuit.pairs))) is None:
        return False
    sample, search = listed.circuit.dag.copy_empty_like(), task.options.search
    append_all(sample, ((node.op, nodes, ()) for node, nodes in router.step.gates))
    options = replace(task.options, search=replace(search, effort=min(1, search.effort)))
    circuit = replace(listed.circuit.replaced(sample), start=listed.placements.first)
    part = replace(listed, circuit=circuit, options=options)
    routed = _routed(part, clock, 1 - TIME_FOR_STEPS).plan.routed
    ours, times = task.prices.count(plan.routed), len(router.steps)
    # Steps may overlap in time, so only the busiest qubit's gates are sure to add up.
    pairs = (pair for it in placed_instructions(routed.dag) for pair in interacting_pairs(*it[:2]))
    load = max(Counter(node for pair in pairs for node in pair).values(), default=0)
    is_shallower = ours.depth <= load * times or task.options.objective != "depth"
    return is_shallower and ours.gates <= FAR_AHEAD * part.prices.price(routed).gates * times


def _routed(task: Task, clock: Clock, share: float) -> Choice:
    task = task.searching(clock, share)
    return Choice(task, route(task))
