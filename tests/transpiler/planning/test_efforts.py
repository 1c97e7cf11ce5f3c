"""A longer search never gives less, and one that has nothing to gain ends early."""

from dataclasses import replace

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.random import random_circuit
from qiskit.synthesis import adder_ripple_c04, synth_qft_full

from qiskit_tmp_routing import generate_tmp_pass_manager, synthesize
from qiskit_tmp_routing.solving import network_race
from qiskit_tmp_routing.transpiler.planning import efforts
from tests.calibrations import calibrated
from tests.circuits import assert_same_operator, count_gates
from tests.reference import grid, line, regular

EDGES = grid(2, 3)
UNEVEN = calibrated(EDGES, gate_error={it: 2e-3 * (1 + k % 3) for k, it in enumerate(EDGES)})
CIRCUITS = [
    adder_ripple_c04(2),
    synth_qft_full(5),
    *(random_circuit(5, 5, 3, seed=seed) for seed in range(2)),
]
BLOCK = QuantumCircuit(4)
BLOCK.rzz(0.3, [0, 0, 0, 1, 1, 2], [1, 2, 3, 2, 3, 3])


def routed_at(level, circuit, **options):
    manager = generate_tmp_pass_manager(level, target=UNEVEN, seed=1, **options)
    return manager.run(circuit), manager.property_set["tmp_report"]


@pytest.mark.parametrize("circuit", CIRCUITS)
def test_level_3_is_no_worse_than_level_2(circuit):
    (usual, of_usual), (longer, of_longer) = (routed_at(it, circuit) for it in (2, 3))
    assert count_gates(longer) <= count_gates(usual)
    assert of_longer.expected_faults <= of_usual.expected_faults * 1.001
    assert_same_operator(circuit, longer)


@pytest.mark.parametrize("circuit", CIRCUITS)
def test_effort_2_is_no_worse_than_effort_1(circuit, monkeypatch):
    monkeypatch.setattr(efforts, "FEW_GATES", 0)  # So that a second search is made.
    (quick, of_quick), (usual, of_usual) = (routed_at(2, circuit, effort=it) for it in (1, 2))
    assert count_gates(usual) <= count_gates(quick)
    assert of_usual.expected_faults <= of_quick.expected_faults * 1.001
    assert_same_operator(circuit, usual)


@pytest.fixture
def searches(monkeypatch):
    """The effort and seed of each search. All but the first are spoilt."""
    asked, usual = [], efforts.route_in_any_order

    def unlucky(task):
        asked.append((task.options.search.effort, task.options.search.seed))
        if len(asked) > 1:
            task = replace(task, options=replace(task.options, synthesis="swaps"))
        return usual(task)

    monkeypatch.setattr(efforts, "route_in_any_order", unlucky)
    return asked


@pytest.mark.parametrize(
    ("level", "few_gates", "expected"),
    [
        (2, 200, [(1, 1)]),
        (2, 0, [(1, 1), (2, 1)]),
        (3, 200, [(1, 1), (2, 2)]),
        (3, 0, [(1, 1), (2, 1), (3, 1)]),
    ],
)
def test_an_unlucky_further_search_is_dropped_with_a_note(
    level, few_gates, expected, searches, monkeypatch
):
    first = routed_at(2, CIRCUITS[0], effort=1)[0]
    searches.clear()
    monkeypatch.setattr(efforts, "FEW_GATES", few_gates)
    routed, report = routed_at(level, CIRCUITS[0])
    assert searches == expected and count_gates(routed) == count_gates(first)
    assert (f"the search of effort {level - 1} found this" in str(report)) == (len(expected) > 1)


def test_a_block_or_a_large_circuit_gets_one_search_at_effort_2(searches, monkeypatch):
    routed_at(2, BLOCK)
    monkeypatch.setattr(efforts, "MOST_GATES_LEFT_TO_CHANCE", 10)
    routed_at(2, CIRCUITS[0])
    assert searches == [(2, 1), (2, 1)]


@pytest.mark.parametrize(
    ("options", "few_tokens", "further"),
    [
        ({}, (3, 4), (2, 2)),
        ({}, (4, 3), (3, 1)),
        ({"objective": "swaps"}, (4, 3), (2, 2)),
        ({"objective": "swaps"}, (3, 4), (3, 1)),
        ({"synthesis": "swaps"}, (4, 4), (3, 1)),
    ],
)
def test_a_narrow_block_gets_another_seed_at_effort_3(
    options, few_tokens, further, searches, monkeypatch
):
    monkeypatch.setattr(efforts, "FEW_TOKENS", few_tokens[0])
    monkeypatch.setattr(efforts, "FEW_TOKENS_UNDER_NOISE", few_tokens[1])
    assert_same_operator(BLOCK, routed_at(3, BLOCK, **options)[0])
    assert searches == [(2, 1), further]


def test_a_circuit_with_nothing_to_gain_is_searched_once(searches):
    chain = QuantumCircuit(4)
    chain.cx([0, 1, 2], [1, 2, 3])
    assert count_gates(routed_at(3, chain)[0]) == 3 and len(searches) == 1


@pytest.fixture
def windows(monkeypatch):
    """The budget of each job of the rewriter."""
    spent, rewrite = [], network_race.rewrite
    monkeypatch.setattr(
        network_race, "rewrite", lambda job, clock: spent.append(job.windows) or rewrite(job, clock)
    )
    return spent


def test_a_network_that_meets_its_bounds_is_not_rewritten(windows):
    network = synthesize(line(4), [(0, 1), (2, 3)], effort=3)
    assert (network.num_two_qubit_gates, network.depth) == (4, 2) and not windows


def test_a_race_that_has_stopped_gaining_ends(windows, monkeypatch):
    def gates():
        return synthesize(line(6), regular(3, 6), effort=2).num_two_qubit_gates

    monkeypatch.setattr(network_race, "rewrite_windows", lambda *_: 1e6)
    found, early = gates(), sum(windows)
    windows.clear()
    monkeypatch.setattr(network_race, "FEW_GATES", 0)
    assert gates() == found and early < 0.8 * sum(windows)
