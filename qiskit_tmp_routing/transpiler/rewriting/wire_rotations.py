"""Rotations of one wire about Z or X, and the gates that are written for them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qiskit.circuit.library import HGate, PhaseGate, RXGate, RZGate, XGate

from ..reading.angles import UnboundAngle, add_angles
from ..reading.pauli_frame import Signed, X
from ..reading.pauli_reader import Rotation
from ..writing.gate_list import GateList


@dataclass(eq=False, slots=True)
class WireRotation:
    """A rotation of a token about Z or X, by a number plus some unbound angles."""

    axis: int
    token: int
    angle: float
    unbound: tuple[UnboundAngle, ...] = ()

    @classmethod
    def of(cls, rotation: Rotation, axis: int, held: Signed) -> WireRotation:
        """Run a rotation on a wire that holds its Pauli on an axis, with either sign."""
        if not held[1] & 2:
            return cls(axis, rotation.token, rotation.number, rotation.unbound)
        unbound = tuple(it.negated() for it in rotation.unbound)
        return cls(axis, rotation.token, -rotation.number, unbound)


def add_rotation(out: GateList, rotation: WireRotation, node: int) -> None:
    """Unbound angles are not added up, so that none cancels out of the circuit's parameters."""
    if not rotation.unbound:
        out.add((RXGate if rotation.axis == X else RZGate)(rotation.angle), node)
    for k, angle in enumerate(rotation.unbound):
        _add_unbound(out, angle, 0.0 if k else rotation.angle, rotation.axis == X, node)


def _add_unbound(
    out: GateList, angle: UnboundAngle, offset: float, about_x: bool, node: int
) -> None:
    """On a basis without ``rz`` the user's kind of gate is kept, which keeps the phase a number."""
    value, kind, is_negated = angle
    if kind == "p" and out.gate_set.lacks_rz:
        around: list[Any] = [HGate()] * about_x + [XGate()] * is_negated
        offset *= -1 if is_negated else 1
        out.phase -= offset / 2
        gate = PhaseGate(value + offset if offset else value)
    else:
        if kind == "p":
            out.phase = add_angles(out.phase, value / 2)
        around = [HGate()] * (kind == "rx" and out.gate_set.lacks_rz and not about_x)
        value = -value if is_negated else value
        gate = (RXGate if about_x or around else RZGate)(value + offset if offset else value)
    for written in *around, gate, *around[::-1]:
        out.add(written, node)
