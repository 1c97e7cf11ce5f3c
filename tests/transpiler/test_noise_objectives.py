"""The objectives under noise: right circuits, good qubits, and estimates that add up."""

import math
from dataclasses import replace

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import CZGate, ECRGate, PauliEvolutionGate, RZZGate
from qiskit.quantum_info import SparsePauliOp, Statevector

from qiskit_tmp_routing import Network, Solution, generate_tmp_pass_manager, solve, synthesize
from qiskit_tmp_routing.parity.noise_kernels import FAULTS, LOSS
from qiskit_tmp_routing.parity.rewrite_state import RewriteState
from qiskit_tmp_routing.problem.terms import TermInstance, in_order
from qiskit_tmp_routing.results.result import unwrap
from qiskit_tmp_routing.runtime import search_cache
from qiskit_tmp_routing.transpiler.device import read_device
from qiskit_tmp_routing.transpiler.planning import circuit_router
from tests.calibrations import calibrated, count_by_hand
from tests.circuits import (
    CZ_BASIS,
    assert_same_operator,
    assert_same_state,
    count_gates,
    expected_circuit,
    qaoa,
    route_and_report,
    two_qubit_edges,
)
from tests.reference import complete, grid, line, regular

OBJECTIVES = ["balanced", "fidelity", "expectation"]
PRISM, LADDER = regular(3, 6), grid(2, 3)
TARGETS = {
    "cz": calibrated(LADDER, t2={1: 20e-6}, readout_error={4: 0.05}),
    "ecr": calibrated(line(6), [ECRGate()], gate_time=500e-9),
    "rzz": calibrated(LADDER, [CZGate(), RZZGate(Parameter("angle"))]),
}


def run(circuit, target, level=2, **options):
    manager = generate_tmp_pass_manager(level, target=target, **{"effort": 0, "seed": 1, **options})
    return manager.run(circuit), manager.property_set["tmp_report"]


def estimates(report):
    return report.expected_faults, report.estimated_loss, report.duration


def with_higher_terms(reps):
    circuit = QuantumCircuit(5)
    circuit.h(range(5))
    terms = [(0, 1, 2), (0, 3, 4), (1, 2, 3, 4), (0, 2, 4), (1, 3)]
    cost = SparsePauliOp.from_sparse_list([("Z" * len(it), it, 1 + it[1] / 7) for it in terms], 5)
    for _ in range(reps):
        circuit.compose(PauliEvolutionGate(cost, 0.2).definition, inplace=True)
        circuit.rx(0.7, range(5))
    return circuit


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("device", TARGETS)
@pytest.mark.parametrize("preserve", ["unitary", "state"])
def test_circuits_are_right_and_run_on_the_target(objective, device, preserve):
    target, turn = TARGETS[device], OBJECTIVES.index(objective)
    for circuit in qaoa(6, PRISM, 1 + turn), qaoa(5, complete(5), 2), with_higher_terms(3 - turn):
        routed, report = run(circuit, target, objective=objective, preserve=preserve)
        (assert_same_state if preserve == "state" else assert_same_operator)(circuit, routed)
        assert report.blocks and all(0 < it < 2 for it in estimates(report))
        assert set(two_qubit_edges(routed)) <= target.qargs


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_reordered_terms_stay_within_the_trotter_error(objective):
    paulis = [(2 * axis, pair, 1.0) for pair in PRISM for axis in "XYZ"]
    start = QuantumCircuit(6)
    start.x([0, 2, 3])
    step = PauliEvolutionGate(SparsePauliOp.from_sparse_list(paulis, 6), 0.02)
    circuit = start.compose(step, range(6))
    routed, report = run(circuit, TARGETS["cz"], objective=objective, reorder_terms=True)
    assert "reordered" in str(report.notes)
    found, wanted, idle = (
        Statevector(it)
        for it in (routed, *(expected_circuit(it, routed) for it in (circuit.decompose(), start)))
    )
    assert 1 - abs(found.inner(wanted)) < 0.02 * (1 - abs(idle.inner(wanted)))


@pytest.mark.parametrize("objective", [None, "swaps"])
@pytest.mark.parametrize("device", TARGETS)
@pytest.mark.parametrize("measured", [False, True])
def test_faults_and_duration_equal_a_count_on_qiskits_schedule(objective, device, measured):
    circuit = qaoa(6, PRISM, reps=2)
    if measured:
        circuit.measure_all()
    routed, report = run(circuit, TARGETS[device], objective=objective)
    read_out = () if measured else routed.layout.final_index_layout()
    counted = count_by_hand(routed, TARGETS[device], read_out)
    # Qiskit may pick other one-qubit gates from run to run.
    assert (report.expected_faults, report.duration) == pytest.approx(counted, rel=0.02)


