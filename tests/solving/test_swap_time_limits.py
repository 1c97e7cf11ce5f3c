"""What the clock had a part in says so, and is valid. How closely it holds is in benchmarks/."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

from qiskit_tmp_routing import solve
from qiskit_tmp_routing.results.outcome import OUT_OF_TIME
from qiskit_tmp_routing.runtime.cooling import cooled
from qiskit_tmp_routing.solving import swap_solver
from qiskit_tmp_routing.swaps.heuristics import anneal, greedy
from tests.reference import complete, grid, line, random_case, regular, replay

GRAPHS = grid(4, 5), regular(3, 20)


class CopyingExecutor(ThreadPoolExecutor):
    """Like another process, it works on copies."""

    def submit(self, *call):
        return super().submit(*pickle.loads(pickle.dumps(call)))


@pytest.mark.parametrize("executor", [None, CopyingExecutor(1)], ids=["here", "elsewhere"])
def test_a_run_that_cooled_by_the_clock_is_noted_though_it_ended_in_time(executor, monkeypatch):
    def with_most_time_gone(progress, clock, seconds):
        return cooled(progress, clock, 2.5 * seconds)

    monkeypatch.setattr(anneal, "cooled", with_most_time_gone)
    result = solve(*GRAPHS, method="anneal", effort=0, time_limit=1000, executor=executor)
    assert (result.engine, result.notes) == ("anneal", (OUT_OF_TIME,))


def test_a_limit_that_is_far_away_changes_nothing():
    free, limited = (solve(*GRAPHS, effort=0, time_limit=limit) for limit in (None, 1e6))
    assert (limited.swap_layers, limited.notes) == (free.swap_layers, ())


@pytest.fixture
def short_of_time(monkeypatch):
    """Make every routing look too large for Python to finish in time."""
    monkeypatch.setattr(swap_solver, "SECONDS_PER_SWAP", 1e9)
    monkeypatch.setattr(greedy, "MOVES_AT_A_TIME", 2)


@pytest.mark.parametrize("seed", range(30))
def test_a_compiled_greedy_routing_is_valid(short_of_time, seed):
    hardware, connections, start = random_case(seed, most_nodes=7)
    result = solve(hardware, connections, initial_placement=start, time_limit=1000)
    replay(hardware, connections, result)
    assert result.notes == ((OUT_OF_TIME,) if result.num_swaps else ())


def test_compiled_greedy_on_two_islands_fuses_gates_and_needs_a_limit(short_of_time):
    islands = [*line(6), *((a + 6, b + 6) for a, b in line(6))]
    cliques = [*complete(6), *((a + 6, b + 6) for a, b in complete(6))]
    result = solve(islands, cliques, time_limit=1000)
    replay(islands, cliques, result)
    assert (result.engine, result.optimal) == ("greedy", False)
    assert result.num_steps < result.num_swaps
    assert result.num_two_qubit_gates < 2 * len(cliques) + 2 * result.num_swaps
    assert solve(islands, cliques, effort=0).notes == ()
