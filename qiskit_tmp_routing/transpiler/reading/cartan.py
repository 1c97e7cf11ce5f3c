"""Any two-qubit unitary as rotations about XX, YY and ZZ between one-qubit gates.

Qiskit's decomposition rounds a gate to a special one nearby, which loses the small angles of a
Trotter step. This one rounds nothing.
"""

from __future__ import annotations

import math
from itertools import permutations
from typing import NamedTuple

import numpy as np

NEGLIGIBLE = 1e-13

# In this basis, products of one-qubit gates are real, and XX, YY and ZZ are diagonal.
_MAGIC = np.array([[1, 1j, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [1, -1j, 0, 0]]) / math.sqrt(2)
_SIGNS = np.array([[1, -1, 1, -1], [-1, 1, 1, -1], [1, 1, -1, -1]])
_ORDERS = np.array(list(permutations(range(4))))
_MIXTURES = 0.4, 0.9, 1.3, 1.9, 2.3, 2.7, 3.0  # More than the six pairs of eigenvalues.


class CartanForm(NamedTuple):
    """``after · RXX · RYY · RZZ · before``. ``angles`` leaves out the axes with no rotation."""

    before: tuple[np.ndarray, np.ndarray]
    angles: dict[str, float]
    after: tuple[np.ndarray, np.ndarray]


def cartan_form(matrix: np.ndarray) -> CartanForm:
    """Decompose a unitary, global phase included."""
    magic = _MAGIC.conj().T @ matrix @ _MAGIC
    square = magic.T @ magic
    basis = _real_eigenbasis(square)
    phases = np.angle((basis.T @ square @ basis).diagonal()) / 2
    if np.linalg.det(magic @ basis * np.exp(-1j * phases)).real < 0:
        phases[0] += math.pi
    # A rotation by π is a product of one-qubit gates, so it is left to those.
    angles = np.array([math.remainder(angle, math.pi) for angle in _SIGNS @ phases / -2])
    late = magic @ basis * np.exp(0.5j * angles @ _SIGNS)
    kept = {axis: float(angle) for axis, angle in zip("xyz", angles) if abs(angle) > NEGLIGIBLE}
    return CartanForm(_factors(basis.T), kept, _factors(late))


def _real_eigenbasis(symmetric: np.ndarray) -> np.ndarray:
    """A symmetric unitary shares it with each mixture of its real and imaginary parts.

    One mixture may happen to join two eigenvalues, so the best of several is taken.
    """
    bases = (np.linalg.eigh((np.exp(1j * angle) * symmetric).real)[1] for angle in _MIXTURES)
    basis = min(bases, key=lambda it: np.abs(np.triu(it.T @ symmetric @ it, 1)).max())
    basis = _nearest_identity(basis, (basis.T @ symmetric @ basis).diagonal())
    return basis * [np.sign(np.linalg.det(basis)), 1, 1, 1]


def _nearest_identity(basis: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Order eigenvectors, and mix those of one eigenvalue, so that gates keep their own axes.

    Gates that differ only in their angles then get the same kinds of one-qubit gates.
    """
    kinds = (np.abs(values[:, None] - values) < NEGLIGIBLE).argmax(axis=1)
    blocks = basis.T[_ORDERS] * (kinds[_ORDERS][:, :, None] == kinds[_ORDERS][:, None, :])
    best = np.abs(np.linalg.det(blocks)).round(9).argmax()
    left, _, right = np.linalg.svd(blocks[best])
    return basis[:, _ORDERS[best]] @ left @ right


def _factors(magic: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The gate on each qubit, given their product in the magic basis."""
    product = _MAGIC @ magic @ _MAGIC.conj().T
    outer = product.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    second, _, first = np.linalg.svd(outer)
    return math.sqrt(2) * first[0].reshape(2, 2), math.sqrt(2) * second[:, 0].reshape(2, 2)
