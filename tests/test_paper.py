"""The paper's bounds and constructions."""

import networkx as nx
import pytest

from qiskit_tmp_routing import paper
from tests.reference import brute_force, complete, grid, line, replay

TREES = [tree for size in range(2, 9) for tree in nx.nonisomorphic_trees(size)]


@pytest.mark.parametrize(
    "graph", [*TREES, nx.petersen_graph(), nx.grid_2d_graph(4, 5), nx.balanced_tree(2, 4)]
)
def test_dfs_makes_everything_meet_within_its_bound(graph):
    result = paper.dfs_solution(graph)
    replay(graph.edges, complete(len(graph)), result)
    assert result.num_swaps <= (len(graph) - 2) ** 2


@pytest.mark.parametrize("arms", range(1, 8))
def test_subdivided_star_takes_order_n_to_the_three_halves_steps(arms):
    size = arms * arms + 1
    star = [(node - 1 if (node - 1) % arms else 0, node) for node in range(1, size)]
    result = paper.subdivided_star_solution(arms)
    replay(star, complete(size), result)
    assert result.num_steps <= 2 * size**1.5


@pytest.mark.parametrize("graph", [tree for tree in TREES if 3 <= len(tree) <= 5])
def test_bounds_hold_for_complete_graphs_on_trees(graph):
    edges, pairs = list(graph.edges), complete(len(graph))
    assert 0 < paper.swap_lower_bound(edges, pairs) <= brute_force(edges, pairs)[1]
    assert 0 < paper.step_lower_bound(edges, pairs) <= brute_force(edges, pairs, parallel=True)[0]


def test_bounds_are_at_least_the_papers():
    # On a line a swap makes 2 new pairs; on the 3x3 grid, between centre and side, 5.
    assert paper.swap_lower_bound(line(10), complete(10)) >= (45 - 9) / 2
    assert paper.swap_lower_bound(grid(3, 3), complete(9)) >= (36 - 12) / 5
    assert paper.swap_lower_bound(line(9), [(0, leaf) for leaf in range(1, 9)]) == 6


def test_complete_hardware_divides_nothing_by_zero():
    assert paper.swap_lower_bound(complete(4), complete(4)) == 0
    assert paper.step_lower_bound(complete(4), complete(4)) == 0


def test_constructions_refuse_bad_input():
    with pytest.raises(ValueError, match="connected"):
        paper.dfs_solution([(0, 1), (2, 3)])
    with pytest.raises(ValueError, match="arms"):
        paper.subdivided_star_solution(0)
