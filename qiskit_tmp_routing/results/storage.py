"""The file of a solution or a network; `docs/file-format.md` describes it."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .labels import Label, read_graph
from .solved import Solved
from .stored_fields import network_fields, read_network, read_routing, routing_fields

FORMAT = "qiskit-tmp-routing solution"
VERSION = 2
ROUTING_CLAIMS = (
    "edges connections pinned placement swap_layers schedule objective lower_bound proof"
)
NETWORK_CLAIMS = "terms fresh pinned placement gates final_placement objective lower_bound optimal"

Groups = tuple[Sequence[Label], Iterable[Sequence[int]]]  # Labels, and tuples of their indices.


def encode(solved: Solved) -> bytes:
    """Return a file of the oldest version that can hold the result, so old releases read it."""
    data = {"format": FORMAT, "version": VERSION if solved.networks else 1}
    data |= routing_fields(solved)
    if solved.networks:
        data["networks"] = [network_fields(network) for network in solved.networks]
    data["claims_sha256"] = _digest(data)
    return (_lines(data, " ") + "\n").encode()


def load(path: str | os.PathLike[str], hardware: Any = None) -> Solved:
    """Read and verify a file, and check it against the hardware graph if that is given."""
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
        solved = _decode(data)
    except (KeyError, TypeError, ValueError) as error:
        cause = f"the field {error} is missing or wrong" if isinstance(error, KeyError) else error
        raise ValueError(f"{path} is damaged: {cause}; restore it or solve again.") from error
    if hardware is not None:
        nodes, graph = read_graph(hardware, "hardware")
        saved = solved.problem.nodes, solved.problem.instance.hardware.edges
        require_same(path, "device", "pairs", saved, (nodes, graph.edges))
    return solved


def require_same(
    path: str | os.PathLike[str], other: str, parts: str, saved: Groups, given: Groups
) -> None:
    """Raise a :class:`ValueError` unless a file's pairs or terms are the ones given."""
    ours, theirs = (
        {frozenset(labels[k] for k in group) for group in groups}
        for labels, groups in (saved, given)
    )
    if odd := ours ^ theirs:
        raise ValueError(
            f"{path} was solved for another {other}: {len(odd)} {parts} differ; solve again."
        )


def _decode(data: dict[str, Any]) -> Solved:
    if data["version"] not in range(1, VERSION + 1):
        raise KeyError("version")
    solved = read_routing(data)
    networks = tuple(read_network(fields, solved.problem) for fields in _networks(data))
    # A proof cannot be checked quickly, so it counts only for the very file that was written.
    if data["claims_sha256"] != _digest(data):
        raise ValueError("it was changed after it was saved")
    return solved._replace(networks=networks)


def _networks(data: dict[str, Any]) -> list[dict[str, Any]]:
    return [] if data["version"] == 1 else data["networks"]


def _digest(data: dict[str, Any]) -> str:
    claims = [data[key] for key in ROUTING_CLAIMS.split()]
    claims += [[network[key] for key in NETWORK_CLAIMS.split()] for network in _networks(data)]
    return hashlib.sha256(json.dumps(claims, separators=(",", ":")).encode()).hexdigest()


def _lines(data: dict[str, Any], indent: str) -> str:
    """JSON with one line for each field."""
    lines = []
    for key, value in data.items():
        if key == "networks":
            text = "[" + ", ".join(_lines(network, indent + " ") for network in value) + "]"
        else:
            text = json.dumps(value, allow_nan=False)
        lines.append(f"{indent}{json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n" + indent[1:] + "}"
