"""Building circuits and devices, and checking routed circuits against their sources."""

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Measure, Parameter
from qiskit.circuit.library import CZGate, PermutationGate, RZGate, SXGate
from qiskit.quantum_info import Clifford, Operator, Statevector
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

from qiskit_tmp_routing import generate_tmp_pass_manager

CZ_BASIS = ["cz", "rz", "sx", "x"]
LEVELS = [0, 1, 2, 3]


def coupling(edges):
    return CouplingMap([list(e) for a, b in edges for e in ((a, b), (b, a))])


def noisy_target(edge_errors, readout_errors=None, gate=None):
    """A target with one two-qubit gate, in just the directions that are listed."""
    size = 1 + max(map(max, edge_errors))
    target = Target(num_qubits=size)
    for single in RZGate(Parameter("angle")), SXGate():
        target.add_instruction(single, dict.fromkeys((q,) for q in range(size)))
    errors = {(q,): (readout_errors or {}).get(q, 0.01) for q in range(size)}
    for operation, table in (gate or CZGate(), edge_errors), (Measure(), errors):
        properties = {k: InstructionProperties(error=e) if e else None for k, e in table.items()}
        target.add_instruction(operation, properties)
    return target


def dead_uses(routed, target):
    """The instructions that the target says always fail."""
    uses = ((it.name, tuple(routed.find_bit(q).index for q in it.qubits)) for it in routed.data)
    return [
        (name, on)
        for name, on in uses
        if name in target and getattr(target[name].get(on), "error", None) == 1
    ]


def qaoa(qubits, pairs, reps=1, gamma=0.3, beta=0.7):
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits))
    for _ in range(reps):
        for a, b in pairs:
            circuit.rzz(gamma, a, b)
        circuit.rx(beta, range(qubits))
    return circuit


def route(circuit, edges, level=1, basis=CZ_BASIS, **settings):
    settings = {"routing_method": "tmp", "seed_transpiler": 1, **settings}
    return transpile(
        circuit,
        coupling_map=coupling(edges),
        basis_gates=basis,
        optimization_level=level,
        **settings,
    )


def route_and_report(circuit, edges, level=1, basis=CZ_BASIS, **options):
    manager = generate_tmp_pass_manager(
        level, coupling_map=coupling(edges), basis_gates=basis, **{"seed": 1, **options}
    )
    return manager.run(circuit), manager.property_set["tmp_report"]


def two_qubit_edges(circuit, wires=None):
    wire_of = dict(zip(circuit.qubits, wires or range(circuit.num_qubits)))
    for instruction in circuit.data:
        nodes = [wire_of[qubit] for qubit in instruction.qubits]
        if instruction.is_control_flow():
            for body in instruction.operation.blocks:
                yield from two_qubit_edges(body, nodes)
        elif len(nodes) > 1 and instruction.name not in ("barrier", "break_loop", "continue_loop"):
            yield tuple(nodes)


def on_tokens(routed):
    """Each instruction but the swaps, with the source's qubits that it acts on."""
    token_at = {node: k for k, node in enumerate(routed.layout.initial_index_layout())}
    for instruction in routed.data:
        nodes = [routed.find_bit(qubit).index for qubit in instruction.qubits]
        tokens = [token_at[node] for node in nodes]
        if instruction.name == "swap":
            token_at.update(zip(nodes, tokens[::-1]))
        else:
            yield instruction, tokens


def count_gates(circuit):
    return len(list(two_qubit_edges(circuit)))


def assert_on_device(routed, edges):
    allowed = {frozenset(edge) for edge in edges}
    assert all(frozenset(pair) in allowed for pair in two_qubit_edges(routed))


def expected_circuit(source, routed):
    """The source on the routed circuit's qubits, followed by the permutation that it reports."""
    start = routed.layout.initial_index_layout(filter_ancillas=False)
    assert sorted(start) == list(range(routed.num_qubits))
    expected = QuantumCircuit(routed.num_qubits).compose(source, start[: source.num_qubits])
    origin = np.argsort(routed.layout.routing_permutation()).tolist()
    expected.append(PermutationGate(origin), expected.qubits)
    return expected


def _assert_same(kind, source, routed):
    values = {p: 0.37 + 0.61 * k for k, p in enumerate(source.parameters)}
    expected = expected_circuit(unrolled(source.assign_parameters(values)), routed)
    actual = unrolled(routed.assign_parameters(values, strict=False))
    wanted, found = kind(expected).data, kind(actual).data
    assert np.allclose(wanted, found, atol=2e-4)
    # At any width a lost angle of 1e-3 makes this 2.5e-4 or more. Qiskit's own rounding is less.
    assert np.linalg.norm(wanted - found) < 1.5e-4 * np.linalg.norm(wanted)


def is_one_term(evolution):
    """Then its definition is exact, and much quicker than its matrix."""
    return getattr(evolution.operator, "size", None) == 1


def unrolled(circuit):
    """Write out boxes, for loops, and some evolutions as the steps that they compile to."""
    flat = QuantumCircuit(circuit.num_qubits, global_phase=circuit.global_phase)
    for it in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in it.qubits]
        if it.name == "box":
            flat.compose(unrolled(it.operation.body), qubits, inplace=True)
        elif it.name == "PauliEvolution" and (len(qubits) == 1 or is_one_term(it.operation)):
            flat.compose(it.operation.definition, qubits, inplace=True)
        elif it.name == "for_loop":
            turns, variable, body = it.params
            for turn in turns:
                bound = body if variable is None else body.assign_parameters({variable: turn})
                flat.compose(unrolled(bound), qubits, inplace=True)
        else:
            flat.append(it.operation, qubits)
    return flat


def assert_same_operator(source, routed):
    """Equal as matrices, global phase included, for some values of any parameters."""
    _assert_same(Operator, source, routed)


def assert_same_state(source, routed):
    """The same for the states that they make from |0...0>, on all of the device's qubits."""
    _assert_same(Statevector, source, routed)


def assert_same_clifford(source, routed):
    assert Clifford(expected_circuit(source, routed)) == Clifford(routed)
