"""Reading gates as rotations about Paulis of the input, and then a Clifford."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any

from qiskit.circuit import ParameterExpression
from qiskit.dagcircuit import DAGOpNode

from ...problem.graph import Pair
from ...problem.instance import Instance
from ...problem.paulis import KEY_BITS, PauliInstance, bits_of, letters_of, mark_of
from ..reading.couplings import add_angles
from ..reading.rotations import ROUNDING as ROUNDING_IN_FILES
from ..reading.turns import IDENTITY, QUARTER, ROUNDING, Turn, euler_angles
from ..writing.phases import UnboundAngle
from .cz_form import Cz, CzForm, Unbound
from .pauli_frame import PauliFrame, X, Z

_euler_angles = lru_cache(maxsize=256)(euler_angles)  # Ladders have few different ones.


@dataclass(slots=True)
class Angle:
    """A number plus some unbound angles."""

    number: float = 0.0
    unbound: tuple[UnboundAngle, ...] = ()


class _WithoutSwaps(CzForm):
    def _swap(self, i: int, j: int) -> None:
        for pair in (i, j), (j, i), (i, j):
            self._cx(*pair)


class PauliReader:
    """Reads gates on the tokens 0, 1, ...; see :class:`CzForm`.

    Attributes:
        frame: the Clifford.
        angles: of the rotations, in their order. Those about one Pauli that can meet are merged.
        pairs: the tokens of each CZ.
        letters: and those that it names, as in a Pauli network.
        phase: what all that lacks of the gates' global phase.
    """

    def __init__(
        self,
        size: int,
        gates: Iterable[tuple[DAGOpNode, Sequence[int]]],
        keeps_angles: bool = False,
    ) -> None:
        self.frame, self.letters, form = PauliFrame(size), bytearray(), _WithoutSwaps(keeps_angles)
        self.angles: dict[int, Angle] = {}
        self.pairs: list[Pair] = []
        self.phase: Any = 0.0
        self._about_z = [0.0] * size  # It passes CZ gates, and waits for the next tilt.
        self._axes: set[int] = set()  # The Paulis that CZ gates have named.
        shared: dict[Pair, Pair] = {}
        for node, tokens in gates:
            form.read(_unrounded(node) if len(tokens) == 1 else node, tokens)
            for gate in form.gates:
                if isinstance(gate, Unbound):
                    self._tilt(gate.contact.token, gate.contact.before)
                    self._rotate(Z, gate.contact.token, gate.angle)
                elif isinstance(gate, Cz):
                    pair = gate.first.token, gate.second.token
                    for contact in gate:
                        self._tilt(contact.token, contact.before)
                        self._axes.add(self.frame.z[contact.token][0] >> KEY_BITS)
                        self.letters.append(self.frame.on_z[contact.token])
                    self.frame.cz(*pair)
                    self.pairs.append(shared.setdefault(pair, pair))
            form.gates.clear()
        for token in range(size):
            self._tilt(token, form.pending[token])
            self._split(Z, token, self._about_z[token], round(self._about_z[token] / QUARTER))
        self.phase = add_angles(form.phase, self.phase)

    def instance(self, device: Instance, start: tuple[int, ...] | None) -> PauliInstance:
        """Return what a network must do."""
        outputs = tuple((x[0], z[0]) for x, z in zip(self.frame.x, self.frame.z))
        common = device.hardware, len(outputs), (), start, device.noise
        return PauliInstance(*common, rotations=tuple(self.angles), outputs=outputs)

    def add_rotation(self, pauli: int, angle: Any) -> None:
        """Read a rotation about a Pauli of any weight, where no gate has been read."""
        letters = letters_of(pauli)
        rotation, power = self.frame.held("".join(letters.values()), list(letters))
        if (total := self.angles.get(rotation)) is None:
            total = self.angles[rotation] = Angle()
            for bit in bits_of(pauli):
                other, wire = self.frame.x if bit % 2 else self.frame.z, bit // 2
                other[wire] = other[wire][0] ^ mark_of(rotation), other[wire][1]
        angle = -angle if power & 2 else angle
        if not isinstance(angle, ParameterExpression):
            total.number += angle
        elif total.unbound and _is_unbound(both := add_angles(total.unbound[-1].value, angle)):
            total.unbound = (*total.unbound[:-1], UnboundAngle(both, "rz"))
        else:
            total.unbound += (UnboundAngle(angle, "rz"),)

    def _tilt(self, token: int, turn: Turn) -> None:
        """Read a one-qubit gate, but for its last rotation about Z."""
        if turn is IDENTITY:
            return
        first, tilt, last, phase = _euler_angles(turn)
        self.phase = math.remainder(self.phase + phase, math.tau)
        first += self._about_z[token]
        if not tilt:
            self._about_z[token] = math.remainder(first + last, 2 * math.tau)
            return
        turns, tilts = round(first / QUARTER), round(tilt / QUARTER)
        # The direction of a tiny tilt is known only roughly.
        if is_whole := abs(rest := first - turns * QUARTER) * abs(math.sin(tilt)) < 5 * ROUNDING:
            first, last = turns * QUARTER, last + rest * (-1 if tilts == 2 else 1)
        is_quarter = abs(tilt - tilts * QUARTER) < 5 * ROUNDING
        if not (is_whole and is_quarter):
            options = [turns] if is_whole else [turns, turns + 1], [tilts] if is_quarter else [0, 1]
            turns, tilts = min(product(*options), key=lambda it: self._oddness(token, *it))
        self._split(Z, token, first, turns)
        self._split(X, token, tilt, tilts)
        self._about_z[token] = last

    def _oddness(self, token: int, turns: int, tilts: int) -> tuple[int, bool, int]:
        """How unlikely it is that some quarter turns of a gate were meant as Clifford gates.

        Any choice is right, but a wrong one changes all later Paulis. The likely one lets the next
        CZ name a short Pauli, as it does where a ladder is undone.
        """
        x, z, weight = self.frame.x[token][0], self.frame.z[token][0], self.frame.weight
        x ^= z * (turns % 2)
        z ^= x * (tilts % 2)
        return weight(z), z >> KEY_BITS not in self._axes, weight(x)

    def _split(self, axis: int, token: int, angle: float, quarters: int) -> None:
        if abs(rest := angle - quarters * QUARTER) > 5 * ROUNDING:
            self._rotate(axis, token, rest)
        self.frame.turn(axis, token, quarters)

    def _rotate(self, axis: int, token: int, angle: float | UnboundAngle) -> None:
        pauli, power = (self.frame.x if axis == X else self.frame.z)[token]
        if (total := self.angles.get(pauli)) is None:
            total = self.angles[pauli] = Angle()
            self.frame.mark(axis, token)
        if isinstance(angle, UnboundAngle):
            total.unbound += (angle.negated() if power & 2 else angle,)
            return
        total.number += -angle if power & 2 else angle
        quarters = round(total.number / QUARTER)
        if not total.unbound and abs(total.number - quarters * QUARTER) < ROUNDING:
            del self.angles[pauli]
            self.frame.mark(axis, token)
            self.frame.turn(axis, token, -quarters if power & 2 else quarters)


def _is_unbound(angle: ParameterExpression) -> bool:
    """Angles that cancel are not added up, or the circuit would lose their parameter."""
    with suppress(TypeError):
        return angle.numeric(strict=False) is None
    return True


def _unrounded(gate: DAGOpNode) -> DAGOpNode:
    """Files give π/2 to some digits, and what that lacks would be a rotation of its own."""
    if not (angles := gate.params) or not gate.is_standard_gate():
        return gate
    exact = [_nearby_quarter(it) if isinstance(it, float) else it for it in angles]
    if all(new is old for new, old in zip(exact, angles)):
        return gate
    return DAGOpNode(gate.op.base_class(*exact))


def _nearby_quarter(angle: float) -> float:
    whole = round(angle / QUARTER) * QUARTER
    return whole if whole and ROUNDING < abs(angle - whole) < ROUNDING_IN_FILES else angle
