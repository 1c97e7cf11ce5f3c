"""The check of what is written accepts equal circuits, and catches writers that are broken."""

import math
import random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import Operator

from qiskit_tmp_routing.transpiler.checking.check import WrongCircuit, check_gates
from qiskit_tmp_routing.transpiler.planning import circuit_router
from qiskit_tmp_routing.transpiler.reading.items import Item
from qiskit_tmp_routing.transpiler.writing import builder, network_gates
from tests.circuits import assert_same_operator, qaoa, route_and_report
from tests.reference import complete, line

REJECTED = "check rejected its own routing"


def passes(first, second):
    wires = range(first.num_qubits)
    try:
        expected = circuit_to_dag(first)
        check_gates(lambda it: it.circuit(expected, wires), circuit_to_dag(second), wires, wires)
    except WrongCircuit:
        return False
    return True


def random_gates(rng, count):
    circuit = QuantumCircuit(3)
    for _ in range(count):
        name = rng.choice(["h", "s", "x", "y", "sx", "t", "cx", "cz", "swap", "rz", "ry", "rzx"])
        angle = [rng.choice([0.3, -0.3, math.pi / 4, math.pi / 2])] * (name[0] == "r")
        width = 2 if name in ("cx", "cz", "swap", "rzx") else 1
        getattr(circuit, name)(*angle, *rng.sample(range(3), width))
    return circuit


def test_two_gates_may_change_places_exactly_if_they_commute():
    rng, verdicts = random.Random(1), set()
    for _ in range(400):
        before, a, b, after = (random_gates(rng, count) for count in (6, 1, 1, 3))
        one, other = (before.compose(x).compose(y).compose(after) for x, y in ((a, b), (b, a)))
        verdicts.add(verdict := passes(one, other))
        assert verdict == Operator(one).equiv(Operator(other))
    assert verdicts == {True, False}


def test_a_circuit_cancels_with_its_inverse():
    rng = random.Random(2)
    for _ in range(50):
        circuit = random_gates(rng, 20)
        assert passes(circuit.compose(circuit.inverse()), QuantumCircuit(3))


def test_a_loop_must_put_its_qubits_back():
    def looped(inside, after):
        circuit = QuantumCircuit(3)
        with circuit.for_loop(range(2)):
            circuit.rx(0.3, [0, 1])
            for _ in range(inside):
                circuit.swap(0, 1)
        for _ in range(after):
            circuit.swap(0, 1)
        return circuit

    assert passes(looped(0, 0), looped(2, 0)) and not passes(looped(0, 0), looped(1, 1))


def one_qubit_term_that_moves():
    circuit = QuantumCircuit(6)
    for layer in range(2):
        for a, b, c in (0, 1, 2), (1, 2, 3):
            circuit.cx([a, b], [b, c]), circuit.rz(0.3, c), circuit.cx([b, a], [c, b])
        circuit.cz(4, 0), circuit.rz(Parameter(f"g{layer}"), 4), circuit.cz(4, 0)
        circuit.rx(0.4, range(6))
        if not layer:
            circuit.cx(5, 3)
    return circuit


def test_a_qubit_with_only_a_one_qubit_term_gets_it_after_moving():
    circuit = one_qubit_term_that_moves()
    routed, report = route_and_report(circuit, line(6), 0)
    assert len(report.blocks) == 2
    assert_same_operator(circuit, routed)


def assert_caught(circuit, edges, level=1, **options):
    with pytest.warns(UserWarning, match=REJECTED):
        routed, report = route_and_report(circuit, edges, level, **options)
    assert REJECTED in str(report) and not report.blocks
    assert_same_operator(circuit, routed)


def test_it_catches_a_rotation_on_another_qubit(monkeypatch):
    right = builder.CircuitBuilder.add_stretch

    def misplaced(item):
        if item.tokens != (4,):
            return item
        return Item(tuple(part._replace(tokens=(5,)) for part in item.parts), (5,))

    def add_stretch(self, items):
        return right(self, [misplaced(item) for item in items])

    monkeypatch.setattr(builder.CircuitBuilder, "add_stretch", add_stretch)
    assert_caught(one_qubit_term_that_moves(), line(6), 0)


@pytest.mark.parametrize("preserve", ["unitary", "state"])
def test_it_catches_a_wrong_angle(monkeypatch, preserve):
    right = network_gates.RZGate
    monkeypatch.setattr(network_gates, "RZGate", lambda angle: right(angle + 1e-5))
    circuit = qaoa(4, complete(4), gamma=Parameter("gamma"))
    assert_caught(circuit, line(4), effort=0, preserve=preserve)


def test_it_catches_a_wrong_final_layout(monkeypatch):
    right = circuit_router._RoutedPart
    monkeypatch.setattr(
        circuit_router, "_RoutedPart", lambda it, start, end: right(it, start, end[::-1])
    )
    assert_caught(qaoa(4, complete(4)), line(4), effort=0)
