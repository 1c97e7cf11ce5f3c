"""A user's own gate is what its definition says, whatever it is called, and keeps its barriers."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.circuit import Barrier, Delay, Gate, Instruction, Parameter
from qiskit.circuit.library import CXGate, CZGate, PauliEvolutionGate, RZGate, RZZGate
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.transpiler import CouplingMap, PassManager, Target, TranspilerError

from qiskit_tmp_routing import TMPRouting, any_order
from qiskit_tmp_routing.cli import main
from qiskit_tmp_routing.cli.comparison import two_qubit_gates_and_depth
from qiskit_tmp_routing.transpiler.planning.unmarking import has_marks
from qiskit_tmp_routing.transpiler.reading.layers import is_marked
from tests.circuits import CZ_BASIS, assert_on_device, noisy_target, qaoa
from tests.reference import complete, line

ANGLE = Parameter("angle")
TARGET = Target.from_configuration(CZ_BASIS, coupling_map=CouplingMap.from_line(4))
NAMES = [
    *("u", "cx", "rz", "rzz", "swap", "unitary", "PauliEvolution"),
    *("barrier", "measure", "box", "break_loop", "x_loop"),
    *("tmp_stand_in", "any_order_0123456789ab_0_on_0_1"),
]


def defined(name, body, kind=Gate):
    shape = (body.num_qubits, 0) if kind is Instruction else (body.num_qubits,)
    operation = kind(name, *shape, list(body.parameters))
    operation.definition = body
    return operation


def own(name, width, angle=0.4, kind=Gate):
    body = QuantumCircuit(width, global_phase=0.2)
    body.ry(angle, 0)
    for qubit in range(1, width):
        body.cx(0, qubit)
        body.rx(0.9, qubit)
    return defined(name, body, kind)


def routed_alone(circuit, target=TARGET, **options):
    """Qiskit's other passes go by names, so they are left out."""
    return PassManager([TMPRouting(target, effort=0, seed=1, **options)]).run(circuit)


def assert_same(circuit, routed):
    bound = [it.assign_parameters([0.7] * it.num_parameters) for it in (circuit, routed)]
    assert np.allclose(Operator(bound[0]).data, Operator.from_circuit(bound[1]).data)


def among_other_gates(*operations):
    """Each one inside a block, between two CX, and among gates that are rewritten."""
    circuit = qaoa(4, complete(4))
    for operation in operations:
        on = [3, 0][: operation.num_qubits]
        circuit.rzz(0.3, [0, 1], [2, 3])
        circuit.append(operation, on)
        circuit.rzz(0.3, [0, 1, 0], [1, 2, 3])
        circuit.cx(1, 3)
        circuit.append(operation, on)
        circuit.cx([1, 2, 0], [3, 0, 1])
    return circuit


@pytest.mark.parametrize("name", NAMES)
def test_a_name_says_nothing_of_what_a_gate_does(name):
    unbound = own(name, 2, ANGLE)
    unbound.params *= 3  # As many as Qiskit's u has.
    circuit = among_other_gates(own(name, 1), own(name, 2), unbound, own(name, 2, kind=Instruction))
    routed = routed_alone(circuit, CouplingMap.from_line(4), synthesis="parity")
    assert_same(circuit, routed)
    pairs = ([routed.find_bit(q).index for q in it.qubits] for it in routed if len(it.qubits) > 1)
    assert all(abs(a - b) == 1 for a, b in pairs)


@pytest.mark.parametrize("name", ["cz", "swap", "barrier", "box"])
def test_nor_on_a_target(name):
    circuit = among_other_gates(own(name, 2))
    assert_same(circuit, routed_alone(circuit))


@pytest.mark.parametrize("name", ["tmp_stand_in", "any_order_ab_0_on_0_1"])
def test_an_instruction_named_like_one_of_ours_is_not_opened(name):
    circuit = among_other_gates(own(name, 2, kind=Instruction))
    assert routed_alone(circuit).count_ops()[name] == 2
    assert not has_marks(circuit_to_dag(circuit))


def test_a_gate_is_never_a_mark():
    layer = QuantumCircuit(2)
    layer.append(own("cx", 2), [0, 1])  # A whole term, unlike Qiskit's CX.
    (mark,) = any_order(layer).data
    assert is_marked(mark.operation) and not is_marked(own(mark.name, 2))


def test_only_qiskits_cx_is_turned_into_cz():
    target = noisy_target({(0, 1): 0, (1, 2): 0}, gate=CXGate())
    target.add_instruction(CZGate(), {(2, 3): None})
    circuit = QuantumCircuit(4)
    circuit.append(own("cx", 2), [0, 1])
    assert_same(circuit, routed_alone(circuit, target))


