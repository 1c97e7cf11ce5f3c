"""Layouts, measured bits and observables, in preset and hand-built pass managers."""

import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister, generate_preset_pass_manager, transpile
from qiskit.circuit import Qubit
from qiskit.passmanager import DoWhileController, FlowControllerLinear
from qiskit.primitives import StatevectorEstimator, StatevectorSampler
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import (
    AnalysisPass,
    CouplingMap,
    PassManager,
    TransformationPass,
    TranspilerError,
)
from qiskit.transpiler.passes import (
    ApplyLayout,
    DenseLayout,
    Depth,
    ElidePermutations,
    EnlargeWithAncilla,
    FullAncillaAllocation,
    SabreLayout,
    SabreSwap,
    SetLayout,
    Unroll3qOrMore,
)

from qiskit_tmp_routing import TMPRouting, generate_tmp_pass_manager, solve
from tests.circuits import (
    LEVELS,
    assert_on_device,
    assert_same_clifford,
    assert_same_operator,
    coupling,
    qaoa,
    route,
    route_and_report,
)
from tests.reference import complete, grid, line, regular

PRISM = regular(3, 6)


def clifford_qaoa(qubits, pairs, reps):
    rng, circuit = random.Random(0), QuantumCircuit(qubits)
    for _ in range(reps):
        for a, b in pairs:
            circuit.rzz(rng.choice([-1, 1]) * math.pi / 2, a, b)
        for qubit in range(qubits):
            circuit.rx(rng.choice([-1, 1]) * math.pi / 2, qubit)
    return circuit


def test_ten_qubits_by_operator():
    circuit = qaoa(10, regular(3, 10))
    assert_same_operator(circuit, route(circuit, grid(2, 5), level=2))


@pytest.mark.parametrize("level", [0, 1])
def test_a_hundred_qubits_by_clifford_tableau(level):
    circuit, device = clifford_qaoa(100, regular(3, 100), reps=3), CouplingMap.from_heavy_hex(7)
    routed = route(circuit, device, level)
    assert_on_device(routed, device)
    assert_same_clifford(circuit, routed)


@pytest.mark.parametrize("level", LEVELS)
def test_estimator_gives_the_same_energy(level):
    terms = [("ZZ", pair, 1 + k) for k, pair in enumerate(PRISM)] + [("X", [1], 0.5)]
    cost, circuit = SparsePauliOp.from_sparse_list(terms, 6), qaoa(6, PRISM, reps=3)
    circuit.ry(0.4, 2)
    circuit.swap(0, 5)
    routed = route(circuit, grid(3, 3), level)
    jobs = [(circuit, cost), (routed, cost.apply_layout(routed.layout))]
    source, result = (it.data.evs for it in StatevectorEstimator().run(jobs).result())
    assert abs(source) > 0.1 and np.isclose(source, result)


@pytest.mark.parametrize("level", LEVELS)
def test_measured_bits_come_from_the_right_qubits(level):
    circuit = QuantumCircuit(6, 6)
    circuit.x([0, 1, 4])
    for a, b in PRISM:
        circuit.rzz(0.3, a, b)
    circuit.measure(range(6), [5, 0, 1, 2, 3, 4])
    routed = route(circuit, line(8), level)
    assert StatevectorSampler().run([routed], shots=8).result()[0].data.c.get_counts() == {
        "101001": 8
    }
    assert "barrier" not in routed.count_ops()


@pytest.mark.parametrize("level", LEVELS)
def test_pinned_layouts_are_kept(level):
    circuit, pinned = qaoa(6, PRISM), [6, 0, 3, 2, 5, 1]
    routed = route(circuit, line(7), level, initial_layout=pinned)
    assert routed.layout.initial_index_layout(filter_ancillas=True) == pinned
    assert_same_operator(circuit, routed)
    routed = route(circuit, line(7), level, layout_method="trivial")
    assert routed.layout.initial_index_layout(filter_ancillas=True) == list(range(6))
    routed, report = route_and_report(circuit, line(7), level, initial_placement=pinned)
    assert routed.layout.initial_index_layout(filter_ancillas=True) == pinned
    assert report.solution.pinned and "fewest swaps from this start" in str(report)


