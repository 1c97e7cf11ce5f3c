"""The annealer and the beam search, against plain recounts."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tmp_routing import solve
from qiskit_tmp_routing.problem.routing import verify
from qiskit_tmp_routing.results.labels import read_instance
from qiskit_tmp_routing.runtime.budget import Clock
from qiskit_tmp_routing.swaps.heuristics import anneal, anneal_kernels, anneal_moves
from qiskit_tmp_routing.swaps.heuristics.beam import SwapBeamJob, search_beam
from tests.reference import brute_force, complete, grid, random_case, regular, replay

HEAVY_HEX = list(CouplingMap.from_heavy_hex(7))


@pytest.mark.parametrize("slots", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_the_annealers_running_counts_match_a_recount(seed, slots):
    instance = read_instance(grid(3, 4), regular(3, 10, seed)).instance
    run = anneal.AnnealJob(instance, steps=6, work=0, seed=seed, slots=slots)
    tracks = anneal.starting_tracks(run)
    kernel = anneal_kernels.anneal_slots if slots else anneal_kernels.anneal_meetings
    kernel(tracks, anneal.settings_at(run, 0.3), 300_000)

    hops = dict(nx.all_pairs_shortest_path_length(nx.Graph(grid(3, 4))))
    paths = tracks.node_of.tolist()
    assert all(hops[i][j] <= 1 for path in paths for i, j in pairwise(path))
    assert np.array_equal(np.argsort(tracks.token_at, axis=1).T, tracks.node_of)
    moves = sum(i != j for path in paths for i, j in pairwise(path))
    assert 0 < moves == 2 * tracks.tally[anneal_moves.SWAPS]
    assert tracks.tally[anneal_moves.UNMET] == np.count_nonzero(tracks.gap)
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
    if objective == "steps" and result.optimal:
        quickest = brute_force(hardware, connections, start, parallel=True)
        assert (result.num_steps, result.num_swaps) == quickest
    if objective == "gates" and result.optimal:  # At best, every swap is fused with a gate.
        assert result.num_two_qubit_gates == 2 * len(connections) + fewest
    if objective == "depth" and result.optimal:  # The busiest token's gates run in turn.
        assert result.depth == 2 * max(degree for _, degree in nx.Graph(connections).degree)


@pytest.mark.parametrize("seed", range(15))
def test_a_wide_beam_finds_the_fewest_swaps_from_its_start(seed):
    hardware, connections, _ = random_case(seed, most_nodes=5)
    connections = complete(1 + max(map(max, hardware)))
    instance = read_instance(hardware, connections).instance
    start = tuple(range(instance.algorithm.size))
    _, fewest = brute_force(hardware, connections, start)
    found = search_beam(SwapBeamJob(instance, start, 20, 10**7, 0.5, 0.0), Clock())
    verify(instance, found)
    assert found.num_swaps <= fewest + 1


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
