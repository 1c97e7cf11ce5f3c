"""Steps whose terms may run in any order, as Pauli networks."""

import io
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp
from scipy.linalg import expm

from qiskit_tmp_routing import any_order, generate_tmp_pass_manager
from qiskit_tmp_routing.problem.paulis import letters_of
from qiskit_tmp_routing.transpiler.planning import any_order as choosing
from qiskit_tmp_routing.transpiler.planning import rewriting, steps
from tests.calibrations import calibrated
from tests.circuits import (
    CZ_BASIS,
    assert_on_device,
    assert_same_operator,
    count_gates,
    dead_uses,
    noisy_target,
    route,
    route_and_report,
)
from tests.hamiltonians import evolved, fermions, hubbard, keeps_number, schwinger
from tests.reference import grid, line

TIME = Parameter("time")
REORDER = {"reorder_terms": True, "effort": 0}
MIRRORED = "forwards and backwards in turn"
COMB = [*line(5), (1, 5), (3, 6)]  # Its longest path has five of its seven nodes.
RING = fermions(
    range(4), [(0, 1, 1j), (1, 2, 0.7 + 0.4j), (2, 3, 0.5), (0, 3, 1 - 1j)], [(0, 2, 2)]
)
PAIR_HOPS = SparsePauliOp.sum(
    [fermions(range(4), [(0, 2, 0.6)]) @ fermions(range(4), [(1, 3, 1.0)]), hubbard(2)]
).simplify()


def by_letters(hamiltonian):
    """An order in which the terms that flip the same qubits are far apart."""
    return hamiltonian[
        np.argsort([it.count("Y") for it in hamiltonian.paulis.to_labels()], kind="stable").tolist()
    ]


def depth_of(routed):
    return routed.depth(lambda it: len(it.qubits) == 2)


def only_networks(patch):
    """Make no other routing, and return the list that gets the order of each run."""
    orders, add = [], steps._RepetitionRouter._gates
    patch.setattr(choosing, "LONG_NETWORK", 0)
    patch.setattr(choosing, "_is_far_ahead", lambda *_: True)
    patch.setattr(choosing, "_cheapest", lambda choices: choices[-1])
    patch.setattr(
        steps._RepetitionRouter,
        "_gates",
        lambda *it: orders.append((it[1].tokens, it[2])) or add(*it),
    )
    return orders


def product(hamiltonian, run, lengths):
    """The passes of a run, each for some time, from the Hamiltonian's own coefficients."""
    size, (tokens, paulis) = hamiltonian.num_qubits, run
    weight = {(it, tuple(on)): c.real for it, on, c in hamiltonian.to_sparse_list()}
    terms = [("".join(it.values()), tuple(tokens[k] for k in it)) for it in map(letters_of, paulis)]
    flips = [tuple(q for it, q in zip(*term) if it != "Z") for term in terms]
    groups = [key for key, _ in groupby(it for it in flips if it)]
    assert len(groups) == len(set(groups)), "terms that flip the same qubits are parted"
    assert sorted(terms) == sorted(it for it in weight if it[0])
    circuit = QuantumCircuit(size, global_phase=-weight.get(("", ()), 0) * sum(lengths))
    for k, length in enumerate(lengths):
        listed = [(*it, weight[it]) for it in terms[:: -1 if k % 2 else 1]]
        gate = PauliEvolutionGate(SparsePauliOp.from_sparse_list(listed, size), length)
        circuit.compose(gate.definition, inplace=True)
    return circuit


def random_model(rng, size):
    pairs = [rng.permutation(size)[:2].tolist() for _ in range(2 * size)]
    if rng.random() < 0.3:
        labels = ["".join(rng.choice([*"IIXYZ"], size)) for _ in range(8)]
        return SparsePauliOp(
            [*labels, "X" * size, "Z" * size, "Y" * size], rng.normal(size=11)
        ).simplify()
    hops = [(*it, rng.normal() + 1j * rng.normal() * rng.integers(2)) for it in pairs[:size]]
    hops += [(0, 2, 0.3), (1, 2, 0.2)]
    repulsions = [(*it, rng.normal()) for it in pairs[size:]]
    return fermions(rng.permutation(size).tolist(), hops, repulsions, [(0, 0.4)])


