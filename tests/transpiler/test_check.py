"""The check of what is written accepts equal circuits, and catches writers that are broken."""

import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import U2Gate
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import Operator

from qiskit_tmp_routing.transpiler.checking.check import WrongCircuit, check
from qiskit_tmp_routing.transpiler.planning import circuit_router
from qiskit_tmp_routing.transpiler.qiskit_stages import Routed
from qiskit_tmp_routing.transpiler.reading import unitaries
from qiskit_tmp_routing.transpiler.reading.items import Item
from qiskit_tmp_routing.transpiler.reading.one_qubit import INTO_Z
from qiskit_tmp_routing.transpiler.rewriting import rewriter
from qiskit_tmp_routing.transpiler.writing import builder, network_gates
from tests.circuits import assert_same_operator, qaoa, route_and_report
from tests.reference import complete, line
from tests.transpiler.rewriting.gates import with_coordinates
from tests.transpiler.rewriting.test_promises import in_two_segments, run, tangle
from tests.transpiler.rewriting.test_random_rewriting import add_gates

REJECTED = "check rejected its own routing"


def passes(first, second):
    wires = range(first.num_qubits)
    try:
        check(*(Routed(circuit_to_dag(it), wires, wires, 0) for it in (first, second)))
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


def test_one_qubit_gates_may_be_merged_and_split_in_any_way():
    rng = np.random.default_rng(3)
    for basis in 30 * [["u", "cx"], ["rz", "sx", "cz"], ["rx", "ry", "cz"]]:
        circuit = transpile(
            random_gates(random.Random(rng.random()), 30),
            basis_gates=["u", "cx"],
            optimization_level=0,
        )
        merged = transpile(circuit, basis_gates=basis, optimization_level=1)
        assert passes(circuit, merged) and passes(merged, circuit)


def test_a_mixer_may_be_merged_with_the_gates_on_both_sides():
    circuit = qaoa(2, [(0, 1)], reps=2)
    merged = transpile(circuit, basis_gates=["rz", "sx", "cz"], optimization_level=3)
    assert merged.count_ops()["cz"] < 4 and passes(merged, circuit)
    assert not passes(merged, qaoa(2, [(0, 1)], reps=2, gamma=0.301))


def test_any_change_to_one_gate_is_found():
    rng = np.random.default_rng(4)
    for _ in range(100):
        before, a, b, after = (add_gates(QuantumCircuit(3), rng, k, widest=2) for k in (9, 1, 1, 9))
        one, other = (before.compose(it).compose(after) for it in (a, b))
        assert passes(one, other) == Operator(a).equiv(Operator(b))


@pytest.mark.parametrize("fence", ["barrier", "reset", "measure", "if"])
def test_no_rotation_may_cross_a_fence(fence):
    def around(first, second):
        circuit = QuantumCircuit(1, 1)
        circuit.rz(first, 0)
        if fence == "if":
            with circuit.if_test((0, 1)):
                circuit.x(0)
        else:
            getattr(circuit, fence)(*[0] * (1 + (fence == "measure")))
        circuit.rz(second, 0)
        return circuit

    assert passes(around(0.2, 0.3), around(0.2, 0.3))
    assert not passes(around(0.2, 0.3), around(0.3, 0.2))


def test_bodies_and_the_order_on_classical_bits_are_checked():
    def dynamic(angle=0.3, order=(0, 1)):
        circuit = QuantumCircuit(3, 1)
        circuit.measure(order, [0, 0])
        with circuit.if_test((0, 1)):
            circuit.rx(angle, 2)
        return circuit

    assert passes(dynamic(), dynamic())
    assert not passes(dynamic(), dynamic(0.31)) and not passes(dynamic(), dynamic(order=(1, 0)))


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
    routed, report = route_and_report(circuit, line(6), 0, synthesis="parity")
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
    assert_caught(one_qubit_term_that_moves(), line(6), 0, synthesis="parity")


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


def assert_rewriting_is_caught(circuit):
    with pytest.warns(UserWarning, match="check rejected its own rewriting"):
        routed, report = run(circuit)
    assert "check rejected" in str(report)
    assert_same_operator(circuit, routed)


def test_it_catches_a_misread_gate(monkeypatch):
    monkeypatch.setitem(INTO_Z, "Y", INTO_Z["X"])
    circuit = tangle()
    circuit.ry(Parameter("a"), 2)
    assert_rewriting_is_caught(circuit.compose(tangle(1)))


def test_it_catches_a_misread_unitary(monkeypatch):
    right = unitaries._as_any
    monkeypatch.setattr(unitaries, "_as_any", lambda matrix: right(matrix.T))
    circuit = tangle()
    circuit.unitary(with_coordinates((0.61, 0.43, 0.17), 5), [0, 3])
    assert_rewriting_is_caught(circuit)
    unitaries._factors_of.cache_clear()


def test_it_catches_a_wrong_final_layout_of_a_rewritten_circuit(monkeypatch):
    monkeypatch.setattr(
        rewriter, "Routed", lambda dag, start, end, swaps: Routed(dag, start, end[::-1], swaps)
    )
    assert_rewriting_is_caught(tangle())


def test_it_catches_a_dropped_last_segment(monkeypatch):
    right = rewriter.joined
    monkeypatch.setattr(
        rewriter, "joined", lambda cut, *it: right(cut._replace(parts=cut.parts[:-1]), *it)
    )
    assert_rewriting_is_caught(in_two_segments())


def test_an_expression_without_parameters_is_no_alarm():
    a, circuit = Parameter("a"), QuantumCircuit(4)
    circuit.rzz(1.5 * math.pi, 1, 2), circuit.rzz(-a, 1, 3), circuit.rzz(-5.92, 2, 3)
    circuit.append(U2Gate((2 * a).assign(a, math.pi / 4), -3.827), [1])
    assert_same_operator(circuit, route_and_report(circuit, line(5), 2, seed=221, effort=0)[0])
