import networkx as nx
import pytest

from qiskit_tmp_routing.problem.colouring import edge_layers
from qiskit_tmp_routing.problem.graph import Graph
from tests.reference import complete, grid, line


@pytest.mark.parametrize(
    "edges, fewest", [(line(9), 2), (grid(4, 5), 4), (complete(12), 11), (complete(9), 9)]
)
def test_layers_are_matchings_and_as_few_as_can_be(edges, fewest):
    graph = Graph.of(1 + max(map(max, edges)), edges)
    layers = edge_layers(graph)
    assert len(layers) == fewest
    assert sorted(edge for layer in layers for edge in layer) == list(graph.edges)
    assert all(nx.is_matching(nx.Graph(edges), set(layer)) for layer in layers)
