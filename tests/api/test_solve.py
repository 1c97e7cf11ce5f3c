"""`solve` takes graphs of every kind, and refuses bad input at once, with its cause."""

import sys

import networkx as nx
import numpy as np
import pytest
import rustworkx as rx
from qiskit.transpiler import CouplingMap

from qiskit_tmp_routing import solve
from tests.bad_input import BAD_OPTIONS, TRIANGLE, UNSOLVABLE
from tests.processes import run_python
from tests.reference import complete, grid, line, regular, replay


@pytest.mark.parametrize(("options", "cause"), BAD_OPTIONS)
def test_bad_option(options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        solve(line(3), TRIANGLE, **options)


@pytest.mark.parametrize(("hardware", "connections", "start", "cause"), UNSOLVABLE)
def test_unsolvable_problem(hardware, connections, start, cause):
    with pytest.raises(ValueError, match=cause):
        solve(hardware, connections, initial_placement=start)


@pytest.mark.parametrize(
    ("hardware", "connections", "error", "cause"),
    [
        (line(3), [(1, 1)], ValueError, "self-loop on 1"),
        ([(0, 0), (0, 1)], [(0, 1)], ValueError, "self-loop on 0"),
        (line(3), [(0, 1, 2)], TypeError, "no pair"),
        (line(3), [([0], [1])], TypeError, "hashable"),
        ("line", TRIANGLE, TypeError, "list of pairs"),
        (line(3), None, TypeError, "list of pairs"),
    ],
)
def test_bad_graph(hardware, connections, error, cause):
    with pytest.raises(error, match=cause):
        solve(hardware, connections)


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_huge_problems_are_refused_under_a_memory_cap():
    output = run_python("""
        import resource
        import networkx as nx
        from qiskit_tmp_routing import solve

        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (600 << 20),) * 2)
        for hardware, connections, method in [
            (nx.path_graph(100_000), nx.cycle_graph(5), "auto"),
            (nx.path_graph(9_000), nx.cycle_graph(9_000), "auto"),
            (nx.path_graph(600), nx.complete_graph(600), "auto"),
            (nx.grid_2d_graph(32, 32), nx.random_regular_graph(3, 1000, 1), "zieq"),
            (nx.path_graph(60), nx.complete_graph(60), "yeq"),
        ]:
            try:
                solve(hardware, connections, method=method)
            except ValueError as error:
                print(error)
    """)
    assert output.count("past the limit of") == 5


def test_graphs_of_every_kind_and_label():
    names = {0: "a", 1: (1, "x"), 2: 700, 3: frozenset([4]), 4: -2.5}
    hardware = nx.relabel_nodes(nx.path_graph(5), names)
    connections = [("p", 10), (10, (3,)), ((3,), "p"), (10, "p")]
    before = list(connections)
    result = solve(hardware, connections)
    replay(hardware.edges, connections, result)
    assert result.num_swaps == 1 and connections == before

    gappy = rx.generators.path_graph(5)
    gappy.remove_node(0)
    for graph in (
        gappy,
        CouplingMap.from_line(3),
        np.array(line(3)),
        nx.DiGraph(line(3)),
        iter(line(3)),
    ):
        assert solve(graph, nx.complete_graph(3)).num_swaps == 1
    assert 0 not in solve(gappy, TRIANGLE).placement.values()


def test_tokens_without_connections_are_placed():
    connections = nx.complete_graph(3)
    connections.add_nodes_from(["idle", "too"])
    assert len(set(solve(line(5), connections).placement.values())) == 5
    nothing = solve(line(3), [])
    assert (nothing.placement, nothing.num_swaps, nothing.optimal) == ({}, 0, True)


@pytest.mark.parametrize("method", ["auto", "zieq"])
def test_a_seed_of_any_size_works(method):
    result = solve(line(4), complete(4), method=method, effort=0, seed=2**200 + 1)
    assert (result.num_swaps, result.optimal) == (3, True)


def test_the_order_of_the_edges_changes_nothing():
    graphs = [[(f"n{a}", f"n{b}") for a, b in graph] for graph in (grid(3, 4), regular(3, 12))]
    forwards, backwards = (solve(*(it[::way] for it in graphs), effort=0) for way in (1, -1))
    assert (forwards.placement, forwards.swap_layers) == (
        backwards.placement,
        backwards.swap_layers,
    )
