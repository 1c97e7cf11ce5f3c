"""Saving and loading networks: version 2 of the file."""

import json
from pathlib import Path

import pytest

from qiskit_tmp_routing import Network, Solution, solve, synthesize
from tests.reference import grid, line, replay

DATA = Path(__file__).parents[1] / "data"
SAMPLE = DATA / "solution-v2.json"
FIELDS = "placement final_placement gates terms fresh lower_bound optimal pinned objective engine"


@pytest.mark.parametrize(
    "options", [{}, {"preserve": "state"}, {"objective": "depth", "time_limit": 0}]
)
def test_round_trip_keeps_labels_and_claims(tmp_path, options):
    hardware = [((a, "é"), (b, "é")) for a, b in grid(2, 3)]
    terms = [("a", "b", "c"), ("c", "a"), ("d", "b", "a"), ("e",)]
    network = synthesize(hardware, terms, effort=0, **options)
    network.save(tmp_path / "a.json")
    loaded = Network.load(tmp_path / "a.json", hardware, terms[::-1])
    for name in *FIELDS.split(), "notes":
        assert getattr(loaded, name) == getattr(network, name)
    assert list(map(loaded.locate, terms)) == list(map(network.locate, terms))


def test_a_version_2_file_opens_as_either_kind_and_is_saved_as_it_was(tmp_path):
    solution, network = Solution.load(SAMPLE), Network.load(SAMPLE)
    replay(line(3), [(0, 1)], solution)
    first, later = solution.networks
    assert network.gates == first.gates == ((2, 1), (0, 1))
    assert (first.fresh, first.optimal, first.pinned) == ({0, 1, 2}, True, False)
    assert (later.fresh, later.num_two_qubit_gates, later.pinned) == (set(), 4, True)
    for result in solution, network:
        result.save(tmp_path / "a.json")
        assert (tmp_path / "a.json").read_text() == SAMPLE.read_text()


def test_a_plain_routing_is_still_written_as_version_1(tmp_path):
    Solution.load(DATA / "solution-v1.json").save(tmp_path / "a.json")
    assert (tmp_path / "a.json").read_text() == (DATA / "solution-v1.json").read_text()
    assert solve(line(2), line(2)).networks == ()
    with pytest.raises(ValueError, match="no network"):
        Network.load(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"gates": []}, "never shown"),
        ({"gates": [[0, 2]]}, "off the hardware"),
        ({"gates": [[0, 3]]}, "no index"),
        ({"fresh": []}, "single tokens"),
        ({"terms": [[0, 0, 1]]}, "a token twice"),
        ({"terms": [[0, 1]]}, "changed after it was saved"),
        ({"optimal": False}, "changed after it was saved"),
        ({"lower_bound": 1}, "changed after it was saved"),
        ({"objective": "depth"}, "changed after it was saved"),
        ({"lower_bound": 99}, "'lower_bound' is missing or wrong"),
        ({"placement": None}, "damaged"),
    ],
)
def test_a_changed_network_names_the_cause(tmp_path, change, cause):
    data = json.loads(SAMPLE.read_text())
    data["networks"][0] |= change
    (tmp_path / "a.json").write_text(json.dumps(data))
    for kind in Network, Solution:
        with pytest.raises(ValueError, match=cause):
            kind.load(tmp_path / "a.json")


@pytest.mark.parametrize("change", [{"version": 1}, {"networks": []}, {"networks": [[]]}])
def test_networks_cannot_be_dropped(tmp_path, change):
    (tmp_path / "a.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    with pytest.raises(ValueError, match="damaged"):
        Solution.load(tmp_path / "a.json")


def test_other_terms_and_devices():
    with pytest.raises(ValueError, match="another problem: 1 terms differ"):
        Network.load(SAMPLE, line(3), [(0, 1, 2)])
    with pytest.raises(ValueError, match="another device"):
        Network.load(SAMPLE, line(4))
