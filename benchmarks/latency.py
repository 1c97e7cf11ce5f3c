"""How long a user waits, against release 0.2 in the same run. Each gets an empty numba cache."""

import argparse
import compileall
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean

import rustworkx as rx
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Parameter
from qiskit.circuit.library import efficient_su2, quantum_volume
from qiskit.circuit.random import random_circuit
from qiskit.synthesis import adder_ripple_c04, synth_qft_full
from qiskit.transpiler import CouplingMap

from .harness import FOLDER, Row, show, timed
from .scale import CASES
from .workloads import Edges, device, graph

BASELINE = "ae9efdc"  # Release 0.2.
PACKAGE = "qiskit_tmp_routing"
ROWS = "first", "process", "mean", "plain"
NEW_PROCESSES = 3
HEAVY_HEX = CouplingMap.from_heavy_hex(7)


class Release:
    """The package in some folder, with a numba cache of its own."""

    def __init__(self, folder: Path, cache: Path) -> None:
        compileall.compile_dir(folder / PACKAGE, quiet=1)  # As installing does.
        cache.mkdir()
        self._settings = {"PYTHONPATH": str(folder.resolve()), "NUMBA_CACHE_DIR": str(cache)}

    def run(self, cases: Sequence[Row], **settings: str) -> list[Row]:
        """Measure some cases in one new process."""
        command = [sys.executable, str(FOLDER / "latency_worker.py")]
        environment = os.environ | self._settings | settings
        return json.loads(
            subprocess.check_output(command, input=json.dumps(cases), text=True, env=environment)
        )

    def whole_process(self, case: Row) -> float:
        """The seconds from starting Python until it has routed a case and ended."""
        return timed(partial(self.run, [case]))[1]

    def when_warm(self, cases: Sequence[Row], warm_up: Row) -> list[Row]:
        """Measure after a first call, and again where a case had to compile kernels."""
        rows = self.run([warm_up, *cases])[1:]
        if again := [k for k, row in enumerate(rows) if row["compiled"]]:
            for k, row in zip(again, self.run([warm_up, *(cases[k] for k in again)])[1:]):
                rows[k] = row
        return rows


def unpack_baseline(folder: Path) -> Path:
    """Take release 0.2 out of this repository's history."""
    archive = subprocess.check_output(["git", "archive", BASELINE, PACKAGE], cwd=FOLDER.parent)
    subprocess.run(["tar", "-x", "-C", str(folder)], input=archive, check=True)
    return folder


def graph_case(device_name: str, name: str) -> Row:
    """A generated graph on a device."""
    connections = graph(name)
    return {
        "name": f"{device_name}-{name}",
        "qubits": 1 + max(map(max, connections)),
        "connections": connections,
        "edges": list(device(device_name)),
    }


def graph_cases(files: Sequence[Path]) -> Iterator[Row]:
    """Those of some files, or else those of the scale benchmark."""
    if not files:
        yield from (graph_case(chip, name) for chip, names in CASES.items() for name in names)
    for file in files:
        stored = json.loads(file.read_text())
        yield from (case | {"edges": stored["devices"][case["device"]]} for case in stored["cases"])


def ghz(size: int) -> QuantumCircuit:
    """A chain of CX, measured."""
    circuit = QuantumCircuit(size)
    circuit.h(0)
    circuit.cx(range(size - 1), range(1, size))
    circuit.measure_all()
    return circuit


def kicked_ising(size: int, steps: int, angle: float | Parameter) -> QuantumCircuit:
    """A patch of heavy-hex in three colours. Barriers keep bound steps from merging."""
    nearest = sorted(HEAVY_HEX.physical_qubits, key=partial(HEAVY_HEX.distance, 30))
    patch = HEAVY_HEX.graph.to_undirected(multigraph=False).subgraph(nearest[:size])
    colours = rx.graph_bipartite_edge_color(patch)
    edges: Edges = [patch.edge_list()[k] for k in sorted(colours, key=colours.__getitem__)]
    circuit = QuantumCircuit(size)
    for _ in range(steps):
        circuit.rx(0.3, circuit.qubits)
        for edge in edges:
            circuit.rzz(angle, *edge)
        if isinstance(angle, float):
            circuit.barrier()
    return circuit


