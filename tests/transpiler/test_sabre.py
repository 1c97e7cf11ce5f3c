"""SABRE runs on targets that it would refuse by itself."""

from qiskit.circuit.library import CCXGate
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import Target

from qiskit_tmp_routing.transpiler.sabre import Sabre
from tests.circuits import coupling, qaoa
from tests.reference import complete, line


def test_a_target_with_a_native_gate_on_three_given_qubits():
    target = Target.from_configuration(["cx", "u"], coupling_map=coupling(line(3)))
    target.add_instruction(CCXGate(), {(0, 1, 2): None})
    dag, sabre = circuit_to_dag(qaoa(3, complete(3))), Sabre(1, 1)
    assert sabre.route(dag, target, range(3)).swaps == 1
    assert sabre.lay_out_and_route(dag, target, range(3), 3).swaps == 1
