"""Pauli rotations: reading them from gates, grouping them, and spelling them as ladders."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from qiskit.circuit import CircuitInstruction, Gate, QuantumCircuit
from qiskit.circuit.library import CXGate, RZGate

from ...problem.paulis import KEY_BITS, bits_of, letters_of
from ..reading.layers import is_marked
from ..reading.matrices import definition_of, has_own_label
from ..reading.names import qiskit_name
from ..reading.one_qubit import BASIS_CHANGES
from ..reading.pauli_frame import PauliFrame, X, Z
from ..writing.gate_list import Placed

_ROTATIONS = {f"r{it.lower()}": it for it in ("X", "Y", "Z", "XX", "YY", "ZZ", "ZX")} | {"p": "Z"}
# The Clifford gates of ladders, as quarter turns.
_TURNS = {"s": [(Z, 1)], "sdg": [(Z, -1)], "sx": [(X, 1)], "sxdg": [(X, -1)], "x": [(X, 2)]}
_TURNS |= {"h": [(Z, 1), (X, 1), (Z, 1)], "cz": [], "cx": []}
_INVERSES = {"s": "sdg", "sdg": "s", "sx": "sxdg", "sxdg": "sx"}
_CX = CXGate()
SAMPLED_STATES = 256


class PauliRotation(NamedTuple):
    """``exp(-i angle/2 P)``, for a Pauli as in `problem/paulis.py`."""

    pauli: int
    angle: Any

    @property
    def qubits(self) -> tuple[int, ...]:
        """Those that it acts on, in ascending order."""
        return tuple(letters_of(self.pauli))

    @property
    def flips(self) -> frozenset[int]:
        """Those with X or Y."""
        return frozenset(bit // 2 for bit in bits_of(self.pauli) if bit % 2 == 0)

    @property
    def count_of_y(self) -> int:
        """If it is odd, the Pauli is imaginary."""
        return [*letters_of(self.pauli).values()].count("Y")


class PauliRotations(NamedTuple):
    """What some gates amount to."""

    rotations: list[PauliRotation]
    phase: Any


def in_groups(rotations: Iterable[PauliRotation]) -> list[list[PauliRotation]]:
    """Gather the rotations that flip the same qubits. One of Z alone is a group by itself.

    The real Paulis of a group commute, and so do the imaginary ones, which come after them. Either
    kind keeps the number of particles if the Hamiltonian does.
    """
    groups: dict[Hashable, list[PauliRotation]] = defaultdict(list)
    for rotation in rotations:
        groups[rotation.flips or rotation.pauli].append(rotation)
    return [sorted(group, key=lambda it: it.count_of_y % 2) for group in groups.values()]


def commute(first: int, second: int) -> bool:
    """Tell whether two Paulis do."""
    x_bits = (4 ** (first.bit_length() // 2 + 1) - 1) // 3
    crossed = (first >> 1 & x_bits | (first & x_bits) << 1) & second
    return (crossed >> KEY_BITS).bit_count() % 2 == 0


def conserves_as_listed(rotations: Sequence[PauliRotation]) -> bool:
    """Tell whether rotations, in their order, keep whatever numbers of particles their sum does.

    They do if each run of a group that can be brought together is zero on the basis states on which
    the whole group is. That is tried on a sample of them.
    """
    runs: list[tuple[Hashable, list[PauliRotation]]] = []
    for rotation in rotations:
        kind: Hashable = rotation.flips, rotation.count_of_y % 2
        home = None
        for other, run in reversed(runs if rotation.flips else []):
            home = run if other == kind else None
            if home or not all(commute(it.pauli, rotation.pauli) for it in run):
                break
        if home is None:
            runs.append((kind, home := []))
        home.append(rotation)
    parted: dict[Hashable, list[list[PauliRotation]]] = defaultdict(list)
    for kind, run in runs:
        parted[kind] += [run] * bool(run[0].flips)
    return all(_vanish_together(it) for it in parted.values() if len(it) > 1)


def _vanish_together(runs: Sequence[Sequence[PauliRotation]]) -> bool:
    rng, bits = random.Random(0), max(it.pauli for run in runs for it in run).bit_length()
    z_bits = 2 * (4 ** (bits // 2 + 1) - 1) // 3 >> KEY_BITS << KEY_BITS
    signed = [[(it.pauli, it.angle * (1 - (it.count_of_y & 2))) for it in run] for run in runs]
    small = 1e-4 * max(abs(it.angle) for run in runs for it in run)  # Coefficients get rounded.
    for state in (rng.getrandbits(bits) & z_bits for _ in range(SAMPLED_STATES)):
        sums = [sum(c * (-1) ** (pauli & state).bit_count() for pauli, c in it) for it in signed]
        if abs(sum(sums)) < small < max(map(abs, sums)):
            return False
    return True


def read_rotations(gates: Iterable[tuple[Any, Sequence[int]]]) -> PauliRotations | None:
    """Return what gates on some qubits do, if they are rotations, and Cliffords that are undone."""
    phases: list[Any] = []
    spelled = [it for gate, qubits in gates for it in _spelled(gate, qubits, phases)]
    frame = PauliFrame(1 + max((max(qubits) for _, qubits, _ in spelled), default=0))
    to_undo: dict[int, list[tuple[str, Sequence[int]]]] = defaultdict(list)
    rotations = []
    for name, qubits, angles in spelled:
        if name in _ROTATIONS:
            pauli, power = frame.held(_ROTATIONS[name], qubits)
            rotation = PauliRotation(pauli, angles[0])
            is_negated = power - rotation.count_of_y & 2
            rotations.append(rotation._replace(angle=-angles[0]) if is_negated else rotation)
            phases += [angles[0] / 2] if name == "p" else []
            continue
        if name not in _TURNS:
            return None
        undoes = all(to_undo[it][-1:] == [(name, qubits)] for it in qubits)
        for stack in map(to_undo.__getitem__, qubits):
            stack[:] = stack[:-1] if undoes else [*stack, (_INVERSES.get(name, name), qubits)]
        around = _TURNS["h" if name == "cx" else name]
        for axis, quarters in around:
            frame.turn(axis, qubits[-1], quarters)
        if len(qubits) == 2:
            frame.cz(*qubits)
            for axis, quarters in around:
                frame.turn(axis, qubits[-1], quarters)
    if any(to_undo.values()):
        return None
    is_zero = [isinstance(it.angle, float) and not it.angle for it in rotations]
    return PauliRotations(
        [it for it, zero in zip(rotations, is_zero) if not zero], sum(phases, 0.0)
    )


def _spelled(
    gate: Any, qubits: Sequence[int], phases: list[Any]
) -> Iterator[tuple[str, Sequence[int], Sequence[Any]]]:
    name, can_open = qiskit_name(instruction := CircuitInstruction(gate)), is_marked(gate)
    if not can_open and len(qubits) < 3 and has_own_label(instruction):
        name = ""  # Its label must stay.
    elif not can_open:
        can_open = isinstance(gate, Gate) and name not in _ROTATIONS and name not in _TURNS
    if not can_open or (definition := definition_of(gate)) is None:
        yield name, tuple(qubits), gate.params
        return
    phases += [definition.global_phase] if definition.global_phase != 0 else []
    for inner in definition.data:
        on = [qubits[definition.find_bit(it).index] for it in inner.qubits]
        yield from _spelled(inner.operation, on, phases)


def ladder(rotation: PauliRotation) -> list[tuple[QuantumCircuit, tuple[int, ...]]]:
    """Spell a rotation in parts of one or two qubits, on the pairs that Qiskit would couple."""
    qubits, letters = zip(*letters_of(rotation.pauli).items())
    if len(qubits) == 1:
        centre = QuantumCircuit(1)
        getattr(centre, "r" + letters[0].lower())(rotation.angle, 0)
        return [(centre, qubits)]
    seen = [letters[0], *"Z" * len(letters)]  # A fold leaves Z on its second qubit.
    *folds, (last, pair) = zip(map(str.__add__, seen, letters[1:]), pairwise(qubits))
    centre = QuantumCircuit(2)
    if last[0] == last[1]:
        getattr(centre, "r" + last.lower())(rotation.angle, 0, 1)
    else:
        centre.compose(_onto_z(last), inplace=True)
        centre.rzz(rotation.angle, 0, 1)
        centre.compose(_onto_z(last).inverse(), inplace=True)
    there = [(_fold(it)[0], on) for it, on in folds]
    return [*there, (centre, pair), *((_fold(it)[1], on) for it, on in folds[::-1])]


def plain_ladder(rotation: PauliRotation, nodes: Sequence[int]) -> list[Placed]:
    """Spell it as single gates, with each of its qubits on some node."""
    letters = {nodes[qubit]: letter for qubit, letter in letters_of(rotation.pauli).items()}
    there, back = (
        [
            Placed(BASIS_CHANGES[letter][way], [node])
            for node, letter in letters.items()
            if letter != "Z"
        ]
        for way in (0, 1)
    )
    chain = [Placed(_CX, pair) for pair in pairwise(letters)]
    centre = Placed(RZGate(rotation.angle), [*letters][-1:])
    return [*there, *chain, centre, *chain[::-1], *back]


@cache
def _onto_z(letters: str) -> QuantumCircuit:
    gates = QuantumCircuit(len(letters))
    for qubit, letter in enumerate(letters):
        if letter != "Z":
            gates.append(BASIS_CHANGES[letter][0], [qubit])
    return gates


@cache
def _fold(letters: str) -> tuple[QuantumCircuit, QuantumCircuit]:
    gates = _onto_z(letters).copy()
    gates.cx(0, 1)
    return gates, gates.inverse()
