"""Gates to rewrite, and what the report says of their rewriting."""

import re

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import random_unitary
from scipy.linalg import expm

STANDARD = {
    name: gate
    for name, gate in sorted(get_standard_gate_name_mapping().items())
    if isinstance(gate, Gate)
}
_PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def standard(name, angles):
    """A standard gate with as many of the angles as it takes."""
    gate = STANDARD[name]
    return gate.base_class(*angles[: len(gate.params)])


def with_coordinates(coordinates, seed, before=True, after=True):
    """A unitary with some Weyl coordinates, between random one-qubit gates."""
    a, b, c, d = (random_unitary(2, seed=4 * seed + k).data for k in range(4))
    core = expm(1j * sum(x * np.kron(p, p) for x, p in zip(coordinates, _PAULIS)))
    core = core @ np.kron(a, b) if before else core
    return np.kron(c, d) @ core if after else core


def rewritten_gates(report):
    """The two-qubit gates before and after, if the report says that the circuit was rewritten."""
    found = re.search(r"rewritten .*: (\d+) two-qubit gates became (\d+)", "\n".join(report.notes))
    return found and tuple(map(int, found.groups()))
