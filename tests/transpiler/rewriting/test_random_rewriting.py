"""Random circuits of any gates through the whole pass. EXAMPLES sets how many."""

import math

import hypothesis
import numpy as np
import qiskit
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import BreakLoopOp, ContinueLoopOp, Parameter
from qiskit.circuit.classical import expr
from qiskit.circuit.controlflow import get_control_flow_name_mapping
from qiskit.circuit.library import CXGate, ECRGate, PermutationGate, RZZGate, UnitaryGate
from qiskit.quantum_info import Statevector
from qiskit.transpiler import PassManager, passes

from qiskit_tmp_routing import TMPRouting, generate_tmp_pass_manager
from tests.calibrations import calibrated
from tests.circuits import (
    assert_on_device,
    assert_same_operator,
    dead_uses,
)
from tests.interpreter import Interpreter
from tests.transpiler.rewriting.gates import STANDARD, rewritten_gates, standard, with_coordinates
from tests.transpiler.test_random_circuits import BASES, devices, target_of

A, B = Parameter("a"), Parameter("b")
NUMBERS = [0.3, -0.3, -1.1, 2.4, 0.0, math.pi / 2, math.pi / 4, math.pi, -math.pi, 1e-3]
COMMON = ["cx", "cx", "cx", "cz", "cp", "h", "t", "rz", "rx", "x", "sx"]
CLASSES = [(0, 0, 0), (math.pi / 4, 0, 0), (0.3, 0, 0), (0.5, 0.2, 0), (0.6, 0.4, 0.1)]
CZ = ["cz", "rz", "sx", "x"]
FLOW = get_control_flow_name_mapping() | {
    "break_loop": BreakLoopOp,
    "continue_loop": ContinueLoopOp,
}
EXAMPLES = hypothesis.settings().max_examples

# Hypothesis's own lists are too short and too regular to need swaps, so it draws a seed for them.
RNG = st.integers(0, 2**32).map(np.random.default_rng)
LEVEL = st.integers(1, 3)
OPTIONS = st.fixed_dictionaries(
    {
        "objective": st.sampled_from([None, None, "gates", "depth"]),
        "synthesis": st.sampled_from(["auto", "parity"]),
        "effort": st.just(0),
        "seed": st.integers(0, 9),
    }
)


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def add_gates(circuit, rng, count, angles=NUMBERS, qubits=None, widest=3):
    qubits = range(circuit.num_qubits) if qubits is None else qubits
    for _ in range(count):
        name = pick(rng, COMMON if rng.random() < 0.7 else [*STANDARD, *["unitary"] * 4])
        if name == "unitary":
            gate = UnitaryGate(with_coordinates(pick(rng, CLASSES), int(rng.integers(99))))
        else:
            gate = standard(name, [pick(rng, angles) for _ in range(4)])
        if gate.num_qubits <= min(widest, len(qubits)):
            circuit.append(gate, rng.permutation(qubits)[: gate.num_qubits].tolist())
    return circuit


def add_fence(circuit, rng, angles):
    """Something that nothing may cross, but that has an operator."""
    on = rng.permutation(circuit.num_qubits)[: rng.integers(1, circuit.num_qubits + 1)].tolist()
    kind = pick(rng, ["barrier", "label", "box", "for"])
    if kind == "barrier":
        circuit.barrier(on)
    elif kind == "label":
        gate = pick(rng, [CXGate(label="mine"), RZZGate(0.4, label="mine")])
        circuit.append(gate, rng.permutation(circuit.num_qubits)[:2].tolist())
    elif kind == "box":
        with circuit.box():
            add_gates(circuit, rng, 12, angles, on)
    else:
        with circuit.for_loop(range(1, 3)) as turn:
            add_gates(circuit, rng, 12, [*angles, turn], on)


