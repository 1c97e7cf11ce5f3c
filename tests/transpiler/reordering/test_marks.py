"""Marked layers reach the router whole, and any order that it may pick keeps the formula."""

import io
import warnings
from itertools import combinations

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import (
    PauliEvolutionGate,
    QAOAAnsatz,
    evolved_operator_ansatz,
    hamiltonian_variational_ansatz,
    qaoa_ansatz,
)
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import SparseObservable, SparsePauliOp
from qiskit.synthesis import LieTrotter, QDrift, SuzukiTrotter
from qiskit.transpiler import PassManager
from scipy.linalg import expm

from qiskit_tmp_routing.transpiler.reading.layers import is_marked
from qiskit_tmp_routing.transpiler.reordering.evolutions import MarkEvolutionSteps
from qiskit_tmp_routing.transpiler.reordering.marks import any_order
from tests.transpiler.reading.spellings import (
    assert_rebuilds,
    blocks_of,
    kind_of,
    matrix,
    read,
    rebuild,
)

K4 = list(combinations(range(4), 2))
RING = [(0, 1), (1, 2), (2, 3), (0, 3)]


def hamiltonian(paulis, pairs=K4, others=()):
    terms = [
        (p, pair, 0.3 + 0.1 * k + 0.2 * pair[0]) for pair in pairs for k, p in enumerate(paulis)
    ]
    return SparsePauliOp.from_sparse_list([*terms[:2], *others, *terms[2:]], 4)


FIELDS = [("X", [1], 0.6), ("Z", [1], 0.4), ("Y", [2], 0.3), ("", [], 0.9)]
MODELS = {
    "heisenberg": hamiltonian(["XX", "YY", "ZZ"], others=FIELDS),
    "ising": hamiltonian(["ZZ"], others=[*FIELDS, ("ZZZ", [0, 1, 3], 0.5)]),
    "anything": hamiltonian(["XY", "ZX", "YZ", "ZZ"], RING, [*FIELDS, ("XYZ", [0, 1, 3], 0.5)]),
}


def evolved(operator, time, synthesis=None):
    circuit = QuantumCircuit(operator.num_qubits)
    circuit.append(PauliEvolutionGate(operator, time, synthesis=synthesis), circuit.qubits)
    return circuit


def marked(circuit):
    manager = PassManager([MarkEvolutionSteps()])
    return manager.run(circuit), " ".join(manager.property_set["tmp_reordered"])


def shuffled(circuit, level=2):
    """The circuit with its layers in a random order that obeys their ties."""
    reading, arrived = read(marked(circuit)[0], level)
    rng, orders = np.random.default_rng(0), {}
    for layer in (block for block in blocks_of(reading) if kind_of(block) == "layer"):
        pairs = layer.terms
        order = orders.setdefault(layer.tie or object(), rng.permutation(len(pairs)))
        for k in order[:: -1 if layer.mirrored else 1]:
            layer.gates[pairs[k]] = layer.gates.pop(pairs[k])
    return rebuild(reading, arrived)


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize("model", MODELS)
def test_the_order_of_accuracy_is_kept(model, order):
    operator, time = MODELS[model], Parameter("t")
    synthesis = (
        LieTrotter(reps=2) if order == 1 else SuzukiTrotter(order, reps=2 if order == 2 else 1)
    )
    circuit = shuffled(evolved(operator, time, synthesis))
    coarse, fine = (
        np.linalg.norm(
            matrix(circuit.assign_parameters([t])) - expm(-1j * t * operator.to_matrix())
        )
        for t in (0.06, 0.03)
    )
    assert np.log2(coarse / fine) == pytest.approx(order + 1, abs=0.15)


@pytest.mark.parametrize("model", MODELS)
def test_a_suzuki_step_is_undone_by_its_negative(model):
    forwards, backwards = (
        shuffled(evolved(MODELS[model], t, SuzukiTrotter(2))) for t in (0.7, -0.7)
    )
    assert np.allclose(matrix(forwards) @ matrix(backwards), np.eye(16))


