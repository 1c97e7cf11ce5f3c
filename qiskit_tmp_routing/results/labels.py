"""Reading the caller's graphs and terms, with any hashable labels, into integers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import rustworkx as rx

from ..problem.graph import Graph
from ..problem.instance import Instance
from ..problem.terms import Term, TermInstance, in_order

Label = Hashable

_KINDS = "a list of pairs, a networkx or rustworkx graph, or a CouplingMap"
_TERM_KINDS = "tuples of tokens, such as [(0, 1), (0, 2, 3)], or a graph"


@dataclass(frozen=True)
class Labelled:
    """An instance, and the caller's name for each of its nodes and tokens."""

    instance: Instance
    nodes: tuple[Label, ...]
    tokens: tuple[Label, ...]


def read_instance(hardware: Any, connections: Any, initial_placement: Any = None) -> Labelled:
    """Number the nodes and tokens of two graphs.

    Raises:
        TypeError: if an argument is no graph or no placement.
        ValueError: for a self-loop or a placement that does not fit the graphs.
    """
    nodes, hardware_graph = read_graph(hardware, "hardware")
    placement = read_placement(initial_placement)
    tokens, algorithm = read_graph(connections, "connections", placement or ())
    start = None if placement is None else start_from(placement, tokens, nodes)
    return Labelled(Instance(hardware_graph, algorithm, start), nodes, tokens)


def read_term_instance(
    hardware: Any, terms: Any, initial_placement: Any, fresh: bool
) -> tuple[Labelled, TermInstance]:
    """Like :func:`read_instance`, for terms. The labelled instance has the terms on two tokens."""
    nodes, graph = read_graph(hardware, "hardware")
    placement = read_placement(initial_placement)
    tokens, numbered = read_terms(terms, placement or ())
    start = None if placement is None else start_from(placement, tokens, nodes)
    in_plus = frozenset(range(len(tokens)) if fresh else ())
    instance = TermInstance(graph, len(tokens), numbered, start, fresh=in_plus)
    return Labelled(instance.pairs, nodes, tokens), instance


def read_terms(
    terms: Any, extra: Iterable[Label] = ()
) -> tuple[tuple[Label, ...], tuple[Term, ...]]:
    """Return the tokens of some terms in a fixed order, and the terms on their indices."""
    vertices, entries = _vertices_and_edges(terms, "terms", _TERM_KINDS)
    named = [_term(entry) for entry in entries]
    labels = _in_order([*map(_plain, vertices), *(it for term in named for it in term), *extra])
    index = {label: i for i, label in enumerate(labels)}
    return labels, in_order([index[token] for token in term] for term in named)


def read_graph(
    graph: Any, name: str, extra: Iterable[Label] = ()
) -> tuple[tuple[Label, ...], Graph]:
    """Return a graph's labels in a fixed order, and the graph on their indices."""
    vertices, edges = _vertices_and_edges(graph, name, _KINDS)
    pairs = [_pair(edge, name) for edge in edges]
    labels = _in_order([*map(_plain, vertices), *(end for pair in pairs for end in pair), *extra])
    index = {label: i for i, label in enumerate(labels)}
    return labels, Graph.of(len(labels), ((index[a], index[b]) for a, b in pairs))


def read_placement(placement: Any) -> dict[Label, Label] | None:
    """Read a mapping from tokens to nodes, or a sequence with the node of token 0, 1, ..."""
    if placement is None:
        return None
    if isinstance(placement, Mapping):
        return {_plain(token): _plain(node) for token, node in placement.items()}
    if isinstance(placement, (Sequence, np.ndarray)) and not isinstance(placement, (str, bytes)):
        return dict(enumerate(map(_plain, placement)))
    raise TypeError(
        "initial_placement must map each token to a node, or list the nodes of tokens 0, 1, ...; "
        f"got {type(placement).__name__}."
    )


def start_from(
    placement: Mapping[Label, Label], tokens: Sequence[Label], nodes: Sequence[Label]
) -> tuple[int, ...]:
    """Return the node index of each token, or raise a :class:`ValueError` that names the flaw."""
    index = {label: i for i, label in enumerate(nodes)}
    holder: dict[Label, Label] = {}
    for token in tokens:
        if token not in placement:
            raise ValueError(f"initial_placement leaves out {token!r}; give every token a node.")
        node = placement[token]
        if not isinstance(node, Hashable) or node not in index:
            raise ValueError(
                f"initial_placement puts {token!r} on {node!r}, which is not in the hardware "
                "graph; use one of its nodes."
            )
        if holder.setdefault(node, token) != token:
            raise ValueError(
                f"initial_placement puts both {holder[node]!r} and {token!r} on {node!r}; "
                "give each token its own node."
            )
    return tuple(index[placement[token]] for token in tokens)


def _vertices_and_edges(graph: Any, name: str, kinds: str) -> tuple[list[Any], list[Any]]:
    if isinstance(getattr(graph, "graph", None), rx.PyDiGraph):  # A CouplingMap.
        graph = graph.graph
    if isinstance(graph, (rx.PyGraph, rx.PyDiGraph)):
        return list(graph.node_indices()), list(graph.edge_list())
    if callable(getattr(graph, "edges", None)) and hasattr(graph, "nodes"):  # networkx
        return list(graph.nodes), list(graph.edges())
    if isinstance(graph, Iterable) and not isinstance(graph, (str, bytes)):
        return [], list(graph)
    raise TypeError(f"{name} must be {kinds}, not {type(graph).__name__}.")


def _term(entry: Any) -> tuple[Label, ...]:
    try:
        if isinstance(entry, (str, bytes)):  # A Pauli label would pass for a term of letters.
            raise TypeError
        tokens = tuple(map(_plain, entry))
        distinct = set(tokens)
    except TypeError:
        raise TypeError(
            f"terms has the entry {entry!r}, which is no tuple of hashable labels; "
            f"pass {_TERM_KINDS}."
        ) from None
    if len(distinct) < len(tokens):
        raise ValueError(f"The term {tokens!r} has a token twice; leave both out, as they cancel.")
    return tokens


def _pair(edge: Any, name: str) -> tuple[Label, Label]:
    try:
        a, b = map(_plain, edge)
        hash((a, b))
    except (TypeError, ValueError):
        raise TypeError(
            f"{name} has the entry {edge!r}, which is no pair of hashable labels; pass {_KINDS}."
        ) from None
    if a == b:
        raise ValueError(f"{name} has a self-loop on {a!r}; remove it, as it needs no routing.")
    return a, b


def _plain(label: Any) -> Label:
    return label.item() if isinstance(label, np.generic) else label


def _in_order(labels: Iterable[Label]) -> tuple[Label, ...]:
    """Sort labels, so that the order of a set, which varies between processes, does not matter."""
    return tuple(sorted(dict.fromkeys(labels), key=_sort_key))


def _sort_key(label: Any) -> tuple[int, Any]:
    if isinstance(label, Integral):
        return 0, label
    if isinstance(label, (tuple, frozenset)):
        keys = [_sort_key(part) for part in label]
        return (1, keys) if isinstance(label, tuple) else (2, sorted(keys))
    # The default repr holds an address; such labels keep the order in which they came.
    return 3, "" if type(label).__repr__ is object.__repr__ else repr(label)
