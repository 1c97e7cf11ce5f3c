"""Reading a circuit and the bodies of its control flow."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, Qubit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit

from ...problem.terms import Term
from .blocks import SMALLEST_BLOCK, find_blocks
from .hidden_blocks import with_hidden_blocks
from .instructions import instructions_of, items_of
from .items import Item, TokenInstruction
from .layers import with_layers
from .near_misses import near_misses
from .outline import (
    Block,
    Body,
    ControlFlowNode,
    Outline,
    Stretch,
    blocks_among,
    loose_gates,
    may_exit,
)
from .polynomials import block_of_gates, ladders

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
    return Outline(outliner.read(dag, token_of), outliner.remarks, outliner.saw_higher_terms)


class _Outliner:
    def __init__(self, rewrite: bool, obstacle: Callable[[tuple[Term, ...]], str | None]) -> None:
        self._rewrite, self._obstacle = rewrite, obstacle
        self.remarks: list[Callable[[], Sequence[str]]] = []
        self.saw_higher_terms = False

    def read(self, dag: DAGCircuit, token_of: Mapping[Qubit, int]) -> Body:
        marked = with_layers(dag, instructions_of(dag, token_of))
        found, phase = self._best_sections(items_of(dag, marked))
        if not _is_tidy(found):
            self.remarks.append(partial(near_misses, marked, found, partial(self._read_again, dag)))
        has_control_flow = not CONTROL_FLOW.isdisjoint(dag.count_ops(recurse=False))
        sections: list[Stretch | Block | ControlFlowNode] = []
        for section in found:
            if isinstance(section, Block):
                sections += self._routable(section)
            else:
                sections += self._around_control_flow(section) if has_control_flow else [section]
        return Body(dag, sections, phase)

    def _read_again(
        self, dag: DAGCircuit, parts: Sequence[TokenInstruction | Block]
    ) -> list[Stretch | Block]:
        return self._best_sections(items_of(dag, parts))[0]

    def _best_sections(self, items: Sequence[Item | Block]) -> tuple[list[Stretch | Block], Any]:
        """Return sections and a phase. Keep the circuit's gates unless others do better."""
        best, phase = find_blocks(items), 0.0
        if self._rewrite and not _is_tidy(best):
            for other_items, other_phase in with_hidden_blocks(items):
                sections = find_blocks(other_items)
                if _effort(sections) < _effort(best):
                    best, phase = sections, other_phase
                    if _is_tidy(best):
                        break
        return best, phase

    def _routable(self, block: Block) -> list[Stretch | Block]:
        """Write higher terms as ladders of CX if they cannot become a parity network."""
        self.saw_higher_terms |= block.has_higher_terms
        if not block.has_higher_terms or (obstacle := self._obstacle(block.terms)) is None:
            return [block]
        left = len(block.terms) - len(block.gates)
        note = f"{left} terms on three or more qubits were left to SABRE: {obstacle}"
        self.remarks.append(partial(list, [note]))
        if len(block.gates) < SMALLEST_BLOCK:
            return [Stretch([*block.items, *ladders(block)])]
        return [block_of_gates(block.items), Stretch(list(ladders(block)))]

    def _around_control_flow(self, stretch: Stretch) -> Iterator[Stretch | ControlFlowNode]:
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


def _is_tidy(sections: Sequence[Stretch | Block]) -> bool:
    """Tell whether all two-qubit gates are in blocks that have the same terms."""
    return not loose_gates(sections) and len({it.terms for it in blocks_among(sections)}) < 2


def _effort(sections: Sequence[Stretch | Block]) -> int:
    """Count what is left to do: gates for SABRE, blocks to route, and different blocks to solve."""
    blocks = blocks_among(sections)
    return loose_gates(sections) + len(blocks) + len({block.terms for block in blocks})
