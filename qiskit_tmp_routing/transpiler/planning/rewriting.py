"""Which routings of a circuit are rewritten as a whole, and whether the result is kept."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace

from qiskit.exceptions import QiskitError

from ...problem.graph import Graph
from ...problem.instance import Instance
from ...problem.schedule import SWAP_COST
from ...runtime.budget import Clock, is_interruption
from ..checking.check import WrongCircuit, check
from ..qiskit_stages import Routed
from ..rewriting.rewriter import CircuitRewriter
from .better_qubits import on_better_qubits
from .plan import Plan
from .task import Task

MOST_REWRITTEN_GATES = 600_000


def rewrites_loose_gates(task: Task) -> bool:
    """Tell whether the options and the target let gates outside blocks be rewritten."""
    allowed = task.why_swaps is None and task.device.gates.is_universal
    if not allowed or task.options.at_level_0:
        return False
    return not task.would_lose_angles(task.dag.named_nodes("rzz"))


def rewritten(task: Task, plans: Sequence[Plan], clock: Clock) -> Plan:
    """Rewrite some routings, and return the cheapest result; or the first, if that is cheaper."""
    plain = plans[0]
    if (gates := len(task.pairs) + SWAP_COST * plain.routed.swaps) > MOST_REWRITTEN_GATES:
        counted = f"{gates:,} two-qubit gates, with each added swap as three,"
        limit = f"{counted} are past the limit of {MOST_REWRITTEN_GATES:,}"
        return _noting(plain, f"the circuit was not rewritten: {limit}")
    try:
        return _cheapest(task, plans, clock)
    except BaseException as error:
        if not _is_own_fault(error):
            raise
        fault = f"qiskit-tmp-routing's check rejected its own rewriting: {error!r}"
        advice = "the circuit is returned as it was routed. Please report this circuit."
        warnings.warn(f"{fault}; {advice}", stacklevel=2)
        return _noting(plain, f"the circuit was not rewritten: {fault}")


def _is_own_fault(error: BaseException) -> bool:
    """Whether a verifier or Qiskit refused what the rewriter wrote. The routing itself is right."""
    is_panic = type(error).__name__ == "PanicException"  # Of Rust; the class cannot be imported.
    is_refusal = isinstance(error, (WrongCircuit, AssertionError, ValueError, QiskitError))
    return (is_panic or is_refusal) and not is_interruption(error)


def _cheapest(task: Task, plans: Sequence[Plan], clock: Clock) -> Plan:
    best = plain = origin = plans[0]
    was_cut_short = False
    pricing, merges = task.pricing, task.qiskit.level >= 2 and task.device.gates.counts_cx
    usable = _usable_part(task)
    for plan in plans:
        rewriter = CircuitRewriter(plan.routed, usable, task.device.gates, task.may_move)
        for routed in rewriter.results(task.options.search, clock, 1 / len(plans), merges):
            candidate = on_better_qubits(task, plan._replace(routed=routed, is_as_written=False))
            new, old, promise = (task.price(it.routed) for it in (candidate, best, plain))
            keeps_promise = pricing.promised(new) <= pricing.promised(promise)
            if keeps_promise and pricing.rank(new) < pricing.rank(old):
                best, origin = candidate, plan
        was_cut_short |= rewriter.was_cut_short
    if best is not plain:
        # A routing by blocks has been held against the input already, and may have reordered it.
        as_given = Routed(task.unmarked, task.start, task.start, 0)
        check(origin.routed if origin.blocks or task.has_exit else as_given, best.routed)
        before, after = (task.price(it.routed).gates for it in (plain, best))
        change = f"{before} two-qubit gates became {after}"
        best = _noting(best, f"the routed circuit was rewritten as networks of CX: {change}")
    elif not was_cut_short:
        best = _noting(best, "rewriting the routed circuit gained nothing")
    if was_cut_short:
        best = _noting(best, "the time limit cut the rewriting of the routed circuit short")
    return best


def _usable_part(task: Task) -> Instance:
    """Outside blocks, loss is priced as faults."""
    noise = task.noise(1)
    if noise is not None and noise.loss_weight:
        noise = replace(noise, loss_weight=0.0)
    device = Instance(task.device.graph, Graph(0, ()), noise=noise)
    if task.room is not None:
        device = device.without_dead_parts()
    return replace(device, noise=device.noise and device.noise.with_dead_parts_usable())


def _noting(plan: Plan, note: str) -> Plan:
    return plan._replace(notes=[*plan.notes, note])
