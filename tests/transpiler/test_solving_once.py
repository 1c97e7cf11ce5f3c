"""Solving once: the cache, and solutions that are given to the pass."""

import pytest
from qiskit.transpiler import TranspilerError

from qiskit_tmp_routing import Solution, TMPRouting, solve
from qiskit_tmp_routing.runtime import search_cache
from qiskit_tmp_routing.transpiler.planning import cached_search
from tests.circuits import (
    LEVELS,
    assert_same_operator,
    coupling,
    qaoa,
    route_and_report,
    two_qubit_edges,
)
from tests.reference import complete, grid, line, regular

DEVICE, PRISM = grid(2, 4), regular(3, 6)


@pytest.fixture
def saved(tmp_path):
    solve(DEVICE, PRISM).save(tmp_path / "solution.json")
    return tmp_path / "solution.json"


def test_a_solution_for_another_device_or_graph_is_refused(saved):
    with pytest.raises(TranspilerError, match="another device"):
        TMPRouting(coupling(line(8)), solution=saved)(qaoa(6, PRISM))
    with pytest.raises(TranspilerError, match="another graph"):
        TMPRouting(coupling(DEVICE), solution=saved)(qaoa(6, complete(6)))


def test_the_cache_serves_the_same_graph_and_is_bounded(monkeypatch):
    def source(circuit, **options):
        return route_and_report(circuit, DEVICE, seed=77, **options)[1].blocks[0].source

    monkeypatch.setattr(search_cache.for_blocks, "most_results", 2)
    search_cache.for_blocks.clear()
    assert source(qaoa(6, PRISM)) == "solved"
    assert source(qaoa(6, PRISM[::-1], reps=3, gamma=0.9)) == "cached"
    assert source(qaoa(6, PRISM), objective="depth") == "solved"
    assert source(qaoa(6, PRISM[1:])) == "solved"
    assert source(qaoa(6, PRISM)) == "solved"


@pytest.mark.parametrize("level", LEVELS)
def test_a_given_solution_is_played_without_solving(saved, level, monkeypatch):
    monkeypatch.setattr(cached_search, "solve_instance", None)
    circuit, given = qaoa(6, PRISM, reps=2), Solution.load(saved)
    routed, report = route_and_report(circuit, DEVICE, level, solution=saved)
    assert_same_operator(circuit, routed)
    assert (report.swaps, report.blocks[0].source) == (2 * given.num_swaps, "given")


def test_the_solution_of_a_report_serves_a_later_pass(tmp_path):
    circuit = qaoa(7, PRISM)
    first, report = route_and_report(circuit, DEVICE)
    report.solution.save(tmp_path / "a.json")
    again, _ = route_and_report(circuit, DEVICE, solution=tmp_path / "a.json")
    assert list(two_qubit_edges(again)) == list(two_qubit_edges(first))
