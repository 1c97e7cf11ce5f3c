"""The fewest gates on three wires in a line, from each state, that show some Paulis in order.

A Pauli of the three wires has two bits for its letter on each. A *state* is what the wires hold,
under any letters: 6,720 in all. State 0 has each wire's own Paulis, and is where all walks end.
"""

from __future__ import annotations

import threading
from functools import cache
from itertools import product

import numpy as np

from ..wires import THRESHOLDS
from .window_kernels import MOST_SHOWN, PauliTables

_building = threading.Lock()


def pauli_tables() -> PauliTables:
    """Return the tables. They are built once, in about a tenth of a second."""
    with _building:
        return _build()


@cache
def _build() -> PauliTables:
    held = _states()
    planes = np.unique(held[:, :, :2].reshape(-1, 2), axis=0).astype(int)
    plane_of = np.zeros((64, 64), np.uint16)
    three = *planes.T, planes[:, 0] ^ planes[:, 1]
    for i, j in product(range(3), repeat=2):
        plane_of[three[i], three[j]] = range(len(planes))
    state_of = np.zeros((len(planes), len(planes)), np.uint16)

    def index(states: np.ndarray) -> tuple[np.ndarray, ...]:
        return tuple(plane_of[states[..., wire, 0], states[..., wire, 1]] for wire in (0, 1))

    state_of[index(held)] = range(len(held))
    after = state_of[index(_moved(held))]
    shows = np.bitwise_or.reduce(np.uint64(1) << held.reshape(-1, 9).astype(np.uint64), axis=1)
    longer, fewest = _distances(after, shows)
    return PauliTables(
        plane_of, state_of, held.reshape(-1, 9), after, shows, longer, fewest, THRESHOLDS
    )


def _states() -> np.ndarray:
    """[state, wire] -> its three Paulis, sorted."""
    found = front = np.array([[[1, 2, 3], [4, 8, 12], [16, 32, 48]]], np.uint8)
    while len(front):
        both = np.concatenate([found, _moved(front).reshape(-1, 3, 3)])
        codes = both.reshape(-1, 9)[:, :6] @ 64 ** np.arange(6)
        first = np.unique(codes, return_index=True)[1]
        front = both[first[first >= len(found)]]
        found = np.concatenate([found, front])
    return found


def _moved(states: np.ndarray) -> np.ndarray:
    """[state, move] -> the state after it. A move is a first wire, and a Pauli of two wires."""
    moved = np.repeat(states[:, None], 18, axis=1)
    for move, (wire, i, j) in enumerate(product(range(2), range(3), range(3))):
        moved[:, move, wire] ^= states[:, wire + 1, j, None] * (np.arange(3) != i)
        moved[:, move, wire + 1] ^= states[:, wire, i, None] * (np.arange(3) != j)
    return np.sort(moved, axis=-1)


def _distances(after: np.ndarray, shows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return `longer` and `fewest`, for the lists in which each wire's letters come in as 1, 2."""
    fewest = _relaxed(np.where(np.arange(len(after)) == 0, 0, 99).astype(np.uint8)[:, None], after)
    lists: list[tuple[int, ...]] = [()]
    parents, first = [0], 0
    for _ in range(MOST_SHOWN):
        new = [(k, it) for k in range(first, len(lists)) for it in _next_paulis(lists[k])]
        first = len(lists)
        lists += [(*lists[k], pauli) for k, pauli in new]
        parents += [k for k, _ in new]
        is_shown = shows[:, None] >> np.array([it for _, it in new], np.uint64) & np.uint64(1)
        start = np.where(is_shown, fewest[:, parents[first:]], np.uint8(99))
        fewest = np.hstack([fewest, _relaxed(np.ascontiguousarray(start), after)])
    longer = np.zeros((first, 64), np.uint16)
    longer[parents[1:], [it[-1] for it in lists[1:]]] = range(1, len(lists))
    return longer, np.ascontiguousarray(fewest.T)


def _next_paulis(earlier: tuple[int, ...]) -> list[int]:
    """The first is on several wires, or it would have run before the window."""
    highest = [max((it >> 2 * wire & 3 for it in earlier), default=0) for wire in range(3)]
    letters = product(*(range(min(3, it + 1) + 1) for it in highest))
    least = 1 if earlier else 2
    return [a | b << 2 | c << 4 for a, b, c in letters if (a > 0) + (b > 0) + (c > 0) >= least]


def _relaxed(distances: np.ndarray, after: np.ndarray) -> np.ndarray:
    while True:
        nearest = distances[after[:, 0]]
        for move in range(1, after.shape[1]):
            np.minimum(nearest, distances[after[:, move]], out=nearest)
        nearest += 1
        if not (nearest < distances).any():
            return distances
        np.minimum(distances, nearest, out=distances)
