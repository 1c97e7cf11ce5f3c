"""What is rewritten and what stays, and what the report says of it."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import qiskit
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import CXGate, XGate
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import PassManager

from qiskit_tmp_routing import TMPRouting
from qiskit_tmp_routing.cli.devices import target_on
from qiskit_tmp_routing.parity import rewrite
from qiskit_tmp_routing.runtime import jobs
from qiskit_tmp_routing.runtime.budget import Clock
from qiskit_tmp_routing.transpiler.checking.check import WrongCircuit
from qiskit_tmp_routing.transpiler.planning import circuit_router, rewriting, router
from qiskit_tmp_routing.transpiler.rewriting import flip_form, rewriter, segments
from tests.circuits import (
    CZ_BASIS,
    assert_on_device,
    assert_same_operator,
    count_gates,
    coupling,
    qaoa,
    route_and_report,
)
from tests.interpreter import Interpreter
from tests.reference import complete, line
from tests.transpiler.rewriting.gates import rewritten_gates

LINE = line(5)
TARGET = target_on(coupling(LINE))
IN_ORDER = list(range(5))
CUT_SHORT = "the time limit cut the rewriting of the routed circuit short"


def tangle(seed=0, gates=30, qubits=5):
    """A circuit with no block that needs many swaps."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(qubits, global_phase=0.2)
    for _ in range(gates):
        a, b = rng.permutation(qubits)[:2].tolist()
        circuit.cx(a, b)
        (circuit.rx if rng.random() < 0.3 else circuit.rz)(rng.uniform(0.1, 3), b)
    return circuit


@pytest.fixture
def only_cx(monkeypatch):
    """No Pauli network stands in when the rewriting as CX is given up."""
    monkeypatch.setattr(router, "by_pauli_networks", lambda *_: None)
    monkeypatch.setattr(router, "polished", lambda _, plan, __: plan)


def wasteful():
    """A circuit with no block that fits a line, and whose last four CX do what two can."""
    circuit = QuantumCircuit(5)
    circuit.ry(0.4, range(5))
    for k in 3, 2, 0, 1, 0, 1:
        circuit.cx(k, k + 1)
    circuit.cx(1, 2)
    return circuit


def run(circuit, device=TARGET, **options):
    """Run the pass alone, so that what comes out is all its own."""
    manager = PassManager([TMPRouting(device, **{"effort": 0, "seed": 1, **options})])
    return manager.run(circuit), manager.property_set["tmp_report"]


def unrewritten(circuit, **options):
    return run(circuit, synthesis="swaps", **options)


FENCES = {
    "barrier": lambda c: c.barrier(1),
    "measure": lambda c: c.measure(1, 0),
    "reset": lambda c: c.reset(1),
    "delay": lambda c: c.delay(16, 1),
    "opaque": lambda c: c.append(Gate("opaque", 1, []), [1]),
    "x": lambda c: c.append(XGate(label="mine"), [1]),
    "box": lambda c: c.box(QuantumCircuit(1), [1], []),
    "if_else": lambda c: c.if_test((0, 1), QuantumCircuit(1), [1], []),
}


@pytest.mark.parametrize("name", [None, *FENCES])
def test_gates_cancel_unless_a_fence_is_between_them(name):
    circuit = QuantumCircuit(5, 1)
    circuit.cx(0, 1)
    if name:
        FENCES[name](circuit)
    circuit.cx(0, 1)
    circuit.compose(tangle(qubits=3, gates=12), [2, 3, 4], inplace=True)
    routed, report = run(circuit, initial_placement=IN_ORDER, synthesis="parity")
    assert rewritten_gates(report)
    on_qubit = [it for it in routed.data if routed.qubits[1] in it.qubits]
    if name is None:
        assert not on_qubit
    else:
        [fence] = [k for k, it in enumerate(on_qubit) if it.name == name]
        assert on_qubit[fence].operation == circuit.data[1].operation
        assert on_qubit[fence].label == circuit.data[1].label
        for side in on_qubit[:fence], on_qubit[fence + 1 :]:
            assert any(routed.qubits[0] in it.qubits for it in side)


def test_a_gate_of_the_targets_own_stays():
    own, target = QuantumCircuit(2, name="own"), target_on(coupling(LINE))
    own.cx(0, 1), own.cx(1, 0), own.t(0)
    target.add_instruction(gate := own.to_gate(), dict.fromkeys(coupling(LINE).get_edges()))
    circuit = tangle(1)
    circuit.append(gate, [0, 1])
    routed, report = run(circuit.compose(tangle(2)), target)
    assert rewritten_gates(report) and routed.count_ops()["own"] == 1


