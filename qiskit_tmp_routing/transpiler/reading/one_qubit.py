"""One-qubit gates: their axes, and their matrices as four numbers, which is faster than numpy."""

from __future__ import annotations

import cmath
import math

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import HGate, SXdgGate, SXGate, UGate

from .angles import QUARTER, ROUNDING

Matrix = tuple[complex, complex, complex, complex]  # Row by row.

IDENTITY: Matrix = 1, 0, 0, 1
AXIS_OF_GATE = {
    **dict.fromkeys(["rz", "p", "u1", "z", "s", "sdg", "t", "tdg"], "Z"),
    **dict.fromkeys(["rx", "x", "sx", "sxdg"], "X"),
    **dict.fromkeys(["ry", "y"], "Y"),
}
# For each other axis, the gate that turns it into Z, and the one that turns it back.
BASIS_CHANGES: dict[str, tuple[Gate, Gate]] = {"X": (HGate(), HGate()), "Y": (SXGate(), SXdgGate())}


def from_array(array: np.ndarray) -> Matrix:
    """Read a 2 by 2 array."""
    (a, b), (c, d) = array.tolist()
    return a, b, c, d


INTO_Z = {"Z": IDENTITY} | {it: from_array(BASIS_CHANGES[it][0].to_matrix()) for it in "XY"}


def about(axis: str, angle: float) -> Matrix:
    """A rotation about X, Y or Z."""
    cos, sin = math.cos(angle / 2), math.sin(angle / 2)
    if axis == "Z":
        return complex(cos, -sin), 0, 0, complex(cos, sin)
    return (cos, -1j * sin, -1j * sin, cos) if axis == "X" else (cos, -sin, sin, cos)


def then(earlier: Matrix, later: Matrix) -> Matrix:
    """One gate after the other."""
    (a, b, c, d), (e, f, g, h) = later, earlier
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def inverse(gate: Matrix) -> Matrix:
    """What undoes a gate."""
    a, b, c, d = gate
    return a.conjugate(), c.conjugate(), b.conjugate(), d.conjugate()


def is_along(array: np.ndarray, axis: str) -> bool:
    """Tell whether a gate commutes with X, Y or Z."""
    a, b, c, d = from_array(array)
    if axis == "Z":
        return abs(b) + abs(c) < ROUNDING
    return abs(a - d) + abs(b - c if axis == "X" else b + c) < ROUNDING


def euler_angles(gate: Matrix) -> tuple[float, float, float, float]:
    """The angles of RZ, RX and RZ, in the order of time, and the phase that is left."""
    a, b, c, d = gate
    phase = cmath.phase(a * d - b * c) / 2
    mean, half_difference = phase - cmath.phase(a), cmath.phase(1j * c) - phase
    if abs(c) < ROUNDING / 5:
        return 0.0, 0.0, 2 * mean, phase
    mean = half_difference if abs(a) < ROUNDING / 5 else mean
    return mean - half_difference, 2 * math.atan2(abs(c), abs(a)), mean + half_difference, phase


def as_u_gate(gate: Matrix) -> tuple[UGate, float]:
    """Return a ``u`` gate, and the global phase that it lacks."""
    first, tilt, last, phase = euler_angles(gate)
    return UGate(tilt, last - QUARTER, first + QUARTER), phase - (first + last) / 2
