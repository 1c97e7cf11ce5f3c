"""The highest effort: it includes the usual one, so that waiting longer never gives less."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...runtime.budget import Clock
from ..qiskit_internals import relocation_limits
from ..qiskit_stages import QiskitStages, Routed
from .any_order import Choice, route_in_any_order
from .as_written import cannot_gain
from .comparison import counts_swaps, qiskits_routing, why_sabre_wins
from .task import Task

USUAL = 2  # An effort, and a level.
TIME_FOR_USUAL = 0.25  # Of a time limit.
FEW_GATES = 200  # Below this, a rewriting gains as much from another seed as from more work.


def route_at_effort(task: Task) -> Choice:
    """Route a circuit. At effort 3, route it as effort 2 does, and then try to do better."""
    search = task.options.search
    is_searched = task.options.given is None and search.method in ("auto", "anneal")
    if search.effort <= USUAL or not is_searched or search.objective == "steps":
        return route_in_any_order(task)
    clock = Clock(search.seconds)
    usual = route_in_any_order(_at_usual_level(_with(task, clock, TIME_FOR_USUAL, effort=USUAL)))
    plan = usual.plan
    if not (plan.is_as_written and cannot_gain(usual.task)):
        is_small = plan.rewriting and usual.task.prices.count(plan.routed).gates < FEW_GATES
        again = {"effort": USUAL, "seed": search.fixed_seed + 1} if is_small else {}
        further = route_in_any_order(_with(task, clock, 1.0, **again))
        if _has_paid(further.task, further.plan.routed, plan.routed):
            return further
        plan = plan.noting("the search of effort 2 found this, and a further one nothing better")
    return usual._replace(task=replace(task, circuit=usual.task.circuit), plan=plan)


def _with(task: Task, clock: Clock, time: float, **options: Any) -> Task:
    search = task.options.search
    limit = None if search.seconds is None else clock.remaining * time
    search = replace(search, time_limit=limit, **options)
    return replace(task, options=replace(task.options, search=search))


def _at_usual_level(task: Task) -> Task:
    """Level 3 has other settings for SABRE, from which the search would go another way."""
    stages, options = task.qiskit, task.options
    if stages.level <= USUAL:
        return task
    limits = options.relocation_limits and relocation_limits(stages.config, USUAL)
    options = replace(options, relocation_limits=limits)
    return replace(task, options=options, qiskit=QiskitStages(stages.config, USUAL))


def _has_paid(task: Task, further: Routed, usual: Routed) -> bool:
    """Whether it is no worse by the objective or in what is promised, or alone beats Qiskit's."""
    if counts_swaps(task):
        return further.swaps <= usual.swaps
    rank, promised = task.prices.rank, task.prices.promised
    no_worse = rank(further) <= rank(usual), promised(further) <= promised(usual)
    if all(no_worse) or not any(no_worse) or task.circuit.has_exit:
        return all(no_worse)
    return why_sabre_wins(task, usual, qiskits_routing(task).routed) is not None
