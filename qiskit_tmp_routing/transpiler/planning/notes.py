"""What the report says about a routing, besides its figures."""

from __future__ import annotations

from collections.abc import Iterator

from ..qiskit_internals import fallback_notes
from ..qiskit_stages import Routed
from ..reading.control_flow import coupled_pairs
from .dead_parts import dead_parts_in, named
from .placements import LayoutOrigin
from .plan import Plan, Rewriting
from .task import Task


def notes_on(task: Task, plan: Plan) -> Iterator[str]:
    """Yield the notes on a plan."""
    has_blocks = plan.is_as_written and not all(it.has_higher_terms for it in task.body.blocks)
    if has_blocks:
        yield "the circuit needs no swap, and stays as it was written"
    yield from plan.notes
    if plan.rewriting:
        yield from _on_rewriting(task, plan.routed, plan.rewriting)
    if not plan.is_as_written:
        yield from _on_synthesis(task, plan)
    if has_blocks or plan.blocks or plan.routed.swaps:
        yield from task.outline.notes
    yield from fallback_notes
    if task.device.calibration is not None:
        yield from task.device.calibration.notes
    if task.device.has_dead_parts:
        yield from _on_dead_parts(task, plan)


def _on_rewriting(task: Task, routed: Routed, rewriting: Rewriting) -> Iterator[str]:
    before, form, was_cut_short = rewriting
    if form:
        after = (task.prices.count if task.circuit.is_long else task.prices.price)(routed).gates
        yield f"the routed circuit was rewritten as {form}: {before} two-qubit gates became {after}"
    elif not was_cut_short:
        yield "rewriting the routed circuit gained nothing"
    if was_cut_short:
        yield "the time limit cut the rewriting of the routed circuit short"


def _on_synthesis(task: Task, plan: Plan) -> Iterator[str]:
    networks = [block.network for block in plan.blocks if block.network]
    if networks:
        had_swaps = any(block.swaps for block in plan.blocks if block.network)
        what = "the swaps of" if had_swaps else "the gates of"
        yield f"{what} {_counted(len(networks), 'block')} were rewritten as a parity network"
    elif plan.blocks and task.options.synthesis == "parity" and task.why_no_networks:
        yield f"swaps were written: {task.why_no_networks}"
    if any(network.fresh for network in networks):
        yield "only the state made from |0...0> is kept, not the unitary"
    elif plan.blocks and task.options.preserve == "state":
        why = task.why_no_networks or "no block starts from |+> and gains by it"
        yield f"preserve='state' changed nothing, and the unitary is kept: {why}"
    if plan.blocks and (layers := sum(not block.commutes for block in task.body.blocks)):
        yield f"the gates of {_counted(layers, 'layer')} were reordered, as was allowed"


def _on_dead_parts(task: Task, plan: Plan) -> Iterator[str]:
    device, swaps = task.device, plan.routed.swaps
    if used := dead_parts_in(plan.routed.dag, device):
        if task.options.given is not None and task.placements.workable is not None:
            yield f"the given solution uses dead parts ({named(used)}); solve again"
        else:
            where = (
                "from the pinned layout" if task.origin is LayoutOrigin.PINNED else "on this device"
            )
            yield f"dead parts could not be avoided {where}: {named(used)}"
        return
    blind = plan.swaps_over_dead_parts
    if task.placements.fits(device.graph) and dead_parts_in(task.circuit.dag, device):
        blind = 0
    moved_off = blind == 0 or task.origin is LayoutOrigin.KEPT
    if moved_off and list(plan.routed.start) != list(task.circuit.start):
        yield "the layout was changed to keep off dead parts"
    if plan.has_no_detour:
        return
    nodes = {node for edge in coupled_pairs(plan.routed.dag) for node in edge}
    if blind is not None and blind < swaps:
        yield f"keeping off dead parts cost swaps: {swaps}, where Qiskit takes {blind} over them"
    elif swaps and (inside := sorted(it for it in device.dead_edges if nodes.issuperset(it))):
        yield f"the routing goes round dead parts, which may have cost swaps: {named(inside)}"


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
