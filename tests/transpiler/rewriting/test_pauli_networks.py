"""Products of Pauli rotations through the whole pass."""

import math
import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import Parameter, ParameterVector, library
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.transpiler import CouplingMap

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.runtime import jobs
from qiskit_tmp_routing.transpiler.planning import (
    input_circuit,
    ladders,
    rewriting,
    router,
    routing_prices,
)
from qiskit_tmp_routing.transpiler.rewriting import wire_rotations
from tests.calibrations import calibrated, count_by_hand
from tests.circuits import (
    CZ_BASIS,
    assert_on_device,
    assert_same_clifford,
    assert_same_operator,
    count_gates,
    dead_uses,
    route,
    route_and_report,
)
from tests.processes import ROOT
from tests.reference import grid, line
from tests.transpiler.rewriting import test_random_rewriting as random_rewriting
from tests.transpiler.rewriting.gates import rewritten_gates
from tests.transpiler.rewriting.test_promises import CUT_SHORT, run
from tests.transpiler.rewriting.test_random_rewriting import FLOW, OPTIONS, RNG, A, B, pick, places
from tests.transpiler.test_random_circuits import BASES, target_of

PAULI = "rewritten as Pauli networks"


def rotations(qubits, terms, angles):
    """Ladders as people write them by hand."""
    circuit = QuantumCircuit(qubits)
    for (letters, on), angle in zip(terms, angles):
        ladder = QuantumCircuit(qubits)
        for letter, qubit in zip(letters, on):
            if letter != "Z":
                ladder.h(qubit) if letter == "X" else ladder.rx(math.pi / 2, qubit)
        for pair in pairwise(on):
            ladder.cx(*pair)
        circuit.compose(ladder, inplace=True)
        circuit.rz(angle, on[-1])
        circuit.compose(ladder.inverse(), inplace=True)
    return circuit


def hubbard_terms(sites):
    """A chain with its spins interleaved. Its ladders fit a line."""
    hops = [(f"{p}Z{p}", [k, k + 1, k + 2]) for k in range(2 * sites - 2) for p in "XY"]
    return hops + [("ZZ", [k, k + 1]) for k in range(0, 2 * sites, 2)]


def excitations(qubits=6, count=3, seed=0):
    rng, terms = np.random.default_rng(seed), []
    for _ in range(count):
        a, b, c, d = sorted(rng.permutation(qubits)[:4].tolist())
        for p, q, r, s in "XXXY", "XXYX", "XYXX", "YXXX", "YYYX", "YYXY", "YXYY", "XYYY":
            letters = p + "Z" * (b - a - 1) + q + r + "Z" * (d - c - 1) + s
            terms.append((letters, [*range(a, b + 1), *range(c, d + 1)]))
    return terms


def evolution(terms, time=0.3):
    qubits = 1 + max(max(on) for _, on in terms)
    listed = [(*term, 0.2 + k / 7) for k, term in enumerate(terms)]
    gate = library.PauliEvolutionGate(SparsePauliOp.from_sparse_list(listed, qubits), time)
    return QuantumCircuit(qubits).compose(gate.definition)


def test_random_rotations_with_fences_on_any_basis():
    def example(place, rng, basis, level, options):
        qubits, edges, pinned = place
        circuit, unbound = (
            QuantumCircuit(qubits, global_phase=0.3),
            [A, -A, B + 0.2] * rng.integers(2),
        )
        for part in range(pick(rng, [1, 1, 2, 3])):
            if part:
                random_rewriting.add_fence(
                    circuit, rng, [0.3]
                ) if rng.random() < 0.3 else circuit.barrier()
            supports = [rng.permutation(qubits)[: rng.integers(1, qubits + 1)] for _ in range(10)]
            terms = [(rng.choice(list("XYZ"), len(it)), it.tolist()) for it in supports]
            terms += terms[rng.integers(10) :][::-1]
            angles = [
                pick(rng, [0.3, -0.3, 1.1, 2.9, 1e-3, math.pi / 4, math.pi / 2, *unbound])
                for _ in terms
            ]
            body = random_rewriting.add_gates(
                rotations(qubits, terms, angles), rng, rng.integers(3)
            )
            circuit.box(body, range(qubits), []) if rng.random() < 0.2 else circuit.compose(
                body, inplace=True
            )
        target = target_of(basis, edges, *FLOW.items())
        routed, was_rewritten = random_rewriting.run(circuit, target, level, pinned, options)
        assert_same_operator(circuit, routed)
        return was_rewritten

    strategies = [places(), RNG, BASES, st.integers(1, 4), OPTIONS]
    random_rewriting.assert_often_rewritten(example, strategies, 0.2)


