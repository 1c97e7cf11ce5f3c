"""One circuit to route, with everything that the choice of its router depends on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import Graph, Pair
from ...results.solved import Solved
from ...runtime.options import Options
from ..device import Device
from ..reading.blocks import Segment, find_segments
from ..reading.instructions import Item, read_items
from ..sabre import Sabre
from ..writing.early_exits import has_exit, interacting_pairs


class Origin(Enum):
    """Where the placement that the circuit comes with is from."""

    PINNED = auto()  # It must stay.
    SUGGESTED = auto()  # An earlier pass chose it, and it may change.
    OPEN = auto()  # Nobody chose it.


@dataclass(frozen=True)
class Task:
    """A circuit on all physical qubits of a device.

    Attributes:
        start: the node of each token in ``dag``.
        inputs: how many tokens are the circuit's own qubits. The rest are ancillas.
        default: Qiskit's default routing, which this one must not lose to.
        given: a result to play instead of solving.
    """

    dag: DAGCircuit
    start: Sequence[int]
    origin: Origin
    inputs: int
    device: Device
    options: Options
    default: Sabre
    given: Solved | None

    @cached_property
    def items(self) -> list[Item]:
        """The circuit on tokens."""
        qubits = self.dag.qubits
        return read_items(self.dag, {qubits[node]: token for token, node in enumerate(self.start)})

    @cached_property
    def segments(self) -> list[Segment]:
        """Its blocks, and the stretches between them."""
        return find_segments(self.items)

    @cached_property
    def has_blocks(self) -> bool:
        """Whether there is anything for the solver to do."""
        return any(segment.is_block for segment in self.segments)

    @cached_property
    def has_exit(self) -> bool:
        """Whether some loop can be left early."""
        return any(has_exit(node.op) for node in self.dag.control_flow_op_nodes())

    @cached_property
    def width(self) -> int:
        """How many tokens, from the first on, need a place."""
        return max(self.inputs, *(1 + max(item.tokens, default=0) for item in self.items), 1)

    @cached_property
    def pairs(self) -> list[Pair]:
        """The tokens of each two-qubit gate."""
        pairs: list[Pair] = []
        for item in self.items:
            node = item.parts[0].node if item.parts else None
            if node is None or (len(item.tokens) == 2 and node.is_standard_gate()):
                pairs.append((item.tokens[0], item.tokens[1]))
            elif len(item.tokens) > 1:
                pairs += interacting_pairs(node.op, item.tokens)
        return pairs

    def fits(self, graph: Graph) -> bool:
        """Tell whether the circuit needs no swap as it stands."""
        return all(graph.has_edge(self.start[p], self.start[q]) for p, q in self.pairs)

    def can_meet(self, start: Sequence[int]) -> bool:
        """Tell whether swaps can bring every pair together from a placement."""
        component_of = self.device.graph.component_of
        return all(component_of[start[p]] == component_of[start[q]] for p, q in self.pairs)

    def filled(self, placement: Sequence[int]) -> list[int]:
        """Extend a placement of the first tokens to the ancillas."""
        taken = set(placement)
        ancillas_first = [*self.start[self.width :], *self.start[: self.width]]
        return [*placement, *(node for node in ancillas_first if node not in taken)]
