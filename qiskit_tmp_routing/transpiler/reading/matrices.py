"""What an operation does once Qiskit has compiled it, as far as that can be known."""

from __future__ import annotations

from typing import Any

import numpy as np
from qiskit.circuit import AnnotatedOperation, CircuitInstruction, Delay, Gate, QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate, UnitaryGate
from qiskit.dagcircuit import DAGOpNode
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import QDrift

from ...runtime.budget import is_interruption
from .angles import ROUNDING

# How the labels begin that Qiskit gives to some gates by itself.
_DEFAULT_LABELS = "(XX+YY)", "(XX-YY)", "exp(-it ", "State Preparation"


def definition_of(operation: Any) -> QuantumCircuit | None:
    """Return an operation's definition, or ``None`` if it has none or cannot build it yet."""
    try:
        return operation.definition
    except Exception as error:  # Any class may raise anything, as an unbound HamiltonianGate does.
        if is_interruption(error):
            raise
        return None


def has_own_label(instruction: CircuitInstruction | DAGOpNode) -> bool:
    """Tell whether the user labelled an instruction."""
    return bool(label := instruction.label) and not label.startswith(_DEFAULT_LABELS)


def is_protected(instruction: CircuitInstruction) -> bool:
    """Tell whether an instruction is a barrier, a delay or a gate that the user labelled."""
    if has_own_label(instruction):
        return True
    if instruction.is_standard_gate():
        return False
    return instruction.is_directive() or isinstance(instruction.operation, Delay)


def holds_protected(circuit: QuantumCircuit | None) -> bool:
    """Tell whether a circuit has such an instruction, in a definition at any depth too."""
    return circuit is not None and any(
        is_protected(it)
        or (not _is_plain(it.operation) and holds_protected(definition_of(it.operation)))
        for it in circuit.data
    )


def matrix_of(node: DAGOpNode) -> np.ndarray | None:
    """Return the matrix of an instruction, if it is a gate whose matrix is certain."""
    if node.is_parameterized():
        return None
    if node.is_standard_gate():
        return node.matrix
    operation = node.op  # Qiskit may build it anew each time.
    return certain_matrix(operation) if isinstance(operation, Gate) else None


def certain_matrix(operation: Any) -> np.ndarray | None:
    """Return an operation's matrix, unless it has none or may be compiled to another.

    A ``PauliEvolutionGate``, for one, states the exact evolution but is defined as a Trotter step.
    Which of the two runs depends on the later passes, so it has a matrix only if they agree.
    Nor has a gate with a protected instruction in its definition, which must stay as it is.
    """
    if _is_plain(operation):
        return _stated_matrix(operation)
    if isinstance(operation, AnnotatedOperation):
        return None if certain_matrix(operation.base_op) is None else _stated_matrix(operation)
    if isinstance(getattr(operation, "synthesis", None), QDrift):  # Drawn anew when compiled.
        return None
    if (definition := definition_of(operation)) is None:
        return _stated_matrix(operation)
    defined = circuit_matrix(definition)
    if defined is None or (stated := _stated_matrix(operation)) is None:
        return defined
    return stated if np.abs(stated - defined).max() < ROUNDING else None


def _is_plain(operation: Any) -> bool:
    return isinstance(operation, UnitaryGate) or CircuitInstruction(operation).is_standard_gate()


def _stated_matrix(operation: Any) -> np.ndarray | None:
    try:
        if isinstance(operation, AnnotatedOperation):
            return Operator(operation).data
        if type(operation) is PauliEvolutionGate:
            return _exact_evolution(operation)
        return operation.to_matrix()
    except Exception as error:  # Opaque, unbound, or not unitary.
        if is_interruption(error):
            raise
        return None


def _exact_evolution(gate: PauliEvolutionGate) -> np.ndarray:
    """Qiskit's own ``to_matrix`` is sparse: it takes tens of milliseconds, and warns."""
    parts = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    hamiltonian = SparsePauliOp.sum(
        [
            it if isinstance(it, SparsePauliOp) else SparsePauliOp.from_sparse_observable(it)
            for it in parts
        ]
    )
    energies, states = np.linalg.eigh(hamiltonian.to_matrix())
    return np.asarray((states * np.exp(-1j * float(gate.time) * energies)) @ states.conj().T)


def circuit_matrix(circuit: QuantumCircuit) -> np.ndarray | None:
    """Return a circuit's matrix, if that of each gate is certain and none is protected."""
    if circuit.num_parameters or any(map(is_protected, circuit.data)):
        return None
    product = Operator(np.exp(1j * float(circuit.global_phase)) * np.eye(2**circuit.num_qubits))
    for instruction in circuit.data:
        if (matrix := certain_matrix(instruction.operation)) is None:
            return None
        qubits = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        product = product.compose(Operator(matrix), qubits) if qubits else product * matrix.item()
    return product.data
