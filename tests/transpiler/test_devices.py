"""Odd and real devices, noise, and never losing to Qiskit's default."""

import io
import math

import pytest
from qiskit import QuantumCircuit, qasm3, qpy, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import quantum_volume
from qiskit.circuit.random import random_circuit
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap
from qiskit.transpiler import generate_preset_pass_manager as preset
from qiskit.transpiler.preset_passmanagers import builtin_plugins
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.cli.comparison import transpile_and_count
from tests.circuits import (
    CZ_BASIS,
    LEVELS,
    assert_on_device,
    assert_same_operator,
    coupling,
    noisy_target,
    qaoa,
    route,
    route_and_report,
    two_qubit_edges,
)
from tests.reference import complete, grid, line, regular

PRISM = regular(3, 6)


def fidelity(circuit, target):
    on = (
        target[it.name].get(tuple(q._index for q in it.qubits))
        for it in circuit
        if it.name in target
    )
    return math.prod(1 - (properties.error or 0) for properties in on if properties)


@pytest.mark.parametrize("level", LEVELS)
def test_directed_edges(level):
    circuit, edges = qaoa(6, PRISM), [(1, 0), (1, 2), (3, 2), (3, 4), (4, 5)]
    routed = transpile(
        circuit,
        coupling_map=CouplingMap(edges),
        basis_gates=["cx", "u"],
        optimization_level=level,
        routing_method="tmp",
    )
    assert set(two_qubit_edges(routed)) <= set(edges)
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize("stray", [False, True])
@pytest.mark.usefixtures("low_effort")
def test_disconnected_map(level, stray):
    edges = [(0, 1), (1, 2), (3, 4), (4, 5), (5, 6), (6, 7)]
    circuit = qaoa(7, [*complete(4), (4, 5), (5, 6), (4, 6)], reps=2)
    if stray:
        circuit.cx(6, 4)
    routed = route(circuit, edges, level)
    assert_on_device(routed, edges)
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize("level", LEVELS)
def test_all_to_all_or_no_map(level):
    circuit = qaoa(6, PRISM)
    routed = route(circuit, complete(6), level)
    assert routed.count_ops()["cz"] == 18
    assert_same_operator(circuit, routed)
    bare = transpile(circuit, basis_gates=CZ_BASIS, optimization_level=level, routing_method="tmp")
    assert bare.count_ops()["cz"] == 18
    manager = generate_tmp_pass_manager(level, basis_gates=CZ_BASIS)
    assert manager.run(circuit).count_ops()["cz"] == 18
    assert manager.property_set["tmp_report"].swaps == 0


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.usefixtures("low_effort")
def test_missing_error_data(level):
    target = noisy_target({edge: None if k % 2 else 0.01 for k, edge in enumerate(line(7))})
    circuit = qaoa(6, PRISM)
    routed = transpile(circuit, target=target, optimization_level=level, routing_method="tmp")
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.usefixtures("low_effort")
def test_dead_and_noisy_parts_are_avoided(level):
    errors = {edge: 0.05 if edge[0] > 17 else 0.002 for edge in line(26)} | {(3, 4): 1.0}
    target = noisy_target(errors, {9: 1.0})
    circuit = qaoa(6, PRISM)
    circuit.measure_all()
    routed = transpile(circuit, target=target, optimization_level=level, routing_method="tmp")
    assert {node for edge in two_qubit_edges(routed) for node in edge} <= set(range(10, 19))


def test_dead_couplers_are_used_only_if_nothing_else_fits():
    circuit, target = qaoa(6, PRISM), noisy_target(dict.fromkeys(line(6), 0.01) | {(2, 3): 1.0})
    assert_same_operator(circuit, transpile(circuit, target=target, routing_method="tmp"))


