"""Circuits that differ only in their angles share one search, and get what a fresh one gives."""

import math

import dill
import numpy as np
import pytest
from qiskit import generate_preset_pass_manager
from qiskit.circuit import library
from qiskit.quantum_info import SparsePauliOp

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.runtime import jobs, search_cache
from qiskit_tmp_routing.transpiler.checking import check
from tests.calibrations import calibrated
from tests.circuits import assert_same_operator, count_gates, two_qubit_edges
from tests.reference import complete, line

DEVICE = line(5)
EXCITATIONS = [SparsePauliOp(it) for it in ("XZZZY", "IXXXY", "YXIXX", "IYZXI")]
XXZ = SparsePauliOp.from_sparse_list(
    [(2 * it, pair, 1 - (it == "Z") / 3) for pair in complete(4) for it in "XYZ"], 4
)


def bound(circuit, rng):
    return circuit.assign_parameters(rng.uniform(-3, 3, circuit.num_parameters))


def kernel_entry(rng):
    features = library.zz_feature_map(4)
    return bound(features, rng).compose(bound(features, rng).inverse())


SHAPES = {
    "ansatz": lambda rng: bound(library.efficient_su2(5, entanglement="circular"), rng),
    "kernel entry": kernel_entry,
    "ladders": lambda rng: bound(library.evolved_operator_ansatz(EXCITATIONS), rng),
    "matrices": lambda rng: bound(library.evolved_operator_ansatz([XXZ]), rng),
    "hops": lambda rng: bound(library.excitation_preserving(4, reps=1), rng),
}


@pytest.fixture
def searches(monkeypatch):
    """One entry for each search that is begun."""
    begun, begin = [], jobs.JobRunner.__init__
    monkeypatch.setattr(search_cache.for_circuits, "most_results", 256)
    monkeypatch.setattr(jobs.JobRunner, "__init__", lambda *it: begun.append(begin(*it)))
    forget()
    return begun


def forget():
    search_cache.for_blocks.clear()
    search_cache.for_circuits.clear()


def manager(**calibration):
    return generate_tmp_pass_manager(2, target=calibrated(DEVICE, **calibration), effort=0, seed=3)


def outline(routed):
    return list(two_qubit_edges(routed)), routed.layout.final_index_layout()


@pytest.mark.parametrize("shape", SHAPES)
def test_new_angles_take_no_search(shape, searches):
    rng = np.random.default_rng(1)
    first, *others = (SHAPES[shape](rng) for _ in range(4))
    manager().run(first)
    assert searches
    searches.clear()
    for circuit in others:
        assert_same_operator(circuit, reused := manager().run(circuit))
    assert not searches
    forget()
    assert outline(manager().run(others[-1])) == outline(reused)


@pytest.mark.parametrize("angle", [0.0, math.pi / 2, math.pi])
def test_special_angles_get_what_they_would_get_alone(angle, searches):
    ansatz = library.real_amplitudes(5, entanglement="circular")
    angles = np.random.default_rng(2).uniform(-3, 3, ansatz.num_parameters)
    manager().run(ansatz.assign_parameters(angles))
    angles[5:15] = angle
    searches.clear()
    after = manager().run(special := ansatz.assign_parameters(angles))
    assert searches
    assert_same_operator(special, after)
    forget()
    assert outline(manager().run(special)) == outline(after)


def test_angles_that_cancel_save_gates(searches):
    usual = manager().run(kernel_entry(rng := np.random.default_rng(3)))
    half = bound(library.zz_feature_map(4), rng)
    routed = manager().run(diagonal := half.compose(half.inverse()))
    assert count_gates(routed) < count_gates(usual)
    assert_same_operator(diagonal, routed)


def test_a_new_calibration_takes_a_new_search(searches):
    circuit = SHAPES["ansatz"](np.random.default_rng(4))
    manager().run(circuit)
    searches.clear()
    manager(t1={2: 20e-6}).run(circuit)
    assert searches


def test_a_reused_result_is_checked(searches, monkeypatch):
    rng, checked, usual = np.random.default_rng(5), [], check._check
    manager().run(SHAPES["ansatz"](rng))
    monkeypatch.setattr(check, "_check", lambda *it: checked.append(usual(*it)))
    manager().run(SHAPES["ansatz"](rng))
    assert checked


@pytest.mark.parametrize("shape", ["ansatz", "ladders"])
def test_the_plugin_needs_no_seed_for_that(shape, searches):
    rng, device = np.random.default_rng(6), calibrated(line(9))
    plugin = generate_preset_pass_manager(1, target=device, routing_method="tmp")
    plugin.run(SHAPES[shape](rng))
    searches.clear()
    for _ in range(4):
        plugin.run(SHAPES[shape](rng))
    assert not searches


def test_a_worker_reuses_its_results_though_each_circuit_brings_a_new_pass_manager(searches):
    rng, packed, searched = np.random.default_rng(7), dill.dumps(manager()), []
    for _ in range(3):
        searches.clear()
        dill.loads(packed).run(SHAPES["ansatz"](rng))  # As Qiskit's pool does.
        searched.append(bool(searches))
    assert searched == [True, False, False]
