"""The Paulis that wires hold, with their signs, as Clifford gates are applied to them."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence

import numpy as np

from ...problem.paulis import KEY_BITS, own_paulis, tag_of

X, Z, Y = 1, 2, 3
GATES_IN_A_CHUNK = 20_000  # For the kernel, between which Ctrl-C acts.

Signed = tuple[int, int]  # A Pauli, and k in the factor i^k before its X and then its Z.
QuarterTurns = tuple[int, int]  # X or Z, and how many.


class PauliFrame:
    """Wire ``k`` begins with the X and Z of token ``k``.

    Attributes:
        on_x: the letter of a Pauli network that each wire has on its X; likewise ``on_z``.
        gates: all that were applied, as the phase's kernel takes them.
    """

    def __init__(self, size: int) -> None:
        own = [own_paulis(token) for token in range(size)]
        self.x: list[Signed] = [(x, 0) for x, _ in own]
        self.z: list[Signed] = [(z, 0) for _, z in own]
        self.on_x, self.on_z = [X] * size, [Z] * size
        self.gates = array("i")
        self.x_bits = (4**size - 1) // 3 << KEY_BITS

    def weight(self, pauli: int) -> int:
        """The tokens on which a Pauli has a letter."""
        return ((pauli | pauli >> 1) & self.x_bits).bit_count()

    def held(self, letters: str, wires: Sequence[int]) -> Signed:
        """What has become the Pauli with an X, Y or Z on each of some wires."""
        if letters == "X" or letters == "Z":
            return (self.x if letters == "X" else self.z)[wires[0]]
        total = 0, letters.count("Y")
        for letter, wire in zip(letters, wires):
            for factor in [self.x[wire]] * (letter != "Z") + [self.z[wire]] * (letter != "X"):
                total = self._product(total, factor, 0)
        return total

    def cz(self, a: int, b: int) -> None:
        """Apply a CZ."""
        x, z = self.x, self.z
        x[a], x[b] = self._product(x[a], z[b], 0), self._product(x[b], z[a], 0)
        self.gates.extend((a, b, 0))

    def cx(self, control: int, target: int) -> None:
        """Apply a CX."""
        x, z = self.x, self.z
        x[control] = self._product(x[control], x[target], 0)
        z[target] = self._product(z[control], z[target], 0)
        there, back = ((target, Z - 3, k, target, X - 3, k) for k in (1, 7))
        self.gates.extend((*there, control, target, 0, *back[3:], *back[:3]))

    def turn(self, axis: int, wire: int, quarters: int) -> None:
        """Apply some quarter turns about X or Z."""
        if not quarters % 8:
            return
        self.gates.extend((wire, axis - 3, quarters % 8))
        turned, letters = (self.z, self.on_z) if axis == X else (self.x, self.on_x)
        if quarters % 2:
            power = quarters if axis == X else -quarters
            turned[wire] = self._product(self.x[wire], self.z[wire], power)
            letters[wire] = self.on_x[wire] ^ self.on_z[wire]
        else:
            turned[wire] = turned[wire][0], turned[wire][1] ^ quarters & 2

    def tag(self, letters: str, wires: Sequence[int], rotation: int) -> None:
        """Note a rotation about an X, Y or Z of some wires, or that the last such one is gone."""
        tag = tag_of(rotation)
        for letter, wire in zip(letters, wires):
            for other in [self.z] * (letter != "Z") + [self.x] * (letter != "X"):
                other[wire] = other[wire][0] ^ tag, other[wire][1]

    def letter_of(self, pauli: int, wire: int) -> int:
        """The letter under which a wire holds a Pauli, whatever its key; 0 if it does not."""
        x, z, wanted = (it >> KEY_BITS for it in (self.x[wire][0], self.z[wire][0], pauli))
        on_x, on_z = self.on_x[wire], self.on_z[wire]
        return on_z if wanted == z else on_x if wanted == x else (on_x ^ on_z) * (wanted == x ^ z)

    def bring(self, letter: int, wire: int) -> list[QuarterTurns]:
        """Turn a wire so that its Z has a letter, and return the turns."""
        turns = [(Z, 1)] * (letter == self.on_x[wire]) + [(X, 1)] * (letter != self.on_z[wire])
        for axis, quarters in turns:
            self.turn(axis, wire, quarters)
        return turns

    def end_with(self, x: Signed, z: Signed, wire: int) -> list[QuarterTurns]:
        """Turn a wire so that it holds two of its Paulis as X and Z, and return the turns."""
        turns = self.bring(self.letter_of(z[0], wire), wire)
        if self.z[wire][1] != z[1]:
            self.turn(X, wire, 2)
            turns.append((X, 2))
        quarters = 0
        while (self.x[wire][0] ^ x[0]) >> KEY_BITS | self.x[wire][1] ^ x[1] and quarters < 3:
            self.turn(Z, wire, 1)
            quarters += 1
        return turns + [(Z, quarters)] * bool(quarters)

    def phase_over(self, other: PauliFrame, wire_of: Sequence[int]) -> float:
        """Return the phase of these gates over others that are the same Clifford.

        ``wire_of`` has this frame's wire, or a further one, for each wire of the other at the end.
        """
        from ...parity.paulis.phase_kernels import Stabilizers, apply_gates  # It loads numba.

        own, theirs = (np.frombuffer(it.gates, np.intc).reshape(-1, 3) for it in (self, other))
        undone = theirs[::-1] * np.array([1, 1, -1], np.intc)
        undone[:, :2] = np.array([*wire_of, -2, -1])[undone[:, :2]]
        gates, state = np.concatenate([own, undone]), Stabilizers.of_zeros(len(wire_of))
        chunks = np.array_split(gates, 1 + len(gates) // GATES_IN_A_CHUNK)
        return sum(apply_gates(state, it) for it in chunks) % 8 * math.pi / 4

    def _product(self, left: Signed, right: Signed, power: int) -> Signed:
        crossings = (left[0] >> 1 & right[0] & self.x_bits).bit_count()
        return left[0] ^ right[0], power + left[1] + right[1] + 2 * crossings & 3
