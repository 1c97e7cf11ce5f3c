"""Terms of any weight are found as one block a layer, in every spelling and every frame."""

import itertools
import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import (
    DiagonalGate,
    RXXGate,
    RZZGate,
    XGate,
    XXPlusYYGate,
    efficient_su2,
    qaoa_ansatz,
)
from qiskit.quantum_info import SparsePauliOp, random_unitary

from qiskit_tmp_routing.transpiler.reading.outline import Block, loose_gates
from qiskit_tmp_routing.transpiler.rewriting.segments import LONGEST_SEGMENT
from tests.circuits import LEVELS, qaoa
from tests.reference import regular

from .spellings import (
    SPELLINGS,
    add_ladder,
    assert_rebuilds,
    blocks_of,
    kind_of,
    qaoa_with,
    random_terms,
    read,
)

BASES = {"cz": ["cz", "rz", "sx", "x"], "ecr": ["ecr", "rz", "sx", "x"], "u3": ["cx", "u3"]}
PRISM = sorted(tuple(sorted(pair)) for pair in regular(3, 6))


def three_layers(spelling, seed, weights):
    rng = np.random.default_rng(seed)
    terms = random_terms(rng, 5, 9, weights)
    symbols = ParameterVector("gamma", 3), ParameterVector("beta", 3)
    angles = symbols if seed % 2 else ([0.5, 0.8, 1.9], [0.7, 0.4, 1.1])
    return qaoa_with(spelling, 5, terms, *angles, rng), terms


def assert_layers(circuit, level, terms, layers):
    reading, arrived = read(circuit, level)
    expected = tuple(sorted(term for term in terms if len(term) > 1))
    assert [block.terms for block in blocks_of(reading)] == [expected] * layers
    assert not loose_gates(reading.circuit.sections)
    assert_rebuilds(reading, arrived)
    return blocks_of(reading)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_layer_is_one_block(spelling, level):
    circuit, terms = three_layers(spelling, level + len(spelling), (1, 2, 3, 3, 4))
    assert_layers(circuit, level, terms, 3)


@pytest.mark.parametrize("weights", [(1, 2, 2), (1, 2, 3, 4)], ids=["pairs", "higher"])
@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("basis", BASES)
def test_a_translated_circuit_has_the_same_blocks(basis, level, weights):
    circuit, terms = three_layers("ladders", level + len(basis), weights)
    native = transpile(circuit, basis_gates=BASES[basis], optimization_level=level)
    assert_layers(native, 3 - level, terms, 3)


def test_the_polynomial_is_the_same_for_every_order_and_spelling():
    rng = np.random.default_rng(0)
    angles = {term: rng.uniform(-1.5, 1.5) for term in random_terms(rng, 6, 14, (2, 3, 4))}
    for name in "evolution", "fountains", "shuffled ladders", "shared targets":
        circuit, terms = QuantumCircuit(6), list(angles)
        SPELLINGS[name](circuit, {terms[k]: angles[terms[k]] for k in rng.permutation(14)}, rng)
        [block] = blocks_of(read(circuit, 2)[0])
        assert list(block.polynomial.angles) == sorted(angles)
        assert block.polynomial.angles == pytest.approx(angles)


@pytest.mark.parametrize("level", [0, 2])
def test_ccz_and_diagonal_gates(level):
    circuit = QuantumCircuit(6)
    circuit.h(range(6))
    circuit.ccz(4, 0, 2)
    circuit.mcp(0.7, [1, 3], 5)
    circuit.append(DiagonalGate(np.exp(1j * np.sin(np.arange(16) ** 2)).tolist()), [0, 1, 2, 3])
    groups = (0, 2, 4), (1, 3, 5), (0, 1, 2, 3)
    terms = {term for on in groups for k in (2, 3, 4) for term in itertools.combinations(on, k)}
    assert_layers(circuit, level, terms, 1)


@pytest.mark.parametrize("level", [0, 2])
def test_mixers_may_stand_between_other_qubits_ladders(level):
    terms = [(0, 1, 2), (1, 2), (1, 3, 4), (0, 2, 3), (3, 4, 5), (2, 5)]
    circuit = QuantumCircuit(6)
    for _ in range(3):
        for k, term in enumerate(terms):
            add_ladder(circuit, term, 0.3 + k)
            for finished in set(term).difference(*terms[k + 1 :]):
                circuit.rx(0.7, finished)
    assert_layers(qasm2.loads(qasm2.dumps(circuit)), level, terms, 3)


