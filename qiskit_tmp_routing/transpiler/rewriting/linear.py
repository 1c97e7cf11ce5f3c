"""Shortening runs of CX with no rotation between them, from their matrices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ...problem.graph import Pair
from .wire_rotations import WireRotation

MOST_TOKENS = 200  # In one run; elimination takes their square.


def with_short_runs(flip_gates: Sequence[WireRotation | Pair]) -> list[WireRotation | Pair]:
    """Return gates that do the same. All pairs of a full entangler, for one, become a ladder."""
    stages: dict[int, list[WireRotation | Pair]] = defaultdict(list)
    stage_of: dict[int, int] = defaultdict(lambda: 1)  # Rotations have the odd stages.
    for gate in flip_gates:
        if isinstance(gate, WireRotation):
            stage = stage_of[gate.token] = stage_of[gate.token] | 1
        else:
            stage = max(stage_of[gate[0]], stage_of[gate[1]])
            stage = stage_of[gate[0]] = stage_of[gate[1]] = stage + stage % 2
        stages[stage].append(gate)
    shorter: list[WireRotation | Pair] = []
    for stage, members in sorted(stages.items()):
        gates = [it for it in members if not isinstance(it, WireRotation)]
        shorter += members if stage % 2 else _shortest(gates)
    return shorter


def _shortest(gates: list[Pair]) -> list[Pair]:
    tokens = list(dict.fromkeys(token for gate in gates for token in gate))
    if len(gates) < len(tokens) or len(tokens) > MOST_TOKENS:
        return gates
    found = [gates]
    for order in tokens, tokens[::-1]:
        found += _undoing(gates, order)[::-1], _undoing(gates[::-1], order)
    return min(found, key=len)


def _undoing(gates: Sequence[Pair], order: Sequence[int]) -> list[Pair]:
    """Gates that undo some others, by Gauss and Jordan."""
    row = {token: 1 << token for token in order}
    undoing: list[Pair] = []
    for control, target in gates:
        row[target] ^= row[control]
    for position, pivot in enumerate(order):
        if not row[pivot] >> pivot & 1:
            donor = next(it for it in order[position:] if row[it] >> pivot & 1)
            undoing.append((donor, pivot))
            row[pivot] ^= row[donor]
        for token in order:
            if token != pivot and row[token] >> pivot & 1:
                undoing.append((pivot, token))
                row[token] ^= row[pivot]
    return undoing
