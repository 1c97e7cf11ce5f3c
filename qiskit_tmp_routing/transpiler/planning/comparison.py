"""Whether a circuit of ours is to be returned instead of Qiskit's, or of the user's own."""

from __future__ import annotations

from ...problem.schedule import SWAP_COST
from ..qiskit_stages import Routed
from .body_layout import routed_for_bodies
from .plan import Plan
from .sabre_baseline import sabre_baseline
from .task import Task

# From this many two-qubit gates on, SABRE's best trial is within this share of any one of them.
LONG_CIRCUIT, SAFE_LEAD = 100, 0.75
# The same gates count as cheaper in this share of the layers; nobody colours so badly on purpose.
FAR_SHALLOWER = 2 / 3


def needs_no_comparison(task: Task, plan: Plan) -> bool:
    """Tell whether a routing by blocks stands without SABRE's being made in full."""
    if plan.only_blocks and not task.outline.has_higher_terms:
        if task.options.objective == "steps" or task.options.synthesis == "parity":
            return True  # SABRE has neither steps nor networks.
        if _counts_swaps(task) and len(plan.blocks) == 1 and plan.blocks[0].optimal:
            return True
    if len(task.pairs) < LONG_CIRCUIT:
        return False
    sample = routed_for_bodies(task, quick=True) or sabre_baseline(task, quick=True).routed
    if _counts_swaps(task):  # In gates, since a lead of a few swaps may be luck.
        own, theirs = (len(task.pairs) + SWAP_COST * it.swaps for it in (plan.routed, sample))
    else:
        own, theirs = (task.pricing.promised(task.price(it)) for it in (plan.routed, sample))
    return own <= SAFE_LEAD * theirs and why_sabre_wins(task, plan.routed, sample) is None


def why_sabre_wins(task: Task, ours: Routed, sabre: Routed) -> str | None:
    """Return what a routing of ours took, in words, if SABRE's is better."""
    if _counts_swaps(task):
        return f"{ours.swaps} swaps" if sabre.swaps < ours.swaps else None
    own, theirs = (task.pricing.promised(task.price(it)) for it in (ours, sabre))
    if own > theirs:
        unit = "layers" if task.options.objective == "depth" else "gates"
        return f"{own} two-qubit {unit}, against {theirs}"
    if task.options.prices_noise and not _is_cheaper(task, ours, sabre):
        own_faults, faults = (task.price(it).faults for it in (ours, sabre))
        return f"a higher price under noise, with {own_faults:.3g} faults against {faults:.3g}"
    return None


def improves_on(task: Task, ours: Routed, written: Routed) -> bool:
    """Tell whether a circuit is strictly cheaper than the user's own, and no deeper."""
    new, old = task.price(ours), task.price(written)
    if task.options.prices_noise and not _is_cheaper(task, ours, written):
        return False
    if new.gates == old.gates and new.depth <= FAR_SHALLOWER * old.depth:
        return new.depth < old.depth
    ranks = [(task.pricing.promised(price), price.gates) for price in (new, old)]
    return ranks[0] < ranks[1] and new.depth <= old.depth


def _is_cheaper(task: Task, one: Routed, other: Routed) -> bool:
    return task.pricing.rank(task.price(one)) <= task.pricing.rank(task.price(other))


def _counts_swaps(task: Task) -> bool:
    """Whether both routings have the same gates apart from their swaps."""
    if task.options.objective not in ("swaps", "steps") or task.why_swaps is None:
        return False
    return not (task.outline.has_higher_terms or task.has_layers or task.fits(task.device.graph))
