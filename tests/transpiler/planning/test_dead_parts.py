"""Dead couplers and qubits are not used if the circuit fits without, and the report says so."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import CXGate, CZGate, quantum_volume

from qiskit_tmp_routing import generate_tmp_pass_manager
from tests.circuits import LEVELS, assert_same_operator, count_gates, dead_uses, noisy_target, qaoa
from tests.reference import grid, line, regular
from tests.transpiler.rewriting.gates import rewritten_gates

RING = [*line(6), (0, 5)]


def both_ways(edges, dead=()):
    return {(a, b)[::way]: 1.0 if (a, b) in dead else 0.01 for a, b in edges for way in (1, -1)}


def chain(pairs):
    circuit = QuantumCircuit(1 + max(map(max, pairs)))
    for a, b in pairs:
        circuit.ch(a, b)
    return circuit


def tangle(qubits, gates, seed=0):
    """A circuit with no block that needs many swaps."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(qubits)
    for _ in range(gates):
        a, b = rng.permutation(qubits)[:2].tolist()
        circuit.cx(a, b)
        circuit.ry(rng.uniform(0.1, 3), b)
    return circuit


def run(circuit, target, level=2, **options):
    manager = generate_tmp_pass_manager(level, target=target, effort=0, seed=1, **options)
    return manager.run(circuit), str(manager.property_set["tmp_report"])


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("circuit", [chain(RING), qaoa(6, RING)], ids=["no block", "block"])
def test_a_perfect_layout_on_a_dead_coupler_gives_way_to_swaps(circuit, level):
    target = noisy_target(both_ways(RING, dead=[(2, 3)]))
    routed, report = run(circuit, target, level)
    assert not dead_uses(routed, target)
    assert "keeping off dead parts cost swaps" in report
    assert_same_operator(circuit, routed)


def test_another_perfect_layout_is_found_at_level_0():
    circuit, target = chain(line(6)), noisy_target(both_ways(line(9), dead=[(1, 2)]))
    routed, report = run(circuit, target, level=0)
    assert not dead_uses(routed, target) and routed.count_ops()["cz"] == 5
    assert "layout was changed" in report and "cost swaps" not in report


def test_a_measured_qubit_leaves_a_dead_one():
    circuit, target = QuantumCircuit(3), noisy_target(both_ways(line(4)), {0: 1.0})
    circuit.h(0)
    circuit.cx(1, 2)
    circuit.measure_all()
    assert not dead_uses(run(circuit, target, level=0)[0], target)


@pytest.mark.parametrize(
    ("size", "options", "why"),
    [(6, {}, "on this device"), (3, {"initial_layout": [1, 2, 3]}, "from the pinned layout")],
)
def test_the_report_names_what_could_not_be_avoided(size, options, why):
    circuit, target = chain(line(size)), noisy_target(both_ways(line(6), dead=[(2, 3)]))
    routed, report = run(circuit, target, **options)
    assert f"dead parts could not be avoided {why}: coupler 2-3" in report
    assert_same_operator(circuit, routed)


def test_a_dead_coupler_out_of_the_way_is_not_mentioned():
    target = noisy_target(both_ways(line(9), dead=[(7, 8)]))
    assert "dead" not in run(qaoa(6, regular(3, 6)), target)[1]


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("gate", [CXGate(), CZGate()], ids=["cx", "cz"])
@pytest.mark.usefixtures("low_effort")
def test_a_coupler_that_is_dead_one_way_is_used_the_other_way(gate, level):
    target = noisy_target(both_ways(line(4)) | {(1, 2): 1.0, (3, 2): 1.0}, gate=gate)
    circuit = quantum_volume(4, 4, seed=1).compose(qaoa(4, regular(3, 4)))
    routed = transpile(
        circuit, target=target, optimization_level=level, routing_method="tmp", seed_transpiler=1
    )
    assert not dead_uses(routed, target)
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize("level", [0, 1])
def test_sabre_keeps_off_the_dead_couplers_of_a_real_device(fake, level):
    backend, circuit = fake("FakeFez"), chain(regular(3, 60))
    settings = {"optimization_level": level, "seed_transpiler": 1}
    assert dead_uses(transpile(circuit, backend, **settings), backend.target)
    routed = transpile(circuit, backend, routing_method="tmp", **settings)
    assert not dead_uses(routed, backend.target)


def holed_grid():
    """A 4 x 4 grid whose dead couplers leave few squares whole."""
    return noisy_target(both_ways(grid(4, 4), dead=[(1, 5), (5, 6), (6, 10), (9, 13), (4, 8)]))


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.usefixtures("low_effort")
def test_no_detour_where_qiskits_last_move_clears_the_dead_parts(level):
    circuit, target = tangle(4, 16), holed_grid()
    settings = {"target": target, "optimization_level": level, "seed_transpiler": 1}
    theirs = transpile(circuit, **settings)
    unmoved = transpile(circuit, layout_method="sabre", **settings)
    assert dead_uses(unmoved, target) and not dead_uses(theirs, target)
    routed, report = run(circuit, target, level, synthesis="swaps")
    assert routed == theirs and "dead" not in report
    routed = transpile(circuit, routing_method="tmp", **settings)
    assert not dead_uses(routed, target) and count_gates(routed) <= count_gates(theirs)


@pytest.mark.parametrize("level", [1, 2])
def test_a_circuit_that_fits_only_over_dead_parts_where_it_is_put(level):
    circuit, target = chain([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6)]), holed_grid()
    settings = {"target": target, "optimization_level": level, "seed_transpiler": 1}
    for routed in (
        transpile(circuit, routing_method="tmp", **settings),
        run(circuit, target, level)[0],
    ):
        assert not dead_uses(routed, target) and count_gates(routed) == 6


def test_the_rewriting_takes_no_short_cut_over_a_dead_coupler():
    """The working couplers are so poor that a dead one, priced as merely bad, would pay."""
    errors = dict.fromkeys(both_ways(line(5)), 0.7) | both_ways([(0, 4)], dead=[(0, 4)])
    circuit, target = tangle(5, 30), noisy_target(errors)
    for objective in "gates", "depth", "balanced":
        manager = generate_tmp_pass_manager(1, target=target, effort=0, seed=1, objective=objective)
        assert not dead_uses(manager.run(circuit), target)
        assert rewritten_gates(manager.property_set["tmp_report"])


def test_a_routing_is_moved_off_dead_parts_whole_where_sabre_would_add_swaps():
    rim = {6 * row + column for row in range(5) for column in range(5) if {row, column} & {0, 4}}
    circuit = chain([edge for edge in grid(6, 6) if rim.issuperset(edge)])
    target = noisy_target(both_ways(grid(6, 6)), dict.fromkeys([0, 6, 18, 35], 1.0))
    routed, report = run(circuit, target, level=0)
    assert not dead_uses(routed, target) and count_gates(routed) == len(rim)
    assert "layout was changed" in report
