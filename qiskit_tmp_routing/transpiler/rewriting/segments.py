"""Cutting a routed circuit into segments of gates, and the instructions that nothing may cross."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import itemgetter
from typing import NamedTuple

from qiskit.circuit import Barrier, Gate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ...problem.instance import Instance
from ..reading.control_flow import needs_no_coupler
from ..reading.matrices import definition_of, has_own_label, matrix_of
from .periods import cut_into_steps

# Two-qubit gates in one segment with flips. Its bit sets grow with the square of this.
LONGEST_SEGMENT = 2_000


class RoutedNode(NamedTuple):
    """An instruction and the nodes of its qubits."""

    node: DAGOpNode
    nodes: Sequence[int]


@dataclass(eq=False)
class Segment:
    """Gates that are rewritten together, on the couplers of ``device``.

    Attributes:
        nodes: those of that device on the whole one, which differs in a body.
        keeps_angles: as for :class:`GateReader`.
    """

    device: Instance
    nodes: Sequence[int]
    gates: list[RoutedNode] = field(default_factory=list)
    pairs: int = 0  # The gates on two qubits.
    keeps_angles: bool = False

    @cached_property
    def skeleton(self) -> Hashable:
        """Where its two-qubit gates are."""
        return tuple(self.nodes), tuple(tuple(on) for _, on in self.gates if len(on) == 2)

    @cached_property
    def content(self) -> Hashable:
        """Equal only for the very same gates."""
        return self.skeleton, tuple((*_identity(node), *on) for node, on in self.gates)


class Fence(NamedTuple):
    """Any other instruction. In a body, the nodes are the indices of the body's qubits."""

    placed: RoutedNode
    bodies: Sequence[Cut] = ()


class Cut(NamedTuple):
    """A circuit, or a body, as segments and fences in order."""

    dag: DAGCircuit
    device: Instance
    parts: list[Segment | Fence]

    def segments(self) -> Iterator[Segment]:
        """Yield all segments, in bodies too."""
        for part in self.parts:
            if isinstance(part, Segment):
                yield part
            else:
                yield from (it for body in part.bodies for it in body.segments())

    def coupled_fences(self) -> Iterator[tuple[Instance, Sequence[int]]]:
        """Yield the device and the nodes of each fence that needs a coupler, in bodies too."""
        for fence in (it for it in self.parts if isinstance(it, Fence)):
            yield from (it for body in fence.bodies for it in body.coupled_fences())
            node, nodes = fence.placed
            if len(nodes) > 1 and not fence.bodies and not needs_no_coupler(node.op):
                yield self.device, nodes

    def coupled_parts(self) -> list[Segment | Fence]:
        """The parts that cannot move to other qubits as they are."""
        return [it for it in self.parts if (it.pairs if isinstance(it, Segment) else _is_wide(it))]


def cut(
    dag: DAGCircuit,
    device: Instance,
    native: frozenset[str],
    divides: bool = True,
    steps_from: float = math.inf,
    midway: bool = False,
    nodes: Sequence[int] = (),
) -> Cut:
    """Cut a circuit on the nodes of a device.

    Args:
        divides: whether a long segment is cut into parts too.
        steps_from: the two-qubit gates from which one that repeats a step is cut into those.
        midway: as for :func:`cut_into_steps`.
        nodes: for the body of a control-flow instruction, where its qubits are in the circuit.
    """
    nodes = nodes or range(dag.num_qubits())
    parts: list[Segment | Fence] = []
    for are_gates, members in stages_of(dag, native):
        if are_gates:
            new, gates = partial(Segment, device, nodes), [it.nodes for _, it in members]
            is_long = sum(len(it) == 2 for it in gates) >= steps_from
            steps = cut_into_steps(gates, midway) if is_long else None
            for step in steps or ():  # They are sorted already, and all in the same way.
                parts += _segments([(0, members[k][1]) for k in step], new, divides)
            parts += () if steps else _segments(members, new, divides)
            continue
        for _, (node, on) in members:
            same = native, divides, steps_from, midway, [nodes[it] for it in on]
            bodies = map(circuit_to_dag, node.op.blocks) if node.is_control_flow() else ()
            cuts = [cut(it, device.part(on, ()), *same) for it in bodies]
            parts.append(Fence(RoutedNode(node, on), cuts))
    return Cut(dag, device, parts)


