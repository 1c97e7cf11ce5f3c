"""A routing in the form that Qiskit's `Commuting2qGateRouter` takes."""

from __future__ import annotations

import rustworkx as rx
from qiskit.transpiler.passes.routing.commuting_2q_gate_routing import SwapStrategy

from ..problem.graph import Graph, Pair
from ..results.result import unwrap
from ..results.solution import Solution
from .device import coupling_map_of


def to_swap_strategy(solution: Solution) -> tuple[SwapStrategy, dict[Pair, int]]:
    """Return the ``swap_strategy`` and ``edge_coloring`` of a ``Commuting2qGateRouter``.

    The router expects the circuit to be laid out by ``solution.placement``.

    Raises:
        ValueError: if the solution's nodes are not qubit indices.
    """
    solved = unwrap(solution)
    problem, routing = solved.problem, solved.outcome.routing
    nodes = [label for label in problem.nodes if isinstance(label, int) and label >= 0]
    if len(nodes) < len(problem.nodes):
        raise ValueError("A swap strategy needs nodes that are qubit indices; relabel the graph.")
    edges = problem.instance.hardware.edges
    hardware = Graph.of(max(nodes) + 1, ((nodes[i], nodes[j]) for i, j in edges))
    copy = hardware.to_rustworkx()
    if rx.is_bipartite(copy):
        colours = rx.graph_bipartite_edge_color(copy)
    else:
        attempts = rx.graph_greedy_edge_color(copy), rx.graph_misra_gries_edge_color(copy)
        colours = min(attempts, key=lambda colouring: len(set(colouring.values())))
    rank = {colour: k for k, colour in enumerate(sorted(set(colours.values())))}
    colouring = {}
    for index, (i, j) in enumerate(hardware.edges):
        colouring[i, j] = colouring[j, i] = rank[colours[index]]
    return SwapStrategy(coupling_map_of(hardware), routing.on_nodes(nodes).layers), colouring
