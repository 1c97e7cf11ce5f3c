"""The pass refuses bad input at once, with its cause."""

import pytest
from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager, TranspilerError

from qiskit_tmp_routing import TMPRouting, generate_tmp_pass_manager
from tests.bad_input import BAD_OPTIONS, UNSOLVABLE
from tests.circuits import coupling, qaoa, route
from tests.reference import complete, grid, line


@pytest.mark.parametrize(("options", "cause"), BAD_OPTIONS)
def test_bad_option(options, cause):
    with pytest.raises(TranspilerError, match=cause):
        TMPRouting(coupling(line(3)), **options)
    with pytest.raises(TranspilerError, match=cause):
        generate_tmp_pass_manager(coupling_map=coupling(line(3)), **options)


@pytest.mark.parametrize(("hardware", "connections", "start", "cause"), UNSOLVABLE)
def test_unsolvable_problem(hardware, connections, start, cause):
    circuit = qaoa(1 + max(map(max, connections)), connections)
    with pytest.raises(TranspilerError, match=cause):
        PassManager([TMPRouting(coupling(hardware), initial_placement=start)]).run(circuit)


def test_wide_gates_and_bad_devices():
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    with pytest.raises(TranspilerError, match="decompose"):
        TMPRouting(coupling(line(3)))(circuit)
    with pytest.raises(TranspilerError, match="Target, a backend or a CouplingMap"):
        TMPRouting("FakeFez")
    with pytest.raises(TranspilerError, match="routing_method='tmp'"):
        route(qaoa(100, complete(100)), grid(10, 10), routing_method="tmp-zieq")
