"""Blocks written as parity networks, and what they cost on each kind of target."""

import math

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import RZZGate
from qiskit.transpiler import Target

from qiskit_tmp_routing import TMPRouting
from tests.circuits import (
    CZ_BASIS,
    LEVELS,
    assert_same_operator,
    count_gates,
    coupling,
    qaoa,
    route_and_report,
    two_qubit_edges,
)
from tests.reference import complete, grid, line, regular

PRISM, RING = regular(3, 6), [(0, 1), (1, 2), (2, 3), (3, 0)]


def depth(circuit):
    return circuit.depth(lambda instruction: len(instruction.qubits) == 2)


@pytest.mark.parametrize("level", LEVELS)
def test_the_circuit_has_the_networks_gates_and_qiskit_adds_none(level):
    circuit = qaoa(6, PRISM, reps=3, gamma=Parameter("gamma"))
    routed, report = route_and_report(circuit, line(7), level, effort=0, synthesis="parity")
    assert_same_operator(circuit, routed)
    network = report.network
    assert [block.source for block in report.blocks[1:]] == ["replayed"] * 2
    assert [block.network.gates for block in report.blocks] == [network.gates] * 3
    assert count_gates(routed) <= report.num_two_qubit_gates <= 3 * network.num_two_qubit_gates
    assert depth(routed) <= report.depth <= 3 * network.depth
    assert report.swaps == 3 * report.solution.num_swaps
    assert "3 blocks were rewritten as a parity network" in str(report)


def test_a_coupling_map_alone_gets_swaps_unless_a_network_is_asked_for():
    circuit = qaoa(6, PRISM)
    for synthesis, gates in ("auto", {"rzz", "swap"}), ("parity", {"cx", "rz"}):
        routing = TMPRouting(coupling(line(6)), synthesis=synthesis, effort=0)
        routed = routing(circuit)
        assert set(routed.count_ops()) - {"h", "rx"} == gates
        assert_same_operator(circuit, routed)


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("gate", ["cz", "rzz"])
def test_a_ring_of_four_cz_takes_six(gate, level):
    circuit = QuantumCircuit(4)
    circuit.h(range(4))
    for k, (a, b) in enumerate(RING):
        circuit.cz(a, b) if gate == "cz" else circuit.rzz((k - 1.5) * math.pi, a, b)
    routed, report = route_and_report(circuit, line(4), level, effort=0, keep_layout=False)
    assert count_gates(routed) == report.num_two_qubit_gates <= 6
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize(
    "basis", [["cz", "rzz", "rx", "rz"], ["cx", "swap", "u"], ["iswap", "u"], ["rxx", "rx", "ry"]]
)
def test_auto_is_the_cheaper_of_the_two_on_the_target(basis, level):
    circuit = qaoa(6, PRISM)
    auto, *others = (
        route_and_report(circuit, grid(2, 3), level, basis, effort=0, synthesis=synthesis)[0]
        for synthesis in ("auto", "swaps", "parity")
    )
    assert count_gates(auto) <= min(map(count_gates, others))
    assert_same_operator(circuit, auto)


def test_a_clifford_basis_gets_swaps_and_a_note():
    circuit = QuantumCircuit(4)
    circuit.cz(*zip(*complete(4)))
    routed, report = route_and_report(circuit, line(4), basis=["h", "cz"], synthesis="parity")
    assert_same_operator(circuit, routed)
    assert report.network is None and "the basis cannot express" in str(report)


@pytest.mark.parametrize("synthesis", ["swaps", "parity"])
def test_labels_stay_with_their_angles(synthesis):
    circuit = QuantumCircuit(4)
    for k, pair in enumerate([*complete(4), (1, 0)]):
        circuit.append(RZZGate(0.1 * (k + 1), label=f"term {k}"), pair)
    target = Target.from_configuration(CZ_BASIS, coupling_map=coupling(line(4)))
    routed = TMPRouting(target, synthesis=synthesis, effort=0)(circuit)
    labelled = sorted((it.label, it.params[0]) for it in routed.data if it.label)
    assert labelled == [(it.label, it.params[0]) for it in circuit.data]
    assert len(list(two_qubit_edges(routed))) <= 15
    assert_same_operator(circuit, routed)
