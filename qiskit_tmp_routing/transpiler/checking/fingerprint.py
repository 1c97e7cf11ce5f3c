"""A summary of what gates do that is the same in whatever order commuting ones come.

For each wire it holds the two Paulis at the circuit's start that have become X and Z there.
Clifford gates multiply those. A rotation about Z is booked under its wire's Z, and leaves a tag on
the wire's X, so that whatever fails to commute with it gets another name from then on. Rotations
under one name add up, and their quarter turns count as Clifford gates.
"""

from __future__ import annotations

import math
import random
from collections.abc import Hashable, Sequence
from copy import copy

TAG_BITS = 64
QUARTER = math.pi / 2
# Both are values that no circuit is likely to have, so that rounding does not cross them.
LOWEST_ANGLE, NO_ANGLE = -0.43210987, 3.7e-10
SAME_ANGLE = 1e-7

# Bits for the tags, the X part and the Z part; and k in the factor i^k.
Pauli = tuple[int, int]
Wire = tuple[Pauli, Pauli]


class Fingerprint:
    """The gates so far on some wires, of which wire ``start[k]`` began as qubit ``k``.

    Attributes:
        angles: what is left of the rotations under each name.
    """

    def __init__(self, start: Sequence[int]) -> None:
        size, tags = len(start), random.Random(0)
        self._size, self._x_part = size, (1 << size) - 1 << TAG_BITS
        self.x: list[Pauli] = [(0, 0)] * size
        self.z: list[Pauli] = [(0, 0)] * size
        for qubit, wire in enumerate(start):
            self.x[wire] = 1 << TAG_BITS + qubit | tags.getrandbits(TAG_BITS), 0
            self.z[wire] = 1 << TAG_BITS + size + qubit | tags.getrandbits(TAG_BITS), 0
        self.angles: dict[Hashable, float] = {}
        self._classical: dict[Hashable, int] = {}

    def wire(self, wire: int) -> Wire:
        """What a wire holds now."""
        return self.x[wire], self.z[wire]

    def cx(self, control: int, target: int) -> None:
        """Apply a CX."""
        x, z = self.x, self.z
        x[control] = self._product(x[control], x[target])
        z[target] = self._product(z[control], z[target])

    def swap(self, a: int, b: int) -> None:
        """Apply a swap."""
        x, z = self.x, self.z
        x[a], x[b], z[a], z[b] = x[b], x[a], z[b], z[a]

    def h(self, wire: int) -> None:
        """Apply a Hadamard gate."""
        self.x[wire], self.z[wire] = self.z[wire], self.x[wire]

    def s(self, wire: int, times: int) -> None:
        """Apply some quarter turns about Z."""
        bits, power = self._product(self.x[wire], self.z[wire]) if times % 2 else self.x[wire]
        self.x[wire] = bits, (power - times) % 4

    def rz(self, wire: int, angle: float) -> None:
        """Apply a rotation about Z."""
        name, power = self.z[wire]
        sign = 1 - (power & 2)
        before = self.angles.pop(name, 0.0)
        quarters, after = divmod(before + sign * angle - LOWEST_ANGLE, QUARTER)
        after += LOWEST_ANGLE
        remains = abs(after) > NO_ANGLE
        if remains:
            self.angles[name] = after
        if remains != bool(before):
            self.x[wire] = _tagged(self.x[wire], name)
        if quarters:
            self.s(wire, sign * int(quarters))

    def opaque(self, what: Hashable, wires: Sequence[int], bits: Sequence[Hashable] = ()) -> None:
        """Apply an instruction that commutes with nothing on its wires and classical bits."""
        history = frozenset((bit, self._classical.get(bit)) for bit in bits)
        name = hash((what, history))
        for wire in wires:
            self.x[wire], self.z[wire] = (_tagged(it, (name, it)) for it in self.wire(wire))
        self._classical.update(dict.fromkeys(bits, name))
        self.count(name)

    def count(self, what: Hashable) -> None:
        """Note something that must occur equally often in the circuits that are compared."""
        self.angles[what,] = self.angles.get((what,), 0.0) + 1

    def branch(self) -> Fingerprint:
        """Return a copy for a body of control flow, with no angles yet."""
        other = copy(self)
        other.x, other.z, other.angles = list(self.x), list(self.z), {}
        other._classical = {}
        return other

    def changes_since(self, earlier: Fingerprint) -> dict[int, tuple[Wire, Wire]]:
        """The wires that hold something else than they did, with both contents."""
        both = ((earlier.wire(wire), self.wire(wire)) for wire in range(self._size))
        return {wire: (old, new) for wire, (old, new) in enumerate(both) if old != new}

    def has_angles_of(self, other: Fingerprint) -> bool:
        """Tell whether two circuits have the same rotations and other instructions."""
        return self.angles.keys() == other.angles.keys() and all(
            abs(angle - other.angles[name]) < SAME_ANGLE for name, angle in self.angles.items()
        )

    def _product(self, left: Pauli, right: Pauli) -> Pauli:
        crossings = (left[0] >> self._size & right[0] & self._x_part).bit_count()
        return left[0] ^ right[0], (left[1] + right[1] + 2 * crossings) & 3


def _tagged(pauli: Pauli, cause: Hashable) -> Pauli:
    return pauli[0] ^ hash((cause, TAG_BITS)) % (1 << TAG_BITS), pauli[1]
