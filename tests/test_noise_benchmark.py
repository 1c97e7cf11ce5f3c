"""The noise benchmark's measure agrees with state vectors and with Aer."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Delay, Measure, Parameter
from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate
from qiskit.providers import QubitProperties
from qiskit.quantum_info import Statevector
from qiskit.transpiler import InstructionProperties, Target

from benchmarks import peers, simulation
from benchmarks.experiments import IsingStep, MaxCut
from qiskit_tmp_routing import generate_tmp_pass_manager

EDGES = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 4)]  # Two triangles on one edge, and a tail.
KINDS = pytest.mark.parametrize("experiment", [MaxCut(EDGES), IsingStep(EDGES)], ids=["zz", "z"])


def line_target(gate=0.0, rotation=0.0, readout=0.0, t1=1e3, t2=1e3):
    target = Target(num_qubits=5, dt=1e-9, qubit_properties=[QubitProperties(t1, t2)] * 5)
    qubits = [(k,) for k in range(5)]
    pairs = [pair for k in range(4) for pair in ((k, k + 1), (k + 1, k))]
    for operation, places, seconds, error in (
        (CZGate(), pairs, 100e-9, gate),
        (SXGate(), qubits, 20e-9, rotation),
        (XGate(), qubits, 20e-9, rotation),
        (RZGate(Parameter("a")), qubits, 0.0, 0.0),
        (Measure(), qubits, 500e-9, readout),
    ):
        target.add_instruction(
            operation, dict.fromkeys(places, InstructionProperties(seconds, error))
        )
    target.add_instruction(Delay(Parameter("t")), dict.fromkeys(qubits))
    return target


def exact_value(experiment, circuit, readings):
    wire_of = {
        circuit.find_bit(it.clbits[0]).index: circuit.find_bit(it.qubits[0]).index
        for it in circuit.get_instructions("measure")
    }
    chances = Statevector(circuit.remove_final_measurements(False)).probabilities()
    return sum(
        chance * math.prod(readings[q] * (-1) ** (outcome >> wire_of[q] & 1) for q in term)
        for outcome, chance in enumerate(chances)
        for term in experiment.observed
    )


@KINDS
@pytest.mark.parametrize("on_line", [False, True])
def test_closed_forms_hold_for_any_angles(experiment, on_line):
    angles = np.random.default_rng(1).uniform(-2, 2, len(experiment.parameters))
    readings, circuit = np.array([1, -1, 1, 1, -1]), experiment.circuit()
    if on_line:
        circuit = peers.FuseSwaps()(experiment.circuit(*peers.line_steps(EDGES)))
    expected = exact_value(experiment, circuit.assign_parameters(angles), readings)
    assert experiment.value(angles[:, None], readings[:, None])[0] == pytest.approx(expected)


@KINDS
@pytest.mark.parametrize(
    "noise",
    [{"gate": 0.02, "rotation": 0.005}, {"readout": 0.05}, {"t2": 3e-6}],
    ids=["gates", "readout", "waiting"],
)
def test_full_width_agrees_with_aer(experiment, noise):
    target = line_target(**noise)
    manager = generate_tmp_pass_manager(1, target=target, effort=0, seed=1, synthesis="parity")
    routed = manager.run(experiment.circuit())
    events, bound = (
        list(simulation.events_of(it, target))
        for it in (routed, routed.assign_parameters(experiment.angles))
    )
    left, error = simulation.at_full_width(experiment, events, target, 100_000)
    exact, _ = simulation.on_aer(experiment.observed, bound, target)
    assert 1 - exact > 20 * error
    assert left == pytest.approx(exact, abs=4 * error)


def test_a_qubit_waits_only_after_its_first_gate():
    circuit, target = QuantumCircuit(5), line_target(gate=0.008, t1=1e-6, t2=1e-6)
    circuit.cz([0, 1, 1, 0], [1, 2, 2, 1])
    events = list(simulation.events_of(circuit, target))
    waits = 0.75 * (1 - math.exp(-0.2)) + 0.75 * (1 - math.exp(-0.1))  # Of qubits 0 and 2.
    assert simulation.expected_faults(events, target) == pytest.approx(4 * 0.01 + waits)
    assert simulation.duration_of(events) == pytest.approx(400e-9)


def test_a_gate_and_its_swap_take_three_gates():
    circuit = QuantumCircuit(2)
    circuit.rzz(Parameter("a"), 1, 0)
    circuit.swap(0, 1)
    assert peers.FuseSwaps()(circuit).count_ops() == {"cx": 3, "rz": 1}


def test_bound_angles_are_refused_at_full_width():
    experiment, target = MaxCut(EDGES), line_target()
    routed = peers.clifford_level_3(target).run(experiment.circuit())
    events = list(simulation.events_of(routed.assign_parameters(experiment.angles), target))
    with pytest.raises(ValueError, match="not Clifford"):
        simulation.at_full_width(experiment, events, target, 10)
