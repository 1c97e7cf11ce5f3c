"""`synthesize`, checked by the operator of the circuit that a user builds from its network."""

import random

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator, Statevector

from qiskit_tmp_routing import synthesize
from tests.reference import complete, line, random_case

NAMES = ["a", (1, "x"), 700, frozenset([4]), -2.5, None]


def written(network, angles, qubit_of):
    circuit = QuantumCircuit(len(qubit_of))
    for done, gate in enumerate([*network.gates, None]):
        for term, angle in angles.items():
            if (place := network.locate(term))[0] == done:
                circuit.rz(angle, qubit_of[place[1]])
        if gate:
            circuit.cx(*map(qubit_of.get, gate))
    return circuit


def intended(network, angles, qubit_of):
    circuit = QuantumCircuit(len(qubit_of))
    for term, angle in angles.items():
        *others, last = (qubit_of[network.placement[token]] for token in term)
        ladder = QuantumCircuit(len(qubit_of))
        for other in others:
            ladder.cx(other, last)
        circuit.compose(ladder, inplace=True)
        circuit.rz(angle, last)
        circuit.compose(ladder, inplace=True)
    origin = {end: start for start, end in network.permutation.items()}
    pattern = [qubit_of[origin.get(node, node)] for node in qubit_of]
    circuit.append(PermutationGate(pattern), circuit.qubits)
    return circuit


@pytest.mark.parametrize("seed", range(24))
def test_the_circuit_of_a_network_is_the_product_of_its_terms(seed):
    rng, (edges, _, _) = random.Random(seed), random_case(seed)
    hardware = nx.relabel_nodes(nx.Graph(edges), "n{}".format)
    tokens = rng.sample(NAMES, rng.randint(3, len(hardware)))
    weights = [rng.randint(1, len(tokens) if seed % 3 else 2) for _ in range(6)]
    angles = {tuple(rng.sample(tokens, weight)): rng.random() for weight in weights}
    start = dict(zip(tokens, rng.sample(sorted(hardware), len(tokens)))) if seed % 4 == 0 else None
    options = {"objective": ["gates", "depth"][seed % 2], "initial_placement": start}
    on_state = seed >= 14
    preserve = "state" if on_state else "unitary"
    network = synthesize(hardware, angles, effort=0, preserve=preserve, **options)

    assert all(hardware.has_edge(*gate) for gate in network.gates)
    assert network.pinned == bool(start) and network.placement == (start or network.placement)
    ends = {token: network.permutation[node] for token, node in network.placement.items()}
    assert ends == network.final_placement
    assert network.fresh == set(network.placement if on_state else ())
    qubit_of = {node: k for k, node in enumerate(hardware)}
    ours, theirs = (build(network, angles, qubit_of) for build in (written, intended))
    if on_state:
        used = network.placement.values()
        plus = Statevector.from_label("".join("0+"[node in used] for node in hardware)[::-1])
        assert plus.evolve(ours) == plus.evolve(theirs)
    else:
        assert Operator(ours) == Operator(theirs)
    assert network.lower_bound <= network.num_two_qubit_gates == ours.num_nonlocal_gates()
    assert network.depth == ours.depth(lambda instruction: len(instruction.qubits) == 2)
    assert network.objective == options["objective"]


def test_terms_in_every_form():
    forms = nx.path_graph(3), np.array(line(3)), iter(line(3)), [{1, 0}, [2, 1], (1, 2), (0,), ()]
    for terms in forms:
        network = synthesize(line(3), terms, effort=0)
        assert network.terms == ((0, 1), (1, 2)) and network.num_two_qubit_gates == 4
    with pytest.raises(KeyError, match="not one of"):
        network.locate((0, 2))
    assert synthesize(line(3), []).gates == ()


def test_a_network_prints_as_a_table():
    network = synthesize(line(2), [(0, 1)], effort=0, seed=2**70)
    heading, row = (text.split() for text in str(network).splitlines())
    assert heading[:5] == ["terms", "gates", "bound", "depth", "proven"]
    assert row[:6] == ["1", "2", "2", "2", "fewest", "gates"]
    assert "only the state" in str(synthesize(line(2), [(0, 1)], effort=0, preserve="state"))


@pytest.mark.parametrize(
    ("hardware", "terms", "options", "cause"),
    [
        (line(3), ["ZZI"], {}, "no tuple of hashable labels"),
        (line(3), [0, 1], {}, "no tuple of hashable labels"),
        (line(3), [([0], 1)], {}, "hashable"),
        (line(3), None, {}, "terms must be tuples"),
        (line(3), [(0, 1, 0)], {}, "a token twice"),
        (line(3), [(0, 1, 2, 3)], {}, "4 qubits.*only 3"),
        (line(999), [range(999)], {}, "in one term are past the limit"),
        (line(450), complete(450), {}, "terms are past the limit"),
        ([(0, 1), (2, 3)], [(0, 1, 2)], {}, "never meet"),
        (line(3), [(0, 1, 2)], {"initial_placement": [0, 1]}, "leaves out 2"),
        (line(3), [(0, 1)], {"objective": "swaps"}, "'gates', 'depth'"),
        (line(3), [(0, 1)], {"preserve": True}, "'unitary', 'state'"),
        (line(3), [(0, 1)], {"effort": 9}, "effort"),
    ],
    ids=range(13),
)
def test_refusals(hardware, terms, options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        synthesize(hardware, terms, **options)
