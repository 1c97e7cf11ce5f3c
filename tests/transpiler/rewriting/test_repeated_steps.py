"""A step that repeats is solved once, and the unitary stays exact."""

from collections import defaultdict

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import SparsePauliOp

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.solving import network_race
from qiskit_tmp_routing.transpiler.planning import rewriting
from qiskit_tmp_routing.transpiler.reading.angles import sum_of_phases
from qiskit_tmp_routing.transpiler.rewriting import periods
from tests.calibrations import calibrated
from tests.circuits import (
    assert_on_device,
    assert_same_operator,
    count_gates,
    noisy_target,
    route_and_report,
)
from tests.hamiltonians import evolved, hubbard
from tests.reference import grid, line

ONCE = "were solved once"
SEEDS = st.integers(0, 1 << 30)


def random_pairs(rng, size, count):
    return [tuple(rng.permutation(size)[:2].tolist()) for _ in range(count)]


def by_wire(gates, order):
    rows = defaultdict(list)
    for index in order:
        for wire in gates[index]:
            rows[wire].append(index)
    return rows


@settings(max_examples=settings().max_examples // 2)
@given(SEEDS, st.booleans())
def test_a_step_is_found_between_other_gates(seed, midway):
    rng = np.random.default_rng(seed)
    step = [*line(7), *random_pairs(rng, 7, 40), *((it,) for it in range(7))]
    step = [step[k] for k in rng.permutation(len(step))]
    gates = [*random_pairs(rng, 9, 6), *step * 14, *random_pairs(rng, 9, 6)]
    head, *steps, tail = periods.cut_into_steps(gates, midway)
    order = [*head, *(k for it in steps for k in it), *tail]
    assert by_wire(gates, order) == by_wire(gates, range(len(gates)))
    assert len(steps) >= 5 and len({tuple(gates[k] for k in it) for it in steps[1:-1]}) == 1


def test_random_gates_have_no_step():
    assert periods.cut_into_steps(random_pairs(np.random.default_rng(0), 6, 900), False) is None


ROTATIONS = library.RZZGate, library.CRXGate, library.CPhaseGate, library.XXPlusYYGate


def random_steps(rng, size):
    """Ladders or plain gates, with equal, other or unbound angles, and perhaps with barriers."""
    kind, has_barriers, has_ladders = rng.integers(3), rng.random() < 0.25, rng.random() < 0.5
    labels = ["".join(rng.choice([*"IXYZ"], size)) for _ in range(4)]
    pairs, gates = random_pairs(rng, size, 6), rng.integers(6, size=6)
    fixed, circuit = rng.uniform(-3, 3, 12), QuantumCircuit(size)
    circuit.h(0)
    circuit.cx(0, size - 1)
    for step in range(int(rng.integers(6, 10))):
        angles = [fixed, rng.uniform(-3, 3, 12), fixed * Parameter(f"t{step:02}")][kind]
        for label, angle in zip(labels * has_ladders, angles):
            circuit.compose(evolved(SparsePauliOp(label), angle).decompose(), inplace=True)
        for pair, gate, angle in zip([] if has_ladders else pairs, gates, angles):
            circuit.append(ROTATIONS[gate](angle) if gate < 4 else library.CXGate(), pair)
            circuit.ry(angles[gate + 6], pair[0])
        if has_barriers:
            circuit.barrier()
    return circuit


@settings(max_examples=settings().max_examples // 12)
@given(SEEDS)
@example(10009)  # Qiskit takes minutes to add the phases of its steps.
def test_random_steps_keep_their_unitary(seed):
    rng = np.random.default_rng(seed)
    circuit, edges = random_steps(rng, 5), [line(5), grid(2, 3)][rng.integers(2)]
    options = {"initial_layout": rng.permutation(5).tolist()} if rng.random() < 0.3 else {}
    device = calibrated(edges) if rng.random() < 0.3 else noisy_target(dict.fromkeys(edges, 0))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rewriting, "FEWEST_GATES_FOR_STEPS", 0)
        patch.setattr(periods, "SHORTEST_STEP", 1)
        level = int(rng.integers(1, 3))
        routed = generate_tmp_pass_manager(level, target=device, effort=0, **options).run(circuit)
    assert_on_device(routed, edges)
    assert_same_operator(circuit, routed)


def ansatz(count):
    circuit = library.efficient_su2(6, entanglement="full", reps=count)
    return circuit.assign_parameters(
        np.random.default_rng(0).uniform(-3, 3, circuit.num_parameters)
    )


@pytest.mark.parametrize(
    "build",
    [
        lambda count: evolved(hubbard(3), 0.1 * count, count).decompose(),
        lambda count: evolved(hubbard(3), Parameter("t"), count, 2).decompose(),
        ansatz,
    ],
    ids=["first order", "second order", "ansatz"],
)
def test_many_steps_are_as_good_as_two_and_take_no_more_search(build, monkeypatch):
    monkeypatch.setattr(rewriting, "FEWEST_GATES_FOR_STEPS", 400)
    two = count_gates(route_and_report(build(2), line(6), effort=0)[0])
    sizes, new_job = [], network_race.Race.new_job
    monkeypatch.setattr(
        network_race.Race, "new_job", lambda *it: sizes.append(it[1].num_cx) or new_job(*it)
    )
    routed, report = route_and_report(circuit := build(30), line(6), effort=0)
    assert ONCE in str(report) and count_gates(routed) / 30 <= 1.05 * two / 2
    assert max(sizes) <= max(count_gates(routed), 400) / (1 if build is ansatz else 2)
    assert_same_operator(circuit, routed)


def test_phases_are_added_whether_they_are_linear_or_not():
    a, b = Parameter("a"), Parameter("b")
    phases = [0.3, 2 * a + 1, a - b / 2, a * b, b.sin() + a, (a - 1).abs(), a.sign()]
    total = sum_of_phases(phases).bind_all({a: 0.7, b: 1.9})
    assert total == pytest.approx(0.3 + 2.4 - 0.25 + 1.33 + np.sin(1.9) + 0.7 + 0.3 + 1)