def spelled(how):
    terms = excitations()
    if how == "evolution":
        return QuantumCircuit(6).compose(
            library.PauliEvolutionGate(
                SparsePauliOp.from_sparse_list([(*it, 1) for it in terms], 6), 0.2
            )
        )
    if how == "ansatz":
        operators = [[(*it, 1) for it in terms[k : k + 8]] for k in (0, 8, 16)]
        return library.evolved_operator_ansatz(
            [SparsePauliOp.from_sparse_list(it, 6) for it in operators]
        )
    circuit = rotations(6, terms, np.linspace(0.1, 3, len(terms)))
    if how == "rounded file":
        return qasm2.loads(qasm2.dumps(circuit).replace("pi/2", "1.57079633"))
    return (
        transpile(circuit, basis_gates=CZ_BASIS, optimization_level=1)
        if how == "translated"
        else circuit
    )


@pytest.mark.parametrize("how", ["evolution", "ansatz", "by hand", "translated", "rounded file"])
def test_every_spelling_gets_a_third_of_qiskits_gates(how):
    circuit, level = spelled(how), 1 if how == "rounded file" else 2
    ours, theirs = (route(circuit, line(7), level, routing_method=it) for it in ("tmp", None))
    assert count_gates(ours) < count_gates(theirs) / 3
    assert_same_operator(circuit.decompose("PauliEvolution"), ours)


@pytest.mark.parametrize("sites", [20, 72])
def test_a_whole_device_against_clifford_tableaux(sites):
    """At quarter turns the order of the terms shows too."""
    terms, device = hubbard_terms(sites), CouplingMap.from_heavy_hex(9)
    angles = ParameterVector("a", len(terms))
    circuit = rotations(2 * sites, terms, angles)
    routed, report = route_and_report(circuit, device, effort=0)
    assert PAULI in str(report) and not report.swaps
    assert_on_device(routed, device)
    values = np.random.default_rng(0).choice([-1, 1], len(terms)) * math.pi / 2
    assert_same_clifford(*(it.assign_parameters(values) for it in (circuit, routed)))


def depth(circuit):
    return circuit.depth(lambda it: len(it.qubits) == 2)


def test_ladders_that_fit_are_rewritten_if_they_get_cheaper_and_no_deeper(monkeypatch):
    circuit = evolution(hubbard_terms(4))
    written = route(circuit, line(8), routing_method=None)
    routed, report = route_and_report(circuit, line(8), effort=0)
    assert count_gates(routed) < 0.7 * count_gates(written) and depth(routed) < depth(written)
    assert rewritten_gates(report) == (count_gates(written), count_gates(routed))
    assert_same_operator(circuit, routed)
    for level, options in (0, {}), (1, {"synthesis": "swaps"}):
        assert count_gates(route_and_report(circuit, line(8), level, **options)[0]) == count_gates(
            written
        )
    monkeypatch.setattr(ladders, "improves_on", lambda *_: False)
    assert PAULI not in str(route_and_report(circuit, line(8), effort=0)[1])


@pytest.mark.parametrize("between", ["barrier", "measure", "box"])
def test_steps_between_fences_share_one_placement(between):
    order = np.random.default_rng(0).permutation(8).tolist()
    step, circuit = (
        evolution([(p, [order[k] for k in on]) for p, on in hubbard_terms(4)]),
        QuantumCircuit(8, 8),
    )
    for _ in range(3):
        circuit.box(step, range(8), []) if between == "box" else circuit.compose(step, inplace=True)
        circuit.measure(range(8), range(8)) if between == "measure" else circuit.barrier()
    target = target_of(CZ_BASIS, line(9), *FLOW.items())
    routed, report = run(circuit, target)
    assert PAULI in str(report) and not report.swaps
    assert count_gates(routed) < 3 * 1.2 * count_gates(run(step, target)[0])
    assert routed.count_ops()[between] == circuit.count_ops()[between]
    if between != "measure":
        assert_same_operator(circuit, routed)


def test_a_pinned_layout_is_kept_and_joined_through_other_qubits():
    circuit, pinned = evolution(excitations(5)), [0, 2, 3, 5, 6]
    routed, report = route_and_report(circuit, line(7), effort=0, initial_layout=pinned)
    assert PAULI in str(report) and routed.layout.initial_index_layout(True) == pinned
    assert_same_operator(circuit, routed)


def test_pauli_windows_shorten_what_the_cx_windows_leave(monkeypatch):
    circuit = QuantumCircuit(6)
    for k in 0, 1, 2, 3, 2, 1, 0:
        circuit.ccx(k, k + 1, k + 2)
    monkeypatch.setattr(router, "by_pauli_networks", lambda *_: None)
    routed, report = route_and_report(circuit, line(6), effort=0)
    assert PAULI in str(report) and rewritten_gates(report)[1] == count_gates(routed)
    assert_same_operator(circuit, routed)
    monkeypatch.setattr(rewriting, "MOST_POLISHED_GATES", 10)
    by_cx, report = route_and_report(circuit, line(6), effort=0)
    assert "past the limit of 10" in str(report) and count_gates(routed) < count_gates(by_cx)


