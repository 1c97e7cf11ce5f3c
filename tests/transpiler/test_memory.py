"""What the pass lets go of, since Qiskit's later passes need the memory on a long circuit."""

import gc

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import synth_qft_full

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.transpiler.planning.routing_prices import RoutingPrices
from qiskit_tmp_routing.transpiler.planning.task import Task
from qiskit_tmp_routing.transpiler.rewriting.segments import Cut
from tests.calibrations import calibrated
from tests.reference import line

LADDERS = PauliEvolutionGate(SparsePauliOp(["XZZZY", "IXXXY", "YXIXX", "IYZXI"]), 0.3)


@pytest.mark.parametrize("circuit", [QuantumCircuit(5).compose(LADDERS), synth_qft_full(5)])
def test_no_copy_of_the_circuit_waits_for_the_garbage_collector(circuit):
    def holders():
        return [it for it in gc.get_objects() if type(it) in (Task, RoutingPrices, Cut)]

    gc.collect()
    gc.disable()
    try:
        before = len(holders())
        manager = generate_tmp_pass_manager(2, target=calibrated(line(5)), effort=0, seed=1)
        manager.run(circuit)
        assert "rewritten" in str(manager.property_set["tmp_report"])
        manager.property_set.clear()
        del manager
        assert len(holders()) == before
    finally:
        gc.enable()