def test_level_0_keeps_the_trivial_layout():
    routed = route(qaoa(6, PRISM), line(7), level=0)
    assert routed.layout.initial_index_layout() == list(range(7))


def laid_out(device, nodes):
    return [SetLayout(nodes), FullAncillaAllocation(device), EnlargeWithAncilla(), ApplyLayout()]


def test_hand_built_pass_manager_without_a_layout():
    circuit = qaoa(6, PRISM, reps=2)
    manager = PassManager([TMPRouting(coupling(line(8)))])
    routed = manager.run(circuit)
    assert_same_operator(circuit, routed)
    assert routed.count_ops()["swap"] == 2 * solve(line(8), PRISM).num_swaps
    assert manager.property_set["tmp_report"].swaps == routed.count_ops()["swap"]


@pytest.mark.parametrize("passes", [1, 4])
@pytest.mark.parametrize("keep_layout", [None, False])
def test_hand_built_pass_manager_with_a_layout(passes, keep_layout):
    circuit, device, nodes = qaoa(6, PRISM), coupling(line(8)), [7, 0, 3, 2, 5, 1]
    routing = TMPRouting(device, keep_layout=keep_layout)
    routed = PassManager([*laid_out(device, nodes)[:passes], routing]).run(circuit)
    assert_same_operator(circuit, routed)
    assert_on_device(routed, line(8))
    kept = routed.layout.initial_index_layout(filter_ancillas=True) == nodes
    assert kept == (keep_layout is None)


@pytest.mark.parametrize("keep_layout", [True, False])
def test_composes_with_earlier_permutations(keep_layout):
    circuit, device = qaoa(6, PRISM), coupling(line(7))
    circuit.swap(1, 4)
    ring = coupling([(0, 2), (2, 4), (4, 6), (6, 5), (5, 3), (3, 1), (1, 0)])
    earlier = [ElidePermutations(), *laid_out(device, [5, 0, 3, 2, 6, 1]), SabreSwap(ring, seed=1)]
    routed = PassManager([*earlier, TMPRouting(device, keep_layout=keep_layout)]).run(circuit)
    assert_on_device(routed, line(7))
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize("level", LEVELS)
def test_registers_loose_qubits_idle_qubits_and_separate_groups(level):
    circuit = QuantumCircuit(QuantumRegister(2, "b"), [Qubit(), Qubit()], QuantumRegister(3, "a"))
    for group in [0, 2, 6], [1, 4, 5]:
        for a, b in complete(3):
            circuit.rzz(0.3 + a, group[a], group[b])
    routed = route(circuit, line(8), level)
    assert_same_operator(circuit, routed)
    assert_on_device(routed, line(8))


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("qubits", [0, 1, 3])
def test_no_gates_at_all(qubits, level):
    routed = route(QuantumCircuit(qubits, global_phase=0.5), line(4), level)
    assert (routed.size(), routed.num_qubits, routed.global_phase) == (0, 4, 0.5)


@pytest.mark.parametrize("level", LEVELS)
def test_a_small_circuit_on_a_large_device_has_whole_layouts(level):
    circuit = clifford_qaoa(4, complete(4), reps=1)
    routed = route(circuit, grid(6, 9), level)
    assert sorted(routed.layout.initial_index_layout()) == list(range(54))
    assert sorted(routed.layout.final_index_layout(filter_ancillas=False)) == list(range(54))
    if level < 2:
        assert_same_clifford(circuit, routed)


def test_lists_of_circuits_keep_their_names_and_metadata():
    circuits = [qaoa(6, PRISM), qaoa(4, complete(4))]
    for k, circuit in enumerate(circuits):
        circuit.name, circuit.metadata = f"circuit {k}", {"k": k}
    routed = transpile(circuits, coupling_map=coupling(line(6)), routing_method="tmp")
    for source, result in zip(circuits, routed, strict=True):
        assert (result.name, result.metadata) == (source.name, source.metadata)
        assert_same_operator(source, result)


