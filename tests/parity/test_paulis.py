"""The engines for Pauli networks, against plain replays, brute force and state vectors."""

import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qiskit_tmp_routing.parity.goal import Goal
from qiskit_tmp_routing.parity.paulis import starts
from qiskit_tmp_routing.parity.paulis.phase_kernels import Stabilizers, apply_gates
from qiskit_tmp_routing.parity.paulis.placement import PlacementJob, Tree, place
from qiskit_tmp_routing.parity.paulis.state import PauliState
from qiskit_tmp_routing.parity.paulis.tables import pauli_tables
from qiskit_tmp_routing.parity.rewrite import PAULI_GATES, RewriteJob, rewrite
from qiskit_tmp_routing.parity.wires import NO_WIRE, RewriteSettings
from qiskit_tmp_routing.problem.graph import Graph
from qiskit_tmp_routing.problem.paulis import (
    PauliInstance,
    own_paulis,
    tag_of,
    verify_pauli_network,
)
from qiskit_tmp_routing.runtime.budget import Clock
from tests.reference import grid, line


def instance_of(words, edges):
    """Rotations about some strings, such as ``"XIZ"``, and no Clifford."""
    held, rotations = [list(own_paulis(token)) for token in range(len(words[0]))], []
    for word in words:
        pauli = 0
        for letter, (x, z) in zip(word, held):
            pauli ^= x * (letter in "XY") ^ z * (letter in "ZY")
        if pauli not in rotations:
            rotations.append(pauli)
            for letter, pair in zip(word, held):
                pair[0] ^= tag_of(pauli) * (letter in "ZY")
                pair[1] ^= tag_of(pauli) * (letter in "XY")
    hardware = Graph.of(1 + max(map(max, edges)), edges)
    return PauliInstance(
        hardware, len(held), (), None, None, frozenset(), None, (*rotations,), (*map(tuple, held),)
    )


def random_words(rng, tokens, count):
    words = ("".join(rng.choice(list("IXYZ"), tokens)) for _ in range(count))
    return [*dict.fromkeys(word for word in words if word.strip("I"))]


def start_for(instance, width=2, free_end=True):
    tree = Tree.through(line(instance.tokens), range(instance.tokens))
    return starts.build_start(starts.StartJob(instance, free_end, math.inf, tree, width), Clock())


def annealed(instance, network, windows, free_end=True):
    job = RewriteJob(instance, network, Goal(False), windows, 99, 1, PAULI_GATES, free_end)
    return rewrite(job, Clock())


def assert_runs(words, network):
    """Replay on sets, and run a rotation if all earlier ones that wait commute with it."""

    def anticommute(p, q):
        return sum((token, "XZ"[kind == "X"]) in q for token, kind in p) % 2

    waiting = [
        {(token, kind) for token, it in enumerate(word) for kind in "XZ" if it in (kind, "Y")}
        for word in words
    ]
    own = [[set(), {(k, "X")}, {(k, "Z")}, {(k, "X"), (k, "Z")}] for k in range(99)]
    held = {node: list(own[k]) for k, node in enumerate(network.token_order)}
    for a, b, p, q in [*network.named_gates(), (0, 0, 0, 0)]:
        for pauli in list(waiting):
            earlier = waiting[: waiting.index(pauli)]
            if any(pauli in it for it in held.values()) and not any(
                anticommute(pauli, it) for it in earlier
            ):
                waiting.remove(pauli)
        for node, letter, factor in ((a, p, held[b][q]), (b, q, held[a][p])) if p else ():
            held[node] = [
                it ^ factor if k not in (0, letter) else it for k, it in enumerate(held[node])
            ]
    assert not waiting
    for token, node in enumerate(network.final_placement):
        assert all(it in held[node] for it in own[token])


def test_the_tables_hold_the_fewest_gates():
    tables = pauli_tables()
    states = [tuple(map(frozenset, it.reshape(3, 3).tolist())) for it in tables.held]
    index = {state: k for k, state in enumerate(states)}

    def neighbours(state):
        for wire in 0, 1:
            for p, q in product(state[wire], state[wire + 1]):
                new = list(state)
                new[wire] = frozenset(it if it == p else it ^ q for it in state[wire])
                new[wire + 1] = frozenset(it if it == q else it ^ p for it in state[wire + 1])
                yield index[tuple(new)]

    around, wanted = [list(neighbours(it)) for it in states], [0b010101, 0b100010]
    fewest, queue = {(0, 0): 0}, [(0, 0)]
    for state, shown in queue:  # From the end of a walk, where the first Pauli is the nearest.
        steps = shown
        while steps < 2 and any(wanted[steps] in wire for wire in states[state]):
            steps += 1
        fewest[state, steps] = min(fewest.get((state, steps), 99), fewest[state, shown])
        for other in around[state]:
            if (other, steps) not in fewest:
                fewest[other, steps] = fewest[state, shown] + 1
                queue.append((other, steps))
    row = tables.longer[tables.longer[0, wanted[0]], wanted[1]]
    assert len(index) == 6720
    assert tables.fewest[row].tolist() == [fewest[state, 2] for state in range(6720)]


