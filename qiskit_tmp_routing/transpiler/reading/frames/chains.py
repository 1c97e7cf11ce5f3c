"""Ruling out hidden blocks in chains of CX, as in a GHZ state or a hardware-efficient ansatz."""

from __future__ import annotations

from collections.abc import Sequence

import rustworkx as rx

from ..items import Item

_ROTATIONS = "rx", "ry", "rz"


def are_open_chains(items: Sequence[Item]) -> bool:
    """Tell whether the gates on pairs are CX of which none is undone and no two share an axis.

    No wire keeps an axis through a barrier, or through unbound rotations about two axes. Elsewhere
    each CX must pass straight from a target to a control or back, and never close a cycle.
    """
    links: list[tuple[int, int]] = []
    last: dict[int, tuple[int, int]] = {}  # The CX that a wire comes from, and its side of that.
    turned: dict[int, str | None] = {}  # The latest gate since, if that is an unbound rotation.
    for index, item in enumerate(items):
        if len(item.parts) != 1:
            return False
        node, tokens = item.parts[0]
        name, is_standard = node.name, node.is_standard_gate()
        if len(tokens) == 1:
            if (token := tokens[0]) in last:
                is_unbound = is_standard and name in _ROTATIONS and node.is_parameterized()
                if is_unbound and turned.get(token) not in (None, name):
                    del last[token]
                turned[token] = name if is_unbound else None
        elif name == "cx" and is_standard:
            for side, token in enumerate(tokens):
                if token in last:
                    if token in turned or last[token][1] == side:
                        return False
                    links.append((last[token][0], index))
                last[token] = index, side
                turned.pop(token, None)
        elif node.is_directive():
            for token in tokens:
                last.pop(token, None)
        else:
            return False
    graph = rx.PyGraph()
    graph.extend_from_edge_list(links)
    return len(links) == len(graph) - rx.number_connected_components(graph)
