"""Layers of terms that may run in any order."""

from __future__ import annotations

import uuid
from collections.abc import Mapping, Sequence

from qiskit.circuit import CircuitInstruction, Gate, Instruction, QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate

from ...problem.graph import Pair, ordered
from ..reading.angles import add_angles
from ..reading.layers import Mark
from ..reading.names import qiskit_name
from .terms import PauliRotation, PauliRotations, in_groups, ladder, read_rotations

_ONE_QUBIT_TERMS = ("rx", "ry", "rz", "r", "p", "u1", "PauliEvolution")
_PIECES_OF_TERMS = ("cx", "ecr")

Part = tuple[QuantumCircuit, tuple[int, ...], bool]  # Gates, their qubits, and `Mark.is_pair`.


def any_order(layer: QuantumCircuit) -> QuantumCircuit:
    """Return a layer of gates, marked so that the router may run them in any order.

    Each gate counts as one term of a Trotter step, and a ``PauliEvolutionGate`` on three or more
    qubits as one for each of its Paulis. Terms that flip the same qubits stay together, and so do
    all gates on one pair of qubits. If no gate has more than two qubits, the one-qubit rotations
    come first, and the gates of a pair keep their order. Add the result to a circuit with
    ``compose``, as often as you like; each use runs every term once.

    The marks are instructions and not gates, so that Qiskit does not merge them before routing.
    ``to_gate``, ``control`` and OpenQASM 3 export therefore refuse a marked circuit. Use them on
    the routed circuit, or take the marks off with ``circuit.decompose("any order")``.

    Args:
        layer: one-qubit rotations, two-qubit gates such as ``rxx``, ``ryy`` and ``rzz``, and
            rotations about Paulis of more qubits.

    Raises:
        TypeError: if it is not a circuit.
        ValueError: if it holds anything else, or a term that is spelled out as several gates.
    """
    if not isinstance(layer, QuantumCircuit):
        raise TypeError(f"any_order takes a QuantumCircuit, not {type(layer).__name__}.")
    marked, rotations = layer.copy_empty_like(), []
    has_wide_gates = any(len(it.qubits) > 2 for it in layer.data)
    pairs: dict[Pair, QuantumCircuit] = {}
    for instruction in layer.data:
        _check_is_term(instruction)
        qubits = [layer.find_bit(qubit).index for qubit in instruction.qubits]
        if has_wide_gates and (read := _terms_of(instruction, qubits)):
            rotations += read.rotations
            marked.global_phase = add_angles(marked.global_phase, read.phase)
        elif len(qubits) == 1:
            marked.append(instruction)
        else:
            if (pair := ordered(*qubits)) not in pairs:
                pairs[pair] = QuantumCircuit(2)
            pairs[pair].append(instruction.operation, [pair.index(qubit) for qubit in qubits])
    append_layer(marked, parts_of(rotations, pairs))
    return marked


def parts_of(
    rotations: Sequence[PauliRotation], pairs: Mapping[Pair, QuantumCircuit], mirrored: bool = False
) -> list[Part]:
    """Spell groups of rotations, and then the gates of pairs, which take in the groups on them."""
    loose: list[PauliRotation] = []
    on_pairs: dict[Pair, list[PauliRotation]] = {pair: [] for pair in pairs}
    for group in in_groups(rotations):
        first, *others = {it.qubits for it in group}
        is_pair = len(first) == 2 and not others
        (on_pairs.setdefault(ordered(*first), []) if is_pair else loose).extend(group)
    way, whole = -1 if mirrored else 1, []
    for pair, own in list(on_pairs.items())[::way]:
        whole.append((gates := pairs.get(pair) or QuantumCircuit(2), pair, True))
        for rotation in own[::way]:
            gates.compose(ladder(rotation)[0][0], inplace=True)
    terms = [(gates, on, False) for it in loose[::way] for gates, on in ladder(it)]
    return whole + terms if mirrored else terms + whole


def append_layer(
    circuit: QuantumCircuit, parts: Sequence[Part], tie: str | None = None, mirrored: bool = False
) -> None:
    """Add each part as one instruction. It is no ``Gate``, so Qiskit leaves it whole."""
    layer = new_name()
    for position, (gates, qubits, is_pair) in enumerate(parts):
        name = Mark(layer, position, qubits, is_pair, tie, mirrored).name
        instruction = Instruction(name, len(qubits), 0, list(gates.parameters), label="any order")
        instruction.definition = gates
        circuit.append(instruction, qubits, copy=False)


def new_name() -> str:
    """A name for a layer or a tie that no other has."""
    return uuid.uuid4().hex[:12]


def _terms_of(instruction: CircuitInstruction, qubits: Sequence[int]) -> PauliRotations | None:
    """Return the Pauli rotations that a gate counts as, or ``None`` if a small one stays whole."""
    read = read_rotations([(instruction.operation, qubits)])
    rotations = read.rotations if read else []
    if len(qubits) > 2 and isinstance(instruction.operation, PauliEvolutionGate):
        is_term = len({it.pauli for it in rotations}) == len(rotations)
    else:
        is_term = len(in_groups(rotations)) == 1
    if read and is_term:
        return read
    if len(qubits) > 2:
        raise ValueError(
            f"any_order takes each gate as one term, but '{instruction.name}' is no rotation about "
            "Paulis. Write it as a PauliEvolutionGate of one step, or put it before or after the "
            "layer."
        )
    return None


def _check_is_term(instruction: CircuitInstruction) -> None:
    name, width = instruction.name, len(instruction.qubits)
    if not isinstance(instruction.operation, Gate) or not width:
        raise ValueError(f"any_order takes only gates; put '{name}' before or after the layer.")
    known = qiskit_name(instruction)
    if known in _PIECES_OF_TERMS or (width == 1 and known not in _ONE_QUBIT_TERMS):
        raise ValueError(
            f"any_order takes each gate as one term, but '{name}' looks like a piece of one. Make "
            "each bond one gate with QuantumCircuit.to_gate, or put it before or after the layer."
        )
