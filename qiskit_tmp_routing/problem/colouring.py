"""Splitting a graph's edges into few layers of disjoint ones."""

from __future__ import annotations

from collections import defaultdict

import rustworkx as rx

from .graph import Graph, Pair


def edge_layers(graph: Graph) -> list[list[Pair]]:
    """Return matchings that hold each edge once: the fewest if the graph is bipartite or complete.

    The two largest come first and last, where they can merge with those of a mirrored copy.
    """
    copy = graph.to_rustworkx()
    if rx.is_bipartite(copy):
        colourings = [dict(rx.graph_bipartite_edge_color(copy))]
    else:
        methods = rx.graph_greedy_edge_color, rx.graph_misra_gries_edge_color
        colourings = [*(dict(method(copy)) for method in methods), _round_robin(graph)]
    colour = min(colourings, key=lambda colouring: len(set(colouring.values())))
    classes: dict[int, list[Pair]] = defaultdict(list)
    for index, edge in enumerate(graph.edges):
        classes[colour[index]].append(edge)
    by_size = sorted(classes.values(), key=len, reverse=True)
    return [*by_size[:1], *by_size[2:], *by_size[1:2]]


def _round_robin(graph: Graph) -> dict[int, int]:
    """The rounds of a tournament in which everyone plays everyone."""
    seat = {vertex: k for k, vertex in enumerate(graph.linked)}
    rounds = (len(seat) - 1) | 1
    seats = ((seat[a], seat[b]) for a, b in graph.edges)
    return {k: (a + (a if b == rounds else b)) % rounds for k, (a, b) in enumerate(seats)}