@pytest.mark.parametrize("nodes", [4, 6])
@pytest.mark.parametrize("applied", [False, True])
def test_a_layout_on_the_circuits_own_qubits_is_applied_once(applied, nodes):
    circuit = qaoa(4, complete(4))
    circuit.ry(0.4, 0)
    earlier = [SetLayout([2, 0, 3, 1]), *[ApplyLayout()] * applied]
    routed = PassManager([*earlier, TMPRouting(coupling(line(nodes)), effort=0)]).run(circuit)
    assert routed.layout.initial_index_layout(filter_ancillas=True) == [2, 0, 3, 1]
    assert_same_operator(circuit, routed)


def test_a_layout_from_another_run_is_refused_where_it_is_in_doubt():
    circuit, earlier = qaoa(4, complete(4)), PassManager([SetLayout([2, 0, 3, 1])])
    earlier.run(circuit)
    for properties in earlier.property_set, {"layout": earlier.property_set["layout"]}:
        with pytest.raises(TranspilerError, match="not known whether it has been applied"):
            TMPRouting(coupling(line(4)))(circuit, properties)


NODES, LINE = [2, 0, 3, 1], coupling(line(4))


def lopsided(register="q", swap=False):
    circuit = QuantumCircuit(QuantumRegister(4, register))
    circuit.compose(qaoa(4, complete(4)), inplace=True)
    circuit.ry(0.4, 0)
    if swap:
        circuit.swap(0, 1)
    return circuit


class ApplyByHand(TransformationPass):
    def run(self, dag):
        moved = dag.copy_empty_like()
        moved.global_phase = 0
        moved.compose(dag, [dag.qubits[self.property_set["layout"][q]] for q in dag.qubits])
        return moved


class Idle(TransformationPass):
    def run(self, dag):
        return dag


@pytest.mark.parametrize("others", [[], [Unroll3qOrMore()], [Unroll3qOrMore(), Idle()]])
@pytest.mark.parametrize("elide", [False, True])
@pytest.mark.parametrize("applied", [False, True])
def test_an_inherited_layout_is_refused_until_settled(applied, elide, others):
    circuit = lopsided(swap=True)
    first = PassManager(
        [ElidePermutations()] * elide + [SetLayout(NODES)] + [ApplyLayout()] * applied
    )
    halfway = first.run(circuit)
    with pytest.raises(TranspilerError, match="layout_applied=True"):
        PassManager([*others, TMPRouting(LINE)]).run(halfway, property_set=first.property_set)
    if applied or not elide:  # Qiskit's own final layout is wrong in the fourth case.
        second = PassManager([*others, TMPRouting(LINE, effort=0, layout_applied=applied)])
        assert_same_operator(circuit, second.run(halfway, property_set=first.property_set))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([SetLayout(NODES)], [ApplyLayout(), Unroll3qOrMore()]),
        ([SetLayout(NODES)], [SetLayout([1, 3, 0, 2]), Unroll3qOrMore()]),
        ([SetLayout(NODES), ApplyLayout(), SabreSwap(LINE, seed=1)], [Unroll3qOrMore()]),
    ],
)
def test_an_inherited_layout_is_accepted_where_it_is_certain(before, after):
    first, second = PassManager(before), PassManager([*after, TMPRouting(LINE, effort=0)])
    halfway = first.run(lopsided())
    assert_same_operator(lopsided(), second.run(halfway, property_set=first.property_set))


def test_the_layouts_of_a_routed_circuit_are_not_taken_for_those_of_its_source():
    first = PassManager([SetLayout(NODES), ApplyLayout(), SabreSwap(LINE, seed=1)])
    first.run(lopsided())
    with pytest.raises(TranspilerError, match="layout_applied"):
        PassManager([TMPRouting(LINE)]).run(lopsided(), property_set=first.property_set)


