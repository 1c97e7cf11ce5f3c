"""Reading marked layers as repetitions of one step, whose passes differ only in their angles."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import combinations
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit

from ...problem.paulis import letters_of
from ...problem.steps import Group
from ..checking.check import check
from ..qiskit_stages import Routed
from ..reading.angles import add_angles
from ..reading.items import TokenInstruction
from ..reading.layers import Mark, MarkedLayer, mark_of, with_whole_layers
from ..writing.gate_list import append_all
from .terms import PauliRotation, commute, in_groups, plain_ladder, read_rotations


class Pass(NamedTuple):
    """One use of a layer. Its Paulis are on the tokens 0, 1, ... of its repetition."""

    groups: tuple[Group, ...]
    angles: dict[int, Any]
    phase: Any
    tie: str | None

    @property
    def shape(self) -> Hashable:
        """What passes must share to have one network."""
        return frozenset(map(frozenset, self.groups))

    @property
    def has_couplings(self) -> bool:
        """Whether some term is on several qubits."""
        return any(len(letters_of(pauli)) > 1 for pauli in self.angles)


@dataclass(eq=False)
class Repetition:
    """Passes of one shape with nothing between them, on some of the circuit's tokens."""

    tokens: tuple[int, ...]
    passes: list[Pass] = field(default_factory=list)

    def is_like(self, tokens: tuple[int, ...], other: Pass) -> bool:
        """Tell whether a pass on some tokens could be one of these."""
        return (self.tokens, self.passes[0].shape) == (tokens, other.shape)

    def rotations(self, order: Sequence[int]) -> Iterator[PauliRotation]:
        """Yield those of all passes, which take an order of the Paulis and its reverse in turn."""
        for k, each in enumerate(self.passes):
            yield from (PauliRotation(it, each.angles[it]) for it in order[:: -1 if k % 2 else 1])


def with_repetitions(
    dag: DAGCircuit, parts: list[TokenInstruction]
) -> list[TokenInstruction | Repetition] | None:
    """Return the instructions with repetitions for their layers, if all are Pauli rotations."""
    if (contracted := with_whole_layers(dag, parts)) is None:
        return None
    known: dict[Hashable, Pass | None] = {}
    found: list[TokenInstruction | Repetition] = []
    last_on: dict[int, TokenInstruction | Repetition] = {}
    for unit in contracted:
        if isinstance(unit, list):
            tokens = tuple(sorted({token for part in unit for token in part.tokens}))
            key = tuple((node.name, on, *node.params) for node, on in unit)
            if (read := known.get(key) or known.setdefault(key, _read(unit, tokens))) is None:
                return None
            repetition = last_on.get(tokens[0])
            is_last = all(last_on.get(it) is repetition for it in tokens)
            if not (
                isinstance(repetition, Repetition) and is_last and repetition.is_like(tokens, read)
            ):
                found.append(repetition := Repetition(tokens))
            repetition.passes.append(read)
        else:
            found.append(unit)
            tokens, repetition = unit.tokens, unit
        last_on.update(dict.fromkeys(tokens, repetition))
    repetitions = (it for it in found if isinstance(it, Repetition))
    return found if all(map(_has_whole_steps, repetitions)) else None


def _has_whole_steps(repetition: Repetition) -> bool:
    """A step of higher order keeps its accuracy only if its passes are in one repetition."""
    ties = [it.tie for it in repetition.passes if it.tie]
    return ties[::2] == ties[1::2]


def _read(layer: MarkedLayer, tokens: Sequence[int]) -> Pass | None:
    index = {token: k for k, token in enumerate(tokens)}
    layer = sorted(layer, key=lambda part: Mark.named(part.node.name) or ())
    marks = [mark for part in layer if (mark := mark_of(part.node))]
    gates = [(node.op, [index[it] for it in on]) for node, on in layer]
    terms = read_rotations(gate for gate, mark in zip(gates, marks) if not mark.is_pair)
    read = [read_rotations([gate]) for gate, mark in zip(gates, marks) if mark.is_pair]
    pairs = [it for it in read if it is not None]
    if terms is None or len(pairs) < len(read):
        return None
    groups = {it[0].flips or it[0].pauli: it for it in in_groups(terms.rotations)}
    # The gates of a pair may run backwards only where the user's own order is not promised.
    may_reverse = terms.rotations or marks[0].tie
    for pair in (it.rotations for it in pairs if it.rotations):
        if not may_reverse and not all(commute(a.pauli, b.pauli) for a, b in combinations(pair, 2)):
            return None
        key = frozenset().union(*(it.flips for it in pair)) or pair[0].pauli
        groups.setdefault(key, []).extend(pair)
    parts = [*pairs, terms] if marks[0].is_pair else [terms, *pairs]
    rotations = [it for part in parts for it in part.rotations]
    angles: dict[int, Any] = {}
    for pauli, angle in rotations:
        angles[pauli] = add_angles(angles[pauli], angle) if pauli in angles else angle
    distinct = tuple(tuple(dict.fromkeys(it.pauli for it in group)) for group in groups.values())
    if sum(map(len, distinct)) != len(angles):
        return None
    _check_reading(gates, rotations, len(tokens))
    return Pass(distinct, angles, reduce(add_angles, (it.phase for it in parts)), marks[0].tie)


def _check_reading(
    gates: Iterable[tuple[Any, Sequence[int]]], rotations: Iterable[PauliRotation], width: int
) -> None:
    """The final check knows only the rotations, so they are held against the gates here."""
    marked, wires = QuantumCircuit(width), range(width)
    for gate, qubits in gates:
        marked.compose(gate.definition, qubits, inplace=True, copy=False)
    source = circuit_to_dag(marked, copy_operations=False)
    read = source.copy_empty_like()
    append_all(read, (it for rotation in rotations for it in plain_ladder(rotation, wires)))
    check(Routed(source, wires, wires, 0), Routed(read, wires, wires, 0))
