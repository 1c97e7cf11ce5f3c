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
from qiskit.quantum_info import SparsePauliOp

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
        assert np.allclose(matrix(ours), matrix(source))
    return gate.cost, gate.fused_cost
