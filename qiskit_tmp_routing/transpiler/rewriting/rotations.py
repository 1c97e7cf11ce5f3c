"""Writing gates as CX and as few rotations about Z and X as can be, exactly.

Swaps only rename wires. Pauli gates travel to the end, changing signs on their way. A rotation
joins an earlier one about the same Pauli operator if all between commutes with it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ...problem.graph import Pair
from ..reading.couplings import add_angles
from ..reading.turns import (
    HADAMARD,
    IDENTITY,
    QUARTER,
    Turn,
    about,
    azimuth,
    euler_angles,
    inverse,
    quarter_turns,
    takes_z_to_equator,
    then,
)
from ..writing.phases import UnboundAngle
from .cz_form import Contact, Cz, CzForm, Swap, Unbound
from .roles import choose_roles
from .segments import RoutedNode

Z, X = range(2)


@dataclass(eq=False, slots=True)
class Rotation:
    """A rotation of a token by a number plus some unbound angles."""

    axis: int
    token: int
    angle: float
    unbound: tuple[UnboundAngle, ...] = ()


Step = Rotation | Swap | Pair  # A plain pair is a CX on two tokens.


def steps_of(gates: Iterable[RoutedNode], keeps_angles: bool = False) -> tuple[list[Step], Any]:
    """Return the steps of some gates, and the global phase that they lack."""
    form, writer = CzForm(keeps_angles), _StepWriter()
    for node, nodes in gates:
        form.read(node, nodes)
    choose_roles(form.gates)
    for gate in form.gates:
        writer.add(gate)
    for name, turn in form.pending.items():
        writer.finish(name, turn)
    steps = [it for it in writer.steps if not isinstance(it, Rotation) or it.angle or it.unbound]
    return steps, add_angles(form.phase, writer.phase)


@dataclass(eq=False, slots=True)
class _Token:
    """After the steps so far come ``Z ** pauli[Z]``, ``X ** pauli[X]``, and then ``pending``.

    Attributes:
        operator: names for its Z and X, which are equal where rotations can be joined.
    """

    name: int
    operator: list[int]
    pauli: list[int] = field(default_factory=lambda: [0, 0])
    pending: Turn = IDENTITY
    has_contact: bool = False


class _StepWriter:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.phase, self._variables = 0.0, 0
        self._tokens: dict[int, _Token] = {}
        self._open: tuple[dict[int, tuple[Rotation, int]], ...] = {}, {}

    def add(self, gate: Cz | Unbound | Swap) -> None:
        if isinstance(gate, Swap):
            self.steps.append(gate)
        elif isinstance(gate, Unbound):
            self._rotate(self._reach(gate.contact), X if gate.contact.is_target else Z, gate.angle)
        else:
            control, target = map(self._reach, gate[::-1] if gate.first.is_target else gate)
            self.steps.append((control.name, target.name))
            target.operator[Z] ^= control.operator[Z]
            control.operator[X] ^= target.operator[X]
            target.pauli[X] ^= control.pauli[X]
            control.pauli[Z] ^= target.pauli[Z]

    def finish(self, name: int, last: Turn) -> None:
        token = self._token(name)
        self._write(token, then(token.pending, last))
        for axis in Z, X:
            if token.pauli[axis]:
                self.steps.append(Rotation(axis, name, math.pi))
                self.phase += math.pi / 2

    def _token(self, name: int) -> _Token:
        if name not in self._tokens:
            self._tokens[name] = _Token(name, [self._new_variable(), self._new_variable()])
        return self._tokens[name]

    def _new_variable(self) -> int:
        self._variables += 1
        return 1 << self._variables

    def _reach(self, contact: Contact) -> _Token:
        """Write what precedes a contact. For a target, any direction on the equator can be Z."""
        token = self._token(contact.token)
        turn, token.pending = then(token.pending, contact.before), IDENTITY
        if contact.is_target:
            keeps_basis = token.has_contact and takes_z_to_equator(turn)
            basis = then(about("Z", -(azimuth(turn) if keeps_basis else contact.azimuth)), HADAMARD)
            turn, token.pending = then(turn, basis), inverse(basis)
        self._write(token, turn)
        token.has_contact = True
        return token

    def _write(self, token: _Token, turn: Turn) -> None:
        *angles, phase = euler_angles(turn)
        self.phase = math.remainder(self.phase + phase, math.tau)
        for axis, angle in zip((Z, X, Z), angles):
            if angle:
                self._rotate(token, axis, angle)

    def _rotate(self, token: _Token, axis: int, angle: Any) -> None:
        pauli, name = token.pauli, token.operator[axis]
        if pauli[1 - axis]:
            angle = angle.negated() if isinstance(angle, UnboundAngle) else -angle
        earlier = self._open[axis].pop(name, None)
        rotation, variable = earlier or (Rotation(axis, token.name, 0.0), 0)
        if isinstance(angle, UnboundAngle):
            rotation.unbound += (angle,)
        else:
            half_turns = round((rotation.angle + angle) / math.pi)
            rest = rotation.angle + angle - half_turns * math.pi
            quarters = quarter_turns(rest)
            rotation.angle = rest if quarters is None else quarters * QUARTER
            self.phase -= half_turns * math.pi / 2
            if half_turns % 2:
                pauli[axis] ^= 1
                self.phase += math.pi * (axis == X and pauli[Z])
        remains = bool(rotation.angle or rotation.unbound)
        if remains and not earlier:
            self.steps.append(rotation)
            variable = self._new_variable()
        if remains:
            self._open[axis][name] = rotation, variable
        if remains != bool(earlier):  # What does not commute with it has another name meanwhile.
            token.operator[1 - axis] ^= variable
