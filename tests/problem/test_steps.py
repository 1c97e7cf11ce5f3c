"""Which steps are Token Meeting Problems, and how their tokens may swap."""

from itertools import combinations

import numpy as np
import pytest

from qiskit_tmp_routing.problem.graph import Graph
from qiskit_tmp_routing.problem.instance import Instance
from qiskit_tmp_routing.problem.paulis import pauli_of
from qiskit_tmp_routing.problem.steps import Step


def hop(order, first, last):
    on = order[first : last + 1]
    return tuple(pauli_of(it + "Z" * (len(on) - 2) + it, on) for it in "XY")


def pair_terms(size, groups):
    return Step(Instance(Graph(0, ()), Graph(0, ())), size, tuple(groups), 2).pair_terms


@pytest.mark.parametrize("seed", range(40))
def test_the_jordan_wigner_order_is_found_however_the_modes_are_numbered(seed):
    rng = np.random.default_rng(seed)
    order, spans = rng.permutation(9).tolist(), list(combinations(range(9), 2))
    spans = [spans[k] for k in rng.permutation(len(spans))[: rng.integers(1, 9)]]
    [found] = pair_terms(9, [hop(order, *it) for it in spans]).statistics[-1]
    for first, last in spans:
        low, high = sorted(found.index(order[it]) for it in (first, last))
        assert set(found[low : high + 1]) == set(order[first : last + 1])


def test_a_ring_of_spins_has_no_strings_and_is_no_line_of_fermions():
    terms = pair_terms(4, [hop([k, (k + 1) % 4], 0, 1) for k in range(4)])
    assert terms.needs_no_line and terms.statistics == [[]]


@pytest.mark.parametrize(
    "other",
    [
        (pauli_of("X", [1]),),
        (pauli_of("XXYY", [0, 1, 2, 3]),),
        (pauli_of("ZZZ", [0, 1, 3]),),
        hop([0, 3], 0, 1) + hop([0, 1, 3], 0, 2),
        hop([2, 0, 1], 0, 2),
    ],
    ids=["odd term", "double hop", "three Z", "two strings", "no order"],
)
def test_other_terms_are_not_taken_for_hops(other):
    assert pair_terms(4, [hop([0, 1, 2], 0, 2), other]) is None
