"""Spelling a circuit as CX, CZ, swaps, H and rotations of one qubit, with numbers for angles."""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from qiskit.circuit import BoxOp, Gate, ParameterExpression, QuantumCircuit
from qiskit.circuit.library import CXGate, CZGate, SwapGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.synthesis import QDrift

from ..reading.angles import QUARTER
from ..reading.couplings import Coupling
from ..reading.matrices import definition_of, matrix_of
from ..reading.unitaries import Controlled, Local, factors_of
from ..stand_ins import StandIn

X, Y, Z, H, CX, CZ, SWAP, OTHER = range(8)

# An axis, a wire and an angle; H and a wire; a gate and two wires; or OTHER, an instruction, and
# its wires and classical bits.
Primitive = tuple[int, Any, Any]

_AXIS = {"rx": X, "ry": Y, "rz": Z, "p": Z, "u1": Z}
_PAIRS = {"cx": CX, "cz": CZ, "swap": SWAP}
_FIXED: dict[str, tuple[int, float]] = {"h": (H, 0), "id": (Z, 0), "y": (Y, math.pi)}
_FIXED |= {"x": (X, math.pi), "sx": (X, QUARTER), "sxdg": (X, -QUARTER), "z": (Z, math.pi)}
_FIXED |= {"s": (Z, QUARTER), "sdg": (Z, -QUARTER), "t": (Z, QUARTER / 2), "tdg": (Z, -QUARTER / 2)}
# The axes, and the parts of the angle that go to both qubits, to the first and to the second.
_COUPLINGS = {f"r{axes}": (axes.upper(), 1.0, 0.0, 0.0) for axes in ("zz", "xx", "yy", "zx")}
_COUPLINGS |= {f"cr{axis}": ("Z" + axis.upper(), -0.5, 0.0, 0.5) for axis in "xyz"}
_COUPLINGS |= dict.fromkeys(["cp", "cu1"], ("ZZ", -0.5, 0.5, 0.5))
_UPRIGHT, _SAME_MATRIX = 1e-11, 1e-9
_MATRICES = {CX: CXGate().to_matrix(), CZ: CZGate().to_matrix(), SWAP: SwapGate().to_matrix()}


class WrongCircuit(Exception):
    """The router wrote gates that do not do what the input does."""


def primitives_of(
    dag: DAGCircuit, wires: Sequence[int], bits: Sequence[Hashable]
) -> Iterator[Primitive]:
    """Yield the primitives of a circuit whose qubits and bits are some wires and bits."""
    wire_of, bit_of = dict(zip(dag.qubits, wires)), dict(zip(dag.clbits, bits))
    for node in dag.topological_op_nodes():
        name, qubits = node.name if node.is_standard_gate() else None, node.qargs
        if name in _PAIRS:
            yield _PAIRS[name], wire_of[qubits[0]], wire_of[qubits[1]]
        elif name in _AXIS:
            yield _AXIS[name], wire_of[qubits[0]], number(node.params[0])
        elif name in _FIXED:
            yield _FIXED[name][0], wire_of[qubits[0]], _FIXED[name][1]
        else:
            on = [wire_of[qubit] for qubit in qubits]
            yield from _spelled(node, name, on, [bit_of[bit] for bit in node.cargs])


def primitives_inside(
    body: QuantumCircuit, wires: Sequence[int], bits: Sequence[Hashable]
) -> Iterator[Primitive]:
    """The same for a body or a definition."""
    return primitives_of(circuit_to_dag(body, copy_operations=False), wires, bits)


def number(angle: Any) -> float:
    """Return an angle, with a value for each symbol that only its name decides."""
    if not isinstance(angle, ParameterExpression):
        return angle
    value = complex(angle.bind_all({it: _value_of(it.name) for it in angle.parameters}))
    return value.real + value.imag


@lru_cache(maxsize=4096)
def _value_of(symbol: str) -> float:
    return random.Random(symbol).uniform(0.3, 0.9)


def _spelled(
    node: DAGOpNode, name: str | None, wires: Sequence[int], bits: Sequence[Hashable]
) -> Iterator[Primitive]:
    """``name`` is that of a standard gate."""
    if name in _COUPLINGS:
        axes, *parts = _COUPLINGS[name]
        angle = number(node.params[0])
        yield from coupling_primitives(axes, [angle * part for part in parts], wires)
    elif name in ("u", "u3"):
        tilt, last, first = map(number, node.params)
        yield from ((Z, wires[0], first), (Y, wires[0], tilt), (Z, wires[0], last))
    elif len(wires) in (1, 2) and (matrix := matrix_of(node)) is not None:
        if len(wires) == 1:
            yield from _euler_primitives(matrix.ravel().tolist(), wires[0])
        else:
            yield from pair_primitives(matrix, wires)
    elif isinstance(operation := node.op, BoxOp):
        yield from primitives_inside(operation.body, wires, bits)
    elif isinstance(operation, StandIn):
        meaning = QuantumCircuit(len(wires))
        for inner, qubits in operation.meaning:
            meaning.append(inner, qubits, copy=False)
        yield from primitives_inside(meaning, wires, bits)
    elif (definition := _unbound_definition(node)) is not None:
        yield from primitives_inside(definition, wires, bits)
    elif name != "global_phase":
        yield OTHER, node, (wires, bits)


