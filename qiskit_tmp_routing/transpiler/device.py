"""What the router needs to know about a Qiskit device."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Any

from qiskit.transpiler import CouplingMap, Target, TranspilerError

from ..problem.graph import Graph, Pair, ordered
from ..problem.instance import Instance, Noise
from ..solving.swap_solver import LOSS_OF_DEAD_PART
from .gate_set import GateSet

# A stay on a qubit takes about this many of its single-qubit gates.
SINGLE_QUBIT_GATES = 20


@dataclass(frozen=True, eq=False)
class Device:
    """A connectivity constraint.

    Attributes:
        source: as given, for Qiskit's own passes.
        graph: the couplers, without directions.
        noise: their losses, if the target has error rates.
        gates: what it runs.
    """

    source: Target | CouplingMap
    graph: Graph
    noise: Noise | None
    gates: GateSet

    @cached_property
    def live(self) -> Graph:
        """The couplers that work, between qubits that work."""
        return Instance(self.graph, Graph(0, ()), noise=self.noise).without_dead_parts().hardware

    @cached_property
    def edge_error(self) -> dict[Pair, float]:
        """``-log`` of a gate's fidelity on each coupler, kept finite; none if it is unknown."""
        losses = self.noise.edge_loss if self.noise else ()
        return {edge: min(it, LOSS_OF_DEAD_PART) for edge, it in zip(self.graph.edges, losses)}

    @cached_property
    def node_error(self) -> list[float]:
        """The same for the readout of each qubit."""
        losses = self.noise.node_loss if self.noise else [0.0] * self.graph.size
        return [min(it, LOSS_OF_DEAD_PART) for it in losses]

    @cached_property
    def dead_nodes(self) -> frozenset[int]:
        """The qubits on which some gate, or the readout, always fails."""
        losses = self.noise.node_loss if self.noise else ()
        return frozenset(node for node, loss in enumerate(losses) if math.isinf(loss))

    @cached_property
    def dead_edges(self) -> frozenset[Pair]:
        """The couplers on which every gate always fails."""
        losses = self.noise.edge_loss if self.noise else ()
        return frozenset(edge for edge, loss in zip(self.graph.edges, losses) if math.isinf(loss))

    @property
    def has_dead_parts(self) -> bool:
        """Whether there is one of either."""
        return bool(self.dead_nodes or self.dead_edges)

    @cached_property
    def dead_gates(self) -> frozenset[tuple[str, tuple[int, ...]]]:
        """The gates, by name and direction, that always fail on a coupler that otherwise works."""
        return frozenset(
            (name, qubits)
            for name in self.gates.entanglers
            for qubits, properties in self.source[name].items()
            if _is_dead(properties) and ordered(*qubits) not in self.dead_edges
        )

    def runs(self, name: str, nodes: tuple[int, ...]) -> bool:
        """Tell whether the target has a working instruction on some qubits."""
        supported = self.source.instruction_supported(name, nodes)
        return supported and not _is_dead(self.source[name].get(nodes))


def read_device(source: Any) -> Device | None:
    """Read a target, backend, coupling map or edge list; ``None`` means all-to-all."""
    source = getattr(source, "target", source)
    if isinstance(source, (list, tuple)):
        source = CouplingMap(list(source))
    if source is not None and not isinstance(source, (Target, CouplingMap)):
        raise TranspilerError(
            f"The device must be a Target, a backend or a CouplingMap, not {type(source).__name__}."
        )
    coupling = source.build_coupling_map() if isinstance(source, Target) else source
    if coupling is None:
        return None
    edges = [(i, j) for i, j in coupling.get_edges() if i != j]
    if isinstance(source, Target) and source.operation_names:
        graph = Graph.of(max(coupling.size(), source.num_qubits), edges)
        return Device(source, graph, _read_noise(source, graph), GateSet.of(source))
    return Device(coupling, Graph.of(coupling.size(), edges), None, GateSet())


def coupling_map_of(graph: Graph) -> CouplingMap:
    """Return a graph as a symmetric coupling map, with its isolated nodes."""
    coupling = CouplingMap()
    for node in range(graph.size):
        coupling.add_physical_qubit(node)
    for i, j in graph.edges:
        coupling.add_edge(i, j)
        coupling.add_edge(j, i)
    return coupling


def _is_dead(properties: Any) -> bool:
    return (getattr(properties, "error", None) or 0) >= 1


def _read_noise(target: Target, graph: Graph) -> Noise | None:
    gate: dict[Pair, float] = {}
    readout: dict[int, float] = {}
    rotation: dict[int, float] = {}
    for name in target.operation_names:
        for qubits, properties in target[name].items():
            error = getattr(properties, "error", None)
            if qubits is None or error is None or math.isnan(error):
                continue
            loss = -math.log1p(-max(error, 0.0)) if error < 1 else math.inf
            if len(qubits) == 2:
                gate[ordered(*qubits)] = min(loss, gate.get(ordered(*qubits), math.inf))
            elif name == "measure":
                readout[qubits[0]] = loss
            elif len(qubits) == 1 and name != "reset" and not name.startswith("measure"):
                rotation[qubits[0]] = max(loss, rotation.get(qubits[0], 0.0))
    if not any(loss for losses in (gate, readout, rotation) for loss in losses.values()):
        return None
    usual_gate, usual_readout = _typical(gate), _typical(readout)
    return Noise(
        tuple(gate.get(edge, usual_gate) for edge in graph.edges),
        tuple(
            readout.get(node, usual_readout) + SINGLE_QUBIT_GATES * rotation.get(node, 0.0)
            for node in range(graph.size)
        ),
    )


def _typical(losses: dict[Any, float]) -> float:
    """What to assume where a figure is missing."""
    return median([loss for loss in losses.values() if math.isfinite(loss)] or [0.0])
