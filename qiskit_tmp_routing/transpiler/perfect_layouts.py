"""Qiskit's searches for a layout that needs no swap, kept short and off dead parts."""

from __future__ import annotations

from collections.abc import Sequence

import rustworkx as rx
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler.passes import VF2Layout, VF2PostLayout
from qiskit.transpiler.passes.layout.vf2_layout import VF2LayoutStopReason
from qiskit.transpiler.passes.layout.vf2_post_layout import VF2PostLayoutStopReason

from ..problem.graph import Graph
from .device import Device
from .planning.dead_parts import dead_parts_in

LONGEST_CYCLE = 16  # Looking further for a graph's shortest cycle would take too long.


class PerfectLayout(VF2Layout):
    """``VF2Layout``, left out where counting shows that it can find nothing."""

    def run(self, dag: DAGCircuit) -> None:
        """Search, unless that is hopeless."""
        index = {qubit: token for token, qubit in enumerate(dag.qubits)}
        gates = (node for node in dag.two_qubit_ops() if not node.is_control_flow())
        pairs = Graph.of(len(index), ([index[qubit] for qubit in node.qargs] for node in gates))
        if may_embed(pairs, Graph.of(self.coupling_map.size(), self.coupling_map.get_edges())):
            super().run(dag)
        else:
            self.property_set["VF2Layout_stop_reason"] = VF2LayoutStopReason.NO_SOLUTION_FOUND


class BetterQubits(VF2PostLayout):
    """``VF2PostLayout``, which scores by mean errors and so may move onto a dead part."""

    def __init__(self, device: Device, calls: int, trials: int) -> None:
        super().__init__(
            device.source, seed=-1, call_limit=calls, max_trials=trials, strict_direction=False
        )
        self._device = device

    def run(self, dag: DAGCircuit) -> None:
        """Search, and forget a find that uses a dead part."""
        super().run(dag)
        properties, layout = self.property_set, self.property_set["post_layout"]
        if layout is not None and dead_parts_in(dag, self._device, [layout[q] for q in dag.qubits]):
            del properties["post_layout"]
            properties["VF2PostLayout_stop_reason"] = (
                VF2PostLayoutStopReason.NO_BETTER_SOLUTION_FOUND
            )


def may_embed(pairs: Graph, hardware: Graph) -> bool:
    """Tell whether degrees and cycles allow one graph to be a subgraph of another."""
    if not pairs.edges:
        return True
    needed, offered = (sorted(graph.degrees, reverse=True) for graph in (pairs, hardware))
    if any(need > offer for need, offer in zip(needed, offered)):
        return False
    if rx.is_bipartite(hardware.to_rustworkx()) and not rx.is_bipartite(pairs.to_rustworkx()):
        return False
    return _shortest_cycle(pairs.neighbours) >= _shortest_cycle(hardware.neighbours)


def _shortest_cycle(neighbours: Sequence[Sequence[int]]) -> int:
    shortest = LONGEST_CYCLE
    for root in range(len(neighbours)):
        hops, queue = {root: 0}, [(root, root)]
        for vertex, parent in queue:
            if 2 * hops[vertex] + 1 >= shortest:
                break
            for other in neighbours[vertex]:
                if other not in hops:
                    hops[other] = hops[vertex] + 1
                    queue.append((other, vertex))
                elif other != parent:
                    shortest = min(shortest, hops[vertex] + hops[other] + 1)
    return shortest
