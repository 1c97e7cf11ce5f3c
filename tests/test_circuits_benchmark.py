"""The benchmark of general circuits measures what it says."""

import pytest
from qiskit.quantum_info import Statevector

from benchmarks import circuits

from .test_noise_benchmark import line_target


def test_the_toffoli_chain_carries_a_one_to_its_end():
    chain = circuits.toffoli_chain(5)
    assert Statevector.from_label("00011").evolve(chain) == Statevector.from_label("11111")
    assert Statevector.from_label("00001").evolve(chain) == Statevector.from_label("00001")


def test_a_full_entangler_is_counted_as_one_ladder_a_layer():
    assert circuits.counted("full ansatz 12", "effort 1")["gates"] == 3 * 11


@pytest.mark.parametrize("router", ["effort 1", circuits.QISKIT])
def test_the_fidelity_follows_the_errors(router):
    circuit = circuits.toffoli_chain(4)
    read = circuits.on_aer(circuit, line_target(readout=0.05), router)
    assert read["fidelity"] == pytest.approx(0.95**4, abs=1e-3)
    run = circuits.on_aer(circuit, line_target(gate=0.004), router)
    # A gate has a fault with 5/4 of its error rate, and some faults leave the state as it is.
    assert 0.995 ** run["gates"] - 1e-3 < run["fidelity"] < 0.997 ** run["gates"]
