"""Distances, plain and compiled, against networkx."""

import networkx as nx
import pytest

from qiskit_tmp_routing.problem import graph


@pytest.mark.parametrize("long_search", [0, 500, graph.LONG_SEARCH])
@pytest.mark.parametrize("edges", [0, 25, 200])
def test_distances(edges, long_search, monkeypatch):
    monkeypatch.setattr(graph, "LONG_SEARCH", long_search)
    source = nx.gnm_random_graph(30, edges, seed=1)
    hops = dict(nx.all_pairs_shortest_path_length(source))
    expected = [[hops[i].get(j, graph.UNREACHABLE) for j in source] for i in source]
    assert graph.Graph.of(30, source.edges).distances.tolist() == expected
