"""What the router needs to know about a Qiskit device."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from qiskit.circuit import Gate, QuantumCircuit, SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import CouplingMap, Target, TranspilerError
from qiskit.transpiler.passes import BasisTranslator

from ..problem.graph import Graph, Pair, ordered
from ..problem.instance import Instance
from ..problem.noise import Noise
from .calibration import Calibration, read_calibration, typical_calibration
from .gate_set import GateSet


@dataclass(frozen=True, eq=False)
class Device:
    """A connectivity constraint.

    Attributes:
        source: as given, for Qiskit's own passes.
        graph: the couplers, without directions.
        calibration: its noise, if it has error rates or a typical one was assumed.
        gates: what it runs.
    """

    source: Target | CouplingMap
    graph: Graph
    calibration: Calibration | None
    gates: GateSet

    @cached_property
    def live(self) -> Graph:
        """The couplers that work, between qubits that work."""
        return Instance(self.graph, Graph(0, ()), noise=self.noise).without_dead_parts().hardware

    @cached_property
    def noise(self) -> Noise | None:
        """The calibration, as the searches take it. What a qubit lacks always fails on it."""
        unturned = self._lacking({it for it, op in self.natives.items() if isinstance(op, Gate)})
        dead = unturned | self._lacking({"measure"})
        if not dead:
            return self.calibration.noise if self.calibration else None
        noise = (self.calibration or typical_calibration(self.graph)).noise
        return replace(
            noise,
            readout=tuple(math.inf if k in dead else it for k, it in enumerate(noise.readout)),
            rotation=tuple(1.0 if k in unturned else it for k, it in enumerate(noise.rotation)),
        )

    @cached_property
    def natives(self) -> dict[str, Any]:
        """The target's instructions by name, less control flow and others of no fixed width."""
        listed = {name: self.source.operation_from_name(name) for name in self.gates.names}
        return {name: it for name, it in listed.items() if not isinstance(it, type)}

    def _lacking(self, names: set[str]) -> set[int]:
        """The qubits that cannot do what others do with some one-qubit instructions."""
        known = (it for it in names if it in self.natives and self.natives[it].num_qubits == 1)
        where = {name: set(self.source[name]) for name in known}
        every = frozenset(name for name, on in where.items() if on)

        def own(node: int) -> frozenset[str]:
            return frozenset(name for name, on in where.items() if None in on or (node,) in on)

        return {node for node in range(self.graph.size) if not _can_replace(own(node), every)}

    @property
    def has_error_rates(self) -> bool:
        """Whether the calibration is the target's own."""
        return bool(self.calibration and self.calibration.instructions)

    @cached_property
    def gate_faults(self) -> dict[Pair, float]:
        """The expected faults of a two-qubit gate on each coupler, if they are known."""
        return dict(zip(self.graph.edges, self.noise.gate if self.noise else ()))

    @cached_property
    def dead_nodes(self) -> frozenset[int]:
        """The qubits on which some gate, or the readout, always fails or cannot be run."""
        faults = self.noise.readout if self.noise else ()
        return frozenset(node for node, it in enumerate(faults) if math.isinf(it))

    @cached_property
    def dead_edges(self) -> frozenset[Pair]:
        """The couplers on which every gate always fails."""
        return frozenset(edge for edge, it in self.gate_faults.items() if math.isinf(it))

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
        is_rated = any(any(source[name].values()) for name in source.operation_names)
        calibration = read_calibration(source, graph) if is_rated else None
        return Device(source, graph, calibration, GateSet.of(source))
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


@lru_cache(maxsize=64)
def _can_replace(own: frozenset[str], every: frozenset[str]) -> bool:
    """Tell whether Qiskit can write with some one-qubit instructions what it can with more."""
    if own == every or not own:
        return own == every
    if GateSet(every | {"cx"}).is_universal:
        return GateSet(own | {"cx"}).is_universal
    probe, standard = QuantumCircuit(1), get_standard_gate_name_mapping()
    for name in sorted((every - own - {"id"}) & set(standard)):
        probe.append(standard[name], [0])
    try:
        BasisTranslator(SessionEquivalenceLibrary, [*own, "cx"]).run(circuit_to_dag(probe))
    except TranspilerError:
        return False
    return True


def _is_dead(properties: Any) -> bool:
    return (getattr(properties, "error", None) or 0) >= 1
