"""A gate is read by its matrix only if Qiskit cannot compile it to another."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import HamiltonianGate, HGate, PauliEvolutionGate
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp
from qiskit.synthesis import QDrift

from qiskit_tmp_routing.transpiler.reading.matrices import certain_matrix, definition_of
from tests.reference import complete

from .spellings import blocks_of, read


def evolution(*paulis, **settings):
    return PauliEvolutionGate(SparsePauliOp(list(paulis)), 0.7, **settings)


def holding(gate):
    circuit = QuantumCircuit(gate.num_qubits, global_phase=0.2)
    circuit.t(0)
    circuit.append(gate, circuit.qubits[::-1])
    return circuit


WRAPPINGS = {
    "bare": lambda gate: gate,
    "nested": lambda gate: holding(holding(gate).to_gate()).to_gate(),
    "controlled": lambda gate: holding(gate).to_gate().control(annotated=True),
}


@pytest.mark.parametrize("wrap", WRAPPINGS.values(), ids=WRAPPINGS)
@pytest.mark.parametrize("paulis", [["Y"], ["X", "I"], ["XZ", "ZX"], ["XYZ", "IIZ"]])
def test_the_matrix_is_what_qiskit_compiles(paulis, wrap):
    gate = wrap(evolution(*paulis))
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    compiled = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
    assert np.allclose(certain_matrix(gate), Operator(compiled).data)


@pytest.mark.parametrize("wrap", WRAPPINGS.values(), ids=WRAPPINGS)
@pytest.mark.parametrize("paulis", [["X", "Z"], ["XX", "ZI"], ["XYZ", "IIX"]])
def test_a_trotter_step_has_no_certain_matrix(paulis, wrap):
    assert certain_matrix(wrap(evolution(*paulis))) is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "operator",
    [
        SparsePauliOp(["XY", "ZZ"], [0.3, -1.1]),
        [SparsePauliOp("XY", 0.3), SparsePauliOp("YX", 2)],
        SparseObservable.from_list([("1Y", 0.4), ("ZI", 1)]),
    ],
    ids=["paulis", "list", "projector"],
)
def test_an_evolution_is_read_without_a_warning(operator):
    gate = PauliEvolutionGate(operator, 0.7)
    assert np.allclose(certain_matrix(gate), Operator(gate.definition).data)


class TwoFaced(Gate):
    def __init__(self):
        super().__init__("two_faced", 1, [])
        self.definition = holding(HGate())

    def __array__(self, dtype=None, copy=None):
        return HGate().to_matrix()


def test_nor_have_other_gates_that_may_run_in_two_ways_or_in_none():
    assert certain_matrix(TwoFaced()) is None
    assert certain_matrix(evolution("Z", synthesis=QDrift(seed=1))) is None
    assert certain_matrix(Gate("opaque", 1, [])) is None


@pytest.mark.parametrize("qubits", [[0], [0, 3]])
def test_a_gate_that_cannot_build_its_definition_is_opaque(qubits):
    gate = HamiltonianGate(np.diag(np.arange(2.0 ** len(qubits))), Parameter("t"))
    assert definition_of(gate) is None and certain_matrix(gate) is None
    circuit = QuantumCircuit(4)
    circuit.rzz(0.3, *zip(*complete(4)))
    circuit.append(gate, qubits)
    assert [len(block.terms) for block in blocks_of(read(circuit)[0])] == [6]
