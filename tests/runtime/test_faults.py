"""Time limits, interrupts, processes and threads. How quickly they act is in benchmarks/."""

import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from qiskit.transpiler import PassManager

from qiskit_tmp_routing import TMPRouting, solve
from qiskit_tmp_routing.results.outcome import OUT_OF_TIME
from qiskit_tmp_routing.runtime.budget import Clock
from tests.circuits import assert_same_operator, coupling, qaoa, route_and_report
from tests.processes import run_python
from tests.reference import PAPER_CASES, complete, grid, line, regular, replay

METHODS = ["auto", "exact", "anneal", "zieq", "zeq", "yieq", "yeq"]
WITHIN_LICENCE = next(case for case in PAPER_CASES if case["name"] == "pentagons-m12")
HARD = line(14), regular(4, 14)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seconds", [0, 0.3])
def test_time_limit_returns_a_valid_routing_and_no_proof(method, seconds):
    result = solve(*HARD, method=method, effort=3, time_limit=seconds)
    replay(*HARD, result)
    assert not result.optimal and OUT_OF_TIME in result.notes


def test_time_limit_in_the_pass():
    circuit = qaoa(7, complete(7), reps=2)
    routed, report = route_and_report(circuit, line(7), time_limit=0)
    assert_same_operator(circuit, routed)
    assert not any(block.optimal for block in report.blocks)


@pytest.mark.parametrize(
    ("method", "solver", "graphs"),
    [
        ("exact", "auto", HARD),
        ("anneal", "auto", (grid(10, 10), regular(3, 100))),
        ("zieq", "cpsat", HARD),
        ("zieq", "gurobi", (WITHIN_LICENCE["hardware"], WITHIN_LICENCE["connections"])),
    ],
)
def test_ctrl_c_stops_the_engine_and_its_threads(method, solver, graphs, monkeypatch):
    stopped, stop = [], Clock.stop
    monkeypatch.setattr(Clock, "stop", lambda clock: stopped.append(stop(clock)))
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    before = set(threading.enumerate())
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        try:
            solve(*graphs, method=method, solver=solver, effort=3, time_limit=600)
        finally:
            timer.cancel()
    assert stopped  # Else the engine would run on.
    # One of them may still be starting another, which cannot be joined until it runs.
    while thread := next((it for it in {*threading.enumerate()} - before if it.is_alive()), None):
        thread.join(60)
        assert not thread.is_alive()


def test_one_pass_is_reused_pickled_and_shared_by_threads():
    routing = TMPRouting(coupling(line(7)), effort=1, executor=ThreadPoolExecutor(1))
    circuits = [qaoa(6, regular(3, 6, seed)) for seed in range(6)] + [qaoa(4, complete(4))]
    expected = [routing(circuit) for circuit in circuits]
    copy = pickle.loads(pickle.dumps(routing))
    with ThreadPoolExecutor(4) as threads:
        together = list(threads.map(lambda it: PassManager([routing]).run(it), 3 * circuits))
    assert [copy(circuit) for circuit in circuits] == expected
    assert together == 3 * expected
    for circuit, routed in zip(4 * circuits, expected + together):
        assert_same_operator(circuit, routed)


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_qiskits_parallel_mode(start, tmp_path):
    code = f"""
        import multiprocessing
        from tests.circuits import assert_same_operator, qaoa, route, two_qubit_edges
        from tests.reference import grid, regular

        if __name__ == "__main__":
            multiprocessing.set_start_method("{start}")
            circuits = [qaoa(6, regular(3, 6, seed), reps=2) for seed in range(4)]
            alone = route(circuits[0], grid(2, 4), 2)
            routed = route(circuits, grid(2, 4), 2, num_processes=2)
            for source, result in zip(circuits, routed):
                assert_same_operator(source, result)
            print([*two_qubit_edges(alone)] == [*two_qubit_edges(routed[0])])
    """
    assert run_python(code, tmp_path / "main.py", QISKIT_PARALLEL="TRUE") == "True\n"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs to limit the cores")
def test_a_seed_fixes_the_result_under_any_hash_seed_and_core_count():
    code = """
        import os
        if os.environ["PYTHONHASHSEED"] == "1":
            os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        from qiskit import qasm2
        from qiskit_tmp_routing import solve
        from tests.circuits import qaoa, route
        from tests.reference import grid, regular

        circuit = qaoa(24, regular(3, 24), reps=2)
        circuit.cx(0, 23)
        # Qiskit's own translation to another basis varies from run to run.
        print(qasm2.dumps(route(circuit, grid(5, 6), basis=["h", "rx", "rz", "rzz", "cx", "swap"])))
        named = [{(f"n{a}", f"n{b}") for a, b in graph} for graph in (grid(3, 4), regular(3, 10))]
        result = solve(*named, seed=3)
        print(result.placement, result.swap_layers)
    """
    assert run_python(code, PYTHONHASHSEED="1") == run_python(code, PYTHONHASHSEED="2")


def test_an_unrelated_transpile_loads_nothing_heavy():
    output = run_python("""
        import sys
        import qiskit_tmp_routing
        from qiskit import QuantumCircuit, transpile

        transpile(QuantumCircuit(2), coupling_map=[[0, 1]])
        print({"numba", "gurobipy", "ortools", "matplotlib"} & set(sys.modules))
    """)
    assert output == "set()\n"
