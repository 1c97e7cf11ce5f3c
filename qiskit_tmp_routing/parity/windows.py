"""The fewest CX on four wires: tables for the rewriter, built on first use.

A *parity* of a window is four bits, and a *matrix* four parities in 16 bits, wire 0 lowest. For
each shape of four wires, each matrix and each set of the 11 parities that are no single wire, the
tables hold the fewest CX that lead to the identity and show the whole set.
"""

from __future__ import annotations

import threading
from functools import cache
from itertools import combinations, permutations

import numpy as np

from ..problem.graph import Graph
from .rewrite_kernels import IDENTITY, NO_MOVE, Tables
from .window_kernels import OUT_OF_REACH, WORDS, search_level
from .wires import OUTSIDE, THRESHOLDS

PAIRS = tuple(combinations(range(4), 2))
# The last two serve components of three nodes, with a wire that is coupled to nothing.
SHAPES = {
    "path": ((0, 1), (1, 2), (2, 3)),
    "star": ((0, 1), (0, 2), (0, 3)),
    "ring": ((0, 1), (1, 2), (2, 3), (0, 3)),
    "paw": ((0, 1), (0, 2), (1, 2), (2, 3)),
    "diamond": ((0, 1), (0, 2), (1, 2), (1, 3), (2, 3)),
    "clique": PAIRS,
    "short path": ((0, 1), (1, 2)),
    "triangle": ((0, 1), (0, 2), (1, 2)),
}

_built: set[str] = set()
_lock = threading.Lock()


def tables_for(hardware: Graph) -> Tables:
    """Return the tables, with every shape that a hardware graph can hold."""
    with _lock:
        tables = blank_tables()
        for name in _shapes_in(hardware) - _built:
            _search(tables, list(SHAPES).index(name))
            _built.add(name)
    return tables


def _shapes_in(hardware: Graph) -> set[str]:
    around = [set(neighbours) for neighbours in hardware.neighbours]
    if any(around[i] & around[j] for i, j in hardware.edges):
        return set(SHAPES)
    two_hops = ([k for j in around[i] for k in around[j] if k != i] for i in range(hardware.size))
    present = {
        "path": True,
        "star": max(hardware.degrees) > 2,
        "ring": any(len(set(ends)) < len(ends) for ends in two_hops),
        "short path": any(len(part) == 3 for part in hardware.components),
    }
    return {name for name, there in present.items() if there}


@cache
def blank_tables() -> Tables:
    """Return the tables, which hold only the shapes that have been asked for so far."""
    rows = _rows(np.arange(1 << 16))
    invertible = np.ones(1 << 16, bool)
    for parity in range(1, 16):
        invertible &= np.bitwise_xor.reduce([rows[k] for k in range(4) if parity >> k & 1]) != 0
    sums = [parity for parity in range(16) if parity.bit_count() > 1]
    member = np.zeros(16, np.uint16)
    member[sums] = 1 << np.arange(len(sums))
    moves = np.zeros((len(SHAPES), 12), np.uint8)
    for shape, edges in enumerate(SHAPES.values()):
        moves[shape, : 2 * len(edges)] = [c | t << 2 for e in edges for c, t in (e, e[::-1])]
    bits = np.arange(1 << 12)[:, None] >> np.arange(12) & 1
    return Tables(
        rank=np.where(invertible, np.cumsum(invertible) - 1, -1).astype(np.int16),
        planes=np.zeros((len(SHAPES), invertible.sum(), WORDS, 4), np.uint64),
        member=member,
        moves=moves,
        move_count=np.array([2 * len(edges) for edges in SHAPES.values()], np.uint8),
        arrangement=_arrangements(),
        ready=_ready_gates(),
        set_bits=np.column_stack([np.argsort(-bits, kind="stable"), bits.sum(axis=1)]).astype("u1"),
        thresholds=THRESHOLDS,
    )


def _rows(matrices: np.ndarray) -> list[np.ndarray]:
    return [matrices >> 4 * wire & 15 for wire in range(4)]


def _arrangements() -> np.ndarray:
    """For each set of couplings among four wires: each wire's place in a shape, and the shape."""
    table = np.full((1 << len(PAIRS), 5), NO_MOVE, np.uint8)
    for shape, edges in enumerate(SHAPES.values()):
        for place in permutations(range(4)):
            coupled = (tuple(sorted((place[i], place[j]))) in edges for i, j in PAIRS)
            table[sum(bit << k for k, bit in enumerate(coupled))] = *place, shape
    return table


def _ready_gates() -> np.ndarray:
    """Given the partner of each wire's next gate, three bits each, tell what can be taken.

    The lowest four bits are two wires that are partners, or equal; from bit 8 on are the flips.
    """
    states = np.arange(1 << 3 * OUTSIDE)
    table = np.zeros(len(states), np.uint16)
    for i, j in PAIRS:
        table[(states >> 3 * i & 7 == j) & (states >> 3 * j & 7 == i)] = i | j << 2
    for wire in range(4):
        table[states >> 3 * wire & 7 == wire] |= 1 << 8 + wire
    return table


def _search(tables: Tables, shape: int) -> None:
    matrices = np.flatnonzero(tables.rank >= 0)
    rows = _rows(matrices)
    moves = tables.moves[shape, : tables.move_count[shape]].tolist()
    successors = np.column_stack(
        [tables.rank[matrices ^ rows[move & 3] << 4 * (move >> 2)] for move in moves]
    )
    shows = np.bitwise_or.reduce([tables.member[row] for row in rows]).astype(np.int64)
    without = np.array([sum(1 << k for k in range(64) if not k & low) for low in range(64)], "u8")
    reached, reaching = np.zeros((2, len(matrices), WORDS), np.uint64)
    home = tables.rank[IDENTITY]
    reached[home, 0] = tables.planes[shape, home, 0, :] = 1
    for level in range(1, OUT_OF_REACH):
        search_level(successors, shows, without, reached, reaching, tables.planes[shape], level)
        reached, reaching = reaching, reached