def test_error_rates_choose_the_couplers_and_dead_parts_are_avoided():
    bad = dict.fromkeys([(0, 1), (1, 2), (4, 5), (5, 6), (1, 5)], 0.05) | {(9, 10): 1.0}
    target = calibrated(grid(3, 4), gate_error=bad, readout_error={(0,): 1.0})
    circuit = evolution(excitations()).measure_all(inplace=False)
    manager = generate_tmp_pass_manager(1, target=target, effort=0, seed=1)
    routed = manager.run(circuit)
    assert PAULI in str(manager.property_set["tmp_report"]) and not dead_uses(routed, target)
    assert_on_device(routed, set(grid(3, 4)) - set(bad))
    theirs = transpile(circuit, target=target, seed_transpiler=1)
    assert count_by_hand(routed, target)[0] < count_by_hand(theirs, target)[0] / 2
    assert routed.count_ops()["sx"] < 2.5 * count_gates(routed)


def test_a_long_circuit_is_compared_by_its_counts(monkeypatch):
    monkeypatch.setattr(input_circuit, "MOST_GATES_TO_FINISH", 10)
    circuit = spelled("by hand")
    circuit.compose(rotations(6, [("XYZ", [0, 5, 2])], [0.4]), inplace=True)
    theirs = route(circuit, line(6), routing_method=None)
    monkeypatch.setattr(routing_prices.RoutingPrices, "price", None)
    routed, report = route_and_report(circuit, line(6), effort=0)
    assert PAULI in str(report) and count_gates(routed) < count_gates(theirs) / 2
    assert_same_operator(circuit, routed)


def test_tiny_angles_and_all_parameters_are_kept():
    a, terms = Parameter("a"), excitations(5, 2)
    circuit = rotations(5, [terms[0], *terms], [a, -a, 1e-9, *np.linspace(0.1, 3, 14)])
    routed, report = run(circuit)
    assert PAULI in str(report) and routed.parameters == circuit.parameters
    ours, theirs = (it.assign_parameters([0.7]) for it in (routed, circuit))
    assert np.abs(Operator.from_circuit(ours).data - Operator(theirs).data).max() < 1e-11


def test_the_check_catches_a_wrong_sign(monkeypatch):
    right, circuit = wire_rotations.RZGate, rotations(5, excitations(5, 1), [0.3] * 8)
    monkeypatch.setattr(
        wire_rotations, "RZGate", lambda it: right(0.3 if abs(it + 0.3) < 1e-9 else it)
    )
    with pytest.warns(UserWarning, match="check rejected its own rewriting"):
        routed, report = run(circuit, synthesis="parity")
    assert PAULI not in str(report) and "given up" in str(report)
    assert_same_operator(circuit, routed)


def test_a_seed_fixes_the_result_on_any_threads_and_in_other_processes(monkeypatch, caplog):
    circuit = evolution(excitations(5, 2))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        results = [run(circuit)[0], run(circuit, executor=pool)[0]]
    monkeypatch.setattr(jobs, "thread_count", lambda: 1)
    assert results[0] == results[1] == run(circuit)[0] and "running" not in caplog.text


@pytest.mark.parametrize("seconds", [0, 0.1])
def test_a_time_limit_is_noted_and_leaves_a_right_circuit(seconds):
    circuit = rotations(5, [(p, on[::2] + on[1::2]) for p, on in excitations(5, 4)], [0.3] * 32)
    routed, report = run(circuit, effort=3, time_limit=seconds)
    assert CUT_SHORT in report.notes
    assert_same_operator(circuit, routed)


def test_qaoa_and_an_ansatz_that_fits_load_no_pauli_search():
    code = """if True:
        import sys
        from qiskit.circuit.library import efficient_su2, qaoa_ansatz
        from qiskit.quantum_info import SparsePauliOp
        from tests.circuits import route_and_report
        cost = SparsePauliOp(["ZZIIZ", "IZZZI", "ZIZIZ", "IZIZI", "ZIIZZ", "IIZIZ", "ZZZII"])
        qaoa = qaoa_ansatz(cost, 2)
        for circuit in qaoa, qaoa.assign_parameters([1.3, 0.6, 2.0, 0.9]), efficient_su2(5):
            for level in 1, 2:
                route_and_report(circuit, [(0, 1), (1, 2), (2, 3), (3, 4)], level, effort=0)
        searches = "paulis.state", "start_kernels", "rewrite_kernels"
        print([it for it in sys.modules if it.endswith(searches)])
    """
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert printed.strip() == "['qiskit_tmp_routing.parity.rewrite_kernels']"
