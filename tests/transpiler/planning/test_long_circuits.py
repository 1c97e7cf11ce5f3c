"""The shortcuts for long circuits keep every promise. Their limits are lowered to reach them."""

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import InstructionProperties, QubitProperties

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.transpiler.planning import comparison, input_circuit, rewriting, task
from qiskit_tmp_routing.transpiler.price import Price, Pricing
from qiskit_tmp_routing.transpiler.reading import sampling
from tests.circuits import (
    CZ_BASIS,
    assert_same_operator,
    count_gates,
    coupling,
    dead_uses,
    noisy_target,
    qaoa,
)
from tests.reference import complete, grid, line
from tests.transpiler.planning.test_dead_parts import both_ways, tangle
from tests.transpiler.rewriting.gates import rewritten_gates


@pytest.fixture(autouse=True)
def every_circuit_is_long(monkeypatch):
    monkeypatch.setattr(input_circuit, "MOST_GATES_TO_FINISH", 0)


def both(circuit, level, options=None, **settings):
    """Our circuit, its report, and Qiskit's circuit."""
    settings["seed_transpiler"] = 1
    manager = generate_tmp_pass_manager(level, effort=0, **settings, **(options or {}))
    theirs = transpile(circuit, optimization_level=level, **settings)
    return manager.run(circuit), manager.property_set["tmp_report"], theirs


def hopping(angle):
    """Rotations on the couplers of a 2 x 4 grid, and two gates that need swaps."""
    circuit = QuantumCircuit(8)
    for _ in range(4):
        for a in 0, 2, 1, 4, 6, 5:
            circuit.rxx(angle, a, a + 1)
            circuit.ryy(angle, a, a + 1)
        circuit.rzz(0.2, range(4), range(4, 8))
        circuit.rz(0.2, range(8))
    circuit.cx(0, [7, 2])
    return circuit


@pytest.mark.parametrize(
    ("circuit", "level", "more_gates", "degree"),
    [
        (hopping(0.1), 1, ["rzz", "rx"], 1.0),
        (tangle(8, 30), 1, ["swap"], 1.0),
        (hopping(0.01), 2, [], 0.99),
        (tangle(8, 30), 2, [], 1.0),
    ],
    ids=["rzz", "swap", "approximated", "cz"],
)
def test_no_more_gates_than_qiskit_and_true_figures(circuit, level, more_gates, degree):
    ours, report, theirs = both(
        circuit,
        level,
        coupling_map=coupling(grid(2, 4)),
        basis_gates=CZ_BASIS + more_gates,
        initial_layout=range(8),
        approximation_degree=degree,
    )
    assert count_gates(ours) <= count_gates(theirs)
    figures = rewritten_gates(report) or (count_gates(ours),) * 2
    assert figures == (count_gates(theirs), count_gates(ours))


@pytest.mark.parametrize("has_more_gates", [False, True])
def test_fewer_faults_do_not_buy_more_gates(has_more_gates, monkeypatch):
    def price(self, dag, _):
        is_rewritten = "swap" not in dag.count_ops()
        return Price(100 + has_more_gates, 9, 1.0, 1.0) if is_rewritten else Price(100, 9, 2.0, 2.0)

    monkeypatch.setattr(Pricing, "price", price)
    _, report, _ = both(tangle(5, 20), 1, target=noisy_target(both_ways(line(5))))
    assert bool(rewritten_gates(report)) != has_more_gates


def with_a_better_half(t2=1e-4):
    """Two lines of four qubits. The second has the lower error rates, and the given T2."""
    errors = both_ways(line(4)) | {(a + 4, b + 4): 0.009 for a, b in both_ways(line(4))}
    target = noisy_target(errors)
    for pair, error in errors.items():
        target.update_instruction_properties("cz", pair, InstructionProperties(3e-7, error))
    target.qubit_properties = [QubitProperties(t1=2e-4, t2=it) for it in [1e-4] * 4 + [t2] * 4]
    return target


def test_sabres_routing_goes_where_qiskit_moves_it():
    ours, _, theirs = both(tangle(4, 20), 1, {"synthesis": "swaps"}, target=with_a_better_half())
    assert ours == theirs and min(ours.layout.initial_index_layout(True)) == 4


def test_our_own_routing_is_not_moved_to_qubits_that_decay():
    ours, report, _ = both(qaoa(4, complete(4)), 1, target=with_a_better_half(t2=5e-6))
    assert report.blocks and max(ours.layout.initial_index_layout(True)) == 3


def test_sabres_routing_is_not_moved_to_a_dead_qubit():
    """Qiskit averages the errors of a qubit's instructions, and so misses a dead readout."""
    errors = dict.fromkeys(both_ways(line(4)), 0.3) | {
        (a + 4, b + 4): 0.001 for a, b in both_ways(line(4))
    }
    target = noisy_target(errors, {5: 1.0})
    target.update_instruction_properties("sx", (5,), InstructionProperties(error=0.001))
    ours, _, theirs = both(tangle(4, 20).measure_all(inplace=False), 1, target=target)
    assert dead_uses(theirs, target) and not dead_uses(ours, target)


def test_a_circuit_that_is_only_sampled(monkeypatch):
    monkeypatch.setattr(sampling, "LONGEST_READ_UNSEEN", 40)
    monkeypatch.setattr(sampling, "SAMPLE_LENGTH", 10)
    circuit = tangle(5, 20).compose(qaoa(5, complete(5)))
    ours, report, theirs = both(circuit, 1, coupling_map=coupling(line(5)), basis_gates=CZ_BASIS)
    assert any("only samples" in note for note in report.notes)
    assert rewritten_gates(report) == (count_gates(theirs), count_gates(ours))
    assert_same_operator(circuit, ours)


def test_past_the_size_limit_qiskits_circuit_is_returned(monkeypatch):
    monkeypatch.setattr(rewriting, "MOST_REWRITTEN_GATES", 20)
    ours, report, theirs = both(tangle(4, 20), 1, target=with_a_better_half())
    assert ours == theirs
    assert any(f"{20 + 3 * report.swaps} two-qubit gates" in note for note in report.notes)


@pytest.mark.parametrize(
    ("size", "loose", "trials"), [(10, 0, ["one"]), (3, 30, ["one", "all"])], ids=["far", "near"]
)
def test_one_sabre_trial_settles_only_a_wide_lead(size, loose, trials, monkeypatch):
    """In the second case a single swap is all the lead that there can be."""
    monkeypatch.setattr(comparison, "LONG_CIRCUIT", 10)
    runs, route = [], task.QiskitStages.route

    def counted(self, dag, device, start, quick=False):
        if dag.count_ops().get("rzz"):
            runs.append("one" if quick else "all")
        return route(self, dag, device, start, quick)

    monkeypatch.setattr(task.QiskitStages, "route", counted)
    circuit = qaoa(size, complete(size)[::2] + complete(size)[1::2], reps=2)
    for _ in range(loose):
        circuit.ry(0.3, 1)
        circuit.cx(0, 1)
    settings = {"coupling_map": coupling(line(size)), "initial_layout": range(size)}
    ours, _, theirs = both(circuit, 1, **settings)
    assert runs == trials and count_gates(ours) <= count_gates(theirs)
