"""The embedding search, against all placements and graphs that are known to fit."""

import random
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tmp_routing import solve
from qiskit_tmp_routing.results.labels import read_instance
from qiskit_tmp_routing.runtime.budget import Clock, Work
from qiskit_tmp_routing.swaps.placement.embedding import embeddings
from tests.reference import grid, random_case

HEAVY_HEX = list(CouplingMap.from_heavy_hex(7))


@pytest.mark.parametrize("seed", range(30))
def test_embeddings_are_all_found(seed):
    hardware, connections, _ = random_case(seed)
    instance = read_instance(hardware, connections[:4]).instance
    host, pattern = instance.hardware, instance.algorithm
    expected = [
        nodes
        for nodes in permutations(range(host.size), pattern.size)
        if all(host.has_edge(nodes[p], nodes[q]) for p, q in pattern.edges)
    ]
    found = embeddings(pattern, host, Work(1e12, Clock()), np.random.default_rng(seed))
    assert sorted(found) == expected


def shuffled(graph):
    names = random.Random(0).sample(range(len(graph)), len(graph))
    return nx.relabel_nodes(graph, dict(zip(graph, names)))


@pytest.mark.parametrize(
    ("hardware", "graph"),
    [
        (HEAVY_HEX, nx.path_graph(80)),
        (HEAVY_HEX, nx.cycle_graph(60)),
        (HEAVY_HEX, nx.Graph(HEAVY_HEX)),
        (HEAVY_HEX, nx.minimum_spanning_tree(nx.Graph(HEAVY_HEX))),
        (grid(10, 12), nx.cycle_graph(100)),
        (grid(10, 12), nx.grid_2d_graph(7, 9)),
        (grid(10, 12), nx.ladder_graph(12)),
        (grid(10, 12), nx.hexagonal_lattice_graph(3, 4)),
    ],
)
def test_a_graph_that_embeds_gets_no_swap(hardware, graph):
    result = solve(hardware, shuffled(graph), effort=1)
    assert (result.num_swaps, result.optimal) == (0, True)
