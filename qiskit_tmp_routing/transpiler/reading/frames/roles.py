"""Guessing which couplings act as a CX, and which of their qubits is its target."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

from ..rotations import Axis, are_parallel, are_perpendicular
from .framed_couplings import CZ
from .ops import FramedOp, Operand

Targets = list[int | None]  # For each op: the side that is the target, or None if diagonal.
_Place = tuple[list[Operand], int]


def written_targets(ops: Sequence[FramedOp]) -> Targets:
    """Take each gate as it is written."""
    return [op.framed.target if op.framed else None for op in ops]


def inferred_targets(ops: Sequence[FramedOp], pieces: Sequence[list[Operand]]) -> Targets:
    """Work outwards from the middle of each ladder, where the wires' axes are beyond doubt.

    A coupling that meets a wire across its axis has its target there, and so its other end is along
    the axis of the other wire. The nearest evidence wins.
    """
    places = {
        (operand.op, operand.side): (operands, k)
        for operands in pieces
        for k, operand in enumerate(operands)
    }
    targets: Targets = [None] * len(ops)
    seen: set[tuple[int, int]] = set()
    queue: deque[tuple[list[Operand], int, int, Axis]] = deque()

    def settle(op: int, side: int, axis: Axis | None) -> None:
        """Note an operand's role: the target of a wire with this axis, else along its own."""
        operands, k = places[op, side]
        seen.add((op, side))
        queue.extend((operands, k, way, axis or operands[k].axis) for way in (1, -1))
        if axis:
            targets[op] = side
            if (op, 1 - side) not in seen:
                settle(op, 1 - side, None)

    for seed in _seeds(ops, places):
        settle(*seed)
    while queue:
        operands, k, way, axis = queue.popleft()
        if not 0 <= k + way < len(operands):
            continue
        operand = operands[k + way]
        unbound = operands[max(k, k + way)].unbound
        if (operand.op, operand.side) in seen or not all(are_parallel(s, axis) for s in unbound):
            continue
        if are_parallel(operand.axis, axis):
            settle(operand.op, operand.side, None)
        elif are_perpendicular(operand.axis, axis) and targets[operand.op] is None:
            settle(operand.op, operand.side, axis)

    for index, op in enumerate(ops):
        if op.framed and targets[index] is None:
            unknown = [side for side in (0, 1) if (index, side) not in seen]
            if unknown:
                targets[index] = unknown[0] if len(unknown) == 1 else op.framed.target
    return targets


def _seeds(
    ops: Sequence[FramedOp], places: dict[tuple[int, int], _Place]
) -> Iterator[tuple[int, int, Axis | None]]:
    """Yield the couplings that no CX could be, and the CX on both sides of a symbolic rotation."""
    for index, op in enumerate(ops):
        if op.framed is None:
            continue
        if op.framed.core is not CZ:
            yield from ((index, side, None) for side in (0, 1))
            continue
        for side in (0, 1):
            (operands, k), (others, j) = places[index, side], places[index, 1 - side]
            if not (k and j and operands[k].unbound) or operands[k - 1].op != others[j - 1].op:
                continue
            early, late, axis = operands[k - 1], operands[k], operands[k].unbound[0]
            opening = ops[early.op].framed
            if (
                opening
                and opening.core is CZ
                and not others[j].unbound
                and are_parallel(others[j - 1].axis, others[j].axis)
                and all(are_perpendicular(operand.axis, axis) for operand in (early, late))
            ):
                yield from ((operand.op, operand.side, axis) for operand in (early, late))
