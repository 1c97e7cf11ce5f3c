"""Whole searches for a network: proofs against brute force, guarantees, and known figures."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations

import networkx as nx
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tmp_routing.problem.network_bounds import depth_bound
from qiskit_tmp_routing.problem.schedule import depth_of
from qiskit_tmp_routing.results.outcome import OUT_OF_TIME
from qiskit_tmp_routing.runtime.options import Options
from qiskit_tmp_routing.solving.network_solver import rewrite_with_fixed_end, solve_terms
from tests.parities import assert_solves, fewest, instance_of, noise_of, random_instance
from tests.reference import complete, grid, line, regular

HEAVY_HEX = list(CouplingMap.from_heavy_hex(5).get_edges())
TRIPLES = [random.Random(k).sample(range(9), 3) for k in range(14)]


def solved(instance, effort=0, **options):
    outcome = solve_terms(instance, Options(effort=effort, **options))[1]
    assert_solves(instance, outcome.network)
    return outcome


@pytest.mark.parametrize("state", [False, True])
def test_bounds_and_proofs_against_brute_force(state):
    proven = 0
    for seed in range(20):
        instance = random_instance(seed, most_nodes=4)
        fresh = frozenset(range(instance.tokens * state))
        instance = replace(instance, terms=instance.terms[-3:], fresh=fresh)
        least, outcome = fewest(instance), solved(instance, 1)
        assert outcome.lower_bound <= least <= len(outcome.network.gates) <= least + 1
        assert outcome.optimal == (len(outcome.network.gates) == outcome.lower_bound)
        proven += outcome.optimal
        if seed < 6:
            layers, shallow = fewest(instance, layers=True), solved(instance, objective="depth")
            assert depth_bound(instance) <= layers <= shallow.network.depth
            assert not shallow.optimal or shallow.network.depth == layers
    assert 3 < proven < 20


@pytest.mark.parametrize("objective", ["swaps", "depth"])
@pytest.mark.parametrize("seed", range(12))
def test_random_instances(seed, objective):
    settings = {"heaviest": 2 + seed % 2 * 3, "pinned": seed % 3 == 0, "fresh": seed % 4 == 0}
    instance = random_instance(seed, most_nodes=11, **settings)
    swaps, outcome = solve_terms(instance, Options(effort=0, objective=objective))
    assert_solves(instance, outcome.network)
    if instance.weight == 2:
        assert len(outcome.network.gates) <= sum(it.cost for it in swaps.schedule)
        assert outcome.network.depth <= depth_of(swaps.schedule) or swaps.engine == "line"


@pytest.mark.parametrize("start", [None, (9, 0, 2, 4, 8, 5, 1, 11)])
def test_idle_tokens_and_separate_parts_of_the_device(start):
    edges = [*line(5), *((k, k + 1) for k in range(5, 11))]
    instance = instance_of(edges, [(1, 2, 3), (1, 3), (0, 4, 5), (0, 5, 7)], start=start)
    later = solved(instance).network
    fresh = replace(instance, fresh=frozenset([0, 1, 2, 5, 6]))
    first = rewrite_with_fixed_end(fresh, later, Options(effort=0)).network
    assert_solves(fresh, first)
    assert first.final_placement == later.final_placement and len(first.gates) < len(later.gates)


@pytest.mark.parametrize("terms", [complete(7), TRIPLES], ids=["pairs", "triples"])
def test_dead_parts_stay_unused(terms):
    instance = instance_of(grid(3, 4), terms)
    dead = [edge for edge in instance.hardware.edges if 5 in edge][:2]
    losses = tuple(float("inf") if edge in dead else 0.01 for edge in instance.hardware.edges)
    nodes = tuple(float("inf") if node == 6 else 0.01 for node in range(12))
    network = solved(replace(instance, noise=noise_of(losses, nodes))).network
    assert 6 not in network.nodes and not {tuple(sorted(it)) for it in network.gates} & set(dead)


@pytest.mark.parametrize(
    "terms, effort",
    [(regular(3, 14), 2), (complete(9), 0), (TRIPLES, 0), (list(combinations(range(8), 3)), 0)],
    ids=["bred", "tree", "tracks", "beam"],
)
def test_the_seed_fixes_the_network_on_any_number_of_workers(terms, effort):
    instance = instance_of(HEAVY_HEX, terms)
    with ThreadPoolExecutor(1) as one:
        assert solved(instance, effort, executor=one).network == solved(instance, effort).network


@pytest.mark.parametrize("terms", [complete(9), TRIPLES], ids=["pairs", "triples"])
def test_without_time_there_is_a_right_network_and_a_note(terms):
    outcome = solved(instance_of(HEAVY_HEX, terms), time_limit=0)
    assert outcome.notes == (OUT_OF_TIME,) and not outcome.optimal


def test_a_complete_graph_beats_the_line():
    instance = instance_of(HEAVY_HEX, complete(16))
    few, shallow = solved(instance, 1).network, solved(instance, objective="depth").network
    assert len(few.gates) < 217 and few.depth <= 5 * 16  # 217 is Parity Twine's count.
    assert len(shallow.gates) < 1.1 * 16**2 and shallow.depth <= 3 * 16 - 2


def test_the_depth_of_a_line_does_not_hold_the_gates_up():
    swaps, outcome = solve_terms(instance_of(line(14), complete(14)), Options(effort=0))
    assert swaps.engine == "line" and len(outcome.network.gates) < 14**2


def test_cubic_terms_along_the_device_take_two_gates_an_edge():
    device = nx.Graph(list(CouplingMap.from_heavy_hex(3).get_edges()))
    between = nx.bipartite.sets(device)[0]
    if any(device.degree[node] > 2 for node in between):
        between = set(device) - between
    terms = [*device.edges, *((node, *device[node]) for node in between)]
    name = random.Random(0).sample(range(len(device)), len(device))
    instance = instance_of(list(device.edges), [[name[k] for k in term] for term in terms])
    network = solved(instance, 1).network
    assert len(network.gates) == 2 * len(device.edges) and network.depth == 6
