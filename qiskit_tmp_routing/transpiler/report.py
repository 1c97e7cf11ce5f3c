"""What the pass did, as left in ``property_set["tmp_report"]``."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from ..results.solution import Solution
from ..results.solved import Solved
from ..results.tables import Table


class Played(NamedTuple):
    """A :class:`BlockReport` on integers."""

    connections: int
    swaps: int
    solved: Solved
    source: str
    as_solved: bool

    @property
    def optimal(self) -> bool:
        """Whether the block's swap routing is proven optimal."""
        return self.as_solved and self.solved.outcome.proof == "hardware"

    def labelled(self) -> BlockReport:
        """Return what the user sees."""
        return BlockReport(
            self.connections, self.swaps, Solution(self.solved), self.source, self.as_solved
        )


@dataclass(frozen=True)
class BlockReport:
    """How one block of commuting gates was routed.

    Attributes:
        connections: the pairs of qubits with a gate.
        swaps: the swaps that the block got in the circuit.
        solution: what was played, with its bound and proof. Its tokens are the circuit's qubit
            indices and its nodes physical qubits, before any later pass moves the layout.
        source: ``"solved"``, ``"cached"``, ``"given"``, or ``"replayed"`` from another block.
        as_solved: whether this is the very problem that ``solution`` solves, with its swaps. If
            not, the solution's bound and proof say nothing about the block.
    """

    connections: int
    swaps: int
    solution: Solution
    source: str
    as_solved: bool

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
        swaps: all swaps added, in blocks or not.
        seconds: the time that the pass took.
        notes: what went to SABRE and why, and other remarks.
    """

    blocks: tuple[BlockReport, ...]
    swaps: int
    seconds: float
    notes: tuple[str, ...]

    @property
    def solution(self) -> Solution | None:
        """The solution of the main block: the one to save, draw, or give to a later pass."""
        own = [block for block in self.blocks if block.source != "replayed"]
        ranked = sorted(own, key=lambda block: (block.solution.pinned, -block.connections))
        return ranked[0].solution if ranked else None

    def _table(self) -> tuple[list[list[str]], list[str]]:
        rows = [["block", "pairs", "swaps", "bound", "proven", "engine", "time"]]
        first = 1
        for row, equal in groupby(map(_row, self.blocks)):
            last = first + len(list(equal)) - 1
            rows.append([f"{first}-{last}" if last > first else str(first), *row])
            first = last + 1
        rows.append(["all", "", str(self.swaps), "", "", "", f"{self.seconds:.2f} s"])
        remarks = [*self.notes, *(note for block in self.blocks for note in block.solution.notes)]
        return rows, list(dict.fromkeys(remarks))


def _row(block: BlockReport) -> list[str]:
    solution = block.solution
    return [
        str(block.connections),
        str(block.swaps),
        str(block.lower_bound),
        solution.claim if block.as_solved else "nothing",
        solution.engine if block.source == "solved" else block.source,
        f"{solution.seconds:.2f} s" if block.source == "solved" else "",
    ]
