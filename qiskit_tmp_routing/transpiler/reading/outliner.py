"""Reading a circuit and the bodies of its control flow."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, Qubit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit

from ...problem.terms import Term
from .blocks import SMALLEST_BLOCK
from .instructions import Item
from .outline import Block, Body, ControlFlowNode, Outline, Stretch, may_exit
from .reader import read_circuit
from .segments import HigherBlock, Layer, Segment

CONTROL_FLOW = frozenset({*CONTROL_FLOW_OP_NAMES, "break_loop", "continue_loop"})


def read_outline(
    dag: DAGCircuit,
    token_of: Mapping[Qubit, int],
    rewrite: bool,
    obstacle: Callable[[tuple[Term, ...]], str | None],
) -> Outline:
    """Cut a circuit into blocks and stretches.

    Args:
        rewrite: whether blocks may come back as other gates than were written.
        obstacle: for terms of which some are higher, why they cannot become a network, if so.
    """
    outliner = _Outliner(rewrite, obstacle)
    return Outline(outliner.read(dag, token_of), outliner.notes, outliner.saw_higher_terms)


def _section(segment: Segment) -> Stretch | Block:
    if isinstance(segment, Layer):
        return Block(segment.parities, segment.terms, None, segment.tie, segment.mirrored)
    if segment.is_block:
        return Block(segment.parities, dict(segment.terms), segment.polynomial)
    return Stretch(segment.items)


class _Outliner:
    def __init__(self, rewrite: bool, obstacle: Callable[[tuple[Term, ...]], str | None]) -> None:
        self._rewrite, self._obstacle = rewrite, obstacle
        self.notes: list[str] = []
        self.saw_higher_terms = False

    def read(self, dag: DAGCircuit, token_of: Mapping[Qubit, int]) -> Body:
        reading = read_circuit(dag, token_of, rewrite=self._rewrite, layers=True)
        self.notes += reading.notes
        nests = not CONTROL_FLOW.isdisjoint(dag.count_ops(recurse=False))
        sections: list[Stretch | Block | ControlFlowNode] = []
        for segment in reading.segments:
            if isinstance(segment, HigherBlock):
                sections += map(_section, self._routable(segment))
            elif nests and not segment.is_block:
                sections += self._around_control_flow(segment)
            else:
                sections.append(_section(segment))
        return Body(dag, reading.items, sections, reading.phase)

    def _routable(self, block: HigherBlock) -> list[Segment]:
        self.saw_higher_terms = True
        if (obstacle := self._obstacle(block.parities)) is None:
            return [block]
        left = sum(len(term) > 2 for term in block.parities)
        self.notes.append(f"{left} terms on three or more qubits were left to SABRE: {obstacle}")
        if len(block.connections) < SMALLEST_BLOCK:
            return [Segment(block.items, False)]
        return [block.pairs, block.rest]

    def _around_control_flow(self, stretch: Segment) -> Iterator[Stretch | ControlFlowNode]:
        plain: list[Item] = []
        for item in stretch.items:
            alone = Stretch([item])
            if (node := self._with_blocks(item)) is None and not may_exit(alone):
                plain.append(item)
                continue
            yield from (Stretch(plain), node or alone)
            plain = []
        yield Stretch(plain)

    def _with_blocks(self, item: Item) -> ControlFlowNode | None:
        node = item.parts[0].node if item.parts else None
        if node is None or not node.is_control_flow() or len(item.tokens) < 3:
            return None
        bodies = [
            self.read(circuit_to_dag(body), dict(zip(body.qubits, item.tokens)))
            for body in node.op.blocks
        ]
        return ControlFlowNode(item, bodies) if any(body.blocks for body in bodies) else None
