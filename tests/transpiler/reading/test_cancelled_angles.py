"""Symbolic terms that cancel leave an angle that Qiskit's later stages can handle."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from qiskit_tmp_routing import any_order
from tests.circuits import assert_same_operator, route_and_report
from tests.reference import complete, line

from .spellings import add_ladder

ANGLE = Parameter("a")


@pytest.mark.parametrize("synthesis", ["swaps", "parity"])
@pytest.mark.parametrize("term", [(0, 3), (0, 1, 3)])
def test_in_a_block(term, synthesis):
    circuit = QuantumCircuit(4)
    add_ladder(circuit, term, ANGLE)
    circuit.rzz(0.3, *zip(*(pair for pair in complete(4) if pair != term)))
    add_ladder(circuit, term[::-1], -ANGLE)
    circuit.rx(0.7, range(4))
    routed, _ = route_and_report(circuit, line(4), 3, effort=0, synthesis=synthesis)
    assert_same_operator(circuit, routed)


def test_in_a_layer():
    layer = QuantumCircuit(4)
    for angle in ANGLE, -ANGLE:
        layer.rzz(angle, *zip(*complete(4)))
    circuit = any_order(layer)
    assert_same_operator(circuit, route_and_report(circuit, line(4), 3, effort=0)[0])
