"""The *Pauli form* of some gates: rotations about Paulis of the input, and then a Clifford.

Blocks, networks with flips and Pauli networks are all derived from it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

from qiskit.circuit import ParameterExpression
from qiskit.dagcircuit import DAGOpNode

from ...problem.instance import Instance
from ...problem.paulis import KEY_BITS, PauliInstance, letters_of
from .angles import QUARTER, ROUNDING, UnboundAngle, add_angles, quarter_turns
from .gate_reader import GateReader
from .one_qubit import IDENTITY, euler_angles
from .pauli_frame import PauliFrame, X, Z

_euler_angles = lru_cache(maxsize=256)(euler_angles)  # Ladders have few different ones.


@dataclass(eq=False, slots=True)
class Rotation:
    """A rotation about a Pauli of the input, by a number plus some unbound angles.

    Attributes:
        token: the wire that held the Pauli when it was first read, under ``letter``.
    """

    pauli: int
    token: int
    letter: int
    number: float = 0.0
    unbound: tuple[UnboundAngle, ...] = ()

    @property
    def is_empty(self) -> bool:
        """Whether it has no angle."""
        return not (self.number or self.unbound)


class Cz(NamedTuple):
    """A CZ on two tokens, the letter that it names on each, and if ``b`` was a CX's target."""

    a: int
    b: int
    on_a: int
    on_b: int
    is_cx: bool


class Swap(NamedTuple):
    """A swap of what two wires hold."""

    first: int
    second: int


