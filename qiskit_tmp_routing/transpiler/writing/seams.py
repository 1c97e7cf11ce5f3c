"""Running a mixer between two networks without returning to single tokens.

Where a network is played backwards after rotations about X, the CX on both sides cancel if the
rotations are moved through them. CX turns X on its control into X on both its wires, so that goes
on for as long as each token is on one wire or two.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

import rustworkx as rx
from qiskit.circuit.library import CXGate, RXGate

from ...problem.graph import Pair
from ...problem.network import layer_of_gates
from .gate_list import Placed

MIXER_LAYERS = 4  # Of rotations on pairs of wires along a line.

_CX = CXGate()


def with_closed_seams(placed: Sequence[Placed]) -> list[Placed]:
    """Return the same unitary in no more CX, with fewer layers around the mixers that allow it."""
    on_wire: dict[int, list[int]] = defaultdict(list)
    for index, instruction in enumerate(placed):
        for node in instruction.nodes:
            on_wire[node].append(index)
    replaced: dict[int, list[Placed]] = {}
    for is_mixer, run in groupby(range(len(placed)), lambda k: _is(placed[k], RXGate)):
        if is_mixer and len(mixer := list(run)) > MIXER_LAYERS:
            replaced |= _closed(placed, on_wire, mixer, replaced)
    return [it for index, old in enumerate(placed) for it in replaced.get(index, [old])]


def layers_saved(network: Sequence[Placed], ends: Sequence[int]) -> int:
    """What closing saves if a mixer on some nodes, and then the network backwards, follow it."""
    both = [*network, *(Placed(RXGate(1.0), (node,)) for node in ends), *network[::-1]]
    return _depth(both) - _depth(with_closed_seams(both))


def _depth(placed: Sequence[Placed]) -> int:
    gates = ((it.nodes[0], it.nodes[1]) for it in placed if len(it.nodes) == 2)
    return max(layer_of_gates(gates), default=0)


def _closed(
    placed: Sequence[Placed],
    on_wire: dict[int, list[int]],
    mixer: list[int],
    taken: dict[int, list[Placed]],
) -> dict[int, list[Placed]]:
    """What to write in place of a mixer and of the CX that cancel around it."""
    before = {node: bisect_left(row, mixer[0]) - 1 for node, row in on_wire.items()}
    after = {node: bisect_right(row, mixer[-1]) for node, row in on_wire.items()}

    def next_to(node: int) -> Pair | None:
        row = on_wire[node]
        inside = before[node] >= 0 and after[node] < len(row)
        return (row[before[node]], row[after[node]]) if inside else None

    wires_of = {index: set(placed[index].nodes) for index in mixer}
    cancelled: list[Pair] = []
    waiting = list(on_wire)
    while waiting:
        pair = next_to(waiting.pop())
        if pair is None or not all(_is(placed[k], CXGate) and k not in taken for k in pair):
            continue
        control, target = gate = tuple(placed[pair[0]].nodes)
        if tuple(placed[pair[1]].nodes) != gate or next_to(control) != next_to(target):
            continue
        changed = {k: wires ^ {target} for k, wires in wires_of.items() if control in wires}
        if sum(len(wires) - len(wires_of[k]) for k, wires in changed.items()) > 1:
            continue
        if all(len(wires) <= 2 for wires in changed.values()):
            wires_of |= changed
            cancelled.append(pair)
            for node in gate:
                before[node], after[node] = before[node] - 1, after[node] + 1
                waiting.append(node)
    if 2 * _depth([placed[k] for k, _ in cancelled]) <= MIXER_LAYERS:
        return {}
    gone: dict[int, list[Placed]] = {k: [] for k in (*mixer, *(k for it in cancelled for k in it))}
    return gone | {mixer[0]: list(_rotations([(placed[k], wires_of[k]) for k in mixer]))}


def _rotations(mixer: list[tuple[Placed, set[int]]]) -> Iterator[Placed]:
    """Write rotations about X or XX, in rounds of disjoint ones along each chain of wires."""
    graph = rx.PyGraph()
    graph.add_nodes_from(range(1 + max(max(wires) for _, wires in mixer)))
    for rotation, wires in mixer:
        if len(wires) == 1:
            yield Placed(rotation.operation, tuple(wires))
        else:
            graph.add_edge(min(wires), max(wires), rotation.operation)
    colours = (
        rx.graph_bipartite_edge_color if rx.is_bipartite(graph) else rx.graph_greedy_edge_color
    )(graph)
    for edge in sorted(colours, key=lambda edge: (colours[edge], edge)):
        i, j = graph.get_edge_endpoints_by_index(edge)
        rotation = Placed(graph.get_edge_data_by_index(edge), (i,))
        yield from (Placed(_CX, (i, j)), rotation, Placed(_CX, (i, j)))


def _is(instruction: Placed, gate: type) -> bool:
    operation = instruction.operation
    return (
        getattr(operation, "base_class", None) is gate and getattr(operation, "ctrl_state", 1) == 1
    )
