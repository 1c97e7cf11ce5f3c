"""Pair gates are spelled exactly, with the fewest CX."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

from qiskit_tmp_routing.transpiler.reading.pair_gates import PairGate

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
    time, terms = Parameter("t"), QuantumCircuit(2, global_phase=0.2)
    for k, name in enumerate(names.split()):
        getattr(terms, name)((k + 1) * (time if symbolic else 0.3), 1, 0)
    gate = PairGate(terms, (0, 1))
    assert (gate.cost, gate.fused_cost) == COSTS[names]
    swapped = terms.copy()
    swapped.swap(0, 1)
    for ours, source in (gate.alone, terms), (gate.fused, swapped):
        ours, source = (c.assign_parameters({time: 0.3}, strict=False) for c in (ours, source))
        assert np.allclose(Operator(ours).data, Operator(source).data)


def test_special_angles_cost_less():
    terms = QuantumCircuit(2)
    terms.rzz(np.pi / 2, 0, 1)
    gate = PairGate(terms, (0, 1))
    assert (gate.cost, gate.fused_cost) == (1, 2)