@pytest.mark.parametrize("level", range(4))
def test_each_step_is_one_layer(level):
    circuit, remarks = marked(evolved(hamiltonian(["XX", "YY", "ZZ"]), 0.4, LieTrotter(reps=3)))
    reading, arrived = read(circuit, level)
    assert [(kind_of(b), b.terms, b.tie) for b in blocks_of(reading)] == [
        ("layer", (*K4,), None)
    ] * 3
    assert {gate.cost for gate in blocks_of(reading)[0].pair_gates.values()} == {3}
    assert_rebuilds(reading, arrived)
    assert "3 steps" in remarks


def test_ising_terms_become_one_block_a_step():
    reading, _ = read(marked(evolved(MODELS["ising"], 0.4, SuzukiTrotter(2, reps=2)))[0], 2)
    found = [(kind_of(block), len(block.terms)) for block in blocks_of(reading)]
    assert found == [("higher", 7), ("higher", 6)]  # One term commutes with all, and runs once.


def old_ansatz(*arguments, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        return QAOAAnsatz(*arguments, **settings)


@pytest.mark.parametrize("build", [qaoa_ansatz, old_ansatz])
@pytest.mark.parametrize("flatten", [False, True])
def test_an_xy_mixer_keeps_the_number_of_ones(build, flatten):
    mixer = SparsePauliOp.from_sparse_list([(p, e, 1) for p in ("XX", "YY") for e in RING], 4)
    settings = {"initial_state": QuantumCircuit(4), "mixer_operator": mixer, "flatten": flatten}
    ansatz = build(hamiltonian(["ZZ"]), 2, **settings)
    reading, _ = read(marked(ansatz)[0], 2)
    assert [kind_of(block) for block in blocks_of(reading)] == ["pairs", "layer"] * 2
    ones = np.diag([index.bit_count() for index in range(16)])
    unitary = matrix(shuffled(ansatz))
    assert np.allclose(unitary @ ones, ones @ unitary)


@pytest.mark.parametrize("prefix", ["t", "theta"])
def test_each_operator_of_an_evolved_ansatz_is_a_layer(prefix):
    operators = [hamiltonian(["XX", "YY"]), hamiltonian(["YY", "ZZ"], RING)]
    circuit, remarks = marked(evolved_operator_ansatz(operators, 2, parameter_prefix=prefix))
    assert layers_in(circuit) == [tuple(K4), tuple(sorted(RING))] * 2
    assert "4 steps" in remarks and "bind" not in remarks


def test_a_variational_ansatz_keeps_its_unitary():
    """Each of its angles belongs to terms that commute."""
    bonds = [(0, 1), (2, 3), (4, 5)], [(1, 2), (3, 4), (0, 5)]
    terms = [[(p, bond, 0.2 + bond[0]) for bond in part for p in ("XX", "ZZ")] for part in bonds]
    ansatz = hamiltonian_variational_ansatz([SparsePauliOp.from_sparse_list(t, 6) for t in terms])
    assert layers_in(marked(ansatz)[0]) == [tuple(sorted(part)) for part in bonds]
    assert np.allclose(matrix(shuffled(ansatz)), matrix(ansatz))


def test_a_bound_ansatz_is_told_to_bind_afterwards():
    ansatz = qaoa_ansatz(hamiltonian(["ZZ"]), mixer_operator=hamiltonian(["XX", "YY"], RING))
    assert "bind its angles afterwards" in marked(ansatz.assign_parameters([0.1, 0.2]))[1]
    assert "bind" not in marked(ansatz)[1]


def test_angles_of_the_users_own_make_no_step():
    circuit, (angle,) = QuantumCircuit(4), ParameterVector("theta", 1)
    for pair in RING:
        circuit.rxx(angle, *pair)
        circuit.ryy(angle, *pair)
    result, remarks = marked(circuit)
    assert result == circuit and "any_order" in remarks


def test_bodies_of_control_flow_are_marked():
    circuit = QuantumCircuit(4)
    with circuit.for_loop(range(2)):
        circuit.compose(evolved(hamiltonian(["XX", "YY"]), 0.4), inplace=True)
    body = marked(circuit)[0].data[0].operation.blocks[0]
    assert [kind_of(block) for block in blocks_of(read(body)[0])] == ["layer"]


def own_formula():
    circuit, (angle,) = QuantumCircuit(4), ParameterVector("β", 1)
    for pair in RING + RING[::-1]:
        circuit.rxx(angle, *pair)
        circuit.ryy(angle, *pair)
    return circuit


@pytest.mark.parametrize(
    ("circuit", "remark"),
    [
        (evolved(hamiltonian(["ZZ"]), 0.3), "found no"),
        (own_formula(), "found no"),
        (evolved(MODELS["heisenberg"], 0.3, QDrift(seed=1)), "QDrift"),
        (evolved(MODELS["ising"], 0.3, LieTrotter(insert_barriers=True)), "insert_barriers"),
        (
            evolved(SparseObservable.from_list([("X1I", 1), ("IXX", 1), ("ZIZ", 1)]), 1),
            "projectors",
        ),
    ],
)
def test_what_is_left_alone_is_named(circuit, remark):
    result, remarks = marked(circuit)
    assert result.count_ops() == circuit.count_ops()
    assert remark in remarks


def exchange(pairs, width=4):
    layer = QuantumCircuit(width)
    for gate in layer.rxx, layer.ryy:
        for a, b in pairs:
            gate(0.3 + a, b, a)
    return layer


def layers_in(circuit, level=2):
    reading, arrived = read(circuit, level)
    assert_rebuilds(reading, arrived)
    return [block.terms for block in blocks_of(reading) if kind_of(block) == "layer"]


def test_any_order_gathers_the_terms_of_a_pair():
    layer, expected = exchange(RING), QuantumCircuit(4)
    layer.rx(0.2, 1)
    expected.rx(0.2, 1)
    for pair in RING:
        expected.compose(exchange([pair]), inplace=True)
    assert np.allclose(matrix(any_order(layer)), matrix(expected))


@pytest.mark.parametrize("pairs", [RING, [(0, 1), (1, 2), (3, 4)]], ids=["ring", "two parts"])
def test_uses_of_one_layer_never_mix(pairs):
    layer = any_order(exchange(pairs, 5))
    circuit = layer.compose(layer).compose(layer, [4, 3, 2, 1, 0])
    turned = [(4 - b, 4 - a) for a, b in pairs]
    assert layers_in(circuit) == [tuple(sorted(graph)) for graph in (pairs, pairs, turned)]


def test_marks_survive_binding_wrapping_and_qpy():
    layer = exchange(RING)
    layer.rzz(Parameter("t"), 0, 2)
    circuit = QuantumCircuit(4)
    circuit.append(any_order(layer), circuit.qubits)
    file = io.BytesIO()
    qpy.dump(circuit.assign_parameters([0.2]), file)
    file.seek(0)
    assert [len(pairs) for pairs in layers_in(qpy.load(file)[0])] == [5]


def test_marks_are_recognised_and_can_be_taken_off():
    layer = exchange(RING)
    layer.rx(0.2, 0)
    circuit = any_order(layer)
    assert [is_marked(it.operation) for it in circuit.data] == [False] + [True] * 4
    assert sum(map(is_marked, circuit_to_dag(circuit).op_nodes())) == 4
    plain = circuit.decompose("any order")
    assert plain.count_ops() == layer.count_ops()
    assert np.allclose(matrix(plain.to_gate().definition), matrix(circuit))
    assert "rxx" in qasm3.dumps(plain)


def test_nothing_is_reordered_unasked():
    assert layers_in(evolved(MODELS["heisenberg"], 0.3)) == []
    cut = any_order(exchange(K4))
    cut.data.insert(3, exchange([(1, 2)]).data[0])
    assert all(len(pairs) < len(K4) for pairs in layers_in(cut))


@pytest.mark.parametrize(
    ("name", "qubits", "fix"),
    [
        ("cx", [0, 1], "to_gate"),
        ("h", [0], "to_gate"),
        ("ccx", [0, 1, 2], "before"),
        ("reset", [0], "before"),
    ],
)
def test_any_order_refuses_what_is_no_term(name, qubits, fix):
    layer = exchange(RING)
    getattr(layer, name)(*qubits)
    with pytest.raises(ValueError, match=f"'{name}'.*{fix}"):
        any_order(layer)
