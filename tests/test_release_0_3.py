"""A program written against release 0.3. It must keep passing, so never change it.

It uses every public name, keyword, attribute, flag and JSON key that the release added, and none of
the other tests' helpers. It holds results to what was promised, and not to what the search found.
"""

import json
import pickle
from itertools import combinations

import pytest
from qiskit import QuantumCircuit, qasm2, qpy, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import CXGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap, PassManager, TranspilerError
from qiskit.transpiler.passes import ApplyLayout, SetLayout

from qiskit_tmp_routing import TMPRouting, generate_tmp_pass_manager
from qiskit_tmp_routing.cli import main

LINE, BASIS = CouplingMap.from_line(4), ["cz", "rz", "sx", "x"]
PLAIN = {"coupling_map": LINE, "basis_gates": BASIS}
NOISY = {"backend": GenericBackendV2(4, BASIS, coupling_map=LINE, seed=1)}
OBJECTIVES = ["balanced", "fidelity", "expectation"]
ESTIMATES = ["expected_faults", "estimated_loss", "duration"]


def qaoa(reps=1):
    circuit = QuantumCircuit(4)
    circuit.h(range(4))
    for _ in range(reps):
        for k, pair in enumerate(combinations(range(4), 2)):
            circuit.rzz(0.3 + k / 10, *pair)
        circuit.rx(0.7, range(4))
    return circuit


def blockless():
    return synth_qft_full(4, do_swaps=False)


def run(circuit, device=PLAIN, **options):
    manager = generate_tmp_pass_manager(1, **device, effort=0, seed_transpiler=1, **options)
    return manager.run(circuit), manager.property_set["tmp_report"]


def by_qiskit(circuit, device=PLAIN):
    return transpile(circuit, **device, optimization_level=1, seed_transpiler=1)


def gates_on_the_line(routed):
    gates = (it for it in routed if len(it.qubits) > 1 and it.name != "barrier")
    pairs = [[routed.find_bit(qubit).index for qubit in it.qubits] for it in gates]
    assert all(abs(i - j) == 1 for i, j in pairs)
    return len(pairs)


def assert_routes(circuit, routed):
    gates_on_the_line(routed)
    assert routed.parameters == circuit.parameters
    source, result = (it.assign_parameters([0.4] * it.num_parameters) for it in (circuit, routed))
    assert Operator.from_circuit(result) == Operator(source)


def estimates(report):
    return [getattr(report, name) for name in ESTIMATES]


@pytest.mark.parametrize("device", [PLAIN, NOISY], ids=["no error rates", "error rates"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_objectives(objective, device):
    routed, report = run(qaoa(), device, objective=objective)
    assert_routes(qaoa(), routed)
    assert gates_on_the_line(routed) <= gates_on_the_line(by_qiskit(qaoa(), device))
    assert 0 < report.estimated_loss < 1 and 0 < report.expected_faults < 1
    assert 1e-7 < report.duration < 1e-3
    assert estimates(pickle.loads(pickle.dumps(report))) == estimates(report)


def test_the_default_objective():
    assert run(qaoa(), NOISY)[0] == run(qaoa(), NOISY, objective="balanced")[0]
    routed, report = run(qaoa())
    assert routed == run(qaoa(), objective="swaps")[0]
    assert estimates(report) == [None, None, None]


def test_estimates_under_an_objective_that_counts_and_without_blocks():
    assert min(estimates(run(qaoa(), NOISY, objective="swaps")[1])) > 0
    _, report = run(blockless(), NOISY)
    assert not report.blocks and report.estimated_loss == pytest.approx(report.expected_faults)


def test_objectives_of_the_pass_alone():
    manager = PassManager([TMPRouting(NOISY["backend"].target, objective="fidelity", effort=0)])
    assert_routes(qaoa(), manager.run(qaoa()))
    assert manager.property_set["tmp_report"].expected_faults > 0
    with pytest.raises(TranspilerError):
        TMPRouting(LINE, objective="nothing")


@pytest.mark.parametrize("synthesis", ["auto", "parity"])
def test_rewriting_keeps_the_unitary_and_the_parameters(synthesis):
    circuit = blockless()
    circuit.cry(Parameter("a"), 0, 3)
    routed, report = run(circuit, synthesis=synthesis)
    assert_routes(circuit, routed)
    assert gates_on_the_line(routed) <= gates_on_the_line(run(circuit, synthesis="swaps")[0])
    assert report.notes and not report.blocks


def test_swaps_leave_the_gates_as_they_are():
    manager = PassManager([TMPRouting(NOISY["backend"].target, synthesis="swaps", effort=0)])
    routed = manager.run(blockless())
    assert_routes(blockless(), routed)
    swaps = manager.property_set["tmp_report"].swaps
    assert dict(routed.count_ops()) == {**blockless().count_ops(), "swap": swaps}


def test_barriers_and_labels_protect_gates():
    circuit = blockless()
    circuit.barrier()
    circuit.append(CXGate(label="mine"), [0, 3])
    circuit.compose(blockless(), inplace=True)
    routed, _ = run(circuit, PLAIN | {"basis_gates": ["cx", "rz", "sx", "x"]})
    assert_routes(circuit, routed)
    assert routed.count_ops()["barrier"] == 1
    assert [(it.name, it.label) for it in routed if it.label] == [("cx", "mine")]


def test_layers_that_need_no_swap_stay():
    circuit = QuantumCircuit(4)
    for _ in range(2):
        circuit.rzz(0.3, [0, 2, 1], [1, 3, 2])
        circuit.rx(0.7, range(4))
    manager = PassManager([SetLayout([0, 1, 2, 3]), TMPRouting(LINE, effort=0)])
    assert manager.run(circuit) == circuit


@pytest.mark.parametrize("applied", [False, True])
def test_layout_applied(applied):
    first = PassManager([SetLayout([2, 0, 3, 1]), *[ApplyLayout()] * applied])
    halfway = first.run(qaoa())

    def second(value):
        manager = PassManager([TMPRouting(LINE, effort=0, layout_applied=value)])
        return manager.run(halfway, property_set=first.property_set)

    with pytest.raises(TranspilerError):
        second(None)
    assert_routes(qaoa(), second(applied))
    with pytest.raises(TranspilerError):
        TMPRouting(LINE, layout_applied="yes")


def test_reports_of_a_list():
    manager = generate_tmp_pass_manager(1, **PLAIN, effort=0, seed=1)
    manager.run([qaoa(1), qaoa(2)], num_processes=1)
    reports = manager.property_set["tmp_reports"]
    assert [len(report.blocks) for report in reports] == [1, 2]
    assert manager.property_set["tmp_report"] == reports[-1]
    manager.run([qaoa(2)])
    assert len(manager.property_set["tmp_reports"]) == 1


@pytest.mark.parametrize("objective", [None, *OBJECTIVES])
def test_command(objective, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    qasm2.dump(qaoa(), "in.qasm")
    flags = "in.qasm --device line:4 --level 1 --effort 0 --json -o out.qpy"
    assert main(flags.split() + (["--objective", objective] if objective else [])) == 0
    printed = json.loads(capsys.readouterr().out)
    with open("out.qpy", "rb") as file:
        assert_routes(qaoa(), qpy.load(file)[0])
    for value in (printed[side][key] for side in ("tmp", "qiskit") for key in ESTIMATES):
        assert value > 0 if objective else value is None
