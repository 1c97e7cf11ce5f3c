"""Names that can be trusted. A user may give any name to a gate, ``cx`` or ``barrier`` too."""

from __future__ import annotations

from qiskit.circuit import Barrier, CircuitInstruction, Measure, Reset
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.dagcircuit import DAGOpNode

_CLASSES = {
    "barrier": Barrier,
    "measure": Measure,
    "reset": Reset,
    "PauliEvolution": PauliEvolutionGate,
}


def qiskit_name(instruction: DAGOpNode | CircuitInstruction) -> str:
    """Return the name of a standard gate or of one of Qiskit's classes above, or else ``""``."""
    name = instruction.name
    if instruction.is_standard_gate():
        return name
    if name not in _CLASSES:
        return ""
    operation = instruction.op if isinstance(instruction, DAGOpNode) else instruction.operation
    return name if isinstance(operation, _CLASSES[name]) else ""
