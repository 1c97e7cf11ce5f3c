"""Pair gates are spelled exactly, with the fewest CX."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import (
    PauliEvolutionGate,
    RZZGate,
    SwapGate,
    XXMinusYYGate,
    XXPlusYYGate,
)
from qiskit.quantum_info import SparsePauliOp, random_unitary

from qiskit_tmp_routing.transpiler.reading.pair_gates import PairGate

from .spellings import matrix

TIME = Parameter("t")
COSTS = {
    "rzz": (2, 3),
    "ryy ryy": (2, 3),
    "rzx": (2, 3),
    "crz": (2, 3),
    "rxx ryy": (2, 3),
    "rzz ryy": (2, 3),
    "rxx rzz": (2, 3),
    "rxx ryy rzz": (3, 3),
}


@pytest.mark.parametrize("symbolic", [False, True])
@pytest.mark.parametrize("names", COSTS)
def test_spelling_is_exact_and_cheapest(names, symbolic):
    terms = QuantumCircuit(2, global_phase=0.2)
    for k, name in enumerate(names.split()):
        getattr(terms, name)((k + 1) * (TIME if symbolic else 0.3), 1, 0)
    assert checked_costs(terms) == COSTS[names]


def heisenberg(time):
    return PauliEvolutionGate(SparsePauliOp(["XX", "YY", "ZZ", "II"], [1, 0.5, 0.2, 0.3]), time)


@pytest.mark.parametrize(
    ("gate", "costs"),
    [
        (XXPlusYYGate(TIME), (2, 3)),
        (XXPlusYYGate(TIME, 0.4), (2, 3)),
        (XXMinusYYGate(0.2, TIME), (2, 3)),
        (heisenberg(TIME), (3, 3)),
        (RZZGate(np.pi / 2), (1, 2)),
        (SwapGate(), (3, 0)),
    ],
)
def test_other_gates(gate, costs):
    terms = QuantumCircuit(2)
    terms.append(gate, [1, 0])
    assert checked_costs(terms) == costs


def checked_costs(terms):
    gate = PairGate(terms, (0, 1))
    swapped = terms.copy()
    swapped.swap(0, 1)
    for ours, source in (gate.alone, terms), (gate.fused, swapped):
        assert np.abs(matrix(ours) - matrix(source)).max() < 2e-12
    return gate.cost, gate.fused.count_ops().get("cx", 0)


def bond(x, y, z):
    terms = QuantumCircuit(2)
    terms.rxx(x, 0, 1)
    terms.ryy(y, 0, 1)
    terms.rzz(z, 0, 1)
    return terms


@pytest.mark.parametrize("small", [1e-3, 1e-5, 1e-7, 1e-10])
def test_angles_near_a_special_gate_are_kept(small):
    assert checked_costs(bond(small, small, 1.01 * small)) == (3, 3)
    assert checked_costs(bond(small, small, 0)) == (2, 3)
    assert checked_costs(bond(0, 0, np.pi / 2 + small)) == (2, 3)
    assert checked_costs(bond(0.3, 0.3, 0.3 + small)) == (3, 3)
    assert checked_costs(bond(np.pi, 0.3, small))[0] == 2


def test_unitaries_near_special_gates_in_any_frame():
    rng = np.random.default_rng(0)
    for _ in range(60):
        angles = rng.choice([0, 0.3, np.pi / 2, np.pi], 3) + rng.choice([0, 1e-9, -1e-5], 3)
        early, late = (random_unitary(2, rng).tensor(random_unitary(2, rng)) for _ in range(2))
        terms = QuantumCircuit(2)
        terms.unitary(late.data @ matrix(bond(*angles)) @ early.data, [0, 1])
        assert max(checked_costs(terms)) <= 3


def test_a_unitary_beside_a_symbolic_term_is_not_rounded():
    terms = QuantumCircuit(2)
    terms.unitary(matrix(bond(1e-5, 1e-5, 2e-5)), [1, 0])
    terms.rzx(TIME, 0, 1)
    checked_costs(terms)


def test_an_evolution_is_spelled_as_its_trotter_step():
    terms = QuantumCircuit(2)
    terms.append(PauliEvolutionGate(SparsePauliOp(["XX", "ZY", "ZI", "YY", "XZ"]), 0.4), [1, 0])
    gate = PairGate(terms, (0, 1))
    assert np.allclose(matrix(gate.alone), matrix(terms.decompose()))
    assert gate.cost <= 3
