"""Writing segments one after another, while keeping track of where the tokens are."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import Graph
from ...problem.routing import moved
from ...problem.schedule import Schedule
from ..device import Device, coupling_map_of
from ..qiskit_stages import QiskitStages
from ..reading.control_flow import has_exit, interacting_pairs
from ..reading.instructions import Item
from ..reading.segments import Segment
from .early_exits import route_with_exits
from .pieces import Piece, Placed, append_all, instructions_of
from .swap_gates import add_as_written, write_schedule


@dataclass
class Tally:
    """The swaps of a whole circuit, and what SABRE had to do with them."""

    swaps: int = 0
    sabre_swaps: int = 0
    sabre_gates: int = 0


class Walk:
    """Collects instructions from a placement on, forwards or backwards in time.

    Going backwards, segments come last first and :attr:`placed` is in reverse. Swapping back
    undoes a swap, so the routing itself is the same in both directions.

    Args:
        frame: a circuit on physical qubits with the classical data that instructions may use.
    """

    def __init__(
        self,
        frame: DAGCircuit,
        device: Device,
        sabre: QiskitStages,
        tally: Tally,
        start: Sequence[int],
        backwards: bool,
    ) -> None:
        self.frame, self.device, self.sabre, self.tally = frame, device, sabre, tally
        self.node_of, self.backwards = list(start), backwards
        self.placed: list[Placed] = []
        self.phase: Any = 0.0

    def add(self, piece: Piece) -> None:
        """Add a piece that begins, or going backwards ends, where the tokens are."""
        self.placed += piece.placed[::-1] if self.backwards else piece.placed
        self.phase += piece.phase
        moves = (
            {last: first for first, last in piece.moves.items()} if self.backwards else piece.moves
        )
        if moves:
            self.node_of = [moves.get(node, node) for node in self.node_of]

    def scheduled(self, block: Segment | None, schedule: Schedule) -> Piece:
        """Return the piece for a schedule that leads away from where the tokens are."""
        if not self.backwards:
            return write_schedule(block, self.node_of, schedule, self.device.gates)
        start = moved(self.node_of, [operation.edge for operation in schedule if operation.swap])
        return write_schedule(block, start, schedule[::-1], self.device.gates)

    def cross(self, stretch: Sequence[Item]) -> None:
        """Route what is no block."""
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
            self.tally.swaps += swaps
        self._through_sabre(pending)

    def _through_sabre(self, items: Sequence[Item]) -> None:
        piece = Piece(self.device.gates)
        for item in items[::-1] if self.backwards else items:
            add_as_written(piece, item, self.node_of)
        first = len(self.placed)
        self.add(piece)
        stretch = self.placed[first:]
        pairs = [pair for it in stretch for pair in interacting_pairs(it.operation, it.nodes)]
        self.tally.sabre_gates += len(pairs)
        if all(self.device.live.has_edge(*pair) for pair in pairs):
            return
        part = self.frame.copy_empty_like()
        append_all(part, stretch)
        # SABRE needs the qubits of each body in one component.
        groups = [*pairs, *(it.nodes for it in stretch if hasattr(it.operation, "blocks"))]
        routed = self.sabre.route(part, coupling_map_of(self._graph_for(groups)), self.node_of)
        self.placed[first:] = instructions_of(routed.dag)
        self.node_of = list(routed.end)
        self.tally.swaps += routed.swaps
        self.tally.sabre_swaps += routed.swaps

    def _graph_for(self, groups: Iterable[Sequence[int]]) -> Graph:
        """The couplers that work, if they join each group of nodes, or else all."""
        live = self.device.live
        joined = all(len({live.component_of[node] for node in group}) < 2 for group in groups)
        return live if joined else self.device.graph
