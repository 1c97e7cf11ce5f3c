"""Product formulas again, with the terms of each step sorted by the qubits that they act on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

from ...problem.graph import Pair, ordered
from .marks import append_layer, new_name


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


def product_formula(
    width: int, terms: Sequence[PauliTerm], time: Any, order: int, steps: int
) -> QuantumCircuit:
    """Return the Lie (order 1) or Suzuki formula, with the pair terms in the middle of a step."""
    outer = [term for term in terms if len(term.qubits) < 2]
    inner = [term for term in terms if len(term.qubits) >= 2]
    is_block = share_axes(inner)
    if not is_block:
        outer += [term for term in inner if len(term.qubits) > 2]
        inner = [term for term in inner if len(term.qubits) == 2]
    circuit = QuantumCircuit(width)
    for _ in range(steps):
        # Suzuki's errors cancel only if all parts of a step have their terms in the same order.
        tie = None if order == 1 else new_name()
        for share in _shares(order):
            whole = time * (share / steps)
            part = whole if order == 1 else whole / 2
            _append_terms(circuit, outer, part)
            if is_block:
                _append_terms(circuit, inner, whole)
            else:
                append_layer(circuit, _by_pair(inner, part), tie)
            if order > 1 and not is_block:
                append_layer(circuit, _mirror(inner, part), tie, mirrored=True)
            if order > 1:
                _append_terms(circuit, outer[::-1], part)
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


def _mirror(terms: Sequence[PauliTerm], time: Any) -> dict[Pair, QuantumCircuit]:
    gates = _by_pair(terms[::-1], time)
    forwards = dict.fromkeys(ordered(*term.qubits) for term in terms)
    return {pair: gates[pair] for pair in reversed(forwards)}


def _by_pair(terms: Sequence[PauliTerm], time: Any) -> dict[Pair, QuantumCircuit]:
    gates: dict[Pair, QuantumCircuit] = {}
    for paulis, qubits, coefficient in terms:
        if (pair := ordered(*qubits)) not in gates:
            gates[pair] = QuantumCircuit(2)
        _rotate(
            gates[pair], paulis if qubits[0] == pair[0] else paulis[::-1], 2 * coefficient * time
        )
    return gates


def _rotate(gate: QuantumCircuit, paulis: str, angle: Any) -> None:
    if paulis[0] == paulis[1]:
        getattr(gate, "r" + paulis.lower())(angle, 0, 1)
    elif "Y" in paulis:
        gate.sdg(paulis.index("Y"))
        _rotate(gate, paulis.replace("Y", "X"), angle)
        gate.s(paulis.index("Y"))
    else:
        gate.rzx(angle, paulis.index("Z"), paulis.index("X"))
