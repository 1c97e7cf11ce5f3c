"""Clifford circuits that a stabilizer simulator still takes after Qiskit's optimization."""

from __future__ import annotations

from qiskit.circuit import QuantumCircuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.exceptions import QiskitError
from qiskit.transpiler import TransformationPass

from .planning.cliffords import is_clifford
from .qiskit_stages import QiskitStages
from .reading.angles import QUARTER, quarter_turns
from .reading.names import qiskit_name
from .stand_ins import replace_nodes


class ExactCliffords(TransformationPass):
    """Optimize a Clifford circuit that we wrote, and round its angles to whole quarter turns.

    Merging one-qubit gates leaves errors of 1e-15, for which Aer refuses the circuit. At level 1,
    Qiskit's later stages then find nothing left to merge; above that they synthesize pairs anew.
    """

    def __init__(self, stages: QiskitStages) -> None:
        super().__init__()
        self._stages = stages

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return any other circuit as it is."""
        if not (self.property_set["tmp_wrote_networks"] and is_clifford(dag)):
            return dag
        try:
            return replace_nodes(self._stages.finished(dag), _rounded)
        except QiskitError:  # It has an instruction that only a pass of the user's knows.
            return dag


def _rounded(node: DAGOpNode) -> QuantumCircuit | None:
    if qiskit_name(node) != "rz" or node.is_parameterized():
        return None
    angle = float(node.params[0])
    if (quarters := quarter_turns(angle)) is None or quarters * QUARTER == angle:
        return None
    circuit = QuantumCircuit(1)
    circuit.rz(quarters * QUARTER, 0)
    return circuit
