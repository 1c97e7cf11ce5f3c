"""A general gate on two tokens, spelled with the fewest CX, alone or with a swap after it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.circuit.library import (
    RXXGate,
    RYYGate,
    RZGate,
    UnitaryGate,
    XXMinusYYGate,
    XXPlusYYGate,
)
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from qiskit.synthesis import two_qubit_cnot_decompose

from .angles import QUARTER, ROUNDING, add_angles
from .cartan import cartan_form
from .couplings import Coupling, spell_out, standard_coupling
from .matrices import certain_matrix, circuit_matrix, definition_of, holds_protected
from .names import qiskit_name
from .one_qubit import as_u_gate, from_array


@dataclass(frozen=True, eq=False)
class PairGate:
    """The terms of one pair, as a circuit whose two qubits are ``tokens``."""

    terms: QuantumCircuit
    tokens: tuple[int, ...]

    @cached_property
    def alone(self) -> QuantumCircuit:
        """The gate as CX and one-qubit gates, with its global phase."""
        return _spelled(self.terms, swap=False)

    @cached_property
    def fused(self) -> QuantumCircuit:
        """The same for the gate and then a swap."""
        return _spelled(self.terms, swap=True)

    @property
    def cost(self) -> int:
        """The CX of :attr:`alone`."""
        return _count_cx(self.alone)


def _count_cx(circuit: QuantumCircuit) -> int:
    """An opaque gate is taken to need three."""
    return sum(1 if qiskit_name(it) == "cx" else 3 for it in circuit.data if len(it.qubits) == 2)


def _spelled(terms: QuantumCircuit, swap: bool) -> QuantumCircuit:
    if holds_protected(terms):
        whole = terms.copy()
        if swap:
            whole.cx([0, 1, 0], [1, 0, 1])
        return whole
    if (matrix := circuit_matrix(terms)) is None and not terms.num_parameters:
        matrix = circuit_matrix(_opened(terms))
    spelled = None if matrix is None else _from_matrix(matrix[[0, 2, 1, 3]] if swap else matrix)
    return _term_by_term(terms, swap) if spelled is None else spelled


def _opened(circuit: QuantumCircuit) -> QuantumCircuit:
    """Replace each gate whose matrix is not certain, such as an evolution, by its definition."""
    opened = circuit.copy_empty_like()
    for instruction in circuit.data:
        gate = instruction.operation
        if certain_matrix(gate) is None and (definition := definition_of(gate)) is not None:
            opened.compose(_opened(definition), instruction.qubits, inplace=True)
        else:
            opened.append(instruction)
    return opened


def _from_matrix(matrix: np.ndarray) -> QuantumCircuit | None:
    """Qiskit's spelling is the shortest, but may be that of a special gate nearby."""
    for spell in partial(two_qubit_cnot_decompose, approximate=False), _from_cartan_form:
        with suppress(QiskitError):
            spelled = spell(matrix)
            if np.abs(Operator(spelled).data - matrix).max() < ROUNDING:
                return spelled
    return None


def _from_cartan_form(matrix: np.ndarray) -> QuantumCircuit:
    form, spelled = cartan_form(matrix), QuantumCircuit(2)
    _add_locals(spelled, form.before)
    _add_exchange(spelled, form.angles, swap=False)
    _add_locals(spelled, form.after)
    return spelled


def _add_locals(circuit: QuantumCircuit, matrices: Sequence[np.ndarray]) -> None:
    for qubit, matrix in enumerate(matrices):
        gate, phase = as_u_gate(from_array(matrix))
        circuit.global_phase += phase
        circuit.append(gate, [qubit])


