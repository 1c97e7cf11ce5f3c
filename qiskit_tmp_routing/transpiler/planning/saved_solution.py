"""Fitting a solution that the user brought to the circuit and device at hand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from qiskit.transpiler import TranspilerError

from ...problem.graph import Graph, ordered
from ...problem.instance import Instance
from ...problem.routing import Routing
from ...results.labels import Labelled
from ...results.solved import Solved
from ..device import Device
from ..reading.blocks import Segment
from .planner import Anchor


def anchor_for(
    given: Solved, segments: Sequence[Segment], device: Device, start: Sequence[int]
) -> Anchor:
    """Renumber a solution to qubit indices, and find the largest block that it solves.

    Qubits that the solution does not place stay on ``start`` if it agrees with the solution.
    """
    (problem, outcome, *_), width = given, len(start)
    nodes = _indices(problem.nodes, device.graph.size, "device", "nodes", "physical qubits")
    tokens = _indices(problem.tokens, width, "graph", "tokens", "qubits of the circuit")
    hardware = Graph.of(
        device.graph.size, ((nodes[i], nodes[j]) for i, j in problem.instance.hardware.edges)
    )
    if hardware != device.graph:
        raise TranspilerError(
            f"The solution is for another device: {len(hardware.edge_set ^ device.graph.edge_set)} "
            "couplers differ. Solve again for this device."
        )
    algorithm = Graph.of(
        width, ((tokens[p], tokens[q]) for p, q in problem.instance.algorithm.edges)
    )
    solved = [
        k for k, it in enumerate(segments) if it.is_block and it.connections <= algorithm.edge_set
    ]
    if not solved:
        raise TranspilerError(
            "The solution is for another graph: no block of commuting gates in this circuit has "
            "only its connections. Solve again for this circuit."
        )
    routing = outcome.routing.on_nodes(nodes)
    node_of = dict(zip(tokens, routing.placement))
    if all(start[token] == node for token, node in node_of.items()):
        node_of = dict(enumerate(start))
    nearest_first = [*device.live.spread(routing.placement), *range(hardware.size)]
    spare = (node for node in dict.fromkeys(nearest_first) if node not in routing.placement)
    placement = tuple(node_of[token] if token in node_of else next(spare) for token in range(width))
    schedule = tuple(
        op._replace(edge=ordered(*(nodes[k] for k in op.edge))) for op in outcome.schedule
    )
    instance = Instance(hardware, algorithm, None if problem.instance.start is None else placement)
    fitted = Solved(
        Labelled(instance, tuple(range(hardware.size)), tuple(range(width))),
        replace(outcome, routing=Routing(placement, routing.layers), schedule=schedule),
        given.objective,
    )
    return Anchor(max(solved, key=lambda k: len(segments[k].connections)), fitted, "given")


def _indices(labels: Sequence[object], size: int, other: str, what: str, meaning: str) -> list[int]:
    indices = [label for label in labels if isinstance(label, int) and 0 <= label < size]
    if len(indices) < len(labels):
        raise TranspilerError(
            f"The solution is for another {other}: its {what} must be indices of the {size} "
            f"{meaning}. Solve again with those as labels."
        )
    return indices