@pytest.mark.parametrize("register", ["q", "a"])
@pytest.mark.parametrize("nodes", [4, 6])
def test_a_layout_that_a_third_party_applied_is_refused_until_settled(register, nodes):
    circuit, device = lopsided(register), coupling(line(nodes))
    earlier = [SetLayout(NODES), ApplyByHand()]
    with pytest.raises(TranspilerError, match="layout_applied=True"):
        PassManager([*earlier, TMPRouting(device)]).run(circuit)
    routed = PassManager([*earlier, TMPRouting(device, effort=0, layout_applied=True)]).run(circuit)
    assert routed.layout.initial_index_layout(filter_ancillas=True) == NODES
    assert_same_operator(circuit, routed)


@pytest.mark.parametrize(
    "earlier",
    [
        [SetLayout(NODES), ElidePermutations(), Unroll3qOrMore()],
        [SetLayout(NODES), Idle()],
        [SetLayout(NODES), ApplyLayout(), Idle()],
        [Idle(), ElidePermutations(), SetLayout(NODES)],
        [DenseLayout(LINE), Unroll3qOrMore()],
        [SabreLayout(LINE, seed=1)],
        [SabreLayout(LINE, seed=1, skip_routing=True)],
        [SetLayout(NODES), TMPRouting(LINE, effort=1)],
        [TMPRouting(LINE, effort=1)],
    ],
)
def test_a_layout_of_the_same_run_needs_no_argument(earlier):
    circuit = lopsided(swap=True)
    assert_same_operator(circuit, PassManager([*earlier, TMPRouting(LINE, effort=0)]).run(circuit))


@pytest.mark.parametrize("settings", [{}, {"initial_layout": NODES}, {"routing_method": "basic"}])
def test_the_pass_as_the_routing_stage_of_a_preset(settings):
    manager = generate_preset_pass_manager(1, coupling_map=LINE, seed_transpiler=1, **settings)
    manager.routing = PassManager([TMPRouting(LINE, effort=0)])
    assert_same_operator(lopsided(), manager.run(lopsided()))


def test_bad_layout_applied():
    with pytest.raises(TranspilerError, match="True, False or None"):
        TMPRouting(LINE, layout_applied="yes")
    routing = TMPRouting(coupling(line(6)), layout_applied=True)
    with pytest.raises(TranspilerError, match="layout_applied=False"):
        PassManager([SetLayout([5, 0, 1, 2]), routing]).run(lopsided())


@pytest.mark.parametrize("generate", [generate_preset_pass_manager, generate_tmp_pass_manager])
@pytest.mark.parametrize("settings", [{"initial_layout": [6, 4, 3, 0]}, {"layout_method": "dense"}])
@pytest.mark.parametrize("level", [0, 2])
def test_stages_run_one_by_one_keep_the_layout(generate, settings, level):
    manager = generate(level, coupling_map=coupling(line(7)), routing_method="tmp", **settings)
    placed = manager.layout.run(lopsided())
    routed = manager.routing.run(placed)
    assert routed.layout.initial_index_layout() == list(range(7))
    assert_same_operator(placed, routed)
    routed = manager.routing.run(placed, property_set=manager.layout.property_set)
    assert routed.layout.initial_layout == placed.layout.initial_layout


def test_level_0_on_a_disconnected_map_names_the_qubits_and_the_way_out():
    with pytest.raises(TranspilerError, match=r"level 0.* qubits 0 and 2.*higher level") as error:
        route(qaoa(3, [(0, 1), (0, 2)]), [(0, 1), (2, 3), (3, 4)], level=0)
    assert "pinned" not in str(error.value)


def run_inside(outer, dag):
    for inner in outer.passes:
        inner.property_set = outer.property_set
        dag = inner.run(dag) or dag
    return dag


def holding(kind, *passes, before=()):
    """A third party's pass, derived from ``kind``, that runs others."""
    return type("Holder", (kind,), {"passes": passes, "run": run_inside})(*before)


def requiring(task, *passes):
    task.requires = list(passes)
    return task


def twice(*passes):
    turns = iter([True, False])
    return DoWhileController(passes, do_while=lambda _: next(turns))


