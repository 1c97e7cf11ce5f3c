"""The Pauli form of a whole circuit, in which only the gates of ladders go into the Clifford.

A wire is *home* while it holds its own qubit's Paulis, as it must for an item that is kept as it
is. A CZ that no other undoes would keep its wires away, so it is read as a rotation instead.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import rustworkx as rx

from ...problem.graph import Pair
from ...problem.paulis import KEY_BITS, letters_of, own_paulis, tag_of
from .angles import QUARTER, ROUNDING_IN_FILES, UnboundAngle, quarter_turns
from .items import Item, new_item
from .names import qiskit_name
from .one_qubit import IDENTITY, INTO_Z, Matrix, about, as_u_gate, inverse, then
from .outline import Block
from .pauli_frame import PauliFrame, X, Z
from .pauli_reader import PauliReader, Rotation, as_read
from .unitaries import Factor, as_coupling, as_two_couplings, entanglers, factors_of

CzIndex = tuple[int, int]  # The position of an item, and that of a CZ among those that spell it.
Undone = Mapping[CzIndex, int | None]  # The CZ gates of ladders, each with its target if known.


class _NamedCz(NamedTuple):
    place: CzIndex
    paulis: dict[int, int]  # By token.


class LadderReader(PauliReader):
    """Its ``events`` are rotations, and the items and blocks that are kept.

    Args:
        kept: the positions of those.
        undone: by default all gates go into the Clifford.

    Attributes:
        sources: for each Pauli of several qubits, the items in which it was rotated.
        labels: those of the gates that such rotations were read from.
        lone_cx: the CX gates that no other undoes, which were read as rotations.
        misfits: items that left a wire away from home where it must be there, or lost a label.
    """

    _rounding = ROUNDING_IN_FILES

    def __init__(
        self, items: Sequence[Item | Block], kept: Set[int], undone: Undone | None
    ) -> None:
        super().__init__(1 + max(token for it in items for token in it.tokens))
        self.sources: dict[int, list[int]] = defaultdict(list)
        self.labels: dict[int, str] = {}
        self.lone_cx: set[int] = set()
        self.misfits: set[int] = set()
        self._undone, self._links = undone, [(len(items), len(items))]
        self._away: dict[int, int] = {}  # The wires that are not home, each with its latest item.
        self._busy: set[int] = set()  # Those that have had a gate since they were last flushed.
        self._axis_of: dict[int, str] = {}  # Each token's letter in its latest term.
        self._as_target: dict[int, int] = {}  # What a wire that is away last named as a target.
        self._on_pair: dict[Pair, list[_NamedCz]] = defaultdict(list)
        for position, item in enumerate(items):
            self._position, self._count = position, 0
            if position in kept or isinstance(item, Block):
                self._keep(item)
            else:
                self._read_item(item)
        for token in sorted(self._busy):
            self._flush(token)

    @property
    def clifford_phase(self) -> float:
        """The global phase that is left of the Clifford, if there is no misfit."""
        size = len(self.frame.x)
        return self.frame.phase_over(PauliFrame(size), range(size))

    def ladders_of(self, positions: Set[int]) -> set[int]:
        """Return some items, with all that are joined to them by wires that are not home."""
        graph = rx.PyGraph()
        graph.extend_from_edge_list(self._links)
        return set().union(*(it for it in rx.connected_components(graph) if it & positions))

    def undone(self) -> Undone | None:
        """Pair each CZ with the one that undoes it. Return ``None`` if all pair up exactly."""
        pairs = [it for row in self._on_pair.values() for it in _in_pairs(row)]
        gates = sum(map(len, self._on_pair.values()))
        if 2 * sum(_likeness(*it) > 2 for it in pairs) == gates:
            return None
        undone = {}
        for early, late in pairs:
            changed = (it for it in early.paulis if early.paulis[it] != late.paulis[it])
            undone[early.place] = undone[late.place] = next(changed, None)
        return undone

    def _read_item(self, item: Item) -> None:
        name = qiskit_name(item.parts[0].node) if len(item.parts) == 1 else ""
        # A matrix or a CZ may be a gate of a ladder that was translated.
        is_term = bool(item.coupling and item.parts) and name != "cz"
        self._is_term, self._label = is_term or bool(item.label), item.label
        self._busy.update(item.tokens)
        if item.coupling and (self._is_term or not name):
            self._coupling(item.coupling, item.tokens)
        else:
            for gate, tokens in item.parts:
                self.read(gate, tokens)

    def _keep(self, item: Item | Block) -> None:
        for token in sorted(self._busy.intersection(item.tokens)):
            self._flush(token)
        self.events.append(item)

    def _flush(self, token: int) -> None:
        """Write a wire's Clifford as a gate. No rotation after that merges with an earlier one."""
        self._finish(token)
        self._busy.remove(token)
        self._axis_of.pop(token, None)
        frame, (own_x, own_z) = self.frame, own_paulis(token)
        if token in self._away:
            self.misfits.add(self._away[token])
        elif turns := frame.end_with((own_x, 0), (own_z, 0), token):
            undone = (about("X" if axis == X else "Z", -QUARTER * k) for axis, k in turns[::-1])
            gate, phase = as_u_gate(reduce(then, undone))
            self.events.append(new_item(gate, token))
            self.add_phase(phase)
        for row in frame.x, frame.z:
            row[token] = row[token][0] ^ tag_of(row[token][0] + len(self.events)), row[token][1]

    def _rzz(self, a: int, b: int, angle: Any, is_phase_gate: bool) -> None:
        quarters = quarter_turns(angle, self._rounding)
        if quarters is not None and not (self._is_term and quarters % 2):
            return super()._rzz(a, b, quarters * QUARTER, is_phase_gate)
        self._tilt(a)
        self._tilt(b)
        self._link(a, b)
        self._add("ZZ", [a, b], UnboundAngle(angle, "p") if is_phase_gate else as_read(angle))
        return None

    def _cz(self, a: int, b: int, is_cx: bool = False) -> None:
        index, self._count, frame = (self._position, self._count), self._count + 1, self.frame
        a, b = sorted((a, b))
        self._tilt(a)
        self._tilt(b)
        self._link(a, b)
        if self._undone is not None and index not in self._undone:
            self._add("ZZ", [a, b], -QUARTER)
            self.lone_cx.update([self._position] * is_cx)
            if is_cx and not self._away.keys().isdisjoint((a, b)):  # Nobody writes a term so.
                self.misfits.add(self._position)
            self._about_z[a] += QUARTER
            self._about_z[b] += QUARTER
            return self.add_phase(math.pi / 4)
        if self._undone and (target := self._undone[index]) is not None:
            if target in self._as_target:
                self._name(self._as_target[target], target)
            self._as_target[target] = frame.z[target][0]
        paulis = {it: frame.z[it][0] for it in (a, b)}
        self._on_pair[a, b].append(_NamedCz(index, paulis))
        self._named.update(it >> KEY_BITS for it in paulis.values())
        frame.cz(a, b)
        for token in a, b:
            if (frame.x[token][0] | frame.z[token][0]) >> KEY_BITS == 3 << 2 * token:
                self._away.pop(token, None)
                self._as_target.pop(token, None)
            else:
                self._away[token] = index[0]
        return None

    def _name(self, pauli: int, token: int) -> None:
        """Let a target name its Pauli again. What turned that off Z was a term by π/2."""
        frame = self.frame
        if (letter := frame.letter_of(pauli, token)) and letter != frame.on_z[token]:
            turns = int(letter == frame.on_x[token])
            frame.turn(Z, token, turns)
            self._add("X", [token], QUARTER)
            frame.turn(X, token, -1)
            frame.turn(Z, token, -turns)

    def _link(self, a: int, b: int) -> None:
        self._links += ((self._away.get(it, self._position), self._position) for it in (a, b))

    def _add(self, letters: str, tokens: Sequence[int], angle: float | UnboundAngle) -> Rotation:
        rotation = super()._add(letters, tokens, angle)
        if self.frame.weight(pauli := rotation.pauli) > 1:
            self.sources[pauli].append(self._away.get(tokens[0], self._position))
            self._axis_of |= letters_of(pauli)
        if self._label and len(tokens) == 2:
            self.labels[pauli] = self._label
        if pauli in self.labels and (self.frame.weight(pauli) != 2 or self.sources[pauli][1:]):
            self.misfits.add(self._position)
        return rotation

    def _may_be_clifford(self, pauli: int, quarters: int) -> bool:
        return quarters % 2 == 0 or self.frame.weight(pauli) == 1

    def _split(self, array: Any, wires: Sequence[int]) -> Sequence[Factor]:
        factors, rounding = factors_of(array), self._rounding
        if entanglers(factors) < 2:
            return factors
        axes = list(map(self._block_axis, wires))
        return as_coupling(array, rounding) or as_two_couplings(array, axes, rounding) or factors

    def _block_axis(self, token: int) -> Matrix:
        """What turns a wire so that its Z is along the axes of the latest terms, if anything."""
        since = then(about("Z", self._about_z[token]), self._pending[token])
        for axis in "ZXY":
            if letters_of(self.frame.held(axis, [token])[0]).items() <= self._axis_of.items():
                return then(inverse(since), INTO_Z[axis])
        return IDENTITY


def _likeness(early: _NamedCz, late: _NamedCz) -> float:
    """How likely one CZ undoes another. A ladder's control keeps its Pauli, and even its key."""
    changes = [early.paulis[it] ^ late.paulis[it] for it in early.paulis]
    if all(changes):
        return 0.0
    return (1 if max(changes) >> KEY_BITS else 3) + 0.1 / (1 + late.place[0] - early.place[0])


def _in_pairs(row: Sequence[_NamedCz]) -> list[tuple[_NamedCz, _NamedCz]]:
    """The likeliest way to pair gates that follow each other."""
    best, pairs, k = [0.0, 0.0], [], len(row)  # For the first k gates.
    for early, late in pairwise(row):
        best.append(max(best[-1], best[-2] + _likeness(early, late)))
    while k > 1:
        if is_paired := best[k] > best[k - 1]:
            pairs.append((row[k - 2], row[k - 1]))
        k -= 1 + is_paired
    return pairs
