"""Whatever is read, the sections multiply to the circuit. EXAMPLES sets how many are tried."""

import math
import os

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import DiagonalGate, XXPlusYYGate
from qiskit.quantum_info import random_unitary

from qiskit_tmp_routing.transpiler.reading import hidden_blocks

from .spellings import SPELLINGS, assert_rebuilds, blocks_of, random_terms, read

SEEDS = int(os.environ.get("EXAMPLES", 100))
NUMBERS = [0.3, -1.1, 2.4, 7.0, 0.0, 1e-4, math.pi / 4, math.pi / 2, -math.pi / 2, math.pi]
SYMBOLS = [Parameter("a"), 1 - 2 * Parameter("b")]
BASES = [None, None, None, ["cz", "rz", "sx", "x"], ["ecr", "rz", "sx", "x"], ["cx", "u"]]
# By the angles and the qubits that they take.
STRAYS = {
    (0, 1): "h x y z s t sx id",
    (1, 1): "rx ry rz p",
    (2, 1): "r",
    (3, 1): "u",
    (0, 2): "cx cx cz cy ch ecr swap iswap dcx cs barrier",
    (1, 2): "rzz rxx ryy rzx cp crz crx",
    (0, 3): "ccx ccz",
}


def random_circuit(rng):
    width = int(rng.integers(3, 6))
    angles = NUMBERS + SYMBOLS * int(rng.integers(3))
    circuit = QuantumCircuit(width, global_phase=0.4)

    def pick(choices):
        return choices[rng.integers(len(choices))]

    def add_stray():
        qubits = rng.permutation(width).tolist()
        if rng.random() < 0.15:
            phases = np.exp(1j * rng.uniform(0, 6, 8)).tolist()
            gate = pick(
                [random_unitary(4, rng).to_instruction(), XXPlusYYGate(0.6), DiagonalGate(phases)]
            )
            circuit.append(gate, qubits[: gate.num_qubits])
            return
        (count, size), names = pick(list(STRAYS.items()))
        getattr(circuit, pick(names.split()))(*(pick(angles) for _ in range(count)), *qubits[:size])

    terms = []
    for _ in range(rng.integers(1, 4)):
        layer = QuantumCircuit(width)
        fresh = random_terms(rng, width, width + 1, pick([(1, 2, 2), (1, 2, 3)]))
        terms = pick([fresh, terms[::-1]]) or fresh  # Qiskit merges the ends of mirrored layers.
        pick(list(SPELLINGS.values()))(layer, {term: pick(angles) for term in terms}, rng)
        rate = pick([0, 0, 0.05, 0.3])
        for instruction in layer.decompose("PauliEvolution").data:
            circuit.append(instruction)
            if rng.random() < rate:
                add_stray()
        mixer, angle = pick([circuit.rx, circuit.ry]), pick(angles)
        for qubit in range(width):
            if rng.random() < 0.85:
                mixer(angle, qubit)
        for _ in range(rng.integers(3)):
            add_stray()
    if basis := pick(BASES):
        return transpile(circuit, basis_gates=basis, optimization_level=pick([0, 1, 3]))
    return circuit


@pytest.mark.parametrize("greedy", [False, True], ids=["as it is", "taking every region"])
def test_sections_multiply_to_the_circuit(greedy, monkeypatch):
    if greedy:
        monkeypatch.setattr(hidden_blocks, "is_worth_solving", lambda terms, _: bool(terms))
        monkeypatch.setattr(hidden_blocks, "LEAST_SHARE", 0)
    higher = 0
    for seed in range(greedy, SEEDS, 2):
        rng = np.random.default_rng(seed)
        obstacle = None if seed % 5 else "no networks"
        reading, arrived = read(random_circuit(rng), seed // 2 % 3, obstacle=obstacle)
        assert_rebuilds(reading, arrived, by_polynomial=seed % 5 > 0)
        higher += reading.has_higher_terms
        for block in blocks_of(reading):
            assert {token for term in block.polynomial.angles for token in term} == block.tokens
    assert higher > SEEDS / 10
