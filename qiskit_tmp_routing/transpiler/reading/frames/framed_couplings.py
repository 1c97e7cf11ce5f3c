"""Reading a two-qubit gate as a ZZ coupling with a one-qubit gate before and after each qubit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from qiskit.dagcircuit import DAGOpNode

from ..couplings import (
    YY,
    Coupling,
    diagonal_of,
    may_hold_coupling,
    split_unitary,
    standard_coupling,
)
from ..instructions import defined_coupling
from ..matrices import matrix_of
from ..rotations import (
    IDENTITY,
    ROUNDING,
    TO_Z,
    Rotation,
    are_parallel,
    are_perpendicular,
    axis_before,
    inverse,
    pair_matrix,
    rotation_of,
    rz,
    times,
)

CZ = Coupling("ZZ", -math.pi / 2, math.pi / 2, math.pi / 2, math.pi / 4)
_Z = (0.0, 0.0, 1.0)
_ZZ, _ONE = np.array([1, -1, -1, 1]), np.eye(4)
_CX_ORDERS = [0, 1, 2, 3], [0, 3, 2, 1], [0, 1, 3, 2]  # Of the columns, after no CX or one.


class FramedCoupling(NamedTuple):
    """The gate ``after · core · before``. A CX, for one, is a CZ between two H on its target.

    Attributes:
        before: a one-qubit gate for each qubit, and likewise ``after``.
        core: a coupling along Z. It is :data:`CZ` itself for any gate that could act as a CX.
        target: the qubit that looks like the target of that CX, if one does.
    """

    before: tuple[Rotation, ...]
    core: Coupling
    after: tuple[Rotation, ...]
    target: int | None = None

    def matrix(self) -> np.ndarray:
        """The gate, if its angles are numbers."""
        return (pair_matrix(*self.after) * diagonal_of(self.core)) @ pair_matrix(*self.before)

    def flipped(self) -> FramedCoupling:
        """The same gate with its qubits listed the other way round."""
        core = CZ if self.core is CZ else self.core.flipped()
        target = None if self.target is None else 1 - self.target
        return FramedCoupling(self.before[::-1], core, self.after[::-1], target)


_CX = FramedCoupling((IDENTITY, TO_Z["X"]), CZ, (IDENTITY, TO_Z["X"]), 1)
_FIXED = {"cx": (_CX,), "cz": (FramedCoupling((IDENTITY,) * 2, CZ, (IDENTITY,) * 2),), "swap": ()}


def couplings_of(node: DAGOpNode) -> tuple[FramedCoupling, ...]:
    """Read a two-qubit instruction as one coupling or two; as none if it is anything else."""
    if node.is_standard_gate():
        if node.name in _FIXED:
            return _FIXED[node.name]
        if coupling := standard_coupling(node.name, node.params):
            return (_along_z(coupling),)
    if (matrix := matrix_of(node)) is not None:
        return _couplings_of_matrix(np.asarray(matrix, complex).tobytes())
    coupling = None if node.is_standard_gate() else defined_coupling(node.op)
    return (_along_z(coupling),) if coupling else ()


def coupling_of(matrix: np.ndarray) -> FramedCoupling | None:
    """Read a unitary that is one coupling between one-qubit gates."""
    split = split_unitary(matrix, ROUNDING) if may_hold_coupling(matrix, ROUNDING) else None
    if split is None or abs(split.coupling.both) < 2 * ROUNDING:
        return None
    before, after = tuple(map(rotation_of, split.before)), tuple(map(rotation_of, split.after))
    framed = _with_cz(FramedCoupling(before, split.coupling, after))
    if framed.core is CZ and (margin := _likeness(framed, 1) - _likeness(framed, 0)):
        return framed._replace(target=int(margin > 0))
    return framed


@lru_cache(maxsize=256)
def _couplings_of_matrix(entries: bytes) -> tuple[FramedCoupling, ...]:
    matrix = np.frombuffer(entries, complex).reshape(4, 4)
    if framed := coupling_of(matrix):
        return (framed,)
    if couplings := split_in_two(matrix):
        return couplings
    # Where a qubit enters in another frame, it may still leave along Z.
    undone = [coupling_of(framed.matrix().conj().T) for framed in split_in_two(matrix.conj().T)]
    return (undone[1], undone[0]) if undone and undone[0] and undone[1] else ()


def _along_z(coupling: Coupling) -> FramedCoupling:
    before = tuple(TO_Z[axis] for axis in coupling.axes)
    return _with_cz(
        FramedCoupling(before, coupling._replace(axes="ZZ"), tuple(map(inverse, before)))
    )


def _with_cz(framed: FramedCoupling) -> FramedCoupling:
    """Give a coupling the core CZ if it differs from that only by one-qubit gates."""
    _, both, first, second, phase = framed.core
    if not all(isinstance(angle, (int, float)) for angle in framed.core[1:]):
        return framed
    halves = round((both - CZ.both) / math.pi)
    if abs(both - CZ.both - halves * math.pi) > ROUNDING:
        return framed
    # RZZ(π) is i · RZ(π) ⊗ RZ(π).
    extra = halves * math.pi - math.pi / 2
    factor = complex(np.exp(1j * (phase - CZ.phase + halves * math.pi / 2)))
    late = times(framed.after[0], times(rz(first + extra), (factor, 0, 0, factor)))
    return FramedCoupling(framed.before, CZ, (late, times(framed.after[1], rz(second + extra))))


def _likeness(framed: FramedCoupling, target: int) -> int:
    """How many of a coupling's four ends lie as those of a CX with this target do."""
    return sum(
        (are_perpendicular if qubit == target else are_parallel)(axis_before(rotation), _Z)
        for qubit in (0, 1)
        for rotation in (framed.before[qubit], inverse(framed.after[qubit]))
    )


def split_in_two(
    matrix: np.ndarray, to_z: Sequence[Rotation] = (IDENTITY,) * 2
) -> tuple[FramedCoupling, ...]:
    """Split a gate that Qiskit merged from the end of a block, a mixer and the start of the next.

    ``to_z`` takes each qubit's axis to Z at the start. The first coupling keeps to those axes: it
    is an RZZ, perhaps after a CX. Its angle is the one that leaves a single coupling over.
    """
    turned = matrix @ pair_matrix(*to_z).conj().T
    for order in _CX_ORDERS:
        rest = turned[:, order]
        rest = rest / np.linalg.det(rest) ** 0.25
        # V is a coupling if G + G† is a multiple of the identity, for G = V YY Vᵀ YY. With
        # V = rest · RZZ(-angle), G is linear in the angle's cosine and sine.
        cos, sin = (_spread(side @ YY @ rest.T @ YY) for side in (rest, 1j * rest * _ZZ))
        cc, cs, ss = (np.vdot(u, v).real for u, v in ((cos, cos), (cos, sin), (sin, sin)))
        if cc * ss - cs * cs > ROUNDING:
            continue
        angle = math.atan2(-2 * cs, ss - cc) / 2 if cc + ss > ROUNDING**2 else 0.0
        first = np.diag(diagonal_of(Coupling("ZZ", angle)))[:, order] @ pair_matrix(*to_z)
        early, late = coupling_of(first), coupling_of(matrix @ first.conj().T)
        if early and late:
            return early, late
    return ()


def _spread(product: np.ndarray) -> np.ndarray:
    """How far a matrix plus its adjoint is from a multiple of the identity."""
    both = product + product.conj().T
    return both - both.trace() / 4 * _ONE
