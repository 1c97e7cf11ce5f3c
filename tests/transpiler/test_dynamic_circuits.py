"""Barriers, measurements and control flow. Each circuit has one certain outcome."""

import math

import pytest
import qiskit
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Annotation
from qiskit.transpiler import PassManager

from qiskit_tmp_routing import TMPRouting
from qiskit_tmp_routing.cli.devices import target_on
from tests.circuits import LEVELS, assert_on_device, coupling, on_tokens, qaoa
from tests.interpreter import Interpreter
from tests.reference import line, regular

PRISM, DEVICE = regular(3, 6), line(8)


def flip_by_block(circuit):
    """A block between Hadamards, whose angles make it flip qubits 0 and 3 and no other."""
    circuit.h(range(6))
    for a, b in PRISM:
        circuit.rzz(0.4, a, b)
    circuit.z([0, 3])
    circuit.y(range(6))
    circuit.barrier(range(6))
    circuit.y(range(6))
    for a, b in PRISM:
        circuit.rzz(-0.4, a, b)
    circuit.h(range(6))


def triangle(circuit):
    circuit.cx(0, 5)
    circuit.cx(5, 2)
    circuit.cx(2, 0)


def reset_and_delay(circuit):
    circuit.delay(16, 3)
    circuit.reset(3)
    circuit.cx(0, 4)


def branch(circuit):
    with circuit.if_test((0, 1)) as otherwise:
        triangle(circuit)
    with otherwise:
        circuit.x(1)


def block_in_body(circuit):
    with circuit.if_test((0, 1)):
        flip_by_block(circuit)


def for_loop(circuit):
    with circuit.for_loop(range(2)) as turn:
        triangle(circuit)
        circuit.rx(math.pi * turn, 4)


def while_loop(circuit):
    with circuit.while_loop((0, 1)):
        triangle(circuit)
        circuit.measure(0, 0)


def switch(circuit):
    with circuit.switch(circuit.cregs[0]) as case:
        with case(1):
            triangle(circuit)
        with case(case.DEFAULT):
            circuit.x(2)


def variables(circuit):
    flag = circuit.add_var("flag", False)
    circuit.store(flag, circuit.clbits[0])
    with circuit.if_test(flag):
        triangle(circuit)
    circuit.store(flag, False)
    with circuit.if_test(flag):
        circuit.x(4)


def early_exit(word):
    def add(circuit):
        with circuit.for_loop(range(3)):
            triangle(circuit)
            circuit.measure(2, 1)
            with circuit.if_test((1, 1)):
                circuit.cx(3, 1)
                getattr(circuit, word)()
            circuit.cx(3, 4)

    return add


MIDDLES = [reset_and_delay, branch, block_in_body, for_loop, while_loop, switch, variables]
if not qiskit.__version__.startswith("2.3."):  # Its own optimisation fails on any early exit.
    MIDDLES += [early_exit("break_loop"), early_exit("continue_loop")]


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("middle", MIDDLES, ids=lambda middle: middle.__name__)
def test_dynamic_circuit_gives_the_same_bits(middle, level, low_effort):
    circuit = QuantumCircuit(6, 6)
    flip_by_block(circuit)
    circuit.measure(0, 0)
    middle(circuit)
    flip_by_block(circuit)
    circuit.measure(range(6), range(6))
    target = target_on(coupling(DEVICE))
    routed = transpile(
        circuit, target=target, optimization_level=level, routing_method="tmp", seed_transpiler=1
    )
    assert_on_device(routed, DEVICE)
    assert Interpreter(routed).bits == Interpreter(circuit).bits


class Tag(Annotation):
    namespace = "tag"

    def __eq__(self, other):
        return isinstance(other, Tag)


@pytest.mark.parametrize("level", LEVELS)
def test_box_keeps_its_annotations(level):
    circuit = QuantumCircuit(6, 6)
    flip_by_block(circuit)
    with circuit.box([Tag()]):
        triangle(circuit)
    circuit.measure(range(6), range(6))
    target = target_on(coupling(DEVICE))
    routed = transpile(circuit, target=target, optimization_level=level, routing_method="tmp")
    assert_on_device(routed, DEVICE)
    assert [it.operation.annotations for it in routed.data if it.name == "box"] == [[Tag()]]
    assert Interpreter(routed).bits == Interpreter(circuit).bits


@pytest.mark.parametrize("held", [[0, 1], [1, 3, 4], list(range(6))])
def test_barriers_are_respected_and_never_widened(held):
    circuit = qaoa(6, [])
    for angle in 0.1, 0.2:
        for a, b in PRISM:
            circuit.rzz(angle, a, b)
        if angle == 0.1:
            circuit.barrier(held, label="mine")
    routed = PassManager([TMPRouting(coupling(DEVICE))]).run(circuit)
    barriers = 0
    for instruction, tokens in on_tokens(routed):
        if instruction.name == "barrier":
            barriers += 1
            assert (tokens, instruction.label) == (held, "mine")
        elif instruction.name == "rzz" and set(tokens) & set(held):
            assert instruction.params == [0.2 if barriers else 0.1]
    assert barriers == 1
