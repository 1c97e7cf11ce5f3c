"""Blocks and other gates inside control flow."""

import pytest
import qiskit
from qiskit import QuantumCircuit, transpile

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.cli.devices import target_on
from qiskit_tmp_routing.transpiler.planning import comparison
from qiskit_tmp_routing.transpiler.planning.sabre_baseline import route_from
from tests.circuits import (
    LEVELS,
    assert_on_device,
    assert_same_operator,
    count_gates,
    coupling,
    qaoa,
)
from tests.interpreter import Interpreter
from tests.reference import complete, grid, line, regular
from tests.transpiler.test_dynamic_circuits import Tag, flip_by_block

DEVICE = line(7)


def run(circuit, level, **options):
    target = target_on(coupling(DEVICE))
    manager = generate_tmp_pass_manager(level, target=target, effort=0, seed=1, **options)
    routed = manager.run(circuit)
    assert_on_device(routed, DEVICE)
    return routed, manager.property_set["tmp_report"]


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("synthesis", ["swaps", "parity"])
def test_a_box_costs_nothing_and_keeps_its_annotations(synthesis, level):
    layer, boxed = qaoa(5, complete(5)), QuantumCircuit(5)
    for _ in range(2):
        with boxed.box([Tag()]):
            boxed.compose(layer, inplace=True)
    routed, report = run(boxed, level, synthesis=synthesis)
    assert [it.operation.annotations for it in routed.data] == [[Tag()]] * 2
    assert report.blocks[1].source == "replayed"
    assert count_gates(routed) <= 2 * report.blocks[0].num_two_qubit_gates
    assert (
        report.blocks[0].num_two_qubit_gates
        == run(layer, level, synthesis=synthesis)[1].num_two_qubit_gates
    )
    assert_same_operator(boxed, routed)


def test_the_swaps_that_end_a_loop_are_rewritten_with_its_block():
    circuit = QuantumCircuit(6)
    with circuit.for_loop(range(2)):
        circuit.compose(qaoa(6, regular(3, 6)), inplace=True)
    routed, report = run(circuit, 1)
    assert report.network.final_placement == report.network.placement
    assert count_gates(routed) < 0.8 * count_gates(run(circuit, 1, synthesis="swaps")[0])
    assert_same_operator(circuit, routed)


def in_if(circuit):
    with circuit.if_test((0, 1)):
        flip_by_block(circuit)


def in_else(circuit):
    with circuit.if_test((0, 0)) as otherwise:
        circuit.cx(0, 5)
    with otherwise:
        flip_by_block(circuit)


def in_for(circuit):
    with circuit.for_loop(range(3)):
        flip_by_block(circuit)
        circuit.cx(0, 4)


def in_while(circuit):
    with circuit.while_loop((0, 1)):
        flip_by_block(circuit)
        circuit.measure(0, 0)


def in_switch(circuit):
    with circuit.switch(circuit.cregs[0]) as case:
        with case(0):
            flip_by_block(circuit)
        with case(case.DEFAULT), circuit.box():
            flip_by_block(circuit)
            circuit.cx(3, 1)


def before_break(circuit):
    with circuit.for_loop(range(3)):
        circuit.cx(0, 4)
        circuit.measure(4, 4)
        with circuit.if_test((4, 0)):
            flip_by_block(circuit)
            circuit.break_loop()
        circuit.cx(5, 3)


def after_continue(circuit):
    with circuit.for_loop(range(4)):
        circuit.cx(5, 1)
        circuit.measure(1, 1)
        with circuit.if_test((1, 0)):
            circuit.cx(2, 4)
            circuit.continue_loop()
        flip_by_block(circuit)
        circuit.cx(0, 4)


MIDDLES = [in_if, in_else, in_for, in_while, in_switch]
if not qiskit.__version__.startswith("2.3."):  # Its own optimisation fails on any early exit.
    MIDDLES += [before_break, after_continue]


@pytest.mark.parametrize("synthesis", ["swaps", "parity"])
@pytest.mark.parametrize("middle", MIDDLES)
def test_blocks_in_bodies_are_routed_and_the_qubits_put_back(middle, synthesis, monkeypatch):
    monkeypatch.setattr(comparison, "needs_no_comparison", lambda *_: True)  # SABRE's is as good.
    circuit = QuantumCircuit(6, 6)
    circuit.x([0, 2])
    circuit.cx(2, 5)
    circuit.measure(0, 0)
    middle(circuit)
    circuit.cx(5, 1)
    circuit.measure(range(6), range(6))
    routed, report = run(circuit, 1, synthesis=synthesis)
    assert [block.connections for block in report.blocks] == [9] * (4 if middle is in_switch else 2)
    assert Interpreter(routed).bits == Interpreter(circuit).bits


WIDE = grid(2, 5)
BODIES = {
    "box": lambda it: it.box(),
    "if": lambda it: it.if_test((0, 0)),
    "for": lambda it: it.for_loop(range(1)),
}


def triangle_in_bodies(kind, block=False, leaves=False):
    """Three gates, of which one needs a swap and a swap back, each in a body of its own."""
    circuit = QuantumCircuit(7, 7)
    circuit.x(0)
    circuit.rz(0.3, range(7))
    if block:
        for pair in complete(4):
            circuit.rzz(0.3, *(3 + it for it in pair))
    for pair in (0, 1), (1, 2), (2, 0):
        with BODIES[kind](circuit):
            circuit.cx(*pair)
            circuit.rz(0.3, range(7))
            if leaves:
                circuit.break_loop()
    circuit.measure(range(7), range(7))
    return circuit


@pytest.mark.parametrize(
    ("kind", "block", "leaves"),
    [*((it, False, False) for it in BODIES), ("box", True, False), ("for", False, True)],
)
def test_gates_in_bodies_count_for_the_placement(kind, block, leaves):
    if leaves and before_break not in MIDDLES:
        pytest.skip("this Qiskit fails on any early exit")
    circuit, target = triangle_in_bodies(kind, block, leaves), target_on(coupling(WIDE))
    manager = generate_tmp_pass_manager(1, target=target, effort=0, seed=1)
    settings = {"target": target, "optimization_level": 1, "seed_transpiler": 1}
    for routed in manager.run(circuit), transpile(circuit, routing_method="tmp", **settings):
        assert count_gates(routed) <= 3 + 2 * 3 + block * (6 * 2 + 3 * 3)
        assert_on_device(routed, WIDE)
        assert Interpreter(routed).bits == Interpreter(circuit).bits


def test_a_pinned_layout_stays_whatever_the_bodies_need():
    pinned = [0, 6, 3, 1, 2, 4, 5]
    routed, _ = run(triangle_in_bodies("box"), 1, initial_layout=pinned)
    assert routed.layout.initial_index_layout() == pinned


def test_qiskits_placement_stays_if_the_bodies_gain_less_than_the_rest_loses(monkeypatch):
    circuit = QuantumCircuit(7)
    for a, b in 3 * [*line(7), (0, 2)]:
        circuit.ch(a, b)
    with circuit.box():
        circuit.ch(0, 1)
    scattered = [0, 6, 1, 5, 2, 4, 3]
    monkeypatch.setattr(comparison, "routed_for_bodies", lambda task: route_from(task, scattered))
    settings = {"target": target_on(coupling(DEVICE)), "seed_transpiler": 1}
    theirs = transpile(circuit, optimization_level=1, **settings)
    assert count_gates(run(circuit, 1, synthesis="swaps")[0]) == count_gates(theirs)
