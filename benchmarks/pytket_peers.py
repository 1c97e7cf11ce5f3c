"""pytket's router and its architecture-aware synthesis. They need the `bench` extra."""

import math
from itertools import pairwise

import networkx as nx
from pytket import Circuit, OpType
from pytket.architecture import Architecture
from pytket.passes import AASRouting, DecomposeSwapsToCXs, DefaultMappingPass
from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from .workloads import Terms


def by_routing(coupling: CouplingMap, terms: Terms) -> QuantumCircuit:
    """Place and route with ``DefaultMappingPass``."""
    circuit, architecture = _ladders(terms), Architecture(list(nx.Graph(list(coupling)).edges))
    DefaultMappingPass(architecture).apply(circuit)
    DecomposeSwapsToCXs(architecture).apply(circuit)  # Bridges too.
    return _in_qiskit(circuit)


def by_synthesis(coupling: CouplingMap, terms: Terms) -> QuantumCircuit:
    """Run ``AASRouting`` on a compact region. A lookahead of 2 takes minutes on 12 qubits."""
    circuit, chip = _ladders(terms), nx.Graph(list(coupling))
    centre = max(nx.center(chip), key=chip.degree)
    region = chip.subgraph(list(nx.bfs_tree(chip, centre))[: circuit.n_qubits])
    AASRouting(Architecture(list(region.edges)), lookahead=1).apply(circuit)
    return _in_qiskit(circuit)


def _ladders(terms: Terms) -> Circuit:
    circuit = Circuit(1 + max(map(max, terms)))
    for term in terms:
        for pair in pairwise(term):
            circuit.CX(*pair)
        circuit.Rz(0.1, term[-1])
        for pair in reversed(list(pairwise(term))):
            circuit.CX(*pair)
    return circuit


def _in_qiskit(circuit: Circuit) -> QuantumCircuit:
    """The same CX and ``rz``, so that every peer gets the same optimisation afterwards."""
    index, copy = {q: k for k, q in enumerate(circuit.qubits)}, QuantumCircuit(circuit.n_qubits)
    for command in circuit:
        qubits = [index[qubit] for qubit in command.qubits]
        if command.op.type == OpType.Rz:
            copy.rz(math.pi * float(command.op.params[0]), *qubits)
        else:
            assert command.op.type == OpType.CX, command
            copy.cx(*qubits)
    return copy
