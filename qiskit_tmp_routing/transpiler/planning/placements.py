"""Where on the device a circuit's qubits may start, and which couplers it may use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise

from qiskit.transpiler import TranspilerError

from ...problem.graph import Graph, Pair
from ...problem.instance import Instance
from ...problem.packing import assign_components
from ..device import Device
from .dead_parts import Demands
from .input_circuit import InputCircuit


class LayoutOrigin(Enum):
    """Where the placement that the circuit comes with is from."""

    PINNED = auto()  # The user chose it, and it stays.
    KEPT = auto()  # Qiskit chose it, and it stays unless it forces a dead part on the circuit.
    SUGGESTED = auto()  # An earlier pass chose it, and it may change.
    OPEN = auto()  # Nobody chose it.


@dataclass(frozen=True)
class Placements:
    """The placements of one circuit on one device."""

    circuit: InputCircuit
    device: Device
    origin: LayoutOrigin

    @cached_property
    def demands(self) -> Demands:
        """What a placement must offer so that the circuit can do without dead parts."""
        links = set(self.circuit.pairs)
        for node in self.circuit.dag.control_flow_op_nodes():  # SABRE cannot split a body.
            links.update(pairwise(self.circuit.token_of[qubit] for qubit in node.qargs))
        return Demands(self.device, self.circuit.busy_tokens(["barrier"]), links)

    @cached_property
    def workable(self) -> list[int] | None:
        """A placement that is allowed and needs no dead part, if there is one."""
        if not self.device.has_dead_parts or self.demands.met_by(self.circuit.start):
            return list(self.circuit.start)
        return (
            None
            if self.origin is LayoutOrigin.PINNED
            else self.demands.placement(self.circuit.start)
        )

    @cached_property
    def may_move(self) -> bool:
        """Whether the router chooses the placement."""
        if self.origin is LayoutOrigin.KEPT:
            return self.workable not in (None, list(self.circuit.start))
        return self.origin is not LayoutOrigin.PINNED

    @property
    def usable(self) -> Graph:
        """The couplers that work, or all if the circuit cannot do without the others."""
        return self.device.graph if self.workable is None else self.device.live

    def suits(self, start: Sequence[int]) -> bool:
        """Tell whether the circuit can be routed on the usable parts from a placement."""
        if self.device.has_dead_parts and self.workable is not None:
            return self.demands.met_by(start)
        return self.apart(start) is None

    def fits(self, graph: Graph, start: Sequence[int] | None = None) -> bool:
        """Tell whether the circuit needs no swap as it stands, or from another placement."""
        node_of = start or self.circuit.start
        return all(graph.has_edge(node_of[p], node_of[q]) for p, q in self.circuit.pairs)

    def apart(self, start: Sequence[int]) -> Pair | None:
        """Return two tokens with a gate that no swaps can bring together from a placement."""
        part = self.device.graph.component_of
        return next(
            ((p, q) for p, q in self.circuit.pairs if part[start[p]] != part[start[q]]), None
        )

    def around(self, node_of: dict[int, int]) -> list[int]:
        """Extend a placement of some tokens. The others go close by, and the ancillas last."""
        hops, size = self.usable.spread(node_of.values()), len(self.circuit.start)
        free = iter(
            sorted(set(range(size)) - set(node_of.values()), key=lambda it: hops.get(it, size))
        )
        return [node_of[token] if token in node_of else next(free) for token in range(size)]

    def filled(self, placement: Sequence[int]) -> list[int]:
        """Extend a placement of the first tokens to the ancillas."""
        taken = set(placement)
        ancillas_first = [
            *self.circuit.start[self.circuit.width :],
            *self.circuit.start[: self.circuit.width],
        ]
        return [*placement, *(node for node in ancillas_first if node not in taken)]

    @property
    def given(self) -> Sequence[int]:
        """The placement that the circuit came with, off dead parts if it may be."""
        return self.workable or self.circuit.start

    @cached_property
    def first(self) -> Sequence[int]:
        """The placement to begin a search with. Qiskit's would vary from circuit to circuit."""
        if self.origin is not LayoutOrigin.SUGGESTED or self.needs_no_swap:
            return self.given
        trivial = list(range(len(self.circuit.start)))
        return trivial if self.suits(trivial) else self.demands.placement(trivial) or self.given

    @cached_property
    def needs_no_swap(self) -> bool:
        """Whether the circuit runs on the usable parts as it came."""
        return self.fits(self.usable) and self.suits(self.circuit.start)

    def check_solvable(self) -> None:
        """Refuse a circuit whose qubits cannot meet on the device."""
        if (pair := self.apart(start := self.circuit.start)) is None:
            return
        if self.origin in (LayoutOrigin.PINNED, LayoutOrigin.KEPT):
            p, q = pair
            whose, way_out = "The pinned placement", "pin them to the same part"
            if self.origin is LayoutOrigin.KEPT:
                whose = "Qiskit's layout, which at optimization level 0 is the trivial one,"
                way_out = (
                    "use a higher level with the default layout method, or give initial_layout"
                )
            raise TranspilerError(
                f"{whose} puts qubits {p} and {q}, which share a gate, on the physical qubits "
                f"{start[p]} and {start[q]}. Those are on unconnected parts of the device, "
                f"so they can never meet; {way_out}."
            )
        try:
            assign_components(
                Instance(self.device.graph, Graph.of(self.circuit.width, self.circuit.pairs))
            )
        except ValueError as error:
            raise TranspilerError(str(error)) from error
