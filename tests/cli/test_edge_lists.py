"""Devices as JSON."""

import re

import pytest

from qiskit_tmp_routing.cli.edge_lists import read_edge_list

ENTRIES = {
    "7": "7 is not a list",
    "[1]": "has length 1",
    "[1, 2, 3]": "has length 3",
    '[1, "2"]': "text for a qubit",
    "[1, true]": "true for a qubit",
    "[null, 1]": "null for a qubit",
    "[1, 2.5]": "not a whole number",
    "[1, NaN]": "not a whole number",
    "[1, 1e999]": "not a whole number",
    "[-1, 1]": "negative",
    "[1, 10000]": "past the limit of 10,000",
    "[1, 1.0]": "to itself",
}


@pytest.mark.parametrize(("entry", "cause"), ENTRIES.items())
def test_a_bad_entry_is_named_with_its_position(entry, cause):
    with pytest.raises(ValueError, match=rf"d.json, entry 3 \(line 2, column 10\): .*{cause}"):
        read_edge_list(f" [[0, 1],\n [0,2] , {entry}, [5]]", "d.json")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "is empty"),
        ("[[0, 1],\n (1, 2)]", "line 2 column 2"),
        ('{"edges": []}', "not a list"),
        ("[]", "no coupler"),
    ],
)
def test_a_bad_file_is_named(text, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read_edge_list(text, "d.json")


def test_whole_floats_are_indices():
    graph = read_edge_list("[[0.0, 1.0], [2e0, 1]]", "d.json")
    assert repr((graph.size, graph.edges)) == "(3, ((0, 1), (1, 2)))"
