"""Cutting a circuit into blocks of commuting couplings and the stretches between them.

Each wire is a sequence of runs: items in a row that all commute with one Pauli axis of that
qubit. An item is ready when its run is the current one on each of its wires, so the couplings
that are ready together commute with each other.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field

import rustworkx as rx
from qiskit.circuit import Gate
from qiskit.dagcircuit import DAGOpNode

from ...problem.graph import Pair
from ...problem.terms import Term
from .instructions import Item, Part, commute_with
from .segments import Segment

SMALLEST_BLOCK = 3
SMALLEST_TREE_BLOCK = 8
SMALLEST_RARE_BLOCK = 16
RARE = 0.05  # Of a circuit's two-qubit gates, in all the blocks with the same terms.


@dataclass
class _Run:
    axis: str | None
    members: list[int] = field(default_factory=list)
    undone: int = 0
    successor: int | None = None


class _StandIn(Gate):
    """Holds the place of a block that is read already."""

    def __init__(self, block: Segment, width: int) -> None:
        super().__init__("block", width, [])
        self.block = block


def stand_in(block: Segment, tokens: Sequence[int]) -> Part:
    """Return an instruction that :func:`find_segments` turns back into a block."""
    return Part(DAGOpNode(_StandIn(block, len(tokens))), tuple(tokens))


def find_segments(items: Sequence[Item]) -> list[Segment]:
    """Return segments whose product, in order, is the circuit."""
    if sum(item.coupling is not None for item in items) < SMALLEST_BLOCK:
        peeled = [Segment(list(items), False)]
    else:
        peeled = list(_peel(*_runs(items)))
    known = {id(item): block for item in items if (block := _block_behind(item))}
    gates = sum(len(item.tokens) == 2 for item in items)
    gates += sum(len(block.parities) for block in known.values())
    weight: Counter[frozenset[Pair]] = Counter()
    for segment in peeled:
        if segment.is_block:
            weight[segment.connections] += len(segment.items)
    segments: list[Segment] = []
    for segment in peeled:
        pairs = segment.connections if segment.is_block else frozenset()
        if pairs and is_worth_solving(pairs, weight[pairs] / gates):
            segments.append(segment)
            continue
        for item in segment.items:
            if id(item) in known:
                segments.append(known[id(item)])
            elif segments and not segments[-1].is_block:
                segments[-1].items.append(item)
            else:
                segments.append(Segment([item], False))
    return segments


def _block_behind(item: Item) -> Segment | None:
    if len(item.tokens) < 2 or item.coupling or item.parts[0].node.name != "block":
        return None
    gate = item.parts[0].node.op
    return gate.block if isinstance(gate, _StandIn) else None


def is_worth_solving(terms: Collection[Term], share_of_gates: float) -> bool:
    """Tell a block from a few gates that happen to commute, a Toffoli, and the fans of a QFT."""
    count = len(terms)
    if any(len(term) > 2 for term in terms):
        if share_of_gates > 0.5:
            return count > 1
        return count >= (SMALLEST_TREE_BLOCK if share_of_gates > RARE else SMALLEST_RARE_BLOCK)
    if count < (SMALLEST_BLOCK if share_of_gates > RARE else SMALLEST_RARE_BLOCK):
        return False
    degrees = Counter(token for pair in terms for token in pair)
    widest = max(degrees.values())
    if widest > 1 and share_of_gates > 0.5:
        return True
    branching = sum(degree > 1 for degree in degrees.values())
    return count >= len(degrees) or (
        count >= SMALLEST_TREE_BLOCK and 2 * branching >= count - widest > 1
    )


def _runs(source: Sequence[Item]) -> tuple[list[Item], list[list[int]], list[_Run]]:
    """Join one-qubit instructions in a row; return the items, the runs of each, and the runs."""
    items: list[Item] = []
    runs_of: list[list[int]] = []
    runs: list[_Run] = []
    current: dict[Hashable, int] = {}
    waiting: dict[int, list[Part]] = defaultdict(list)

    def enter(item: Item, axes: Sequence[str | None]) -> None:
        runs_of.append([])
        for wire, axis in zip((*item.tokens, *item.classical), axes):
            run = current.get(wire)
            if run is None or axis is None or runs[run].axis != axis:
                if run is not None:
                    runs[run].successor = len(runs)
                run = current[wire] = len(runs)
                runs.append(_Run(axis))
            runs[run].members.append(len(items))
            runs[run].undone += 1
            runs_of[-1].append(run)
        items.append(item)

    def flush(token: int, next_axis: str | None) -> None:
        parts = waiting.pop(token)
        inside = (
            next_axis is not None and token in current and runs[current[token]].axis == next_axis
        )
        keeps = next_axis is not None and inside and commute_with(parts, next_axis)
        enter(Item(tuple(parts), (token,)), [next_axis if keeps else None])

    for item in source:
        if (
            len(item.tokens) == 1
            and not item.classical
            and not item.parts[0].node.is_control_flow()
        ):
            waiting[item.tokens[0]].extend(item.parts)
            continue
        wires = len(item.tokens) + len(item.classical)
        axes: Sequence[str | None] = item.coupling.axes if item.coupling else [None] * wires
        for token, axis in zip(item.tokens, axes):
            if token in waiting:
                flush(token, axis)
        enter(item, axes)
    for token in list(waiting):
        flush(token, None)
    return items, runs_of, runs


def _peel(items: list[Item], runs_of: list[list[int]], runs: list[_Run]) -> Iterator[Segment]:
    """Take in turn everything else that is ready, and then the couplings that are ready.

    Couplings that share runs form a cluster. Clusters that are ready as a whole go first, so that
    a block is not cut in two while its other qubits are still being prepared.
    """
    sharing = rx.PyGraph()
    sharing.add_nodes_from(range(len(runs)))
    couplings = [index for index, item in enumerate(items) if item.coupling]
    sharing.add_edges_from_no_data([(runs_of[k][0], runs_of[k][1]) for k in couplings])
    cluster_of = {run: k for k, part in enumerate(rx.connected_components(sharing)) for run in part}
    unready = Counter(cluster_of[runs_of[index][0]] for index in couplings)

    closed_runs = [len(wires) for wires in runs_of]
    others = deque(index for index, count in enumerate(closed_runs) if not count)
    ready: dict[int, list[int]] = defaultdict(list)

    def open_run(run: int) -> None:
        for index in runs[run].members:
            closed_runs[index] -= 1
            if not closed_runs[index] and items[index].coupling:
                ready[cluster_of[run]].append(index)
                unready[cluster_of[run]] -= 1
            elif not closed_runs[index]:
                others.append(index)

    def finish(index: int) -> Item:
        for run in runs_of[index]:
            runs[run].undone -= 1
            if not runs[run].undone and (successor := runs[run].successor) is not None:
                open_run(successor)
        return items[index]

    for run in sorted(set(range(len(runs))) - {run.successor for run in runs}):
        open_run(run)
    while others or ready:
        stretch = []
        while others:
            stretch.append(finish(others.popleft()))
        if stretch:
            yield Segment(stretch, False)
        clusters = [cluster for cluster in ready if not unready[cluster]] or list(ready)
        if block := sorted(index for cluster in clusters for index in ready.pop(cluster)):
            yield Segment([finish(index) for index in block], True)
