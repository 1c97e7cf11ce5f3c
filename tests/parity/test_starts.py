"""Each kind of start is a right network, at the cost that its method promises."""

import random
from dataclasses import replace

import numpy as np
import pytest

from qiskit_tmp_routing.parity.beam import ParityBeamJob, search_parities
from qiskit_tmp_routing.parity.elimination import separating_gates
from qiskit_tmp_routing.parity.plain_starts import from_term_routing
from qiskit_tmp_routing.parity.tree_starts import in_line_frame, in_tree_frame, leafy_trees
from qiskit_tmp_routing.problem.routing import Routing
from qiskit_tmp_routing.runtime.budget import Clock
from qiskit_tmp_routing.swaps.heuristics.constructions import line_network
from qiskit_tmp_routing.swaps.heuristics.greedy import route_greedily
from qiskit_tmp_routing.swaps.heuristics.term_routing import TermRoutingJob, route_terms
from tests.parities import assert_solves, instance_of, random_instance
from tests.reference import complete, grid, line


@pytest.mark.parametrize("seed", range(12))
def test_a_routing_on_a_tree_in_its_frame(seed):
    instance = random_instance(seed, most_nodes=12, heaviest=2)
    size, rng = instance.hardware.size, np.random.default_rng(seed)
    nodes, tree = leafy_trees(instance.pairs, size, 3, rng)[0]
    routing = route_greedily(replace(instance.pairs, hardware=tree))
    assert_solves(instance, in_tree_frame(tree, routing).on_nodes(nodes))


@pytest.mark.parametrize("size", range(3, 12))
def test_all_pairs_on_a_line(size):
    instance = instance_of(line(size), complete(size))
    routing = Routing(tuple(range(size)), line_network(size))
    rooted = in_tree_frame(instance.hardware, routing)
    centred = in_line_frame(size, line_network(size + 1))
    assert_solves(instance, rooted)
    assert_solves(instance, centred)
    assert len(rooted.gates) <= 2 * routing.num_swaps + 3 * size
    assert len(centred.gates) < size**2 and centred.depth < 3 * size


def test_trees_on_a_grid_are_mostly_leaves():
    instance = instance_of(grid(8, 8), complete(24))
    nodes, tree = leafy_trees(instance.pairs, 24, 30, np.random.default_rng(0))[0]
    assert tree.degrees.count(1) >= 14
    assert all(instance.hardware.has_edge(nodes[i], nodes[j]) for i, j in tree.edges)


@pytest.mark.parametrize("seed", range(20))
def test_elimination_separates_any_basis(seed):
    hardware, rng = random_instance(seed, most_nodes=12).hardware, random.Random(seed)
    held = [1 << wire for wire in range(hardware.size)]
    sums = list(held)
    for _ in range(60):
        control, target = rng.sample(range(hardware.size), 2)
        held[target] ^= held[control]
        sums = [it ^ (1 << control if it >> target & 1 else 0) for it in sums]
    for control, target in separating_gates(hardware, sums):
        assert hardware.has_edge(control, target)
        held[target] ^= held[control]
    assert sorted(held) == [1 << wire for wire in range(hardware.size)]


@pytest.mark.parametrize("pinned", [False, True])
def test_beams_and_routings_of_random_terms(pinned):
    for seed in range(25):
        instance = random_instance(seed, heaviest=6, pinned=pinned)
        if seed % 3 == 0:
            instance = replace(instance, fresh=frozenset(range(instance.tokens)))
        placement = instance.start or tuple(range(instance.tokens))
        beam = search_parities(ParityBeamJob(instance, placement, 1e5, 3.0, -1.0, 0.02), Clock())
        assert_solves(instance, beam)
        for steps in 0, 5:
            routing = route_terms(
                TermRoutingJob(instance, placement, 300_000, seed, steps), Clock()
            )
            assert_solves(instance, from_term_routing(instance.hardware, routing))


def test_a_beam_takes_many_terms_in_batches():
    terms = [[k for k in range(11) if bits >> k & 1] for bits in range(1, 1 << 11)]
    instance = instance_of(complete(11), terms)
    network = search_parities(
        ParityBeamJob(instance, tuple(range(11)), 1, 3.0, -1.0, 0.02), Clock()
    )
    assert_solves(instance, network)
    assert len(network.gates) < 2.5 * len(instance.terms)  # One by one they take 9 each.


def test_annealing_finds_the_placement_on_which_all_terms_are_connected():
    order = random.Random(0).sample(range(10), 10)
    instance = instance_of(line(10), [order[k : k + 3] for k in range(8)])
    routing = route_terms(TermRoutingJob(instance, tuple(range(10)), 20_000_000, 1, 4), Clock())
    assert len(from_term_routing(instance.hardware, routing).gates) == 4 * 8
