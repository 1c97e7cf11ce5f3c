"""A block that was nearly there gets a note, and other circuits get none."""

import re

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import (
    PauliEvolutionGate,
    XXPlusYYGate,
    efficient_su2,
    n_local,
    qaoa_ansatz,
    quantum_volume,
)
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter, adder_ripple_c04, synth_qft_full

from tests.circuits import CZ_BASIS, qaoa
from tests.reference import regular

from .spellings import blocks_of, read

GRAPH = sorted(tuple(sorted(pair)) for pair in regular(3, 10))
CUBIC = [(k, k + 1, k + 3) for k in range(7)]


def cost(terms):
    return SparsePauliOp.from_sparse_list([("Z" * len(term), term, 0.4) for term in terms], 10)


def trotter(terms, time=0.3):
    operator, circuit = SparsePauliOp.from_sparse_list(terms, 10), QuantumCircuit(10)
    circuit.append(PauliEvolutionGate(operator, time, synthesis=LieTrotter(reps=2)), range(10))
    return circuit


def site_by_site():
    bonds = {site: [("ZZ", pair, 1) for pair in GRAPH if pair[0] == site] for site in range(10)}
    return trotter([term for site in bonds for term in [("X", [site], 0.7), *bonds[site]]])


def one_field():
    terms = [("ZZ", pair, 1) for pair in GRAPH]
    circuit = QuantumCircuit(10)
    operator = SparsePauliOp.from_sparse_list([terms[0], ("X", [0], 0.7), *terms[1:]], 10)
    circuit.append(PauliEvolutionGate(operator, 0.3), range(10))
    return circuit


def xy_gates():
    circuit = QuantumCircuit(10)
    for pair in GRAPH:
        circuit.append(XXPlusYYGate(0.4), pair)
    return circuit


def barriers_between_layers():
    circuit = qaoa(10, GRAPH)
    circuit.barrier()
    return circuit.compose(circuit).measure_all(inplace=False)


def halved():
    circuit = qaoa(10, GRAPH)
    circuit.data.insert(18, barriers_between_layers().data[35])
    return circuit


HEISENBERG = [(paulis, pair, 1) for pair in GRAPH for paulis in ("XX", "YY", "ZZ")]
NEAR = {
    "barriers": (lambda: qaoa_ansatz(cost(GRAPH), 2, insert_barriers=True), "RemoveBarriers"),
    "cubic barriers": (lambda: qaoa_ansatz(cost(CUBIC), 2, insert_barriers=True), "barriers"),
    "one barrier": (halved, "barriers"),
    "site by site": (site_by_site, "an X rotation between two ZZ terms.*reorder_terms"),
    "one field": (one_field, "an X rotation.*on qubit 0"),
    "bond by bond": (lambda: trotter(HEISENBERG), "15 pairs do not commute.*reorder_terms"),
    "symbolic": (lambda: trotter(HEISENBERG, Parameter("t")), "do not commute"),
    "xy gates": (xy_gates, "do not commute.*any_order"),
}
FAR = {
    "qaoa": barriers_between_layers,
    "two graphs": lambda: qaoa(10, GRAPH).compose(qaoa(10, regular(3, 10, seed=5))),
    "by axis": lambda: trotter(sorted(HEISENBERG)),
    "qft": lambda: synth_qft_full(10, insert_barriers=True),
    "translated qft": lambda: transpile(synth_qft_full(8), basis_gates=CZ_BASIS),
    "volume": lambda: quantum_volume(8, seed=1),
    "random": lambda: random_circuit(10, 20, max_operands=3, seed=1),
    "adder": lambda: adder_ripple_c04(5),
    "su2": lambda: efficient_su2(8, entanglement="full", insert_barriers=True),
    "cz ansatz": lambda: n_local(8, "ry", "cz", "pairwise", insert_barriers=True),
}


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("case", NEAR)
def test_the_cause_and_the_way_out_are_named(case, level):
    build, pattern = NEAR[case]
    [note] = read(build(), level)[0].notes
    assert re.search(pattern, note)


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("case", FAR)
def test_other_circuits_get_no_note(case, level):
    assert read(FAR[case](), level)[0].notes == []


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("case", ["qft", "translated qft", "volume", "random", "adder", "su2"])
def test_other_circuits_are_not_cut_into_blocks(case, level):
    assert blocks_of(read(FAR[case](), level)[0]) == []
