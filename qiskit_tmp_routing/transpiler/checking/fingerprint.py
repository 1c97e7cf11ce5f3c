"""A summary of what gates do that is the same in whatever order commuting ones come.

For each wire it holds the two Paulis at the circuit's start that have become X and Z there.
Clifford gates multiply those. A rotation is booked under the Pauli that its wire holds for its
axis, and leaves a tag on the other two, so that whatever fails to commute with it gets another name
from then on. Rotations under one name add up, and their quarter turns count as Clifford gates.
"""

from __future__ import annotations

import random
from collections.abc import Hashable, Iterable, Iterator, Sequence

from ..reading.angles import QUARTER
from .spelling import CX, CZ, H, Primitive, X, Y, Z

TAG_BITS = 64
_TAGS = (1 << TAG_BITS) - 1
LOWEST_ANGLE = -0.43210987  # No circuit is likely to have it, so rounding does not cross it.

# Bits for the tags, the X part and the Z part; and k in the factor i^k.
Pauli = tuple[int, int]
Wire = tuple[Pauli, Pauli]


class Fingerprint:
    """The gates so far on some wires.

    Attributes:
        angles: the rotations under each name.
        negligible: a smaller angle leaves no tag, and is only kept to be added to.
    """

    def __init__(self, size: int, negligible: float) -> None:
        tags = random.Random(0)
        self._size, self._x_part = size, (1 << size) - 1 << TAG_BITS
        self.x: list[Pauli] = [
            (1 << TAG_BITS + wire | tags.getrandbits(TAG_BITS), 0) for wire in range(size)
        ]
        self.z: list[Pauli] = [
            (1 << TAG_BITS + size + wire | tags.getrandbits(TAG_BITS), 0) for wire in range(size)
        ]
        self.at_start = list(zip(self.x, self.z))
        self.angles: dict[int, float] = {}
        self._small_angles: dict[int, float] = {}
        self.negligible = negligible

    def wire(self, wire: int) -> Wire:
        """What a wire holds now."""
        return self.x[wire], self.z[wire]

    def changed_wires(self) -> list[int]:
        """The wires that hold something else than at the start."""
        return [wire for wire, held in enumerate(self.at_start) if held != self.wire(wire)]

    def held(self, axis: int, wire: int) -> Pauli:
        """What has become one Pauli of a wire."""
        if axis == Y:
            return self.product(self.x[wire], self.z[wire], 1)
        return self.z[wire] if axis == Z else self.x[wire]

    def apply(self, primitives: Iterable[Primitive]) -> None:
        """Apply some gates."""
        for kind, a, b in primitives:
            if kind < H and b == QUARTER:
                self._turn(kind, a, 1)
            elif kind < H:
                self.rotate(kind, a, b)
            elif kind == H:
                self.h(a)
            else:
                self.pair_gate(kind, a, b)

    def pair_gate(self, kind: int, a: int, b: int) -> None:
        """Apply a CX, a CZ or a swap."""
        x, z = self.x, self.z
        if kind == CX:
            x[a], z[b] = self.product(x[a], x[b]), self.product(z[a], z[b])
        elif kind == CZ:
            x[a], x[b] = self.product(x[a], z[b]), self.product(x[b], z[a])
        else:
            x[a], x[b], z[a], z[b] = x[b], x[a], z[b], z[a]

    def h(self, wire: int) -> None:
        """Apply a Hadamard gate."""
        self.x[wire], self.z[wire] = self.z[wire], self.x[wire]

    def rotate(self, axis: int, wire: int, angle: float) -> None:
        """Apply a rotation."""
        if abs(angle - (quarters := round(angle / QUARTER)) * QUARTER) > 1e-13:
            name, power = self.held(axis, wire)
            sign, before = 1 - (power & 2), self.angles.pop(name, 0.0)
            total = (before or self._small_angles.pop(name, 0.0)) + sign * angle
            turns, after = divmod(total - LOWEST_ANGLE, QUARTER)
            quarters, after = sign * int(turns), after + LOWEST_ANGLE
            if remains := abs(after) > self.negligible:
                self.angles[name] = after
            elif abs(after) > 1e-12:
                self._small_angles[name] = after
            if remains != bool(before):
                tag = hash((name, 0)) & _TAGS
                self.tag(wire, tag * (axis != X), tag * (axis != Z))
        if quarters & 3:
            self._turn(axis, wire, quarters & 3)

    def last_rotations(self, wire: int) -> Iterator[tuple[int, float]]:
        """Yield the axes and angles of what could be the last gates on a wire, the last first."""
        (x, x_power), (z, z_power), angles = self.x[wire], self.z[wire], self.angles
        axis = None
        while True:
            if axis != Z and z in angles:
                axis, name, power = Z, z, z_power
            elif axis != X and x in angles:
                axis, name, power = X, x, x_power
            elif axis != Y and x ^ z in angles:
                axis, name, power = Y, x ^ z, self.held(Y, wire)[1]
            else:
                return
            yield axis, angles[name] * (1 - (power & 2))
            tag = hash((name, 0)) & _TAGS
            x, z = x ^ tag * (axis != X), z ^ tag * (axis != Z)

    def tag(self, wire: int, on_x: int, on_z: int) -> None:
        """Put tags on a wire's X and Z, or take the same ones off."""
        (x, x_power), (z, z_power) = self.x[wire], self.z[wire]
        self.x[wire], self.z[wire] = (x ^ on_x & _TAGS, x_power), (z ^ on_z & _TAGS, z_power)

    def fence(self, what: Hashable, wires: Sequence[int]) -> None:
        """Apply something that commutes with nothing on some wires."""
        for wire in wires:
            self.tag(wire, hash((what, self.x[wire])), hash((what, self.z[wire])))

    def _turn(self, axis: int, wire: int, quarters: int) -> None:
        x, z = self.x[wire], self.z[wire]
        if axis == Z:
            self.x[wire] = self.product(x, z, -quarters) if quarters & 1 else (x[0], x[1] ^ 2)
        elif axis == X:
            self.z[wire] = self.product(x, z, quarters) if quarters & 1 else (z[0], z[1] ^ 2)
        else:
            for _ in range(quarters):
                x, z = z, (x[0], x[1] ^ 2)
            self.x[wire], self.z[wire] = x, z

    def product(self, left: Pauli, right: Pauli, power: int = 0) -> Pauli:
        """Multiply two Paulis and a power of i."""
        crossings = (left[0] >> self._size & right[0] & self._x_part).bit_count()
        return left[0] ^ right[0], (power + left[1] + right[1] + 2 * crossings) & 3
