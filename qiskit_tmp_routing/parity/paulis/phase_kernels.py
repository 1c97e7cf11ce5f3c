"""The phase that Clifford gates leave on |0…0⟩, which their Paulis do not tell.

The state is known by its stabilizers, each ``i ** power`` times X and then Z on some qubits, and by
the phase of one basis state that it has. The X parts are kept in reduced echelon form.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...runtime.compilation import count_bits, helper, kernel
from ..wires import U

NONE = -1


class Stabilizers(NamedTuple):
    """A state."""

    x: np.ndarray  # [row, word]
    z: np.ndarray
    power: np.ndarray
    pivot: np.ndarray  # [row] -> a qubit that no other row flips, or NONE if it flips none
    basis: np.ndarray  # [0, word]: the basis state

    @classmethod
    def of_zeros(cls, size: int) -> Stabilizers:
        """Return |0…0⟩."""
        x, z, qubits = *np.zeros((2, size, size // 64 + 1), np.uint64), np.arange(size)
        z[qubits, qubits // 64] = np.uint64(1) << (qubits % 64).astype(np.uint64)
        return cls(x, z, np.zeros(size, int), np.full(size, NONE), x[:1].copy())


@helper
def _bit(rows: np.ndarray, row: int, qubit: int) -> Any:
    return np.int64(rows[row, qubit >> 6] >> U(qubit & 63) & U(1))


@helper
def _flip(rows: np.ndarray, row: int, qubit: int, flips: int) -> None:
    rows[row, qubit >> 6] ^= U(flips) << U(qubit & 63)


@helper
def _make_pivot(state: Stabilizers, row: int, qubit: int) -> None:
    x, z = state.x, state.z
    state.pivot[row] = qubit
    for other in range(len(x)):
        if other != row and _bit(x, other, qubit):
            state.power[other] = state.power[other] + state.power[row] & 3
            for k in range(x.shape[1]):
                state.power[other] += 2 * count_bits(z[other, k] & x[row, k])
                x[other, k] ^= x[row, k]
                z[other, k] ^= z[row, k]


@helper
def _hadamard(state: Stabilizers, qubit: int) -> int:
    """Return the eighths of a turn that the basis state's phase gains."""
    x, z, own, eighths, bit = state.x, state.z, NONE, 0, _bit(state.basis, 0, qubit)
    for row in range(len(x)):
        own = row if state.pivot[row] == qubit else own
    flipped, ratio = 0, 0 if own == NONE else state.power[own]
    for k in range(0 if own == NONE else x.shape[1]):
        flipped += count_bits(x[own, k])
        ratio += 2 * count_bits(z[own, k] & state.basis[0, k])
    ratio = ratio & 3 if flipped == 1 else 0  # Of the neighbouring basis state's amplitude.
    eighths = 4 * bit if ratio == 2 else (2 - ratio) * (ratio & 1)
    _flip(state.basis, 0, qubit, bit ^ (ratio == 2))
    for row in range(len(x)):
        a, b = _bit(x, row, qubit), _bit(z, row, qubit)
        state.power[row] += 2 * a * b
        _flip(x, row, qubit, a ^ b)
        _flip(z, row, qubit, a ^ b)
    if own != NONE:
        state.pivot[own] = NONE
        for other in range(len(x) if flipped > 1 else 0):
            if other != qubit and _bit(x, own, other):
                _make_pivot(state, own, other)
                break
    for row in range(len(x)):
        if state.pivot[row] == NONE and _bit(x, row, qubit):
            _make_pivot(state, row, qubit)
    return eighths


@kernel
def apply_gates(state: Stabilizers, gates: np.ndarray) -> int:
    """Apply some gates, and return the eighths of a turn that the basis state's phase gains.

    A gate is two qubits and 0 for a CZ. Otherwise it is a qubit, 1 for X or 2 for Z less 3, and
    the quarter turns about that axis.
    """
    x, z, eighths = state.x, state.z, 0
    for k in range(len(gates)):
        a, b, quarters = gates[k, 0], gates[k, 1], gates[k, 2]
        if b >= 0:
            eighths += 4 * _bit(state.basis, 0, a) * _bit(state.basis, 0, b)
            for row in range(len(x)):
                first, second = _bit(x, row, a), _bit(x, row, b)
                state.power[row] += 2 * first * second
                _flip(z, row, a, second)
                _flip(z, row, b, first)
            continue
        for is_first in True, False:
            if b == -2:
                eighths += _hadamard(state, a)
            if is_first:
                eighths += quarters * (2 * _bit(state.basis, 0, a) - 1)
                for row in range(len(x)):
                    state.power[row] += quarters * _bit(x, row, a)
                    _flip(z, row, a, quarters & _bit(x, row, a))
    return eighths
