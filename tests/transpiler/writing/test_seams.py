"""Mixers between networks: the same unitary in fewer layers."""

import random
from itertools import pairwise

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import CXGate, RXGate, RZGate
from qiskit.quantum_info import Operator, Statevector

from qiskit_tmp_routing.transpiler.writing.gate_list import Placed
from qiskit_tmp_routing.transpiler.writing.seams import with_closed_seams
from tests.circuits import expected_circuit, qaoa, route_and_report
from tests.reference import complete, line


def as_circuit(placed):
    circuit = QuantumCircuit(6)
    for gate, nodes, _ in placed:
        circuit.append(gate, nodes)
    return circuit


def test_random_seams_keep_the_operator_and_add_no_gate():
    closed = 0
    for seed in range(60):
        rng = random.Random(seed)
        chain = rng.sample(range(6), 6)
        pairs = [rng.sample(range(6), 2) for _ in range(4)] + list(pairwise(chain))
        half = [Placed(CXGate(ctrl_state=rng.random() > 0.03), pair) for pair in pairs]
        half.insert(rng.randrange(len(half)), Placed(RZGate(0.4), [rng.randrange(6)]))
        mixer = [Placed(RXGate(rng.random()), [rng.randrange(6)]) for _ in range(seed % 3)]
        mixer += [Placed(RXGate(rng.random()), [k]) for k in rng.sample(range(6), 5 + seed % 2)]
        placed = [*half, *mixer, *half[::-1], *mixer, *half]
        before, after = as_circuit(placed), as_circuit(with_closed_seams(placed))
        assert Operator(before) == Operator(after)
        assert after.size() <= before.size()
        closed += before != after
    assert closed > 20


@pytest.mark.parametrize("beta", [0.7, Parameter("beta")], ids=["bound", "symbolic"])
@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("preserve", ["unitary", "state"])
def test_layers_of_a_complete_graph_take_two_layers_a_qubit(preserve, level, beta):
    size, reps = 12, 4
    circuit = qaoa(size, complete(size), reps, beta=beta)
    routed, report = route_and_report(
        circuit, line(size), level, effort=0, objective="depth", preserve=preserve
    )
    ways_in_and_out = size // 2 * (1 if preserve == "state" else 2)
    assert routed.depth(lambda it: len(it.qubits) == 2) <= reps * (2 * size + 2) + ways_in_and_out
    assert any("mixers" in note for note in report.notes)
    source, result = (it.assign_parameters([0.7] * it.num_parameters) for it in (circuit, routed))
    assert np.allclose(Statevector(expected_circuit(source, routed)), Statevector(result))
