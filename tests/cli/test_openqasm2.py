"""OpenQASM 2 files mean what they declare, and their conditions are written back."""

from itertools import pairwise
from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qasm2, qpy
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

from qiskit_tmp_routing.cli import main
from qiskit_tmp_routing.cli.circuits import read_circuit
from tests.circuits import assert_on_device
from tests.reference import complete, line

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
OWN_RZZ = "gate rzz(t) a,b { cx a,b; rz(2*t) b; cx a,b; }"
TRIANGLE = "qreg q[3]; h q; {0} q[0],q[1]; {0} q[1],q[2]; {0} q[0],q[2];"


def routed_operator(route, text):
    Path("in.qasm").write_text(text)
    route("in.qasm", "-o", "out.qpy", device="line:3")
    with open("out.qpy", "rb") as file:
        return Operator.from_circuit(qpy.load(file)[0])


@pytest.mark.parametrize(
    "text",
    [
        HEADER + OWN_RZZ + TRIANGLE.format("rzz(0.4)"),
        HEADER + "gate rzz(t) a,b { cx a,b; u1(t) b; cx a,b; }" + TRIANGLE.format("rzz(0.4)"),
        HEADER + "gate cp(s, t) a,b { cu1(s - t) a,b; }" + TRIANGLE.format("cp(1, 0.3)"),
        HEADER + "gate\nswap a,b { cx a,b; }" + TRIANGLE.format("swap"),
        HEADER + "gate ecr a,b { ch a,b; }" + TRIANGLE.format("ecr"),
        HEADER + "gate sx a { t a; } gate g a,b { sx a; cz a,b; }" + TRIANGLE.format("g"),
        HEADER + "gate box a,b { cy a,b; } gate delay a { t a; }" + TRIANGLE.format("box"),
        "OPENQASM 2.0; gate h a { U(1,2,3) a; } gate cz a,b { CX a,b; }" + TRIANGLE.format("cz"),
        HEADER + "qreg p[2]; qreg swap[1]; h p; cz p[0],swap[0];",
        HEADER + "qreg r[3]; creg q[1]; h r; cz r[0],r[2];",
    ],
    ids=range(10),
)
def test_the_files_own_declarations_win(route, text):
    assert routed_operator(route, text) == Operator(qasm2.loads(text))


def test_declarations_in_included_files_win_too(route, capsys):
    Path("outer.inc").write_text('// é\ninclude "inner.inc";', "utf-16")
    Path("inner.inc").write_text(OWN_RZZ + "// gate cp")
    text = HEADER + 'include "outer.inc";' + TRIANGLE.format("rzz(0.4)") + "cp(0) q[0],q[1];"
    expected = qasm2.loads(HEADER + OWN_RZZ + TRIANGLE.format("rzz(0.4)"))
    assert routed_operator(route, text) == Operator(expected)
    Path("inner.inc").write_text('include "outer.inc";')
    assert main(["in.qasm", "--device", "line:3"]) == 1
    assert "includes itself" in capsys.readouterr().err


@pytest.mark.parametrize("gate", ["rzz", "cp", "rxx", "ryy"])
def test_what_qiskit_exported_reads_as_it_was_and_gains(route, gate):
    circuit = QuantumCircuit(5)
    circuit.sx(range(5))
    getattr(circuit, gate)(0.4, *zip(*complete(5)))
    circuit.delay(8, 0)
    qasm2.dump(circuit, "in.qasm")
    assert read_circuit(Path("in.qasm"))[0].count_ops() == circuit.count_ops()
    printed = route("in.qasm", device="line:5")
    assert printed["blocks"][0]["connections"] == 10
    assert printed["tmp"]["two_qubit_gates"] < printed["qiskit"]["two_qubit_gates"]


@pytest.mark.parametrize("level", ["0", "2"])
def test_conditions_are_written_back(route, level):
    Path("in.qasm").write_text(
        HEADER
        + """gate swap a,b { h b; barrier a,b; cz a,b; h b; }
        qreg q[4]; creg c[2]; creg p[4];
        x q[0]; cz q[0],q[1]; cz q[1],q[2]; cz q[0],q[2]; measure q[0] -> c[0];
        if (c == 1) swap q[0],q[3];
        if (c == 2) h q[1];
        if (c == 1) id q[1];
        if (c == 1) ccx q[0],q[3],q[1];
        if (c == 1) measure q[1] -> c[1];
        if (c == 3) reset q[0];
        measure q -> p;
        if (p == 10) measure q[2] -> c[0];"""
    )
    route("in.qasm", "-o", "out.qasm", "--level", level, device="line:4")
    routed = QuantumCircuit.from_qasm_file("out.qasm")
    assert_on_device(routed, line(4))
    assert AerSimulator().run(routed, shots=20).result().get_counts() == {"1010 10": 20}