def test_a_wide_gate_named_like_an_exit_is_refused():
    circuit = QuantumCircuit(4)
    circuit.append(own("break_loop", 3), [0, 1, 3])
    with pytest.raises(TranspilerError, match="acts on 3 qubits"):
        routed_alone(circuit)


def test_the_command_counts_a_gate_named_like_an_exit():
    circuit = QuantumCircuit(2)
    circuit.append(own("x_loop", 2), [0, 1])
    assert two_qubit_gates_and_depth(circuit) == (1, 1)


def by_command(path):
    out = path.with_name("out.qpy")
    assert main([str(path), "--device=line:4", "--level=1", "--effort=0", "-o", str(out)]) == 0
    with out.open("rb") as file:
        return qpy.load(file)[0]


def test_the_command_reads_own_gates_by_their_definitions(tmp_path):
    text = """OPENQASM 3; qubit[4] q;
        gate swap a, b { U(0.3, 0, 0) a; ctrl @ U(0.5, 0.1, 0) a, b; }
        gate rz(t) a { U(t, 0, 0) a; }
        swap q[0], q[3]; rz(0.4) q[1];"""
    (tmp_path / "in.qasm").write_text(text)
    assert_same(qasm3.loads(text), by_command(tmp_path / "in.qasm"))
    circuit = among_other_gates(own("swap", 2, ANGLE), own("u", 1, kind=Instruction))
    with (tmp_path / "in.qpy").open("wb") as file:
        qpy.dump(circuit, file)
    assert_same(circuit, by_command(tmp_path / "in.qpy"))


def test_the_command_keeps_the_barriers_of_a_gate_that_equals_qiskits(tmp_path):
    fold = "gate cx a,b { CX a,b; barrier a,b; CX a,b; barrier a,b; CX a,b; }"
    (tmp_path / "in.qasm").write_text(f"OPENQASM 2.0; {fold} qreg q[2]; cx q[0],q[1];")
    assert by_command(tmp_path / "in.qasm").count_ops()["cz"] == 3


def diagonal(width, angle, inner, depth):
    """A gate that could join a block or be rewritten, were it not for ``inner``."""
    body = QuantumCircuit(width)
    body.append(RZZGate(angle) if width == 2 else RZGate(angle), body.qubits)
    body.append(inner, body.qubits[: inner.num_qubits])
    for _ in range(depth):
        gate, body = defined("whole", body), QuantumCircuit(width)
        body.append(gate, body.qubits)
    return gate


PROTECTED = {
    "barrier": Barrier,
    "delay": lambda _: Delay(16),
    "label": lambda width: (RZZGate if width == 2 else RZGate)(0.2, label="mine"),
}


def count_inside(circuit, inner):
    return sum(
        count_inside(it.operation.definition, inner)
        if it.name == "whole"
        else (it.name, it.label) == (inner.name, inner.label)
        for it in circuit
    )


@pytest.mark.parametrize("angle", [0.4, ANGLE], ids=["bound", "unbound"])
@pytest.mark.parametrize("kind", PROTECTED)
def test_a_gate_that_holds_a_barrier_a_delay_or_a_label_stays_whole(kind, angle):
    gates = [diagonal(w, angle, PROTECTED[kind](w), depth) for w in (1, 2) for depth in (1, 2)]
    circuit = among_other_gates(*gates)
    routed = routed_alone(circuit, synthesis="parity")
    assert routed.count_ops()["whole"] == 8
    assert_same(circuit, routed)


@pytest.mark.parametrize("angle", [0.4, ANGLE], ids=["bound", "unbound"])
@pytest.mark.parametrize("kind", PROTECTED)
def test_so_it_does_in_a_layer_of_any_order(kind, angle):
    layer, inner = QuantumCircuit(4), PROTECTED[kind](2)
    for pair in complete(4):
        layer.append(diagonal(2, angle, inner, 2), pair)
    routed = routed_alone(any_order(layer))
    assert count_inside(routed, inner) == 6
    assert_on_device(routed, line(4))
    assert_same(layer, routed)  # These terms commute.


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
def test_a_label_that_qiskit_gave_protects_nothing():
    evolution = PauliEvolutionGate(SparsePauliOp("ZZ"), 0.2)
    circuit = QuantumCircuit(4)
    for pair in complete(4):
        circuit.append(diagonal(2, 0.4, evolution, 1), pair)
    assert "whole" not in routed_alone(circuit, synthesis="parity").count_ops()
