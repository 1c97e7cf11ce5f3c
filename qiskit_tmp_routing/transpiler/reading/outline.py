"""A circuit as the steps to route: stretches, blocks, and control flow with blocks inside."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, BoxOp, Qubit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit

from .blocks import SMALLEST_BLOCK
from .control_flow import has_exit
from .instructions import Item
from .reader import read_circuit
from .segments import HigherBlock, Segment

CONTROL_FLOW = frozenset({*CONTROL_FLOW_OP_NAMES, "break_loop", "continue_loop"})


@dataclass(frozen=True, eq=False)
class Body:
    """The circuit, or one body of its control flow: ``exp(i phase)`` times its steps in order.

    Attributes:
        items: as they are written.
    """

    dag: DAGCircuit
    items: list[Item]
    steps: list[Segment | Nest]
    phase: Any

    @cached_property
    def segments(self) -> list[Segment]:
        """The stretches and blocks at any depth, in the order of the circuit."""
        nested = ([step] if isinstance(step, Segment) else step.segments for step in self.steps)
        return [segment for segments in nested for segment in segments]

    @cached_property
    def blocks(self) -> list[Segment]:
        """The blocks among those."""
        return [segment for segment in self.segments if segment.is_block]

    @cached_property
    def round_trips(self) -> set[Segment]:
        """The blocks that are all that moves qubits in a body that must put them back."""
        found = set()
        for nest in (step for step in self.steps if isinstance(step, Nest)):
            for body in nest.bodies:
                found |= body.round_trips
                for part in () if nest.is_box else body.between_exits:
                    others = (item for it in part.segments if not it.is_block for item in it.items)
                    if len(part.blocks) == 1 and all(len(item.tokens) != 2 for item in others):
                        found.update(part.blocks)
        return found

    @cached_property
    def between_exits(self) -> list[Body]:
        """The body in parts, cut before and after each step that may leave a loop early."""
        first, *later = [list(run) for _, run in groupby(self.steps, _may_exit)] or [[]]
        return [replace(self, steps=first), *(replace(self, steps=it, phase=0.0) for it in later)]


@dataclass(frozen=True, eq=False)
class Nest:
    """A control-flow instruction with a block in some body."""

    item: Item
    bodies: list[Body]

    @property
    def segments(self) -> list[Segment]:
        """Those of all bodies."""
        return [segment for body in self.bodies for segment in body.segments]

    @property
    def is_box(self) -> bool:
        """Whether the body runs exactly once, so that it may leave qubits anywhere."""
        return isinstance(self.item.parts[0].node.op, BoxOp) and not _may_exit(self)


class Outliner:
    """Reads a circuit and its bodies.

    Args:
        rewrite: whether blocks may come back as other gates than were written.
        obstacle: for a block with higher terms, why it cannot become a network, if it cannot.

    Attributes:
        notes: for the report.
        saw_higher_terms: whether there was such a block, whatever became of it.
    """

    def __init__(self, rewrite: bool, obstacle: Callable[[HigherBlock], str | None]) -> None:
        self._rewrite, self._obstacle = rewrite, obstacle
        self.notes: list[str] = []
        self.saw_higher_terms = False

    def read(self, dag: DAGCircuit, token_of: Mapping[Qubit, int]) -> Body:
        """Return the steps of a circuit."""
        reading = read_circuit(dag, token_of, rewrite=self._rewrite, layers=True)
        self.notes += reading.notes
        nests = not CONTROL_FLOW.isdisjoint(dag.count_ops(recurse=False))
        steps: list[Segment | Nest] = []
        for segment in reading.segments:
            if isinstance(segment, HigherBlock):
                steps += self._routable(segment)
            elif nests and not segment.is_block:
                steps += self._around_nests(segment)
            else:
                steps.append(segment)
        return Body(dag, reading.items, steps, reading.phase)

    def _routable(self, block: HigherBlock) -> list[Segment]:
        self.saw_higher_terms = True
        if (obstacle := self._obstacle(block)) is None:
            return [block]
        left = sum(len(term) > 2 for term in block.parities)
        self.notes.append(f"{left} terms on three or more qubits were left to SABRE: {obstacle}")
        if len(block.connections) < SMALLEST_BLOCK:
            return [Segment(block.items, False)]
        return [block.pairs, block.rest]

    def _around_nests(self, stretch: Segment) -> Iterator[Segment | Nest]:
        plain: list[Item] = []
        for item in stretch.items:
            alone = Segment([item], False)
            if (nest := self._nest(item)) is None and not _may_exit(alone):
                plain.append(item)
                continue
            yield from (Segment(plain, False), nest or alone)
            plain = []
        yield Segment(plain, False)

    def _nest(self, item: Item) -> Nest | None:
        node = item.parts[0].node if item.parts else None
        if node is None or not node.is_control_flow() or len(item.tokens) < 3:
            return None
        bodies = [
            self.read(circuit_to_dag(body), dict(zip(body.qubits, item.tokens)))
            for body in node.op.blocks
        ]
        return Nest(item, bodies) if any(body.blocks for body in bodies) else None


def _may_exit(step: Segment | Nest) -> bool:
    """An item with a ``break`` or ``continue`` is a step of its own."""
    items = [step.item] if isinstance(step, Nest) else [] if step.is_block else step.items
    return len(items) == 1 and any(has_exit(part.node.op) for part in items[0].parts)
