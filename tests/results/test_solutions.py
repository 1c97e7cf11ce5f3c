"""Saving and loading swap routings."""

import json
import os
from pathlib import Path

import pytest

from qiskit_tmp_routing import Solution, solve
from tests.reference import complete, grid, line, regular, replay

DEVICE, PRISM = grid(2, 4), regular(3, 6)
FIELDS = ["placement", "swap_layers", "lower_bound", "optimal", "depth", "engine", "objective"]


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "solution.json"
    solve(DEVICE, PRISM).save(path)
    return path


def test_round_trip_keeps_labels_and_claims(tmp_path):
    hardware = [((a, "é"), (b, "é")) for a, b in DEVICE]
    connections = [(f"q{a}", f"q{b}") for a, b in PRISM]
    result = solve(hardware, connections, objective="steps")
    result.save(tmp_path / "a.json")
    loaded = Solution.load(tmp_path / "a.json", hardware, connections)
    assert all(getattr(loaded, name) == getattr(result, name) for name in FIELDS)
    assert os.listdir(tmp_path) == ["a.json"]


def test_a_proof_for_a_pinned_start_stays_one(saved):
    solve(line(3), line(3), initial_placement=[0, 2, 1]).save(saved)
    assert Solution.load(saved).claim == "fewest swaps from this start"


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
