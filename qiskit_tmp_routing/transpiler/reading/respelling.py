"""Rotations of a Pauli form as gates and blocks on tokens."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

from qiskit.circuit import Gate
from qiskit.circuit.library import CZGate, PhaseGate, RXGate, RYGate, RZGate, XGate

from ...problem.paulis import letters_of
from ...problem.terms import Term, in_order
from .angles import QUARTER, ROUNDING_IN_FILES, add_angles, is_odd_quarter
from .couplings import Coupling, standard_coupling
from .items import Item, new_item
from .one_qubit import BASIS_CHANGES
from .outline import Block, Polynomial
from .pauli_reader import Rotation
from .polynomials import block_of_gates

_ROTATIONS = {"X": RXGate, "Y": RYGate, "Z": RZGate}


def written(
    event: Rotation | list[Rotation] | Item | Block, labels: Mapping[int, str], phases: list[Any]
) -> Iterator[Item | Block]:
    """Yield gates for a rotation of one qubit, a block for a list of terms, and all else as it is.

    Args:
        labels: for some of the Paulis.
        phases: gets the global phase that the gates lack.
    """
    if isinstance(event, Rotation):
        [(token, axis)] = letters_of(event.pauli).items()
        yield from (new_item(gate, token) for gate in _one_qubit_gates(event, axis))
    elif isinstance(event, list):
        axes = {token: axis for it in event for token, axis in letters_of(it.pauli).items()}
        changes = [(BASIS_CHANGES[axes[it]], it) for it in sorted(axes) if axes[it] != "Z"]
        yield from (new_item(there, token) for (there, _), token in changes)
        yield from _along_z(event, labels, phases)
        yield from (new_item(back, token) for (_, back), token in changes)
    else:
        yield event


def _one_qubit_gates(rotation: Rotation, axis: str) -> Iterator[Gate]:
    """An unbound angle keeps its kind of gate, or a basis of ``u`` would get an unbound phase."""
    if rotation.number:
        yield _ROTATIONS[axis](rotation.number)
    for value, kind, is_negated in rotation.unbound:
        signed, around = -value if is_negated else value, []
        if kind == "p":
            around = [BASIS_CHANGES[axis]] if axis != "Z" else []
            gate, around = PhaseGate(value), around + [(XGate(), XGate())] * is_negated
        elif kind == "rx" and axis == "Z":
            gate, around = RXGate(signed), [BASIS_CHANGES["X"]]
        else:
            gate = _ROTATIONS[axis](signed)
        yield from (*(it[0] for it in around), gate, *(it[1] for it in reversed(around)))


def _along_z(
    rotations: Sequence[Rotation], labels: Mapping[int, str], phases: list[Any]
) -> Iterator[Item | Block]:
    angles: dict[Term, Any] = {}
    for rotation in rotations:
        letters = letters_of(rotation.pauli)
        values = [-it.value if it.is_negated else it.value for it in rotation.unbound]
        angle = reduce(add_angles, [*values, rotation.number] if rotation.number else values)
        phases += (it.value / 2 for it in rotation.unbound if it.gate == "p")
        # Y is iXZ, and the reader's Paulis have one factor of i at most.
        angle, term = -angle if [*letters.values()].count("Y") & 2 else angle, tuple(letters)
        angles[term] = add_angles(angles[term], angle) if term in angles else angle
    label_of = {
        tuple(letters_of(it.pauli)): labels[it.pauli] for it in rotations if it.pauli in labels
    }
    terms, has_higher_terms = in_order(angles), any(len(it) > 2 for it in angles)
    gates = []
    for pair in (it for it in terms if len(it) == 2):
        angle, label = angles[pair], label_of.get(pair)
        if has_higher_terms or not is_odd_quarter(angle, ROUNDING_IN_FILES):
            gates.append(Item((), pair, Coupling("ZZ", angle), label=label))
            continue
        angle = round(angle / QUARTER) * QUARTER  # It is one CZ, and an RZ on each qubit.
        phases.append(angle / 2)
        yield from (new_item(RZGate(angle), token) for token in pair)
        cz = new_item(CZGate(label=label), *pair)
        gates.append(cz._replace(coupling=standard_coupling("cz", ()), label=label))
    block = block_of_gates(gates)
    if has_higher_terms:
        axes = dict.fromkeys(sorted({token for term in terms for token in term}), "Z")
        block = Block(terms, block.gates, Polynomial(axes, dict(sorted(angles.items()))))
    yield block