@pytest.mark.parametrize("name", ["FakeFez", "FakeSherbrooke", "FakeNighthawk"])
def test_real_devices(fake, name):
    backend, circuit = fake(name), qaoa(20, regular(3, 20), reps=2, gamma=Parameter("gamma"))
    circuit.measure_all()
    routed = transpile(circuit, backend, routing_method="tmp", seed_transpiler=1)
    theirs = transpile(circuit, backend, optimization_level=3, seed_transpiler=1)
    assert is_isa_circuit(routed, backend.target) == ""
    assert fidelity(routed, backend.target) > fidelity(theirs, backend.target)
    assert qasm3.loads(qasm3.dumps(routed)).count_ops() == routed.count_ops()
    file = io.BytesIO()
    qpy.dump(routed, file)
    (loaded,) = qpy.load(io.BytesIO(file.getvalue()))
    assert loaded == routed
    assert loaded.layout.final_index_layout() == routed.layout.final_index_layout()


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("angle", [1.2, Parameter("gamma")], ids=["bound", "symbolic"])
def test_fractional_rzz_keeps_its_angles(level, angle):
    basis = ["cz", "rzz", "rx", "rz", "sx", "x"]
    circuit = qaoa(6, PRISM, reps=2, gamma=angle)
    routed = route(circuit, line(6), level, basis)
    assert_same_operator(circuit, routed)
    swapped, _ = route_and_report(circuit, line(6), level, basis, synthesis="swaps")
    assert len(list(two_qubit_edges(routed))) <= len(list(two_qubit_edges(swapped)))
    if level < 2 or isinstance(angle, Parameter):  # Later, Qiskit's own resynthesis picks angles.
        assert {it.params[0] for it in swapped.data if it.name == "rzz"} == {angle}
        assert {it.params[0] for it in routed.data if it.name == "rzz"} <= {angle}


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("angle", [0.3, Parameter("gamma")], ids=["bound", "symbolic"])
@pytest.mark.usefixtures("low_effort")
def test_fractional_backend_gets_angles_in_range(fake, level, angle):
    backend, circuit = fake("FakeFractionalBackend"), qaoa(5, complete(5), reps=2, gamma=angle)
    routed = transpile(circuit, backend, optimization_level=level, routing_method="tmp")
    swapped = generate_tmp_pass_manager(level, backend, synthesis="swaps").run(circuit)
    for result in routed, swapped:
        assert_same_operator(circuit, result)
        assert is_isa_circuit(result, backend.target) == ""
    assert fidelity(routed, backend.target) >= fidelity(swapped, backend.target)
    angles = {it.params[0] for it in (*routed.data, *swapped.data) if it.name == "rzz"}
    assert angles and all(it == angle or 0 <= it <= math.pi / 2 for it in angles)


@pytest.mark.parametrize("level", LEVELS)
def test_clifford_and_t_basis(level):
    circuit = qaoa(6, PRISM, gamma=math.pi / 4, beta=math.pi / 2)
    routed = route(circuit, line(6), level, ["cx", "h", "s", "sdg", "t", "tdg", "x", "z"])
    assert_on_device(routed, line(6))
    assert_same_operator(circuit, routed)


def heisenberg(qubits):
    circuit = QuantumCircuit(qubits)
    for a, b in 2 * regular(3, qubits):
        for gate in circuit.rxx, circuit.ryy, circuit.rzz:
            gate(0.3, a, b)
    return circuit


def scrambled_qaoa(qubits):
    circuit = random_circuit(qubits, 4, max_operands=2, seed=2)
    return circuit.compose(qaoa(qubits, regular(3, qubits))).compose(circuit)


OTHER_CIRCUITS = {
    "qft": synth_qft_full,
    "quantum volume": lambda qubits: quantum_volume(qubits, 6, seed=1),
    "heisenberg": heisenberg,
    "random": lambda qubits: random_circuit(qubits, 10, max_operands=3, seed=1),
    "mixed": scrambled_qaoa,
}


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("kind", OTHER_CIRCUITS)
@pytest.mark.usefixtures("low_effort")
def test_never_more_swaps_than_qiskits_default(kind, level):
    circuit = OTHER_CIRCUITS[kind](12)
    for seed, device in enumerate([grid(4, 4), CouplingMap.from_heavy_hex(3)]):
        settings = {
            "coupling_map": coupling(device),
            "basis_gates": CZ_BASIS,
            "seed_transpiler": seed,
        }
        theirs = transpile_and_count(preset(level, **settings), circuit)[1].swaps
        own = generate_tmp_pass_manager(level, effort=0, synthesis="swaps", **settings)
        managers = [own]
        if kind != "mixed" or level < 2:
            managers.append(preset(level, routing_method="tmp", **settings))
        for manager in managers:
            assert 0 < transpile_and_count(manager, circuit)[1].swaps <= theirs


def test_never_more_swaps_with_a_trial_for_each_thread(monkeypatch):
    monkeypatch.setenv("QISKIT_SABRE_ALL_THREADS", "1")
    monkeypatch.setattr(builtin_plugins, "default_num_processes", lambda: 200)
    circuit = quantum_volume(12, 6, seed=1)
    settings = {"coupling_map": coupling(grid(3, 4)), "basis_gates": CZ_BASIS}
    for seed in range(3):
        ours, theirs = (
            transpile_and_count(make(1, seed_transpiler=seed, **settings), circuit)[1].swaps
            for make in (generate_tmp_pass_manager, preset)
        )
        assert ours <= theirs


def test_any_seed_serves():
    circuit = scrambled_qaoa(6)
    assert_same_operator(circuit, route_and_report(circuit, line(6), effort=0, seed=2**64)[0])
