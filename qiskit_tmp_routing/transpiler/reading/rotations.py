"""One-qubit unitaries as tuples, which multiply several times faster than arrays this small."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import ParameterExpression
from qiskit.circuit.library import RZGate, UGate
from qiskit.dagcircuit import DAGOpNode

from .items import TokenInstruction
from .matrices import matrix_of

# Files give angles to about ten digits. Qiskit itself drops rotations of ten times this.
ROUNDING = 1e-7

Rotation = tuple[complex, complex, complex, complex]  # A 2 by 2 unitary, row by row.
Axis = tuple[float, float, float]
# A rotation, and then an RZ by a symbolic angle unless that is None, with a phase.
Factor = tuple[Rotation, Any, Any]

_ROOT = math.sqrt(0.5)
IDENTITY: Rotation = (1, 0, 0, 1)
PAULI_Z: Rotation = (1, 0, 0, -1)
TO_Z: dict[str, Rotation] = {
    "X": (_ROOT, _ROOT, _ROOT, -_ROOT),
    "Y": (_ROOT, -1j * _ROOT, -1j * _ROOT, _ROOT),
    "Z": IDENTITY,
}
AXIS_OF_ROTATION = {"rx": "X", "ry": "Y", "rz": "Z", "p": "Z", "u1": "Z"}
_fixed_gates: dict[str, Rotation] = {}


def times(late: Rotation, early: Rotation) -> Rotation:
    """Return the matrix product: ``early`` is applied first."""
    a, b, c, d = late
    e, f, g, h = early
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def inverse(rotation: Rotation) -> Rotation:
    """Return the adjoint."""
    a, b, c, d = rotation
    return a.conjugate(), c.conjugate(), b.conjugate(), d.conjugate()


def rz(angle: float) -> Rotation:
    """Return the matrix of ``RZGate(angle)``."""
    half = cmath.rect(1, angle / 2)
    return half.conjugate(), 0, 0, half


def rotation_of(matrix: np.ndarray) -> Rotation:
    """Convert a 2 by 2 array."""
    (a, b), (c, d) = matrix.tolist()
    return a, b, c, d


def pair_matrix(first: Rotation, second: Rotation) -> np.ndarray:
    """The matrix of a rotation on each of two qubits."""
    a, b, c, d = first
    e, f, g, h = second
    rows = (
        (e * a, e * b, f * a, f * b),
        (e * c, e * d, f * c, f * d),
        (g * a, g * b, h * a, h * b),
        (g * c, g * d, h * c, h * d),
    )
    return np.array(rows, complex)


def axis_before(rotation: Rotation) -> Axis:
    """The axis that a rotation takes to Z."""
    a, b, _, _ = rotation
    side = 2 * a * b.conjugate()
    return side.real, side.imag, abs(a) ** 2 - abs(b) ** 2


def rotation_to_z(axis: Axis) -> Rotation:
    """A rotation that takes an axis or its opposite to Z; for Z itself, none."""
    x, y, z = axis if axis[2] > -ROUNDING else (-axis[0], -axis[1], -axis[2])
    cosine = math.sqrt((1 + z) / 2)
    side = complex(x, -y) / (2 * cosine)
    return cosine, side, -side.conjugate(), cosine


def are_parallel(u: Axis, v: Axis) -> bool:
    """Tell whether two axes are the same or opposite."""
    (a, b, c), (x, y, z) = u, v
    return abs(b * z - c * y) + abs(c * x - a * z) + abs(a * y - b * x) < ROUNDING


def are_perpendicular(u: Axis, v: Axis) -> bool:
    """Tell whether two axes are at a right angle."""
    return abs(u[0] * v[0] + u[1] * v[1] + u[2] * v[2]) < ROUNDING


def normal(u: Axis, v: Axis) -> Axis:
    """The axis at a right angle to two that are not parallel."""
    (a, b, c), (x, y, z) = u, v
    p, q, r = b * z - c * y, c * x - a * z, a * y - b * x
    length = math.hypot(p, q, r)
    return p / length, q / length, r / length


def factors_of(node: DAGOpNode) -> Sequence[Factor] | None:
    """Read a one-qubit instruction, or return ``None`` if it is not a gate that we can follow."""
    if not node.is_standard_gate():
        matrix = matrix_of(node)
        return None if matrix is None else [(rotation_of(matrix), None, 0.0)]
    name, params = node.name, node.params
    if not params:
        if name not in _fixed_gates:
            _fixed_gates[name] = rotation_of(node.matrix)
        return [(_fixed_gates[name], None, 0.0)]
    if not node.is_parameterized():
        return [(rotation_of(node.matrix), None, 0.0)]
    if name in AXIS_OF_ROTATION:
        phase = params[0] / 2 if name in ("p", "u1") else 0.0
        return [*_rotation(AXIS_OF_ROTATION[name], params[0]), (IDENTITY, None, phase)]
    if name == "r":
        theta, phi, lam = params[0], params[1] - math.pi / 2, math.pi / 2 - params[1]
    elif name in ("u", "u2", "u3"):
        theta, phi, lam = [math.pi / 2, *params][-3:]
    else:
        return None
    phase = 0.0 if name == "r" else (phi + lam) / 2
    return [
        *_rotation("Z", lam),
        *_rotation("Y", theta),
        *_rotation("Z", phi),
        (IDENTITY, None, phase),
    ]


def _rotation(axis: str, angle: Any) -> Iterator[Factor]:
    if isinstance(angle, ParameterExpression) and angle.parameters:
        yield TO_Z[axis], angle, 0.0
    else:
        yield times(rz(float(angle)), TO_Z[axis]), None, 0.0
    yield inverse(TO_Z[axis]), None, 0.0


def spell_rotation(rotation: Rotation, token: int) -> tuple[list[TokenInstruction], float]:
    """Return a rotation as at most one gate, and a global phase."""
    a, b, c, d = rotation
    if abs(c) < 1e-12:
        angle = cmath.phase(d / a)
        gates = [RZGate(angle)] if abs(angle) > 1e-12 else []
        return [TokenInstruction(DAGOpNode(gate), (token,)) for gate in gates], cmath.phase(
            a
        ) + angle / 2
    phase = cmath.phase(a)
    phi = cmath.phase(c) - phase
    lam = cmath.phase(d) - phase - phi if abs(a) > abs(c) else cmath.phase(-b) - phase
    return [
        TokenInstruction(DAGOpNode(UGate(2 * math.atan2(abs(c), abs(a)), phi, lam)), (token,))
    ], phase
