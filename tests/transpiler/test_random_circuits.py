"""Random circuits on random devices, at every level, pinned or free. EXAMPLES sets how many."""

import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate, XXPlusYYGate
from qiskit.quantum_info import SparsePauliOp, random_unitary
from qiskit.transpiler import CouplingMap, PassManager

from qiskit_tmp_routing import TMPRouting, generate_tmp_pass_manager
from tests.circuits import assert_on_device, assert_same_operator
from tests.reference import complete

ANGLES = st.sampled_from(
    [0.3, -1.1, 2.4, 0.0, math.pi / 2, math.pi, Parameter("a"), -2 * Parameter("b")]
)


def spelled(middle):
    def add(circuit, angle, a, b):
        circuit.cx(a, b)
        getattr(circuit, middle)(angle, b)
        circuit.cx(a, b)

    return add


def in_x_basis(circuit, angle, a, b):
    circuit.h([a, b])
    spelled("rz")(circuit, angle, a, b)
    circuit.h([a, b])


def diagonal(circuit, _, a, b):
    circuit.unitary(np.diag(np.exp(1j * np.array([0.1, 2.9, -0.4, 1.3 + a]))), [a, b])


def evolution(pauli):
    return lambda c, angle, a, b: c.append(PauliEvolutionGate(SparsePauliOp(pauli), angle), [a, b])


def rotation(name):
    return lambda circuit, angle, a, b: getattr(circuit, name)(angle, a, b)


def fixed(name):
    return lambda circuit, _, a, b: getattr(circuit, name)(a, b)


Z_GATES = [*map(rotation, ["rzz", "cp", "crz"]), *map(fixed, ["cz", "cs", "csdg"])]
Z_GATES += [spelled("rz"), spelled("p"), diagonal, evolution("ZZ")]
FAMILIES = [
    Z_GATES,
    Z_GATES,
    [spelled("rz")],
    [rotation("rxx"), evolution("XX")],
    [in_x_basis],
    [rotation("ryy")],
    [*map(rotation, ["rzx", "crx", "cry"]), evolution("YX")],
]
STRAY = [
    *map(fixed, ["cx", "swap", "iswap", "ch", "barrier"]),
    *map(rotation, ["rzz", "rxx", "rzx"]),
    spelled("rx"),
    lambda circuit, angle, a, b: circuit.append(XXPlusYYGate(angle, 0.2), [a, b]),
    lambda circuit, _, a, b: circuit.unitary(random_unitary(4, seed=a), [a, b]),
    *(lambda c, angle, a, _, n=name: getattr(c, n)(angle, a) for name in ["rz", "rx", "ry", "p"]),
    *(lambda c, _, a, b, n=name: getattr(c, n)(a) for name in ["h", "x", "t", "id"]),
]


@st.composite
def circuits(draw, qubits):
    circuit = QuantumCircuit(qubits, global_phase=draw(st.sampled_from([0, 0.4])))
    pair = st.sampled_from([e for a, b in complete(qubits) for e in ((a, b), (b, a))])
    graph = draw(st.lists(pair, min_size=3, max_size=10))
    for _ in range(draw(st.integers(1, 4))):
        family = draw(st.sampled_from(FAMILIES))
        if draw(st.integers(0, 2)) == 0:
            graph = draw(st.lists(pair, min_size=3, max_size=10))
        for a, b in graph[::-1] if draw(st.booleans()) else graph:
            draw(st.sampled_from(family))(circuit, draw(ANGLES), a, b)
            if draw(st.integers(0, 9)) == 9:
                draw(st.sampled_from(STRAY))(circuit, draw(ANGLES), *draw(pair))
        skipped = draw(st.sets(st.integers(0, qubits - 1), max_size=2))
        mixer = getattr(circuit, draw(st.sampled_from(["rx", "ry"])))
        for qubit in sorted(set(range(qubits)) - skipped):
            mixer(0.7, qubit)
        for _ in range(draw(st.integers(0, 2))):
            draw(st.sampled_from(STRAY))(circuit, draw(ANGLES), *draw(pair))
    return circuit


@st.composite
def cases(draw):
    qubits = draw(st.integers(3, 6))
    nodes = draw(st.integers(qubits, 7))
    names = draw(st.permutations(range(nodes)))
    edges = {(names[draw(st.integers(max(0, i - 2), i - 1))], names[i]) for i in range(1, nodes)}
    edges |= draw(st.sets(st.sampled_from(complete(nodes)), max_size=1))
    pinned = draw(st.none() | st.permutations(range(nodes)).map(lambda p: p[:qubits]))
    return draw(circuits(qubits)), sorted(edges), pinned


BASES = st.sampled_from([["cz", "rz", "sx", "x"], ["ecr", "rz", "sx", "x"], ["cx", "u"]])


@given(
    cases(), st.integers(0, 3), BASES, st.sampled_from(["transpile", "preset", "pass"]), st.data()
)
def test_routed_equals_source(case, level, basis, way, data):
    circuit, edges, pinned = case
    device = {"coupling_map": CouplingMap(edges), "basis_gates": basis, "initial_layout": pinned}
    original = circuit.copy()
    objective = data.draw(st.sampled_from(["swaps", "swaps", "steps", "gates", "depth"]))
    if way == "transpile":
        routed = transpile(
            circuit, optimization_level=level, routing_method="tmp", seed_transpiler=1, **device
        )
    elif way == "preset":
        routed = generate_tmp_pass_manager(level, effort=0, objective=objective, **device).run(
            circuit
        )
    else:
        routing = TMPRouting(CouplingMap(edges), effort=0, initial_placement=pinned)
        routed = PassManager([routing]).run(circuit)
    assert circuit == original
    assert_on_device(routed, edges)
    assert_same_operator(circuit, routed)
    if pinned is not None:
        assert routed.layout.initial_index_layout(filter_ancillas=True) == pinned
