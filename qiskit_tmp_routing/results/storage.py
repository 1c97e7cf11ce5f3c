"""The JSON form of a solution; `docs/file-format.md` describes it."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

from ..problem.graph import Graph, Pair, ordered
from ..problem.instance import Instance
from ..problem.routing import Routing, verify
from ..problem.schedule import Operation, verify_schedule
from ..runtime.options import CHOICES
from .labels import Label, Labelled, read_graph
from .outcome import Outcome, Proof

FORMAT = "qiskit-tmp-routing solution"
VERSION = 1
KINDS = {"gate": (True, False), "swap": (False, True), "gate+swap": (True, True)}


def encode(problem: Labelled, outcome: Outcome, objective: str) -> bytes:
    """Return the file for a solution."""
    instance, kind_of = problem.instance, {flags: kind for kind, flags in KINDS.items()}
    for label in *problem.nodes, *problem.tokens:
        _check_label(label)
    data = {
        "format": FORMAT,
        "version": VERSION,
        "nodes": problem.nodes,
        "edges": instance.hardware.edges,
        "tokens": problem.tokens,
        "connections": instance.algorithm.edges,
        "pinned": instance.start is not None,
        "placement": outcome.routing.placement,
        "swap_layers": outcome.routing.layers,
        "schedule": [[*op.edge, kind_of[op.gate, op.swap]] for op in outcome.schedule],
        "objective": objective,
        "lower_bound": outcome.lower_bound,
        "proof": outcome.proof,
        "engine": outcome.engine,
        "seconds": outcome.seconds,
        "notes": outcome.notes,
    }
    data["claims_sha256"] = _digest(data)
    lines = (
        f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in data.items()
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def load(
    path: str | os.PathLike[str], hardware: Any, connections: Any
) -> tuple[Labelled, Outcome, str]:
    """Read and verify a file; return its problem, outcome and objective."""
    try:
        data = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(
            f"{path} is truncated or is not JSON ({error}); restore it or solve again."
        ) from error
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise ValueError(f"{path} is not a saved solution; write one with Solution.save.")
    version = data.get("version")
    if isinstance(version, int) and version > VERSION:
        raise ValueError(
            f"{path} has format version {version}, newer than the {VERSION} that this release "
            "reads; upgrade qiskit-tmp-routing."
        )
    try:
        problem, outcome = _decode(data)
    except (KeyError, TypeError, ValueError) as error:
        cause = f"the field {error} is missing or wrong" if isinstance(error, KeyError) else error
        raise ValueError(f"{path} is damaged: {cause}; restore it or solve again.") from error
    for given, name, other, labels, graph in (
        (hardware, "hardware", "device", problem.nodes, problem.instance.hardware),
        (connections, "connections", "graph", problem.tokens, problem.instance.algorithm),
    ):
        if given is not None and (odd := _named(labels, graph) ^ _named(*read_graph(given, name))):
            raise ValueError(
                f"{path} was solved for another {other}: {len(odd)} pairs differ; solve again."
            )
    return problem, outcome, data["objective"]


def _decode(data: dict[str, Any]) -> tuple[Labelled, Outcome]:
    nodes, tokens = (tuple(map(_label, data[key])) for key in ("nodes", "tokens"))
    if len(set(nodes)) < len(nodes) or len(set(tokens)) < len(tokens):
        raise ValueError("a label stands twice")
    placement = tuple(_index(node, len(nodes)) for node in data["placement"])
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
    for key, allowed in (
        ("version", [VERSION]),
        ("objective", CHOICES["objective"]),
        ("proof", get_args(Proof)),
        ("lower_bound", range(routing.num_swaps + 1)),
    ):
        if data[key] not in allowed:
            raise KeyError(key)
    # A proof cannot be checked quickly, so it counts only for the very file that was written.
    if data["claims_sha256"] != _digest(data):
        raise ValueError("it was changed after it was saved")
    about = str(data["engine"]), float(data["seconds"]), tuple(map(str, data["notes"]))
    outcome = Outcome(routing, schedule, data["lower_bound"], data["proof"], *about)
    return Labelled(instance, nodes, tokens), outcome


def _digest(data: dict[str, Any]) -> str:
    keys = "edges connections pinned placement swap_layers schedule objective lower_bound proof"
    claims = json.dumps([data[key] for key in keys.split()], separators=(",", ":"))
    return hashlib.sha256(claims.encode()).hexdigest()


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


def _pairs(rows: Any, size: int) -> tuple[Pair, ...]:
    return tuple(ordered(_index(a, size), _index(b, size)) for a, b in rows)


def _named(labels: Sequence[Label], graph: Graph) -> set[frozenset[Label]]:
    return {frozenset((labels[a], labels[b])) for a, b in graph.edges}
