"""Gates as CX and rotations, and those as networks with flips."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import LinearFunction, UnitaryGate
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import Operator, random_unitary
from qiskit.synthesis import synth_qft_full

from qiskit_tmp_routing.problem.graph import Graph
from qiskit_tmp_routing.problem.instance import Instance
from qiskit_tmp_routing.problem.network import verify_network
from qiskit_tmp_routing.transpiler.reading.pauli_frame import X, Z
from qiskit_tmp_routing.transpiler.reading.pauli_reader import Swap
from qiskit_tmp_routing.transpiler.rewriting.flip_form import FlipForm
from qiskit_tmp_routing.transpiler.rewriting.flips import as_flip_gates
from qiskit_tmp_routing.transpiler.rewriting.linear import with_short_runs
from qiskit_tmp_routing.transpiler.rewriting.segments import cut
from qiskit_tmp_routing.transpiler.rewriting.wire_rotations import WireRotation
from tests.reference import complete
from tests.transpiler.rewriting.gates import STANDARD, standard, with_coordinates

NAMES = [name for name, gate in STANDARD.items() if gate.num_qubits in (1, 2)]
PI, Q = math.pi, math.pi / 4
SPECIAL = [0.0, PI, -PI, PI / 2, -PI / 2, Q, 2 * PI, 3 * PI, 1e-9, PI - 1e-6, 0.3, -7.1]


def segment_of(circuit):
    size = circuit.num_qubits
    device = Instance(Graph.of(size, complete(size)), Graph(0, ()))
    [segment] = cut(circuit_to_dag(circuit), device, frozenset()).parts
    return segment


def circuit_of(steps, qubits, phase=0.0):
    circuit, node_of = QuantumCircuit(qubits, global_phase=phase), list(range(qubits))
    for step in steps:
        if isinstance(step, WireRotation):
            circuit.global_phase += sum(it.value / 2 for it in step.unbound if it.gate == "p")
            unbound = (-it.value if it.is_negated else it.value for it in step.unbound)
            for angle in step.angle, *unbound:
                (circuit.rx if step.axis == X else circuit.rz)(angle, node_of[step.token])
        elif isinstance(step, Swap):
            circuit.swap(*step)
            node_of = [sum(step) - node if node in step else node for node in node_of]
        else:
            circuit.cx(*(node_of[token] for token in step))
    return circuit


def read(circuit):
    """Return a circuit as it is read, which must be the same to far less than a tiny angle."""
    steps, phase = as_flip_gates(segment_of(circuit).gates)
    found = circuit_of(steps, circuit.num_qubits, circuit.global_phase + phase())
    assert found.parameters == circuit.parameters
    values = [0.37 + 2.61 * k for k in range(circuit.num_parameters)]
    ours, theirs = (Operator(it.assign_parameters(values)).data for it in (found, circuit))
    assert np.abs(ours - theirs).max() < 2e-11
    return found


def alone(gate, qubits=(0, 1)):
    circuit = QuantumCircuit(2)
    circuit.append(gate, qubits[: gate.num_qubits])
    return circuit


@pytest.mark.parametrize("name", NAMES)
def test_every_standard_gate(name):
    rng, symbols = np.random.default_rng(1), list(ParameterVector("t", 4))
    choices = [symbols, *([it] * 4 for it in SPECIAL)]
    choices += [rng.choice(np.array(SPECIAL + symbols, object), 4).tolist() for _ in range(10)]
    for angles in choices if STANDARD[name].params else [[]]:
        read(alone(standard(name, angles)))
        read(alone(standard(name, angles), (1, 0)))


@pytest.mark.parametrize(
    ("coordinates", "most_cx"),
    [
        ((0, 0, 0), 0),
        ((Q, 0, 0), 1),
        ((0.3, 0, 0), 2),
        ((0, 0.3, 0), 2),
        ((0.5, 0.2, 0), 2),
        ((0, 0.2, 0.2), 2),
        ((Q, Q, 0), 4),
        ((0.6, 0.4, -0.1), 3),
        ((0.2, 0.2, 0.2), 3),
        ((Q, Q, 0.3), 5),
        ((Q, Q, Q), 3),
    ],
)
def test_unitaries_of_each_class_and_near_it(coordinates, most_cx):
    rng = np.random.default_rng(2)
    for seed, (before, after) in enumerate(2 * list(itertools.product([False, True], repeat=2))):
        counts = read(alone(UnitaryGate(with_coordinates(coordinates, seed, before, after))))
        assert counts.count_ops().get("cx", 0) + 3 * counts.count_ops().get("swap", 0) <= most_cx
        for distance in 1e-13, 1e-12, 1e-9, 1e-6:
            near = coordinates + distance * rng.integers(-1, 2, 3)
            read(alone(UnitaryGate(with_coordinates(near, seed, before, after))))


def test_permutations_with_phases_before_one_qubit_gates():
    rng = np.random.default_rng(3)
    for seed, order in enumerate(itertools.permutations(range(4))):
        for phases in np.zeros(4), rng.uniform(-PI, PI, 4), rng.integers(0, 4, 4) * PI / 2:
            matrix = np.eye(4)[list(order)] * np.exp(1j * phases)
            read(alone(UnitaryGate(matrix)))
            read(alone(UnitaryGate(with_coordinates((0, 0, 0), seed) @ matrix)))


@pytest.mark.parametrize("few", [None, ["cx", "cz", "h", "rz", "rx", "x", "s", "sx", "swap"]])
def test_random_sequences(few):
    rng, a = np.random.default_rng(4), Parameter("a")
    angles = np.array([*SPECIAL, -0.3, a, -a], object)
    for seed in range(60):
        circuit = QuantumCircuit(3)
        for name in rng.choice(few or NAMES, 25):
            gate = standard(name, rng.choice(angles, 4).tolist())
            circuit.append(gate, rng.permutation(3)[: gate.num_qubits].tolist())
        circuit.unitary(random_unitary(2, seed=seed), [0])
        read(circuit)


def test_rounded_unitaries_are_read_as_closely_as_they_are_unitary():
    for seed, coordinates in enumerate(
        [(0, 0, 0), (Q, 0, 0), (0.3, 0, 0), (Q, Q, Q), (0.5, 0.2, 0)]
    ):
        circuit = alone(UnitaryGate(with_coordinates(coordinates, seed).round(9)))
        steps, phase = as_flip_gates(segment_of(circuit).gates)
        assert (
            np.abs(Operator(circuit_of(steps, 2, phase())).data - Operator(circuit).data).max()
            < 1e-7
        )


def toffolis():
    circuit = QuantumCircuit(5)
    for qubits in (0, 1, 2), (2, 3, 4), (0, 4, 1), (1, 2, 3):
        circuit.ccx(*qubits)
    return circuit


@pytest.mark.parametrize("basis", [["cx", "u"], ["cz", "rz", "sx", "x"], ["ecr", "rz", "sx", "x"]])
@pytest.mark.parametrize(
    ("circuit", "hadamards"), [(synth_qft_full(6, do_swaps=False), 6), (toffolis(), 8)]
)
def test_translation_adds_no_flips(circuit, hadamards, basis):
    translated = transpile(circuit, basis_gates=basis, optimization_level=1)
    read(translated)
    assert FlipForm(segment_of(translated), True).instance.flips.number <= hadamards


def test_short_runs_keep_the_operator():
    rng, saved = np.random.default_rng(5), 0
    for _ in range(30):
        steps = [
            WireRotation(rng.choice([Z, X]), a, rng.random()) if rng.random() < 0.1 else (a, b)
            for a, b in (rng.permutation(4)[:2].tolist() for _ in range(40))
        ]
        shorter = with_short_runs(steps)
        assert len(shorter) <= len(steps)
        assert Operator(circuit_of(shorter, 4)) == Operator(circuit_of(steps, 4))
        saved += len(steps) - len(shorter)
    assert saved > 100


def test_a_full_entangler_becomes_a_ladder():
    steps = list(itertools.combinations(range(12), 2))
    ladder = with_short_runs(steps)
    assert sorted(ladder) == [(k, k + 1) for k in range(11)]
    assert LinearFunction(circuit_of(ladder, 12)) == LinearFunction(circuit_of(steps, 12))
    first = WireRotation(X, 7, 0.3)  # Before a wire's first CX, a rotation parts no run.
    assert with_short_runs([first, *steps]) == [first, *ladder]


def test_the_verifier_takes_a_flip_only_where_the_operator_is_the_same():
    circuit = QuantumCircuit(3)
    for k, (a, b) in enumerate([(0, 1), (1, 2), (2, 0), (0, 1), (2, 1), (1, 0)]):
        circuit.cx(a, b)
        circuit.u(0.3 + k, 0.2, 0.5, b)
    form = FlipForm(segment_of(circuit), False)
    network = form.network(form.flip_gates, form.homes)
    verify_network(form.instance, network)
    flips = [k for k, (control, _) in enumerate(network.gates) if control < 0]
    assert len(flips) >= 3
    for k in flips:
        flip, rest = network.gates[k], network.gates[:k] + network.gates[k + 1 :]
        for gates in rest, (flip, *network.gates):
            with pytest.raises(ValueError, match="missing or repeated"):
                verify_network(form.instance, replace(network, gates=gates))
        elsewhere = (*rest[:k], (flip[0], (flip[1] + 1) % 3), *rest[k:])
        for gates in elsewhere, (flip, *rest), (*rest, flip):
            with pytest.raises(ValueError):
                verify_network(form.instance, replace(network, gates=gates))
