"""The verifiers of routings and schedules."""

import pytest

from qiskit_tmp_routing.problem.routing import Routing, verify
from qiskit_tmp_routing.problem.schedule import Operation, verify_schedule
from qiskit_tmp_routing.results.labels import read_instance
from tests.reference import complete, line


@pytest.mark.parametrize(
    ("routing", "flaw"),
    [
        (Routing((0, 1)), "2 of 3 tokens"),
        (Routing((0, 1, 1)), "share a node"),
        (Routing((0, 1, 9)), "off the hardware"),
        (Routing((0, 1, 2)), "never meet"),
        (Routing((0, 1, 2), (((0, 2),),)), "off the hardware"),
        (Routing((0, 1, 2), (((0, 1), (1, 2)),)), "share a node"),
    ],
)
def test_the_verifier_names_each_flaw(routing, flaw):
    with pytest.raises(ValueError, match=flaw):
        verify(read_instance(line(3), complete(3)).instance, routing)


GATE, FUSED = (True, False), (True, True)


@pytest.mark.parametrize(
    ("schedule", "flaw"),
    [
        ([((0, 2), GATE)], "off the hardware"),
        ([((0, 1), (False, False))], "off the hardware"),
        ([((1, 2), GATE), ((0, 1), FUSED)], "each connection's gate once"),
        ([((0, 1), GATE), ((1, 2), GATE), ((0, 1), FUSED), ((1, 2), GATE)], "gate once"),
        ([((0, 1), GATE), ((1, 2), FUSED), ((0, 1), GATE)], "not those of the swap layers"),
    ],
)
def test_the_schedule_verifier_names_each_flaw(schedule, flaw):
    instance = read_instance(line(3), complete(3)).instance
    operations = tuple(Operation(edge, *kind) for edge, kind in schedule)
    with pytest.raises(ValueError, match=flaw):
        verify_schedule(instance, Routing((0, 1, 2), (((0, 1),),)), operations)


def test_the_verifier_holds_a_pinned_start():
    instance = read_instance(line(3), line(3), [0, 1, 2]).instance
    with pytest.raises(ValueError, match="pinned"):
        verify(instance, Routing((2, 1, 0)))
