"""Undoing the gates on a pair of wires as one matrix, which is slow but knows no spelling.

Qiskit merges the end of a block, a mixer and the start of the next into two CZ with other
rotations than either has. The reader takes that apart again, so no rotation meets its like.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from ..reading.angles import QUARTER
from ..reading.cartan import cartan_form
from .spelling import (
    CX,
    OTHER,
    H,
    Primitive,
    X,
    Y,
    Z,
    coupling_primitives,
    matrix_of_primitives,
    pair_primitives,
)
from .undoing import Undoing

RUN = OTHER + 1  # A primitive with two wires, and then the primitives on them.
MOST_TAKEN = 60


def in_runs(primitives: Iterable[Primitive]) -> list[Primitive]:
    """Join the two-qubit gates that follow each other on a pair, with the gates between them."""
    joined: list[Primitive] = []
    between: dict[int, list[Primitive]] = defaultdict(list)
    run_on: dict[int, list[Primitive]] = {}
    for primitive in primitives:
        kind, a, b = primitive
        if kind < CX:
            between[a].append(primitive)
            continue
        wires = b[0] if kind == OTHER else (a, b)
        earlier = [it for wire in wires for it in between.pop(wire, ())]
        if kind == OTHER:  # An exit from a loop ends the runs of all wires.
            joined += *earlier, *(it for row in between.values() for it in row), primitive
            between.clear()
            run_on.clear()
        elif a in run_on and run_on[a] is run_on.get(b):
            run_on[a] += *earlier, primitive
        else:
            run_on[a] = run_on[b] = [primitive]
            joined += *earlier, (RUN, wires, run_on[a])
    return joined + [it for row in between.values() for it in row]


def undo_run(undoing: Undoing, wires: Sequence[int], run: Sequence[Primitive]) -> None:
    """Multiply in the fingerprint's last rotations on two wires, if that leaves less to apply."""
    state, inverse = undoing.state, _inverse(run)
    waiting = [(axis, wire, angle) for wire in wires for axis, angle in undoing.waiting[wire]]
    matrix = _matrix([*waiting, *inverse], wires)
    least, best, count = _entangling(matrix, state.negligible), matrix, 0
    taken: list[list[Primitive]] = []
    while least and len(taken) < MOST_TAKEN and (rotation := _last_rotation(undoing, wires)):
        taken.append(rotation)
        state.apply(_inverse(rotation))
        matrix = matrix @ _matrix(rotation, wires)
        if (left := _entangling(matrix, state.negligible)) < least:
            least, best, count = left, matrix, len(taken)
    for rotation in reversed(taken[count:]):
        state.apply(rotation)
    if count:
        for wire in wires:
            undoing.waiting[wire] = []
        run = _inverse(list(pair_primitives(best, wires)))
    for primitive in reversed(run):
        undoing.undo(*primitive)


def _last_rotation(undoing: Undoing, wires: Sequence[int]) -> list[Primitive]:
    state, (a, b) = undoing.state, wires
    for wire in wires:
        for axis, angle in state.last_rotations(wire):
            return [(axis, wire, angle)]
    for first, second in product((X, Y, Z), repeat=2):
        name, power = state.product(state.held(first, a), state.held(second, b))
        if angle := state.angles.get(name, 0.0) * (1 - (power & 2)):
            return list(coupling_primitives("XYZ"[first] + "XYZ"[second], (angle, 0, 0), wires))
    return []


def _entangling(matrix: np.ndarray, negligible: float) -> int:
    """The rotations of both qubits that a unitary needs, but for quarter turns."""
    angles = cartan_form(matrix).angles.values()
    return sum(abs(math.remainder(it, QUARTER)) > negligible for it in angles)


def _inverse(primitives: Sequence[Primitive]) -> list[Primitive]:
    return [(kind, a, -b if kind < H else b) for kind, a, b in reversed(primitives)]


def _matrix(primitives: Sequence[Primitive], wires: Sequence[int]) -> np.ndarray:
    return matrix_of_primitives([(kind, wires.index(a), b) for kind, a, b in primitives])
