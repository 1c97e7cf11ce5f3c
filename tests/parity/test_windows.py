"""The tables of four wires against a plain breadth-first search."""

import random

import numpy as np
import pytest

from qiskit_tmp_routing.parity.windows import SHAPES, tables_for
from qiskit_tmp_routing.problem.graph import Graph
from tests.reference import complete


def plain_distances(edges, wanted):
    """From the identity outwards: the fewest CX to each matrix that show all of a set."""
    level, distance, steps = {((1, 2, 4, 8), frozenset(wanted))}, {}, 0
    while level and steps < 15:
        distance.update(dict.fromkeys(level, steps))
        later = set()
        for rows, left in level:
            for control, target in (*edges, *(edge[::-1] for edge in edges)):
                after = list(rows)
                after[target] ^= after[control]
                later.add((tuple(after), left - {after[target]}))
        level, steps = later - distance.keys(), steps + 1
    return {rows: steps for (rows, left), steps in distance.items() if not left}


@pytest.mark.parametrize("name", SHAPES)
def test_distances(name):
    tables, shape = tables_for(Graph.of(4, complete(4))), list(SHAPES).index(name)
    sums = [3, 5, 6, 7] if name in ("short path", "triangle") else np.flatnonzero(tables.member)
    wanted = random.Random(shape).sample(list(map(int, sums)), 2)
    members = int(tables.member[wanted].sum())
    bits = tables.planes[shape, :, members // 64] >> np.uint64(members % 64) & np.uint64(1)
    found = 15 - bits.astype(int) @ [1, 2, 4, 8]
    expected = np.full(len(found), 15)
    for rows, steps in plain_distances(SHAPES[name], wanted).items():
        expected[tables.rank[sum(row << 4 * k for k, row in enumerate(rows))]] = steps
    assert expected.min() < 15 and (found == expected).all()
