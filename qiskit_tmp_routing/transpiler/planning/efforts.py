"""An effort includes the one below it, so that waiting longer never gives less."""

from __future__ import annotations

from dataclasses import replace

from ...runtime.budget import Clock
from ...runtime.effort import MOSTLY_ONE_BLOCK
from ..qiskit_internals import relocation_limits
from ..qiskit_stages import QiskitStages, Routed
from .any_order import Choice, route_in_any_order
from .as_written import placement_is_settled
from .circuit_router import share_of_main_block
from .comparison import counts_swaps, qiskits_routing, why_sabre_wins
from .plan import Plan
from .rewriting import rewrites_loose_gates
from .task import Task

USUAL = 2  # An effort, and a level.
TIME_FOR_USUAL = 0.25  # Of a time limit, at effort 3.
FEW_GATES = 200  # Below this, a rewriting gains as much from another seed as from more work.
FEW_TOKENS, FEW_TOKENS_UNDER_NOISE = 9, 16  # Up to these, so do blocks.
MOST_GATES_LEFT_TO_CHANCE = 500  # Of the input. Past this, effort 1 is seldom ahead of effort 2.


def route_at_effort(task: Task) -> Choice:
    """Route a circuit as the effort below does, if that is included, and then try to do better."""
    if not _includes_lower_effort(task):
        return route_in_any_order(task)
    search = task.options.search
    clock, is_highest = Clock(search.seconds), search.effort > USUAL
    first = task.searching(clock, TIME_FOR_USUAL if is_highest else 1.0, effort=search.effort - 1)
    lower = route_at_effort(_at_usual_level(first) if is_highest else first)
    plan = lower.plan
    is_up_to_luck = plan.rewriting or (is_highest and _has_narrow_blocks(task, plan))
    is_small = is_up_to_luck and lower.task.prices.count(plan.routed).gates < FEW_GATES
    if not plan.has_nothing_to_gain and (is_highest or not is_small):
        again = {"effort": USUAL, "seed": search.fixed_seed + 1} if is_small else {}
        further = route_in_any_order(task.searching(clock, 1.0, **again))
        if _has_paid(further.task, further.plan.routed, plan.routed):
            return further
        found = f"the search of effort {search.effort - 1} found this"
        limit = "" if search.seconds is None else " within the time limit"
        plan = plan.noting(f"{found}, and a further one nothing better{limit}")
    is_same = lower.task.circuit is task.circuit
    return lower._replace(
        task=task if is_same else replace(task, circuit=lower.task.circuit), plan=plan
    )


def _includes_lower_effort(task: Task) -> bool:
    """Effort 2 does so only where chance counts for more than work, as it is the default."""
    search, circuit = task.options.search, task.circuit
    is_searched = task.options.given is None and search.method in ("auto", "anneal")
    if search.effort < USUAL or not is_searched or search.objective == "steps":
        return False
    if search.effort > USUAL:
        return True
    if len(circuit.pairs) > MOST_GATES_LEFT_TO_CHANCE or circuit.has_marks:
        return False
    # A circuit that is settled may never have to be read.
    return rewrites_loose_gates(task) and (
        placement_is_settled(task) or share_of_main_block(task.body) < MOSTLY_ONE_BLOCK
    )


def _has_narrow_blocks(task: Task, plan: Plan) -> bool:
    """Where only swaps may be written, more work is worth a proof."""
    most = FEW_TOKENS_UNDER_NOISE if task.options.prices_noise else FEW_TOKENS
    is_narrow = plan.blocks and len(set().union(*task.circuit.pairs)) <= most
    return bool(is_narrow) and task.why_no_networks is None


def _at_usual_level(task: Task) -> Task:
    """Level 3 has other settings for SABRE, from which the search would go another way."""
    stages, options = task.qiskit, task.options
    if stages.level <= USUAL:
        return task
    limits = options.relocation_limits and relocation_limits(stages.config, USUAL)
    options = replace(options, relocation_limits=limits)
    return replace(task, options=options, qiskit=QiskitStages(stages.config, USUAL))


def _has_paid(task: Task, further: Routed, lower: Routed) -> bool:
    """Whether it is no worse by the objective or in what is promised, or alone beats Qiskit's."""
    if counts_swaps(task):
        return further.swaps <= lower.swaps
    rank, promised = task.prices.rank, task.prices.promised
    no_worse = rank(further) <= rank(lower), promised(further) <= promised(lower)
    if all(no_worse) or not any(no_worse) or task.circuit.has_exit:
        return all(no_worse)
    return why_sabre_wins(task, lower, qiskits_routing(task).routed) is not None
