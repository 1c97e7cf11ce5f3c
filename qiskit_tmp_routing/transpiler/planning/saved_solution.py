"""Using a solution that the user brought, on the circuit and device at hand."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from qiskit.transpiler import TranspilerError

from ...problem.graph import Graph, ordered
from ...problem.instance import Instance
from ...problem.network import ParityNetwork, verify_network
from ...problem.routing import Routing
from ...problem.terms import TermInstance, in_order
from ...results.labels import Labelled
from ...results.outcome import NetworkOutcome
from ...results.solved import Solved
from ..reading.outline import Block
from .block_router import BlockRouter, Misplaced
from .candidate import Candidate
from .circuit_router import CircuitRouter
from .placements import LayoutOrigin
from .plan import Plan
from .task import Task


def from_given(task: Task, given: Solved) -> Plan:
    """Route a circuit with a given solution for the largest block that it solves."""
    whole = _renumbered(task, given)
    block = _largest_block(task, whole)
    solved = whole._replace(networks=_usable_networks(task, whole, block))
    candidate, notes = Candidate.of(solved, "given"), []
    if not solved.networks and block.has_higher_terms:
        raise TranspilerError(
            "The given network keeps only the state made from |+>; pass preserve='state' with a "
            "circuit that prepares it, or solve again for this circuit."
        )
    if len(solved.networks) < len(whole.networks):
        why = task.why_no_networks or "it needs preserve='state' and a block that starts from |+>"
        notes.append(f"a network of the given solution was not played: {why}")
    if task.options.synthesis == "parity" and not (solved.networks or task.why_no_networks):
        edges = solved.problem.instance.algorithm.edges
        if block.commutes and block.terms == edges:
            candidate = BlockRouter(task).place(block, solved)
        else:
            notes.append("the given swaps are for more than this block, and were not rewritten")
    plan = _routed_with(task, block, candidate)
    return plan.noting(*notes)


def _routed_with(task: Task, block: Block, candidate: Candidate) -> Plan:
    """A pinned solution fits where the earlier gates leave the tokens; a free one places them."""
    pinned = task.origin in (LayoutOrigin.PINNED, LayoutOrigin.KEPT)
    if (pinned or candidate.solved.problem.instance.start) and not task.placements.apart(
        task.circuit.start
    ):
        with suppress(Misplaced):
            return CircuitRouter(BlockRouter(task, {block: candidate})).route(task.circuit.start)
    if task.placements.apart(start := task.placements.filled(candidate.start)):
        raise TranspilerError(
            "The solution leaves qubits that share a gate on unconnected parts of the device; "
            "solve again for this circuit."
        )
    plan = CircuitRouter(BlockRouter(task), (block, candidate)).route(start)
    if pinned and list(plan.routed.start) != list(task.circuit.start):
        raise TranspilerError(
            "The solution starts from another placement than the pinned layout; leave "
            "the layout free, or solve again with that initial_placement."
        )
    return plan


def _largest_block(task: Task, given: Solved) -> Block:
    edges = given.problem.instance.algorithm.edge_set
    shown = {term for network in given.networks[:1] for term in network.instance.terms}
    solved = [
        block
        for block in task.body.blocks
        if (shown if block.has_higher_terms else edges).issuperset(block.terms)
    ]
    if not solved:
        raise TranspilerError(
            "The solution is for another graph: no block of commuting gates in this circuit has "
            "only its connections. Solve again for this circuit."
        )
    return max(solved, key=lambda block: len(block.terms))


def _usable_networks(task: Task, given: Solved, block: Block) -> tuple[NetworkOutcome, ...]:
    if task.why_no_networks is not None or not block.commutes:
        return ()
    fresh = task.fresh.get(block, {})
    return tuple(
        network
        for network in given.networks
        if network.instance.fresh <= fresh.keys() and {*block.terms} <= {*network.instance.terms}
    )


def _renumbered(task: Task, given: Solved) -> Solved:
    """Return a solution on physical qubits and on all of the circuit's qubit indices."""
    problem, outcome, graph, width = (
        given.problem,
        given.outcome,
        task.device.graph,
        task.circuit.width,
    )
    nodes = _indices(problem.nodes, graph.size, "device", "nodes", "physical qubits")
    tokens = _indices(problem.tokens, width, "graph", "tokens", "qubits of the circuit")
    hardware = Graph.of(
        graph.size, ((nodes[i], nodes[j]) for i, j in problem.instance.hardware.edges)
    )
    if hardware != graph:
        raise TranspilerError(
            f"The solution is for another device: {len(hardware.edge_set ^ graph.edge_set)} "
            "couplers differ. Solve again for this device."
        )
    edges = problem.instance.algorithm.edges
    algorithm = Graph.of(width, ((tokens[p], tokens[q]) for p, q in edges))
    routing = outcome.routing.on_nodes(nodes)
    placement = _completed(task, tokens, routing.placement)
    schedule = tuple(
        op._replace(edge=ordered(*(nodes[k] for k in op.edge))) for op in outcome.schedule
    )
    instance = Instance(graph, algorithm, None if problem.instance.start is None else placement)
    return Solved(
        Labelled(instance, tuple(range(graph.size)), tuple(range(width))),
        replace(outcome, routing=Routing(placement, routing.layers), schedule=schedule),
        given.objective,
        tuple(_renumbered_network(task, network, nodes, tokens) for network in given.networks),
    )


def _renumbered_network(
    task: Task, given: NetworkOutcome, nodes: Sequence[int], tokens: Sequence[int]
) -> NetworkOutcome:
    instance = given.instance
    moves = {nodes[i]: nodes[j] for i, j in verify_network(instance, given.network).moves.items()}
    network = given.network.on_nodes(nodes)
    start = _completed(task, tokens, network.placement)
    terms = in_order([tokens[token] for token in term] for term in instance.terms)
    pinned = None if instance.start is None else start
    fresh = frozenset(tokens[token] for token in instance.fresh)
    end = tuple(moves.get(node, node) for node in start)
    on_device = TermInstance(
        task.device.graph, task.circuit.width, terms, pinned, task.device.noise, fresh
    )
    return replace(given, instance=on_device, network=ParityNetwork(start, network.gates, end))


def _completed(task: Task, tokens: Sequence[int], placement: Sequence[int]) -> tuple[int, ...]:
    """Place the other qubits too: where they are if the layout agrees, or else close by."""
    node_of, taken = dict(zip(tokens, placement)), set(placement)
    if all(task.circuit.start[token] == node for token, node in node_of.items()):
        return tuple(task.circuit.start[: task.circuit.width])
    nearest_first = [*task.device.live.spread(placement), *range(task.device.graph.size)]
    spare = (node for node in dict.fromkeys(nearest_first) if node not in taken)
    return tuple(
        node_of[token] if token in node_of else next(spare) for token in range(task.circuit.width)
    )


def _indices(labels: Sequence[object], size: int, other: str, what: str, meaning: str) -> list[int]:
    indices = [label for label in labels if isinstance(label, int) and 0 <= label < size]
    if len(indices) < len(labels):
        raise TranspilerError(
            f"The solution is for another {other}: its {what} must be indices of the {size} "
            f"{meaning}. Solve again with those as labels."
        )
    return indices
