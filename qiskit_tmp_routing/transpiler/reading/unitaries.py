"""Two-qubit unitaries as gates, in the basis in which they were most likely written.

From level 2 on, Qiskit merges each run of gates on a pair, with the one-qubit gates after it, into
one matrix. Any decomposition of that is right, but some are full of needless flips.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .angles import ROUNDING, quarter_turns
from .cartan import cartan_form
from .couplings import YY, Coupling, diagonal_of, may_hold_coupling, on_both, split_unitary
from .one_qubit import IDENTITY, Matrix, about, from_array, inverse, then


class Local(NamedTuple):
    """A gate on the first or the second qubit."""

    qubit: int
    gate: Matrix


class Controlled(NamedTuple):
    """A CX from the first or the second qubit."""

    control: int


SWAP = "swap"
Factor = Local | Controlled | Coupling | str

_AFTER_CX = [0, 3, 2, 1], [0, 1, 3, 2]  # The basis states after a CX, by its control.
_AFTER_SWAP = [0, 2, 1, 3]
_S: Matrix = 1, 0, 0, 1j


def factors_of(matrix: np.ndarray) -> Sequence[Factor]:
    """Return gates whose product is a unitary, with its global phase."""
    return _factors_of(np.asarray(matrix, complex).tobytes())


def entanglers(factors: Sequence[Factor]) -> int:
    """Count the CX and couplings among some factors, with a swap as three."""
    couplings = sum(isinstance(it, Coupling) and quarter_turns(it.both) != 0 for it in factors)
    return couplings + sum(isinstance(it, Controlled) + 3 * (it is SWAP) for it in factors)


def as_coupling(matrix: np.ndarray, rounding: float = 2 * ROUNDING) -> list[Factor]:
    """The same for one coupling between one-qubit gates; nothing for any other unitary."""
    is_likely = may_hold_coupling(matrix, max(rounding, 1e-10))
    if not is_likely or (split := split_unitary(matrix, rounding)) is None:
        return []
    return [*_locals(split.before), split.coupling, *_locals(split.after)]


def as_two_couplings(matrix: np.ndarray, axes: Sequence[Matrix], rounding: float) -> list[Factor]:
    """The same for a gate that Qiskit merged from a block's end, a mixer and the next one's start.

    ``axes`` turns the first block's axis of each qubit into Z. Its gate is then an ``rzz``, perhaps
    after a CX, and the angle of that is the one that leaves a single coupling over.
    """
    turned = matrix @ on_both(*(np.reshape(it, (2, 2)) for it in axes)).conj().T
    for control, columns in (None, [0, 1, 2, 3]), *enumerate(_AFTER_CX):
        rest = turned[:, columns]
        unit = rest / np.linalg.det(rest) ** 0.25
        # V is a coupling if G + G† is a multiple of the identity, for G = V YY Vᵀ YY. With
        # V = rest · RZZ(-angle), G is linear in the angle's cosine and sine.
        cos, sin = (_spread(it @ YY @ unit.T @ YY) for it in (unit, 1j * unit * [1, -1, -1, 1]))
        cc, cs, ss = (np.vdot(u, v).real for u, v in ((cos, cos), (cos, sin), (sin, sin)))
        first = Coupling("ZZ", math.atan2(-2 * cs, ss - cc) / 2 if cc + ss > rounding**2 else 0.0)
        if cc * ss - cs * cs < rounding and (
            later := as_coupling(rest * diagonal_of(first).conj(), rounding)
        ):
            cx = [] if control is None else [Controlled(control)]
            return [Local(0, axes[0]), Local(1, axes[1]), *cx, first, *later]
    return []


def _spread(product: np.ndarray) -> np.ndarray:
    """How far a matrix plus its adjoint is from a multiple of the identity."""
    both = product + product.conj().T
    return both - both.trace() / 4 * np.eye(4)


@lru_cache(maxsize=8192)  # The check asks again.
def _factors_of(entries: bytes) -> Sequence[Factor]:
    matrix = np.frombuffer(entries, complex).reshape(4, 4)
    if factors := _as_phases_first(matrix) or as_coupling(matrix):
        return factors
    if factors := as_coupling(matrix[_AFTER_SWAP]):
        return [*factors, SWAP]
    for control, columns in enumerate(_AFTER_CX):
        rest = as_coupling(matrix[:, columns])
        if any(isinstance(it, Coupling) and quarter_turns(it.both) is not None for it in rest):
            return [Controlled(control), *rest]
    return _as_any(matrix)


def _as_phases_first(matrix: np.ndarray) -> list[Factor]:
    """CX, swaps and rotations about Z, and then any gate on each qubit."""
    a, b, c, d = matrix[:, 0].tolist()
    if abs(a * d - b * c) > ROUNDING / 5:
        return []
    first = _taking_zero_to(*((a, b) if abs(a) + abs(b) > 0.5 else (c, d)))
    second = _taking_zero_to(*((a, c) if abs(a) + abs(c) > 0.5 else (b, d)))
    rest = on_both(first, second).conj().T @ matrix
    sizes = np.abs(rest)
    if np.count_nonzero(sizes > ROUNDING / 5) != 4:
        return []
    image = sizes.argmax(axis=0).tolist()
    p, q, r, s = (cmath.phase(rest[row, column]) for column, row in enumerate(image))
    zz, on_first, on_second = (q + r - p - s) / 2, (q + s - p - r) / 2, (r + s - p - q) / 2
    factors: list[Factor] = [Coupling("ZZ", 0.0, on_first, on_second, (p + q + r + s) / 4)]
    if 3 in (image[1], image[2]):
        control = image.index(3) - 1
        factors += Controlled(control), Local(1 - control, about("Z", zz))
        swaps = image != _AFTER_CX[control]
    else:
        factors.append(Coupling("ZZ", zz))
        swaps = image == _AFTER_SWAP
    return [*factors, *[SWAP] * swaps, *_locals([first, second])]


def _taking_zero_to(low: complex, high: complex) -> np.ndarray:
    norm = math.hypot(abs(low), abs(high))
    return np.array([[low, -high.conjugate()], [high, low.conjugate()]]) / norm


def _as_any(matrix: np.ndarray) -> list[Factor]:
    """Between two CX, XX and ZZ are rotations of one qubit. YY takes a third CX."""
    before, angles, after = cartan_form(matrix)
    x, y, z = (angles.get(axis, 0.0) for axis in "xyz")
    turn = IDENTITY
    if not x:  # An axis with no rotation is turned to be Y.
        turn, x, y = _S, y, x
    elif not z:
        turn, y, z = about("X", math.pi / 2), z, y
    factors: list[Factor] = [*_locals(before), Local(0, turn), Local(1, turn), Controlled(0)]
    factors += Local(0, about("X", x)), Local(1, about("Z", z))
    if y:
        cz = Coupling("ZZ", -math.pi / 2, math.pi / 2, math.pi / 2, math.pi / 4)
        factors += cz, Local(0, then(about("X", -y), inverse(_S))), Local(1, inverse(_S))
    factors += Controlled(0), Local(1, _S if y else IDENTITY)
    return [*factors, Local(0, inverse(turn)), Local(1, inverse(turn)), *_locals(after)]


def _locals(matrices: Sequence[np.ndarray]) -> list[Local]:
    return [Local(qubit, from_array(it)) for qubit, it in enumerate(matrices)]
