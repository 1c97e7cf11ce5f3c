"""OpenQASM 2: reading a file by its own declarations, and writing conditions back."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import CircuitInstruction, Gate, Qubit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from .text import read_program

_INCLUDE = re.compile(r"""\binclude\s*(["'])([^\n]*?)\1\s*;""")
_DECLARATION = re.compile(r"\b(gate|qreg|creg)\s+(\w+)")
_STANDARD = get_standard_gate_name_mapping()


def loads(text: str, path: Path) -> QuantumCircuit:
    """Read a program. Qiskit's exports use gates that they never declare, so those fill gaps."""
    text = _with_includes(text, (path.resolve(),), path.parent)
    declared = {name: kind for kind, name in _DECLARATION.findall(text)}
    circuit = qasm2.loads(
        text,
        include_path=(path.parent,),
        custom_instructions=[
            it for it in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if it.name not in declared
        ],
        custom_classical=[
            qasm2.CustomClassical(name, 1, getattr(math, name))
            for name in ("asin", "acos", "atan")
            if name not in declared
        ],
    )
    return _spelled_out(circuit, {name for name, kind in declared.items() if kind == "gate"})


def dumps(circuit: QuantumCircuit) -> str:
    """Write a program. An ``if`` takes one gate, so a translated body becomes several of them."""
    flat, conditions = circuit.copy_empty_like(), []
    for condition, instruction in _conditioned(circuit):
        flat.append(instruction)
        conditions.append(condition)
    lines = qasm2.dumps(flat).splitlines()
    head = len(lines) - len(conditions)  # One line for each instruction ends the program.
    text = "\n".join([*lines[:head], *map(str.__add__, conditions, lines[head:]), ""])
    # Qiskit's reader would take a register with the name of one of its gates for that gate.
    for name in {it.name for it in circuit.cregs} & _STANDARD.keys():
        free = name + "_"
        while re.search(rf"\b{free}\b", text):
            free += "_"
        text = re.sub(rf"\b{name}(?=\[| ==)", free, text)
    return text


def _with_includes(text: str, parents: tuple[Path, ...], folder: Path) -> str:
    """Paste included files in, each on one line so that errors keep their line numbers."""

    def pasted(match: re.Match[str]) -> str:
        candidates = ((home / match[2]).resolve() for home in (folder, parents[-1].parent))
        path = next(filter(Path.is_file, candidates), None)
        if path is None:  # Built in, or for the parser to miss.
            return match[0]
        if path in parents:
            raise ValueError(f"{match[2]} includes itself")
        inner = _with_includes(read_program(path.read_bytes()), (*parents, path), folder)
        return inner.replace("\n", " ")

    return _INCLUDE.sub(pasted, text)


def _spelled_out(circuit: QuantumCircuit, own: set[str]) -> QuantumCircuit:
    """Replace the file's own gates, which the transpiler would judge by their names alone."""
    if not own:
        return circuit
    result = circuit.copy_empty_like()
    for instruction in circuit.data:
        _spell(result, instruction, instruction.qubits, own)
    return result


def _spell(
    result: QuantumCircuit, instruction: CircuitInstruction, qubits: Sequence[Qubit], own: set[str]
) -> None:
    operation = instruction.operation
    if instruction.is_control_flow():
        operation = operation.replace_blocks([_spelled_out(body, own) for body in operation.blocks])
    elif operation.name in own and not instruction.is_standard_gate():
        if twin := _standard_twin(operation):
            operation = twin[0]
            result.global_phase += twin[1]
        else:
            body = operation.definition
            for inner in body.data:
                _spell(result, inner, [qubits[body.find_bit(q).index] for q in inner.qubits], own)
            return
    result.append(operation, qubits, instruction.clbits, copy=False)


def _standard_twin(gate: Gate) -> tuple[Gate, float] | None:
    """Qiskit's gate of that name, and the phase that it lacks, if it does the same."""
    model = _STANDARD.get(gate.name)
    shape = gate.num_qubits, len(gate.params)
    if not isinstance(model, Gate) or (model.num_qubits, len(model.params)) != shape:
        return None
    twin = model.base_class(*gate.params)
    ours, theirs = Operator(gate).data, Operator(twin).data
    phase = float(np.angle(np.vdot(theirs, ours)))
    return (twin, phase) if np.allclose(ours, np.exp(1j * phase) * theirs, 0, 1e-12) else None


def _conditioned(circuit: QuantumCircuit) -> Iterator[tuple[str, CircuitInstruction]]:
    for instruction in circuit.data:
        if not instruction.is_control_flow():
            if instruction.qubits:
                yield "", instruction
            continue
        # It came from OpenQASM 2, so it has no `else`, and a measurement is alone in its body.
        (register, value), (body,) = instruction.operation.condition, instruction.operation.blocks
        outer = dict(zip(body.qubits + body.clbits, instruction.qubits + instruction.clbits))
        for inner in body.data:
            qubits, clbits = ([outer[bit] for bit in bits] for bits in (inner.qubits, inner.clbits))
            condition = "" if inner.name == "barrier" else f"if ({register.name} == {value}) "
            yield condition, inner.replace(qubits=qubits, clbits=clbits)
