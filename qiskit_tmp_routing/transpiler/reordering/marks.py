"""Layers of pair gates that may run in any order."""

from __future__ import annotations

import uuid
from collections.abc import Mapping

from qiskit.circuit import CircuitInstruction, Gate, Instruction, QuantumCircuit

from ...problem.graph import Pair, ordered
from ..reading.layers import Mark
from ..reading.names import qiskit_name

_ONE_QUBIT_TERMS = ("rx", "ry", "rz", "r", "p", "u1", "PauliEvolution")
_PIECES_OF_TERMS = ("cx", "ecr")


def any_order(layer: QuantumCircuit) -> QuantumCircuit:
    """Return a layer of gates, marked so that the router may run them in any order.

    Each gate counts as one term of a Trotter step. The one-qubit rotations come first, and all
    gates on one pair of qubits stay together, in their order. Add the result to a circuit with
    ``compose``, as often as you like; two layers never mix.

    The marks are instructions and not gates, so that Qiskit does not merge them before routing.
    ``to_gate``, ``control`` and OpenQASM 3 export therefore refuse a marked circuit. Use them on
    the routed circuit, or take the marks off with ``circuit.decompose("any order")``.

    Args:
        layer: two-qubit gates, such as ``rxx``, ``ryy`` and ``rzz``, and one-qubit rotations.

    Raises:
        TypeError: if it is not a circuit.
        ValueError: if it holds anything else, or a term that is spelled out as several gates.
    """
    if not isinstance(layer, QuantumCircuit):
        raise TypeError(f"any_order takes a QuantumCircuit, not {type(layer).__name__}.")
    marked = layer.copy_empty_like()
    pairs: dict[Pair, QuantumCircuit] = {}
    for instruction in layer.data:
        _check_is_term(instruction)
        qubits = [layer.find_bit(qubit).index for qubit in instruction.qubits]
        if len(qubits) == 1:
            marked.append(instruction)
            continue
        if (pair := ordered(*qubits)) not in pairs:
            pairs[pair] = QuantumCircuit(2)
        pairs[pair].append(instruction.operation, [pair.index(qubit) for qubit in qubits])
    append_layer(marked, pairs)
    return marked


def append_layer(
    circuit: QuantumCircuit,
    pairs: Mapping[Pair, QuantumCircuit],
    tie: str | None = None,
    mirrored: bool = False,
) -> None:
    """Add each pair's terms as one instruction. It is no ``Gate``, so Qiskit leaves it whole."""
    layer = new_name()
    for position, (pair, terms) in enumerate(pairs.items()):
        mark = Mark(layer, position, pair, tie, mirrored)
        instruction = Instruction(mark.name, 2, 0, list(terms.parameters), label="any order")
        instruction.definition = terms
        circuit.append(instruction, pair, copy=False)


def new_name() -> str:
    """A name for a layer or a tie that no other has."""
    return uuid.uuid4().hex[:12]


def _check_is_term(instruction: CircuitInstruction) -> None:
    name, width = instruction.name, len(instruction.qubits)
    if not isinstance(instruction.operation, Gate) or width not in (1, 2):
        raise ValueError(
            f"any_order takes only gates on one or two qubits; put '{name}' before or after "
            "the layer."
        )
    known = qiskit_name(instruction)
    if known in _PIECES_OF_TERMS or (width == 1 and known not in _ONE_QUBIT_TERMS):
        raise ValueError(
            f"any_order takes each gate as one term, but '{name}' looks like a piece of one. Make "
            "each bond one gate with QuantumCircuit.to_gate, or put it before or after the layer."
        )
