"""Random circuits on random devices, at every level, pinned or free. EXAMPLES sets how many."""

import math
from functools import partial

import hypothesis
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import BoxOp, ForLoopOp, Parameter
from qiskit.circuit.library import CCXGate, CXGate, DiagonalGate, PauliEvolutionGate, XXPlusYYGate
from qiskit.quantum_info import SparsePauliOp, random_unitary
from qiskit.transpiler import CouplingMap, PassManager, Target, TranspilerError, passes

from qiskit_tmp_routing import TMPRouting, generate_tmp_pass_manager
from tests.circuits import (
    assert_on_device,
    assert_same_operator,
    assert_same_state,
    count_gates,
    coupling,
    dead_uses,
    noisy_target,
)
from tests.reference import complete
from tests.transpiler.reading.spellings import SPELLINGS, add_ladder

A, B = Parameter("a"), Parameter("b")
ANGLES = st.sampled_from([0.3, -1.1, 2.4, 0.0, math.pi / 2, math.pi, -math.pi, 1e-3, A, -2 * B])


def spelled(middle):
    def add(circuit, angle, a, b):
        circuit.cx(a, b)
        getattr(circuit, middle)(angle, b)
        circuit.cx(a, b)

    return add


def in_x_basis(circuit, angle, a, b):
    circuit.h([a, b])
    spelled("rz")(circuit, angle, a, b)
    circuit.h([a, b])


def diagonal(circuit, _, a, b):
    circuit.unitary(np.diag(np.exp(1j * np.array([0.1, 2.9, -0.4, 1.3 + a]))), [a, b])


def evolution(pauli):
    return lambda c, angle, a, b: c.append(PauliEvolutionGate(SparsePauliOp(pauli), angle), [a, b])


def field(circuit, time, qubit, _=None):
    """Its matrix is not its Trotter step. The barriers keep Qiskit from merging it by the first."""
    circuit.barrier(qubit)
    circuit.append(PauliEvolutionGate(SparsePauliOp(["X", "Z"]), time), [qubit])
    circuit.barrier(qubit)


def evolution_of_one(pauli):
    return lambda c, angle, a, _: c.append(PauliEvolutionGate(SparsePauliOp(pauli), angle), [a])


def rotation(name):
    return lambda circuit, angle, a, b: getattr(circuit, name)(angle, a, b)


def fixed(name):
    return lambda circuit, _, a, b: getattr(circuit, name)(a, b)


Z_GATES = [*map(rotation, ["rzz", "cp", "crz"]), *map(fixed, ["cz", "cs", "csdg"])]
Z_GATES += [spelled("rz"), spelled("p"), diagonal, evolution("ZZ")]
FAMILIES = [
    Z_GATES,
    Z_GATES,
    [spelled("rz")],
    [rotation("rxx"), evolution("XX")],
    [in_x_basis],
    [rotation("ryy")],
    [*map(rotation, ["rzx", "crx", "cry"]), evolution("YX")],
]
STRAY = [
    *map(fixed, ["cx", "swap", "iswap", "ch", "barrier"]),
    *map(rotation, ["rzz", "rxx", "rzx"]),
    spelled("rx"),
    field,
    *map(evolution_of_one, "XZ"),
    lambda circuit, angle, a, b: circuit.append(XXPlusYYGate(angle, 0.2), [a, b]),
    lambda circuit, _, a, b: circuit.unitary(random_unitary(4, seed=a), [a, b]),
    *(lambda c, angle, a, _, n=name: getattr(c, n)(angle, a) for name in ["rz", "rx", "ry", "p"]),
    *(lambda c, _, a, b, n=name: getattr(c, n)(a) for name in ["h", "x", "t", "id"]),
]


