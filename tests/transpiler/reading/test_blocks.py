"""Every way to write a commuting block is found, and what only looks like one is left alone."""

import math
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import Gate, Parameter, ParameterVector
from qiskit.circuit.library import PauliEvolutionGate, XXPlusYYGate, qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import PassManager

from qiskit_tmp_routing import TMPRouting, solve
from tests.circuits import (
    LEVELS,
    assert_on_device,
    assert_same_operator,
    coupling,
    qaoa,
    route,
    route_and_report,
    two_qubit_edges,
)
from tests.reference import complete, grid, line, regular

PRISM, LINE = regular(3, 6), line(6)


def spelled(circuit, a, b, middle="rz"):
    circuit.cx(a, b)
    getattr(circuit, middle)(0.3, b)
    circuit.cx(a, b)


def custom(circuit, a, b):
    body = QuantumCircuit(2, name="coupler")
    spelled(body, 0, 1)
    circuit.append(body.to_gate(), [a, b])


SPELLINGS = {
    "rzz": lambda c, a, b: c.rzz(0.3, a, b),
    "unbound": lambda c, a, b: c.rzz(Parameter(f"w{a}{b}"), a, b),
    "cz": lambda c, a, b: c.cz(a, b),
    "cp": lambda c, a, b: c.cp(0.3, b, a),
    "crz": lambda c, a, b: c.crz(0.3 + a, b, a),
    "diagonal": lambda c, a, b: c.unitary(np.diag(np.exp(1j * np.array([a, 2, 0.4, b]))), [a, b]),
    "cx-rz-cx": spelled,
    "custom": custom,
    "rxx": lambda c, a, b: c.rxx(0.3, a, b),
    "ryy": lambda c, a, b: c.ryy(0.3, a, b),
    "two terms": lambda c, a, b: (c.rzz(0.2, a, b), c.rz(0.1, a), c.rzz(0.4, b, a)),
}


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_is_one_block_solved_once(spelling, level):
    circuit, layer = QuantumCircuit(6, global_phase=0.4), QuantumCircuit(6)
    for a, b in PRISM:
        SPELLINGS[spelling](layer, a, b)
    for _ in range(2):
        circuit.compose(layer, inplace=True)
        for qubit in range(6):
            circuit.u(0.7, 0.2, 0.1, qubit)
    routed, report = route_and_report(circuit, LINE, level)
    assert_same_operator(circuit, routed)
    assert_on_device(routed, LINE)
    start = range(6) if level == 0 else None
    fewest = solve(LINE, PRISM, initial_placement=start).num_swaps
    assert [(block.connections, block.swaps <= fewest) for block in report.blocks] == [
        (9, True)
    ] * 2
    assert report.blocks[1].source == "replayed"


@pytest.mark.parametrize("level", LEVELS)
def test_mixers_may_stand_between_other_qubits_cost_gates(level):
    circuit = QuantumCircuit(6)
    circuit.h(range(6))
    for _ in range(3):
        for k, (a, b) in enumerate(PRISM):
            spelled(circuit, a, b)
            for finished in {a, b} - {q for pair in PRISM[k + 1 :] for q in pair}:
                circuit.rx(0.7, finished)
    circuit = qasm2.loads(qasm2.dumps(circuit))
    routed, report = route_and_report(circuit, LINE, level)
    assert_same_operator(circuit, routed)
    assert [block.connections for block in report.blocks] == [9, 9, 9]


@pytest.mark.parametrize("level", [1, 2, 3])
def test_gate_and_swap_on_one_pair_cost_three_cz(level):
    routed, _ = route_and_report(qaoa(3, complete(3)), line(3), level, synthesis="swaps")
    assert routed.count_ops()["cz"] == 2 + 2 + 3


@pytest.mark.parametrize("reps", [1, 2, 5])
def test_depth_repeats_one_solution(reps):
    cost = SparsePauliOp.from_sparse_list([("ZZ", pair, 1) for pair in PRISM], 6)
    circuit = qaoa_ansatz(cost, reps)
    routed, report = route_and_report(circuit, grid(2, 3), 2)
    assert_same_operator(circuit, routed)
    assert [block.source for block in report.blocks[1:]] == ["replayed"] * (reps - 1)
    assert report.swaps == reps * solve(grid(2, 3), PRISM).num_swaps
    assert all(block.optimal for block in report.blocks)


def second_block(circuit):
    for a, b in regular(3, 6, seed=5):
        circuit.rzz(0.5, a, b)


def partial_mixer(circuit):
    for a, b in PRISM:
        circuit.rzz(0.5, a, b)
    circuit.rx(0.2, [0, 4])
    for a, b in PRISM:
        circuit.rzz(0.9, a, b)


def asymmetric(circuit):
    for a, b in PRISM:
        circuit.rzx(0.5 + a, b, a)
        circuit.crz(0.2 + b, a, b)


