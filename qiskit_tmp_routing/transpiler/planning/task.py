"""One circuit to route, with everything that the choice of its router depends on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, partial
from itertools import pairwise
from typing import Literal

from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import Graph, Pair
from ...problem.terms import TermInstance
from ...results.solved import Solved
from ...runtime.options import Options, Preserve
from ...solving.network_solver import check_terms
from ..device import Device
from ..reading.segments import Layer, Segment
from ..sabre import Sabre
from ..writing.early_exits import has_exit, interacting_pairs
from .dead_parts import Demands
from .fresh import Fresh, fresh_tokens
from .outline import Body, Outliner

Synthesis = Literal["auto", "swaps", "parity"]


class Origin(Enum):
    """Where the placement that the circuit comes with is from."""

    PINNED = auto()  # The user chose it, and it stays.
    KEPT = auto()  # Qiskit chose it, and it stays unless it forces a dead part on the circuit.
    SUGGESTED = auto()  # An earlier pass chose it, and it may change.
    OPEN = auto()  # Nobody chose it.


@dataclass(frozen=True)
class Wishes:
    """The pass's options.

    Attributes:
        given: a result to play instead of solving.
    """

    options: Options
    synthesis: Synthesis
    preserve: Preserve
    given: Solved | None


@dataclass(frozen=True)
class Task:
    """A circuit on all physical qubits of a device.

    Attributes:
        start: the node of each token in ``dag``.
        inputs: how many tokens are the circuit's own qubits. The rest are ancillas.
        default: Qiskit's default routing, which this one must not lose to.
    """

    dag: DAGCircuit
    start: Sequence[int]
    origin: Origin
    inputs: int
    device: Device
    wishes: Wishes
    default: Sabre

    @cached_property
    def why_swaps(self) -> str | None:
        """Why blocks are not written as networks, or ``None`` if they may be."""
        gates, wishes = self.device.gates, self.wishes
        if wishes.synthesis == "swaps":
            return "synthesis='swaps' routes pairs only"
        if not gates.takes_networks:
            return "the basis cannot express the cx and rz of a parity network"
        if wishes.synthesis == "parity" or (wishes.given and wishes.given.networks):
            return None
        if wishes.options.uses_ip:
            return "the integer programs route pairs only"
        return None if gates.names else "give basis gates or a target, or synthesis='parity'"

    @cached_property
    def outliner(self) -> Outliner:
        """What reads the circuit. It has its notes once :attr:`circuit` is there."""
        obstacle = partial(_obstacle, self.why_swaps, self.device.graph)
        return Outliner(self.device.gates.is_universal, obstacle)

    @cached_property
    def circuit(self) -> Body:
        """The circuit on tokens."""
        qubits = self.dag.qubits
        return self.outliner.read(self.dag, {qubits[n]: k for k, n in enumerate(self.start)})

    @cached_property
    def has_layers(self) -> bool:
        """Whether some block is a layer whose gates may be reordered."""
        return any(isinstance(block, Layer) for block in self.circuit.blocks)

    @cached_property
    def has_exit(self) -> bool:
        """Whether some loop can be left early."""
        return any(has_exit(node.op) for node in self.dag.control_flow_op_nodes())

    @cached_property
    def width(self) -> int:
        """How many tokens, from the first on, need a place."""
        return max([self.inputs, *(1 + max(it.tokens, default=0) for it in self.circuit.items)])

    @cached_property
    def fresh(self) -> dict[Segment, Fresh]:
        """For each block, the tokens of which only the state |+⟩ must be kept."""
        wanted = self.wishes.preserve == "state" and self.why_swaps is None
        return fresh_tokens(self.circuit, self.width) if wanted else {}

    @cached_property
    def pairs(self) -> list[Pair]:
        """The tokens of each two-qubit gate, as the circuit is written."""
        pairs: list[Pair] = []
        for item in self.circuit.items:
            node = item.parts[0].node if item.parts else None
            if node is None or (len(item.tokens) == 2 and node.is_standard_gate()):
                pairs.append((item.tokens[0], item.tokens[1]))
            elif len(item.tokens) > 1:
                pairs += interacting_pairs(node.op, item.tokens)
        return pairs

    @cached_property
    def demands(self) -> Demands:
        """What a placement must offer so that the circuit can do without dead parts."""
        used: set[int] = set()
        links = set(self.pairs)
        for item in self.circuit.items:
            node = item.parts[0].node if item.parts else None
            if node is None or not node.is_directive():
                used.update(item.tokens)
            if node is not None and node.is_control_flow():  # SABRE cannot split a body.
                links.update(pairwise(item.tokens))
        return Demands(self.device, sorted(used), links)

    @cached_property
    def room(self) -> list[int] | None:
        """A placement that is allowed and needs no dead part, if there is one."""
        if not self.device.has_dead_parts or self.demands.met_by(self.start):
            return list(self.start)
        return None if self.origin is Origin.PINNED else self.demands.placement(self.start)

    @cached_property
    def may_move(self) -> bool:
        """Whether the router chooses the placement."""
        if self.origin is Origin.KEPT:
            return self.room not in (None, list(self.start))
        return self.origin is not Origin.PINNED

    @property
    def usable(self) -> Graph:
        """The couplers that work, or all if the circuit cannot do without the others."""
        return self.device.graph if self.room is None else self.device.live

    def suits(self, start: Sequence[int]) -> bool:
        """Tell whether the circuit can be routed on the usable parts from a placement."""
        if self.device.has_dead_parts and self.room is not None:
            return self.demands.met_by(start)
        return self.apart(start) is None

    def fits(self, graph: Graph) -> bool:
        """Tell whether the circuit needs no swap as it stands."""
        return all(graph.has_edge(self.start[p], self.start[q]) for p, q in self.pairs)

    def apart(self, start: Sequence[int]) -> Pair | None:
        """Return two tokens with a gate that no swaps can bring together from a placement."""
        part = self.device.graph.component_of
        return next(((p, q) for p, q in self.pairs if part[start[p]] != part[start[q]]), None)

    def filled(self, placement: Sequence[int]) -> list[int]:
        """Extend a placement of the first tokens to the ancillas."""
        taken = set(placement)
        ancillas_first = [*self.start[self.width :], *self.start[: self.width]]
        return [*placement, *(node for node in ancillas_first if node not in taken)]


def _obstacle(why_swaps: str | None, hardware: Graph, block: Segment) -> str | None:
    if why_swaps is None:
        try:
            check_terms(TermInstance(hardware, hardware.size, block.parities))
        except ValueError as error:
            return str(error).split(";")[0]
    return why_swaps