class PauliReader(GateReader):
    """Reads gates into that form.

    Args:
        keeps_swaps: whether a swap renames two wires. If not, it is three CZ.

    Attributes:
        frame: the Clifford.
        rotations: by their Paulis, in order. Those about one Pauli that can meet are merged.
        events: the rotations, CZ gates and swaps in order. A rotation that has cancelled, or has
            joined an earlier one, is empty.
    """

    _rounding = ROUNDING

    def __init__(
        self,
        size: int,
        gates: Iterable[tuple[DAGOpNode, Sequence[int]]] = (),
        keeps_angles: bool = False,
        keeps_swaps: bool = False,
    ) -> None:
        super().__init__(size, keeps_angles)
        self.frame, self._keeps_swaps = PauliFrame(size), keeps_swaps
        self.rotations: dict[int, Rotation] = {}
        self.events: list[Any] = []
        self._about_z = [0.0] * size  # It passes CZ gates, and waits for the next tilt.
        self._named: set[int] = set()  # The Paulis that CZ gates have named.
        self._shared: dict[Cz, Cz] = {}  # A long circuit has few different ones.
        for gate, wires in gates:
            self.read(gate, wires)
        for token in range(size):
            self._finish(token)

    def instance(self, device: Instance, start: tuple[int, ...] | None) -> PauliInstance:
        """Return what a network must do."""
        outputs = tuple((x[0], z[0]) for x, z in zip(self.frame.x, self.frame.z))
        common = device.hardware, len(outputs), (), start, device.noise
        return PauliInstance(*common, rotations=tuple(self.rotations), outputs=outputs)

    def add_rotation(self, pauli: int, angle: Any) -> None:
        """Read a rotation about a Pauli of any weight, where no gate has been read."""
        letters = letters_of(pauli)
        rotation = self._add("".join(letters.values()), list(letters), as_read(angle))
        if len(rotation.unbound) > 1:
            last_two = (-it.value if it.is_negated else it.value for it in rotation.unbound[-2:])
            if _is_unbound(both := add_angles(*last_two)):
                rotation.unbound = (*rotation.unbound[:-2], UnboundAngle(both, "rz"))

    def _cz(self, a: int, b: int, is_cx: bool = False) -> None:
        frame = self.frame
        self._tilt(a)
        self._tilt(b)
        gate = Cz(a, b, frame.on_z[a], frame.on_z[b], is_cx)
        self.events.append(self._shared.setdefault(gate, gate))
        self._named.update((frame.z[a][0] >> KEY_BITS, frame.z[b][0] >> KEY_BITS))
        frame.cz(a, b)

    def _swap(self, i: int, j: int) -> None:
        if not self._keeps_swaps:
            return super()._swap(i, j)
        self._token_at[i], self._token_at[j] = self._token_at[j], self._token_at[i]
        return self.events.append(Swap(i, j))

    def _unbound_rz(self, token: int, angle: UnboundAngle) -> None:
        self._tilt(token)
        self._add("Z", [token], angle)

    def _finish(self, token: int) -> None:
        """Read all of a token's one-qubit gates."""
        self._tilt(token)
        angle, self._about_z[token] = self._about_z[token], 0.0
        quarters = quarter_turns(angle, self._rounding)
        self._turn(Z, token, angle, _even_and_odd(angle)[0] if quarters is None else quarters)

    def _tilt(self, token: int) -> None:
        """The same, but for their last rotation about Z."""
        gate, self._pending[token] = self._pending[token], IDENTITY
        if gate is IDENTITY:
            return
        first, tilt, last, phase = _euler_angles(gate)
        self._number = math.remainder(self._number + phase, math.tau)
        first += self._about_z[token]
        if tilt < self._rounding:
            self._about_z[token] = math.remainder(first + last, 2 * math.tau)
            return
        turns, tilts = round(first / QUARTER), round(tilt / QUARTER)
        # The direction of a tiny tilt is known only roughly.
        if is_whole := abs(rest := first - turns * QUARTER) * abs(math.sin(tilt)) < self._rounding:
            first, last = turns * QUARTER, last + rest * (-1 if tilts == 2 else 1)
        is_quarter = quarter_turns(tilt, self._rounding) is not None
        if not (is_whole and is_quarter):
            options = (
                [turns] if is_whole else _even_and_odd(first),
                [tilts] if is_quarter else _even_and_odd(tilt),
            )
            turns, tilts = min(product(*options), key=lambda it: self._oddness(token, *it))
        self._turn(Z, token, first, turns)
        self._turn(X, token, tilt, tilts)
        self._about_z[token] = last

    def _oddness(self, token: int, turns: int, tilts: int) -> tuple[int, bool, int, int]:
        """How unlikely it is that some quarter turns of a gate were meant as Clifford gates.

        Any choice is right, but a wrong one changes all later Paulis. The likely one lets the next
        CZ name a short Pauli, as it does where a ladder is undone; and CX gates make no Y.
        """
        x, z, weight = self.frame.x[token][0], self.frame.z[token][0], self.frame.weight
        x ^= z * (turns % 2)
        z ^= x * (tilts % 2)
        ys = sum((it & it >> 1 & self.frame.x_bits).bit_count() for it in (x, z))
        return weight(z), z >> KEY_BITS not in self._named, weight(x), ys

    def _turn(self, axis: int, token: int, angle: float, quarters: int) -> None:
        """Read a rotation about X or Z, of which some quarter turns are a Clifford gate."""
        if abs(rest := angle - quarters * QUARTER) > self._rounding:
            pauli, power = (self.frame.x if axis == X else self.frame.z)[token]
            total = self._add("X" if axis == X else "Z", [token], rest)
            whole = None if total.unbound else quarter_turns(total.number, self._rounding)
            if whole is not None and self._may_be_clifford(pauli, whole):
                self.rotations.pop(pauli).number = 0.0
                self.frame.tag("X" if axis == X else "Z", [token], pauli)
                quarters += -whole if power & 2 else whole
        self.frame.turn(axis, token, quarters)

    def _may_be_clifford(self, pauli: int, quarters: int) -> bool:
        """Whether rotations that add up to some quarter turns go into the frame."""
        return True

    def _add(self, letters: str, tokens: Sequence[int], angle: float | UnboundAngle) -> Rotation:
        """Read a rotation about an X, Y or Z of some wires, and return the one that it joins."""
        frame = self.frame
        pauli, power = frame.held(letters, tokens)
        new = Rotation(pauli, tokens[0], (frame.on_x if letters == "X" else frame.on_z)[tokens[0]])
        self.events.append(new)
        if (total := self.rotations.setdefault(pauli, new)) is new:
            frame.tag(letters, tokens, pauli)
        if isinstance(angle, UnboundAngle):
            total.unbound += (angle.negated() if power & 2 else angle,)
        else:
            total.number += -angle if power & 2 else angle
        return total


def _even_and_odd(angle: float) -> list[int]:
    """The quarter turns on either side of an angle. The order makes all such angles read alike."""
    below = math.floor(angle / QUARTER)
    return [below + below % 2, below + 1 - below % 2]


def as_read(angle: Any) -> float | UnboundAngle:
    return UnboundAngle(angle, "rz") if isinstance(angle, ParameterExpression) else angle


def _is_unbound(angle: ParameterExpression) -> bool:
    """Angles that cancel are not added up, or the circuit would lose their parameter."""
    with suppress(TypeError):
        return angle.numeric(strict=False) is None
    return True
