"""The annealer, beam, embedding search and schedulers, against plain recounts."""

import random
from itertools import pairwise, permutations, product

import networkx as nx
import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tmp_routing import solve
from qiskit_tmp_routing.problem.routing import Routing, verify
from qiskit_tmp_routing.problem.schedule import depth_of, verify_schedule
from qiskit_tmp_routing.results.labels import read_instance
from qiskit_tmp_routing.runtime.budget import Clock, Work
from qiskit_tmp_routing.runtime.options import Options
from qiskit_tmp_routing.swaps.best_so_far import Entry
from qiskit_tmp_routing.swaps.heuristics import anneal, anneal_kernels
from qiskit_tmp_routing.swaps.heuristics.beam import Beam, search_beam
from qiskit_tmp_routing.swaps.heuristics.greedy import route_greedily
from qiskit_tmp_routing.swaps.placement.embedding import embeddings
from qiskit_tmp_routing.swaps.scheduling.ip_scheduler import ip_schedule
from qiskit_tmp_routing.swaps.scheduling.list_scheduler import list_schedule
from qiskit_tmp_routing.swaps.scheduling.windows import plain_schedule
from tests.reference import brute_force, complete, grid, line, random_case, regular, replay

HEAVY_HEX = list(CouplingMap.from_heavy_hex(7))


@pytest.mark.parametrize("slots", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_the_annealers_running_counts_match_a_recount(seed, slots):
    instance = read_instance(grid(3, 4), regular(3, 10, seed)).instance
    run = anneal.Run(instance, steps=6, work=0, seed=seed, slots=slots)
    tracks = anneal._starting_tracks(run)
    kernel = anneal_kernels.anneal_slots if slots else anneal_kernels.anneal_meetings
    kernel(tracks, anneal._climate(run, 0.3), 300_000)

    hops = dict(nx.all_pairs_shortest_path_length(nx.Graph(grid(3, 4))))
    paths = tracks.node_of.tolist()
    assert all(hops[i][j] <= 1 for path in paths for i, j in pairwise(path))
    assert np.array_equal(np.argsort(tracks.token_at, axis=1).T, tracks.node_of)
    moves = sum(i != j for path in paths for i, j in pairwise(path))
    assert 0 < moves == 2 * tracks.tally[anneal_kernels.SWAPS]
    assert tracks.tally[anneal_kernels.UNMET] == np.count_nonzero(tracks.gap)
    held = []
    for (p, q), gap, when in zip(instance.algorithm.edges, tracks.gap, tracks.when):
        apart = [hops[i][j] - 1 for i, j in zip(paths[p], paths[q])]
        if not slots:
            assert gap == min(apart) == apart[when]
        elif not gap:
            assert apart[when] == apart[when + 1] == 0
            held += [(p, when), (q, when)]
    assert len(held) == len(set(held))


@pytest.mark.parametrize("objective", ["swaps", "steps", "gates", "depth"])
@pytest.mark.parametrize("seed", range(25))
def test_annealing_is_valid_and_claims_nothing_false(seed, objective):
    hardware, connections, start = random_case(seed)
    result = solve(
        hardware,
        connections,
        method="anneal",
        objective=objective,
        effort=1,
        initial_placement=start,
    )
    replay(hardware, connections, result)
    _, fewest = brute_force(hardware, connections, start)
    assert result.lower_bound <= fewest
    if objective == "swaps":
        assert result.num_swaps == fewest


@pytest.mark.parametrize("seed", range(15))
def test_a_wide_beam_finds_the_fewest_swaps_from_its_start(seed):
    hardware, connections, _ = random_case(seed, most_nodes=5)
    connections = complete(1 + max(map(max, hardware)))
    instance = read_instance(hardware, connections).instance
    start = tuple(range(instance.algorithm.size))
    _, fewest = brute_force(hardware, connections, start)
    found = search_beam(Beam(instance, start, 20, 10**7, 0.5, 0.0), Clock())
    verify(instance, found)
    assert found.num_swaps <= fewest + 1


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


@pytest.mark.parametrize("hardware", [HEAVY_HEX, grid(6, 6)], ids=["heavy-hex", "grid"])
def test_complete_graphs_never_lose_to_the_line_strategy(hardware):
    tokens, swaps = 30, 29 * 28 // 2
    fewest = solve(hardware, complete(tokens), effort=1)
    assert fewest.num_swaps <= swaps
    assert fewest.num_two_qubit_gates <= 2 * len(complete(tokens)) + swaps
    assert solve(hardware, complete(tokens), objective="depth", effort=0).depth <= 3 * tokens - 2


def test_each_objective_leads_in_its_own_figure():
    graphs = grid(4, 4), nx.gnp_random_graph(16, 0.5, seed=1)
    swaps, steps, gates, depth = (
        solve(*graphs, objective=objective, effort=1)
        for objective in ("swaps", "steps", "gates", "depth")
    )
    assert swaps.num_swaps < min(steps.num_swaps, depth.num_swaps)
    assert steps.num_steps < swaps.num_steps
    assert gates.num_two_qubit_gates < min(steps.num_two_qubit_gates, depth.num_two_qubit_gates)
    assert depth.depth < min(swaps.depth, gates.depth)


@pytest.mark.parametrize("seed", range(20))
def test_schedules_are_valid_and_no_deeper_than_the_plain_one(seed):
    instance = read_instance(grid(3, 3), nx.gnm_random_graph(9, 12 + seed, seed=seed)).instance
    routing = route_greedily(instance.part(range(9), range(9)))
    schedule = list_schedule(instance, routing, 8, Clock())
    verify_schedule(instance, routing, schedule)
    assert depth_of(schedule) <= depth_of(plain_schedule(instance, routing))


@pytest.mark.parametrize("solver", ["gurobi", "cpsat"])
@pytest.mark.parametrize("graph", [nx.cycle_graph(5), nx.house_graph(), nx.ladder_graph(3)])
def test_the_scheduling_ip_finds_the_chromatic_index(graph, solver):
    colours = next(
        count
        for count in range(2, 6)
        for colouring in product(range(count), repeat=len(graph.edges))
        if len({(n, c) for edge, c in zip(graph.edges, colouring) for n in edge})
        == 2 * len(graph.edges)
    )
    instance, routing = read_instance(graph, graph).instance, Routing(tuple(range(len(graph))))
    entry = Entry.of(instance, routing, plain_schedule(instance, routing), "")
    entry = entry._replace(cost=entry.cost._replace(depth=99))
    schedule = ip_schedule(instance, entry, Options("zieq", solver=solver), Clock(), print)
    verify_schedule(instance, routing, schedule)
    assert depth_of(schedule) == 2 * colours


@pytest.mark.parametrize(
    ("routing", "flaw"),
    [
        (Routing((0, 1)), "2 of 3 tokens"),
        (Routing((0, 1, 1)), "share a node"),
        (Routing((0, 1, 9)), "off the hardware"),
        (Routing((0, 1, 2)), "never meet"),
        (Routing((0, 1, 2), (((0, 2),),)), "off the hardware"),
        (Routing((0, 1, 2), (((0, 1), (1, 2)),)), "share a node"),
    ],
)
def test_the_verifier_names_each_flaw(routing, flaw):
    with pytest.raises(ValueError, match=flaw):
        verify(read_instance(line(3), complete(3)).instance, routing)
