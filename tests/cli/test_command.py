"""The `tmp-route` command."""

import io
import json
import os
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit.library import PermutationGate
from qiskit.exceptions import MissingOptionalLibraryError
from qiskit.quantum_info import Operator
from qiskit.transpiler import generate_preset_pass_manager

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.cli import main
from qiskit_tmp_routing.cli.comparison import transpile_and_count, two_qubit_gates_and_depth
from tests.calibrations import count_by_hand
from tests.circuits import assert_on_device, coupling, qaoa
from tests.reference import line, regular

SOURCE = qaoa(6, regular(3, 6), reps=2)
TEXTS = {"2": qasm2.dumps(SOURCE), "3": qasm3.dumps(SOURCE)}


@pytest.fixture(autouse=True)
def source(folder):
    Path("in.qasm").write_text(TEXTS["2"])


def as_qpy(*circuits):
    file = io.BytesIO()
    qpy.dump(list(circuits), file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "output", "load"),
    [
        (TEXTS["2"].encode(), "out.qasm", QuantumCircuit.from_qasm_file),
        (TEXTS["3"].encode(), "out.qasm", qasm3.load),
        (as_qpy(SOURCE), "out.qpy", lambda path: qpy.load(io.BytesIO(Path(path).read_bytes()))[0]),
    ],
    ids=["qasm2", "qasm3", "qpy"],
)
def test_the_written_circuit_equals_its_source_under_the_printed_layouts(
    route, content, output, load
):
    Path("circuit").write_bytes(content)
    printed = route("circuit", "-o", output)
    ours, routed = printed["tmp"], load(output)
    assert_on_device(routed, line(6))
    assert (
        routed.count_ops()["cz"] == ours["two_qubit_gates"] < printed["qiskit"]["two_qubit_gates"]
    )
    expected = QuantumCircuit(6).compose(SOURCE, ours["initial_layout"])
    origin = np.array(ours["initial_layout"])[np.argsort(ours["final_layout"])]
    expected.append(PermutationGate(origin), range(6))
    assert Operator(expected).equiv(Operator(routed))