PREPARATIONS = [
    lambda c, q: c.h(q),
    lambda c, q: c.h(q),
    lambda c, q: c.h(q),
    lambda c, q: (c.h(q), c.rz(A, q), c.t(q)),
    lambda c, q: (c.x(q), c.sx(q)),
    lambda c, q: c.ry(0.9, q),
    lambda c, q: field(c, math.pi / 8**0.5, q),  # A Hadamard gate, by its matrix alone.
    lambda c, q: evolution_of_one("Y")(c, math.pi / 4, q, None),
    lambda c, q: None,
]


@st.composite
def pair_layer(draw, circuit, graph):
    family = draw(st.sampled_from(FAMILIES))
    written = []
    for a, b in graph[::-1] if draw(st.booleans()) else graph:
        written.append((draw(st.sampled_from(family)), draw(ANGLES), a, b))
        written[-1][0](circuit, *written[-1][1:])
        if draw(st.integers(0, 9)) == 9:
            draw(st.sampled_from(STRAY))(circuit, draw(ANGLES), *draw(pairs(circuit.num_qubits)))
    for add, angle, a, b in draw(cancelled(written)):
        add(circuit, -angle, a, b)


def cancelled(terms):
    """The terms to undo at the end of a layer: mostly none, sometimes a few, sometimes all."""
    few = st.lists(st.sampled_from(terms), min_size=1, max_size=2)
    return st.sampled_from([st.just([])] * 4 + [few, few, st.just(terms)]).flatmap(lambda it: it)


def lone_term(circuit, angle, qubit, other):
    """A one-qubit term between gates that cancel, which draw its qubit into the block."""
    circuit.cz(qubit, other)
    circuit.rz(angle, qubit)
    circuit.cz(qubit, other)


@st.composite
def higher_layer(draw, circuit, terms):
    rng = np.random.default_rng(draw(st.integers(0, 9)))
    spell, angles = (
        draw(st.sampled_from(list(SPELLINGS.values()))),
        {t: draw(ANGLES) for t in terms},
    )
    spell(circuit, angles, rng)
    spell(circuit, {term: -angles[term] for term in draw(cancelled(terms))}, rng)
    if draw(st.integers(0, 3)) == 3:
        lone_term(circuit, draw(ANGLES), *draw(pairs(circuit.num_qubits)))
    triple = rng.permutation(circuit.num_qubits)[:3].tolist()
    if (extra := draw(st.integers(0, 5))) == 4:
        circuit.ccz(*triple)
    elif extra == 5:
        circuit.append(DiagonalGate(np.exp(1j * rng.uniform(0, 6, 8)).tolist()), triple)


def pairs(qubits):
    return st.sampled_from([e for a, b in complete(qubits) for e in ((a, b), (b, a))])


@st.composite
def circuits(draw, qubits, higher=False, bodies=False):
    circuit = QuantumCircuit(qubits, global_phase=draw(st.sampled_from([0, 0.4])))
    for qubit in range(qubits) if draw(st.booleans()) else ():
        draw(st.sampled_from(PREPARATIONS))(circuit, qubit)
    graphs = st.lists(pairs(qubits), min_size=3, max_size=10)
    term = st.sets(st.integers(0, qubits - 1), min_size=1, max_size=4).map(sorted).map(tuple)
    graph, terms = draw(graphs), [(0, 1, 2), *draw(st.lists(term, min_size=2, max_size=8))]
    for _ in range(draw(st.integers(1, 4))):
        if draw(st.integers(0, 2)) == 0:
            graph = draw(graphs)
        layer = QuantumCircuit(qubits, global_phase=0.1)
        wide = higher and draw(st.integers(0, 3)) < 3
        draw(higher_layer(layer, terms) if wide else pair_layer(layer, graph))
        for wrap in draw(st.lists(st.sampled_from(["box", "for"]), max_size=2 * bodies)):
            operation = BoxOp(layer) if wrap == "box" else ForLoopOp(range(2), None, layer)
            layer = QuantumCircuit(qubits)
            layer.append(operation, draw(st.permutations(range(qubits))))
        circuit.compose(layer, inplace=True)
        skipped = draw(st.sets(st.integers(0, qubits - 1), max_size=2))
        mixer = getattr(circuit, draw(st.sampled_from(["rx", "ry"])))
        for qubit in sorted(set(range(qubits)) - skipped):
            mixer(0.7, qubit)
        for _ in range(draw(st.integers(0, 2))):
            draw(st.sampled_from(STRAY))(circuit, draw(ANGLES), *draw(pairs(qubits)))
    return circuit