def _unbound_definition(node: DAGOpNode) -> QuantumCircuit | None:
    operation = node.op
    is_drawn_anew = isinstance(getattr(operation, "synthesis", None), QDrift)
    if not isinstance(operation, Gate) or is_drawn_anew or node.num_qubits > 2:
        return None
    return definition_of(operation) if node.is_parameterized() else None


def coupling_primitives(
    axes: str, angles: Sequence[float], wires: Sequence[int]
) -> Iterator[Primitive]:
    """Spell rotations about a Pauli of each of two qubits: of both, the first and the second."""
    (both, *singles), (a, b) = angles, wires
    for wire, axis, angle in zip(wires, axes, singles):
        if axis != "Z":
            yield (H, wire, 0) if axis == "X" else (X, wire, QUARTER)
        if angle:
            yield Z, wire, angle
    if abs(math.remainder(both, QUARTER)) > _UPRIGHT:
        yield from ((CX, a, b), (Z, b, both), (CX, a, b))
    else:  # One CZ or none, which lets any rotation about Z pass.
        yield from [(CZ, a, b)] * (round(both / QUARTER) % 2) + [(Z, a, both), (Z, b, both)]
    for wire, axis in zip(wires, axes):
        if axis != "Z":
            yield (H, wire, 0) if axis == "X" else (X, wire, -QUARTER)


def _euler_primitives(entries: Sequence[complex], wire: int) -> list[Primitive]:
    a, b, c, d = entries
    if abs(c) < _UPRIGHT:
        return [(Z, wire, cmath.phase(d / a))]
    if abs(a) < _UPRIGHT:
        return [(Y, wire, math.pi), (Z, wire, cmath.phase(-c / b))]
    # Each angle is measured from the larger entries, so that rounding in the smaller is harmless.
    last = cmath.phase(c / a)
    first = cmath.phase(d / a) - last if abs(a) > abs(c) else cmath.phase(-b / c) + last
    return [(Z, wire, first), (Y, wire, 2 * math.atan2(abs(c), abs(a))), (Z, wire, last)]


def pair_primitives(matrix: np.ndarray, wires: Sequence[int]) -> Iterator[Primitive]:
    """Spell a two-qubit unitary."""
    for kind, a, b in _pair_primitives(np.asarray(matrix, complex).tobytes()):
        yield kind, wires[a], b if kind < CX else wires[b]


@lru_cache(maxsize=8192)
def _pair_primitives(entries: bytes) -> Sequence[Primitive]:
    """A matrix has many spellings, so the reader's is taken, if it multiplies out to the matrix."""
    matrix, primitives = np.frombuffer(entries, complex).reshape(4, 4), []
    for factor in factors_of(matrix):
        if isinstance(factor, Local):
            primitives += _euler_primitives(factor.gate, factor.qubit)
        elif isinstance(factor, Controlled):
            primitives.append((CX, factor.control, 1 - factor.control))
        elif isinstance(factor, Coupling):
            primitives += coupling_primitives(factor.axes, factor[1:4], (0, 1))
        else:
            primitives.append((SWAP, 0, 1))
    product = matrix_of_primitives(primitives)
    if np.abs(product * np.vdot(product, matrix) / 4 - matrix).max() > _SAME_MATRIX:
        raise WrongCircuit("a two-qubit unitary was misread")
    return primitives


def matrix_of_primitives(primitives: Sequence[Primitive]) -> np.ndarray:
    """Multiply out primitives on the wires 0 and 1."""
    paulis, product = _pair_paulis(), np.eye(4, dtype=complex)
    for kind, a, b in primitives:
        if kind < H:
            product = math.cos(b / 2) * product - 1j * math.sin(b / 2) * paulis[kind, a].dot(
                product
            )
        elif kind == H:
            product = (paulis[X, a] + paulis[Z, a]).dot(product) * math.sqrt(0.5)
        else:
            gate = _MATRICES[SWAP] @ _MATRICES[kind] @ _MATRICES[SWAP] if a else _MATRICES[kind]
            product = gate.dot(product)
    return product


@lru_cache(maxsize=1)
def _pair_paulis() -> np.ndarray:
    paulis = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
    return np.array([[np.kron(np.eye(2), it), np.kron(it, np.eye(2))] for it in paulis])
