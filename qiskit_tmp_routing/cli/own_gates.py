"""Replacing a file's own gates, which Qiskit's transpiler would judge by their names alone."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import (
    CONTROL_FLOW_OP_NAMES,
    CircuitInstruction,
    ControlledGate,
    Gate,
    Instruction,
)
from qiskit.circuit.library import get_standard_gate_name_mapping

from ..transpiler.reading.matrices import certain_matrix

_STANDARD = get_standard_gate_name_mapping()
_RESERVED = {*_STANDARD, *CONTROL_FLOW_OP_NAMES, "barrier", "unitary"}


def borrows_a_name(operation: Any) -> bool:
    """Tell whether an operation is given by a definition, under a name that Qiskit knows."""
    is_plain = type(operation) in (Gate, ControlledGate, Instruction)
    return is_plain and operation.name in _RESERVED and operation.definition is not None


def spelled_out(circuit: QuantumCircuit, is_own: Callable[[Any], bool]) -> QuantumCircuit:
    """Replace each own gate by Qiskit's of that name if it does the same, or by its definition."""
    result = circuit.copy_empty_like()
    for instruction in circuit.data:
        _spell(result, instruction, is_own)
    return result


def _spell(
    result: QuantumCircuit, instruction: CircuitInstruction, is_own: Callable[[Any], bool]
) -> None:
    operation = instruction.operation
    if instruction.is_control_flow():
        operation = operation.replace_blocks([spelled_out(it, is_own) for it in operation.blocks])
    elif not instruction.is_standard_gate() and is_own(operation):
        if twin := _standard_twin(operation):
            operation = twin[0]
            result.global_phase += twin[1]
        else:
            body = spelled_out(operation.definition, is_own)
            result.compose(body, instruction.qubits, instruction.clbits, inplace=True)
            return
    result.append(operation, instruction.qubits, instruction.clbits, copy=False)


def _standard_twin(gate: Gate) -> tuple[Gate, float] | None:
    """Qiskit's gate of that name, and the phase that it lacks, if it does the same."""
    model = _STANDARD.get(gate.name)
    shape = gate.num_qubits, len(gate.params)
    if not isinstance(model, Gate) or (model.num_qubits, len(model.params)) != shape:
        return None
    twin = model.base_class(*gate.params)
    ours, theirs = certain_matrix(gate), certain_matrix(twin)
    if ours is None or theirs is None:
        return None
    phase = float(np.angle(np.vdot(theirs, ours)))
    return (twin, phase) if np.allclose(ours, np.exp(1j * phase) * theirs, 0, 1e-12) else None
