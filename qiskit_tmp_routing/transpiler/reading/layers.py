"""Finding the layers of gates that were marked as free in their order."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

import rustworkx as rx
from qiskit.circuit import Instruction
from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import ordered
from ...problem.terms import in_order
from .blocks import SMALLEST_BLOCK
from .instructions import classical_wires
from .items import Item, TokenInstruction
from .matrices import definition_of
from .outline import Block

_ID = "([0-9a-f]{12})"
_NAME = re.compile(rf"any_order_{_ID}_(\d+)_(on|term)((?:_\d+)+)(?:_(with|against)_{_ID})?")

MarkedLayer = list[TokenInstruction]  # One use of a layer: its marked instructions, in order.


class Mark(NamedTuple):
    """What a marked instruction says of itself, in its name: Qiskit's unrolling drops labels.

    Attributes:
        qubits: as numbered in the layer.
        is_pair: whether it has all gates of a pair. If not, it is a term or a part of one.
    """

    layer: str
    position: int
    qubits: tuple[int, ...]
    is_pair: bool
    tie: str | None
    mirrored: bool

    @property
    def name(self) -> str:
        """The instruction's name."""
        words = [self.layer, self.position, "on" if self.is_pair else "term", *self.qubits]
        words += ["against" if self.mirrored else "with", self.tie] if self.tie else []
        return "_".join(["any_order", *map(str, words)])

    @staticmethod
    @lru_cache(maxsize=1 << 16)
    def named(name: str) -> Mark | None:
        """Return what a name says, if it is that of a mark."""
        if (found := _NAME.fullmatch(name)) is None:
            return None
        layer, position, kind, qubits, way, tie = found.groups()
        on = tuple(map(int, qubits.split("_")[1:]))
        return Mark(layer, int(position), on, kind == "on", tie, way == "against")


def mark_of(instruction: Any) -> Mark | None:
    """Return the mark of a DAG node or an operation, if it belongs to a layer in any order."""
    if (mark := Mark.named(instruction.name)) is None:
        return None
    operation = getattr(instruction, "op", instruction)
    fits = (operation.num_qubits, operation.num_clbits) == (len(mark.qubits), 0)
    is_ours = fits and type(operation) is Instruction and definition_of(operation) is not None
    return mark if is_ours else None


def is_marked(instruction: Any) -> bool:
    """Tell whether it has one."""
    return mark_of(instruction) is not None


def with_layers(
    dag: DAGCircuit, parts: list[TokenInstruction]
) -> Sequence[TokenInstruction | Block]:
    """Return a circuit's instructions, with a block in the place of each layer of pair gates."""
    marks = {k: it for k, part in enumerate(parts) if (it := mark_of(part.node)) and it.is_pair}
    if not marks:
        return parts
    pieces = _connected_pieces(parts, marks)
    for groups in _whole_layers(parts, pieces, marks), pieces:
        layers = [
            group
            for group in groups
            # Tied layers must be free all or none, so they are not taken in pieces.
            if len(group) >= SMALLEST_BLOCK and (groups is not pieces or not marks[group[0]].tie)
        ]
        if (contracted := _contract(dag, parts, marks, layers)) is not None:
            return [_block(it) if isinstance(it, list) else it for it in contracted]
    return parts


def with_whole_layers(
    dag: DAGCircuit, parts: list[TokenInstruction]
) -> list[TokenInstruction | MarkedLayer] | None:
    """The same with all marks of each layer, or ``None`` if some other gate is amid one."""
    marks = {index: mark for index, part in enumerate(parts) if (mark := mark_of(part.node))}
    layers = _whole_layers(parts, _connected_pieces(parts, marks), marks)
    return _contract(dag, parts, marks, layers)


def _block(layer: MarkedLayer) -> Block:
    gates = {ordered(*part.tokens): [Item((part,), part.tokens)] for part in layer}
    mark = mark_of(layer[0].node)
    assert mark is not None
    return Block(in_order(gates), gates, None, mark.tie, mark.mirrored)


def _connected_pieces(parts: Sequence[TokenInstruction], marks: dict[int, Mark]) -> list[list[int]]:
    """Join the gates that follow each other on a wire as they do within one use of a layer."""
    graph = rx.PyGraph()
    graph.add_nodes_from(range(len(parts)))
    last: dict[int, tuple[int, int]] = {}
    for index, part in enumerate(parts):
        mark = marks.get(index)
        for side, token in enumerate(part.tokens):
            earlier, its_side = last.get(token, (-1, 0))
            last[token] = index, side
            if (
                mark
                and (other := marks.get(earlier))
                and (other.layer, other.qubits[its_side]) == (mark.layer, mark.qubits[side])
                and other.position < mark.position
            ):
                graph.add_edge(earlier, index, None)
    return sorted(sorted(piece) for piece in rx.connected_components(graph) if min(piece) in marks)


def _whole_layers(
    parts: Sequence[TokenInstruction], pieces: list[list[int]], marks: dict[int, Mark]
) -> list[list[int]]:
    """Put the pieces of a layer whose graph is not connected together again."""
    layers: dict[tuple[str, int], list[int]] = defaultdict(list)
    taken: dict[tuple[str, int], set[int]] = defaultdict(set)
    next_use: dict[tuple[str, frozenset[int]], int] = defaultdict(int)
    for piece in pieces:
        name = marks[piece[0]].layer
        tokens = frozenset(token for index in piece for token in parts[index].tokens)
        use = next(k for k in count(next_use[name, tokens]) if taken[name, k].isdisjoint(tokens))
        layers[name, use] += piece
        taken[name, use] |= tokens
        next_use[name, tokens] = use + 1
    return [sorted(layer) for layer in layers.values()]


def _contract(
    dag: DAGCircuit,
    parts: Sequence[TokenInstruction],
    marks: dict[int, Mark],
    layers: list[list[int]],
) -> list[TokenInstruction | MarkedLayer] | None:
    """Return ``None`` if something must run in the middle of a layer."""
    units: dict[int, TokenInstruction | MarkedLayer] = dict(enumerate(parts))
    leader = {index: layer[0] for layer in layers for index in layer}
    for layer in layers:
        if len({marks[index].position for index in layer}) < len(layer):
            return None  # Two uses of the layer got mixed.
        units[layer[0]] = [parts[index] for index in layer]
    order = rx.PyDiGraph()
    order.add_nodes_from(range(len(parts)))
    last: dict[Hashable, int] = {}
    for index, (node, on) in enumerate(parts):
        unit = leader.get(index, index)
        for wire in (*on, *classical_wires(dag, node)):
            if last.get(wire, unit) != unit:
                order.add_edge(last[wire], unit, None)
            last[wire] = unit
    if not rx.is_directed_acyclic_graph(order):
        return None
    indices = rx.lexicographical_topological_sort(order, key="{:010}".format)
    return [units[index] for index in indices if leader.get(index, index) == index]