def _term_by_term(terms: QuantumCircuit, swap: bool) -> QuantumCircuit:
    """Spell the terms from their angles, which may be symbolic."""
    spelled = QuantumCircuit(2)
    gates = list(_rotations(terms, [0, 1], spelled))
    last = max((k for k, (_, qubits) in enumerate(gates) if len(qubits) == 2), default=-1)
    angles: dict[str, Any] = {}
    due = swap
    for position, (gate, qubits) in enumerate(gates[: last + 1]):
        if (name := qiskit_name(CircuitInstruction(gate))) in ("rxx", "ryy", "rzz"):
            angles[name[1]] = add_angles(angles.get(name[1], 0.0), gate.params[0])
            continue
        _add_exchange(spelled, angles, swap=False)
        angles = {}
        if coupling := _coupling_of(gate):
            coupling = coupling.flipped() if qubits[0] else coupling
            _add_coupling(spelled, coupling, due and position == last)
            due = due and position < last
        else:
            spelled.append(gate, qubits)
    _add_exchange(spelled, angles, due)
    for gate, qubits in gates[last + 1 :]:
        spelled.append(gate, [qubit ^ swap for qubit in qubits])
    return spelled


def _coupling_of(gate: Any) -> Coupling | None:
    return standard_coupling(qiskit_name(CircuitInstruction(gate)), gate.params)


def _rotations(
    circuit: QuantumCircuit, wires: list[int], phased: QuantumCircuit
) -> Iterator[tuple[Any, list[int]]]:
    """Yield a circuit's gates, opened up as far as couplings. Phases are added to ``phased``."""
    phased.global_phase += circuit.global_phase
    for instruction in circuit.data:
        gate = instruction.operation
        qubits = [wires[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
        if isinstance(gate, (XXPlusYYGate, XXMinusYYGate)):
            (angle, turn), sign = gate.params, 1 if isinstance(gate, XXPlusYYGate) else -1
            turned = [] if isinstance(turn, (int, float)) and not turn else [qubits[sign < 0]]
            yield from ((RZGate(sign * turn), [qubit]) for qubit in turned)
            yield from ((RXXGate(angle / 2), qubits), (RYYGate(sign * angle / 2), qubits))
            yield from ((RZGate(-sign * turn), [qubit]) for qubit in turned)
        elif len(qubits) < 2 or _coupling_of(gate) or (inner := _exact_definition(gate)) is None:
            yield gate, qubits
        else:
            yield from _rotations(inner, qubits, phased)


def _exact_definition(gate: Any) -> QuantumCircuit | None:
    """A unitary's own definition is rounded."""
    return _from_matrix(gate.to_matrix()) if isinstance(gate, UnitaryGate) else definition_of(gate)


def _add_coupling(circuit: QuantumCircuit, coupling: Coupling, swap: bool) -> None:
    circuit.global_phase += coupling.phase
    for gate, qubits in spell_out(coupling, swap):
        circuit.append(gate, qubits)


def _add_exchange(circuit: QuantumCircuit, angles: dict[str, Any], swap: bool) -> None:
    """Add rotations about XX, YY and ZZ, which commute; a swap is one of π/2 about each."""
    if len(angles) == 3 or (swap and len(angles) != 1):
        # The usual three-CX circuit, whose angles are linear in these and so may be symbolic.
        x, y, z = (angles.get(axis, 0.0) + swap * QUARTER for axis in "xyz")
        circuit.global_phase += (1 + swap) * math.pi / 4
        circuit.rz(-QUARTER, 1)
        circuit.cx(1, 0)
        circuit.rz(z + QUARTER, 0)
        circuit.ry(-x - QUARTER, 1)
        circuit.cx(0, 1)
        circuit.ry(y + QUARTER, 1)
        circuit.cx(1, 0)
        circuit.rz(QUARTER, 0)
    elif len(angles) == 2:
        # CX turns X on its control into XX, and Z on its target into ZZ.
        turn = QuantumCircuit(2)
        if "y" in angles:
            (turn.sx if "x" in angles else turn.s)([0, 1])
        turn.cx(0, 1)
        circuit.compose(turn, inplace=True)
        circuit.rx(angles.get("x", angles.get("y")), 0)
        circuit.rz(angles.get("z", angles.get("y")), 1)
        circuit.compose(turn.inverse(), inplace=True)
    elif angles:
        [(axis, angle)] = angles.items()
        _add_coupling(circuit, Coupling(2 * axis.upper(), angle), swap)
