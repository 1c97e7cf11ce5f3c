"""What is kept for error correction and mitigation, though it could have fewer gates."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import Statevector, random_clifford
from qiskit_aer import AerSimulator

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.cli.devices import target_on
from tests.calibrations import calibrated
from tests.circuits import (
    CZ_BASIS,
    assert_same_clifford,
    assert_same_operator,
    count_gates,
    coupling,
    on_tokens,
    qaoa,
    route,
    route_and_report,
)
from tests.reference import complete, grid, line, regular
from tests.transpiler.rewriting.test_promises import run, tangle

NOTE = "synthesis='parity' rewrites them"


def flagged_steane_state():
    circuit = QuantumCircuit(8)
    circuit.h([1, 2, 3])
    circuit.cx([1, 3, 2, 1, 2, 3, 1, 6, 0, 5, 6], [0, 5, 6, 4, 0, 6, 5, 4, 7, 7, 7])
    return circuit


def syndrome_rounds():
    """Checks made of CZ, which commute, and whose order decides how far a fault spreads."""
    circuit = QuantumCircuit(8, 2)
    for _ in range(2):
        circuit.h([6, 7])
        circuit.cz([6, 7, 6, 7, 6, 7, 6, 7], [0, 2, 3, 5, 1, 3, 2, 4])
        circuit.h([6, 7]), circuit.measure([6, 7], [0, 1]), circuit.reset([6, 7])
    return circuit


def graph_state(gate="cz"):
    circuit = QuantumCircuit(8)
    circuit.h(range(8))
    for a, b in regular(5, 8):
        circuit.cz(a, b) if gate == "cz" else circuit.rzz(math.pi / 2, a, b)
    return circuit


def gates_by_qubit(pairs, qubits):
    gates = [(it.name, *on) for it, on in pairs if len(on) == 2 and it.name != "barrier"]
    return [[gate for gate in gates if qubit in gate[1:]] for qubit in qubits]


def as_written(circuit):
    return [(it, [circuit.find_bit(q).index for q in it.qubits]) for it in circuit]


def target(edges):
    return target_on(coupling(edges))


@pytest.mark.parametrize("code", [flagged_steane_state(), syndrome_rounds()])
@pytest.mark.parametrize("objective", [None, "depth"])
def test_clifford_gates_keep_their_order(code, objective):
    routed, report = run(code, target(line(8)), objective=objective)
    ours, theirs = (gates_by_qubit(it, range(8)) for it in (on_tokens(routed), as_written(code)))
    assert ours == theirs and report.swaps and NOTE in str(report)
    rewritten, report = run(code, target(line(8)), synthesis="parity")
    assert report.num_two_qubit_gates < count_gates(routed) + 2 * routed.count_ops()["swap"]
    assert NOTE not in str(report) and "tmp_kept" not in rewritten.count_ops()


@pytest.mark.parametrize("level", [0, 1, 2, 3])
@pytest.mark.parametrize("translated", [False, True])
def test_a_code_gets_the_gates_that_qiskit_gives_it(level, translated):
    code = flagged_steane_state()
    code = transpile(code, basis_gates=CZ_BASIS, optimization_level=1) if translated else code
    ours, theirs = (route(code, grid(2, 4), level, routing_method=it) for it in ("tmp", None))
    assert ours.count_ops() == theirs.count_ops() and ours.depth() == theirs.depth()


@pytest.mark.parametrize("boxed", [False, True])
def test_they_are_kept_beside_gates_that_are_rewritten(boxed):
    code, circuit = flagged_steane_state(), tangle(qubits=8, gates=40)
    circuit.barrier()
    circuit.box(code, range(8), []) if boxed else circuit.compose(code, inplace=True)
    routed, report = run(circuit, target(line(8)))
    assert "was rewritten" in str(report) and NOTE in str(report)
    assert_same_operator(circuit, routed)
    after = routed.data[[it.name for it in routed.data].index("barrier") :]
    gates = next(it.operation.body.data for it in after if it.name == "box") if boxed else after
    assert sum(it.name == "cx" for it in gates) == 11


def test_the_order_stays_where_all_qubits_are_coupled():
    code = QuantumCircuit(6)
    code.cz(range(5), range(1, 6))
    assert generate_tmp_pass_manager(0, objective="depth").run(code) == code


@pytest.mark.parametrize("gate", ["cz", "rzz"])
@pytest.mark.parametrize("level", [1, 2])
def test_graph_states_and_clifford_angles_keep_their_gain(gate, level):
    circuit = graph_state(gate)
    routed, report = route_and_report(circuit, line(8), level, effort=0)
    theirs = route(circuit, line(8), level, routing_method=None)
    assert count_gates(routed) < 0.8 * count_gates(theirs) and NOTE not in str(report)
    assert_same_clifford(circuit, routed)


def test_a_block_that_does_not_start_from_plus_is_no_graph_state():
    circuit = graph_state()
    del circuit.data[3]
    assert NOTE in str(run(circuit, target(line(8)))[1])


def test_ladders_with_clifford_angles_keep_their_gain():
    circuit = QuantumCircuit(6)
    for term in (0, 2, 5), (1, 3, 5), (0, 3, 4), (1, 2, 4), (0, 1, 5), (2, 3, 5):
        circuit.cx(term[:2], term[2]), circuit.rz(math.pi / 2, term[2])
        circuit.cx(term[1::-1], term[2])
    assert NOTE not in str(run(circuit, target(line(6)))[1])


@pytest.mark.parametrize("spelling", ["rzz", "cx", "cz", "cp"])
@pytest.mark.parametrize("options", [{}, {"objective": "gates"}, {"preserve": "state"}])
def test_level_0_keeps_every_gate_of_a_fold(spelling, options):
    base = qaoa(5, complete(5))
    if spelling != "rzz":
        basis = [spelling, "rz", "sx", "x", "p"] + ["cx"] * (spelling == "cp")
        base = transpile(base, basis_gates=basis, optimization_level=0)
    folded = base.compose(base.inverse()).compose(base)
    routed, report = route_and_report(folded, line(5), 0, **options)
    unrouted = transpile(folded, basis_gates=CZ_BASIS, optimization_level=0)
    assert count_gates(routed) == count_gates(unrouted) + 3 * report.swaps
    assert_same_operator(folded, routed)


def test_level_0_writes_networks_on_request():
    circuit = qaoa(5, 2 * complete(5))
    assert route_and_report(circuit, line(5), 0, synthesis="parity")[1].num_two_qubit_gates < 40


def test_a_rewritten_clifford_circuit_runs_on_a_stabilizer_simulator():
    settings = {"target": calibrated(line(5)), "synthesis": "parity", "effort": 0, "seed": 1}
    for seed in range(4):
        circuit = random_clifford(5, seed=seed).to_circuit()
        routed = generate_tmp_pass_manager(1, **settings).run(circuit.measure_all(False))
        result = AerSimulator(method="stabilizer").run(routed, shots=20, seed_simulator=1).result()
        possible = Statevector(circuit).probabilities_dict(decimals=6)
        assert all(possible.get(outcome) for outcome in result.get_counts())


def with_gate(name):
    circuit, rng = QuantumCircuit(5), np.random.default_rng(0)
    for k in range(24):
        a, b = rng.permutation(5)[:2].tolist()
        angles = [Parameter(f"t{k}_{j}") for j in range(3 if name == "u" else 1)]
        circuit.cx(a, b), circuit.x(a), circuit.t(b)
        getattr(circuit, name)(*angles, *[b, (b + 2) % 5][: 1 + (name[0] == "c")])
    return circuit


@pytest.mark.parametrize(
    "circuit",
    [*map(with_gate, ["rx", "ry", "p", "u", "cp", "cry"]), library.zz_feature_map(5)],
    ids=["rx", "ry", "p", "u", "cp", "cry", "feature map"],
)
def test_no_parameter_gets_into_the_global_phase_on_a_basis_with_u(circuit):
    ours = route_and_report(circuit, line(5), basis=["u", "cx"], effort=0)[0]
    theirs = route(circuit, line(5), basis=["u", "cx"], routing_method=None)
    assert not getattr(ours.global_phase, "parameters", ())
    assert count_gates(ours) < count_gates(theirs)
    assert_same_operator(circuit, ours)
