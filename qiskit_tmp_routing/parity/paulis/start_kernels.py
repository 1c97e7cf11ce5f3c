"""Compiled building of a Pauli network on a tree of wires, one gate at a time.

A *column* is a Pauli to be brought onto one wire, spelled in the letters that the wires hold now.
The first are the two that each token must end with; the others are the next rotations. A column's
*distance* is two gates for each edge of its Steiner tree, less one for each letter after the first.

A cell has a column's letter on a wire, and above that the edges of its tree that meet there. What a
gate does to the distance depends only on the two cells. Wire 0 is the root, and an edge is known by
its lower end.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...runtime.compilation import helper, kernel
from ..wires import U, draw

EDGE, ANCHOR = 4, 8  # In a cell. A wire with an anchor counts as part of the column's tree.
OUTPUT, EMPTY = -1, -2  # In place of the rotations that a column waits for.
NEXT, LEFT, PENDING, GATHERED, STAGE, FACTS = range(6)
GATHERING, HAS_RUN, SCATTERING = range(3)
PARENT, GATE, ESTIMATE, PLAIN = range(4)
MOST_NEAREST = 6
NEVER = 1 << 60


class Problem(NamedTuple):
    """What is to be built, and how."""

    parent: np.ndarray  # [wire] -> one with a lower number
    rotations: np.ndarray  # [k, token] -> its letter in the Paulis that the token ends with
    change: np.ndarray  # [gate, kinds of the lower and the upper cell] -> of the distance
    weight: np.ndarray  # [2 + rotations that a column waits for] -> what its distance counts
    progress: int  # What a rotation that has run takes off the score.
    # After a rotation, all gates are undone unless the next is within this share of the gates that
    # gathered the first. If it is negative, none ever is.
    reach: float


class Beam(NamedTuple):
    """Partial networks. Those of one step are in one half, and those of the next in the other."""

    cells: np.ndarray  # [state, wire, column]
    distance: np.ndarray  # [state, column]
    waits: np.ndarray  # [state, column]
    facts: np.ndarray  # [state, NEXT rotation to enter, rotations LEFT, ...]
    pending: np.ndarray  # The gates to undo.
    chosen: np.ndarray  # [k, PARENT, GATE, ESTIMATE or that without its random part, PLAIN]
    allowed: np.ndarray  # [edge] -> a set of gates
    counts: np.ndarray  # Scratch, by wire.
    weights: np.ndarray  # Scratch, by column.
    sums: np.ndarray  # Scratch, by pair of kinds.
    gains: np.ndarray  # [gate] -> what it adds to the weighed distances
    history: np.ndarray  # [step, state] -> its PARENT and GATE, which is 9 * edge + 3 * p + q - 4
    random: np.ndarray


@helper
def _kind(cell: Any) -> Any:
    """A letter, and above it whether the tree ends there or, with no letter, is not there."""
    return U(cell & 3 | (cell >> 2 == (cell & 3 != 0)) << 2)


@helper
def _measure(problem: Problem, beam: Beam, state: int, column: int, anchor: int) -> int:
    """Grow the tree of a column from its letters, and return its distance."""
    cells, below, total = beam.cells, beam.counts, 0
    distance = 1
    for wire in range(below.size):
        letter = cells[state, wire, column] & 3
        cells[state, wire, column] = letter + ANCHOR * (wire == anchor)
        below[wire] = letter != 0 or wire == anchor
        total, distance = total + below[wire], distance - (letter != 0)
    for wire in range(below.size - 1, 0, -1):
        below[problem.parent[wire]] += below[wire]
        if 0 < below[wire] < total:
            cells[state, wire, column] += EDGE
            cells[state, problem.parent[wire], column] += EDGE
            distance += 2
    beam.distance[state, column] = distance
    return distance


@helper
def _weigh(problem: Problem, beam: Beam, state: int, edge: int) -> None:
    """Fill `gains` for the gates of an edge."""
    cells, upper, sums = beam.cells, problem.parent[edge], beam.sums
    for k in range(64):
        sums[k] = 0
    for column in range(beam.weights.size):
        kinds = _kind(cells[state, edge, column]) << U(3) | _kind(cells[state, upper, column])
        sums[kinds] += beam.weights[column]
    for gate in range(9):
        gain = 0
        for k in range(64):
            gain += sums[k] * problem.change[gate, k]
        beam.gains[gate] = gain


@helper
def _change(problem: Problem, beam: Beam, state: int, edge: int, gate: int, column: int) -> Any:
    lower, upper = beam.cells[state, edge, column], beam.cells[state, problem.parent[edge], column]
    return problem.change[gate, _kind(lower) << U(3) | _kind(upper)]


@helper
def _apply(problem: Problem, beam: Beam, state: int, named: int) -> None:
    cells, edge, p, q = beam.cells, named // 9, named // 3 % 3 + 1, named % 3 + 1
    upper = problem.parent[edge]
    for column in range(beam.weights.size):
        a, b = cells[state, edge, column], cells[state, upper, column]
        if (a | b) & 3:
            change = problem.change[named % 9, _kind(a) << U(3) | _kind(b)]
            new_a = a ^ p * (b & 3 != 0 and b & 3 != q)
            new_b = b ^ q * (a & 3 != 0 and a & 3 != p)
            letters = (new_a & 3 != 0) + (new_b & 3 != 0) - (a & 3 != 0) - (b & 3 != 0)
            edges = EDGE // 2 * (change + letters)
            cells[state, edge, column], cells[state, upper, column] = new_a + edges, new_b + edges
            beam.distance[state, column] += change


@helper
def _count_clashes(beam: Beam, state: int, column: int, step: int) -> int:
    """Count the rotations that anticommute with a column's, and add ``step`` to their waits."""
    cells, odd, count = beam.cells, beam.weights, 0
    for other in range(odd.size):
        odd[other] = 0
    for wire in range(beam.counts.size):
        letter = cells[state, wire, column] & 3
        for other in range(odd.size if letter else 0):
            cell = cells[state, wire, other] & 3
            odd[other] ^= (cell != 0) & (cell != letter)
    for other in range(odd.size):
        if odd[other] and beam.waits[state, other] >= 0:
            beam.waits[state, other] += step
            count += 1
    return count


