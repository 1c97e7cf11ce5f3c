"""The Pauli form of some gates as CX, and as few rotations about X as can be, exactly."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ...problem.graph import Pair
from ..reading.angles import QUARTER, add_angles
from ..reading.pauli_frame import PauliFrame, X, Z
from ..reading.pauli_reader import Cz, PauliReader, Rotation, Swap
from .roles import Run, choose_roles
from .segments import RoutedNode
from .wire_rotations import WireRotation

FlipGate = WireRotation | Swap | Pair  # A plain pair is a CX on two tokens.


def as_flip_gates(
    gates: Sequence[RoutedNode], keeps_angles: bool = False
) -> tuple[list[FlipGate], Callable[[], Any]]:
    """Return some gates as CX, swaps, RZ and RX, and what finds the global phase that they lack.

    A token is named after the node on which it starts.
    """
    names = sorted({it for _, nodes in gates for it in nodes})
    wire_of = {name: wire for wire, name in enumerate(names)}
    on_wires = ((gate, [wire_of[it] for it in nodes]) for gate, nodes in gates)
    read = PauliReader(len(names), on_wires, keeps_angles, keeps_swaps=True)
    ends, writer = choose_roles(read.events), _FlipWriter(names)
    runs, done = iter(ends), set[Rotation]()
    # The last tilt before a target is a term, if that target wants its letter on Z.
    targets = (it for pair in ends for it in pair if it.is_target and it.tilts)
    terms = {it.tilts[-1] for it in targets if it.tilts[-1].letter == it.on_z}
    for event in read.events:
        if isinstance(event, Swap):
            writer.flip_gates.append(Swap(names[event.first], names[event.second]))
        elif isinstance(event, Cz):
            pair = next(runs)
            for wire, run in zip(event, pair):
                writer.enter(run, wire)
                early = [it for it in run.own if it not in done] if run.begins_with_own else []
                for rotation in early:
                    writer.add_rotation(rotation, False)
                done.update(early)
            writer.add_cx(*((event.b, event.a) if pair[0].is_target else (event.a, event.b)))
        elif not (event.is_empty or event in done):
            writer.add_rotation(event, event in terms)
            done.add(event)
    for run in (it for pair in ends for it in pair):  # Without cycles they are freed at once.
        run.later, run.group = None, []
    wanted, written, phase = read.frame, writer.frame, read.phase
    for wire, (x, z) in enumerate(zip(wanted.x, wanted.z)):
        turns = written.end_with(x, z, wire)
        writer.flip_gates += (WireRotation(axis, names[wire], k * QUARTER) for axis, k in turns)
    flip_gates = [
        it for it in writer.flip_gates if not isinstance(it, WireRotation) or it.angle or it.unbound
    ]
    return flip_gates, lambda: add_angles(phase, wanted.phase_over(written, range(len(names))))


class _FlipWriter:
    """Turns each wire by quarter turns until it has the letters that a gate needs.

    A rotation joins an earlier one about the same operator, if all between commutes with it.
    """

    def __init__(self, names: Sequence[int]) -> None:
        self.flip_gates: list[FlipGate] = []
        self.frame, self._names = PauliFrame(len(names)), names
        self._new_word = partial(random.Random(0).getrandbits, 64)
        # Each wire's X and Z as words, which only CX and rotations that do not commute change.
        self._words = {axis: [self._new_word() for _ in names] for axis in (X, Z)}
        self._open: dict[int, tuple[WireRotation, int]] = {}  # By word, with its own tag.

    def add_rotation(self, rotation: Rotation, as_term: bool) -> None:
        frame, wire = self.frame, rotation.token
        axis = Z if as_term or rotation.letter == frame.on_z[wire] else X
        self._bring(rotation.letter, axis, wire)
        self.add(WireRotation.of(rotation, axis, (frame.x if axis == X else frame.z)[wire]))

    def enter(self, run: Run, wire: int) -> None:
        self._bring(run.on_z, Z, wire)
        self._bring(run.on_x or self.frame.on_x[wire], X, wire)

    def add_cx(self, control: int, target: int) -> None:
        self.frame.cx(control, target)
        self.flip_gates.append((self._names[control], self._names[target]))
        self._words[X][control] ^= self._words[X][target]
        self._words[Z][target] ^= self._words[Z][control]

    def add(self, rotation: WireRotation) -> None:
        axis, wire = rotation.axis, rotation.token
        total, tag = self._open.pop(word := self._words[axis][wire], (rotation, self._new_word()))
        if total is rotation:
            rotation.token = self._names[wire]
            self.flip_gates.append(rotation)
        else:
            total.angle += rotation.angle
            total.unbound = total.unbound + rotation.unbound
        if remains := bool(total.angle or total.unbound):
            self._open[word] = total, tag
        if remains == (total is rotation):
            self._words[X ^ Z ^ axis][wire] ^= tag

    def _bring(self, letter: int, axis: int, wire: int) -> None:
        frame = self.frame
        if letter == frame.on_x[wire] and axis == Z:
            self._quarter_turn(Z, wire)
        if letter != (frame.on_z if axis == Z else frame.on_x)[wire]:
            self._quarter_turn(X ^ Z ^ axis, wire)

    def _quarter_turn(self, axis: int, wire: int) -> None:
        """Either way round gives the same letters, so it takes the one that may cancel."""
        earlier = self._open.get(self._words[axis][wire])
        way = -1 if earlier and earlier[0].angle > 0 else 1
        self.frame.turn(axis, wire, way)
        self.add(WireRotation(axis, wire, way * QUARTER))
