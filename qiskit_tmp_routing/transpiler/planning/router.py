"""Routing one circuit: by its blocks where it has some, and never worse than by SABRE."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TranspilerError

from ...problem.graph import Graph, Pair
from ...problem.instance import Instance
from ...problem.packing import share_out
from ...problem.schedule import GATE_COST, SWAP_COST
from ...results.result import unwrap
from ...results.solution import Solution
from ...runtime.options import Options
from ..device import Device
from ..reading.blocks import find_segments
from ..reading.instructions import read_items
from ..sabre import Routed, Sabre
from ..writing.early_exits import has_exit, interacting_pairs
from .block_solver import BlockSolver
from .planner import Anchor, Plan, Planner
from .saved_solution import anchor_for

# Past this many gates SABRE's trials differ by a few per cent, so one of them tells enough.
LONG_CIRCUIT = 1000
SAFE_LEAD = 0.75


class Router:
    """Routes a circuit on physical qubits, whose first ``width`` tokens are in use.

    Args:
        start: the node of each token in ``dag``.
        free: whether the placement may change.
        sabre: Qiskit's default routing, which this one must not lose to.
    """

    def __init__(
        self,
        dag: DAGCircuit,
        start: Sequence[int],
        width: int,
        free: bool,
        device: Device,
        options: Options,
        sabre: Sabre,
    ) -> None:
        self.dag, self.start, self.free = dag, start, free
        self.device, self.options, self.sabre = device, options, sabre
        qubits = dag.qubits
        items = read_items(dag, {qubits[node]: token for token, node in enumerate(start)})
        self.width = max(width, 1 + max((max(it.tokens) for it in items if it.tokens), default=0))
        self.pairs: list[Pair] = []
        self.has_exit = False
        for item in items:
            node = item.parts[0].node if item.parts else None
            if node is None or (len(item.tokens) == 2 and node.is_standard_gate()):
                self.pairs.append((item.tokens[0], item.tokens[1]))
            elif len(item.tokens) > 1 or node.is_control_flow():
                self.pairs += interacting_pairs(node.op, item.tokens)
                self.has_exit = self.has_exit or has_exit(node.op)
        self.segments = find_segments(items)

    def route(self, given: Solution | None, placed: bool) -> Plan:
        """Return the routing. ``placed`` says that ``start`` was chosen, not just filled in."""
        has_blocks = any(segment.is_block for segment in self.segments)
        if given is not None:
            anchor = anchor_for(given, self.segments, self.device, self.start[: self.width])
            return self._from_given(anchor)
        if self._fits(self.device.live if has_blocks else self.device.graph):
            if not has_blocks:
                return Plan(Routed(self.dag, self.start, self.start, 0), [], [], True)
            if placed or self.device.noise is None:
                return self._planner().route(self.start, None)  # Only the order can improve.
        self._check_solvable()
        if not has_blocks and not self.has_exit:
            note = "SABRE routed the circuit: it has no block of commuting gates"
            return Plan(self._by_sabre(self.sabre), [], [note], False)
        plan = self._by_blocks(has_blocks, placed)
        if self.has_exit or not self._may_lose(plan):  # SABRE mishandles early exits.
            return plan
        rival = self._by_sabre(self.sabre)
        # Among other gates the promise of no more swaps outranks keeping off dead parts.
        first = 0 if plan.only_blocks else 1
        if self._figures(rival)[first:] < self._figures(plan.routed)[first:]:
            note = f"SABRE routed the circuit: by its blocks it took {plan.routed.swaps} swaps"
            return Plan(rival, [], [note], False)
        return plan

    def _planner(self) -> Planner:
        solver = BlockSolver(self.device, self.width, self.options)
        sabre = Sabre(self.sabre.level, self.options.fixed_seed)
        return Planner(self.dag, self.segments, solver, sabre)

    def _by_blocks(self, has_blocks: bool, placed: bool) -> Plan:
        planner = self._planner()
        if self.free and has_blocks:
            anchor = planner.solve_anchor()
            start = self._start_of(anchor)
            if self._can_meet(start):
                return planner.route(start, anchor)
        if self.free and not (placed and self._can_meet(self.start)):
            return planner.route(self._by_sabre(replace(self.sabre, lays_out=True)).start, None)
        return planner.route(self.start, None)

    def _from_given(self, anchor: Anchor) -> Plan:
        start = self._start_of(anchor)
        if not self._can_meet(start):
            raise TranspilerError(
                "The solution leaves qubits that share a gate on unconnected parts of the device; "
                "solve again for this circuit."
            )
        plan = self._planner().route(start, anchor)
        if not self.free and list(plan.routed.start) != list(self.start):
            raise TranspilerError(
                "The solution starts from another placement than the pinned layout; leave "
                "the layout free, or solve again with that initial_placement."
            )
        if any(
            not self.device.live.has_edge(*op.edge)
            for op in unwrap(anchor.solution).outcome.schedule
        ):
            plan.notes.append("the given solution uses a dead coupler or qubit; solve again")
        return plan

    def _start_of(self, anchor: Anchor) -> list[int]:
        placement = unwrap(anchor.solution).outcome.routing.placement
        taken = set(placement)
        return [
            *placement,
            *(
                node
                for node in [*self.start[self.width :], *self.start[: self.width]]
                if node not in taken
            ),
        ]

    def _fits(self, graph: Graph) -> bool:
        return all(graph.has_edge(self.start[p], self.start[q]) for p, q in self.pairs)

    def _can_meet(self, start: Sequence[int]) -> bool:
        component_of = self.device.graph.component_of
        return all(component_of[start[p]] == component_of[start[q]] for p, q in self.pairs)

    def _check_solvable(self) -> None:
        if self._can_meet(self.start):
            return
        start = None if self.free else tuple(self.start[: self.width])
        try:
            share_out(Instance(self.device.graph, Graph.of(self.width, self.pairs), start))
        except ValueError as error:
            raise TranspilerError(str(error)) from error

    def _by_sabre(self, sabre: Sabre) -> Routed:
        if sabre.lays_out:
            return sabre.lay_out_and_route(self.dag, self.device.source, self.start, self.width)
        return sabre.route(self.dag, self.device.source, self.start)

    def _may_lose(self, plan: Plan) -> bool:
        if plan.only_blocks and self.options.objective == "steps":
            return False  # SABRE has no steps to compare.
        if self.options.objective == "swaps":
            if not plan.routed.swaps:
                return False
            if plan.only_blocks and len(plan.blocks) == 1 and plan.blocks[0].optimal:
                return False
        if len(self.pairs) < LONG_CIRCUIT:
            return True
        sample = self._by_sabre(replace(self.sabre, trials=1))
        return self._figures(plan.routed)[1] > SAFE_LEAD * self._figures(sample)[1]

    def _figures(self, routed: Routed) -> tuple[bool, int]:
        """Whether a routing touches dead parts, and what it costs by the objective."""
        objective, live = self.options.objective, self.device.live
        if objective in ("swaps", "steps") and live == self.device.graph:
            return False, routed.swaps
        index = {qubit: node for node, qubit in enumerate(routed.dag.qubits)}
        free_at, gates, dead = [0] * len(index), 0, False
        for node in routed.dag.topological_op_nodes():
            if node.num_qubits == 2 and not node.is_directive() and not node.is_control_flow():
                i, j = (index[qubit] for qubit in node.qargs)
                cost = {"cx": 1, "cz": 1, "swap": SWAP_COST}.get(node.name, GATE_COST)
                free_at[i] = free_at[j] = max(free_at[i], free_at[j]) + cost
                gates, dead = gates + cost, dead or not live.has_edge(i, j)
        return dead, {"gates": gates, "depth": max(free_at)}.get(objective, routed.swaps)
