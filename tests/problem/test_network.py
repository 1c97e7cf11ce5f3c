"""The verifier of networks refuses each kind of flaw."""

from dataclasses import replace

import pytest

from qiskit_tmp_routing.problem.network import ParityNetwork, verify_network
from tests.parities import instance_of
from tests.reference import line

PATH = instance_of(line(4), [(0, 1), (1, 2), (0, 1, 2)])
RIGHT = ParityNetwork((0, 1, 2), ((0, 1), (2, 1), (0, 1), (2, 1)), (0, 1, 2))


def test_it_says_where_terms_are_shown_and_spare_nodes_move():
    swapped = ParityNetwork((0, 1, 2), (*RIGHT.gates, (2, 3), (3, 2), (2, 3)), (0, 1, 3))
    trace = verify_network(PATH, swapped)
    assert trace.shown == {(0, 1): (1, 1), (0, 1, 2): (2, 1), (1, 2): (3, 1)}
    assert trace.moves == {0: 0, 1: 1, 2: 3, 3: 2}
    assert swapped.depth == 7


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"gates": ((0, 1), (2, 1), (2, 1), (0, 1))}, "1 of the terms"),
        ({"gates": ((1, 0), *RIGHT.gates)}, "single tokens"),
        ({"gates": ((2, 3), *RIGHT.gates)}, "single tokens"),
        ({"gates": (*RIGHT.gates, (0, 2), (0, 2))}, "gate is off"),
        ({"final_placement": (2, 1, 0)}, "do not end"),
        ({"placement": (0, 1, 3)}, "do not end"),
        ({"placement": (0, 1, 1)}, "share a node"),
        ({"placement": (0, 1, 4)}, "placed off"),
        ({"final_placement": (0, 1)}, "2 of 3"),
    ],
)
def test_flaws(change, cause):
    with pytest.raises(ValueError, match=cause):
        verify_network(PATH, replace(RIGHT, **change))


def test_a_pinned_start_must_be_kept():
    with pytest.raises(ValueError, match="pinned"):
        verify_network(replace(PATH, start=(2, 1, 0)), RIGHT)


@pytest.mark.parametrize("fresh, valid", [((), False), ((0, 2), False), ((1,), True)])
def test_only_a_fresh_wire_may_begin_with_a_parity(fresh, valid):
    instance, shorter = replace(PATH, fresh=frozenset(fresh)), replace(RIGHT, gates=RIGHT.gates[1:])
    if valid:
        assert verify_network(instance, shorter).shown[0, 1] == (0, 1)
    else:
        with pytest.raises(ValueError, match="single tokens"):
            verify_network(instance, shorter)