@st.composite
def repeated_layers(draw, qubits):
    """One layer again and again. Gates between its uses move qubits in it and outside it."""
    inside = draw(st.integers(4, qubits - 1))
    term = st.sets(st.integers(0, inside - 1), min_size=2, max_size=3).map(sorted).map(tuple)
    terms = list(dict.fromkeys([(0, 1, 2), (1, 2, 3), *draw(st.lists(term, max_size=3))]))
    lone = [(qubit, draw(st.integers(0, inside - 1))) for qubit in range(inside, qubits)]
    lone = lone[: draw(st.sampled_from([1, 1, 2, 0]))]
    circuit = QuantumCircuit(qubits)
    for qubit in range(qubits) if draw(st.booleans()) else ():
        draw(st.sampled_from(PREPARATIONS))(circuit, qubit)
    for use in range(draw(st.integers(2, 3))):
        plain = draw(st.integers(0, 3)) < 3  # Special angles often leave no block to replay.
        angles = {term: 0.3 + use if plain else draw(ANGLES) for term in terms}
        for term, angle in angles.items():
            add_ladder(circuit, term, angle)
        for term in () if plain else draw(cancelled(terms)):
            add_ladder(circuit, term, -angles[term])
        for pair in lone:
            lone_term(circuit, A if plain else draw(ANGLES), *pair)
        circuit.rx(0.4, range(qubits))
        circuit.cx(qubits - 1, draw(st.integers(0, qubits - 2)))
        for pair in draw(st.lists(pairs(qubits), max_size=2)):
            draw(st.sampled_from(STRAY))(circuit, draw(ANGLES), *pair)
    return circuit


@st.composite
def devices(draw, qubits):
    nodes = draw(st.integers(qubits, 7))
    names = draw(st.permutations(range(nodes)))
    edges = {(names[draw(st.integers(max(0, i - 2), i - 1))], names[i]) for i in range(1, nodes)}
    edges |= draw(st.sets(st.sampled_from(complete(nodes)), max_size=1))
    return nodes, sorted(edges)


@st.composite
def cases(draw, build=circuits, fewest=3, **kinds):
    qubits = draw(st.integers(fewest, 6))
    nodes, edges = draw(devices(qubits))
    pinned = draw(st.none() | st.permutations(range(nodes)).map(lambda p: p[:qubits]))
    return draw(build(qubits, **kinds)), edges, pinned


