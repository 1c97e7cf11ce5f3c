"""Two-qubit gates that are Ising couplings along one Pauli axis of each qubit."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import CXGate, RZGate
from qiskit.exceptions import QiskitError
from qiskit.synthesis import TwoQubitWeylDecomposition

from .angles import ROUNDING, add_angles
from .one_qubit import BASIS_CHANGES, INTO_Z, is_along

_FRAMES = {axis: np.reshape(it, (2, 2)) for axis, it in INTO_Z.items()}
_PAIR_FRAMES = {a + b: np.kron(_FRAMES[b], _FRAMES[a]) for a in _FRAMES for b in _FRAMES}
_IDENTITY = np.eye(4)
_FLIP = np.array([[0, 1], [1, 0]])
_SIGNS = np.array([[1, -1, -1, 1], [1, -1, 1, -1], [1, 1, -1, -1]])  # ZZ, first Z, second Z
YY = np.fliplr(np.diag([-1, 1, 1, -1])).astype(complex)

_ROTATIONS = {"rzz": "ZZ", "rxx": "XX", "ryy": "YY", "rzx": "ZX"}
_CONTROLLED_ROTATIONS = {"crz": "ZZ", "crx": "ZX", "cry": "ZY"}
_CONTROLLED_PHASES = {
    "cp": None,
    "cu1": None,
    "cz": math.pi,
    "cs": math.pi / 2,
    "csdg": -math.pi / 2,
}


class Coupling(NamedTuple):
    """``exp(i phase) · RZZ(both) · RZ(first) ⊗ RZ(second)``, with Z standing for ``axes``."""

    axes: str
    both: Any
    first: Any = 0.0
    second: Any = 0.0
    phase: Any = 0.0

    def flipped(self) -> Coupling:
        """The same gate with its qubits listed the other way round."""
        return Coupling(self.axes[::-1], self.both, self.second, self.first, self.phase)


class Split(NamedTuple):
    """A two-qubit unitary as a gate on each qubit, a coupling, and a gate on each qubit."""

    before: list[np.ndarray]
    coupling: Coupling
    after: list[np.ndarray]


def total(couplings: Sequence[Coupling]) -> Coupling:
    """Multiply couplings that have the same axes."""
    sums = (reduce(add_angles, (it[k] for it in couplings)) for k in range(1, 5))
    return Coupling(couplings[0].axes, *sums)


def standard_coupling(name: str, params: Sequence[Any]) -> Coupling | None:
    """Read one of Qiskit's standard two-qubit gates."""
    if name in _ROTATIONS:
        return Coupling(_ROTATIONS[name], params[0])
    if name in _CONTROLLED_ROTATIONS:
        return Coupling(_CONTROLLED_ROTATIONS[name], -params[0] / 2, second=params[0] / 2)
    if name in _CONTROLLED_PHASES:
        angle = _CONTROLLED_PHASES[name] or params[0]
        return Coupling("ZZ", -angle / 2, angle / 2, angle / 2, angle / 4)
    return None


def diagonal_of(coupling: Coupling) -> np.ndarray:
    """Return the diagonal of a coupling along Z whose angles are numbers."""
    return np.exp(1j * (coupling.phase - np.array(coupling[1:4]) @ _SIGNS / 2))


def z_rotation(matrix: np.ndarray) -> tuple[float, float]:
    """Write a diagonal one-qubit unitary as an RZ angle and a phase."""
    low, high = cmath.phase(matrix[0, 0]), cmath.phase(matrix[1, 1])
    return high - low, (high + low) / 2


def may_hold_coupling(matrix: np.ndarray, rounding: float = 1e-10) -> bool:
    """A quick test that rules out most unitaries that are no coupling between local gates."""
    # For a coupling, U (YY Uᵀ YY) has two double eigenvalues, so it obeys a quadratic.
    product = matrix.dot(YY).dot(matrix.T).dot(YY)
    p, square = product.tolist(), product.dot(product).tolist()
    half = (p[0][0] + p[1][1] + p[2][2] + p[3][3]) / 2
    a, b, c, d = (square[i][j] - half * p[i][j] for i, j in ((0, 0), (1, 1), (0, 1), (0, 3)))
    return abs(a - b) + abs(c) + abs(d) < 10 * rounding


