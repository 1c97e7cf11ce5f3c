"""Solving once: the cache, saved files, given solutions, and Qiskit's own router."""

import json
import os
from pathlib import Path

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import PassManager, TranspilerError, passes
from qiskit.transpiler.passes.routing.commuting_2q_gate_routing import FindCommutingPauliEvolutions

from qiskit_tmp_routing import Solution, TMPRouting, solve, to_swap_strategy
from qiskit_tmp_routing.transpiler.planning import block_solver
from tests.circuits import (
    LEVELS,
    assert_on_device,
    assert_same_operator,
    coupling,
    qaoa,
    route_and_report,
    two_qubit_edges,
)
from tests.reference import complete, grid, line, regular, replay

DEVICE, PRISM = grid(2, 4), regular(3, 6)
FIELDS = ["placement", "swap_layers", "lower_bound", "optimal", "depth", "engine", "objective"]


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "solution.json"
    solve(DEVICE, PRISM).save(path)
    return path


def test_the_cache_serves_the_same_graph_and_is_bounded(monkeypatch):
    def source(circuit, **options):
        return route_and_report(circuit, DEVICE, seed=77, **options)[1].blocks[0].source

    monkeypatch.setattr(block_solver, "CACHED_SOLUTIONS", 2)
    block_solver._cache.clear()
    assert source(qaoa(6, PRISM)) == "solved"
    assert source(qaoa(6, PRISM[::-1], reps=3, gamma=0.9)) == "cached"
    assert source(qaoa(6, PRISM), objective="depth") == "solved"
    assert source(qaoa(6, PRISM[1:])) == "solved"
    assert source(qaoa(6, PRISM)) == "solved"


def test_round_trip_keeps_labels_and_claims(tmp_path):
    hardware = [((a, "é"), (b, "é")) for a, b in DEVICE]
    connections = [(f"q{a}", f"q{b}") for a, b in PRISM]
    result = solve(hardware, connections, objective="steps")
    result.save(tmp_path / "a.json")
    loaded = Solution.load(tmp_path / "a.json", hardware, connections)
    assert all(getattr(loaded, name) == getattr(result, name) for name in FIELDS)
    assert os.listdir(tmp_path) == ["a.json"]


def test_a_version_1_file_opens():
    loaded = Solution.load(Path(__file__).parents[1] / "data/solution-v1.json")
    replay(line(4), complete(4), loaded)
    assert (loaded.num_swaps, loaded.optimal, loaded.num_two_qubit_gates) == (3, True, 15)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "version 3, newer.*upgrade"),
        ({"format": "other"}, "not a saved solution"),
        ({"swap_layers": []}, "never meet"),
        ({"placement": [0] * 6}, "share a node"),
        ({"schedule": []}, "each connection's gate once"),
        ({"lower_bound": 0}, "changed after it was saved"),
        ({"edges": None}, "damaged"),
    ],
)
def test_a_changed_file_names_the_cause(saved, change, cause):
    saved.write_text(json.dumps(json.loads(saved.read_text()) | change))
    with pytest.raises(ValueError, match=cause):
        Solution.load(saved)


def test_truncated_files_and_other_graphs(saved):
    with pytest.raises(ValueError, match="another device"):
        Solution.load(saved, line(8), PRISM)
    with pytest.raises(ValueError, match="another graph"):
        Solution.load(saved, DEVICE, PRISM[1:])
    with pytest.raises(TranspilerError, match="another device"):
        TMPRouting(coupling(line(8)), solution=saved)(qaoa(6, PRISM))
    with pytest.raises(TranspilerError, match="another graph"):
        TMPRouting(coupling(DEVICE), solution=saved)(qaoa(6, complete(6)))
    content = saved.read_bytes()
    for length in range(0, len(content) - 2, 37):
        saved.write_bytes(content[:length])
        with pytest.raises(ValueError, match="truncated"):
            Solution.load(saved)


def test_a_failed_save_leaves_the_old_file(saved, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    before, result = saved.read_bytes(), solve(line(3), complete(3))
    with pytest.raises(TypeError, match="cannot be saved"):
        solve([(object(), 1)], [(0, 1)]).save(saved)
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        result.save(saved)
    assert saved.read_bytes() == before and os.listdir(saved.parent) == [saved.name]


@pytest.mark.parametrize("level", LEVELS)
def test_a_given_solution_is_played_without_solving(saved, level, monkeypatch):
    monkeypatch.setattr(block_solver, "solve_instance", None)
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


@pytest.mark.parametrize(("device", "pairs"), [(DEVICE, PRISM), (line(6), complete(6))])
def test_swap_strategy_through_qiskits_router(device, pairs):
    result = solve(device, pairs)
    strategy, colouring = to_swap_strategy(result)
    size, at = 1 + max(map(max, device)), result.placement
    cost = SparsePauliOp.from_sparse_list([("ZZ", [at[p], at[q]], 1 + p) for p, q in pairs], size)
    circuit = QuantumCircuit(size)
    circuit.append(PauliEvolutionGate(cost, 0.1), range(size))
    router = passes.Commuting2qGateRouter(strategy, colouring)
    routed = PassManager([FindCommutingPauliEvolutions(), router]).run(circuit)
    assert len(list(two_qubit_edges(routed))) == len(pairs) + result.num_swaps
    assert_on_device(routed, device)
    assert routed.count_ops()["swap"] == result.num_swaps
    for node in range(6):
        colours = [colour for (i, _), colour in colouring.items() if i == node]
        assert len(colours) == len(set(colours))
