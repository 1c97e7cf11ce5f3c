"""Devices, graphs and circuits, generated from their names."""

import json
import random
import warnings
from functools import cache
from itertools import combinations
from typing import Any

import networkx as nx
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap

from .harness import FOLDER, Row

Edges = list[tuple[int, int]]
Terms = list[tuple[int, ...]]

GRAPH_SEED = 2026


@cache
def fake_backend(name: str) -> Any:
    """One of `qiskit-ibm-runtime`'s device snapshots."""
    from qiskit_ibm_runtime import fake_provider

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return getattr(fake_provider, name)()


def device(name: str) -> CouplingMap:
    """``heavyhex156`` or ``gridRxC``."""
    if name == "heavyhex156":
        return fake_backend("FakeFez").coupling_map
    return CouplingMap.from_grid(*map(int, name.removeprefix("grid").split("x")))


def graph(name: str, seed: int = GRAPH_SEED) -> Edges:
    """``regD-N`` (D-regular), ``erP-N`` (P per cent of all pairs), ``ba-N`` or ``complete-N``."""
    kind, size = name.split("-")[0], int(name.split("-")[1])
    if kind == "complete":
        made = nx.complete_graph(size)
    elif kind == "ba":
        made = nx.barabasi_albert_graph(size, 2, seed=seed)
    elif kind.startswith("reg"):
        made = nx.random_regular_graph(int(kind[3:]), size, seed=seed)
    else:
        made = nx.gnp_random_graph(size, int(kind[2:]) / 100, seed=seed)
    return sorted(made.edges)


def cost_layer(connections: Edges) -> QuantumCircuit:
    """One ``rzz`` for each connection."""
    circuit = QuantumCircuit(1 + max(map(max, connections)))
    for a, b in connections:
        circuit.rzz(0.3, a, b)
    return circuit


def from_plus(layer: QuantumCircuit) -> QuantumCircuit:
    """A layer after a Hadamard on every qubit."""
    circuit = QuantumCircuit(layer.num_qubits)
    circuit.h(circuit.qubits)
    return circuit.compose(layer)


def terms(name: str) -> Terms:
    """The products of Z, on two or more qubits, of a cost function on N variables.

    ``xorK-N-M`` has M clauses of K variables, and ``sat3-N-M`` is 3-SAT with M clauses.
    ``labs-N`` is the sidelobe energy of a binary sequence, and ``cubic-N`` has all pairs and
    triples. ``native-156`` is a cubic Ising model that follows the heavy-hex map.
    """
    kind, size, clauses = (*name.split("-"), 0)[:3]
    variables, rng = range(int(size)), random.Random(GRAPH_SEED)
    if kind == "labs":
        found = [
            {i, i + lag} ^ {j, j + lag}
            for lag in variables[1:]
            for i, j in combinations(variables[:-lag], 2)
        ]
    elif kind == "cubic":
        found = [*combinations(variables, 2), *combinations(variables, 3)]
    elif kind == "native":
        chip = nx.Graph(list(device("heavyhex156")))
        middles = max(nx.bipartite.sets(chip), key=len)
        found = [*chip.edges, *((node, *chip[node]) for node in middles if len(chip[node]) == 2)]
    else:
        found = [rng.sample(variables, int(kind[3:])) for _ in range(int(clauses))]
        if kind == "sat3":
            found += [pair for clause in found for pair in combinations(clause, 2)]
    return sorted({tuple(sorted(term)) for term in found})


def evolution(products: Terms) -> QuantumCircuit:
    """One evolution gate for products of Z, at angles that are not special."""
    size, rng = 1 + max(map(max, products)), random.Random(GRAPH_SEED)
    paulis = [("Z" * len(term), term, rng.uniform(0.1, 0.6)) for term in products]
    circuit = QuantumCircuit(size)
    gate = PauliEvolutionGate(SparsePauliOp.from_sparse_list(paulis, size))
    circuit.append(gate, circuit.qubits)
    return circuit


def known_optima(name: str) -> list[Row]:
    """The cases of ``paper`` or ``exact``, with the optima that a separate search found."""
    return json.loads((FOLDER / f"cases/{name}.json").read_text())["cases"]