def mirrored(terms, width):
    circuit = QuantumCircuit(width)
    for order in terms, terms[::-1], terms:
        for term in order:
            add_ladder(circuit, term, 0.4)
        circuit.rx(0.7, range(width))
    return circuit


@pytest.mark.parametrize("last", [[(1, 2)], [(1, 2), (1, 2, 4)], [(1, 2, 4), (1, 2)]])
def test_qiskit_may_merge_the_ends_of_two_layers_with_their_mixer(last):
    terms = [(0, 2, 3), (1, 3, 4), (0, 3, 4), *last]
    assert_layers(mirrored(terms, 5), 2, terms, 3)


@pytest.mark.parametrize("terms", [PRISM, [(0, 2, 3), (1, 3, 4), (0, 3, 4), (1, 2, 5)]])
def test_a_translation_may_merge_them_too(terms):
    native = transpile(mirrored(terms, 6), basis_gates=BASES["ecr"], optimization_level=2)
    assert_layers(native, 1, terms, 3)


@pytest.mark.parametrize("angle", [math.pi / 4, math.pi / 2])
def test_clifford_angles(angle):
    terms = random_terms(np.random.default_rng(1), 5, 9)
    circuit = QuantumCircuit(5)
    for _ in range(2):
        for term in terms:
            add_ladder(circuit, term, angle)
        circuit.rx(math.pi / 2, range(5))
    assert_layers(circuit, 2, terms, 2)


def test_an_entangler_before_the_block_stays_out_of_it():
    terms = random_terms(np.random.default_rng(2), 6, 16)
    circuit = QuantumCircuit(6)
    circuit.h(0)
    circuit.cx(range(5), range(1, 6))
    SPELLINGS["ladders"](circuit, dict.fromkeys(terms, 0.3), None)
    reading, arrived = read(circuit, 1)
    [block] = blocks_of(reading)
    assert {term for term in terms if len(term) > 1} <= set(block.terms)
    assert loose_gates(reading.circuit.sections) <= 5
    assert_rebuilds(reading, arrived)


def test_three_cx_a_term_with_rounded_angles():
    circuit = QuantumCircuit(6)
    for _ in range(2):
        for a, b in PRISM:  # Any RZZ, by the general circuit of three CX.
            circuit.rz(-math.pi / 2, b)
            circuit.cx(b, a)
            circuit.rz(0.3 + a + math.pi / 2, a)
            circuit.ry(-math.pi / 2, b)
            circuit.cx(a, b)
            circuit.ry(math.pi / 2, b)
            circuit.cx(b, a)
            circuit.rz(math.pi / 2, a)
        circuit.rx(0.7, range(6))
    for k, instruction in enumerate(circuit.data):
        gate = instruction.operation
        if gate.params:
            circuit.data[k] = instruction.replace(operation=type(gate)(round(gate.params[0], 9)))
    for level in 1, 2:
        assert_layers(circuit, level, PRISM, 2)


@pytest.mark.parametrize("basis", ["ecr", "u3"])
def test_a_graph_state_keeps_one_gate_a_pair(basis):
    circuit = QuantumCircuit(6)
    circuit.h(range(6))
    circuit.cz(*zip(*PRISM))
    [block] = assert_layers(transpile(circuit, basis_gates=BASES[basis]), 1, PRISM, 1)
    assert [item.parts[0].node.name for item in block.items] == ["cz"] * 9


@pytest.mark.parametrize("level", [1, 2])
def test_what_is_in_no_block_keeps_its_gates_and_labels(level):
    terms = random_terms(np.random.default_rng(3), 6, 16, (2, 3))
    circuit = qaoa_with("ladders", 6, terms, [0.5], [0.7], np.random.default_rng(3))
    circuit.append(XXPlusYYGate(0.6), [0, 3])
    circuit.append(RXXGate(0.2, label="loose"), [1, 4])
    circuit.append(XGate(label="echo"), [2])
    circuit.rx(0.3, range(6))
    circuit.ry(0.3, range(6))
    SPELLINGS["ladders"](circuit, dict.fromkeys(terms, 0.3), None)
    circuit.append(RZZGate(0.2, label="term"), [0, 5])
    reading, arrived = read(circuit, level)
    assert_rebuilds(reading, arrived)
    assert [block.has_higher_terms for block in blocks_of(reading)] == [True, True]
    loose = [part.node for item in reading.circuit.loose_items for part in item.parts]
    assert sorted(it.name for it in loose if it.num_qubits == 2) == ["rxx", "xx_plus_yy"]
    assert {it.label for it in loose} == {it.label for it in arrived.data} - {"term"}
    assert [item.label for item in blocks_of(reading)[1].items if item.label] == ["term"]