@pytest.mark.parametrize("version", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_line_ends_and_accents_change_nothing(route, version, encoding):
    Path("clean.qasm").write_text(TEXTS[version])
    messy = "// Größe: café\n" + TEXTS[version].replace(";\n", "; // déjà\n", 3)
    Path("messy.qasm").write_bytes(messy.replace("\n", "\r\n").encode(encoding))
    route("clean.qasm", "-o", "a.qasm")
    route("messy.qasm", "-o", "b.qasm")
    assert Path("a.qasm").read_bytes() == Path("b.qasm").read_bytes()


@pytest.mark.parametrize(
    ("device", "qubits"),
    [("ring:7", 7), ("grid:3x4", 12), ("heavy-hex:3", 19), ("fake_guadalupe", 16), ("d.json", 8)],
)
def test_devices(route, device, qubits):
    Path("d.json").write_text(json.dumps(line(8)), "utf-16")
    printed = route("in.qasm", "-o", "out.qasm", "--objective", "swaps", device=device)
    assert QuantumCircuit.from_qasm_file("out.qasm").num_qubits == qubits
    assert printed["blocks"][0]["optimal"]


@pytest.mark.parametrize(
    ("content", "arguments", "cause"),
    [
        (b"", [], "empty"),
        (bytes(range(128, 256)), [], "not text"),
        (TEXTS["2"][:-9].encode(), [], "not valid QASM2"),
        (TEXTS["3"][:-9].encode(), [], "not valid QASM3"),
        (as_qpy(SOURCE)[:200], [], "not valid QPY"),
        (as_qpy(SOURCE, SOURCE), [], "2 circuits"),
        (None, ["--device", "line:3"], "qubits"),
        (None, ["--device", "grid:3"], "no proper size"),
        (None, ["--device", "FakeNowhere"], "unknown"),
        (None, ["--device", "[[0, 0]]"], "distinct"),
        (None, ["--device", "none.json"], "No such file"),
        (None, ["--plot", "missing/a.png"], "folder that exists"),
        (None, ["--plot", "in.qasm"], "already an input"),
        (None, ["--time-limit", "-1"], "time_limit"),
        (None, ["--solution", "in.qasm"], "not JSON"),
    ],
    ids=range(15),
)
def test_bad_input_gets_one_line_and_changes_nothing(capfd, content, arguments, cause):
    if content is not None:
        Path("in.qasm").write_bytes(content)
    Path("out.qasm").write_text("old")
    assert main(["in.qasm", "--device", "line:6", "-o", "out.qasm", *arguments]) == 1
    printed, error = capfd.readouterr()
    assert not printed and error.count("\n") == 1 and cause in error
    assert Path("out.qasm").read_text() == "old"
    assert sorted(os.listdir()) == ["in.qasm", "out.qasm"]


def test_plot_saved_solution_and_pinning(route):
    first = route("in.qasm", "--plot", "a.png", "--save-solution", "a.json")
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    again = route("in.qasm", "--solution", "a.json")
    assert again["blocks"][0]["source"] == "given"
    assert again["tmp"]["swaps"] == first["tmp"]["swaps"]
    pinned = route("in.qasm", "--initial-placement", "5,0,1,2,4,3", "--objective", "depth")
    assert pinned["tmp"]["initial_layout"] == [5, 0, 1, 2, 4, 3]


def test_the_installed_demo_beats_qiskit():
    command = Path(sysconfig.get_path("scripts")) / "tmp-route"
    done = subprocess.run([command, "--demo"], capture_output=True, text=True, check=True)
    ours, theirs = (row.split()[-5:-2] for row in done.stdout.splitlines()[1:3])
    assert all(int(a) < int(b) for a, b in zip(ours, theirs, strict=True))
    assert "final layout" in done.stdout and not done.stderr


def test_an_old_qpy_file_names_the_library_that_it_needs(capsys, monkeypatch):
    def load(_):
        raise MissingOptionalLibraryError("symengine", "QPY versions 10 through 12")

    monkeypatch.setattr(qpy, "load", load)
    Path("old.qpy").write_bytes(as_qpy(SOURCE))
    assert main(["old.qpy", "--device", "line:6"]) == 1
    error = capsys.readouterr().err
    assert "symengine" in error and "qasm3" not in error


def test_a_seed_of_any_size_works(route):
    assert route("in.qasm", "--seed", str(2**70 + 1))["blocks"][0]["optimal"]


def test_the_swaps_that_qiskit_adds_are_counted():
    basis = ["h", "rx", "rzz", "swap"]
    manager = generate_preset_pass_manager(
        0, coupling_map=coupling(line(6)), basis_gates=basis, seed_transpiler=1
    )
    routed, figures = transpile_and_count(manager, SOURCE)
    assert figures.swaps == routed.count_ops()["swap"]


def test_gates_and_depth_count_the_bodies_of_control_flow():
    circuit = QuantumCircuit(4, 1)
    circuit.cz([0, 2], [1, 3])
    circuit.barrier(0, 1)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.cz([0, 0], [1, 1])
    with otherwise:
        circuit.cz(1, 0)
    with circuit.box():
        circuit.cz([1, 2], [2, 3])
    assert two_qubit_gates_and_depth(circuit) == (7, 5)


ESTIMATES = ["expected_faults", "estimated_loss", "duration"]


def test_with_no_objective_the_command_chooses_as_the_pass_does(route, fake):
    printed = route("in.qasm", device="FakeGuadalupe")["tmp"]
    named = route("in.qasm", "--objective", "balanced", device="FakeGuadalupe")["tmp"]
    assert all(printed[key] == named[key] for key in ("two_qubit_gates", "initial_layout"))
    manager = generate_tmp_pass_manager(2, fake("FakeGuadalupeV2"), effort=0, seed=1)
    routed, report = manager.run(SOURCE), manager.property_set["tmp_report"]
    assert printed["initial_layout"] == routed.layout.initial_index_layout(filter_ancillas=True)
    for key in ESTIMATES:
        assert printed[key] == pytest.approx(getattr(report, key), rel=0.02)


@pytest.mark.parametrize("level", ["0", "3"])
def test_both_circuits_are_priced_as_they_are_returned(route, fake, level):
    backend = fake("FakeGuadalupeV2")
    printed = route("in.qasm", "--level", level, "-o", "a.qpy", device="FakeGuadalupe")
    ours = qpy.load(io.BytesIO(Path("a.qpy").read_bytes()))[0]
    source = QuantumCircuit.from_qasm_file("in.qasm")
    theirs = generate_preset_pass_manager(3, backend, seed_transpiler=1).run(source)
    for side, routed in ("tmp", ours), ("qiskit", theirs):
        found, read_out = printed[side], printed[side]["final_layout"]
        counted = count_by_hand(routed, backend.target, read_out)
        assert (found["expected_faults"], found["duration"]) == pytest.approx(counted, rel=0.02)
        assert 0.2 < found["estimated_loss"] / found["expected_faults"] < 1.2


@pytest.mark.parametrize("objective", ["balanced", "fidelity", "expectation"])
def test_estimates_need_error_rates_or_an_objective_that_assumes_them(route, capsys, objective):
    plain, assumed = route("in.qasm"), route("in.qasm", "--objective", objective)
    for side in "tmp", "qiskit":
        assert all(plain[side][key] is None and assumed[side][key] > 0 for key in ESTIMATES)
    assert "typical calibration" in str(assumed["notes"]) and "typical" not in str(plain["notes"])
    flags = f"in.qasm --device line:6 --effort 0 --seed 1 --objective {objective}"
    assert main(flags.split()) == 0
    head, _, theirs = capsys.readouterr().out.splitlines()[:3]
    assert all(key.replace("_", " ") in head for key in ESTIMATES)
    assert float(theirs.split()[6]) == pytest.approx(assumed["qiskit"]["expected_faults"], rel=0.02)