@helper
def _settle(problem: Problem, beam: Beam, state: int) -> None:
    """Run the rotations that can run, and let the next ones into their columns."""
    cells, waits, facts, wires = beam.cells, beam.waits, beam.facts, beam.counts.size
    column = 2 * wires
    while column < beam.weights.size:
        if waits[state, column] == 0 and beam.distance[state, column] == 0:
            _count_clashes(beam, state, column, -1)
            waits[state, column] = EMPTY
            facts[state, LEFT] -= 1
            facts[state, STAGE] = max(HAS_RUN, facts[state, STAGE])
            for wire in range(wires):
                cells[state, wire, column] = 0
            column = 2 * wires
        elif waits[state, column] == EMPTY and facts[state, NEXT] < len(problem.rotations):
            for output in range(2 * wires):
                is_factor = problem.rotations[facts[state, NEXT], output // 2] >> output % 2 & 1
                for wire in range(wires if is_factor else 0):
                    cells[state, wire, column] ^= cells[state, wire, output] & 3
            _measure(problem, beam, state, column, -1)
            waits[state, column] = _count_clashes(beam, state, column, 0)
            facts[state, NEXT] += 1
        else:
            column += 1


@helper
def _score(problem: Problem, beam: Beam, state: int) -> int:
    """Fill `weights`, and return the weighed distances with the rotations that are left."""
    score = problem.progress * beam.facts[state, LEFT]
    for column in range(beam.weights.size):
        beam.weights[column] = problem.weight[beam.waits[state, column] + 2]
        score += beam.weights[column] * beam.distance[state, column]
    return score


@helper
def _offer(beam: Beam, count: int, parent: int, gate: int, estimate: int, plain: int) -> int:
    """Keep the best gates in order. Equal estimates mostly mean gates that commute."""
    chosen, place = beam.chosen, count
    for k in range(count):
        if chosen[k, PLAIN] == plain:
            place = k
    if place == len(chosen):
        place -= 1
    if place < count and chosen[place, ESTIMATE] <= estimate:
        return count
    count = max(count, place + 1)
    while place and chosen[place - 1, ESTIMATE] > estimate:
        for k in range(4):
            chosen[place, k] = chosen[place - 1, k]
        place -= 1
    chosen[place, PARENT], chosen[place, GATE] = parent, gate
    chosen[place, ESTIMATE], chosen[place, PLAIN] = estimate, plain
    return count


@helper
def _nearest(beam: Beam, state: int) -> int:
    least = NEVER
    for column in range(2 * beam.counts.size, beam.weights.size):
        least = min(
            least, beam.distance[state, column] if beam.waits[state, column] == 0 else NEVER
        )
    return least


@helper
def _scatters(problem: Problem, beam: Beam) -> bool:
    """Tell whether the single state's next gate undoes one."""
    facts = beam.facts
    if not facts[0, PENDING]:
        facts[0, STAGE], facts[0, GATHERED] = GATHERING, 0
    elif facts[0, STAGE] == HAS_RUN:
        facts[0, GATHERED] = facts[0, GATHERED] or facts[0, PENDING]
        is_near = _nearest(beam, 0) <= problem.reach * facts[0, GATHERED]
        has_room = 2 * facts[0, PENDING] < beam.pending.size
        facts[0, STAGE] = GATHERING if is_near and has_room else SCATTERING
    return bool(facts[0, STAGE] == SCATTERING)


@helper
def _propose(problem: Problem, beam: Beam, state: int, count: int) -> int:
    """Offer the gates that shorten a nearest rotation that may run."""
    score, waits, wires = _score(problem, beam, state), beam.waits, beam.counts.size
    least, found = _nearest(beam, state), 0
    for column in range(2 * wires, beam.weights.size):
        if (
            waits[state, column] == 0
            and beam.distance[state, column] == least
            and found < MOST_NEAREST
        ):
            found += 1
            for edge in range(1, wires):
                for gate in range(9 if beam.cells[state, edge, column] else 0):
                    shortens = _change(problem, beam, state, edge, gate, column) < 0
                    beam.allowed[edge] |= shortens << gate
    for edge in range(1, wires):
        if beam.allowed[edge]:
            _weigh(problem, beam, state, edge)
            for gate in range(9):
                if beam.allowed[edge] >> gate & 1:
                    beam.random[0], bits = draw(beam.random[0])
                    plain = score + beam.gains[gate] - problem.progress * (least == 1)
                    estimate = plain + np.int64(bits >> U(58))
                    count = _offer(beam, count, state, 9 * edge + gate, estimate, plain)
            beam.allowed[edge] = 0
    return count


@kernel
def extend(problem: Problem, beam: Beam, half: int, count: int) -> tuple[int, int, int]:
    """Add gates to ``count`` states until one has run all rotations, or `history` is full.

    Returns the steps, how many states there are then, and the one that is done or -1.
    """
    width, facts = len(beam.chosen), beam.facts
    if count == 0:
        for column in range(2 * beam.counts.size):
            _measure(problem, beam, 0, column, -1)
    for step in range(-(count == 0), len(beam.history)):
        stride = width * (width > 1)  # A single state needs no copy.
        first, new = (half + step) % 2 * stride, (half + step + 1) % 2 * stride
        undoes = step >= 0 and problem.reach >= 0 and _scatters(problem, beam)
        if step < 0:
            count = 1
        elif undoes:
            _offer(beam, 0, first, beam.pending[facts[first, PENDING] - 1], 0, 0)
        else:
            states, count = count, 0
            for state in range(first, first + states):
                count = _propose(problem, beam, state, count)
        done, least = -1, NEVER
        for k in range(count):
            state, parent, gate = new + k, beam.chosen[k, PARENT], beam.chosen[k, GATE]
            if step >= 0:
                if stride:
                    _copy(beam, parent, state)
                _apply(problem, beam, state, gate)
                beam.history[step, k, PARENT], beam.history[step, k, GATE] = parent - first, gate
                if problem.reach >= 0:
                    beam.pending[facts[state, PENDING] - undoes] = gate
                    facts[state, PENDING] += -1 if undoes else 1
            _settle(problem, beam, state)
            if facts[state, LEFT] == 0 and facts[state, PENDING] == 0:
                score = _score(problem, beam, state)
                done, least = (k, score) if score < least else (done, least)
        if done >= 0:
            return step + 1, count, done
    return len(beam.history), count, -1


@helper
def _copy(beam: Beam, source: int, state: int) -> None:
    for wire in range(beam.counts.size):
        for column in range(beam.weights.size):
            beam.cells[state, wire, column] = beam.cells[source, wire, column]
    for column in range(beam.weights.size):
        beam.distance[state, column] = beam.distance[source, column]
        beam.waits[state, column] = beam.waits[source, column]
    for k in range(FACTS):
        beam.facts[state, k] = beam.facts[source, k]


@kernel
def shorten(problem: Problem, beam: Beam, state: int, column: int, kept: int) -> int:
    """Apply the gates that bring a column onto its anchor, and leave the column ``kept`` alone.

    With -1 for both, apply those that lower the sum of the distances. Returns the steps.
    """
    _score(problem, beam, state)
    for step in range(len(beam.history)):
        best, least = -1, 0 if column < 0 else NEVER
        for edge in range(1, beam.counts.size):
            if column >= 0 and not beam.cells[state, edge, column]:
                continue
            _weigh(problem, beam, state, edge)
            for gate in range(9):
                is_fit = column < 0 or _change(problem, beam, state, edge, gate, column) < 0
                if kept >= 0 and _change(problem, beam, state, edge, gate, kept):
                    continue
                if is_fit and beam.gains[gate] < least:
                    best, least = 9 * edge + gate, beam.gains[gate]
        if best < 0:
            return step
        _apply(problem, beam, state, best)
        beam.history[step, 0, GATE] = best
    return len(beam.history)


@kernel
def anchor(problem: Problem, beam: Beam, state: int, token: int, wire: int) -> int:
    """Let a token end on a wire, or anywhere for -1; return the distances of its two columns."""
    distance = 0
    for column in range(2 * token, 2 * token + 2):
        distance += _measure(problem, beam, state, column, wire)
    return distance
