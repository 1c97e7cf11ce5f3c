"""Finding the layers of pair gates that were marked as free in their order."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import count
from typing import Any, NamedTuple

import rustworkx as rx
from qiskit.circuit import Instruction
from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import Pair, ordered
from ...problem.terms import in_order
from .blocks import SMALLEST_BLOCK
from .instructions import classical_wires
from .items import Item, TokenInstruction
from .matrices import definition_of
from .outline import Block

_ID = "([0-9a-f]{12})"
_NAME = re.compile(rf"any_order_{_ID}_(\d+)_on_(\d+)_(\d+)(?:_(with|against)_{_ID})?")


class Mark(NamedTuple):
    """What a marked instruction says of itself, in its name: Qiskit's unrolling drops labels.

    Attributes:
        pair: its qubits, as numbered in the layer.
    """

    layer: str
    position: int
    pair: Pair
    tie: str | None
    mirrored: bool

    @property
    def name(self) -> str:
        """The instruction's name."""
        text = f"any_order_{self.layer}_{self.position}_on_{self.pair[0]}_{self.pair[1]}"
        return f"{text}_{'against' if self.mirrored else 'with'}_{self.tie}" if self.tie else text


def is_marked(instruction: Any) -> bool:
    """Tell whether a DAG node or an operation is a pair gate of a layer in any order."""
    if not _NAME.fullmatch(instruction.name):
        return False
    operation = getattr(instruction, "op", instruction)
    shape = operation.num_qubits, operation.num_clbits
    return (
        type(operation) is Instruction and shape == (2, 0) and definition_of(operation) is not None
    )


def _mark_of(part: TokenInstruction) -> Mark | None:
    found = _NAME.fullmatch(part.node.name) if len(part.tokens) == 2 else None
    if found is None or not is_marked(part.node):
        return None
    layer, position, first, second, way, tie = found.groups()
    return Mark(layer, int(position), (int(first), int(second)), tie, way == "against")


def with_layers(
    dag: DAGCircuit, parts: list[TokenInstruction]
) -> Sequence[TokenInstruction | Block]:
    """Return a circuit's instructions, with a block in the place of each marked layer."""
    marks = {index: mark for index, part in enumerate(parts) if (mark := _mark_of(part))}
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
            return contracted
    return parts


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
                and (other.layer, other.pair[its_side]) == (mark.layer, mark.pair[side])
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
) -> list[TokenInstruction | Block] | None:
    """Return ``None`` if something must run in the middle of a layer."""
    units: dict[int, TokenInstruction | Block] = dict(enumerate(parts))
    leader = {index: layer[0] for layer in layers for index in layer}
    for layer in layers:
        gates = {ordered(*parts[k].tokens): [Item((parts[k],), parts[k].tokens)] for k in layer}
        if len(gates) < len(layer):
            return None  # Two uses of the layer got mixed.
        mark = marks[layer[0]]
        units[layer[0]] = Block(in_order(gates), gates, None, mark.tie, mark.mirrored)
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
