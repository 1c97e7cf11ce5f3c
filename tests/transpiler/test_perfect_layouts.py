"""The search for a perfect layout is left out only where there is none."""

import networkx as nx
from qiskit.transpiler import CouplingMap

from qiskit_tmp_routing.problem.graph import Graph
from qiskit_tmp_routing.transpiler.perfect_layouts import may_embed
from tests.reference import grid, line, regular


def test_no_subgraph_is_ruled_out():
    verdicts = set()
    for device in line(7), grid(2, 4), nx.cycle_graph(6).edges, nx.petersen_graph().edges:
        host = nx.Graph(list(device))
        for guest in nx.graph_atlas_g()[2:209:2]:
            fits = nx.isomorphism.GraphMatcher(host, guest).subgraph_is_monomorphic()
            allowed = may_embed(Graph.of(len(guest), guest.edges), Graph.of(len(host), host.edges))
            assert allowed or not fits
            verdicts.add(allowed)
    assert verdicts == {True, False}


def test_short_cycles_are_hopeless_on_heavy_hex():
    device = CouplingMap.from_heavy_hex(7)
    hardware = Graph.of(device.size(), device.get_edges())
    assert not may_embed(Graph.of(20, regular(3, 20)), hardware)
    assert [
        n for n in range(3, 14) if may_embed(Graph.of(n, nx.cycle_graph(n).edges), hardware)
    ] == [10, 12]
