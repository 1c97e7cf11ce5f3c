"""Which routings of a circuit are rewritten as a whole, and whether the result is kept."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from qiskit.exceptions import QiskitError

from ...problem.graph import Graph
from ...problem.instance import Instance
from ...problem.schedule import SWAP_COST
from ...runtime.budget import Clock, is_interruption
from ...runtime.effort import SHARE_BESIDE_STEPS, SHARE_OF_PAULI_WINDOWS
from ..checking.check import WrongCircuit, check
from ..rewriting.copies import Form
from ..rewriting.flip_form import FlipForm
from ..rewriting.rewriter import CircuitRewriter, PauliRewriter
from ..rewriting.step_router import StepRouter
from .better_qubits import on_better_qubits
from .plan import Plan, Rewriting
from .task import Task

MOST_REWRITTEN_GATES, MOST_POLISHED_GATES = 600_000, 30_000
FEWEST_GATES_FOR_STEPS = 1_500  # A shorter circuit gains more from a search over all of it.
CX_NETWORKS, PAULI_NETWORKS = "networks of CX", "Pauli networks"

Result = TypeVar("Result")


def rewrites_loose_gates(task: Task) -> bool:
    """Tell whether the options and the target let gates outside blocks be rewritten."""
    allowed = task.why_no_networks is None and task.device.gates.is_universal
    if not allowed or task.options.at_level_0:
        return False
    return not task.would_lose_angles(task.circuit.dag.named_nodes("rzz"))


def rewritten(task: Task, plans: Sequence[Plan], clock: Clock, share: float) -> Plan:
    """Rewrite some routings, and return the cheapest result; or the first, if that is cheaper."""
    if (
        gates := len(task.circuit.pairs) + SWAP_COST * plans[0].routed.swaps
    ) > MOST_REWRITTEN_GATES:
        counted = f"{gates:,} two-qubit gates, with each added swap as three,"
        limit = f"{counted} are past the limit of {MOST_REWRITTEN_GATES:,}"
        return plans[0].noting(f"the circuit was not rewritten: {limit}")
    best, repeated = plans[0], None
    notes: list[str] = []
    if steps := step_router(task, gates):
        solve = partial(by_one_step, task, steps, FlipForm, clock, share)
        repeated, notes = unless_rejected(partial(solve, task.prices.price(best.routed).gates))
    if not (steps and repeated) or steps.may_gain_by_drifting or best.blocks:
        share *= SHARE_BESIDE_STEPS if repeated and not best.blocks else 1.0
        found, more = unless_rejected(
            partial(_cheapest, task, plans, clock, share, CircuitRewriter)
        )
        best, notes = found or best, notes + more
    return (
        repeated if repeated and task.prices.is_better(repeated.routed, best.routed) else best
    ).noting(*notes)


def step_router(task: Task, gates: int) -> StepRouter | None:
    """Return the router for a circuit that repeats a step, if it has many gates as it stands."""
    if gates < FEWEST_GATES_FOR_STEPS or task.circuit.has_marks:
        return None
    placed = task.circuit.placed(task.placements.first)
    router = StepRouter(placed, usable_device(task), task.device.gates, task.placements.may_move)
    return router if router.steps else None


def by_one_step(
    task: Task, router: StepRouter, kind: type[Form], clock: Clock, share: float, before: int
) -> Plan | None:
    """Route a circuit by one network for its step; ``before`` is what it takes otherwise."""
    with clock.part(0.5) as own_clock:
        routed = router.result(kind, task.options.search, own_clock, share, merges_runs(task))
    if routed is None:
        return None
    form = CX_NETWORKS if kind is FlipForm else PAULI_NETWORKS
    gates, times = router.step.pairs, len(router.steps)
    note = f"{gates} two-qubit gates repeat {times} times, and were solved once"
    return Plan(routed, notes=[note], rewriting=Rewriting(before, form, clock.affected_result))


def polished(task: Task, plan: Plan, clock: Clock) -> Plan:
    """Rewrite a routing once more, with windows that follow all Paulis; or return it as it is."""
    if (gates := task.prices.count(plan.routed).gates) > MOST_POLISHED_GATES:
        limit = f"{gates:,} two-qubit gates are past the limit of {MOST_POLISHED_GATES:,}"
        return plan.noting(f"no Pauli windows followed the first rewriting: {limit}")
    best, notes = unless_rejected(
        partial(_cheapest, task, [plan], clock, SHARE_OF_PAULI_WINDOWS, PauliRewriter)
    )
    return (best or plan).noting(*notes)


def merges_runs(task: Task) -> bool:
    """Tell whether Qiskit will write each run of gates on one pair in at most three CX."""
    return task.qiskit.level >= 2 and task.device.gates.counts_cx


def unless_rejected(rewrite: Callable[[], Result]) -> tuple[Result | None, list[str]]:
    """Return what a rewriting gives. If it is faulty, warn and return a note in its place."""
    try:
        return rewrite(), []
    except BaseException as error:
        if not _is_own_fault(error):
            raise
        fault = f"qiskit-tmp-routing's check rejected its own rewriting: {error!r}"
        advice = "the circuit is returned without it. Please report this circuit."
        warnings.warn(f"{fault}; {advice}", stacklevel=2)
        return None, [f"a rewriting was given up: {fault}"]


def _is_own_fault(error: BaseException) -> bool:
    """Whether a verifier or Qiskit refused what the rewriter wrote. The routing itself is right."""
    is_panic = type(error).__name__ == "PanicException"  # Of Rust; the class cannot be imported.
    is_refusal = isinstance(error, (WrongCircuit, AssertionError, ValueError, QiskitError))
    return (is_panic or is_refusal) and not is_interruption(error)


def _cheapest(
    task: Task, plans: Sequence[Plan], clock: Clock, share: float, kind: type[CircuitRewriter]
) -> Plan:
    best = plain = origin = plans[0]
    before, form, was_cut_short = plain.rewriting or (0, "", False)
    usable = usable_device(task)
    for plan in plans:
        rewriter = kind(plan.routed, usable, task.device.gates, task.placements.may_move)
        for routed in rewriter.results(
            task.options.search, clock, share / len(plans), merges_runs(task)
        ):
            candidate = on_better_qubits(task, plan._replace(routed=routed, is_as_written=False))
            if task.prices.is_better(candidate.routed, best.routed, plain.routed):
                best, origin = candidate, plan
        was_cut_short |= rewriter.was_cut_short
    if best is not plain:
        # What we wrote has been held against the input already, and may have reordered it.
        is_checked = origin.blocks or task.circuit.has_exit or form
        as_given = task.circuit.as_routed(task.circuit.unmarked)
        check(origin.routed if is_checked else as_given, best.routed)
        before = before if form else task.prices.price(plain.routed).gates
        form = PAULI_NETWORKS if kind is PauliRewriter else CX_NETWORKS
    return best._replace(rewriting=Rewriting(before, form, was_cut_short))


def usable_device(task: Task) -> Instance:
    """Return the couplers that networks may use. Outside blocks, loss is priced as faults."""
    noise = task.noise(1)
    if noise is not None and noise.loss_weight:
        noise = replace(noise, loss_weight=0.0)
    device = Instance(task.device.graph, Graph(0, ()), noise=noise)
    if task.placements.workable is not None:
        device = device.without_dead_parts()
    return replace(device, noise=device.noise and device.noise.with_dead_parts_usable())