def test_faults_and_duration_of_a_few_gates():
    circuit = QuantumCircuit(3)
    circuit.cz(0, 1)
    circuit.sx(1)
    circuit.cz(1, 2)
    report = run(circuit, calibrated(line(3)), level=0)[1]
    waiting = (32e-9 + 80e-9) * (1 / 600e-6 + 1 / 200e-6)  # Only qubit 0 waits after a gate.
    assert report.expected_faults == pytest.approx(2 * 5e-3 + 4.5e-4 + 3 * 0.01 + waiting)
    assert report.duration == pytest.approx(2 * 80e-9 + 32e-9 + 1.2e-6)


@pytest.mark.parametrize("reps", [1, 2, 3])
@pytest.mark.parametrize("pairs", [regular(3, 12), complete(8)], ids=["sparse", "dense"])
def test_the_rewriters_price_is_near_that_of_the_finished_circuit(pairs, reps):
    size, target = 1 + max(map(max, pairs)), calibrated(grid(3, 4))
    circuit = qaoa(size, pairs, reps, gamma=Parameter("gamma"), beta=Parameter("beta"))
    report = run(circuit, target, synthesis="parity")[1]
    device, found = read_device(target), unwrap(report.network).networks[0]
    noise = replace(device.noise, layers=reps, loss_weight=0.5)
    instance = TermInstance(device.graph, size, in_order(pairs), noise=noise)
    state = RewriteState(instance, found.network, seed=1)
    state.price()
    ends = 2 * len(pairs)
    assert state.noise.totals[FAULTS] == pytest.approx(report.expected_faults, rel=0.1)
    assert state.noise.totals[LOSS] / ends == pytest.approx(report.estimated_loss, rel=0.2)


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize("device", TARGETS)
def test_the_default_is_balanced_and_takes_no_more_gates_than_qiskit(device, level):
    target = TARGETS[device]
    for circuit in qaoa(6, line(6), 2), qaoa(3, complete(3)), qaoa(6, PRISM), with_higher_terms(1):
        routed = run(circuit, target, level)[0]
        theirs = transpile(circuit, target=target, optimization_level=level, seed_transpiler=1)
        assert count_gates(routed) <= count_gates(theirs)
    named = run(circuit, target, level, objective="balanced")[0]
    assert list(two_qubit_edges(named)) == list(two_qubit_edges(routed))


@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("pairs", [complete(4), line(4)], ids=["routed", "embedded"])
@pytest.mark.parametrize(("figure", "value"), [("readout_error", 0.2), ("t2", 2e-6)])
def test_a_bad_qubit_is_avoided(figure, value, pairs, objective, level):
    circuit = qaoa(4, pairs, reps=2)
    circuit.measure_all()
    for bad in 1, 3, 4, 6:
        target = calibrated(line(8), **{figure: {bad: value}})
        routed = run(circuit, target, level, objective=objective)[0]
        assert bad not in routed.layout.final_index_layout()


@pytest.mark.parametrize("value", [None, 0.0, -1e-6, math.nan, math.inf, 1e-15, 1e9])
@pytest.mark.parametrize("figure", ["gate_time", "sx_time", "readout_time", "t1", "t2"])
def test_a_time_that_cannot_be_right_gets_a_typical_value_and_a_note(figure, value):
    circuit, what = qaoa(4, complete(4)), "durations" if "time" in figure else "T1 and T2"
    sound = run(circuit, calibrated(line(5)))[1]
    assert "typical" not in str(sound.notes)
    one = run(circuit, calibrated(line(5), **{figure: {2: value, (1, 2): value}}))[1]
    assert estimates(one) == pytest.approx(estimates(sound), rel=0.02)
    routed, every = run(circuit, calibrated(line(5), **{figure: value}))
    assert estimates(every) == pytest.approx(estimates(sound), rel=0.5)
    assert_same_operator(circuit, routed)
    assert all(any(what in it and "typical" in it for it in r.notes) for r in (one, every))


def test_gates_with_no_error_rates_are_not_taken_to_be_free():
    circuit = qaoa(6, PRISM)
    report = run(circuit, calibrated(LADDER, gate_error=None))[1]
    typical = run(circuit, calibrated(LADDER, gate_error=2e-3))[1]
    assert estimates(report) == pytest.approx(estimates(typical), rel=0.02)
    assert "error rates" in str(report.notes)