def stages_of(
    dag: DAGCircuit, native: frozenset[str]
) -> list[tuple[bool, list[tuple[int, RoutedNode]]]]:
    """Put each instruction, with its layer, in the earliest stage of gates or of fences.

    ``native`` has the names of the target's instructions; one that is not standard is a fence.
    """
    index = {qubit: node for node, qubit in enumerate(dag.qubits)}
    # Gates are in even stages and fences in odd ones.
    stages: dict[int, list[tuple[int, RoutedNode]]] = defaultdict(list)
    stage_of, layer_of, classical_stage = [0] * len(index), [0] * len(index), 0
    for node in dag.topological_op_nodes():
        nodes = [index[qubit] for qubit in node.qargs]
        if len(nodes) == 1:
            stage, layer = stage_of[nodes[0]], layer_of[nodes[0]]
        else:
            stage = max(map(stage_of.__getitem__, nodes), default=0)
            layer = max(map(layer_of.__getitem__, nodes), default=0) + (len(nodes) == 2)
        if _is_gate(node, native):
            stage += stage % 2
        else:
            stage |= 1
            if node.cargs or not nodes or node.is_control_flow():
                stage = classical_stage = max(stage, classical_stage)
        for it in nodes:
            stage_of[it], layer_of[it] = stage, layer
        stages[stage].append((layer, RoutedNode(node, nodes)))
    return [(stage % 2 == 0, members) for stage, members in sorted(stages.items())]


def _segments(
    members: list[tuple[int, RoutedNode]], new: Callable[[], Segment], divides: bool
) -> list[Segment]:
    """Gates that are too many for one segment are cut between layers, into equal parts."""
    pairs = sum(len(placed.nodes) == 2 for _, placed in members)
    count = -(-pairs // LONGEST_SEGMENT) if divides else 1
    segments = [new()]
    # A Pauli start looks only some rotations ahead, so it too needs them layer by layer.
    for _, placed in sorted(members, key=itemgetter(0)) if count > 1 or not divides else members:
        if len(placed.nodes) == 2:
            if segments[-1].pairs * count >= pairs:
                segments.append(new())
            segments[-1].pairs += 1
        segments[-1].gates.append(placed)
    return segments


def _identity(gate: DAGOpNode) -> Sequence[Hashable]:
    if gate.is_standard_gate():
        return gate.name, *gate.params
    return [gate if (matrix := matrix_of(gate)) is None else matrix.tobytes()]


def _is_gate(node: DAGOpNode, native: frozenset[str]) -> bool:
    if node.num_qubits not in (1, 2) or (node.label and has_own_label(node)):
        return False
    if node.is_standard_gate():
        return True
    if node.name in native:
        return False
    return (
        _is_defined_by_gates(node, native)
        if node.is_parameterized()
        else matrix_of(node) is not None
    )


def _is_defined_by_gates(node: DAGOpNode, native: frozenset[str]) -> bool:
    """Whether an unbound gate is made of plain gates that use all of its parameters."""
    if not isinstance(node.op, Gate) or hasattr(node.op, "synthesis"):  # That may be drawn anew.
        return False
    if (definition := definition_of(node.op)) is None:
        return False
    symbols = {symbol for it in node.params for symbol in getattr(it, "parameters", ())}
    inner = circuit_to_dag(definition).op_nodes()
    return symbols == set(definition.parameters) and all(_is_gate(it, native) for it in inner)


def _is_wide(fence: Fence) -> bool:
    return len(fence.placed.nodes) > 1 and not isinstance(fence.placed.node.op, Barrier)
