"""Leaving a circuit that needs no swap alone. Its layers may serve error mitigation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from qiskit.circuit import Qubit
from qiskit.dagcircuit import DAGOpNode

from ...problem.graph import Graph
from ..qiskit_stages import Routed
from ..reading.angles import is_odd_quarter, quarter_turns
from ..reading.couplings import standard_coupling
from ..reading.names import qiskit_name
from ..reading.one_qubit import AXIS_OF_GATE
from .placements import LayoutOrigin
from .plan import Plan
from .task import Task

# The same gates count as cheaper in this share of the layers; nobody colours so badly on purpose.
FAR_SHALLOWER = 2 / 3
NEAR = 1e-3  # Qiskit rounds an angle only if it is far closer than this to a quarter turn.


def as_written(task: Task, start: Sequence[int]) -> Plan:
    """Return the circuit on a placement where it needs no swap."""
    return Plan(task.circuit.placed(start), is_as_written=True)


def unless_as_written(task: Task, plan: Plan) -> Plan:
    """Return a plan, or the circuit as written if that fits the device and is as good."""
    placements, starts = task.placements, (plan.routed.start, task.circuit.start)
    places = dict.fromkeys(tuple(it) for it in starts if placements.fits(placements.usable, it))
    if not (written := [as_written(task, it) for it in places][: 1 + task.options.prices_noise]):
        return plan
    best = min(written, key=lambda it: task.prices.rank(it.routed))
    return plan if improves_on(task, plan.routed, best.routed) else best


def improves_on(task: Task, ours: Routed, written: Routed) -> bool:
    """Tell whether a circuit is strictly cheaper than the user's own, and no deeper."""
    prices = task.prices
    new, old = prices.price(ours), prices.price(written)
    if task.options.prices_noise and prices.rank(ours) > prices.rank(written):
        return False
    if new.gates == old.gates and new.depth <= FAR_SHALLOWER * old.depth:
        return new.depth < old.depth
    is_cheaper = (prices.promised(ours), new.gates) < (prices.promised(written), old.gates)
    return is_cheaper and new.depth <= old.depth


def placement_is_settled(task: Task) -> bool:
    """Tell whether the circuit needs no swap where it is, and no other qubits can cost less.

    They can if nobody chose these, or under noise, since Qiskit's choice ignores T1 and T2.
    """
    is_unpriced = task.origin is LayoutOrigin.OPEN or task.options.prices_noise
    return task.placements.needs_no_swap and not (is_unpriced and task.device.has_error_rates)


def cannot_gain(task: Task) -> bool:
    """Tell without a search whether blocks can do nothing for a circuit that needs no swap."""
    options = task.options
    if options.at_level_0 and not (
        options.ask_for_changes or (task.circuit.has_marks and task.body.has_layers)
    ):
        return True
    is_plain = not (options.ask_for_changes or options.search.uses_ip)
    return (is_plain and placement_is_settled(task) and _meets_bounds(task)) or not task.body.blocks


def _meets_bounds(task: Task) -> bool:
    """Whether a circuit of couplings and one-qubit gates is as good as blocks could make it.

    They gain by a network on a triangle, by merging two gates on a pair, or by far fewer layers,
    though no order has fewer layers than one qubit has gates. Reading the blocks would take longer
    than all of Qiskit's passes, so this is one look at each gate.
    """
    level, circuit = task.qiskit.level, task.circuit
    graph = Graph.of(circuit.width, circuit.pairs)
    around = list(map(set, graph.neighbours))
    if not task.device.gates.counts_cx or any(around[p] & around[q] for p, q in graph.edges):
        return False
    wires: dict[Qubit, _Wire] = defaultdict(_Wire)
    for node in circuit.dag.topological_op_nodes():
        name, on = qiskit_name(node), [wires[it] for it in node.qargs]
        if name and len(on) == 1:
            on[0].since.append(node)
            continue
        cost, coupling = 0, standard_coupling(name, node.params)
        if name == "barrier":
            for wire in on:
                wire.mixed_since.clear()
        elif coupling and (cost := _cost(coupling.both, name, level)):
            mixed = [a.meet(b, axis) for a, b, axis in zip(on, on[::-1], coupling.axes)]
            # From level 2 on, Qiskit merges bound gates across their mixers too.
            if None not in mixed and not (all(mixed) and (level < 2 or node.is_parameterized())):
                return False
        else:
            return False
        depth = max(it.depth for it in on) + cost
        for wire in on:
            wire.depth, wire.gates = depth, wire.gates + cost
    busiest = max((it.gates for it in wires.values()), default=0)
    return busiest > FAR_SHALLOWER * max((it.depth for it in wires.values()), default=0)


def _cost(angle: Any, name: str, level: int) -> int:
    """The CX that Qiskit makes of a coupling, or 0 if fewer might do."""
    if quarter_turns(angle, NEAR) is None:
        return 2
    return int(is_odd_quarter(angle) and (level > 1 or name == "cz"))


@dataclass(eq=False)
class _Wire:
    """A qubit so far.

    Attributes:
        since: its one-qubit gates since its last coupling.
        mixed_since: for each partner since its last barrier, whether it has had a mixer since.
    """

    gates: int = 0
    depth: int = 0
    since: list[DAGOpNode] = field(default_factory=list)
    mixed_since: dict[_Wire, bool] = field(default_factory=dict)

    def meet(self, partner: _Wire, axis: str) -> bool | None:
        """Take a coupling, and return what ``mixed_since`` had for it."""
        across = [it for it in self.since if AXIS_OF_GATE.get(it.name) != axis]
        is_rotation = len(across) == 1 and across[0].name in ("rx", "ry", "rz")
        if is_rotation and quarter_turns(across[0].params[0], NEAR) is None:
            self.mixed_since = dict.fromkeys(self.mixed_since, True)
        was_mixed, self.mixed_since[partner] = self.mixed_since.get(partner), False
        self.since.clear()
        return was_mixed
