"""preserve="state": which qubits count as being in |+>, and what they save."""

import math

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ForLoopOp, Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import PassManager, Target, TranspilerError

from qiskit_tmp_routing import TMPRouting
from tests.circuits import (
    CZ_BASIS,
    assert_same_operator,
    assert_same_state,
    count_gates,
    coupling,
    qaoa,
    route,
    route_and_report,
)
from tests.reference import complete, line, regular

PRISM, DEVICE = regular(3, 6), line(7)
STATE = {"preserve": "state", "effort": 0}


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize("reps", [1, 3])
def test_the_first_layer_is_shorter_and_the_others_replay(reps, level):
    circuit = qaoa(6, PRISM, reps, gamma=Parameter("gamma"))
    routed, report = route_and_report(circuit, DEVICE, level, **STATE)
    assert_same_state(circuit, routed)
    first, *later = report.blocks
    assert first.network.fresh == set(range(6)) and "only the state" in str(report)
    assert all(block.source == "replayed" and not block.network.fresh for block in later)
    assert count_gates(routed) < count_gates(route_and_report(circuit, DEVICE, level, effort=0)[0])


def test_the_plugin_keeps_only_the_state():
    circuit = qaoa(5, complete(5))
    routed = route(circuit, line(5), routing_method="tmp-state")
    assert_same_state(circuit, routed)
    assert count_gates(routed) < count_gates(route(circuit, line(5)))
    with pytest.raises(TranspilerError, match="qubits_initially_zero"):
        route(circuit, line(5), routing_method="tmp-state", qubits_initially_zero=False)


def test_only_qubits_on_the_equator_are_fresh():
    circuit, angle = QuantumCircuit(7), Parameter("angle")
    circuit.h([0, 1, 4, 5])
    circuit.barrier()
    circuit.rz(angle, 0)  # A linear term.
    circuit.t(0)
    circuit.ry(angle, 1)
    circuit.sx(2)
    circuit.ry(1.5, 3)  # A warm start.
    circuit.iswap(4, 6)
    circuit.rz(0.2, 5)
    for a, b in PRISM:
        circuit.rzz(0.3 + a, a, b)
    found = []
    for seed in range(4):  # Where the block leaves the iswap's qubits far apart, SABRE may win.
        routed, report = route_and_report(circuit, DEVICE, synthesis="parity", seed=seed, **STATE)
        assert_same_state(circuit, routed)
        found += [report.network.fresh] if report.network else []
    assert len(found) > 1 and all(fresh == {0, 2, 5} for fresh in found)


def test_a_block_along_x_is_fresh_from_the_start():
    circuit = QuantumCircuit(6)
    circuit.rxx(0.4, *zip(*PRISM))
    routed, report = route_and_report(circuit, DEVICE, **STATE)
    assert report.network.fresh == set(range(6))
    assert_same_state(circuit, routed)


def test_a_first_block_that_is_not_the_main_one_is_fresh_too():
    circuit = qaoa(6, PRISM).compose(qaoa(6, complete(6), reps=2))
    routed, report = route_and_report(circuit, DEVICE, synthesis="parity", **STATE)
    assert [bool(block.network.fresh) for block in report.blocks] == [True, False, False]
    assert_same_state(circuit, routed)


def test_without_a_plus_state_the_unitary_is_kept():
    circuit = QuantumCircuit(6)
    circuit.rzz(0.4, *zip(*PRISM))
    routed, report = route_and_report(circuit, DEVICE, **STATE)
    assert "the unitary is kept" in str(report)
    assert_same_operator(circuit, routed)


def fresh_in_each_block(circuit):
    """Route with the pass alone, so that Qiskit merges no gate first, and check the state."""
    target = Target.from_configuration(CZ_BASIS, coupling_map=coupling(DEVICE))
    target.add_instruction(ForLoopOp, name="for_loop")
    manager = PassManager([TMPRouting(target, synthesis="parity", seed=1, **STATE)])
    assert_same_state(circuit, manager.run(circuit))
    blocks = manager.property_set["tmp_report"].blocks
    return [set(block.network.fresh) if block.network else set() for block in blocks]


def test_a_block_uses_up_its_fresh_qubits():
    circuit = QuantumCircuit(6)
    circuit.h(range(6))
    circuit.rzz(0.4, *zip(*PRISM))
    circuit.barrier()
    circuit.rzz(0.7, *zip(*complete(6)))
    assert fresh_in_each_block(circuit) == [set(range(6)), set()]


def test_a_gate_across_an_unbound_rotation_ends_freshness():
    circuit = QuantumCircuit(6)
    circuit.h(range(6))
    circuit.rz(Parameter("angle"), [0, 1, 2])
    circuit.x([0, 1])  # It leaves |+> as it is, but changes the sign of the angle.
    circuit.rzz(0.4, *zip(*PRISM))
    assert fresh_in_each_block(circuit) == [{2, 3, 4, 5}]


def test_a_block_in_a_loop_is_not_fresh():
    circuit = QuantumCircuit(6)
    circuit.h(range(6))
    with circuit.for_loop(range(2)):
        circuit.rzz(0.4, *zip(*PRISM))
        circuit.rx(0.7, range(6))
    assert fresh_in_each_block(circuit) == [set()]


def test_the_gates_of_a_loop_do_not_count_once():
    circuit = QuantumCircuit(6)
    circuit.h(range(2, 6))
    with circuit.for_loop(range(2)):
        circuit.h([0, 1])
    circuit.rzz(0.4, *zip(*PRISM))
    assert fresh_in_each_block(circuit) == [{2, 3, 4, 5}]


def test_an_evolution_is_not_read_by_its_exact_matrix():
    circuit = QuantumCircuit(6)
    circuit.append(PauliEvolutionGate(SparsePauliOp(["X", "Z"]), math.pi / 8**0.5), [0])
    circuit.append(PauliEvolutionGate(SparsePauliOp("Y"), math.pi / 4), [1])
    circuit.h(range(2, 6))
    circuit.rzz(0.4, *zip(*PRISM))
    assert fresh_in_each_block(circuit) == [{1, 2, 3, 4, 5}]