def permuted_evolution(circuit):
    terms = [("ZZ", pair, 0.1 + k) for k, pair in enumerate(PRISM)] + [("Z", [2], 0.8)]
    gate = PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, 6), 0.3)
    circuit.compose(gate.definition, [4, 2, 5, 0, 1, 3], inplace=True)
    circuit.append(gate, [3, 5, 1, 0, 4, 2])


def among_zz(intruder):
    def add(circuit):
        for k, (a, b) in enumerate(PRISM):
            circuit.rzz(0.5, a, b)
            if k % 3 == 1:
                intruder(circuit, a, b)

    return add


def named_rzz(circuit, a, b):
    impostor = Gate("rzz", 2, [0.3])
    impostor.definition = QuantumCircuit(2)
    impostor.definition.rxx(0.3, 0, 1)
    impostor.definition.ry(0.4, 0)
    circuit.append(impostor, [a, b])


def three_body(circuit, a, b):
    third = next(q for q in range(6) if q not in (a, b))
    circuit.append(PauliEvolutionGate(SparsePauliOp("ZZZ"), 0.4), [a, third, b])
    circuit.ccx(b, a, third)


TAILS = {
    "second block": second_block,
    "partial mixer": partial_mixer,
    "asymmetric": asymmetric,
    "permuted evolution": permuted_evolution,
    "cx-rx-cx": among_zz(lambda c, a, b: spelled(c, a, b, "rx")),
    "heisenberg": among_zz(lambda c, a, b: (c.rxx(0.2, a, b), c.ryy(0.2, a, b))),
    "xy mixer": among_zz(lambda c, a, b: c.append(XXPlusYYGate(0.6), [a, b])),
    "three-body": among_zz(three_body),
    "own swaps": among_zz(lambda c, a, b: c.swap(a, b)),
}


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("tail", TAILS)
@pytest.mark.usefixtures("low_effort")
def test_what_follows_a_block_is_right(tail, level):
    circuit = qaoa(6, PRISM)
    circuit.global_phase = 1.1
    TAILS[tail](circuit)
    routed = route(circuit, line(7), level)
    assert_same_operator(circuit, routed)
    assert_on_device(routed, line(7))


def test_a_gate_that_is_only_named_rzz_does_not_commute():
    circuit = qaoa(6, PRISM)
    among_zz(named_rzz)(circuit)
    routed = PassManager([TMPRouting(coupling(LINE))]).run(circuit)
    assert_same_operator(circuit, routed)


def test_opaque_gates_keep_their_place():
    def with_gate(gate):
        circuit = QuantumCircuit(6)
        among_zz(lambda c, a, b: c.append(gate, [b, a]))(circuit)
        return circuit

    routed = PassManager([TMPRouting(coupling(LINE))]).run(with_gate(Gate("box2", 2, [])))
    assert_on_device(routed, LINE)
    revealed = XXPlusYYGate(0.6, 0.2)
    for k, instruction in enumerate(routed.data):
        if instruction.name == "box2":
            routed.data[k] = instruction.replace(operation=revealed)
    assert_same_operator(with_gate(revealed), routed)


@pytest.mark.parametrize("level", LEVELS)
def test_a_graph_that_embeds_needs_no_swap(level):
    ring = [(0, 3), (3, 1), (1, 4), (4, 2), (2, 5), (5, 0)]
    _, report = route_and_report(qaoa(6, ring, reps=2), grid(3, 3), level, keep_layout=False)
    assert report.swaps == 0


def test_a_commuting_chain_is_reordered_to_its_least_depth():
    routed = route(qaoa(12, line(12)), grid(3, 4), level=2)
    assert routed.depth(lambda instruction: len(instruction.qubits) == 2) == 4


def test_blocks_keep_their_gain_among_other_gates():
    circuit, device = QuantumCircuit(20), grid(5, 5)
    for qubit in range(10):
        circuit.cx(qubit, qubit + 10)
    circuit.compose(qaoa(20, regular(3, 20), reps=3), inplace=True)
    routed, report = route_and_report(circuit, device)
    assert sum(block.connections == 30 for block in report.blocks) == 3
    assert any("SABRE" in note for note in report.notes)
    default = route(circuit, device, routing_method=None)
    assert len(list(two_qubit_edges(routed))) < 0.8 * len(list(two_qubit_edges(default)))


def test_symbolic_angles_are_not_rewritten():
    gammas = ParameterVector("gamma", 2)
    circuit = qaoa(6, PRISM, gamma=gammas[0]).compose(qaoa(6, PRISM, gamma=math.pi * gammas[1]))
    routed = transpile(
        circuit, coupling_map=coupling(LINE), basis_gates=["rzz", "u", "swap"], routing_method="tmp"
    )
    angles = [instruction.params[0] for instruction in routed.data if instruction.name == "rzz"]
    assert Counter(angles) == {gammas[0]: 9, math.pi * gammas[1]: 9}