BASES = st.sampled_from(
    [
        ["cz", "rz", "sx", "x"],
        ["ecr", "rz", "sx", "x"],
        ["cx", "u"],
        ["cz", "rzz", "rx", "rz"],
        ["cx", "swap", "u"],
        ["rxx", "rx", "ry"],
        ["iswap", "u"],
    ]
)
LEVEL = st.integers(0, 3)
OPTIONS = st.fixed_dictionaries(
    {
        "objective": st.sampled_from(["swaps", "swaps", "steps", "gates", "depth"]),
        "synthesis": st.sampled_from(["auto", "parity", "swaps"]),
        "preserve": st.sampled_from(["unitary", "state"]),
    }
)
SOME = hypothesis.settings(max_examples=hypothesis.settings().max_examples // 5)


def target_of(basis, edges, *classes):
    """Couplers have one direction, unless Qiskit cannot turn the basis's gate round."""
    device = coupling(edges) if "iswap" in basis else CouplingMap(edges)
    target = Target.from_configuration(basis, coupling_map=device)
    for name, kind in classes:
        target.add_instruction(kind, name=name)
    return target


def contents(circuit):
    return [(it.name, it.qubits, list(map(str, it.params))) for it in circuit.data]


def assert_right(circuit, routed, preserve):
    (assert_same_state if preserve == "state" else assert_same_operator)(circuit, routed)


@pytest.mark.usefixtures("low_effort")
@given(st.booleans().flatmap(lambda it: cases(higher=it)), LEVEL, BASES, OPTIONS, st.data())
def test_routed_equals_source(case, level, basis, options, data):
    check_any_way(case, level, basis, options, data)


@pytest.mark.usefixtures("low_effort")
@hypothesis.settings(max_examples=hypothesis.settings().max_examples // 3)
@given(cases(repeated_layers, fewest=5), LEVEL, BASES, OPTIONS, st.data())
def test_replays_after_qubits_have_moved(case, level, basis, options, data):
    check_any_way(case, level, basis, options, data)


def check_any_way(case, level, basis, options, data):
    circuit, edges, pinned = case
    target, original = target_of(basis, edges), contents(circuit)
    way = data.draw(st.sampled_from(["transpile", "preset", "pass"]))
    if way == "transpile":
        method = "tmp-state" if options["preserve"] == "state" else "tmp"
        settings = {"optimization_level": level, "seed_transpiler": 1, "initial_layout": pinned}
        routed = transpile(circuit, target=target, routing_method=method, **settings)
    elif way == "preset":
        settings = {"target": target, "initial_layout": pinned, "effort": 0}
        routed = generate_tmp_pass_manager(level, **settings, **options).run(circuit)
    else:
        device = data.draw(st.sampled_from([target, CouplingMap(edges)]))
        routing = TMPRouting(device, effort=0, initial_placement=pinned, **options)
        routed = PassManager([passes.Unroll3qOrMore(), routing]).run(circuit)
    assert contents(circuit) == original
    assert_on_device(routed, edges)
    assert_right(circuit, routed, options["preserve"])
    if pinned is not None:
        assert routed.layout.initial_index_layout(filter_ancillas=True) == pinned


@SOME
@given(st.booleans().flatmap(lambda it: cases(higher=it, bodies=True)), LEVEL, OPTIONS)
def test_boxes_and_loops(case, level, options):
    circuit, edges, pinned = case
    target = target_of(["cz", "rz", "sx", "x"], edges, ("box", BoxOp), ("for_loop", ForLoopOp))
    settings = {"target": target, "initial_layout": pinned, "effort": 0}
    routed = generate_tmp_pass_manager(level, **settings, **options).run(circuit)
    assert_on_device(routed, edges)
    assert_right(circuit, routed, options["preserve"])


@SOME
@given(cases(higher=True), LEVEL, st.integers(0, 3))
def test_higher_terms_get_no_more_gates_than_from_qiskit(case, level, seed):
    circuit, edges, pinned = case
    settings = {"target": target_of(["cz", "rz", "sx", "x"], edges), "initial_layout": pinned}
    manager = generate_tmp_pass_manager(level, effort=0, seed=seed, **settings)
    theirs = transpile(circuit, optimization_level=level, seed_transpiler=seed, **settings)
    assert count_gates(manager.run(circuit)) <= count_gates(theirs)


@SOME
@given(cases(), st.data())
def test_hand_built_pass_managers_at_every_width(case, data):
    source, edges, _ = case
    device, width = coupling(edges), source.num_qubits
    name = data.draw(st.sampled_from(["q", "q", "r"]))
    circuit = QuantumCircuit(QuantumRegister(width, name)).compose(source)
    rest = [passes.FullAncillaAllocation(device), passes.EnlargeWithAncilla(), passes.ApplyLayout()]
    anywhere = data.draw(st.permutations(range(device.size())))[:width]
    on_the_first = [passes.SetLayout(data.draw(st.permutations(range(width)))), rest[-1]]
    choosers = [
        passes.SetLayout(anywhere),
        passes.DenseLayout(device),
        passes.SabreLayout(device, seed=1, skip_routing=True),
    ]
    options = [[chooser, *rest[:k]] for chooser in choosers for k in range(4)]
    options += [on_the_first, on_the_first[:1], [passes.SabreLayout(device, seed=1)]]
    before = data.draw(st.sampled_from([[], [passes.ElidePermutations()]]))
    between = data.draw(st.sampled_from([[], [passes.RemoveBarriers()]]))
    routing = TMPRouting(device, effort=0, keep_layout=data.draw(st.booleans()))
    manager = PassManager([*before, *data.draw(st.sampled_from(options)), *between, routing])
    routed = manager.run(circuit)
    assert_on_device(routed, edges)
    assert_same_operator(circuit, routed)


CLIFFORDS = ["cz", "cz", "cz", "cx", "h", "z"]
DISCRETE_BASES = [["h", "cz"], ["h", "cz", "z"], ["h", "cx", "s"], ["h", "cx", "s", "t", "tdg"]]


@SOME
@given(st.integers(3, 5).flatmap(lambda n: st.tuples(st.just(n), devices(n))), LEVEL, st.data())
def test_where_qiskits_default_succeeds_so_do_we(sizes, level, data):
    qubits, (_, edges) = sizes
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits))
    for name in data.draw(st.lists(st.sampled_from(CLIFFORDS), min_size=4, max_size=12)):
        getattr(circuit, name)(*data.draw(pairs(qubits))[: len(name)])
    basis = data.draw(st.sampled_from([*DISCRETE_BASES, ["cx", "u"], ["cx", "u"]]))
    target = Target.from_configuration(basis, coupling_map=coupling(edges))
    if "u" in basis:
        circuit.ccx(*data.draw(st.permutations(range(qubits)))[:3])
        target.add_instruction(CCXGate(), data.draw(st.sampled_from([None, {(0, 1, 2): None}])))
    settings = {"target": target, "optimization_level": level, "seed_transpiler": 1}
    try:
        transpile(circuit, **settings)
    except TranspilerError:
        return
    method = data.draw(st.sampled_from(["tmp", "tmp-state"]))
    routed = transpile(circuit, routing_method=method, **settings)
    for it in routed.data:
        assert target.instruction_supported(
            it.name, tuple(routed.find_bit(q)[0] for q in it.qubits)
        )
    assert_right(circuit, routed, "state" if method == "tmp-state" else "unitary")


