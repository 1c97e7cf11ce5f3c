"""A circuit that needs no swap stays as written, and none gets more gates than from Qiskit."""

import math

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, library
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler import CouplingMap, Target

from qiskit_tmp_routing import any_order, generate_tmp_pass_manager
from tests.circuits import (
    CZ_BASIS,
    LEVELS,
    assert_same_operator,
    count_gates,
    coupling,
    qaoa,
    route,
    route_and_report,
    two_qubit_edges,
)
from tests.reference import complete, grid, line, regular


def depth(circuit):
    return circuit.depth(lambda it: len(it.qubits) == 2 and it.name != "barrier")


def coloured_chain(size, angle, steps=4):
    return qaoa(size, [*line(size)[::2], *line(size)[1::2]], steps, gamma=angle)


def qiskits(circuit, edges, level, **settings):
    return route(circuit, edges, level, routing_method=None, **settings)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("edges", [line(9), grid(3, 3)], ids=["chain", "lattice"])
def test_the_gates_stay_in_their_order(edges, level):
    circuit = qaoa(9, edges[::2] + edges[1::2], reps=3, gamma=Parameter("gamma"))
    routed, report = route_and_report(circuit, edges, level, initial_layout=list(range(9)))
    expected = qiskits(circuit, edges, level, initial_layout=list(range(9)))
    for qubit in range(9):
        ours, theirs = ([e for e in two_qubit_edges(c) if qubit in e] for c in (routed, expected))
        assert ours == theirs
    assert "as it was written" in str(report) and report.solution.num_swaps == 0


def test_a_change_must_be_cheaper_and_level_0_must_be_asked():
    twice = qaoa(6, 2 * line(6))
    assert count_gates(route(twice, line(6), 0)) == 20
    assert count_gates(route_and_report(twice, line(6), 0, synthesis="parity")[0]) == 10
    assert count_gates(route(twice, line(6), 1)) == 10


def test_mirrored_steps_are_kept_where_qiskit_then_merges_gates():
    circuit = coloured_chain(8, 0.3)
    routed, theirs = route(circuit, line(8), 2), qiskits(circuit, line(8), 2)
    assert count_gates(routed) < count_gates(theirs) and depth(routed) <= depth(theirs)
    assert_same_operator(circuit, routed)


def test_steps_that_are_coloured_repeat_their_layers():
    circuit = qaoa(8, line(8), reps=4, gamma=Parameter("gamma"))
    routed, _ = route_and_report(circuit, line(8), basis=["rzz", "u"], objective="depth")
    assert depth(routed) == 8


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("size, layers", [(12, 11), (7, 7)])
def test_a_block_is_coloured_where_all_qubits_are_coupled(size, layers, level):
    cost = SparsePauliOp.from_sparse_list([("ZZ", pair, 1) for pair in complete(size)], size)
    circuit = QuantumCircuit(size).compose(library.PauliEvolutionGate(cost, 0.2))
    settings = {"basis_gates": ["rxx", "rx", "ry", "rz"], "objective": "depth"}
    routed = generate_tmp_pass_manager(level, **settings).run(circuit)
    assert depth(routed) == layers and count_gates(routed) == len(cost)


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("bond", ["alternating", "heisenberg"])
def test_reordered_steps_get_no_more_gates_than_as_listed(bond, level):
    edges = line(8)[::2] + line(8)[1::2] if bond == "heisenberg" else line(4)
    paulis = [["XX", "YY", "ZZ"]] * 7 if bond == "heisenberg" else [["XX"], ["YY"], ["XX"]]
    terms = [(it, edge, 1) for edge, row in zip(edges, paulis) for it in row]
    operator = SparsePauliOp.from_sparse_list(terms, len(edges) + 1)
    gate = library.PauliEvolutionGate(operator, 0.5, synthesis=SuzukiTrotter(reps=4))
    circuit = QuantumCircuit(gate.num_qubits).compose(gate)
    routed, _ = route_and_report(circuit, edges, level, reorder_terms=True)
    assert count_gates(routed) <= count_gates(qiskits(circuit, edges, level))