def matrix_coupling(matrix: np.ndarray) -> Coupling | None:
    """Read a two-qubit unitary that is diagonal along some axes."""
    for axes, frame in _PAIR_FRAMES.items():
        turned = frame @ matrix @ frame.conj().T
        if np.abs(turned - np.diag(turned.diagonal())).max() < ROUNDING:
            phases = np.angle(turned.diagonal())
            both, first, second = (_SIGNS @ phases / -2).tolist()
            return Coupling(axes, both, first, second, float(phases.mean()))
    return None


def split_unitary(matrix: np.ndarray, tolerance: float) -> Split | None:
    """Write a unitary, which may have been rounded, as a ZZ coupling between one-qubit gates."""
    nearest = matrix @ (1.5 * _IDENTITY - 0.5 * matrix.conj().T @ matrix)  # One Newton step.
    try:
        weyl = TwoQubitWeylDecomposition(nearest, fidelity=1.0)
    except QiskitError:  # Far from unitary, or rounded past an exact symmetry.
        return None
    before = [_FRAMES["X"] @ weyl.K2r, _FRAMES["X"] @ weyl.K2l]
    after = [weyl.K1r @ _FRAMES["X"], weyl.K1l @ _FRAMES["X"]]
    coupling = Coupling("ZZ", -2 * weyl.a, phase=weyl.global_phase)
    product = (on_both(*after) * diagonal_of(coupling)) @ on_both(*before)
    return Split(before, coupling, after) if np.abs(product - matrix).max() <= tolerance else None


def on_both(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """``np.kron(second, first)``, which is slow on arrays this small."""
    return (second[:, None, :, None] * first[None, :, None, :]).reshape(4, 4)


def with_natural_axes(split: Split) -> Split:
    """Undo Qiskit's merging of a coupling with the one-qubit gates before and after it.

    Each axis is chosen so that the gate before or the gate after commutes with it, if it can be.
    """
    axes, angle, before, after = "", split.coupling.both, [], []
    for early, late in zip(split.before, split.after):
        choices = [
            (axis, sign, frame.conj().T @ flip @ early, late @ flip @ frame)
            for axis, frame in _FRAMES.items()
            for sign, flip in ((1, np.eye(2)), (-1, _FLIP))
        ]
        fitting = (c for c in choices if is_along(c[2], c[0]) or is_along(c[3], c[0]))
        axis, sign, first, last = next(fitting, choices[0])
        axes, angle = axes + axis, angle * sign
        before.append(first)
        after.append(last)
    return Split(before, Coupling(axes, angle, phase=split.coupling.phase), after)


def spell_out(coupling: Coupling, swap: bool) -> Iterator[tuple[Gate, tuple[int, ...]]]:
    """Yield a coupling, less its phase, as two CX gates; with a swap after it, as three."""
    for qubit, (axis, angle) in enumerate(zip(coupling.axes, (coupling.first, coupling.second))):
        if axis in BASIS_CHANGES:
            yield BASIS_CHANGES[axis][0], (qubit,)
        if not (isinstance(angle, float) and angle == 0):
            yield RZGate(angle), (qubit,)
    yield CXGate(), (0, 1)
    yield RZGate(coupling.both), (1,)
    if swap:  # The swap's first CX cancels the coupling's last.
        yield CXGate(), (1, 0)
    yield CXGate(), (0, 1)
    for qubit, axis in enumerate(coupling.axes[::-1] if swap else coupling.axes):
        if axis in BASIS_CHANGES:
            yield BASIS_CHANGES[axis][1], (qubit,)
