"""A device as a JSON list of couplers, with a message and a position for each fault."""

from __future__ import annotations

import json
import re
from typing import Any

from ..problem.graph import Graph
from ..solving.swap_solver import MOST_NODES

EXAMPLE = "[[0, 1], [1, 2]]"
_GAP = re.compile(r"[\s,]*")


def read_edge_list(text: str, source: str) -> Graph:
    """Read a graph, or raise a :class:`ValueError` that says what is wrong in ``source``."""
    if not text.strip():
        raise ValueError(f"{source} is empty; list the couplers, as in {EXAMPLE}.")
    try:
        edges = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{source} is not JSON ({error}); write it like {EXAMPLE}.") from error
    if not isinstance(edges, list):
        raise ValueError(f"{source} holds {_short(edges)}, not a list; write it like {EXAMPLE}.")
    if not edges:
        raise ValueError(f"{source} lists no coupler; give at least one, as in {EXAMPLE}.")
    for index, edge in enumerate(edges):
        if fault := _fault_of(edge):
            raise ValueError(f"{source}, {_position(text, index)}: {_short(edge)} {fault}.")
    pairs = [(int(a), int(b)) for a, b in edges]
    return Graph.of(1 + max(map(max, pairs)), pairs)


def _fault_of(edge: Any) -> str | None:
    if not isinstance(edge, list):
        return f"is not a list; put each coupler in brackets, as in {EXAMPLE}"
    if len(edge) != 2:
        return f"has length {len(edge)}; a coupler is a pair of qubits"
    for qubit in edge:
        if isinstance(qubit, str):
            return "has text for a qubit; write its index, without quotes"
        if type(qubit) not in (int, float):
            return f"has {_short(qubit)} for a qubit; write its index"
        if qubit % 1 != 0:  # NaN and the infinities too.
            return "has an index that is not a whole number"
        if qubit < 0:
            return "has a negative index; count qubits from 0"
        if qubit >= MOST_NODES:
            return f"has an index past the limit of {MOST_NODES:,} qubits"
    if edge[0] == edge[1]:
        return "couples a qubit to itself; a coupler needs distinct qubits"
    return None


def _position(text: str, index: int) -> str:
    """Where an entry of the outer list begins."""
    decoder, end = json.JSONDecoder(), text.index("[") + 1
    for _ in range(index + 1):
        gap = _GAP.match(text, end)
        begin = gap.end() if gap else end
        _, end = decoder.raw_decode(text, begin)
    line, column = text.count("\n", 0, begin) + 1, begin - text.rfind("\n", 0, begin)
    return f"entry {index + 1} (line {line}, column {column})"


def _short(value: Any) -> str:
    text = json.dumps(value)
    return text if len(text) <= 40 else text[:37] + "..."
