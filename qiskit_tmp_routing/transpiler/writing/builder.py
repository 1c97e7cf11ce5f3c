"""Writing blocks and stretches one after another, while keeping track of where the tokens are."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import Graph
from ..device import Device, coupling_map_of
from ..qiskit_stages import QiskitStages
from ..reading.control_flow import has_exit, interacting_pairs
from ..reading.items import Item
from .early_exits import route_with_exits
from .gate_list import GateList, Placed, append_all, placed_instructions
from .swap_gates import add_as_written


@dataclass
class SwapCounts:
    """The swaps of a whole circuit, and what SABRE had to do with them."""

    swaps: int = 0
    sabre_swaps: int = 0
    sabre_gates: int = 0

    @property
    def note(self) -> str:
        """For the report."""
        return (
            f"SABRE added {self.sabre_swaps} swaps for {self.sabre_gates} two-qubit gates that are "
            "in no commuting block"
        )


class CircuitBuilder:
    """Collects instructions from a placement on, forwards or backwards in time.

    Going backwards, sections come last first and :attr:`placed` is in reverse. Swapping back
    undoes a swap, so the routing itself is the same in both directions.

    Args:
        frame: a circuit on physical qubits with the classical data that instructions may use.
    """

    def __init__(
        self,
        frame: DAGCircuit,
        device: Device,
        sabre: QiskitStages,
        counts: SwapCounts,
        start: Sequence[int],
        backwards: bool,
    ) -> None:
        self.frame, self.device, self.sabre, self.counts = frame, device, sabre, counts
        self.node_of, self.backwards = list(start), backwards
        self.placed: list[Placed] = []
        self.phase: Any = 0.0

    @property
    def gates(self) -> GateList:
        """All that was added, in the order of time."""
        placed = self.placed[::-1] if self.backwards else self.placed
        return GateList(self.device.gates, placed, self.phase)

    def add(self, gates: GateList) -> None:
        """Add gates that begin, or going backwards end, where the tokens are."""
        self.placed += gates.placed[::-1] if self.backwards else gates.placed
        self.phase += gates.phase
        moves = {b: a for a, b in gates.moves.items()} if self.backwards else gates.moves
        if moves:
            self.node_of = [moves.get(node, node) for node in self.node_of]

    def add_stretch(self, stretch: Sequence[Item]) -> None:
        """Route instructions that are in no block."""
        pending: list[Item] = []
        for item in stretch[::-1] if self.backwards else stretch:
            node = item.parts[0].node if item.parts else None
            if node is None or not node.is_control_flow() or not has_exit(node.op):
                pending.append(item)
                continue
            self._through_sabre(pending)
            pending = []
            nodes = [self.node_of[token] for token in item.tokens]
            hardware = self._graph_for(interacting_pairs(node.op, nodes))
            operation, nodes, swaps = route_with_exits(node.op, nodes, hardware)
            self.placed.append(Placed(operation, nodes, node.cargs))
            self.counts.swaps += swaps
        self._through_sabre(pending)

    def _through_sabre(self, items: Sequence[Item]) -> None:
        out = GateList(self.device.gates)
        for item in items[::-1] if self.backwards else items:
            add_as_written(out, item, self.node_of)
        first = len(self.placed)
        self.add(out)
        stretch = self.placed[first:]
        pairs = [pair for it in stretch for pair in interacting_pairs(it.operation, it.nodes)]
        self.counts.sabre_gates += len(pairs)
        if all(self.device.live.has_edge(*pair) for pair in pairs):
            return
        part = self.frame.copy_empty_like()
        append_all(part, stretch)
        # SABRE needs the qubits of each body in one component.
        groups = [*pairs, *(it.nodes for it in stretch if hasattr(it.operation, "blocks"))]
        routed = self.sabre.route(part, coupling_map_of(self._graph_for(groups)), self.node_of)
        self.placed[first:] = placed_instructions(routed.dag)
        self.node_of = list(routed.end)
        self.counts.swaps += routed.swaps
        self.counts.sabre_swaps += routed.swaps

    def _graph_for(self, groups: Iterable[Sequence[int]]) -> Graph:
        """The couplers that work, if they join each group of nodes, or else all."""
        live = self.device.live
        joined = all(len({live.component_of[node] for node in group}) < 2 for group in groups)
        return live if joined else self.device.graph
