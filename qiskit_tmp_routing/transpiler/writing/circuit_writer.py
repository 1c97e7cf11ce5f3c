"""Routing segments one after another, while keeping track of where the tokens are."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from qiskit.circuit.library import SwapGate
from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import ordered
from ...problem.routing import occupants
from ...problem.schedule import Schedule
from ..device import Device, coupling_map_of
from ..reading import couplings as ising
from ..reading.blocks import Segment
from ..reading.instructions import Item
from ..sabre import Sabre
from .early_exits import has_exit, interacting_pairs, route_with_exits


class Placed(NamedTuple):
    """One instruction on physical qubits."""

    operation: Any
    nodes: Sequence[int]
    clbits: Sequence[Any] = ()


class Walk:
    """Collects instructions from a placement on, forwards or backwards in time.

    Going backwards, segments come last first and :attr:`placed` is in reverse. Swapping back
    undoes a swap, so the routing itself is the same in both directions.
    """

    def __init__(
        self, dag: DAGCircuit, device: Device, sabre: Sabre, start: Sequence[int], backwards: bool
    ) -> None:
        self.dag, self.device, self.sabre, self.backwards = dag, device, sabre, backwards
        self.node_of = list(start)
        self.placed: list[Placed] = []
        self.phase: Any = 0.0
        self.swaps = self.sabre_swaps = self.sabre_gates = 0

    def play(self, block: Segment, schedule: Schedule) -> None:
        """Write a block out in the order of a schedule."""
        token_at = occupants(self.node_of, len(self.node_of))
        terms = dict(block.terms)
        for (i, j), gate, swap in schedule:
            p, q = token_at[i], token_at[j]
            due = terms.pop(ordered(p, q)) if gate else []
            if swap and self.backwards:
                self.node_of[p], self.node_of[q] = j, i
            self._add(list(self._gate_and_swap(due, (i, j), swap)))
            if swap:
                self.node_of[p], self.node_of[q], token_at[i], token_at[j] = j, i, q, p
                self.swaps += 1
        if terms:
            raise AssertionError(f"the schedule left out {len(terms)} of a block's gates")

    def cross(self, stretch: Segment) -> None:
        """Route what is no block."""
        pending: list[Item] = []
        for item in stretch.items[::-1] if self.backwards else stretch.items:
            node = item.parts[0].node if item.parts else None
            if node is None or not node.is_control_flow() or not has_exit(node.op):
                pending.append(item)
                continue
            self._through_sabre(pending)
            pending = []
            nodes = [self.node_of[token] for token in item.tokens]
            operation, nodes, swaps = route_with_exits(node.op, nodes, self.device.graph)
            self.placed.append(Placed(operation, nodes, node.cargs))
            self.swaps += swaps
        self._through_sabre(pending)

    def _through_sabre(self, items: Sequence[Item]) -> None:
        first = len(self.placed)
        for item in items:
            self._add(list(self._as_written(item)))
        stretch = self.placed[first:]
        pairs = [pair for it in stretch for pair in interacting_pairs(it.operation, it.nodes)]
        self.sabre_gates += len(pairs)
        live = self.device.live
        if all(live.has_edge(*pair) for pair in pairs):
            return
        part = self.dag.copy_empty_like()
        append_all(part, stretch)
        # SABRE needs the qubits of each body in one component.
        groups = [*pairs, *(it.nodes for it in stretch if hasattr(it.operation, "blocks"))]
        avoidable = all(len({live.component_of[node] for node in group}) < 2 for group in groups)
        coupling = coupling_map_of(live if avoidable else self.device.graph)
        routed = self.sabre.route(part, coupling, self.node_of)
        index = {qubit: node for node, qubit in enumerate(routed.dag.qubits)}
        self.placed[first:] = [
            Placed(node.op, [index[qubit] for qubit in node.qargs], node.cargs)
            for node in routed.dag.topological_op_nodes()
        ]
        self.node_of = list(routed.end)
        self.swaps += routed.swaps
        self.sabre_swaps += routed.swaps

    def _add(self, instructions: list[Placed]) -> None:
        self.placed += instructions[::-1] if self.backwards else instructions

    def _gate_and_swap(
        self, terms: list[Item], edge: Sequence[int], swap: bool
    ) -> Iterator[Placed]:
        if terms and self.device.fuses and (swap or len(terms) > 1):
            tokens = terms[0].tokens
            couplings = [
                term.coupling if term.tokens == tokens else term.coupling.flipped()
                for term in terms
                if term.coupling
            ]
            yield from self._spelled(ising.total(couplings), tokens, swap)
            return
        for term in terms:
            yield from self._as_written(term)
        if swap:
            yield Placed(SwapGate(), edge)

    def _as_written(self, item: Item) -> Iterator[Placed]:
        if item.coupling and not item.parts:
            yield from self._spelled(item.coupling, item.tokens, swap=False)
        for node, tokens in item.parts:
            yield Placed(node.op, [self.node_of[token] for token in tokens], node.cargs)

    def _spelled(
        self, coupling: ising.Coupling, tokens: Sequence[int], swap: bool
    ) -> Iterator[Placed]:
        self.phase += coupling.phase
        for gate, qubits in ising.spell_out(coupling, swap):
            yield Placed(gate, [self.node_of[tokens[qubit]] for qubit in qubits])


def append_all(dag: DAGCircuit, instructions: Sequence[Placed]) -> None:
    """Add instructions to the end of a circuit on physical qubits."""
    qubits = dag.qubits
    for operation, nodes, clbits in instructions:
        dag.apply_operation_back(operation, [qubits[node] for node in nodes], clbits, check=False)
