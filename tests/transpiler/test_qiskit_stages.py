"""SABRE runs on targets that it would refuse by itself."""

from qiskit.circuit.library import CCXGate
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import Target

from qiskit_tmp_routing.transpiler.qiskit_stages import QiskitStages
from tests.circuits import coupling, qaoa
from tests.reference import complete, line


def test_a_target_with_a_native_gate_on_three_given_qubits():
    target = Target.from_configuration(["cx", "u"], coupling_map=coupling(line(3)))
    target.add_instruction(CCXGate(), {(0, 1, 2): None})
    dag, stages = circuit_to_dag(qaoa(3, complete(3))), QiskitStages.on(target, 1, 1)
    assert stages.route(dag, target, range(3)).swaps == 1
    assert stages.lay_out_and_route(dag, target).swaps == 1