@pytest.mark.parametrize("width", [0, 1, 4])
@pytest.mark.parametrize("pinned", [False, True])
def test_starts_and_windows_keep_the_rotations_and_their_order(width, pinned, monkeypatch):
    monkeypatch.setattr(starts, "LOOKAHEAD", 4)
    monkeypatch.setattr(starts, "STEPS_IN_A_CHUNK", 12)
    rng = np.random.default_rng(width)
    for tokens in 3, 4, 5, 6:
        words = random_words(rng, tokens, 30)
        instance = instance_of(words, [*line(tokens), *grid(3, 3), (0, 2)])
        instance = replace(instance, start=tuple(range(tokens)) if pinned else None)
        start = start_for(instance, width, not pinned)
        shorter = annealed(instance, start, 20_000, not pinned)
        assert shorter.num_cx < start.num_cx
        for network in start, shorter:
            assert_runs(words, network)
            verify_pauli_network(instance, network)
            assert not pinned or network.placement == network.final_placement == instance.start


def test_a_hop_over_one_mode_takes_four_gates():
    """Each of the two couplers must be crossed there and back."""
    instance = instance_of(["XZX", "YZY"], line(3))
    assert annealed(instance, start_for(instance, 0), 5_000).num_cx == 4


def test_the_verifier_refuses_a_wrong_order_a_wrong_letter_and_a_wrong_end():
    instance = instance_of(["XXI", "IZZ"], line(3))
    network = annealed(instance, start_for(instance), 3_000)
    wrong = [
        (instance_of(["IZZ", "XXI"], line(3)), network),
        (
            instance,
            replace(network, letters=bytes([network.letters[0] % 3 + 1]) + network.letters[1:]),
        ),
        (instance, replace(network, final_placement=network.final_placement[::-1])),
    ]
    for arguments in wrong:
        with pytest.raises(ValueError, match=r"never shown|another Clifford|final placement"):
            verify_pauli_network(*arguments)


def test_a_wire_that_attracts_gates_stays_within_its_stack():
    words = random_words(np.random.default_rng(0), 12, 60)
    instance = instance_of(words, line(12))
    state = PauliState(instance, start_for(instance), 0)
    extra, floors = np.full((12, 12), 3.0), state.wires.top.copy()
    extra[:3, :3] = -3.0
    state.wires = state.wires._replace(extra=extra)
    for _ in range(150):
        state.sweep(RewriteSettings(1.0, 0.4, np.zeros(10**4), False, False), 1)
        load = np.bincount(state.wires.gates[: state.gates, :2].ravel())
        assert (load[:-1] < np.diff(floors)).all() and (state.wires.stack[floors] == NO_WIRE).all()
    assert load[1] > 0.8 * np.diff(floors)[1]


def test_the_placement_finds_a_chain_however_it_is_numbered():
    order, support = np.random.default_rng(0).permutation(10), np.zeros((9, 10), bool)
    for row, pair in zip(support, pairwise(order)):
        row[list(pair)] = True
    tree = place(PlacementJob(support, line(12), 1e6, 0), Clock())
    nodes = [tree.nodes[tree.wire_of[token]] for token in order]
    assert tree.cost == 9 and all(abs(a - b) == 1 for a, b in pairwise(nodes))


@pytest.mark.parametrize("first", [0, 62])
def test_the_phase_of_clifford_gates(first):
    rng = np.random.default_rng(first)
    for _ in range(40):
        circuit, gates = QuantumCircuit(4), []
        for kind, quarters in rng.integers([0, -3], [3, 4], (40, 2)).tolist():
            a, b = rng.permutation(4)[:2].tolist()
            gates.append((first + a, -kind, quarters) if kind else (first + a, first + b, 0))
            circuit.cz(a, b) if not kind else (circuit.rz, circuit.rx)[kind - 1](
                quarters * math.pi / 2, a
            )
        state = Stabilizers.of_zeros(first + 4)
        eighths = apply_gates(state, np.array(gates, np.intc))
        basis = sum(int(word) << 64 * k for k, word in enumerate(state.basis[0])) >> first
        amplitude = Statevector(circuit).data[basis]
        assert np.isclose(amplitude / abs(amplitude), np.exp(1j * math.pi / 4 * eighths))
