"""SABRE on the whole circuit, kept off dead parts, and whether it beats a routing by blocks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from qiskit.transpiler.passes import VF2Layout

from ..costs import Cost, count_circuit, measure
from ..device import coupling_map_of
from ..sabre import Routed, Sabre, relabelled, run_pass
from ..writing.pieces import append_all, instructions_of
from .dead_parts import dead_parts_in
from .planner import Plan
from .task import Task

# Past this many gates SABRE's trials differ by a few per cent, so one of them tells enough.
LONG_CIRCUIT = 1000
LONG_BLOCKS = 100  # The same where gates are counted, of which the trials change fewer.
SAFE_LEAD = 0.75
# Qiskit's later stages merge a swap with a CX on its pair, which at best halves a circuit.
LEAD_OVER_LADDERS = 0.5
EMBEDDING_CALLS = 1_000_000


def by_sabre(task: Task, sabre: Sabre) -> Plan:
    """Route as Qiskit does; if that uses dead parts without need, route again without them."""
    dag, device = task.dag, task.device
    if task.fits(device.graph):
        routed = Routed(dag, task.start, task.start, 0)
    elif sabre.lays_out or task.apart(task.start):
        routed = sabre.lay_out_and_route(dag, device.source, task.start, task.width)
    else:
        routed = sabre.route(dag, device.source, task.start)
    if task.room is None or not dead_parts_in(routed.dag, device):
        return Plan(routed)
    return Plan(_around_dead_parts(task, sabre, routed), swaps_over_dead_parts=routed.swaps)


def _around_dead_parts(task: Task, sabre: Sabre, blind: Routed) -> Routed:
    dag, live = task.dag, coupling_map_of(task.device.live)
    if not task.may_move:
        return sabre.route(dag, live, task.start)
    start, layout, largest = blind.start, None, task.device.live.components[0]
    if not blind.swaps:
        search = VF2Layout(live, seed=-1, call_limit=EMBEDDING_CALLS, max_trials=1)
        layout = run_pass(search, dag)[1]["layout"]
    if layout is not None:
        start = [layout[dag.qubits[node]] for node in task.start]
    elif len(largest) >= max(task.width, 2):
        return _within(task, sabre, largest)
    if not task.suits(start):
        start = task.demands.placement(start) or start
    return sabre.route(relabelled(dag, task.start, start), live, start)


def _within(task: Task, sabre: Sabre, nodes: Sequence[int]) -> Routed:
    """Lay out and route on one component; ``SabreLayout`` can crash on a map of several."""
    component = coupling_map_of(task.device.live.induced(nodes))
    small = sabre.lay_out_and_route(task.dag, component, task.start, task.width)
    dag = task.dag.copy_empty_like()
    lifted = (it._replace(nodes=[nodes[k] for k in it.nodes]) for it in instructions_of(small.dag))
    append_all(dag, lifted)
    others = sorted(set(task.start) - set(nodes))
    start, end = ([*(nodes[k] for k in places), *others] for places in (small.start, small.end))
    return Routed(dag, start, end, small.swaps)


def is_beyond_sabre(task: Task, plan: Plan) -> bool:
    """Tell whether a routing by blocks stands without SABRE's being made in full."""
    objective, pure = task.wishes.options.objective, plan.only_blocks
    if pure and not task.outliner.saw_higher_terms:
        if objective == "steps" or task.wishes.synthesis == "parity":
            return True  # SABRE has neither steps nor networks.
        if _counts_swaps(task) and len(plan.blocks) == 1 and plan.blocks[0].optimal:
            return True
    if _counts_swaps(task) and not plan.routed.swaps:
        return True
    long = LONG_BLOCKS if pure and not _counts_swaps(task) else LONG_CIRCUIT
    if len(task.pairs) < long or task.fits(task.device.graph):
        return False
    sample = by_sabre(task, replace(task.default, trials=1)).routed
    if _counts_swaps(task):
        return plan.routed.swaps <= SAFE_LEAD * sample.swaps
    ours, theirs = (
        _figure(task, count_circuit(it.dag, task.device)) for it in (plan.routed, sample)
    )
    return ours <= 0.9 * _lead(task, sample) * theirs


def defeat(task: Task, ours: Routed, rival: Routed) -> str | None:
    """Return what a routing by blocks took, in words, if SABRE's is better."""
    device, level = task.device, task.default.level
    if _counts_swaps(task):
        return f"{ours.swaps} swaps" if rival.swaps < ours.swaps else None
    own = _figure(task, count_circuit(ours.dag, device))
    if own <= _lead(task, rival) * _figure(task, count_circuit(rival.dag, device)):
        return None
    other = _figure(task, measure(rival.dag, device, level))
    if own > other or not device.gates.counts_cx:
        own = _figure(task, measure(ours.dag, device, level))
    unit = "two-qubit layers" if task.wishes.options.objective == "depth" else "two-qubit gates"
    return f"{own} {unit}, against {other}" if other < own else None


def _counts_swaps(task: Task) -> bool:
    """Whether both routings have the same gates apart from their swaps."""
    plain = not (task.outliner.saw_higher_terms or task.has_layers or task.fits(task.device.graph))
    wanted = task.wishes.options.objective in ("swaps", "steps")
    return wanted and plain and task.why_swaps is not None


def _lead(task: Task, rival: Routed) -> float:
    """The share of the rival's cost, as written, that Qiskit's later stages will not get below."""
    if task.outliner.saw_higher_terms or not task.device.gates.counts_cx:
        return LEAD_OVER_LADDERS
    return SAFE_LEAD if rival.swaps else 1.0


def _figure(task: Task, cost: Cost) -> int:
    return cost.depth if task.wishes.options.objective == "depth" else cost.gates
