"""Taking gates off a fingerprint, the last first.

The one-qubit gates between two others can be written as rotations in many ways, and the circuit in
the fingerprint may have another way than this one. So they are multiplied up, together with the
last rotations that the fingerprint has on their wire. What is left of the product must only commute
with the next two-qubit gate, and waits beyond that. Every move is an identity: a poor choice can
leave something over, but cannot make two different circuits cancel.
"""

from __future__ import annotations

import math
from itertools import islice
from typing import Any

from ..reading.angles import QUARTER
from .fingerprint import Fingerprint
from .spelling import CX, SWAP, H, X, Y, Z

EXACT = 1e-11
MORE_ROTATIONS = 8  # That the fingerprint may have on a wire, over those that wait there.

Quaternion = tuple[float, float, float, float]  # x, y, z, and the real part.
AxisAngle = tuple[int, float]  # An axis and an angle.


class Undoing:
    """A fingerprint, and after it the rotations that wait on each wire."""

    def __init__(self, state: Fingerprint) -> None:
        self.state = state
        self.waiting: list[list[AxisAngle]] = [[] for _ in state.x]

    def undo(self, kind: int, a: int, b: Any) -> None:
        """Apply the inverse of a primitive."""
        waiting, state = self.waiting, self.state
        if kind == SWAP:
            waiting[a], waiting[b] = waiting[b], waiting[a]
            state.pair_gate(kind, a, b)
        elif kind >= CX:
            if waiting[a]:
                self._leave_only(Z, a)
            if waiting[b]:
                self._leave_only(X if kind == CX else Z, b)
            state.pair_gate(kind, a, b)
        elif waiting[a]:
            waiting[a] += ((Z, math.pi), (Y, QUARTER)) if kind == H else ((kind, -b),)
        elif kind == H:
            state.h(a)
        elif self._cancels(kind, a, b):
            state.rotate(kind, a, -b)
        else:
            waiting[a].append((kind, -b))

    def settle(self, wire: int) -> None:
        """Apply all that waits on a wire."""
        if self.waiting[wire]:
            self._leave_only(Z, wire)
            self._apply(self.waiting[wire], wire)
            self.waiting[wire] = []

    def _cancels(self, axis: int, wire: int, angle: float) -> bool:
        """Whether undoing a rotation leaves only a Clifford gate."""
        name, power = self.state.held(axis, wire)
        booked = self.state.angles.get(name, 0.0) * (1 - (power & 2))
        return min(abs(math.remainder(it, QUARTER)) for it in (angle, angle - booked)) < EXACT

    def _leave_only(self, axis: int, wire: int) -> None:
        """Apply so much of what waits on a wire that the rest is a rotation about an axis."""
        waiting = self.waiting[wire]
        if len(waiting) == 1 and waiting[0][0] == axis:
            return
        product: Quaternion = 0.0, 0.0, 0.0, 1.0
        for about, angle in reversed(waiting):
            product = _times(product, about, angle)
        product, taken, is_ambiguous = self._with_last_rotations(product, axis, wire)
        if is_ambiguous:  # It cancels against gates still to come, most likely as it was written.
            self._apply(waiting, wire)
            waiting.clear()
            return
        self._apply([(about, -angle) for about, angle in taken], wire)
        for about, angle in _bringing_onto(axis, _taken_to(axis, product)):
            if abs(angle) > 1e-14:
                self.state.rotate(about, wire, angle)
                product = _times(product, about, -angle)
        angle = 2 * math.atan2(product[axis], product[3])
        waiting[:] = [(axis, angle)]
        if self._cancels(axis, wire, -angle):
            self.state.rotate(axis, wire, waiting.pop()[1])

    def _with_last_rotations(
        self, product: Quaternion, axis: int, wire: int
    ) -> tuple[Quaternion, list[AxisAngle], bool]:
        """Take those of the fingerprint's rotations into a product that leave the least to apply.

        Returns the product, those rotations, and whether more than one rotation is left to apply.
        """
        best, least, seen, count = product, self._left(axis, product), [], 0
        most = len(self.waiting[wire]) + MORE_ROTATIONS
        for rotation in islice(self.state.last_rotations(wire), most) if any(least) else ():
            seen.append(rotation)
            product = _times(product, *rotation)
            left = self._left(axis, product)
            if left < least or (left == least and left[0] < 2):  # Such a tie is no accident.
                best, least, count = product, left, len(seen)
                if not any(left):
                    break
        return best, seen[:count], least[0] > 1

    def _left(self, axis: int, product: Quaternion) -> tuple[int, int]:
        """The rotations, but for quarter turns, that a product needs to commute with an axis."""
        small, middle, _ = sorted(map(abs, _taken_to(axis, product)))
        limit = self.state.negligible
        return (small > limit) + (middle > limit), (small > EXACT) + (middle > EXACT)

    def _apply(self, rotations: list[AxisAngle], wire: int) -> None:
        for axis, angle in rotations:
            self.state.rotate(axis, wire, angle)


def _times(product: Quaternion, axis: int, angle: float) -> Quaternion:
    """A product after a rotation that comes before it."""
    x, y, z, w = product
    c, s = math.cos(angle / 2), math.sin(angle / 2)
    if axis == Z:
        return c * x + s * y, c * y - s * x, c * z + s * w, c * w - s * z
    if axis == X:
        return c * x + s * w, c * y + s * z, c * z - s * y, c * w - s * x
    return c * x - s * z, c * y + s * w, c * z + s * x, c * w - s * y


def _taken_to(axis: int, product: Quaternion) -> tuple[float, float, float]:
    """The direction that a product turns into X or Z."""
    x, y, z, w = product
    if axis == Z:
        return 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)
    return 1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)


def _bringing_onto(axis: int, direction: tuple[float, float, float]) -> tuple[AxisAngle, AxisAngle]:
    """Two rotations that turn a direction into an axis; the first about the axis furthest off."""
    first = min((X, Y, Z), key=lambda it: abs(direction[it]))
    ahead, behind = (first + 1) % 3, (first + 2) % 3
    along, across = direction[first], math.hypot(direction[ahead], direction[behind])
    angle, tilt = math.atan2(direction[behind], direction[ahead]), math.atan2(along, across)
    if axis == behind:
        return (first, QUARTER - angle), (ahead, -tilt)
    return (first, -angle), (behind, tilt - QUARTER * (axis == first))