def unitary_circuit(qubits, rng):
    angles = pick(rng, [NUMBERS, NUMBERS, [*NUMBERS, A, -A, A + 0.2, -2 * B]])
    circuit = QuantumCircuit(qubits, global_phase=pick(rng, angles))
    busy = range(qubits - (qubits > 3 and rng.random() < 0.3))
    for _ in range(pick(rng, [0, 0, 1, 3])):
        add_gates(circuit, rng, rng.integers(15), angles, busy)
        add_fence(circuit, rng, angles)
    circuit.ry(0.8, qubits - 1)
    return add_gates(circuit, rng, rng.integers(10, 40), angles, busy)


@st.composite
def places(draw, fewest=3):
    qubits = draw(st.integers(fewest, 5))
    nodes, edges = draw(devices(qubits))
    pinned = draw(st.none() | st.permutations(range(nodes)).map(lambda it: it[:qubits]))
    return qubits, edges, pinned


def run(circuit, target, level, pinned, options):
    """Level 4 stands for the pass alone."""
    original = circuit.copy()
    if level == 4:
        routing = TMPRouting(target, initial_placement=pinned, **options)
        manager = PassManager([passes.Unroll3qOrMore(), routing])
    else:
        manager = generate_tmp_pass_manager(level, target=target, initial_layout=pinned, **options)
    routed = manager.run(circuit)
    assert circuit == original
    assert_on_device(routed, target.build_coupling_map().get_edges())
    if level == 4:  # Qiskit's own passes may drop an angle that cancels.
        assert routed.parameters == circuit.parameters
    if pinned is not None:
        assert routed.layout.initial_index_layout(filter_ancillas=True) == pinned
    return routed, rewritten_gates(manager.property_set["tmp_report"]) is not None


def assert_often_rewritten(example, strategies, share_of_examples):
    """Run a random test that returns whether its circuit was rewritten."""
    outcomes = []

    @hypothesis.settings(max_examples=max(10, int(share_of_examples * EXAMPLES)))
    @given(st.tuples(*strategies))
    def test(drawn):
        outcomes.append(example(*drawn))

    test()
    assert sum(outcomes) > len(outcomes) / 2


def test_any_gates_on_any_basis():
    def example(place, rng, basis, level, options):
        qubits, edges, pinned = place
        circuit = unitary_circuit(qubits, rng)
        target = target_of(basis, edges, *FLOW.items())
        routed, was_rewritten = run(circuit, target, level, pinned, options)
        assert_same_operator(circuit, routed)
        return was_rewritten

    assert_often_rewritten(example, [places(), RNG, BASES, st.integers(1, 4), OPTIONS], 0.4)


def test_calibrated_targets_with_dead_parts_and_directions():
    """On a ring of seven, a dead qubit or coupler leaves a path of six or more."""

    def example(qubits, rng, level, options):
        ring = rng.permutation(7).tolist()
        edges = [(ring[k], ring[k - 1])[:: pick(rng, [1, -1])] for k in range(7)]
        errors = {edge: rng.uniform(0.002, 0.03) for edge in edges}
        dead_qubit = rng.random() < 0.5
        figures = {"readout_error": {(ring[0],): 1.0} if dead_qubit else {}}
        figures["gate_error"] = errors | ({} if dead_qubit else {edges[0]: 1.0})
        target = calibrated(edges, [ECRGate()], **figures)
        for name, kind in FLOW.items():
            target.add_instruction(kind, name=name)
        pinned = pick(rng, [None, rng.permutation(ring[1:])[:qubits].tolist()])
        circuit = unitary_circuit(qubits, rng)
        routed, was_rewritten = run(circuit, target, level, pinned, options)
        assert_same_operator(circuit, routed)
        measured, _ = run(circuit.measure_all(inplace=False), target, level, pinned, options)
        assert not dead_uses(measured, target)
        for it in measured.data:
            on = tuple(measured.find_bit(qubit).index for qubit in it.qubits)
            assert it.name == "barrier" or target.instruction_supported(it.name, on)
        return was_rewritten

    assert_often_rewritten(example, [st.integers(3, 5), RNG, LEVEL, OPTIONS], 0.1)


