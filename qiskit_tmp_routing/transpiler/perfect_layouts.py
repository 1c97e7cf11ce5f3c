"""Qiskit's search for a layout that needs no swap, kept short."""

from __future__ import annotations

from collections.abc import Sequence

import rustworkx as rx
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler.passes import VF2Layout

from ..problem.graph import Graph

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
            self.property_set["VF2Layout_stop_reason"] = None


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
