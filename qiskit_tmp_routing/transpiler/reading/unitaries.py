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

from .cartan import cartan_form
from .couplings import Coupling, may_hold_coupling, split_unitary
from .turns import IDENTITY, ROUNDING, Turn, about, inverse, quarter_turns, then, turn_of


class Local(NamedTuple):
    """A gate on the first or the second qubit."""

    qubit: int
    turn: Turn


class Controlled(NamedTuple):
    """A CX from the first or the second qubit."""

    control: int


SWAP = "swap"
Piece = Local | Controlled | Coupling | str

_AFTER_CX = [0, 3, 2, 1], [0, 1, 3, 2]  # The basis states after a CX, by its control.
_AFTER_SWAP = [0, 2, 1, 3]
_S: Turn = 1, 0, 0, 1j


def pieces_of(matrix: np.ndarray) -> Sequence[Piece]:
    """Return gates whose product is a unitary, with its global phase."""
    return _pieces_of(np.asarray(matrix, complex).tobytes())


@lru_cache(maxsize=8192)  # The check asks again.
def _pieces_of(entries: bytes) -> Sequence[Piece]:
    matrix = np.frombuffer(entries, complex).reshape(4, 4)
    if pieces := _as_phases_first(matrix) or _as_coupling(matrix):
        return pieces
    if pieces := _as_coupling(matrix[_AFTER_SWAP]):
        return [*pieces, SWAP]
    for control, columns in enumerate(_AFTER_CX):
        rest = _as_coupling(matrix[:, columns])
        if any(isinstance(it, Coupling) and quarter_turns(it.both) is not None for it in rest):
            return [Controlled(control), *rest]
    return _as_any(matrix)


def _as_phases_first(matrix: np.ndarray) -> list[Piece]:
    """CX, swaps and rotations about Z, and then any gate on each qubit."""
    a, b, c, d = matrix[:, 0].tolist()
    if abs(a * d - b * c) > ROUNDING:
        return []
    first = _taking_zero_to(*((a, b) if abs(a) + abs(b) > 0.5 else (c, d)))
    second = _taking_zero_to(*((a, c) if abs(a) + abs(c) > 0.5 else (b, d)))
    both = (second[:, None, :, None] * first[None, :, None, :]).reshape(4, 4)
    rest = both.conj().T @ matrix
    sizes = np.abs(rest)
    if np.count_nonzero(sizes > ROUNDING) != 4:
        return []
    image = sizes.argmax(axis=0).tolist()
    p, q, r, s = (cmath.phase(rest[row, column]) for column, row in enumerate(image))
    zz, on_first, on_second = (q + r - p - s) / 2, (q + s - p - r) / 2, (r + s - p - q) / 2
    pieces: list[Piece] = [Coupling("ZZ", 0.0, on_first, on_second, (p + q + r + s) / 4)]
    if 3 in (image[1], image[2]):
        control = image.index(3) - 1
        pieces += Controlled(control), Local(1 - control, about("Z", zz))
        swaps = image != _AFTER_CX[control]
    else:
        pieces.append(Coupling("ZZ", zz))
        swaps = image == _AFTER_SWAP
    return [*pieces, *[SWAP] * swaps, *_locals([first, second])]


def _taking_zero_to(low: complex, high: complex) -> np.ndarray:
    norm = math.hypot(abs(low), abs(high))
    return np.array([[low, -high.conjugate()], [high, low.conjugate()]]) / norm


def _as_coupling(matrix: np.ndarray) -> list[Piece]:
    split = split_unitary(matrix, 10 * ROUNDING) if may_hold_coupling(matrix) else None
    if split is None:
        return []
    return [*_locals(split.before), split.coupling, *_locals(split.after)]


def _as_any(matrix: np.ndarray) -> list[Piece]:
    """Between two CX, XX and ZZ are rotations of one qubit. YY takes a third CX."""
    before, angles, after = cartan_form(matrix)
    x, y, z = (angles.get(axis, 0.0) for axis in "xyz")
    turn = IDENTITY
    if not x:  # An axis with no rotation is turned to be Y.
        turn, x, y = _S, y, x
    elif not z:
        turn, y, z = about("X", math.pi / 2), z, y
    pieces: list[Piece] = [*_locals(before), Local(0, turn), Local(1, turn), Controlled(0)]
    pieces += Local(0, about("X", x)), Local(1, about("Z", z))
    if y:
        cz = Coupling("ZZ", -math.pi / 2, math.pi / 2, math.pi / 2, math.pi / 4)
        pieces += cz, Local(0, then(about("X", -y), inverse(_S))), Local(1, inverse(_S))
    pieces += Controlled(0), Local(1, _S if y else IDENTITY)
    return [*pieces, Local(0, inverse(turn)), Local(1, inverse(turn)), *_locals(after)]


def _locals(matrices: Sequence[np.ndarray]) -> list[Local]:
    return [Local(qubit, turn_of(it)) for qubit, it in enumerate(matrices)]