def plain_cases(folder: Path) -> Iterator[Row]:
    """Circuits that are returned as written at level 2, and others without a block at level 0."""
    as_written = {
        **{f"GHZ {n}": ghz(n) for n in (10, 80)},
        **{f"efficient_su2 {n}": efficient_su2(n, entanglement="linear") for n in (10, 80)},
        "kicked Ising 16": kicked_ising(16, 2, 0.7),
        "kicked Ising 115": kicked_ising(115, 10, 0.7),
        "kicked Ising 115, unbound": kicked_ising(115, 10, Parameter("angle")),
    }
    blockless = {
        **{f"QFT {n}": synth_qft_full(n) for n in (8, 40)},
        **{f"quantum volume {n}": quantum_volume(n, seed=1) for n in (8, 30)},
        **{f"adder {2 * n + 2}": adder_ripple_c04(n) for n in (4, 30)},
        **{f"random {n}": random_circuit(n, n, max_operands=2, seed=1) for n in (8, 40)},
    }
    for level, circuits in (2, as_written), (0, blockless):
        for name, circuit in circuits.items():
            with (path := folder / f"{name}.qpy").open("wb") as file:
                qpy.dump(circuit, file)
            yield {"name": name, "level": level, "file": str(path), "edges": list(HEAVY_HEX)}


def starting(old: Release, new: Release, rows: Sequence[str]) -> Iterator[Row]:
    """The first call after installing, which fills the caches, and the best of later processes."""
    case = graph_case("grid6x6", "reg3-36")
    first = [release.whole_process(case) for release in (old, new)]
    if "first" in rows:
        yield _ratio("first call after installing, seconds", *first, 0.6)
    if "process" in rows:
        turns = [[it.whole_process(case) for it in (old, new)] for _ in range(NEW_PROCESSES)]
        yield _ratio("new process, seconds", *map(min, zip(*turns)), 0.6)


def on_graphs(old: Release, new: Release, files: Sequence[Path]) -> Iterator[Row]:
    """The mean time for a graph, and what it buys."""
    cases, warm_up = list(graph_cases(files)), graph_case("grid6x6", "reg3-30")
    both = [release.when_warm(cases, warm_up) for release in (old, new)]
    table = (
        [case["name"], before["seconds"], now["seconds"], before["cz"], now["cz"]]
        for case, before, now in zip(cases, *both)
    )
    show("Graphs", ["case", "0.2, seconds", "now", "0.2, CZ", "now"], table)
    yield _ratio("graphs, mean seconds", *(mean(it["seconds"] for it in r) for r in both), 0.5)
    gates = (geometric_mean(it["cz"] for it in rows) for rows in both)
    yield _ratio("graphs, geometric mean of CZ", *gates, 1.01)


def on_plain_circuits(old: Release, new: Release, folder: Path) -> Iterator[Row]:
    """CPU time on one thread, over that of Qiskit's default."""
    cases = list(plain_cases(folder))
    both = [release.run(cases, RAYON_NUM_THREADS="1") for release in (old, new)]
    ratios = [[it["seconds"] / it["qiskit"] for it in rows] for rows in both]
    table = (
        [case["name"], case["level"], 1000 * row["qiskit"], before, now, row["numba"]]
        for case, row, before, now in zip(cases, both[1], *ratios)
    )
    show("Times Qiskit's time", ["case", "level", "Qiskit, ms", "0.2", "now", "numba"], table)
    for level, kind in (2, "as written"), (0, "no block at level 0"):
        before, now = (max(r for r, it in zip(of, cases) if it["level"] == level) for of in ratios)
        yield _ratio(f"{kind}, worst over Qiskit's time", before, now, 1.5) | {"ratio": now}


def _ratio(measure: str, before: float, now: float, target: float) -> Row:
    return {"measure": measure, "0.2": before, "now": now, "ratio": now / before, "at most": target}


def main() -> None:
    """Measure the rows that are asked for, and print them."""
    parser = argparse.ArgumentParser("python -m benchmarks.latency", description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=ROWS, help="by default all")
    parser.add_argument("--baseline", type=Path, help=f"a folder with 0.2's {PACKAGE} in it")
    parser.add_argument(
        "--cases",
        nargs="+",
        type=Path,
        default=[],
        help='JSON files for the mean: "devices" maps names to edges, and each of "cases" has a '
        '"name", a "device", "qubits" and "connections"',
    )
    parser.add_argument("--save", type=Path, help="a file for the ratios, one JSON line each")
    args, found = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        old = Release(args.baseline or unpack_baseline(folder), folder / "old cache")
        new = Release(FOLDER.parent, folder / "new cache")
        if {"first", "process"} & set(args.rows):
            found += starting(old, new, args.rows)
        if "mean" in args.rows:
            found += on_graphs(old, new, args.cases)
        if "plain" in args.rows:
            found += on_plain_circuits(old, new, folder)
    show("Against release 0.2", list(found[0]), (list(row.values()) for row in found))
    if args.save:
        args.save.write_text("".join(f"{json.dumps(row)}\n" for row in found))


if __name__ == "__main__":
    main()
