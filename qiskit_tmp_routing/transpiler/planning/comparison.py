"""Whether a circuit of ours is to be returned instead of Qiskit's."""

from __future__ import annotations

from ...problem.schedule import SWAP_COST
from ..qiskit_stages import Routed
from .better_qubits import moved_as_by_qiskit, on_better_qubits
from .body_layout import routed_for_bodies
from .plan import Plan
from .sabre_baseline import sabre_baseline
from .task import Task

# From this many two-qubit gates on, SABRE's best trial is within this share of any one of them.
LONG_CIRCUIT, SAFE_LEAD = 100, 0.75
LEAD_OVER_REWRITING = 0.5  # Unlike blocks share no gates, but a rewriting of SABRE's routing can.


def qiskits_routing(task: Task) -> Plan:
    """Return Qiskit's routing on its final qubits, or on its first if those cost less."""
    plan = sabre_baseline(task)
    if task.circuit.is_long:  # Pricing is slow, and where Qiskit puts it, it is no worse.
        return plan._replace(routed=moved_as_by_qiskit(task, plan.routed) or plan.routed)
    return on_better_qubits(task, plan, is_qiskits=True)


def by_sabre(task: Task) -> Plan:
    """Return Qiskit's routing, or SABRE's from a placement that serves control flow better."""
    plan, routed = qiskits_routing(task), routed_for_bodies(task)
    if routed is None or routed.swaps >= plan.routed.swaps:
        return plan
    placed = on_better_qubits(task, plan._replace(routed=routed, has_no_detour=False))
    return plan if why_sabre_wins(task, placed.routed, plan.routed) else placed


def with_sabres(task: Task, plan: Plan) -> list[Plan]:
    """Return a routing by blocks, and SABRE's unless that is far behind; the better first."""
    if task.circuit.has_exit or needs_no_comparison(task, plan):
        return [plan]
    sabre = by_sabre(task)
    plan = plan._replace(swaps_over_dead_parts=sabre.swaps_over_dead_parts)
    if (price := why_sabre_wins(task, plan.routed, sabre.routed)) is not None:
        note = f"SABRE routed the circuit: by its blocks it took {price}"
        return [sabre._replace(notes=[note])]
    return [plan, sabre._replace(notes=["SABRE routed the circuit: its routing rewrites better"])]


def needs_no_comparison(task: Task, plan: Plan) -> bool:
    """Tell whether a routing by blocks stands without SABRE's being made in full."""
    if plan.only_blocks and not task.outline.has_higher_terms:
        if task.options.objective == "steps" or task.options.synthesis == "parity":
            return True  # SABRE has neither steps nor networks.
        if counts_swaps(task) and len(plan.blocks) == 1 and plan.blocks[0].optimal:
            return True
    if len(task.circuit.pairs) < LONG_CIRCUIT:
        return False
    sample = routed_for_bodies(task, quick=True) or sabre_baseline(task, quick=True).routed
    if counts_swaps(task):  # In gates, since a lead of a few swaps may be luck.
        own, theirs = (
            len(task.circuit.pairs) + SWAP_COST * it.swaps for it in (plan.routed, sample)
        )
    else:
        own, theirs = (task.prices.promised(it) for it in (plan.routed, sample))
    lead = LEAD_OVER_REWRITING if task.body.has_unlike_blocks else SAFE_LEAD
    return own <= lead * theirs and why_sabre_wins(task, plan.routed, sample) is None


def why_sabre_wins(task: Task, ours: Routed, sabre: Routed) -> str | None:
    """Return what a routing of ours took, in words, if SABRE's is better."""
    if counts_swaps(task):
        return f"{ours.swaps} swaps" if sabre.swaps < ours.swaps else None
    own, theirs = (task.prices.promised(it) for it in (ours, sabre))
    if own > theirs:
        unit = "layers" if task.options.objective == "depth" else "gates"
        return f"{own} two-qubit {unit}, against {theirs}"
    if task.options.prices_noise and task.prices.rank(ours) > task.prices.rank(sabre):
        own_faults, faults = (task.prices.price(it).faults for it in (ours, sabre))
        return f"a higher price under noise, with {own_faults:.3g} faults against {faults:.3g}"
    return None


def counts_swaps(task: Task) -> bool:
    """Whether both routings have the same gates apart from their swaps."""
    if task.options.objective not in ("swaps", "steps") or task.why_no_networks is None:
        return False
    return not (
        task.outline.has_higher_terms
        or task.body.has_layers
        or task.placements.fits(task.device.graph)
    )
