"""The benchmark of Pauli rotations measures what it says."""

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

from benchmarks import paulis

from .test_noise_benchmark import line_target


def test_bravyi_kitaev_has_the_textbook_occupations_and_the_same_spectrum():
    occupations = SparsePauliOp(["IIIZ", "IIZI", "IZII", "ZIII"])
    assert paulis.bravyi_kitaev(occupations) == SparsePauliOp(["IIIZ", "IIZZ", "IZII", "ZZZI"])
    operator = paulis.double_excitations(18, 6)
    spectrum = np.linalg.eigvalsh(operator.to_matrix())
    assert np.linalg.eigvalsh(paulis.bravyi_kitaev(operator).to_matrix()) == pytest.approx(spectrum)


def test_readout_errors_shrink_the_observables_and_leave_the_fidelity():
    # The first term turns qubits 0 and 3 by 0.6, and the second only gives a phase.
    operator = SparsePauliOp(["XZZY", "ZZIZ"])
    row = paulis.on_aer(operator, [0, 1], line_target(readout=0.05), paulis.QISKIT)
    assert row["fidelity"] == pytest.approx(1, abs=1e-4)
    assert row["Z"] == pytest.approx(0.1 * (2 + 2 * np.cos(0.6)) / 4, abs=1e-4)
    assert row["ZZ"] == pytest.approx(0.19 * (1 + 2 * np.cos(0.6)) / 3, abs=1e-4)