def test_devices_in_two_parts():
    def example(rng, level, options):
        circuit = QuantumCircuit(7)
        for part in pick(rng, [[range(4)], [range(4), range(4, 7)], [range(3), range(4, 7)]]):
            add_gates(circuit, rng, 25, qubits=part)
        circuit.h(range(7))
        target = target_of(CZ, [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6)])
        pinned = pick(rng, [None, [*rng.permutation(4).tolist(), 6, 4, 5]])
        routed, was_rewritten = run(circuit, target, level, pinned, options)
        assert_same_operator(circuit, routed)
        return was_rewritten

    assert_often_rewritten(example, [RNG, st.integers(1, 4), OPTIONS], 0.1)


def add_dynamics(circuit, rng, flag, depth=0, in_loop=False):
    """Qubit 0 stays 0 or 1, so that its measurements are certain. It controls gates on others."""
    others = range(1, circuit.num_qubits)

    def body(in_loop=in_loop):
        # Qiskit cannot unroll a wider gate where there is a var.
        add_gates(circuit, rng, rng.integers(4, 12), qubits=others, widest=2)
        if depth < 1:
            add_dynamics(circuit, rng, flag, depth + 1, in_loop)
            add_gates(circuit, rng, rng.integers(6), qubits=others, widest=2)

    if rng.random() < 0.6:
        circuit.x(0)
    circuit.cx(0, pick(rng, others))
    circuit.measure(0, bit := int(rng.integers(2)))
    kinds = ["reset", "delay", "store", "if", "var", "switch", "for", "while", "box"]
    if in_loop and not qiskit.__version__.startswith("2.3."):  # It fails on any early exit.
        kinds += ["break_loop", "continue_loop"] * 4
    match kind := pick(rng, kinds):
        case "reset":
            circuit.reset(0)
        case "delay":
            circuit.delay(16, pick(rng, others))
        case "store":
            circuit.store(flag, expr.lift(circuit.clbits[bit]))
        case "if" | "var":
            with circuit.if_test(flag if kind == "var" else (bit, 1)) as otherwise:
                body()
            with otherwise:
                body()
        case "switch":
            with circuit.switch(circuit.cregs[0]) as case:
                for value in 1, case.DEFAULT:
                    with case(value):
                        body()
        case "for":
            with circuit.for_loop(range(2)):
                body(in_loop=True)
        case "while":
            with circuit.while_loop((bit, 1)):
                body(in_loop=False)
                circuit.reset(0)
                circuit.measure(0, bit)
        case "box":
            with circuit.box():
                body(in_loop=False)
        case _:
            with circuit.if_test((bit, 1)):
                getattr(circuit, kind)()


def test_dynamic_circuits():
    def example(place, rng, level, options):
        qubits, edges, pinned = place
        circuit = QuantumCircuit(qubits, 2)
        flag = circuit.add_var("flag", True)
        for qubit in range(1, qubits):
            circuit.u(*rng.uniform(0, 3, 3), qubit)
        for _ in range(rng.integers(1, 4)):
            add_gates(circuit, rng, rng.integers(15), qubits=range(1, qubits), widest=2)
            add_dynamics(circuit, rng, flag)
        add_gates(circuit, rng, rng.integers(15), qubits=range(1, qubits), widest=2)
        both_ways = [*edges, *(it[::-1] for it in edges)]  # Qiskit cannot turn gates near a var.
        target = target_of([*CZ, "measure", "reset", "delay"], both_ways, *FLOW.items())
        routed, was_rewritten = run(circuit, target, level, pinned, options)
        ours, theirs = Interpreter(routed), Interpreter(circuit)
        assert ours.bits == theirs.bits
        ancillas = Statevector.from_int(0, 2 ** (routed.num_qubits - qubits))
        ends = routed.layout.final_index_layout(filter_ancillas=False)
        moved = QuantumCircuit(routed.num_qubits)
        moved.append(PermutationGate(np.argsort(ends).tolist()), moved.qubits)
        wanted = theirs.state.expand(ancillas).evolve(moved)
        assert abs(wanted.inner(ours.state)) > 1 - 1e-7
        return was_rewritten

    assert_often_rewritten(example, [places(4), RNG, st.integers(1, 4), OPTIONS], 0.25)
