"""Routings and networks as JSON fields. Reading verifies them; a `KeyError` names a bad field."""

from __future__ import annotations

from collections.abc import Container
from typing import Any, get_args

from ..problem.graph import Graph, Pair, ordered
from ..problem.instance import Instance
from ..problem.network import ParityNetwork, verify_network
from ..problem.routing import Routing, verify
from ..problem.schedule import Operation, verify_schedule
from ..problem.terms import TermInstance, in_order
from ..runtime.options import CHOICES, NETWORK_OBJECTIVES
from .labels import Label, Labelled
from .outcome import NetworkOutcome, Outcome, Proof
from .solved import Solved

Fields = dict[str, Any]

KINDS = {"gate": (True, False), "swap": (False, True), "gate+swap": (True, True)}


def routing_fields(solved: Solved) -> Fields:
    """Return the fields of the graphs and the swap routing."""
    problem, outcome = solved.problem, solved.outcome
    instance, kind_of = problem.instance, {flags: kind for kind, flags in KINDS.items()}
    for label in *problem.nodes, *problem.tokens:
        _check_label(label)
    return {
        "nodes": problem.nodes,
        "edges": instance.hardware.edges,
        "tokens": problem.tokens,
        "connections": instance.algorithm.edges,
        "pinned": instance.start is not None,
        "placement": outcome.routing.placement,
        "swap_layers": outcome.routing.layers,
        "schedule": [[*op.edge, kind_of[op.gate, op.swap]] for op in outcome.schedule],
        "objective": solved.objective,
        "lower_bound": outcome.lower_bound,
        "proof": outcome.proof,
        **_history_fields(outcome),
    }


def read_routing(data: Fields) -> Solved:
    """Undo :func:`routing_fields`."""
    nodes, tokens = (tuple(map(_label, data[key])) for key in ("nodes", "tokens"))
    if len(set(nodes)) < len(nodes) or len(set(tokens)) < len(tokens):
        raise ValueError("a label stands twice")
    placement = _indices(data["placement"], len(nodes))
    instance = Instance(
        Graph.of(len(nodes), _pairs(data["edges"], len(nodes))),
        Graph.of(len(tokens), _pairs(data["connections"], len(tokens))),
        placement if data["pinned"] else None,
    )
    routing = Routing(placement, tuple(_pairs(layer, len(nodes)) for layer in data["swap_layers"]))
    edges = _pairs([row[:2] for row in data["schedule"]], len(nodes))
    schedule = tuple(
        Operation(edge, *KINDS[kind]) for edge, (_, _, kind) in zip(edges, data["schedule"])
    )
    verify(instance, routing)
    verify_schedule(instance, routing, schedule)
    objective = _one_of(data, "objective", CHOICES["objective"])
    proof = _one_of(data, "proof", get_args(Proof))
    bound = _one_of(data, "lower_bound", range(routing.num_swaps + 1))
    outcome = Outcome(routing, schedule, bound, proof, *_history(data))
    return Solved(Labelled(instance, nodes, tokens), outcome, objective)


def network_fields(outcome: NetworkOutcome) -> Fields:
    """Return the fields of one network."""
    instance = outcome.instance
    return {
        "terms": instance.terms,
        "fresh": sorted(instance.fresh),
        "pinned": instance.start is not None,
        "placement": outcome.network.placement,
        "gates": outcome.network.gates,
        "final_placement": outcome.network.final_placement,
        "objective": outcome.objective,
        "lower_bound": outcome.lower_bound,
        "optimal": bool(outcome.optimal),
        **_history_fields(outcome),
    }


def read_network(data: Fields, problem: Labelled) -> NetworkOutcome:
    """Undo :func:`network_fields`."""
    nodes, tokens = len(problem.nodes), len(problem.tokens)
    terms = [_indices(term, tokens) for term in data["terms"]]
    if any(len(set(term)) < len(term) for term in terms):
        raise ValueError("a term has a token twice")
    network = ParityNetwork(
        _indices(data["placement"], nodes),
        tuple((_index(i, nodes), _index(j, nodes)) for i, j in data["gates"]),
        _indices(data["final_placement"], nodes),
    )
    instance = TermInstance(
        problem.instance.hardware,
        tokens,
        in_order(terms),
        network.placement if data["pinned"] else None,
        fresh=frozenset(_indices(data["fresh"], tokens)),
    )
    verify_network(instance, network)
    objective = _one_of(data, "objective", NETWORK_OBJECTIVES)
    bound = _one_of(data, "lower_bound", range(len(network.gates) + 1))
    optimal = _one_of(data, "optimal", (False, True))
    return NetworkOutcome(instance, network, objective, bound, optimal, *_history(data))


def _history_fields(outcome: Outcome | NetworkOutcome) -> Fields:
    return {"engine": outcome.engine, "seconds": outcome.seconds, "notes": outcome.notes}


def _history(data: Fields) -> tuple[str, float, tuple[str, ...]]:
    return str(data["engine"]), float(data["seconds"]), tuple(map(str, data["notes"]))


def _one_of(data: Fields, key: str, allowed: Container[Any]) -> Any:
    if data[key] not in allowed:
        raise KeyError(key)
    return data[key]


def _check_label(label: Any) -> None:
    if isinstance(label, tuple):
        for part in label:
            _check_label(part)
    elif not isinstance(label, (str, int, float)) and label is not None:
        raise TypeError(
            f"The label {label!r} cannot be saved as JSON; use numbers, strings or tuples of them."
        )


def _label(value: Any) -> Label:
    return tuple(map(_label, value)) if isinstance(value, list) else value


def _index(value: Any, size: int) -> int:
    if type(value) is not int or not 0 <= value < size:
        raise ValueError(f"{value!r} is no index below {size}")
    return value


def _indices(values: Any, size: int) -> tuple[int, ...]:
    return tuple(_index(value, size) for value in values)


def _pairs(rows: Any, size: int) -> tuple[Pair, ...]:
    return tuple(ordered(_index(a, size), _index(b, size)) for a, b in rows)