class Backwards(FlowControllerLinear):
    def iter_tasks(self, state):
        for task in self.tasks[::-1]:  # noqa: UP028 (it is sent the state)
            yield task


class AppliesFirst(TMPRouting):
    def run(self, dag):
        self.passes = [ApplyLayout()]
        return super().run(run_inside(self, dag))


# What follows SetLayout, given the router and a pass that applies the layout.
HIDDEN = {
    "inside a pass": lambda ours, apply: [holding(TransformationPass, apply, ours)],
    "required": lambda ours, apply: [requiring(ours, apply)],
    "required by Qiskit's": lambda ours, apply: [requiring(Unroll3qOrMore(), apply), ours],
    "required by an analysis": lambda ours, apply: [requiring(Depth(), apply), ours],
    "required in turn": lambda ours, apply: [requiring(ours, requiring(Depth(), apply))],
    "in a controller": lambda ours, apply: [Backwards([ours, apply])],
    "in a subclass": lambda ours, apply: [holding(Unroll3qOrMore, apply), ours],
    "around the router": lambda ours, apply: [holding(AnalysisPass, apply, ours)],
}
BY_QISKIT_ALONE = {
    "in an analysis": lambda ours, apply: [holding(AnalysisPass, apply), ours],
    "in a chooser": lambda ours, apply: [holding(SetLayout, apply, before=[NODES]), ours],
    "in our subclass": lambda ours, apply: [AppliesFirst(LINE, effort=0)],
    "by a loop": lambda ours, apply: [twice(ours)],
    "deeper in a loop": lambda ours, apply: [twice(FlowControllerLinear([Depth(), ours]))],
    "by the same instance": lambda ours, apply: [ours, Unroll3qOrMore(), ours],
}


@pytest.mark.parametrize("way", HIDDEN | BY_QISKIT_ALONE)
def test_a_layout_that_was_applied_out_of_sight_is_not_applied_again(way):
    later = (HIDDEN | BY_QISKIT_ALONE)[way](TMPRouting(LINE, effort=0), ApplyLayout())
    assert_same_operator(lopsided(), PassManager([SetLayout(NODES), *later]).run(lopsided()))


@pytest.mark.parametrize("way", HIDDEN)
def test_nor_if_that_left_no_trace(way):
    later = HIDDEN[way](TMPRouting(LINE, effort=0), ApplyByHand())
    with pytest.raises(TranspilerError, match="layout_applied=True"):
        PassManager([SetLayout(NODES), *later]).run(lopsided())


@pytest.mark.parametrize("passes", [1, 2])
def test_nor_if_ancillas_came_afterwards(passes):
    device = coupling(line(6))
    widen = [FullAncillaAllocation(device), EnlargeWithAncilla()][:passes]
    with pytest.raises(TranspilerError, match="layout_applied=True"):
        PassManager([SetLayout(NODES), ApplyLayout(), *widen, TMPRouting(device)]).run(lopsided())


def test_nor_if_a_third_party_applied_it_in_another_run():
    first = PassManager([SetLayout(NODES), ApplyByHand()])
    halfway = first.run(lopsided("a"))
    with pytest.raises(TranspilerError, match="layout_applied=True"):
        PassManager([TMPRouting(LINE)]).run(halfway, property_set=first.property_set)


@pytest.mark.parametrize(
    "later",
    [
        lambda ours: [twice(ours)],
        lambda ours: [ours, Unroll3qOrMore(), ours],
        lambda ours: [holding(AnalysisPass, Depth()), requiring(ours, Unroll3qOrMore())],
        lambda ours: [type("Renamed", (TMPRouting,), {})(LINE, effort=0)],
    ],
)
def test_a_changed_circuit_is_accepted_if_nothing_can_have_applied_its_layout(later):
    circuit, earlier = lopsided(swap=True), [ElidePermutations(), SetLayout(NODES)]
    routed = PassManager([*earlier, *later(TMPRouting(LINE, effort=0))]).run(circuit)
    assert_same_operator(circuit, routed)
