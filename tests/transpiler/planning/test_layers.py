"""Layers of pair gates in any order: the order used is a right one, and the gates are few."""

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler import CouplingMap, TranspilerError
from scipy.linalg import expm

from qiskit_tmp_routing import generate_tmp_pass_manager
from tests.circuits import (
    LEVELS,
    assert_same_operator,
    count_gates,
    coupling,
    on_tokens,
    route_and_report,
)
from tests.reference import complete, line

BONDS = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2), (1, 3)]
REORDER = {"reorder_terms": True, "effort": 0}


def heisenberg(bonds, axes="XYZ"):
    terms = [(2 * axis, bond, 1 + 0.1 * k) for k, bond in enumerate(bonds) for axis in axes]
    return SparsePauliOp.from_sparse_list(terms, 1 + max(map(max, bonds)))


def evolution(hamiltonian, time, synthesis):
    circuit = QuantumCircuit(hamiltonian.num_qubits)
    circuit.append(PauliEvolutionGate(hamiltonian, time, synthesis=synthesis), circuit.qubits)
    return circuit


def bonds_in_order(routed):
    """Read the order off a circuit that is still in rxx, ryy, rzz and swap."""
    return [tuple(sorted(tokens)) for it, tokens in on_tokens(routed) if it.name == "rxx"]


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("time", [0.4, Parameter("time")], ids=["bound", "symbolic"])
def test_the_circuit_is_the_product_in_the_order_used(time, level):
    circuit = evolution(heisenberg(BONDS), time, LieTrotter(reps=2))
    routed, report = route_and_report(circuit, line(6), level, synthesis="swaps", **REORDER)
    assert "2 layers were reordered" in str(report) and "changed the order" in str(report)
    manager = generate_tmp_pass_manager(
        0, coupling_map=coupling(line(6)), solution=report.solution, **REORDER
    )
    order = bonds_in_order(manager.run(circuit))
    weight = {tuple(sorted(bond)): 1 + 0.1 * k for k, bond in enumerate(BONDS)}
    assert sorted(order) == sorted(2 * list(weight))
    product = QuantumCircuit(5)
    for bond in order:
        for gate in product.rxx, product.ryy, product.rzz:
            gate(weight[bond] * time, *bond)
    assert_same_operator(product, routed)


@pytest.mark.parametrize("pinned", [None, [4, 0, 2, 1, 3]])
@pytest.mark.parametrize("order", [1, 2, 4])
def test_a_formula_keeps_its_order_of_accuracy(order, pinned):
    hamiltonian = heisenberg(BONDS) + SparsePauliOp.from_sparse_list([("X", [1], 0.7)], 5)
    synthesis, time = LieTrotter() if order == 1 else SuzukiTrotter(order), Parameter("time")
    circuit = evolution(hamiltonian, time, synthesis)
    routed, report = route_and_report(circuit, line(5), initial_layout=pinned, **REORDER)
    assert len(report.blocks) == {1: 1, 2: 2, 4: 10}[order]
    coarse, fine = (
        np.linalg.norm(
            Operator.from_circuit(routed.assign_parameters([t])).data
            - expm(-1j * t * hamiltonian.to_matrix()),
            2,
        )
        for t in (0.02, 0.01)
    )
    assert coarse / fine == pytest.approx(2 ** (order + 1), rel=0.1)


@pytest.mark.parametrize("level", [1, 2])
def test_a_swap_after_a_general_gate_is_free(level):
    circuit = evolution(heisenberg(complete(5)), Parameter("time"), LieTrotter(reps=2))
    assert count_gates(route_and_report(circuit, line(5), level, **REORDER)[0]) <= 2 * 10 * 3


def test_an_xy_gate_takes_two_cz_and_three_with_its_swap():
    circuit = evolution(heisenberg(complete(3), "XY"), 0.3, LieTrotter())
    routed, report = route_and_report(circuit, line(3), **REORDER)
    assert count_gates(routed) == report.num_two_qubit_gates == 2 + 3 + 2


def test_a_square_lattice_on_heavy_hex():
    bonds = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4)).edges)
    circuit = evolution(heisenberg(bonds), 0.3, LieTrotter(reps=2))
    device = CouplingMap.from_heavy_hex(5)
    assert count_gates(route_and_report(circuit, device, reorder_terms=True)[0]) < 2 * 24 * 3


def test_nothing_is_reordered_unasked():
    circuit = evolution(heisenberg(BONDS), 0.4, LieTrotter())
    routed, report = route_and_report(circuit, line(5), effort=0)
    assert "reordered" not in str(report)
    assert_same_operator(circuit.decompose(), routed)
    with pytest.raises(TranspilerError, match="reorder_terms must be True or False"):
        route_and_report(circuit, line(5), reorder_terms="yes")
