"""Routing rotations of three or more qubits, about any Paulis, as networks in which none moves."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit

from ...problem.instance import Instance
from ...runtime.budget import Clock
from ...runtime.effort import SHARE_BESIDE_STEPS, SHARE_FOR_LADDERS
from ..checking.check import check
from ..price import Price
from ..qiskit_stages import Routed
from ..rewriting.pauli_form import PauliForm, are_diagonal
from ..rewriting.pauli_router import PauliRouter
from . import rewriting
from .as_written import improves_on
from .better_qubits import on_better_qubits
from .comparison import LONG_CIRCUIT, why_sabre_wins
from .plan import Plan, Rewriting
from .rewriting import (
    PAULI_NETWORKS,
    by_one_step,
    merges_runs,
    rewrites_loose_gates,
    step_router,
    usable_device,
)
from .sabre_baseline import sabre_baseline
from .task import Task

LEAST_UNDONE = 0.1  # Of the gates without an angle.
# A ladder has two gates for each letter of a rotation after the first, less those that it shares.
LEAST_GATES_PER_ROTATION, MOST_LETTERS_PER_GATE = 1.25, 3.0
FAR_AHEAD = 0.35  # Of SABRE's gates. Networks of CX seldom get there.
SHARE_OF_TIME = 0.6  # Of a time limit, since another routing may have to follow.


class LadderPlan(NamedTuple):
    """A routing by Pauli networks.

    Attributes:
        is_finished: whether it got the whole effort, and not just a trial.
        is_final: whether it is so far ahead of SABRE that no other routing need be made.
    """

    plan: Plan
    is_finished: bool
    is_final: bool


def by_pauli_networks(task: Task, clock: Clock) -> LadderPlan | None:
    """Route a circuit that has ladders, unless a fence would need a swap."""
    if task.circuit.has_marks:  # It is routed without them too.
        return None
    if not rewrites_loose_gates(task) or len(task.circuit.pairs) > rewriting.MOST_REWRITTEN_GATES:
        return None
    if _share_undone(task.circuit.unmarked) < LEAST_UNDONE:
        return None
    with clock.part(SHARE_OF_TIME) as own_clock:
        return _routed(task, own_clock)


def _routed(task: Task, clock: Clock) -> LadderPlan | None:
    """Solve a step that repeats once, and the whole circuit if that may do better."""
    by_sabre = cache(partial(_by_sabre, task))
    if not (steps := step_router(task, len(task.circuit.pairs))):
        return _as_a_whole(task, clock, by_sabre, SHARE_FOR_LADDERS)
    if not _has_ladders([PauliForm(steps.step, False)]):
        return None
    plan = by_one_step(task, steps, PauliForm, clock, SHARE_FOR_LADDERS, by_sabre()[1].gates)
    once = plan and _judged(task, plan, *by_sabre(), math.inf)
    if plan and not steps.may_gain_by_drifting:
        return once
    share = SHARE_FOR_LADDERS * (SHARE_BESIDE_STEPS if plan else 1.0)
    whole = _as_a_whole(task, clock, by_sabre, share)
    if once and not (whole and task.prices.is_better(whole.plan.routed, once.plan.routed)):
        return once
    return whole


def _as_a_whole(
    task: Task, clock: Clock, by_sabre: Callable[[], tuple[Routed | None, Price]], share: float
) -> LadderPlan | None:
    usable, start = usable_device(task), task.placements.first
    router = _router(task, usable, start)
    if not _has_ladders(list(router.forms.values())):
        return None
    if task.placements.may_move and not router.chooses_placement and not router.has_wide_fences:
        moves = router.common_placement(task.options.search, clock)
        router = _router(task, usable, [moves.get(node, node) for node in start])
    if not router.fences_fit and start != task.placements.given:
        router = _router(task, usable, task.placements.given)
    if not router.fences_fit:
        return None

    sabre, theirs = by_sabre()
    needs_no_swap = sabre is not None and not sabre.swaps
    bar = max(1, int(theirs.gates * (1 if needs_no_swap else FAR_AHEAD)))
    results = router.results(task.options.search, clock, share, merges_runs(task), bar)
    if (routed := next(results, None)) is None:
        return None
    plan = Plan(routed, rewriting=Rewriting(theirs.gates, PAULI_NETWORKS, router.was_cut_short))
    del router, results  # A long circuit needs their memory.
    plan = plan if task.circuit.is_long else on_better_qubits(task, plan)
    check(task.circuit.as_routed(task.circuit.unmarked), plan.routed)

    return _judged(task, plan, sabre, theirs, bar)


def _judged(
    task: Task, plan: Plan, sabre: Routed | None, theirs: Price, bar: float
) -> LadderPlan | None:
    """Hold a plan against SABRE's. It got the whole effort if it has at most ``bar`` gates."""
    ours, promised = task.prices.count(plan.routed), task.prices.pricing.promised
    is_ahead = ours.gates <= FAR_AHEAD * theirs.gates
    is_final = is_ahead and promised(ours) <= FAR_AHEAD * promised(theirs)
    if sabre is not None:
        stays = not sabre.swaps and task.options.synthesis != "parity"
        if stays and not improves_on(task, plan.routed, sabre):
            return None
        is_final = is_final and why_sabre_wins(task, plan.routed, sabre) is None
    return LadderPlan(plan, ours.gates <= bar, is_final)


def _by_sabre(task: Task) -> tuple[Routed | None, Price]:
    """Return a routing by SABRE and its price; of a long one with swaps, only the counts.

    Qiskit has cancelled what it could before routing, and cannot then make up for a far lead.
    """
    routed = sabre_baseline(task, quick=len(task.circuit.pairs) >= LONG_CIRCUIT).routed
    if task.circuit.is_long and routed.swaps and task.qiskit.config.approximation_degree == 1:
        return None, task.prices.pricing.count_circuit(routed.dag)
    return routed, task.prices.price(routed)


def _router(task: Task, usable: Instance, start: Sequence[int]) -> PauliRouter:
    return PauliRouter(
        task.circuit.placed(start), usable, task.device.gates, task.placements.may_move
    )


def _share_undone(dag: DAGCircuit) -> float:
    """A quick test that rules out an ansatz: a ladder takes its gates back in reverse order."""
    bodies = [circuit_to_dag(it) for node in dag.control_flow_op_nodes() for it in node.op.blocks]
    has_any = not all(it.params for it in dag.two_qubit_ops())
    pairs = (it for it in (dag.topological_op_nodes() if has_any else ()) if it.num_qubits == 2)
    gates = [it.qargs for it in pairs if not it.params and not it.is_directive()]
    done: dict[object, list[frozenset[object] | None]] = defaultdict(lambda: [None])
    undone = 0
    for a, b in gates:
        if (pair := frozenset((a, b))) == done[a][-1] == done[b][-1]:
            undone += 2
            del done[a][-1], done[b][-1]
        else:
            done[a].append(pair)
            done[b].append(pair)
    return max([undone / max(1, len(gates)), *map(_share_undone, bodies)])


def _has_ladders(forms: Sequence[PauliForm]) -> bool:
    """Blocks serve rotations that all commute letter by letter."""
    weights = [weight for form in forms for weight in form.weights]
    gates = sum(form.num_gates for form in forms)
    return (
        max(weights, default=0) > 2
        and not are_diagonal(forms)
        and gates >= LEAST_GATES_PER_ROTATION * len(weights)
        and sum(weights) - len(weights) <= MOST_LETTERS_PER_GATE * gates
    )
