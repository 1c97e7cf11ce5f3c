"""The list scheduler and the scheduling IP."""

from itertools import product

import networkx as nx
import numpy as np
import pytest

from qiskit_tmp_routing.problem.routing import Routing
from qiskit_tmp_routing.problem.schedule import depth_of, verify_schedule
from qiskit_tmp_routing.results.labels import read_instance
from qiskit_tmp_routing.runtime.budget import Clock
from qiskit_tmp_routing.runtime.options import Options
from qiskit_tmp_routing.swaps.best_routing import ScoredRouting
from qiskit_tmp_routing.swaps.heuristics.greedy import route_greedily
from qiskit_tmp_routing.swaps.scheduling.ip_scheduler import ip_schedule
from qiskit_tmp_routing.swaps.scheduling.list_scheduler import _fences, list_schedule
from qiskit_tmp_routing.swaps.scheduling.spans import plain_schedule
from tests.reference import grid


@pytest.mark.parametrize("seed", range(20))
def test_schedules_are_valid_and_no_deeper_than_the_plain_one(seed):
    instance = read_instance(grid(3, 3), nx.gnm_random_graph(9, 12 + seed, seed=seed)).instance
    routing = route_greedily(instance.part(range(9), range(9)))
    schedule = list_schedule(instance, routing, 8, Clock())
    verify_schedule(instance, routing, schedule)
    assert depth_of(schedule) <= depth_of(plain_schedule(instance, routing))


def test_the_list_scheduler_packs_a_ring_into_two_layers():
    ring = nx.cycle_graph(10)
    instance, routing = read_instance(ring, ring).instance, Routing(tuple(range(10)))
    assert depth_of(list_schedule(instance, routing, 8, Clock())) == 4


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
    entry = ScoredRouting.of(instance, routing, plain_schedule(instance, routing), "")
    entry = entry._replace(cost=entry.cost._replace(depth=99))
    schedule = ip_schedule(instance, entry, Options("zieq", solver=solver), Clock(), print)
    verify_schedule(instance, routing, schedule)
    assert depth_of(schedule) == 2 * colours


@pytest.mark.parametrize("seed", range(10))
def test_the_fences_of_an_option_are_the_nearest_swaps_on_its_nodes(seed):
    rng, edges = np.random.default_rng(seed), [(0, 1), (1, 2), (2, 3), (3, 4)]
    swaps = [(*it, step) for step in range(5) for it in edges[step % 2 :: 2] if rng.random() < 0.6]
    options = [*swaps, *((*edge, step) for edge in edges for step in range(6))]
    table = np.array(options)
    fences = _fences(table[:, :2], table[:, 2], len(swaps))
    for (k, option), side in product(enumerate(options), (0, 1)):
        on_node = [j for j, swap in enumerate(swaps) if option[side] in swap[:2] and j != k]
        before = [j for j in on_node if swaps[j][2] < option[2]]
        after = [j for j in on_node if j not in before]
        assert fences[k, :, side].tolist() == [max(before, default=-1), min(after, default=-1)]
