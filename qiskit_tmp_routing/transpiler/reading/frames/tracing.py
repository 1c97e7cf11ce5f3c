"""Computing what a subcircuit does: a phase polynomial along Z between one-qubit gates."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ....problem.terms import Term
from ..couplings import add_angles
from ..rotations import PAULI_Z, ROUNDING, Rotation, axis_before, inverse, rotation_to_z, rz, times
from .ops import FramedOp
from .roles import Targets
from .runs import Run, across


class FramedPolynomial(NamedTuple):
    """``exp(i phase) · after · terms · before``. Terms on one token are here only if symbolic."""

    before: dict[int, Rotation]
    angles: dict[Term, Any]
    after: dict[int, Rotation]
    phase: Any
    labels: dict[Term, str]


class _OffAxis(Exception):
    """A gate does not keep to its wire's frame after all."""


def trace(
    ops: Sequence[FramedOp], targets: Targets, subcircuit: Sequence[int], runs: Mapping[int, Run]
) -> FramedPolynomial | None:
    """Follow a subcircuit from each token's first op on, leaving out the prefix of that op.

    Nothing that was guessed is trusted: it returns ``None`` unless the result is exact.
    """
    tracer = _Tracer()
    entries = {
        (operand.op, token): operand.frame for token in runs for operand in runs[token].operands
    }
    try:
        for index in subcircuit:
            op = ops[index]
            for token, prefix in zip(op.tokens, op.prefixes):
                if token in tracer.frames:
                    tracer.follow(token, prefix.unbound, prefix.rotation, prefix.phase)
                else:
                    run = runs[token]
                    axis = run.axis or across(run.operands[0].axis)
                    # The run's axis is as seen from the start of the wire.
                    there = times(rotation_to_z(axis), inverse(entries[index, token]))
                    tracer.enter(token, rotation_to_z(axis_before(there)))
            tracer.cross(op, targets[index])
    except _OffAxis:
        return None
    closed = all(parity == 1 << token for token, parity in tracer.parities.items())
    return tracer.result() if closed else None


class _Tracer:
    """Holds the gates so far as ``frames · CX network · terms · before``."""

    def __init__(self) -> None:
        self.before: dict[int, Rotation] = {}
        self.frames: dict[int, Rotation] = {}
        self.parities: dict[int, int] = {}
        self.numbers: dict[int, float] = defaultdict(float)
        self.symbols: dict[int, Any] = {}
        self.labels: dict[int, str] = {}
        self.phase: Any = 0.0

    def enter(self, token: int, rotation: Rotation) -> None:
        self.before[token], self.frames[token] = rotation, inverse(rotation)
        self.parities[token] = 1 << token

    def follow(
        self, token: int, unbound: Sequence[tuple[Rotation, Any]], last: Rotation, phase: Any
    ) -> None:
        frame = self.frames[token]
        for rotation, angle in unbound:
            frame = times(rotation, frame)
            self._add(self.parities[token], angle, _sign(frame))
        self.frames[token] = times(last, frame)
        self._add_phase(phase)

    def cross(self, op: FramedOp, target: int | None) -> None:
        framed, tokens = op.framed, op.tokens
        assert framed is not None
        frames = [
            times(rotation, self.frames[token]) for rotation, token in zip(framed.before, tokens)
        ]
        parities = [self.parities[token] for token in tokens]
        joint = parities[0] ^ parities[1]
        if target is None:
            first, second = map(_sign, frames)
            self._add(joint, framed.core.both, first * second)
            self._add(parities[0], framed.core.first, first)
            self._add(parities[1], framed.core.second, second)
            self._add_phase(framed.core.phase)
            if len(op.parts) == 1 and (label := op.parts[0].node.label):
                self.labels[joint] = label
        else:
            # In the target's frame the CZ flips about an axis on the equator: RZ · CX · RZ†.
            x, y, z = axis_before(frames[target])
            if abs(z) > 2 * ROUNDING:
                raise _OffAxis
            azimuth = math.atan2(y, x)
            self.numbers[parities[target]] -= azimuth
            self.numbers[joint] += azimuth
            self.parities[tokens[target]] = joint
            if _sign(frames[1 - target]) < 0:  # The control is upside down.
                frames[target] = times(PAULI_Z, frames[target])
        for token, rotation, frame in zip(tokens, framed.after, frames):
            self.frames[token] = times(rotation, frame)

    def result(self) -> FramedPolynomial:
        angles = {}
        for parity in self.numbers.keys() | self.symbols.keys():
            term, number = tuple(_tokens(parity)), self.numbers[parity]
            if len(term) == 1:
                self.frames[term[0]] = times(self.frames[term[0]], rz(number))
                number = 0.0
            elif halves := round(number / math.pi):
                # A rotation of a parity by π is a Z on each of its tokens.
                number -= halves * math.pi
                self.phase -= halves % 4 * math.pi / 2
                for token in term if halves % 2 else ():
                    self.frames[token] = times(self.frames[token], PAULI_Z)
            if parity in self.symbols:
                symbol = self.symbols[parity]
                angles[term] = symbol + number if abs(number) > ROUNDING else symbol
            elif abs(number) > ROUNDING:
                angles[term] = number
        labels = {tuple(_tokens(parity)): label for parity, label in self.labels.items()}
        return FramedPolynomial(
            self.before, dict(sorted(angles.items())), self.frames, self.phase, labels
        )

    def _add(self, parity: int, angle: Any, sign: int) -> None:
        if isinstance(angle, (int, float)):
            self.numbers[parity] += sign * angle
            return
        angle = angle if sign > 0 else -angle
        earlier = self.symbols.get(parity)
        self.symbols[parity] = angle if earlier is None else add_angles(earlier, angle)

    def _add_phase(self, phase: Any) -> None:
        if not isinstance(phase, float) or phase:
            self.phase += phase


def _sign(frame: Rotation) -> int:
    """Tell whether a frame keeps Z or turns it upside down."""
    if abs(frame[1]) < ROUNDING:
        return 1
    if abs(frame[0]) < ROUNDING:
        return -1
    raise _OffAxis


def _tokens(parity: int) -> Iterator[int]:
    while parity:
        lowest = parity & -parity
        yield lowest.bit_length() - 1
        parity ^= lowest
