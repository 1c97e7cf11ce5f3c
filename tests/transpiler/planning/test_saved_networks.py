"""Networks that are played again: from a file, from `synthesize`, and from the cache."""

from dataclasses import replace

import pytest
from qiskit.transpiler import TranspilerError

from qiskit_tmp_routing import Solution, solve, synthesize
from qiskit_tmp_routing.results.outcome import OUT_OF_TIME
from qiskit_tmp_routing.runtime import search_cache
from qiskit_tmp_routing.transpiler.planning import cached_search
from tests.circuits import (
    assert_same_operator,
    assert_same_state,
    qaoa,
    route_and_report,
    two_qubit_edges,
)
from tests.reference import line, regular
from tests.transpiler.planning.test_higher_terms import CUBIC, cubic_qaoa

PRISM, DEVICE = regular(3, 6), line(8)


def forbid_searching(monkeypatch):
    search_cache.for_blocks.clear()
    for engine in "solve_instance", "solve_terms", "rewrite_with_fixed_end":
        monkeypatch.setattr(cached_search, engine, None)


@pytest.mark.parametrize("preserve", ["unitary", "state"])
@pytest.mark.parametrize("circuit", [qaoa(7, PRISM, 3), cubic_qaoa(2)], ids=["pairs", "cubic"])
def test_a_saved_network_gives_the_same_gates(circuit, preserve, tmp_path, monkeypatch):
    options = {"preserve": preserve, "effort": 0}
    first, report = route_and_report(circuit, DEVICE, synthesis="parity", **options)
    report.solution.save(tmp_path / "saved.json")
    forbid_searching(monkeypatch)
    again, given = route_and_report(circuit, DEVICE, solution=tmp_path / "saved.json", **options)
    assert list(two_qubit_edges(again)) == list(two_qubit_edges(first))
    assert given.blocks[0].source == "given" and given.network.gates == report.network.gates
    assert Solution.load(tmp_path / "saved.json").num_swaps == report.solution.num_swaps
    assert_same_state(circuit, again)


@pytest.mark.parametrize("pinned", [None, [5, 0, 3, 2, 6, 1]])
def test_a_pinned_block_is_reached_the_same_way_again(pinned):
    circuit = qaoa(6, [(0, 5), (2, 4)]).compose(qaoa(6, PRISM))
    options = {"level": 0, "initial_layout": pinned}
    first, report = route_and_report(circuit, DEVICE, **options)
    again, given = route_and_report(circuit, DEVICE, solution=report.solution, **options)
    assert given.blocks[0].source == "given" and given.swaps > given.blocks[0].swaps
    assert list(two_qubit_edges(again)) == list(two_qubit_edges(first))


def test_a_network_from_synthesize_serves_a_wider_circuit(monkeypatch):
    shifted = [(a + 1, b + 1) for a, b in PRISM]
    circuit, network = qaoa(8, shifted, reps=2), synthesize(DEVICE, shifted, effort=0)
    forbid_searching(monkeypatch)
    routed, report = route_and_report(circuit, DEVICE, solution=network)
    assert report.network.gates == network.gates
    assert_same_operator(circuit, routed)


def test_a_network_for_a_state_is_never_played_for_a_unitary():
    circuit, network = qaoa(6, PRISM), synthesize(DEVICE, PRISM, preserve="state", effort=0)
    routed, report = route_and_report(circuit, DEVICE, solution=network)
    assert report.network is None and "was not played" in str(report)
    assert_same_operator(circuit, routed)
    cubic = synthesize(DEVICE, CUBIC, preserve="state", effort=0)
    with pytest.raises(TranspilerError, match="preserve='state'"):
        route_and_report(cubic_qaoa(1), DEVICE, solution=cubic)


def test_given_swaps_are_rewritten_only_on_request():
    circuit, swaps = qaoa(6, PRISM), solve(DEVICE, PRISM, effort=0)
    assert route_and_report(circuit, DEVICE, solution=swaps)[1].network is None
    routed, report = route_and_report(circuit, DEVICE, solution=swaps, synthesis="parity", effort=0)
    assert report.network.num_two_qubit_gates <= swaps.num_two_qubit_gates
    assert_same_operator(circuit, routed)


def test_the_cache_keeps_no_result_that_ran_out_of_time(monkeypatch):
    def source():
        return route_and_report(qaoa(6, PRISM), DEVICE, effort=0, seed=83)[1].blocks[0].source

    def hurried(*arguments):
        swaps, network = solve_terms(*arguments)
        return swaps, replace(network, notes=(OUT_OF_TIME,))

    solve_terms = cached_search.solve_terms
    with monkeypatch.context() as patch:
        patch.setattr(cached_search, "solve_terms", hurried)
        assert [source(), source()] == ["solved", "solved"]
    assert [source(), source()] == ["solved", "cached"]
