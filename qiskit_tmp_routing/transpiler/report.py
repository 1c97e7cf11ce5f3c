"""What the pass did, as left in ``property_set["tmp_report"]``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from ..results.network import Network
from ..results.solution import Solution
from ..results.tables import Table
from .lazy import Lazy


@dataclass(frozen=True)
class BlockReport:
    """How one block of commuting gates was routed.

    Attributes:
        connections: the pairs of qubits with a gate.
        swaps: the swaps that the block got, before any rewriting.
        solution: its swap routing, with its bound and proof. Its tokens are the circuit's qubit
            indices and its nodes physical qubits, before any later pass moves the layout.
        source: ``"solved"``, ``"cached"``, ``"given"``, or ``"replayed"`` from another block.
        as_solved: whether this is the very problem that ``solution`` solves, with its swaps. If
            not, the solution's bound and proof say nothing about the block.
        network: what was written in place of the swaps, or ``None``. A replay may run backwards.
        terms: the connections, and the terms on three or more qubits.
        num_two_qubit_gates: as written, in the target's gates.
        depth: their layers.
    """

    connections: int
    swaps: int
    solution: Solution
    source: str
    as_solved: bool
    network: Network | None = None
    terms: int = 0
    num_two_qubit_gates: int = 0
    depth: int = 0

    @property
    def lower_bound(self) -> int:
        """On the swaps of this block alone; from where its qubits were, if ``solution.pinned``."""
        return self.solution.lower_bound if self.as_solved else 0

    @property
    def optimal(self) -> bool:
        """Whether the objective is proven optimal, in the same sense, on the whole device."""
        return self.as_solved and self.solution.optimal


@dataclass(frozen=True, repr=False)
class Report(Table):
    """The routing of one circuit. It prints as a table.

    Attributes:
        blocks: in circuit order; empty if SABRE routed everything.
        swaps: all swaps added, in blocks or not, before any rewriting.
        seconds: the time that the pass took.
        notes: what went to SABRE and why, and other remarks.
        num_two_qubit_gates: of the whole circuit as the pass leaves it, in the target's gates.
            Qiskit's later stages may remove some. ``None`` if there was no coupling map.
        depth: their layers.
        expected_faults: in one shot, of gates, readout and waiting qubits. This and the next two
            are for the circuit after Qiskit's optimization, and ``None`` without a calibration.
        estimated_loss: ``-ln`` of the share of the blocks' energy that those faults leave.
        duration: of one shot with its readout, in seconds.
    """

    blocks: tuple[BlockReport, ...]
    swaps: int
    seconds: float
    notes: tuple[str, ...]
    num_two_qubit_gates: int | None = None
    depth: int | None = None
    expected_faults: float | None = None
    estimated_loss: float | None = None
    duration: float | None = None

    @classmethod
    def _when_read(cls, make: Callable[[], Report]) -> Report:
        """Return a report that is made when it is first read, printed, compared or pickled."""
        report = cls.__new__(cls)
        object.__setattr__(report, "_lazy", Lazy(make))
        return report

    def __getattribute__(self, name: str) -> Any:
        state = object.__getattribute__(self, "__dict__")
        # Pickling and copying begin with __reduce_ex__.
        if (lazy := state.get("_lazy")) and (
            name in Report.__dataclass_fields__ or name in ("__dict__", "__reduce_ex__")
        ):
            state.update(vars(lazy()))
            state.pop("_lazy", None)
        return object.__getattribute__(self, name)

    @property
    def solution(self) -> Solution | None:
        """The solution of the main block: the one to save, draw, or give to a later pass."""
        return self._main.solution if self._main else None

    @property
    def network(self) -> Network | None:
        """The parity network of the main block, or ``None`` if swaps were written."""
        return self._main.network if self._main else None

    @property
    def _main(self) -> BlockReport | None:
        own = (block for block in self.blocks if block.source != "replayed")
        return min(own, key=lambda block: (block.solution.pinned, -block.terms), default=None)

    def _estimates(self) -> list[str]:
        if self.expected_faults is None or self.duration is None:
            return []
        figures = f"{self.expected_faults:.3g} faults, a loss of {self.estimated_loss:.3g}"
        return [f"expected on the device: {figures}, {self.duration * 1e6:.3g} us"]

    def _table(self) -> tuple[list[list[str]], list[str]]:
        size = "terms" if any(it.terms > it.connections for it in self.blocks) else "pairs"
        rows = [["block", size, "swaps", "bound", "proven", "gates", "depth", "engine", "time"]]
        first = 1
        for row, equal in groupby(map(_row, self.blocks)):
            last = first + len(list(equal)) - 1
            rows.append([f"{first}-{last}" if last > first else str(first), *row])
            first = last + 1
        cost = ("" if it is None else str(it) for it in (self.num_two_qubit_gates, self.depth))
        rows.append(["all", "", str(self.swaps), "", "", *cost, "", f"{self.seconds:.2f} s"])
        results = [it for block in self.blocks for it in (block.solution, block.network) if it]
        remarks = [
            *self._estimates(),
            *self.notes,
            *(note for result in results for note in result.notes),
        ]
        return rows, list(dict.fromkeys(remarks))


def _row(block: BlockReport) -> list[str]:
    solution, searched = block.solution, block.source == "solved"
    results: list[Solution | Network] = [solution, block.network] if block.network else [solution]
    engines = dict.fromkeys(result.engine for result in results if result.engine != "none")
    return [
        *map(str, (block.terms, block.swaps, block.lower_bound)),
        solution.claim if block.as_solved else "nothing",
        *map(str, (block.num_two_qubit_gates, block.depth)),
        ", ".join(engines) if searched else block.source,
        f"{max(result.seconds for result in results):.2f} s" if searched else "",
    ]
