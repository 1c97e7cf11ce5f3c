"""Blocks with terms on three or more qubits."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp

from qiskit_tmp_routing.solving import network_solver
from qiskit_tmp_routing.transpiler.planning import router
from tests.circuits import (
    assert_same_operator,
    count_gates,
    route,
    route_and_report,
    two_qubit_edges,
)
from tests.reference import grid, regular

CUBIC = [*regular(3, 6), (0, 2, 5), (1, 3, 4), (0, 1, 4), (2, 3, 4, 5)]
DEVICE = grid(2, 3)


def cubic_qaoa(reps, terms=CUBIC):
    cost = [("Z" * len(term), term, 0.2 + 0.1 * sum(term)) for term in terms]
    return qaoa_ansatz(SparsePauliOp.from_sparse_list(cost, 6), reps)


@pytest.mark.parametrize("level", [1, 2, 3])
def test_one_network_serves_all_layers_and_beats_qiskit(level):
    circuit = cubic_qaoa(2)
    routed, report = route_and_report(circuit, DEVICE, level, effort=0)
    assert_same_operator(circuit, routed)
    assert [(it.terms, it.connections, it.as_solved) for it in report.blocks] == [
        (13, 9, False)
    ] * 2
    assert report.blocks[1].source == "replayed" and not report.blocks[0].optimal
    assert set(report.network.terms) == {tuple(sorted(term)) for term in CUBIC}
    assert count_gates(routed) < count_gates(route(circuit, DEVICE, level, routing_method=None))


def test_the_order_of_the_terms_does_not_matter_through_the_plugin():
    circuit = cubic_qaoa(1)
    one, other = route(circuit, DEVICE), route(cubic_qaoa(1, CUBIC[::-1]), DEVICE)
    assert sorted(two_qubit_edges(one)) == sorted(two_qubit_edges(other))
    assert_same_operator(circuit, one)


@pytest.mark.parametrize("options", [{"synthesis": "swaps"}, {"routing_method": "tmp-zieq"}])
def test_the_swap_routers_say_what_they_left(options):
    circuit = cubic_qaoa(1)
    routed, report = route_and_report(circuit, DEVICE, effort=0, **options)
    assert report.network is None
    assert "4 terms on three or more qubits were left to SABRE" in str(report)
    assert_same_operator(circuit, routed)


def test_past_a_limit_there_is_a_note_and_sabre(monkeypatch):
    monkeypatch.setattr(network_solver, "MOST_WEIGHT", 3)
    circuit = cubic_qaoa(1)
    routed, report = route_and_report(circuit, DEVICE, effort=0)
    assert "left to SABRE: 4 qubits in one term are past the limit of 3" in str(report)
    assert_same_operator(circuit, routed)


def test_unlike_blocks_compete_with_a_rewriting_of_sabres_routing(monkeypatch):
    circuit, asked = QuantumCircuit(12), []
    for _ in range(2):
        circuit.ccx([0] * 5, range(1, 6), range(6, 11))
        circuit.ccx(range(1, 6), [7, 8, 9, 10, 6], [11] * 5)
    monkeypatch.setattr(
        router, "rewritten", lambda task, plans, *_: asked.append(plans) or plans[0]
    )
    route_and_report(circuit, grid(3, 4), effort=0)
    assert [[bool(plan.blocks) for plan in plans] for plans in asked] == [[True, False]]
