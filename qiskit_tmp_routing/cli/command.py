"""Arguments, output and errors of `tmp-route`."""

from __future__ import annotations

import argparse
import io
import logging
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import get_args

import networkx as nx
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Target, generate_preset_pass_manager

from ..results.files import write_atomically
from ..results.result import unwrap
from ..results.storage import encode
from ..runtime.options import CHOICES, PASS_OBJECTIVES, Options, Preserve
from ..transpiler.planning.pass_options import Synthesis
from ..transpiler.plugins import generate_tmp_pass_manager
from ..transpiler.qiskit_stages import SEEDS
from ..transpiler.report import Report
from ..visualization import draw, require_matplotlib
from .circuits import encode_circuit, qaoa_circuit, read_circuit
from .comparison import QISKIT_LEVEL, transpile_and_count
from .devices import KINDS, named_device
from .openqasm2 import check_opaque_gates
from .output import as_json, as_text

DEMO_QUBITS, DEMO_DEVICE = 40, "heavy-hex:7"
PASS_CHOICES = {"synthesis": get_args(Synthesis), "preserve": get_args(Preserve)}
MEANINGS = {
    "method": "the engine",
    "synthesis": "write blocks with swaps, or as parity networks",
    "preserve": "keep the unitary, or only the state made from all zeros",
    "solver": "of the integer programs",
    "symmetry": "what the integer programs break",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    parser = _parser()
    args = parser.parse_args(argv)
    if args.demo == (args.circuit is not None):
        parser.error("give a circuit file, or --demo")
    if args.circuit and not args.device:
        parser.error("the argument --device is required")
    if args.verbose:
        logging.basicConfig(format="%(message)s")
        logging.getLogger("qiskit_tmp_routing").setLevel(logging.INFO)
    try:
        print(_run(args))
    except (ImportError, OSError, QiskitError, TypeError, ValueError) as error:
        cause = error.message if isinstance(error, QiskitError) else str(error)
        if isinstance(error, OSError) and error.filename:
            cause = f"{error.filename}: {error.strerror}"
        print("tmp-route: error:", *cause.split(), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("tmp-route: interrupted", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tmp-route", description="Route a circuit of commuting gates, and compare with Qiskit."
    )
    add = parser.add_argument
    add("circuit", nargs="?", type=Path, help="an OpenQASM 2, OpenQASM 3 or QPY file")
    add("--demo", action="store_true", help="route a generated QAOA circuit instead")
    add("--device", help=KINDS)
    add("-o", "--output", type=Path, help="write the routed circuit (.qasm, .qasm3 or .qpy)")
    add("--plot", type=Path, help="draw the main block (.png, .svg or .pdf)")
    add("--save-solution", type=Path, metavar="FILE", help="write the main block's solution")
    add("--solution", type=Path, metavar="FILE", help="use a saved solution")
    add("--json", action="store_true", help="print JSON instead of tables")
    add("--level", type=int, choices=range(4), default=2, help="optimization level (default 2)")
    add("--effort", type=int, choices=CHOICES["effort"], help="default: the level")
    text = "what to minimise (default balanced on a device with error rates, else swaps)"
    add("--objective", choices=PASS_OBJECTIVES, help=text)
    for name, meaning in MEANINGS.items():
        choices = CHOICES.get(name) or PASS_CHOICES[name]
        text = f"{meaning} (default {choices[0]})"
        add(f"--{name}", choices=choices, default=choices[0], help=text)
    add("--reorder-terms", action="store_true", help="let a Trotter step's terms run in any order")
    add("--time-limit", type=float, metavar="SECONDS", help="a cap on the search")
    add("--seed", type=int, default=0, help="default 0")
    add("--initial-placement", type=_indices, metavar="Q0,Q1,...", help="pin the physical qubits")
    add("--progress", action="store_true", help="show a progress bar")
    add("-v", "--verbose", action="store_true", help="log what the router does")
    add("--version", action="version", version=version("qiskit-tmp-routing"))
    return parser


def _indices(text: str) -> list[int]:
    try:
        return [int(index) for index in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("list qubit indices, as in 3,0,1") from None


def _run(args: argparse.Namespace) -> str:
    _check_outputs(args)
    device = named_device(args.device or DEMO_DEVICE)
    circuit, kind = (_demo(device.num_qubits), "qasm3") if args.demo else read_circuit(args.circuit)
    if kind == "qasm2":
        check_opaque_gates(circuit, device.operation_names)
    shared = {"target" if isinstance(device, Target) else "backend": device}
    shared |= {"seed_transpiler": args.seed % SEEDS, "initial_layout": args.initial_placement}
    names = [*Options.names(), *PASS_CHOICES, "reorder_terms", "solution"]
    options = {name: value for name in names if (value := getattr(args, name, None)) is not None}
    manager = generate_tmp_pass_manager(args.level, **shared, **options)
    routed, ours = transpile_and_count(manager, circuit)
    qiskit = generate_preset_pass_manager(QISKIT_LEVEL, **shared)
    _, theirs = transpile_and_count(qiskit, circuit, manager.property_set["tmp_noise_model"])
    report = manager.property_set["tmp_report"]
    write_atomically(_files(args, routed, kind, report))
    return as_json(ours, theirs, report) if args.json else as_text(ours, theirs, report)


def _demo(device_size: int) -> QuantumCircuit:
    qubits = max(4, min(DEMO_QUBITS, device_size // 2 * 2))
    return qaoa_circuit(qubits, nx.random_regular_graph(3, qubits, seed=1).edges, reps=2)


def _check_outputs(args: argparse.Namespace) -> None:
    """Find what would stop the writing before the time for routing is spent."""
    inputs = args.circuit, args.solution, args.device
    taken = {Path(path).resolve() for path in inputs if path and len(str(path)) < 250}
    for path in filter(None, (args.output, args.plot, args.save_solution)):
        if not path.resolve().parent.is_dir() or path.is_dir():
            raise ValueError(f"Cannot write {path}; name a file in a folder that exists.")
        if path.resolve() in taken:
            raise ValueError(f"{path} is already an input or an output; choose another name.")
        taken.add(path.resolve())
    if args.plot:
        if args.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise ValueError(f"The plot {args.plot} must end in .png, .svg or .pdf.")
        require_matplotlib()


def _files(
    args: argparse.Namespace, routed: QuantumCircuit, kind: str, report: Report
) -> dict[Path, bytes]:
    files = {}
    if args.output:
        files[args.output] = encode_circuit(routed, args.output, kind)
    if args.plot or args.save_solution:
        if report.solution is None:
            why = "; ".join(report.notes)
            raise ValueError(f"No block was routed ({why}); leave out --plot and --save-solution.")
        if args.save_solution:
            files[args.save_solution] = encode(unwrap(report.solution))
        if args.plot:
            picture = io.BytesIO()
            figure = draw(report.network or report.solution)
            figure.savefig(picture, format=args.plot.suffix[1:].lower())
            files[args.plot] = picture.getvalue()
    return files
