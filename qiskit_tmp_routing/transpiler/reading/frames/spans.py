"""Pairing each CX with the later one that undoes it, as in a ladder around an ``rz``.

A CX changes the parity that its target holds. The span of that wire ends when it is restored.
"""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ..rotations import Axis, are_parallel, are_perpendicular, normal
from .ops import FramedOp, Operand
from .roles import Targets

MOST_NESTING = 16  # On average; past it, spans are not weighed against each other.


class LadderSpan(NamedTuple):
    """A wire from a CX that changes its parity to the one that restores it; or one other gate.

    Attributes:
        axis: the one that acts as Z meanwhile. ``None`` if any at a right angle to the CX will do.
    """

    operands: Sequence[Operand]
    axis: Axis | None


def find_spans(
    ops: Sequence[FramedOp], pieces: Sequence[list[Operand]], guessed: Targets
) -> tuple[list[list[LadderSpan]], Targets]:
    """Cut each piece of wire into spans. A CX that is never undone is taken as diagonal."""
    changes = _parity_changes(ops, pieces, guessed)
    targets: Targets = [None] * len(ops)
    all_spans = []
    for operands in pieces:
        end_of: dict[int, int] = {}
        left_at: dict[int, int] = {}
        for k, operand in enumerate(operands):
            if guessed[operand.op] == operand.side:
                old, new = changes[operand.op]
                left_at[old] = k
                if new in left_at:
                    end_of[left_at.pop(new)] = k + 1
        spans = _earliest_spans(operands, end_of, guessed)
        lone = [guessed[on[0].op] == on[0].side for on, _ in spans if len(on) == 1]
        is_shallow = sum(end - k for k, end in end_of.items()) <= MOST_NESTING * len(operands)
        if any(lone) and len(lone) < len(spans) and is_shallow:
            spans = _earliest_spans(operands, _best_ends(ops, operands, end_of, guessed), guessed)
        for operand in (operand for on, _ in spans if len(on) > 1 for operand in on):
            if guessed[operand.op] == operand.side:
                targets[operand.op] = operand.side
        all_spans.append(spans)
    return all_spans, targets


def _earliest_spans(
    operands: Sequence[Operand], end_of: dict[int, int], targets: Targets
) -> list[LadderSpan]:
    spans, k = [], 0
    while k < len(operands):
        span = _ladder_span(operands, k, end_of[k], targets) if k in end_of else None
        spans.append(span or LadderSpan((operands[k],), operands[k].axis))
        k += len(spans[-1].operands)
    return spans


def _best_ends(
    ops: Sequence[FramedOp], operands: Sequence[Operand], end_of: dict[int, int], targets: Targets
) -> dict[int, int]:
    """Choose the spans that undo the most CX, then those like ladders, then the most spans.

    Taking the earliest would pair a stray CX with the first one of a later ladder.
    """
    before = [0, *accumulate(targets[operand.op] == operand.side for operand in operands)]
    best, chosen = [(0, 0, 0)] * (len(operands) + 1), {}
    for k in reversed(range(len(operands))):
        best[k] = best[k + 1]
        if (end := end_of.get(k)) and (span := _ladder_span(operands, k, end, targets)):
            undone, evenness, count = best[end]
            uses = Counter(ops[operand.op].tokens for operand in span.operands)
            score = (
                undone + before[end] - before[k],
                evenness - sum(times % 2 for times in uses.values()),
                count + bool(span.axis),
            )
            if score >= best[k]:
                best[k], chosen[k] = score, end
    return chosen


def _parity_changes(
    ops: Sequence[FramedOp], pieces: Sequence[list[Operand]], targets: Targets
) -> dict[int, tuple[int, int]]:
    """Return the parity of each CX's target before and after it, as XORs of random words."""
    words = random.Random(0)
    epoch_at = {}  # A control whose axis has changed holds a new variable.
    for operands in pieces:
        axis, epoch = None, 0
        for operand in operands:
            if targets[operand.op] == 1 - operand.side:
                if axis is None or not are_parallel(axis, operand.axis):
                    axis, epoch = operand.axis, words.getrandbits(60)
                epoch_at[operand.op] = epoch
    parity: dict[int, int] = defaultdict(int)
    changes = {}
    for index, side in enumerate(targets):
        if side is not None:
            target, control = ops[index].tokens[side], ops[index].tokens[1 - side]
            old = parity[target]
            parity[target] = new = old ^ parity[control] ^ epoch_at[index]
            changes[index] = old, new
    return changes


def _ladder_span(
    operands: Sequence[Operand], first: int, end: int, targets: Targets
) -> LadderSpan | None:
    """Find the axis that lies across all the targets and along everything else, if one does."""
    across, axis = operands[first].axis, None
    for k in range(first + 1, end):
        operand = operands[k]
        is_target = targets[operand.op] == operand.side
        for along in operand.unbound if is_target else (*operand.unbound, operand.axis):
            if not (are_parallel(along, axis) if axis else are_perpendicular(along, across)):
                return None
            axis = axis or along
        if is_target and axis and not are_perpendicular(operand.axis, axis):
            return None
        if is_target and not axis and not are_parallel(operand.axis, across):
            axis = normal(operand.axis, across)
    return LadderSpan(operands[first:end], axis)
