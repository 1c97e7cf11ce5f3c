"""What a circuit is read as: blocks, the stretches between them, and control flow around blocks."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from qiskit.circuit import BoxOp
from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import Pair
from ...problem.terms import Term
from .control_flow import has_exit
from .items import Item
from .names import qiskit_name
from .pair_gates import PairGate


class Polynomial(NamedTuple):
    """``exp(i phase)`` times ``exp(-i angle/2 · P)`` for each term, P being its tokens' axes."""

    axes: dict[int, str]
    angles: dict[Term, Any]
    phase: Any = 0.0


@dataclass(frozen=True, eq=False)
class Stretch:
    """Instructions that must keep their order."""

    items: list[Item]


@dataclass(frozen=True, eq=False)
class Block:
    """Gates that may run in any order, because they commute or because the user allows it.

    Attributes:
        terms: the sets of two or more tokens that they act on, sorted.
        gates: the circuit's own gates on each pair of tokens.
        polynomial: all that they do if they commute, and else ``None``.
        tie: blocks with the same tie, unless it is ``None``, must all run in one order.
        mirrored: whether this one must run in the reverse of that order.
    """

    terms: tuple[Term, ...]
    gates: Mapping[Pair, list[Item]]
    polynomial: Polynomial | None
    tie: Hashable | None = None
    mirrored: bool = False

    @property
    def commutes(self) -> bool:
        """Whether the gates commute, so that a parity network can take their place."""
        return self.polynomial is not None

    @property
    def has_higher_terms(self) -> bool:
        """Whether some term is on three or more tokens, so that swaps alone cannot route it."""
        return len(self.terms) > len(self.gates)

    @property
    def items(self) -> list[Item]:
        """The circuit's own gates on pairs."""
        return [item for items in self.gates.values() for item in items]

    @cached_property
    def tokens(self) -> frozenset[int]:
        """The tokens that the block acts on. Each is in one of its ``terms``."""
        return frozenset(token for term in self.terms for token in term)

    @cached_property
    def pair_gates(self) -> dict[Pair, PairGate]:
        """If the gates do not commute, the one gate on each pair."""
        return {
            pair: PairGate(item.parts[0].node.op.definition, item.tokens)
            for pair, (item,) in self.gates.items()
        }


@dataclass(frozen=True, eq=False)
class ControlFlowNode:
    """A control-flow instruction with a block in some body."""

    item: Item
    bodies: list[Body]

    @property
    def is_box(self) -> bool:
        """Whether the body runs exactly once, so that it may leave qubits anywhere."""
        return isinstance(self.item.parts[0].node.op, BoxOp) and not may_exit(self)


@dataclass(frozen=True, eq=False)
class Body:
    """The circuit, or a body of its control flow: ``exp(i phase)`` times its sections."""

    dag: DAGCircuit
    sections: list[Stretch | Block | ControlFlowNode]
    phase: Any

    @cached_property
    def leaves(self) -> list[Stretch | Block]:
        """The stretches and blocks at any depth, in the order of the circuit."""
        leaves: list[Stretch | Block] = []
        for section in self.sections:
            if isinstance(section, ControlFlowNode):
                leaves += (leaf for body in section.bodies for leaf in body.leaves)
            else:
                leaves.append(section)
        return leaves

    @cached_property
    def blocks(self) -> list[Block]:
        """The blocks among those."""
        return blocks_among(self.leaves)

    @cached_property
    def has_layers(self) -> bool:
        """Whether some block is a layer of gates that the user lets run in any order."""
        return not all(block.commutes for block in self.blocks)

    @cached_property
    def has_unlike_blocks(self) -> bool:
        """Whether some block has a term that the largest lacks, as in a circuit of Toffolis."""
        terms = {block.terms for block in self.blocks}
        return len(set().union(*terms)) > max(map(len, terms), default=0)

    @cached_property
    def may_merge(self) -> bool:
        """Whether Qiskit, from level 2 on, can merge two blocks' gates across their mixer."""
        ends = [k for k, leaf in enumerate(self.leaves) if isinstance(leaf, Block)] or [0]
        items = (item for leaf in self.leaves[ends[0] : ends[-1] + 1] for item in leaf.items)
        nodes = (node for item in items for node, _ in item.parts)
        return not any(qiskit_name(it) == "barrier" or it.is_parameterized() for it in nodes)

    @cached_property
    def loose_items(self) -> list[Item]:
        """The instructions that are in no block."""
        return [item for leaf in self.leaves if isinstance(leaf, Stretch) for item in leaf.items]

    @cached_property
    def round_trips(self) -> set[Block]:
        """The blocks that are all that moves qubits in a body that must put them back."""
        found = set()
        for node in (it for it in self.sections if isinstance(it, ControlFlowNode)):
            for body in node.bodies:
                found |= body.round_trips
                for part in () if node.is_box else body.between_exits:
                    if len(part.blocks) == 1 and all(
                        len(it.tokens) != 2 for it in part.loose_items
                    ):
                        found.update(part.blocks)
        return found

    @cached_property
    def between_exits(self) -> list[Body]:
        """The body in parts, cut before and after each section that may leave a loop early."""
        first, *later = [list(run) for _, run in groupby(self.sections, may_exit)] or [[]]
        rest = (replace(self, sections=it, phase=0.0) for it in later)
        return [replace(self, sections=first), *rest]


def loose_gates(sections: Sequence[Stretch | Block]) -> int:
    """Count the two-qubit gates that are in no block."""
    stretches = (it for it in sections if isinstance(it, Stretch))
    return sum(item.needs_coupler for it in stretches for item in it.items)


def blocks_among(sections: Sequence[Stretch | Block]) -> list[Block]:
    """Return the sections that are blocks."""
    return [section for section in sections if isinstance(section, Block)]


class Outline(NamedTuple):
    """A circuit as it was read.

    Attributes:
        remarks: functions that return notes. Some read the circuit again, so they run on demand.
        has_higher_terms: whether some block had them, even if it then had to be spelled out.
    """

    circuit: Body
    remarks: list[Callable[[], Sequence[str]]]
    has_higher_terms: bool

    @property
    def notes(self) -> list[str]:
        """For the report, such as what broke a block that was nearly there."""
        return [note for remark in self.remarks for note in remark()]


def may_exit(section: Stretch | Block | ControlFlowNode) -> bool:
    """An instruction with a ``break`` or ``continue`` is a section of its own."""
    if isinstance(section, Block):
        return False
    items = [section.item] if isinstance(section, ControlFlowNode) else section.items
    return len(items) == 1 and any(has_exit(part.node.op) for part in items[0].parts)
