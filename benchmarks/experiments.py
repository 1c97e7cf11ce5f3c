"""Circuits whose result has a closed form at any width, whatever the angle of each rotation.

Every rotation has a parameter of its own, so that it can be found again in a transpiled circuit.
``value`` takes one row for each parameter and one for each qubit's reading (-1 if it is misread),
and one column for each shot.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector

from .workloads import Edges

Array = np.ndarray


@dataclass(frozen=True)
class Experiment:
    """One-qubit gates, an ``rzz`` on each edge, an ``rx`` on each qubit, and measurements."""

    edges: Edges

    @cached_property
    def size(self) -> int:
        """The number of qubits."""
        return 1 + max(map(max, self.edges))

    @cached_property
    def parameters(self) -> ParameterVector:
        """The edges' angles, then those of the last rotations, then of the first ones if any."""
        return ParameterVector("t", len(self.angles))

    @cached_property
    def around(self) -> list[dict[int, int]]:
        """For each qubit, the index of the edge to each neighbour."""
        found: list[dict[int, int]] = [{} for _ in range(self.size)]
        for index, (a, b) in enumerate(self.edges):
            found[a][b] = found[b][a] = index
        return found

    def circuit(
        self, placement: list[int] | None = None, steps: list[tuple[bool, int, int]] | None = None
    ) -> QuantumCircuit:
        """The circuit, or its routing from a placement by steps of (is a swap, node, node)."""
        node_of = list(placement or range(self.size))
        circuit = QuantumCircuit(self.size, self.size)
        for qubit, node in enumerate(node_of):
            self.prepare(circuit, qubit, node)
        for is_swap, a, b in steps or [(False, *edge) for edge in self.edges]:
            p, q = node_of.index(a), node_of.index(b)
            if is_swap:
                circuit.swap(a, b)
                node_of[p], node_of[q] = b, a
            else:
                circuit.rzz(self.parameters[self.around[p][q]], a, b)
        for qubit, node in enumerate(node_of):
            circuit.rx(self.parameters[len(self.edges) + qubit], node)
        circuit.measure(node_of, range(self.size))
        return circuit

    def ideal(self, angles: Array) -> float:
        """The value without noise."""
        return float(self.value(angles[:, None], np.ones((self.size, 1)))[0])


class MaxCut(Experiment):
    """One layer of QAOA. Its value is the energy: the sum of ZZ over the edges."""

    @property
    def observed(self) -> Edges:
        """The products of Z that the value sums."""
        return self.edges

    @cached_property
    def angles(self) -> Array:
        """The pair of angles with the lowest energy, on a grid."""
        gammas = np.linspace(0.1, 1.2, 23) / math.sqrt(2 * len(self.edges) / self.size - 1)
        grid = np.array(list(product(gammas, np.linspace(-1, -0.1, 19)))).T
        trials = np.repeat(grid, [len(self.edges), self.size], axis=0)
        return trials[:, self.value(trials, np.ones((self.size, 1))).argmin()]

    def prepare(self, circuit: QuantumCircuit, qubit: int, node: int) -> None:
        """Start in the plus state."""
        circuit.h(node)

    def value(self, angles: Array, readings: Array) -> Array:
        """The mixer turns each Z into Z and Y, and ZZ itself has no mean after the cost layer."""
        cos, sin, total = np.cos(angles), np.sin(angles), 0.0
        for edge, (a, b) in enumerate(self.edges):
            of_a, of_b = self.around[a], self.around[b]
            only_a, only_b = (
                cos[[k for other, k in own.items() if k != edge and other not in far]].prod(axis=0)
                for own, far in ((of_a, of_b), (of_b, of_a))
            )
            shared = [other for other in of_a if other in of_b]
            to_a, to_b = [of_a[it] for it in shared], [of_b[it] for it in shared]
            even, odd = cos[to_a] * cos[to_b], sin[to_a] * sin[to_b]
            yz = sin[edge] * only_a * cos[to_a].prod(axis=0)
            zy = sin[edge] * only_b * cos[to_b].prod(axis=0)
            yy = only_a * only_b * ((even + odd).prod(axis=0) - (even - odd).prod(axis=0)) / 2
            i, j = len(self.edges) + a, len(self.edges) + b
            zz = sin[i] * cos[j] * yz + cos[i] * sin[j] * zy + sin[i] * sin[j] * yy
            total = total + readings[a] * readings[b] * zz
        return total


class IsingStep(Experiment):
    """A second-order Trotter step of the transverse-field Ising model, from all spins up.

    Its value is the magnetisation: the sum of Z over the qubits.
    """

    COUPLING, FIELD = 0.5, 0.3  # The angles of each rzz, and of each half step's rx.

    @property
    def observed(self) -> list[tuple[int]]:
        """The products of Z that the value sums."""
        return [(qubit,) for qubit in range(self.size)]

    @cached_property
    def angles(self) -> Array:
        """Those of the step."""
        return np.repeat([self.COUPLING, self.FIELD], [len(self.edges), 2 * self.size])

    def prepare(self, circuit: QuantumCircuit, qubit: int, node: int) -> None:
        """Run the field's first half step."""
        circuit.rx(self.parameters[len(self.edges) + self.size + qubit], node)

    def value(self, angles: Array, readings: Array) -> Array:
        """Each neighbour turns a spin about Z, one way or the other by its own Z."""
        bonds, last, first = np.split(angles, [len(self.edges), len(self.edges) + self.size])
        cos, sin, z, total = np.cos(bonds), np.sin(bonds), np.cos(first), 0.0
        for qubit, edges in enumerate(self.around):
            turn = math.prod(cos[k] + 1j * sin[k] * z[other] for other, k in edges.items())
            y = -np.sin(first[qubit]) * turn.real
            after = np.cos(last[qubit]) * z[qubit] + np.sin(last[qubit]) * y
            total = total + readings[qubit] * after
        return total


def square_lattice(rows: int, columns: int) -> Edges:
    """The bonds of a lattice with open ends."""
    return sorted(nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns)).edges)
