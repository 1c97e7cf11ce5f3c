"""A general gate on two tokens, spelled with the fewest CX, alone or with a swap after it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from qiskit.synthesis import two_qubit_cnot_decompose

from .couplings import Coupling, spell_out, standard_coupling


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
        return self.alone.count_ops().get("cx", 0)

    @property
    def fused_cost(self) -> int:
        """The CX of :attr:`fused`."""
        return self.fused.count_ops().get("cx", 0)


def _spelled(terms: QuantumCircuit, swap: bool) -> QuantumCircuit:
    whole = terms.copy()
    if swap:
        whole.swap(0, 1)
    if not whole.num_parameters:
        try:
            return two_qubit_cnot_decompose(Operator(whole).data, approximate=False)
        except QiskitError:  # An opaque gate.
            return whole
    spelled = QuantumCircuit(2, global_phase=terms.global_phase)
    angles: dict[str, Any] = {}
    for instruction in terms.data:
        name, standard = instruction.name, instruction.is_standard_gate()
        if standard and name in ("rxx", "ryy", "rzz"):
            angles[name[1]] = angles.get(name[1], 0) + instruction.params[0]
            continue
        _add_exchange(spelled, angles, swap=False)
        angles = {}
        qubits = [terms.find_bit(qubit).index for qubit in instruction.qubits]
        if standard and (coupling := standard_coupling(name, instruction.params)):
            last = swap and len(terms.data) == 1
            _add_coupling(spelled, coupling.flipped() if qubits[0] else coupling, last)
            swap = swap and not last
        else:
            spelled.append(instruction.operation, qubits)
    _add_exchange(spelled, angles, swap)
    return spelled


def _add_coupling(circuit: QuantumCircuit, coupling: Coupling, swap: bool) -> None:
    circuit.global_phase += coupling.phase
    for gate, qubits in spell_out(coupling, swap):
        circuit.append(gate, qubits)


def _add_exchange(circuit: QuantumCircuit, angles: dict[str, Any], swap: bool) -> None:
    """Add rotations about XX, YY and ZZ, which commute; a swap is one of π/2 about each."""
    if len(angles) == 3 or (swap and len(angles) != 1):
        # The usual three-CX circuit, whose angles are linear in these and so may be symbolic.
        quarter = math.pi / 2
        x, y, z = (angles.get(axis, 0.0) + swap * quarter for axis in "xyz")
        circuit.global_phase += (1 + swap) * math.pi / 4
        circuit.rz(-quarter, 1)
        circuit.cx(1, 0)
        circuit.rz(z + quarter, 0)
        circuit.ry(-x - quarter, 1)
        circuit.cx(0, 1)
        circuit.ry(y + quarter, 1)
        circuit.cx(1, 0)
        circuit.rz(quarter, 0)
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
