"""One-qubit unitaries as four numbers, row by row. At this size numpy is several times slower."""

from __future__ import annotations

import cmath
import math

import numpy as np

ROUNDING = 2e-13  # Less is what multiplying matrices leaves of a zero.
QUARTER = math.pi / 2

Turn = tuple[complex, complex, complex, complex]

_ROOT = math.sqrt(0.5)
IDENTITY: Turn = 1, 0, 0, 1
HADAMARD: Turn = _ROOT, _ROOT, _ROOT, -_ROOT


def turn_of(matrix: np.ndarray) -> Turn:
    """Read a matrix."""
    (a, b), (c, d) = matrix.tolist()
    return a, b, c, d


def about(axis: str, angle: float) -> Turn:
    """A rotation about X, Y or Z."""
    cos, sin = math.cos(angle / 2), math.sin(angle / 2)
    if axis == "Z":
        return complex(cos, -sin), 0, 0, complex(cos, sin)
    return (cos, -1j * sin, -1j * sin, cos) if axis == "X" else (cos, -sin, sin, cos)


def then(earlier: Turn, later: Turn) -> Turn:
    """One after the other."""
    (a, b, c, d), (e, f, g, h) = later, earlier
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def inverse(turn: Turn) -> Turn:
    """What undoes it."""
    a, b, c, d = turn
    return a.conjugate(), c.conjugate(), b.conjugate(), d.conjugate()


def keeps_z(turn: Turn) -> bool:
    """Whether it takes the Z axis to itself or its opposite."""
    return abs(turn[0] * turn[2]) < ROUNDING


def takes_z_to_equator(turn: Turn) -> bool:
    """Whether it tilts the Z axis by a quarter turn."""
    return abs(abs(turn[0]) - abs(turn[2])) < ROUNDING


def azimuth(turn: Turn) -> float:
    """The direction in which it tilts the Z axis."""
    return cmath.phase(turn[2] * turn[0].conjugate())


def euler_angles(turn: Turn) -> tuple[float, float, float, float]:
    """The angles of RZ, RX and RZ, in the order of time, and the phase that is left."""
    a, b, c, d = turn
    phase = cmath.phase(a * d - b * c) / 2
    mean, half_difference = phase - cmath.phase(a), cmath.phase(1j * c) - phase
    if abs(c) < ROUNDING:
        return 0.0, 0.0, 2 * mean, phase
    mean = half_difference if abs(a) < ROUNDING else mean
    return mean - half_difference, 2 * math.atan2(abs(c), abs(a)), mean + half_difference, phase


def quarter_turns(angle: float) -> int | None:
    """Return the quarter turns that an angle is, if they are whole."""
    quarters = round(angle / QUARTER)
    return quarters if abs(angle - quarters * QUARTER) < ROUNDING else None