def test_a_block_may_be_longer_than_a_segment():
    terms = random_terms(np.random.default_rng(4), 30, 600, (3,))
    circuit = QuantumCircuit(30)
    SPELLINGS["ladders"](circuit, dict.fromkeys(terms, 0.3), None)
    native = transpile(circuit, basis_gates=BASES["cz"], optimization_level=1)
    assert native.count_ops()["cz"] > LONGEST_SEGMENT
    assert [block.terms for block in blocks_of(read(native)[0])] == [tuple(sorted(terms))]


def test_a_network_of_cx_alone_is_no_block():
    circuit = QuantumCircuit(5)
    circuit.cx([3, 2, 0, 1, 0, 1, 1], [4, 3, 1, 2, 1, 2, 2])
    assert blocks_of(read(circuit)[0]) == []


@pytest.mark.parametrize("level", [1, 2])
def test_the_part_of_an_entangler_that_commutes_is_no_block(level):
    ansatz = efficient_su2(6, entanglement="full", reps=3)
    angles = np.random.default_rng(0).uniform(-3, 3, ansatz.num_parameters)
    assert blocks_of(read(ansatz.assign_parameters(angles), level)[0]) == []


def test_a_flip_between_terms_only_changes_their_signs():
    circuit = QuantumCircuit(6)
    for a, b in PRISM:
        circuit.rzz(0.3, a, b)
        circuit.x(a)
    assert_layers(circuit, 1, PRISM, 1)


def test_measurements_keep_their_order_around_a_block():
    circuit = QuantumCircuit(5, 1)
    circuit.measure(0, 0)
    SPELLINGS["ladders"](circuit, dict.fromkeys([(0, 1, 2), (1, 2, 3), (0, 3)], 0.3), None)
    circuit.measure(3, 0)
    with circuit.if_test((0, 1)):
        circuit.x(4)
    sections = read(circuit)[0].circuit.sections
    names = [
        kind_of(s) if isinstance(s, Block) else [it.parts[0].node.name for it in s.items]
        for s in sections
    ]
    assert names == [["measure"], "higher", ["measure", "if_else"]]


def test_a_higher_block_can_be_written_without_a_network():
    circuit, terms = three_layers("fountains", 1, (1, 2, 3, 4))
    reading, arrived = read(circuit, 2, obstacle="no networks")
    assert_rebuilds(reading, arrived, by_polynomial=False)
    assert set(blocks_of(reading)[0].terms) == {term for term in terms if len(term) == 2}


def test_gates_stay_as_written_where_that_finds_as_much():
    circuit = qaoa(6, PRISM, reps=2)
    circuit.cx(0, 5)
    circuit.append(RZZGate(0.2, label="mine"), PRISM[0])
    reading, _ = read(circuit)
    items = [item for section in reading.circuit.sections for item in section.items]
    assert sum(len(item.parts) for item in items) == circuit.size()
    assert [item.label for item in items if item.label] == ["mine"]


def test_nothing_is_rewritten_unless_asked():
    cost = SparsePauliOp.from_sparse_list([("ZZZ", (k, k + 1, k + 2), 1) for k in range(4)], 6)
    assert blocks_of(read(qaoa_ansatz(cost), 1, rewrite=False)[0]) == []


@pytest.mark.parametrize("digits", [9, 10, 12, 13])
def test_rounded_unitaries(digits):
    circuit = QuantumCircuit(6)
    for k, pair in enumerate(PRISM):
        local = np.kron(random_unitary(2, seed=k).data, random_unitary(2, seed=k + 1).data)
        circuit.unitary(np.round(RZZGate(0.6).to_matrix() @ local, digits), pair)
    assert_rebuilds(*read(circuit))
