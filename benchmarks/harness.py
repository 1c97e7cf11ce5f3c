"""Raw data that survives an interruption, and what else all benchmarks share."""

import argparse
import json
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap

from qiskit_tmp_routing import generate_tmp_pass_manager, solve, synthesize
from qiskit_tmp_routing.results.tables import format_table
from qiskit_tmp_routing.runtime import search_cache

FOLDER = Path(__file__).parent
Row = dict[str, Any]

START_UP_SECONDS = 4


class Results:
    """One JSON line for each measurement. What the file already has is not measured again."""

    def __init__(self, name: str, description: str | None) -> None:
        parser = argparse.ArgumentParser(f"python -m benchmarks.{name}", description=description)
        parser.add_argument("--fresh", action="store_true", help="discard the stored data first")
        parser.add_argument(
            "--again", type=re.compile, metavar="REGEX", help="discard the rows whose line matches"
        )
        parser.add_argument("--minutes", type=float, default=90, help="start nothing after this")
        parser.add_argument("--folder", type=Path, default=FOLDER / "results", help="for the data")
        args = parser.parse_args()
        args.folder.mkdir(parents=True, exist_ok=True)
        self.path: Path = args.folder / f"{name}.jsonl"
        stored = "" if args.fresh or not self.path.exists() else self.path.read_text()
        lines = stored.split("\n")[:-1]  # An interruption may have cut the last line.
        kept = [line for line in lines if not (args.again and args.again.search(line))]
        self.path.write_text("".join(f"{line}\n" for line in kept))
        self.rows: list[Row] = [json.loads(line) for line in kept]
        self._deadline = time.monotonic() + 60 * args.minutes
        self._warm = False

    def where(self, **key: Any) -> list[Row]:
        """The rows that have these values."""
        return [row for row in self.rows if key.items() <= row.items()]

    def measure(self, take: Callable[[], Row], **key: Any) -> Row:
        """Return the row for a key, taking the measurement if it is missing."""
        if known := self.where(**key):
            return known[0]
        if time.monotonic() > self._deadline:
            sys.exit("The time is used up; run the same command again to go on.")
        if not self._warm:
            compile_kernels()
            self._warm = True
        search_cache.for_blocks.clear()
        search_cache.for_circuits.clear()
        self.rows.append(row := key | take())
        with self.path.open("a") as file:
            print(json.dumps(row), file=file)
        print(row, file=sys.stderr)
        return row

    def save_plot(self, figure: Any, name: str) -> None:
        """Write a picture next to the data."""
        figure.savefig(self.path.with_name(f"{name}.png"), dpi=110)


def compile_kernels() -> None:
    """Run every engine once, so that no measurement includes compiling."""
    for size, objective in (6, "swaps"), (6, "depth"), (26, "swaps"):
        ring = [(k, (k + 1) % size) for k in range(size)]
        solve(ring, combinations(range(size), 2), objective=objective, effort=0)
    solve(ring, ring[::2])
    pairs, triples = (list(combinations(range(8), weight)) for weight in (2, 3))
    for terms in pairs, pairs[::3], triples, triples[::9]:
        for options in {}, {"objective": "depth"}, {"preserve": "state"}:
            synthesize([*ring, (0, 9)], terms, effort=0, **options)
    step = PauliEvolutionGate(SparsePauliOp(["XZZZX", "YZYII", "IZXIY", "ZIIXX", "IYZZY"]), 0.3)
    line = {"coupling_map": CouplingMap.from_line(6), "basis_gates": ["cz", "rz", "sx", "x"]}
    generate_tmp_pass_manager(2, effort=0, seed=1, **line).run(QuantumCircuit(5).compose(step))


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    """Return a call's result and its seconds."""
    began = time.perf_counter()
    return call(), round(time.perf_counter() - began, 4)


def in_new_process(function: Callable[..., Row], *arguments: Any, **settings: Any) -> Row:
    """Call a benchmark's function in a new process, and add that process's peak memory."""
    module = Path(function.__code__.co_filename).stem
    code = (
        f"import json; from benchmarks.{module} import {function.__name__} as call;"
        f"row = call(*{arguments!r});"
        "peak = [line for line in open('/proc/self/status') if line.startswith('VmHWM')][0];"
        "print(json.dumps(row | {'megabytes': int(peak.split()[1]) // 1024}))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=FOLDER.parent, **settings)
    return json.loads(printed)


def capped(function: Callable[..., Row], *arguments: Any, seconds: float) -> Row:
    """Call a peer in a new process, which is ended if it takes too long."""
    try:
        return in_new_process(function, *arguments, timeout=seconds + START_UP_SECONDS)
    except subprocess.TimeoutExpired:
        return {"failed": f"over {seconds:g} s"}
    except subprocess.CalledProcessError:
        return {"failed": "error"}


def mean_ratio(ours: Sequence[Row], theirs: Sequence[Row], figure: str) -> float:
    """The geometric mean of a figure's ratios, over the cases that both sides have."""
    other = {row["case"]: row.get(figure) for row in theirs}
    return geometric_mean(
        row[figure] / other[row["case"]] for row in ours if other.get(row["case"])
    )


def show(title: str, heading: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a table."""
    cells = ([f"{it:.3g}" if isinstance(it, float) else str(it) for it in row] for row in rows)
    print(f"\n{title}\n{format_table([heading, *cells])}")


def summarise(results: Results, routers: Sequence[str], base: str, **key: Any) -> dict[str, Row]:
    """Print and return each router's geometric means, over the cases that it finished."""
    means, theirs = {}, results.where(router=base, **key)
    for router in routers:
        if rows := [row for row in results.where(router=router, **key) if "failed" not in row]:
            seconds = [row["seconds"] for row in rows]
            means[router] = {
                **{figure: mean_ratio(rows, theirs, figure) for figure in ("gates", "depth")},
                "seconds": geometric_mean(seconds),
                "slowest": max(seconds),
                "cases": len(rows),
            }
    table = ([router, *row.values()] for router, row in means.items())
    title = "; ".join(["Geometric means", *map(str, key.values()), f"gates and depth over {base}"])
    show(title, ["router", *means[base]], table)
    return means


def show_cases(results: Results, routers: Sequence[str], **key: Any) -> None:
    """Print each case's figures for some routers."""
    cases = [row["case"] for row in results.where(router=routers[0], **key)]
    table = (
        [case, *(_cell(results.where(case=case, router=router)[0]) for router in routers)]
        for case in cases
    )
    show("CZ / CZ depth / seconds", ["case", *routers], table)


def _cell(row: Row) -> str:
    return row.get("failed") or "{gates} / {depth} / {seconds:.1f}".format(**row)