def test_the_state_at_a_barrier_is_the_circuits_own():
    circuit = tangle(1)
    circuit.barrier()
    circuit.compose(tangle(1).inverse(), inplace=True)
    routed, report = run(circuit)
    assert rewritten_gates(report)
    assert_same_operator(circuit, routed)
    half = routed.copy()
    del half.data[[it.name for it in routed.data].index("barrier") :]
    ours, theirs = (np.sort(Statevector(it).probabilities()) for it in (half, tangle(1)))
    assert np.allclose(ours, theirs)


def test_a_condition_stays_after_the_measurement_that_it_reads():
    circuit = QuantumCircuit(5, 2)
    circuit.barrier(0)
    circuit.x(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    circuit.measure(1, 1)
    circuit.compose(tangle(qubits=3, gates=12), [2, 3, 4], inplace=True)
    routed, report = run(circuit, initial_placement=IN_ORDER)
    assert rewritten_gates(report) and Interpreter(routed).bits == [1, 1]


def test_a_labelled_gate_stays():
    circuit = tangle(1)
    circuit.append(CXGate(label="mine"), [0, 4])
    circuit.compose(tangle(2), inplace=True)
    routed, report = run(circuit)
    assert rewritten_gates(report)
    assert [(it.name, it.label) for it in routed.data if it.label] == [("cx", "mine")]
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize("kind", ["box", "for_loop"])
def test_bodies_are_rewritten_inside(kind):
    circuit = QuantumCircuit(5)
    with circuit.box() if kind == "box" else circuit.for_loop(range(2)):
        circuit.compose(tangle(), inplace=True)
    routed, _ = run(circuit)
    assert [it.name for it in routed.data] == [kind]
    assert count_gates(routed) < 0.8 * unrewritten(circuit)[1].num_two_qubit_gates
    assert_on_device(routed, LINE)
    assert_same_operator(circuit, routed)


@pytest.mark.skipif(qiskit.__version__.startswith("2.3."), reason="it fails on any early exit")
def test_a_loop_with_an_early_exit_and_no_block():
    circuit, rng = QuantumCircuit(5, 5), np.random.default_rng(0)
    circuit.x([0, 3])
    with circuit.for_loop(range(3)):
        for _ in range(2):
            for _ in range(10):
                circuit.cx(*rng.permutation(5)[:2].tolist())
            circuit.measure(2, 2)
            with circuit.if_test((2, 0)):
                circuit.break_loop()
    circuit.measure(range(5), range(5))
    routed, report = run(circuit, synthesis="parity")
    before, after = rewritten_gates(report)
    assert not report.blocks and after < 0.7 * before
    assert_on_device(routed, LINE)
    assert Interpreter(routed).bits == Interpreter(circuit).bits


def test_blocks_that_need_no_swap_among_gates_that_do():
    circuit = qaoa(5, LINE).compose(tangle())
    routed, report = run(circuit, initial_placement=IN_ORDER)
    assert rewritten_gates(report)
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize("pinned", [IN_ORDER, None])
@pytest.mark.parametrize("order", [IN_ORDER, [2, 4, 0, 3, 1]])
@pytest.mark.parametrize("block", [False, True])
def test_a_circuit_that_needs_no_swap_is_rewritten_only_on_request(pinned, order, block):
    written = qaoa(5, LINE).compose(wasteful()) if block else wasteful()
    circuit, pinned = QuantumCircuit(5).compose(written, order), pinned and np.argsort(order)
    options = {"initial_placement": None if pinned is None else pinned.tolist()}
    routed, report = run(circuit, **options)
    assert not report.swaps and not rewritten_gates(report)
    assert routed.count_ops() == circuit.count_ops()
    routed, report = run(circuit, synthesis="parity", **options)
    before, after = rewritten_gates(report)
    assert after < before
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize(("level", "synthesis"), [(0, "auto"), (0, "parity"), (2, "swaps")])
def test_level_0_and_swaps_never_rewrite(level, synthesis):
    routed, report = route_and_report(tangle(), LINE, level, effort=0, synthesis=synthesis)
    assert not any("rewrit" in note for note in report.notes)
    settings = {"coupling_map": coupling(LINE), "basis_gates": CZ_BASIS, "seed_transpiler": 1}
    theirs = transpile(tangle(), optimization_level=level, **settings)
    assert count_gates(routed) == count_gates(theirs)


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize("basis", [CZ_BASIS, ["cz", "rzz", "rx", "rz"], ["cx", "swap", "u"]])
def test_never_dearer_than_qiskit(level, basis):
    settings = {"coupling_map": coupling(LINE), "basis_gates": basis, "seed_transpiler": 1}
    for circuit in tangle(level), qiskit.circuit.library.quantum_volume(5, 3, seed=level):
        routed, _ = route_and_report(circuit, LINE, level, basis, effort=0)
        theirs = transpile(circuit, optimization_level=level, **settings)
        assert count_gates(routed) <= count_gates(theirs)


def test_tiny_angles_and_symbols_that_cancel_are_kept():
    a, circuit = Parameter("a"), tangle(1)
    circuit.rzz(a, 0, 3)
    circuit.rzz(-a, 0, 3)
    circuit.crx(1e-9, 1, 4)
    circuit.compose(tangle(2), inplace=True)
    routed, report = run(circuit)
    assert rewritten_gates(report) and routed.parameters == circuit.parameters
    bound = routed.assign_parameters([0.7])
    ours, theirs = Operator.from_circuit(bound), Operator(circuit.assign_parameters([0.7]))
    assert np.abs(ours.data - theirs.data).max() < 1e-11


def test_unbound_gates_of_the_users_own_are_read_by_their_definitions():
    inner, circuit = QuantumCircuit(2, global_phase=Parameter("a")), QuantumCircuit(5)
    inner.cx(0, 1)
    inner.p(inner.parameters[0], 1)
    for k, pair in enumerate(2 * complete(5)):
        circuit.append(inner.to_gate({inner.parameters[0]: Parameter(f"t{k}")}), pair)
    circuit.append(Gate("opaque", 1, [Parameter("b")]), [2])
    routed, report = run(circuit)
    assert rewritten_gates(report) and routed.parameters == circuit.parameters
    for it in circuit, routed:
        [position] = [k for k, gate in enumerate(it.data) if gate.name == "opaque"]
        del it.data[position]
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize("name", ["u", "u3", "rz", "cx", "swap", "cp"])
def test_an_unbound_gate_is_not_read_by_its_name(name):
    own, circuit = QuantumCircuit(2, name=name), tangle(1)
    own.ry(Parameter("a"), 0), own.rx(Parameter("b"), 1), own.cx(0, 1), own.ry(Parameter("c"), 1)
    wanted = circuit.compose(own, [0, 3])
    routed, report = run(circuit.compose(own.to_gate(), [0, 3]))
    assert rewritten_gates(report)
    assert_same_operator(wanted, routed)


def test_the_report_has_the_gates_before_and_after_and_the_swaps_before():
    routed, report = route_and_report(tangle(), LINE, effort=0)
    plain, plain_report = route_and_report(tangle(), LINE, effort=0, synthesis="swaps")
    assert rewritten_gates(report) == (count_gates(plain), count_gates(routed))
    assert report.swaps == plain_report.swaps > 0
    assert count_gates(routed) <= report.num_two_qubit_gates < count_gates(plain)


def test_the_report_says_if_nothing_was_gained():
    circuit = QuantumCircuit(5)
    for pair in (0, 1), (1, 2), (0, 2):
        circuit.append(CXGate(label="mine"), pair)
    assert "rewriting the routed circuit gained nothing" in run(circuit)[1].notes


def test_past_the_limit_sabres_circuit_is_returned(monkeypatch):
    monkeypatch.setattr(rewriting, "MOST_REWRITTEN_GATES", 20)
    routed, report = run(tangle())
    assert routed == unrewritten(tangle())[0]
    assert any("not rewritten" in it and "past the limit of 20" in it for it in report.notes)


@pytest.mark.parametrize("pinned", [None, [6, 0, 3, 1, 4]])
@pytest.mark.parametrize("longest", [5, 12, 25])
def test_long_circuits_are_rewritten_in_stretches(longest, pinned, monkeypatch):
    sizes, read = [], flip_form.as_flip_gates
    monkeypatch.setattr(segments, "LONGEST_SEGMENT", longest)
    monkeypatch.setattr(
        flip_form,
        "as_flip_gates",
        lambda gates, _: sizes.append(sum(len(it.nodes) == 2 for it in gates)) or read(gates),
    )
    circuit = tangle(gates=50)
    routed, report = run(circuit, target_on(coupling(line(7))), initial_placement=pinned)
    assert rewritten_gates(report) and len(sizes) > 2 and max(sizes) <= longest
    assert_on_device(routed, line(7))
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize("error", [WrongCircuit, ValueError, AssertionError])
def test_after_a_fault_the_routing_is_returned_with_a_warning(error, monkeypatch, only_cx):
    def fail(*_):
        raise error("broken")

    monkeypatch.setattr(flip_form, "verify_network", fail)
    with pytest.warns(UserWarning, match="rejected its own rewriting.*broken"):
        routed, report = run(tangle())
    assert routed == unrewritten(tangle())[0]
    assert any("given up" in note and "broken" in note for note in report.notes)


def test_the_check_sees_a_lost_rotation(monkeypatch):
    showings = flip_form.quietest_showings
    monkeypatch.setattr(
        flip_form, "quietest_showings", lambda *it: dict(list(showings(*it).items())[1:])
    )
    with pytest.warns(UserWarning, match="another angle"):
        routed, _ = run(tangle())
    assert_same_operator(tangle(), routed)


def in_two_segments():
    circuit = tangle(1)
    circuit.barrier()
    return circuit.compose(tangle(2))


@pytest.mark.parametrize("circuit", [tangle(), in_two_segments()])
def test_a_seed_fixes_the_result_on_any_threads(circuit, monkeypatch):
    results = []
    for threads in 1, 2:
        monkeypatch.setattr(jobs, "thread_count", lambda threads=threads: threads)
        results.append(run(circuit, effort=1)[0])
    assert results[0] == results[1] and results[0].layout == results[1].layout


def test_jobs_run_in_other_processes(monkeypatch, caplog):
    circuits = tangle(), in_two_segments()
    expected = [run(it)[0] for it in circuits]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        sent, submit = [], pool.submit
        monkeypatch.setattr(pool, "submit", lambda *job: sent.append(job) or submit(*job))
        for circuit, alone in zip(circuits, expected):
            sent.clear()
            assert run(circuit, executor=pool)[0] == alone and sent
    assert "running" not in caplog.text


def test_progress_only_when_asked(capsys):
    run(tangle())
    assert capsys.readouterr() == ("", "")
    run(tangle(), progress=True)
    assert "gates" in capsys.readouterr().err


@pytest.mark.parametrize("circuit", [tangle(gates=200), in_two_segments()])
@pytest.mark.parametrize("seconds", [0, 0.03, 0.15])
def test_a_time_limit_is_noted_and_leaves_a_right_circuit(circuit, seconds):
    routed, report = run(circuit, effort=3, time_limit=seconds)
    assert CUT_SHORT in report.notes and not any("gained nothing" in it for it in report.notes)
    assert_same_operator(circuit, routed)


def test_a_limit_that_ends_after_the_search_is_not_noted(monkeypatch, only_cx):
    expected, write = run(tangle())[0], flip_form.FlipForm.write
    clocks, search = [], rewriter.rewrite_segments
    monkeypatch.setattr(
        rewriter, "rewrite_segments", lambda *it: clocks.append(it[2]) or search(*it)
    )
    monkeypatch.setattr(
        flip_form.FlipForm, "write", lambda *it, **named: clocks[0].stop() or write(*it, **named)
    )
    routed, report = run(tangle(), time_limit=600)
    assert routed == expected and CUT_SHORT not in report.notes


def test_blocks_leave_some_of_a_time_limit_to_the_other_gates(monkeypatch):
    limits = []
    monkeypatch.setattr(circuit_router, "Clock", lambda it: limits.append(it) or Clock(it))
    run(qaoa(5, complete(5)), time_limit=600)
    run(qaoa(5, complete(5)).compose(tangle()), time_limit=600)
    assert limits == pytest.approx([600, 300], rel=0.005)


@pytest.mark.parametrize("circuit", [tangle(gates=200), in_two_segments()])
def test_ctrl_c_stops_the_rewriting_and_its_threads(circuit, monkeypatch):
    clocks, first, search = [], threading.Lock(), rewrite.rewrite

    def interrupted(job, clock):
        if first.acquire(blocking=False):
            clocks.append(clock)
            time.sleep(0.05)  # Until the main thread waits for this one.
            os.kill(os.getpid(), signal.SIGINT)
        return search(job, clock)

    monkeypatch.setattr(
        jobs.JobRunner, "map", lambda it, _, runs: jobs.run_jobs(interrupted, runs, it.clock)
    )
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        run(circuit, effort=3)
    assert clocks[0].expired
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


def test_unbound_rzz_keep_their_angles_where_the_target_does_not_bound_them():
    circuit = tangle(1)
    circuit.rzz(Parameter("a"), 0, 3)
    _, report = route_and_report(circuit, LINE, 2, ["cz", "rzz", "rx", "rz"], effort=0)
    assert not any("rewritten" in note or "rewriting" in note for note in report.notes)
