"""Product formulas again, with the terms of each step free in their order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

from ...problem.paulis import pauli_of
from .marks import append_layer, new_name, parts_of
from .terms import PauliRotation


class PauliTerm(NamedTuple):
    """One term of a Hamiltonian, as in ``SparsePauliOp.to_sparse_list``."""

    paulis: str
    qubits: Sequence[int]
    coefficient: float


def share_axes(terms: Iterable[PauliTerm]) -> bool:
    """Tell whether all terms have the same Pauli on each qubit, so that they make a block."""
    axis_of: dict[int, str] = {}
    return all(
        axis_of.setdefault(qubit, axis) == axis
        for term in terms
        for qubit, axis in zip(term.qubits, term.paulis)
    )


def rotations_of(terms: Iterable[PauliTerm], time: Any = 1.0) -> list[PauliRotation]:
    """Return the terms' rotations, less those that are only a phase."""
    return [PauliRotation(pauli_of(it, on), 2 * weight * time) for it, on, weight in terms if it]


def product_formula(
    width: int, terms: Sequence[PauliTerm], time: Any, order: int, steps: int
) -> QuantumCircuit:
    """Return the Lie (order 1) or Suzuki formula, with the terms of each step marked."""
    singles = [term for term in terms if len(term.qubits) < 2]
    joint = [term for term in terms if len(term.qubits) >= 2]
    # Suzuki's errors cancel only if all parts of a step have their terms in the same order.
    step, tie = QuantumCircuit(width), None if order == 1 else new_name()
    for share in _shares(order):
        whole = time * (share / steps)
        part = whole if order == 1 else whole / 2
        if share_axes(joint):  # They are one block, which needs no marks.
            _append_terms(step, singles, part)
            _append_terms(step, joint, whole)
            _append_terms(step, singles[::-1] if order > 1 else [], part)
            continue
        step.global_phase -= whole * sum(it.coefficient for it in terms if not it.paulis)
        for mirrored in [False] if order == 1 else [False, True]:
            append_layer(step, parts_of(rotations_of(terms, part), {}, mirrored), tie, mirrored)
    circuit = QuantumCircuit(width)
    for _ in range(steps):
        circuit.compose(step, inplace=True, copy=False)
    return circuit


def _shares(order: int) -> list[float]:
    """The share of a step's time that each of its parts of first or second order takes."""
    if order <= 2:
        return [1.0]
    side = 1 / (4 - 4 ** (1 / (order - 1)))
    factors = side, side, 1 - 4 * side, side, side
    return [factor * share for factor in factors for share in _shares(order - 2)]


def _append_terms(circuit: QuantumCircuit, terms: Sequence[PauliTerm], time: Any) -> None:
    if terms:
        operator = SparsePauliOp.from_sparse_list(terms, circuit.num_qubits)
        circuit.compose(PauliEvolutionGate(operator, time).definition, inplace=True)
