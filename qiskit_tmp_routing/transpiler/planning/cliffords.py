"""Keeping the Clifford gates of codes and benchmarks, where the way that a fault spreads counts.

A *run* is gates between fences that are joined by their qubits. One that is all Clifford keeps its
two-qubit gates and their order, unless it has a rotation of two qubits or makes a graph state.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import rustworkx as rx
from qiskit.circuit import Barrier, BoxOp, Delay, Gate, Instruction, QuantumCircuit, Reset
from qiskit.circuit.library import UnitaryGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.quantum_info import pauli_basis

from ...runtime.budget import without_collecting
from ..reading.control_flow import has_exit
from ..reading.matrices import matrix_of
from ..reading.names import qiskit_name
from ..rewriting.segments import RoutedNode, stages_of
from ..stand_ins import replace_nodes

NAME = "tmp_kept"
NOTE = (
    "Clifford gates keep their order and were not rewritten, as a code or a benchmark may depend "
    "on how faults spread in them; synthesis='parity' rewrites them"
)
ROUNDING = 1e-6

X, Y, Z = 1, 2, 3  # As in pauli_basis.
_AXES = {"cz": (Z, Z), "cx": (Z, X), "cy": (Z, Y), "ecr": (Z, X)}


class Cliffords(NamedTuple):
    """A circuit in which no reader can see into the two-qubit gates that are kept.

    Attributes:
        are_all: whether it has no others. Then none is hidden, and the circuit is not to be read.
    """

    dag: DAGCircuit
    are_kept: bool = False
    are_all: bool = False


class _Kept(Instruction):
    def __init__(self, gate: Any) -> None:
        super().__init__(NAME, 2, 0, [])
        self.definition = QuantumCircuit(2)
        self.definition.append(gate, (0, 1))


def hide_cliffords(dag: DAGCircuit, native: frozenset[str], may_skip: bool = True) -> Cliffords:
    """Find the gates to keep. The circuit is not changed."""
    if not dag.control_flow_op_nodes() and not any(map(_may_be_kept, dag.two_qubit_ops())):
        return Cliffords(dag)
    hidden, fresh = copy(dag), dict.fromkeys(range(dag.num_qubits()), Z)
    with without_collecting(True):
        found = _Found(hidden, native, fresh)
    if not found.count:
        return Cliffords(dag)
    if may_skip and not found.others:
        return Cliffords(dag, True, True)
    return Cliffords(found.hide(), True)


def with_cliffords_shown(dag: DAGCircuit) -> DAGCircuit:
    """Return a circuit with the gates in the place of what hid them."""
    if NAME not in dag.count_ops():
        return dag
    return replace_nodes(
        copy(dag),
        lambda it: it.op.definition if it.name == NAME and isinstance(it.op, _Kept) else None,
    )


def is_clifford(dag: DAGCircuit) -> bool:
    """Tell whether all gates of a circuit, in its bodies too, are Clifford gates."""
    bodies = (body for node in dag.control_flow_op_nodes() for body in node.op.blocks)
    gates = (it for it in dag.op_nodes() if it.is_standard_gate() or isinstance(it.op, Gate))
    return all(it.num_qubits in (1, 2) and _image(it) for it in gates) and all(
        is_clifford(circuit_to_dag(body, copy_operations=False)) for body in bodies
    )


class _Found:
    """The gates to keep in a circuit or a body.

    Args:
        fresh: for each qubit that is on its own, the Pauli whose eigenstate it is in.

    Attributes:
        count: of those gates, in bodies too.
        others: whether there is anything else for the router to read.
    """

    def __init__(self, dag: DAGCircuit, native: frozenset[str], fresh: dict[int, int]) -> None:
        self._dag, self._native, self._fresh = dag, native, fresh
        self._nodes: list[DAGOpNode] = []
        self._bodies: list[tuple[DAGOpNode, list[_Found]]] = []
        self.others = False
        for are_gates, members in stages_of(dag, native):
            placed = [it for _, it in members]
            for run in _runs(placed) if are_gates else ():
                self._read_run(run)
            for fence in () if are_gates else placed:
                self._read_fence(*fence)
        inner = [body for _, bodies in self._bodies for body in bodies]
        self.count: int = len(self._nodes) + sum(it.count for it in inner)
        self.others |= any(it.others for it in inner)

    def hide(self) -> DAGCircuit:
        kept: dict[Any, _Kept] = {}
        for node in self._nodes:
            if (gate := node.name if node.is_standard_gate() else node) not in kept:
                kept[gate] = _Kept(node.op)
            self._dag.substitute_node(node, kept[gate])
        for node, bodies in self._bodies:
            blocks = [dag_to_circuit(body.hide()) for body in bodies]
            self._dag.substitute_node(node, node.op.replace_blocks(blocks))
        return self._dag

    def _read_run(self, run: Sequence[RoutedNode]) -> None:
        pairs, fresh = [node for node, wires in run if len(wires) == 2], self._fresh
        are_clifford = all(map(_may_be_kept, pairs)) and all(_image(it.node) for it in run)
        if are_clifford and not _has_spelled_rotation(run) and not _makes_graph_state(run, fresh):
            self._nodes += pairs
        elif pairs:
            self.others = True
        for node, wires in run if fresh else ():
            for wire in wires:
                if (letter := fresh.pop(wire, None)) and are_clifford and not pairs:
                    fresh[wire] = _image(node)[letter]

    def _read_fence(self, node: DAGOpNode, wires: Sequence[int]) -> None:
        operation, fresh = node.op, self._fresh
        if isinstance(operation, (Barrier, Delay)):
            return
        known = {k: fresh.pop(wire) for k, wire in enumerate(wires) if wire in fresh}
        if isinstance(operation, Reset):
            fresh[wires[0]] = Z
        elif node.is_control_flow():
            inside = known if isinstance(operation, BoxOp) else {}
            bodies = [_Found(circuit_to_dag(it), self._native, inside) for it in operation.blocks]
            self._bodies.append((node, bodies))
            self.others |= has_exit(operation)
            fresh.update((wires[k], letter) for k, letter in inside.items())
        else:
            self.others |= len(wires) > 1


def _runs(gates: Sequence[RoutedNode]) -> Iterator[list[RoutedNode]]:
    graph = rx.PyGraph()
    graph.extend_from_edge_list(list({(wires[0], wires[-1]) for _, wires in gates}))
    run_of = {wire: k for k, wires in enumerate(rx.connected_components(graph)) for wire in wires}
    runs = defaultdict(list)
    for gate in gates:
        runs[run_of[gate.nodes[0]]].append(gate)
    yield from runs.values()


def _may_be_kept(gate: DAGOpNode) -> bool:
    """A matrix is no angle: from level 2 on, Qiskit makes one of some gates on a pair."""
    return not gate.params or (not gate.is_standard_gate() and isinstance(gate.op, UnitaryGate))


def _has_spelled_rotation(run: Sequence[RoutedNode]) -> bool:
    """Whether there is a ``cx, rz, cx``, which is how Qiskit writes a rotation of some qubits."""
    last: dict[int, list[tuple[str, Sequence[int]]]] = defaultdict(list)
    for node, wires in run:
        name = qiskit_name(node)
        if name == "cx" and last[wires[1]][-2:] == [("cx", wires), ("rz", wires[1:])]:
            return True
        for wire in wires:
            last[wire].append((name, wires))
    return False


def _makes_graph_state(run: Sequence[RoutedNode], fresh: dict[int, int]) -> bool:
    """Whether all gates of a qubit are along one axis, to which its first state is unbiased."""
    letters: dict[int, int] = {}
    entangled = set()
    for node, wires in run:
        axes = _AXES.get(qiskit_name(node))
        for side, wire in enumerate(wires):
            if (letter := letters.get(wire, fresh.get(wire))) is None:
                return False
            if len(wires) == 1:
                letters[wire] = _image(node)[letter]
            elif axes is None or (letter == axes[side]) != (wire in entangled):
                return False
            else:
                letters[wire] = axes[side]
                entangled.add(wire)
    return True


_images: dict[str, Sequence[int]] = {}


def _image(gate: DAGOpNode) -> Sequence[int]:
    """The Pauli that a gate makes of each Pauli; nothing if it is no Clifford gate."""
    is_fixed = gate.is_standard_gate() and not gate.params
    if is_fixed and gate.name in _images:
        return _images[gate.name]
    if (matrix := matrix_of(gate)) is None:
        return ()
    image = _image_of_matrix(np.asarray(matrix, complex).tobytes())
    return _images.setdefault(gate.name, image) if is_fixed else image


@lru_cache(maxsize=1024)
def _image_of_matrix(entries: bytes) -> Sequence[int]:
    matrix = np.frombuffer(entries, complex)
    matrix = matrix.reshape(size := math.isqrt(matrix.size), size)
    paulis = _paulis(size // 2)
    shares = np.abs(np.einsum("aij,bji->ab", matrix @ paulis @ matrix.conj().T, paulis)) / size
    is_clifford = np.count_nonzero(shares > ROUNDING) == len(paulis)
    return shares.argmax(axis=1).tolist() if is_clifford else ()


@lru_cache(maxsize=2)
def _paulis(qubits: int) -> np.ndarray:
    return pauli_basis(qubits).to_matrix(array=True)
