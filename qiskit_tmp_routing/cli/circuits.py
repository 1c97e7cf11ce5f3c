"""Reading and writing circuit files, and the demo circuit."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable
from contextlib import redirect_stderr
from pathlib import Path

from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.circuit import ParameterVector
from qiskit.exceptions import MissingOptionalLibraryError

from . import openqasm2
from .own_gates import borrows_a_name, spelled_out
from .text import read_program


def read_circuit(path: Path) -> tuple[QuantumCircuit, str]:
    """Return the circuit in a file, and its format: ``qasm2``, ``qasm3`` or ``qpy``."""
    content = path.read_bytes()
    if content.startswith(b"QISKIT"):
        kind, text = "qpy", ""
    else:
        text = read_program(content)
        header = re.match(r"\s*OPENQASM\s+(\d)", text)
        if header and "\ufffd" in text:
            line = text.count("\n", 0, text.index("\ufffd")) + 1
            raise ValueError(f"{path} has a byte that is not text in line {line}; remove it.")
        if "\ufffd" in text or not text.strip():
            raise ValueError(f"{path} is empty or not text; give an OpenQASM 2, 3 or QPY file.")
        old = header[1] == "2" if header else "qelib1.inc" in text
        kind = "qasm2" if old else "qasm3"
    complaints = io.StringIO()  # The OpenQASM 3 parser prints some of its errors.
    try:
        with redirect_stderr(complaints):
            circuits = _parse(kind, content, text, path)
    except MissingOptionalLibraryError as error:
        if kind == "qpy":
            raise ValueError(
                f"{path} is an old QPY file, whose parameters need symengine: "
                'pip install "qiskit[qpy-compat]", or save it again with a newer Qiskit.'
            ) from error
        raise ValueError("OpenQASM 3 needs a reader: pip install qiskit-qasm3-import.") from error
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # The readers raise all kinds, Rust panics among them.
        cause = complaints.getvalue().partition("\n")[0] or str(error) or _position_of(error)
        raise ValueError(f"{path} is not valid {kind.upper()}: {cause}") from error
    if len(circuits) != 1:
        raise ValueError(f"{path} holds {len(circuits)} circuits; save one to a file.")
    return circuits[0], kind


def _parse(kind: str, content: bytes, text: str, path: Path) -> list[QuantumCircuit]:
    if kind == "qpy":
        return [spelled_out(it, borrows_a_name) for it in qpy.load(io.BytesIO(content))]
    if kind == "qasm3":
        return [spelled_out(qasm3.loads(text), borrows_a_name)]
    return [openqasm2.loads(text, path)]


def _position_of(error: BaseException) -> str:
    """The OpenQASM 3 parser's errors have no text, but their cause knows the token."""
    cause = error.__cause__.args[0] if error.__cause__ and error.__cause__.args else None
    token = getattr(cause, "offendingToken", None)
    return "syntax error" + ("" if token is None else f" at {token.text!r} in line {token.line}")


def encode_circuit(circuit: QuantumCircuit, path: Path, source_kind: str) -> bytes:
    """Return a file for a circuit: QPY for ``.qpy``, else OpenQASM, version 2 if the source was."""
    if path.suffix.lower() == ".qpy":
        buffer = io.BytesIO()
        qpy.dump(circuit, buffer)
        return buffer.getvalue()
    if source_kind == "qasm2" and path.suffix.lower() != ".qasm3":
        return openqasm2.dumps(circuit).encode()
    return qasm3.dumps(circuit).encode()


def qaoa_circuit(qubits: int, edges: Iterable[tuple[int, int]], reps: int) -> QuantumCircuit:
    """Return a measured MaxCut QAOA circuit with unbound angles."""
    pairs, circuit = list(edges), QuantumCircuit(qubits)
    circuit.h(range(qubits))
    for gamma, beta in zip(ParameterVector("gamma", reps), ParameterVector("beta", reps)):
        for a, b in pairs:
            circuit.rzz(gamma, a, b)
        circuit.rx(beta, range(qubits))
    circuit.measure_all()
    return circuit
