"""What a region does, exactly: turns, then a phase polynomial along Z, then turns."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ....problem.terms import Term
from ..couplings import add_angles
from ..turns import PAULI_Z, ROUNDING, Turn, axis_before, inverse, times, turn_to_z, z_turn
from .roles import Targets
from .steps import Step
from .stints import Stint, across


class Traced(NamedTuple):
    """``exp(i phase) · after · terms · before``. Terms on one token are here only if symbolic."""

    before: dict[int, Turn]
    angles: dict[Term, Any]
    after: dict[int, Turn]
    phase: Any
    labels: dict[Term, str]


class _OffAxis(Exception):
    """A gate does not keep to its wire's frame after all."""


def trace(
    steps: Sequence[Step], targets: Targets, region: Sequence[int], stints: Mapping[int, Stint]
) -> Traced | None:
    """Follow a region, less the leads of its first step on each token.

    Nothing that was guessed is trusted: it returns ``None`` unless the result is exact.
    """
    tracer = _Tracer()
    entries = {(port.step, token): port.frame for token in stints for port in stints[token].ports}
    try:
        for index in region:
            step = steps[index]
            for token, lead in zip(step.tokens, step.leads):
                if token in tracer.frames:
                    tracer.follow(token, lead.spins, lead.turn, lead.phase)
                else:
                    stint = stints[token]
                    axis = stint.axis or across(stint.ports[0].axis)
                    # The stint's axis is as seen from the start of the wire.
                    there = times(turn_to_z(axis), inverse(entries[index, token]))
                    tracer.enter(token, turn_to_z(axis_before(there)))
            tracer.cross(step, targets[index])
    except _OffAxis:
        return None
    closed = all(parity == 1 << token for token, parity in tracer.parities.items())
    return tracer.result() if closed else None


class _Tracer:
    """Holds the gates so far as ``frames · CX network · terms · before``."""

    def __init__(self) -> None:
        self.before: dict[int, Turn] = {}
        self.frames: dict[int, Turn] = {}
        self.parities: dict[int, int] = {}
        self.numbers: dict[int, float] = defaultdict(float)
        self.symbols: dict[int, Any] = {}
        self.labels: dict[int, str] = {}
        self.phase: Any = 0.0

    def enter(self, token: int, turn: Turn) -> None:
        self.before[token], self.frames[token] = turn, inverse(turn)
        self.parities[token] = 1 << token

    def follow(self, token: int, spins: Sequence[tuple[Turn, Any]], last: Turn, phase: Any) -> None:
        frame = self.frames[token]
        for turn, angle in spins:
            frame = times(turn, frame)
            self._add(self.parities[token], angle, _sign(frame))
        self.frames[token] = times(last, frame)
        self._add_phase(phase)

    def cross(self, step: Step, target: int | None) -> None:
        link, tokens = step.link, step.tokens
        assert link is not None
        frames = [times(turn, self.frames[token]) for turn, token in zip(link.before, tokens)]
        parities = [self.parities[token] for token in tokens]
        joint = parities[0] ^ parities[1]
        if target is None:
            first, second = map(_sign, frames)
            self._add(joint, link.core.both, first * second)
            self._add(parities[0], link.core.first, first)
            self._add(parities[1], link.core.second, second)
            self._add_phase(link.core.phase)
            if len(step.parts) == 1 and (label := step.parts[0].node.label):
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
        for token, turn, frame in zip(tokens, link.after, frames):
            self.frames[token] = times(turn, frame)

    def result(self) -> Traced:
        angles = {}
        for parity in self.numbers.keys() | self.symbols.keys():
            term, number = tuple(_tokens(parity)), self.numbers[parity]
            if len(term) == 1:
                self.frames[term[0]] = times(self.frames[term[0]], z_turn(number))
                number = 0.0
            elif halves := round(number / math.pi):
                # A half turn of a parity is a Z on each of its tokens, so it needs no CX.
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
        return Traced(self.before, dict(sorted(angles.items())), self.frames, self.phase, labels)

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


def _sign(frame: Turn) -> int:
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