@settings(max_examples=settings().max_examples // 8)
@given(st.integers(0, 1 << 30))
def test_the_circuit_is_the_product_in_the_order_chosen(seed):
    rng = np.random.default_rng(seed)
    size, count, order = map(int, (rng.integers(4, 7), rng.integers(1, 5), rng.integers(1, 3)))
    hamiltonian, time = random_model(rng, size), [TIME, 0.3, 2.9][rng.integers(3)]
    edges = [line(size), COMB, grid(2, 3)][rng.integers(3)]
    options = {"objective": "depth"} if rng.random() < 0.2 else {}
    if rng.random() < 0.3:
        options["initial_layout"] = rng.permutation(1 + np.max(edges))[:size].tolist()
    device = calibrated(edges) if rng.random() < 0.3 else noisy_target(dict.fromkeys(edges, 0))
    between = QuantumCircuit(size)
    between.ry(0.4, range(size))
    if rng.random() < 0.5:
        between.crx(0.7, 0, size - 1)
    runs = int(rng.integers(1, 4))
    circuit, wanted = between.copy(), between.copy()
    for _ in range(runs):
        circuit.compose(evolved(hamiltonian, time, count, order).compose(between), inplace=True)
    with pytest.MonkeyPatch.context() as patch:
        orders = only_networks(patch)
        manager = generate_tmp_pass_manager(1, target=device, seed=seed, **REORDER, **options)
        routed = manager.run(circuit)
    assert len(orders) == runs and MIRRORED in str(manager.property_set["tmp_report"])
    for run in orders:
        passes = product(hamiltonian, run, [time / (count * order)] * count * order)
        wanted.compose(passes.compose(between), inplace=True)
    assert_on_device(routed, edges)
    assert_same_operator(wanted, routed)


@pytest.mark.parametrize(
    ("order", "count", "power"), [(1, 1, 2), (1, 3, 2), (1, 2, 3), (2, 1, 3), (4, 1, 5)]
)
@pytest.mark.parametrize("hamiltonian", [RING, PAIR_HOPS], ids=["ring", "pair hops"])
def test_a_formula_keeps_its_accuracy_and_the_particles(hamiltonian, order, count, power):
    listed = by_letters(hamiltonian)
    assert not keeps_number(Operator(evolved(listed, 0.5).decompose()).data)
    routed, _ = route_and_report(evolved(listed, TIME, count, order), line(4), **REORDER)
    found = {t: Operator.from_circuit(routed.assign_parameters([t])).data for t in (0.01, 0.02, 1)}
    fine, coarse = (
        np.linalg.norm(found[t] - expm(-1j * t * listed.to_matrix())) for t in (0.01, 0.02)
    )
    assert np.log2(coarse / fine) > power - 0.1
    assert keeps_number(found[1])


@pytest.mark.parametrize("options", [{"level": 0}, {"synthesis": "swaps"}, {"basis": None}])
def test_the_particles_are_kept_without_networks_too(options):
    circuit = evolved(by_letters(RING), 0.8, 2)
    routed, report = route_and_report(circuit, line(4), **REORDER, **options)
    assert MIRRORED not in str(report) and keeps_number(Operator.from_circuit(routed).data)


@pytest.mark.parametrize("numbering", ["interleaved", "blocks", "shuffled"])
def test_a_hubbard_chain_gets_the_layout_made_by_hand(numbering, fake):
    sites, count = 14, 7
    qubit_of = np.random.default_rng(0).permutation(2 * sites).tolist() * (numbering == "shuffled")
    circuit = evolved(hubbard(sites, 1, numbering == "blocks", qubit_of), TIME, count)
    with pytest.MonkeyPatch.context() as patch:
        only_networks(patch)
        manager = generate_tmp_pass_manager(1, fake("FakeFez"), seed=1, reorder_terms=True)
        routed = manager.run(circuit)
    # Each step has a swap with each ZZ, and half of each hop. The ends have a sort and a half hop.
    assert count_gates(routed) <= count * (3 * sites + 2 * (sites - 1)) + 4 * sites
    assert depth_of(routed) <= 5 * count + 6
    assert not dead_uses(routed, fake("FakeFez").target)


def test_rotations_merge_at_a_turn_with_an_unbound_time():
    bonds = [(2 * axis, [k, k + 1], 1.0) for k in range(5) for axis in "XYZ"]
    heisenberg = SparsePauliOp.from_sparse_list(bonds, 6)
    routed, report = route_and_report(evolved(heisenberg, TIME, 4), line(6), **REORDER)
    # The two layers of bonds alternate, and four steps have five of them.
    assert sum(it.is_parameterized() for it in routed.data) <= 3 * (3 * 3 + 2 * 2)
    assert count_gates(routed) <= 3 * (3 * 3 + 2 * 2) and len(report.blocks) == 4


@pytest.mark.parametrize("hamiltonian", [schwinger(6), PAIR_HOPS, hubbard(3)])
def test_any_order_is_never_worse_than_the_listed_one(hamiltonian):
    circuit = evolved(hamiltonian, 0.4)
    listed = route_and_report(circuit, grid(2, 4), 2, effort=0)[0]
    assert count_gates(route_and_report(circuit, grid(2, 4), 2, **REORDER)[0]) <= count_gates(
        listed
    )


@pytest.mark.parametrize("hamiltonian", [schwinger(5), hubbard(3), hubbard(2, 2)])
def test_the_listed_order_is_routed_as_without_the_option(hamiltonian, monkeypatch):
    monkeypatch.setattr(choosing, "_cheapest", lambda choices: choices[-1])
    circuit = evolved(hamiltonian, 0.4, 2)
    circuit.measure_all()
    routed, report = route_and_report(circuit, grid(2, 4), 2, **REORDER)
    assert routed == route_and_report(circuit, grid(2, 4), 2, effort=0)[0]
    assert "keep their order" in str(report) and "changed the order" not in str(report)


def test_a_long_circuit_is_held_against_a_few_listed_steps(monkeypatch):
    monkeypatch.setattr(choosing, "LONG_NETWORK", 100)
    monkeypatch.setattr(rewriting, "FEWEST_GATES_FOR_STEPS", 100)
    circuit = evolved(hubbard(2, 2), TIME, 12)
    routed, report = route_and_report(circuit, line(8), **REORDER)
    assert "for only a few steps" in str(report)
    assert count_gates(routed) < count_gates(route_and_report(circuit, line(8), effort=0)[0])
    monkeypatch.setattr(choosing, "FAR_AHEAD", 0.3)
    assert "for only a few steps" not in str(route_and_report(circuit, line(8), **REORDER)[1])


def layer_of(hamiltonian, time):
    layer = QuantumCircuit(hamiltonian.num_qubits)
    for letters, on, weight in hamiltonian.to_sparse_list():
        if letters:
            layer.append(PauliEvolutionGate(SparsePauliOp(letters[::-1]), weight.real * time), on)
    return layer


def test_any_order_takes_wide_terms_and_other_angles_in_each_layer(monkeypatch):
    orders = only_networks(monkeypatch)
    hamiltonian = SparsePauliOp.from_sparse_list(
        [it for it in hubbard(3).to_sparse_list() if it[0]], 6
    )
    layer, circuit = any_order(layer_of(by_letters(hamiltonian), TIME)), QuantumCircuit(6)
    for length in 0.2, 0.5, 0.3:
        circuit.compose(layer.assign_parameters([length]), inplace=True)
    assert keeps_number(Operator(circuit).data)
    qpy.dump(circuit, file := io.BytesIO())
    routed = route(qpy.load(io.BytesIO(file.getvalue()))[0], line(6))
    assert_same_operator(product(hamiltonian, *orders, [0.2, 0.5, 0.3]), routed)
    plain = transpile(circuit, basis_gates=CZ_BASIS, optimization_level=1)
    assert Operator(plain) == Operator(circuit.decompose("any order"))


def test_any_order_refuses_a_gate_of_several_steps():
    with pytest.raises(ValueError, match="of one step"):
        any_order(evolved(hubbard(2), 0.3, 2))


def test_the_gates_of_a_pair_keep_the_order_that_was_promised():
    layer = QuantumCircuit(4)
    for pair in line(4):
        layer.rxx(0.3, *pair)
        layer.rzx(0.4, *pair)
    circuit = any_order(layer).compose(any_order(layer))
    assert MIRRORED not in str(route_and_report(circuit, line(4), effort=0)[1])


def test_marks_in_a_loop_are_routed_in_their_order():
    circuit, step = QuantumCircuit(4), any_order(layer_of(hubbard(2), 0.3))
    with circuit.for_loop(range(2)):
        circuit.compose(step, inplace=True)
    circuit.compose(step, inplace=True)
    routed, _ = route_and_report(circuit, line(4), basis=[*CZ_BASIS, "for_loop"], effort=0)
    assert_on_device(routed, line(4))
    assert_same_operator(circuit, routed)


def test_no_time_still_gives_a_right_circuit():
    circuit = evolved(hubbard(2), 0.4, 2)
    routed, _ = route_and_report(circuit, line(4), reorder_terms=True, time_limit=0)
    found = Operator.from_circuit(routed).data
    assert (
        keeps_number(found)
        and np.linalg.norm(found - expm(-0.4j * hubbard(2).to_matrix()), 2) < 0.7
    )


def test_the_real_and_the_imaginary_part_of_a_hop_do_not_mix():
    weights = {"XZX": 0.5, "XZY": 0.3, "YZY": 0.5, "YZX": -0.3, "IZZ": 1.0}
    circuit = evolved(SparsePauliOp(list(weights), list(weights.values())), 1.0)
    assert not keeps_number(Operator(circuit.decompose()).data)
    assert keeps_number(
        Operator.from_circuit(route_and_report(circuit, line(3), **REORDER)[0]).data
    )


def test_the_phases_of_a_layers_gates_are_kept(monkeypatch):
    orders, layer = only_networks(monkeypatch), QuantumCircuit(4)
    for k, pair in enumerate([*line(4), (0, 2)]):
        bond = QuantumCircuit(2, global_phase=0.1 + TIME * k)
        bond.rzz(TIME * (k + 1), 0, 1)
        layer.append(bond.to_gate(), pair)
    routed, _ = route_and_report(any_order(layer).compose(any_order(layer)), line(4), effort=0)
    assert len(orders) == 1
    assert_same_operator(layer.compose(layer), routed)