@pytest.mark.parametrize("error", [None, 0.0])
def test_a_target_without_error_rates_keeps_the_old_default(error):
    target = calibrated(LADDER, gate_error=error, sx_error=error, readout_error=error)
    (routed, report), named = (run(qaoa(6, PRISM), target, objective=it) for it in (None, "swaps"))
    assert list(two_qubit_edges(routed)) == list(two_qubit_edges(named[0]))
    assert estimates(report) == (None,) * 3 and "typical" not in str(report)
    assumed = run(qaoa(6, PRISM), target, objective="fidelity")[1]
    assert all(estimates(assumed)) and "typical calibration" in str(assumed.notes)


@pytest.mark.parametrize("basis", [CZ_BASIS, None], ids=["basis", "bare"])
@pytest.mark.parametrize("objective", [None, *OBJECTIVES])
def test_a_coupling_map_gets_a_typical_calibration_only_on_request(objective, basis):
    circuit = qaoa(6, PRISM, reps=2)
    routed, report = route_and_report(circuit, LADDER, basis=basis, objective=objective, effort=0)
    assert_same_operator(circuit, routed)
    assert ("typical calibration" in str(report.notes)) == bool(objective)
    assert all(estimates(report)) if objective else estimates(report) == (None,) * 3


def test_the_cache_tells_calibrations_objectives_and_layers_apart():
    def source(reps=1, objective=None, **figures):
        report = run(qaoa(6, PRISM, reps), calibrated(grid(2, 4), **figures), objective=objective)[
            1
        ]
        return {block.source for block in report.blocks} - {"replayed"}

    search_cache.for_blocks.clear()
    assert (source(), source()) == ({"solved"}, {"cached"})
    changes = {
        "t2": {1: 30e-6},
        "t1": {1: 60e-6},
        "readout_error": {1: 0.02},
        "sx_error": {1: 1e-3},
    }
    for name, value in (changes | {"gate_time": 2e-7, "objective": "fidelity", "reps": 2}).items():
        assert source(**{name: value}) == {"solved"}, name


@pytest.mark.parametrize("synthesis", ["swaps", "parity"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_solution_from_a_calibrated_run_is_saved_and_played(tmp_path, objective, synthesis):
    circuit, target, path = (
        qaoa(6, PRISM, reps=2),
        calibrated(grid(2, 4), t2={1: 9e-6}),
        tmp_path / "a",
    )
    options = {"objective": objective, "synthesis": synthesis}
    first, report = run(circuit, target, **options)
    report.solution.save(path)
    assert Solution.load(path).num_swaps == report.solution.num_swaps
    assert synthesis == "swaps" or Network.load(path).gates == report.network.gates
    again, played = run(circuit, target, solution=path, **options)
    assert_same_state(circuit, again)
    assert played.blocks[0].source == "given"
    assert list(two_qubit_edges(again)) == list(two_qubit_edges(first))


@pytest.mark.parametrize("function", [solve, synthesize])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_functions_on_graphs_say_where_these_objectives_work(function, objective):
    with pytest.raises(ValueError, match="generate_tmp_pass_manager, TMPRouting or tmp-route"):
        function(LADDER, PRISM, objective=objective)


def test_level_3_does_not_move_the_circuit_to_qubits_that_decay_fast():
    first_half = dict.fromkeys(range(4), 2e-6)
    better_gates = dict.fromkeys(line(4), 3e-3)
    target = calibrated(line(8), t2=first_half, gate_error=better_gates)
    routed, report = run(qaoa(4, complete(4), reps=2), target, level=3)
    read_out = routed.layout.final_index_layout()
    assert min(read_out) == 4
    counted = count_by_hand(routed, target, read_out)[0]
    assert report.expected_faults == pytest.approx(counted, rel=0.02)


def test_layers_of_a_dense_graph_share_a_frame_where_waiting_costs_most(monkeypatch):
    circuit, target = qaoa(8, complete(8), 3), calibrated(line(8), t1=20e-6, t2=20e-6)
    routed, report = run(circuit, target, objective="fidelity")
    assert "mixers run inside" in str(report)
    assert_same_operator(circuit, routed)
    monkeypatch.setattr(circuit_router, "_unless_on_line", lambda plan, *_: plan)
    assert report.expected_faults < run(circuit, target, objective="fidelity")[1].expected_faults
