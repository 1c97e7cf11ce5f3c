"""A circuit as a list of ops, with each one-qubit gate attached to the next op on its qubit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from qiskit.dagcircuit import DAGCircuit

from ..instructions import classical_wires
from ..items import TokenInstruction
from ..outline import Block
from ..rotations import IDENTITY, Axis, Factor, Rotation, axis_before, factors_of, times
from .framed_couplings import FramedCoupling, couplings_of


class Prefix(NamedTuple):
    """The one-qubit gates on a wire since the op before.

    Attributes:
        parts: the gates as they are written.
        unbound: for each unbound angle, the fixed rotation before it and the angle of an RZ.
        rotation: the fixed rotation after all of those.
        phase: the global phase that those leave out.
    """

    parts: tuple[TokenInstruction, ...] = ()
    unbound: tuple[tuple[Rotation, Any], ...] = ()
    rotation: Rotation = IDENTITY
    phase: Any = 0.0


NO_PREFIX = Prefix()


@dataclass(eq=False, slots=True)
class FramedOp:
    """Anything but a one-qubit gate, with the one-qubit gates before it on each of its tokens.

    Attributes:
        parts: the instructions as they are written.
        framed: what they do, if they are a coupling between one-qubit gates.
        classical: the classical bits and variables that they read or write.
        other_half: the other op, if one instruction was read as two couplings.
        block: a marked layer, in the place of instructions.
    """

    parts: Sequence[TokenInstruction]
    tokens: tuple[int, ...]
    prefixes: Sequence[Prefix]
    framed: FramedCoupling | None = None
    classical: tuple[Hashable, ...] = ()
    other_half: FramedOp | None = None
    block: Block | None = None


class Operand(NamedTuple):
    """One of the two qubits of a coupling. Axes are as seen from the start of the wire.

    Attributes:
        op: the coupling's position among the ops.
        side: which of its qubits this is, 0 or 1.
        axis: the axis of this qubit that the coupling commutes with.
        unbound: the axes of the rotations by unbound angles just before it.
        frame: the product of the one-qubit gates from the start of the wire to the coupling.
    """

    op: int
    side: int
    axis: Axis
    unbound: Sequence[Axis]
    frame: Rotation


def read_ops(
    dag: DAGCircuit, parts: Sequence[TokenInstruction | Block]
) -> tuple[list[FramedOp], list[TokenInstruction]]:
    """Return the ops in order, and the one-qubit gates that follow them all."""
    ops = []
    prefixes: dict[int, Prefix] = {}
    for part in parts:
        if isinstance(part, Block):
            on = tuple(sorted(part.tokens))
            ops.append(
                FramedOp((), on, [prefixes.pop(token, NO_PREFIX) for token in on], block=part)
            )
            continue
        node, tokens = part
        if len(tokens) == 1 and (factors := factors_of(node)):
            prefixes[tokens[0]] = _extended(prefixes.get(tokens[0], NO_PREFIX), part, factors)
            continue
        op = FramedOp((part,), tokens, [prefixes.pop(token, NO_PREFIX) for token in tokens])
        ops.append(op)
        if len(tokens) != 2 or not (couplings := couplings_of(node)):
            op.classical = classical_wires(dag, node)
            continue
        op.framed = couplings[0]
        if len(couplings) > 1:
            op.other_half = FramedOp(
                (), tokens, (NO_PREFIX, NO_PREFIX), couplings[1], other_half=op
            )
            ops.append(op.other_half)
    return ops, [part for prefix in prefixes.values() for part in prefix.parts]


def _extended(prefix: Prefix, part: TokenInstruction, factors: Sequence[Factor]) -> Prefix:
    unbound, rotation, phase = prefix.unbound, prefix.rotation, prefix.phase
    for factor, angle, shift in factors:
        rotation = times(factor, rotation)
        if angle is not None:
            unbound, rotation = (*unbound, (rotation, angle)), IDENTITY
        if not isinstance(shift, float) or shift:
            phase = phase + shift
    return Prefix((*prefix.parts, part), unbound, rotation, phase)


def find_operands(ops: Sequence[FramedOp]) -> list[list[Operand]]:
    """Return the operands along each wire, cut into pieces at each op that is no coupling."""
    pieces: list[list[Operand]] = []
    current: dict[int, list[Operand]] = {}
    frames: dict[int, Rotation] = defaultdict(lambda: IDENTITY)
    for index, op in enumerate(ops):
        if op.framed is None:
            for token in op.tokens:
                current.pop(token, None)
            continue
        for side, token in enumerate(op.tokens):
            if token not in current:
                current[token] = []
                pieces.append(current[token])
            frame, prefix, unbound = frames[token], op.prefixes[side], []
            if prefix is not NO_PREFIX:
                for rotation, _ in prefix.unbound:
                    frame = times(rotation, frame)
                    unbound.append(axis_before(frame))
                frame = times(prefix.rotation, frame)
            inside = times(op.framed.before[side], frame)
            current[token].append(Operand(index, side, axis_before(inside), unbound, frame))
            frames[token] = times(op.framed.after[side], inside)
    return pieces