@pytest.mark.parametrize(
    "files",
    [
        ["defs.inc", "c/defs.inc", "c/sub/defs.inc"],
        ["c/defs.inc", "c/sub/defs.inc"],
        ["defs.inc"],
        ["defs.inc", "qelib1.inc", "c/qelib1.inc"],
    ],
)
@pytest.mark.parametrize("include", ["defs.inc", "sub/outer.inc"])
def test_includes_are_those_that_qiskit_reads(files, include):
    Path("c/sub").mkdir(parents=True)
    Path("c/sub/outer.inc").write_text('include "defs.inc";')
    for k, name in enumerate(files):
        Path(name).write_text(f"gate g a {{ {'t a;' * (k + 1)} }}")
    Path("c/in.qasm").write_text(HEADER + f'include "{include}"; qreg q[1]; h q; g q;')
    assert Operator(read_circuit(Path("c/in.qasm"))[0]) == Operator(qasm2.load("c/in.qasm"))


@pytest.mark.parametrize(
    "opaque", ["rzz(s, t) a,b", "swap a", "p() a", "delay a,b", "asin a", "ecr a,b", "magic(t) a"]
)
def test_opaque_declarations_are_valid(route, opaque):
    text = HEADER + f"opaque {opaque}; gate g a,b {{ cy a,b; }}" + TRIANGLE.format("g")
    assert routed_operator(route, text) == Operator(qasm2.loads(text))


def test_gates_declared_after_an_opaque_delay_are_not_mixed_up():
    gates = "gate f a { x a; } gate g a { h a; } qreg q[1]; g q; delay(8) q; f q;"
    Path("in.qasm").write_text(HEADER + "opaque delay(t) a;" + gates)
    assert [it.name for it in read_circuit(Path("in.qasm"))[0]] == ["h", "delay", "x"]


@pytest.mark.parametrize(("name", "angles"), [("rzz", [0.4]), ("ryy", [0.4]), ("ecr", [])])
def test_an_opaque_gate_that_qiskit_knows_is_qiskits(route, name, angles):
    expected = QuantumCircuit(3)
    expected.h(range(3))
    getattr(expected, name)(*angles, [0, 1, 0], [1, 2, 2])
    declaration = f"opaque {name}({'t' * len(angles)}) a,b;"
    text = HEADER + declaration + TRIANGLE.format(f"{name}({'0.4' * len(angles)})")
    assert routed_operator(route, text) == Operator(expected)


@pytest.mark.parametrize(
    ("name", "use"),
    [
        ("magic", "magic q[0];"),
        ("swap", "swap q[0];"),
        ("delay", "if (c == 1) delay q[0];"),
        ("magic", "gate sx a { magic a; } sx q[0];"),
    ],
)
def test_applying_another_opaque_gate_names_it_and_the_fix(capsys, name, use):
    Path("in.qasm").write_text(HEADER + f"opaque {name} a; qreg q[2]; creg c[1]; {use}")
    assert main(["in.qasm", "--device", "line:2"]) == 1
    error = capsys.readouterr().err
    assert f"opaque gate '{name}'" in error and "a body" in error and "not valid" not in error


def test_registers_of_any_name_are_written_so_that_qiskit_reads_them(route):
    def is_free(name):
        try:
            return bool(qasm2.loads(f"creg {name}[1];").cregs)
        except qasm2.QASM2ParseError:
            return False

    legacy = (it.name for it in qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    others = "asin", "acos", "atan", "q", "q_", "q0", "u0_"
    names = list(filter(is_free, sorted({*get_standard_gate_name_mapping(), *legacy, *others})))
    # Each register is set only if the one before it was, so every condition must find its own.
    program = "OPENQASM 2.0; qreg bits[2]; U(pi, 0, pi) bits[0];"
    program += "".join(f"creg {name}[1];" for name in names) + f"measure bits[0] -> {names[0]}[0];"
    for before, name in pairwise(names):
        program += f"if ({before} == 1) measure bits[0] -> {name}[0];"
    Path("in.qasm").write_text(program)
    route("in.qasm", "-o", "out.qasm", device="line:2")
    routed = QuantumCircuit.from_qasm_file("out.qasm")
    assert [it.name.rstrip("_") for it in routed.cregs] == [it.rstrip("_") for it in names]
    conditions = [it.operation.condition[0] for it in routed if it.is_control_flow()]
    assert conditions == routed.cregs[:-1]
    counts = AerSimulator().run(routed, shots=1, seed_simulator=1).result().get_counts()
    assert counts == {" ".join("1" * len(names)): 1}
