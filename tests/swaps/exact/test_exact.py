"""Proofs and bounds against brute force and known optima."""

import networkx as nx
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tmp_routing import paper, solve
from qiskit_tmp_routing.problem.routing import verify
from qiskit_tmp_routing.results.labels import read_instance
from qiskit_tmp_routing.runtime.budget import Clock, Work
from qiskit_tmp_routing.swaps.exact import region_shapes as cover
from qiskit_tmp_routing.swaps.exact import search as exact
from tests.reference import (
    PAPER_CASES,
    brute_force,
    complete,
    grid,
    line,
    random_case,
    regular,
    replay,
)

STAR = [(0, leaf) for leaf in range(1, 6)]


def fits(graph, hardware):
    return nx.isomorphism.GraphMatcher(nx.Graph(hardware), graph).subgraph_is_monomorphic()


def unlimited():
    return Work(1e15, Clock())


@pytest.mark.parametrize("seed", range(120))
def test_claims_match_brute_force(seed):
    hardware, connections, start = random_case(seed, most_nodes=6 + seed % 2)
    _, fewest = brute_force(hardware, connections, start)
    quickest = brute_force(hardware, connections, start, parallel=True)
    settings = {"initial_placement": start, "effort": 0, "method": "exact"}

    result = solve(hardware, connections, **settings)
    replay(hardware, connections, result)
    assert (result.num_swaps, result.lower_bound, result.optimal) == (fewest, fewest, True)
    result = solve(hardware, connections, objective="steps", **settings)
    replay(hardware, connections, result)
    assert (result.num_steps, result.num_swaps, result.optimal) == (*quickest, True)
    assert result.lower_bound <= fewest
    assert paper.swap_lower_bound(hardware, connections, initial_placement=start) <= fewest
    assert paper.step_lower_bound(hardware, connections, initial_placement=start) <= quickest[0]

    # The annealer usually gets there first, which would hide a search that misses routings.
    instance = read_instance(hardware, connections, start).instance
    instance = instance.part(range(instance.hardware.size), instance.algorithm.linked)
    for steps, swaps in (fewest, fewest), quickest:
        verify(instance, exact.find_routing(instance, steps, swaps, unlimited()))


@pytest.mark.parametrize("case", PAPER_CASES, ids=lambda case: case["name"])
def test_cases_made_by_the_papers_recipe(case):
    graphs = case["hardware"], case["connections"]
    fewest, quickest = solve(*graphs), solve(*graphs, objective="steps")
    replay(*graphs, fewest)
    replay(*graphs, quickest)
    assert fewest.optimal and quickest.optimal
    assert fewest.num_swaps == case["min_swaps"]
    assert quickest.num_steps == case["min_steps"]
    assert quickest.num_swaps == case["min_swaps_at_min_steps"]
    instance = read_instance(*graphs).instance
    verify(instance, exact.find_routing(instance, fewest.num_swaps, fewest.num_swaps, unlimited()))


def test_star_on_a_path_trades_steps_for_swaps():
    quickest, fewest = solve(line(6), STAR, objective="steps"), solve(line(6), STAR)
    assert (quickest.num_steps, quickest.num_swaps) == (2, 4)
    assert (fewest.num_steps, fewest.num_swaps) == (3, 3)


@pytest.mark.parametrize(
    ("hardware", "size"), [(grid(3, 4), 5), (list(CouplingMap.from_heavy_hex(3)), 8)]
)
def test_cover_holds_every_connected_region(hardware, size):
    graph = nx.Graph(hardware)
    regions = cover.covering_regions(
        read_instance(hardware, []).instance.hardware, size, unlimited()
    )
    sets = {frozenset([node]) for node in graph}
    for _ in range(size - 1):
        sets = {s | {other} for s in sets for node in s for other in graph[node] if other not in s}
    for nodes in sets:
        matchers = (
            nx.isomorphism.GraphMatcher(graph.subgraph(r), graph.subgraph(nodes)) for r in regions
        )
        assert any(matcher.subgraph_is_monomorphic() for matcher in matchers)


@pytest.mark.parametrize("seed", range(6))
def test_proof_by_regions_matches_a_search_of_the_whole_graph(seed):
    hardware = list(CouplingMap.from_heavy_hex(3))
    connections = list(nx.gnm_random_graph(5, 6 + seed % 2, seed=seed).edges)
    instance = read_instance(hardware, connections).instance
    fewest = next(k for k in range(9) if exact.find_routing(instance, k, k, unlimited()))
    result = solve(hardware, connections, method="exact")
    replay(hardware, connections, result)
    assert (result.num_swaps, result.lower_bound, result.optimal) == (fewest, fewest, True)


def test_proof_on_a_whole_large_device():
    hardware = list(CouplingMap.from_heavy_hex(7))
    house = list(nx.house_x_graph().edges)
    result = solve(hardware, house, method="exact")
    replay(hardware, house, result)
    # Brute force on every shape that five tokens and two spare nodes can have on this device.
    trees = [tree for tree in nx.nonisomorphic_trees(7) if fits(tree, hardware)]
    fewest = min(brute_force(list(tree.edges), house)[1] for tree in trees)
    assert (result.num_swaps, result.lower_bound, result.optimal) == (fewest, fewest, True)


def test_separate_groups_on_a_large_device_get_a_true_bound():
    triangles = [(a + k, b + k) for k in (0, 3) for a, b in complete(3)]
    result = solve(line(80), triangles, method="exact", effort=0)
    replay(line(80), triangles, result)
    fewest = brute_force(line(7), triangles)[1]
    assert 0 < result.lower_bound <= fewest == result.num_swaps
    assert result.optimal == (result.lower_bound == fewest)


def test_proof_in_a_region_is_not_called_optimal():
    result = solve(grid(10, 10), regular(4, 10), method="exact", effort=0)
    assert (result.proof, result.optimal) == ("region", False)
    assert result.lower_bound < result.num_swaps
    assert "in a region" in str(result)


def test_memory_cap_returns_the_incumbent_and_a_bound(monkeypatch):
    monkeypatch.setattr(exact, "MEMORY_CAP_BYTES", 300_000)
    result = solve(line(10), regular(3, 10), method="exact", effort=1)
    replay(line(10), regular(3, 10), result)
    assert not result.optimal and 0 < result.lower_bound < result.num_swaps
    assert any("memory" in note for note in result.notes)


def test_ties_go_to_fused_gates():
    # One swap suffices, and it can be on a pair that shares a gate: 2 + 2 + 3 CZ.
    result = solve(grid(2, 3), complete(3))
    assert (result.num_swaps, result.num_two_qubit_gates) == (1, 7)
