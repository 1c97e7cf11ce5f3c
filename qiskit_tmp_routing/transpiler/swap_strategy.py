"""A routing in the form that Qiskit's `Commuting2qGateRouter` takes."""

from __future__ import annotations

from qiskit.transpiler.passes.routing.commuting_2q_gate_routing import SwapStrategy

from ..problem.colouring import edge_layers
from ..problem.graph import Graph, Pair
from ..results.result import unwrap
from ..results.solution import Solution
from .device import coupling_map_of


def to_swap_strategy(solution: Solution) -> tuple[SwapStrategy, dict[Pair, int]]:
    """Return the ``swap_strategy`` and ``edge_coloring`` of a ``Commuting2qGateRouter``.

    That router reads the qubit indices inside the evolution gate, and ignores any layout. So move
    the operator itself onto ``solution.placement``, with ``SparsePauliOp.apply_layout``. If you use
    ``SetLayout`` instead, you get a wrong circuit and no error.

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
    colouring = {}
    for colour, layer in enumerate(edge_layers(hardware)):
        for i, j in layer:
            colouring[i, j] = colouring[j, i] = colour
    return SwapStrategy(coupling_map_of(hardware), routing.on_nodes(nodes).layers), colouring
