"""Lattice models, multiplied out from the Jordan-Wigner operators."""

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter


def fermions(qubit_of, hops, repulsions=(), energies=()):
    """``qubit_of`` gives the qubits in Jordan-Wigner order; the others are modes and a weight."""
    size = len(qubit_of)

    def lowering(mode):
        on = list(qubit_of[: mode + 1])
        terms = [("Z" * mode + "X", on, 0.5), ("Z" * mode + "Y", on, 0.5j)]
        return SparsePauliOp.from_sparse_list(terms, size)

    def number(mode):
        return lowering(mode).adjoint() @ lowering(mode)

    one_way = [weight * (lowering(p).adjoint() @ lowering(q)) for p, q, weight in hops]
    parts = [it + it.adjoint() for it in one_way]
    parts += [weight * (number(p) @ number(q)) for p, q, weight in repulsions]
    parts += [weight * number(mode) for mode, weight in energies]
    return SparsePauliOp.sum(parts).simplify()


def hubbard(rows, columns=1, blocks=False, qubit_of=None, hop=-1.0):
    sites = rows * columns
    bonds = nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns)).edges
    up, down = (
        (range(sites), range(sites, 2 * sites))
        if blocks
        else (range(0, 2 * sites, 2), range(1, 2 * sites, 2))
    )
    hops = [(spin[a], spin[b], hop) for a, b in bonds for spin in (up, down)]
    return fermions(qubit_of or range(2 * sites), hops, [(*it, 4.0) for it in zip(up, down)])


def schwinger(sites):
    terms = [(2 * it, [k, k + 1], 0.5) for k in range(sites - 1) for it in "XY"]
    terms += [("ZZ", [j, k], (sites - k) / 4) for k in range(sites - 1) for j in range(k)]
    terms += [("Z", [k], 0.3 * (-1) ** k + 0.1 * k) for k in range(sites)]
    return SparsePauliOp.from_sparse_list(terms, sites)


def evolved(hamiltonian, time, steps=1, order=1):
    gate = PauliEvolutionGate(hamiltonian, time, synthesis=SuzukiTrotter(order, steps))
    return QuantumCircuit(hamiltonian.num_qubits).compose(gate)


def keeps_number(matrix):
    ones = np.array([index.bit_count() for index in range(len(matrix))])
    return np.abs(matrix[ones[:, None] != ones]).max() < 1e-9