@pytest.mark.usefixtures("low_effort")
@SOME
@given(st.integers(3, 5).flatmap(lambda n: circuits(n, higher=n == 4)), LEVEL, st.data())
def test_no_dead_part_is_used_if_the_circuit_fits_without(circuit, level, data):
    """On a ring of seven, one dead qubit or two dead couplers side by side leave a path of six."""
    ring = data.draw(st.permutations(range(7)))
    errors = {(ring[k], ring[k - 1])[::way]: 0.01 for k in range(7) for way in (1, -1)}
    fault = data.draw(st.sampled_from(["qubit", "coupler", "couplers"]))
    for end in {"qubit": [], "coupler": [1], "couplers": [1, 6]}[fault]:
        errors[ring[0], ring[end]] = errors[ring[end], ring[0]] = 1.0
    if data.draw(st.booleans()):
        errors[ring[3], ring[4]] = 1.0
    target = noisy_target(errors, {ring[0]: 1.0} if fault == "qubit" else {}, CXGate())
    settings = {"target": target, "optimization_level": level, "seed_transpiler": 1}
    if data.draw(st.booleans()):
        route = generate_tmp_pass_manager(effort=0, **settings).run
    else:
        route = partial(transpile, routing_method="tmp", **settings)
    assert not dead_uses(route(circuit.measure_all(inplace=False)), target)
    assert_same_operator(circuit, route(circuit))
