"""The reports that a pass manager keeps of a list of circuits."""

import pytest
from qiskit import QuantumCircuit
from qiskit.transpiler import TranspilerError
from qiskit.utils import should_run_in_parallel

from qiskit_tmp_routing import generate_tmp_pass_manager
from tests.circuits import assert_same_operator, coupling, qaoa
from tests.reference import complete, line


@pytest.fixture
def used_manager():
    device = {"coupling_map": coupling(line(5)), "basis_gates": ["cz", "rz", "sx", "x"]}
    manager = generate_tmp_pass_manager(1, **device, seed=1, effort=0)
    manager.run(qaoa(3, complete(3)))
    assert manager.property_set["tmp_reports"] == [manager.property_set["tmp_report"]]
    return manager


@pytest.mark.parametrize("parallel", [False, True])
def test_each_circuit_has_its_report(used_manager, parallel):
    circuits = [qaoa(5, complete(5)), qaoa(4, complete(4))]
    with should_run_in_parallel.override(parallel):
        routed = used_manager.run(circuits, num_processes=2)
    properties = used_manager.property_set
    assert (properties["layout"] is None) == parallel
    assert [report.blocks[0].connections for report in properties["tmp_reports"]] == [10, 6]
    assert properties["tmp_report"] is properties["tmp_reports"][-1]
    for source, result in zip(circuits, routed, strict=True):
        assert result.metadata == source.metadata
        assert_same_operator(source, result)


def test_an_empty_list_leaves_no_report(used_manager):
    assert used_manager.run([]) == []
    assert used_manager.property_set["tmp_reports"] == []
    assert used_manager.property_set["tmp_report"] is None


@pytest.mark.parametrize("parallel", [False, True])
def test_a_failed_run_leaves_no_report(used_manager, parallel):
    with should_run_in_parallel.override(parallel), pytest.raises(TranspilerError):
        used_manager.run([QuantumCircuit(2), QuantumCircuit(6)], num_processes=2)
    assert used_manager.property_set["tmp_report"] is None
    assert used_manager.property_set["tmp_reports"] is None