def test_marked_layers_get_no_more_gates_than_unmarked_ones():
    layer = QuantumCircuit(5)
    for k, edge in enumerate(line(5)):
        (layer.rxx if k % 2 else layer.ryy)(0.3, *edge)
    marked, plain = (it.compose(it.inverse()) for it in (any_order(layer), layer))
    assert count_gates(route(marked, line(5), 2)) <= count_gates(qiskits(plain, line(5), 2))


@pytest.mark.parametrize("seed", [235, 1, 2])
def test_half_turns_which_qiskit_drops(seed):
    circuit, ring = QuantumCircuit(7), list(nx.cycle_graph(8).edges)
    for k, pair in enumerate([(1, 3), (2, 5), (2, 3), (3, 6), (5, 6)]):
        circuit.rzz(math.pi if k % 2 else 0.3, *pair)
    ours, theirs = (way(circuit, ring, 3, seed_transpiler=seed) for way in (route, qiskits))
    assert count_gates(ours) <= count_gates(theirs)


def test_the_comparison_takes_the_users_approximation_degree():
    backend = GenericBackendV2(9, CZ_BASIS, coupling_map=CouplingMap.from_grid(3, 3), seed=1)
    settings = {"approximation_degree": 0.99, "seed_transpiler": 1}
    ours, theirs = (
        transpile(qaoa(8, regular(3, 8)), backend, routing_method=method, **settings)
        for method in ("tmp", None)
    )
    assert count_gates(ours) <= count_gates(theirs)


def test_an_rzz_of_one_fixed_angle_is_not_written_with_another():
    target = Target.from_configuration(CZ_BASIS, coupling_map=coupling(line(4)))
    target.add_instruction(library.RZZGate(math.pi / 4), dict.fromkeys(target["cz"]))
    circuit = QuantumCircuit(4)
    for a, b in complete(4):
        circuit.cx(a, b), circuit.rz(0.3, b), circuit.cx(a, b)
    routed = transpile(circuit, target=target, routing_method="tmp", optimization_level=1)
    assert all(it.params == [math.pi / 4] for it in routed if it.name == "rzz")
    assert_same_operator(circuit, routed)


def test_a_feature_map_gets_the_native_rzz_at_every_level():
    basis, counts = [*CZ_BASIS, "rzz", "rx"], []
    chain = library.zz_feature_map(6, entanglement="linear")
    for level in 1, 3:
        routed, _ = route_and_report(chain, line(6), level, basis, effort=0)
        assert count_gates(routed) == 10
        assert_same_operator(chain, routed)
        full, _ = route_and_report(library.zz_feature_map(6), line(6), level, basis, effort=0)
        counts.append(count_gates(full))
    assert counts[1] <= counts[0]


@pytest.mark.parametrize("level", [1, 2])
def test_a_device_with_cx_on_some_couplers_and_ecr_on_others(fake, level):
    backend, circuit = fake("FakeCairoV2"), qaoa(5, complete(5))
    circuit.ecr([0, 1], [1, 0])
    routed = generate_tmp_pass_manager(level, backend, effort=0).run(circuit)
    for it in routed:
        on = tuple(routed.find_bit(qubit).index for qubit in it.qubits)
        assert backend.target.instruction_supported(it.name, on)


def test_gates_keep_their_meaning_on_such_a_device():
    target = Target.from_configuration(["u"], num_qubits=3)
    target.add_instruction(library.CXGate(), {(0, 1): None})
    target.add_instruction(library.ECRGate(), {(1, 2): None})
    circuit = QuantumCircuit(3)
    circuit.cx(1, 0), circuit.ecr(2, 1), circuit.ecr(0, 2)
    assert_same_operator(circuit, transpile(circuit, target=target, routing_method="tmp"))


def test_a_gate_whose_definition_raises():
    circuit = qaoa(4, complete(4))
    circuit.append(library.HamiltonianGate(np.diag([1.0, 2, 3, 5]), Parameter("t")), [0, 3])
    routed = route(circuit, line(4), basis=None)
    assert routed.count_ops()["hamiltonian"] == 1
