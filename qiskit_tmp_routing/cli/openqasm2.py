"""OpenQASM 2: reading a file by its own declarations, and writing conditions back."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import CircuitInstruction, ClassicalRegister, Gate
from qiskit.circuit.library import get_standard_gate_name_mapping

from .own_gates import spelled_out
from .text import read_program

_INCLUDE = re.compile(r"""\binclude\s*(["'])([^\n]*?)\1\s*;""")
_DECLARATION = re.compile(r"\b(gate|opaque|qreg|creg)\s+(\w+)")
_OPAQUE = re.compile(r"\bopaque\s+(\w+)\s*(?:\(([^)]*)\))?([^;]*);")
_STANDARD = get_standard_gate_name_mapping()
_LEGACY = {it.name: it for it in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
_LEGACY_FUNCTIONS = ("asin", "acos", "atan")


def loads(text: str, path: Path) -> QuantumCircuit:
    """Read a program. Qiskit's exports use gates that they never declare, so those fill gaps."""
    folders = Path(), path.parent  # Where `qasm2.load` looks for includes, in its order.
    text = _with_includes(text, (path.resolve(),), folders)
    declared = {name: kind for kind, name in _DECLARATION.findall(text)}
    undeclared = [it for name, it in _LEGACY.items() if name not in declared]
    text, opaque = _without_known_opaque_gates(text)
    circuit = qasm2.loads(
        text,
        include_path=(),
        custom_instructions=[*undeclared, *opaque],
        custom_classical=[
            qasm2.CustomClassical(name, 1, getattr(math, name))
            for name in _LEGACY_FUNCTIONS
            if name not in declared
        ],
    )
    return spelled_out(circuit, lambda operation: declared.get(operation.name) == "gate")


def check_opaque_gates(circuit: QuantumCircuit, native: Collection[str]) -> None:
    """Refuse a program that applies an opaque gate which is neither Qiskit's nor the device's."""
    for instruction in circuit.data:
        name = instruction.name
        if instruction.is_control_flow():
            for body in instruction.operation.blocks:
                check_opaque_gates(body, native)
        elif instruction.is_standard_gate() or (name in native and name not in _STANDARD):
            continue
        elif isinstance(gate := instruction.operation, Gate) and gate.definition is None:
            raise ValueError(
                f"The opaque gate '{name}' cannot be translated to the device's gates; "
                "declare it with 'gate' and a body."
            )


def dumps(circuit: QuantumCircuit) -> str:
    """Write a program. An ``if`` takes one gate, so a translated body becomes several of them."""
    names, conditions = _register_names(circuit), []
    flat = QuantumCircuit(circuit.qubits, circuit.clbits, *circuit.qregs)
    for register in circuit.cregs:
        flat.add_register(ClassicalRegister(name=names[register.name], bits=list(register)))
    for condition, instruction in _conditioned(circuit, names):
        flat.append(instruction)
        conditions.append(condition)
    lines = qasm2.dumps(flat).splitlines()
    head = len(lines) - len(conditions)  # One line for each instruction ends the program.
    return "\n".join([*lines[:head], *map(str.__add__, conditions, lines[head:]), ""])


def _register_names(circuit: QuantumCircuit) -> dict[str, str]:
    """A name for each classical register that Qiskit's readers take for nothing else."""
    reserved = {*_STANDARD, *_LEGACY, *_LEGACY_FUNCTIONS, *(it.name for it in circuit.qregs)}
    reserved |= circuit.count_ops().keys()
    names = {it.name: it.name for it in circuit.cregs}
    for name in names:
        if name in reserved:
            free = name + "_"
            while free in reserved or free in names.values():
                free += "_"
            names[name] = free
    return names


def _without_known_opaque_gates(text: str) -> tuple[str, list[qasm2.CustomInstruction]]:
    """Take out the opaque gates that match one of Qiskit's, and return those as built-in ones.

    If such a declaration stayed, Qiskit's reader would take each later gate for the one before it.
    """
    found = {}

    def taken(match: re.Match[str]) -> str:
        name, known = match[1], _LEGACY.get(match[1])
        shape = tuple(len(re.findall(r"\w+", it or "")) for it in match.group(2, 3))
        if known is None and isinstance(model := _STANDARD.get(name), Gate):
            known = qasm2.CustomInstruction(
                name, len(model.params), model.num_qubits, model.base_class
            )
        if known is None or (known.num_params, known.num_qubits) != shape:
            return match[0]
        found[name] = replace(known, builtin=True)
        return re.sub(".", " ", match[0])  # Errors keep their positions.

    return _OPAQUE.sub(taken, text), list(found.values())


def _with_includes(text: str, parents: tuple[Path, ...], folders: Sequence[Path]) -> str:
    """Paste included files in, each on one line so that errors keep their line numbers."""

    def pasted(match: re.Match[str]) -> str:
        if match[2] == "qelib1.inc":  # Qiskit's is built in, whatever file has that name.
            return match[0]
        candidates = ((home / match[2]).resolve() for home in (*folders, parents[-1].parent))
        path = next(filter(Path.is_file, candidates), None)
        if path is None:  # For the parser to miss.
            return match[0]
        if path in parents:
            raise ValueError(f"{match[2]} includes itself")
        inner = _with_includes(read_program(path.read_bytes()), (*parents, path), folders)
        return inner.replace("\n", " ")

    return _INCLUDE.sub(pasted, text)


def _conditioned(
    circuit: QuantumCircuit, names: dict[str, str]
) -> Iterator[tuple[str, CircuitInstruction]]:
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
            condition = (
                "" if inner.name == "barrier" else f"if ({names[register.name]} == {value}) "
            )
            yield condition, inner.replace(qubits=qubits, clbits=clbits)
