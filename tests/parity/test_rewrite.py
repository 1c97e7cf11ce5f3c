"""Rewriting keeps a network right, whatever is pinned or fresh, and finds the small optima."""

from dataclasses import replace

import numpy as np
import pytest

from qiskit_tmp_routing.parity.goal import Goal
from qiskit_tmp_routing.parity.plain_starts import from_term_routing
from qiskit_tmp_routing.parity.rewrite import (
    KEEP_DEPTH,
    LOWER_DEPTH_HOT,
    DepthPenalty,
    RewriteJob,
    rewrite,
)
from qiskit_tmp_routing.parity.rewrite_kernels import RewriteSettings, sweep
from qiskit_tmp_routing.parity.rewrite_state import RewriteState
from qiskit_tmp_routing.parity.windows import tables_for
from qiskit_tmp_routing.problem.network import ParityNetwork
from qiskit_tmp_routing.problem.routing import moved
from qiskit_tmp_routing.problem.terms import TermRouting
from qiskit_tmp_routing.runtime.budget import Clock
from tests.parities import assert_solves, fewest, instance_of, noise_of, random_instance
from tests.reference import complete, grid, line


def plain(instance):
    placement = instance.start or tuple(range(instance.tokens))
    return from_term_routing(instance.hardware, TermRouting(placement, (list(instance.terms),)))


def rewritten(instance, windows=20_000, shallow=False, **settings):
    origin = plain(instance)
    return rewrite(
        RewriteJob(instance, origin, Goal(shallow), windows, origin.depth, **settings), Clock()
    )


@pytest.mark.parametrize("fresh", [False, True])
@pytest.mark.parametrize("pinned", [False, True])
def test_random_networks_stay_right_and_shrink(pinned, fresh):
    before = after = 0
    for seed in range(40):
        instance = random_instance(seed, pinned=pinned, fresh=fresh)
        shallow, free_end = seed % 3 == 0, seed % 4 > 0
        settings = {
            "depth_penalty": LOWER_DEPTH_HOT if shallow else KEEP_DEPTH,
            "free_end": free_end,
        }
        network, origin = rewritten(instance, 5_000, shallow, **settings), plain(instance)
        assert_solves(instance, network)
        assert free_end or network.final_placement == origin.final_placement
        before, after = before + len(origin.gates), after + len(network.gates)
    assert after < 0.55 * before


@pytest.mark.parametrize("fresh", [False, True])
@pytest.mark.parametrize(
    "edges", [line(3), complete(3), line(4), grid(2, 2), [(0, 1), (0, 2), (0, 3)]]
)
def test_it_reaches_the_optimum_on_a_few_wires(edges, fresh):
    size = 1 + max(map(max, edges))
    terms = [(k, (k + 1) % size) for k in range(size)]
    instance = instance_of(edges, terms, fresh=frozenset(range(size * fresh)))
    assert len(rewritten(instance).gates) == fewest(instance)


def test_a_network_with_no_layer_to_spare_still_loses_its_idle_gates():
    ring = [(k, (k + 1) % 12) for k in range(12)]
    even, odd = ring[::2], ring[1::2]
    gates = (*even, *even, *odd, *((j, i) for i, j in odd), *odd, *even, *even)
    origin = ParityNetwork(tuple(range(12)), gates, moved(range(12), odd))
    token_at = {node: token for token, node in enumerate(origin.final_placement)}
    terms = [*ring, *((token_at[i], token_at[j]) for i, j in even)]
    instance = instance_of(ring, terms, fresh=frozenset(range(12)))
    loose = DepthPenalty((0.6, 0.5), (1e-9, 1e-9), 0.0, 0.0)
    run = RewriteJob(
        instance, origin, Goal(False, 42, 7), 50_000, 7, depth_penalty=loose, free_end=False
    )
    network = rewrite(run, Clock())
    assert_solves(instance, network)
    assert len(network.gates) <= 36 and network.depth <= 7


def test_a_run_that_is_too_hot_ends_and_returns_nothing_worse():
    instance = instance_of(grid(3, 3), complete(6))
    hot = DepthPenalty((50.0, 50.0), (1e-9, 1e-9), 0.0, 0.0)
    network = rewritten(instance, 200_000, depth_penalty=hot)
    assert_solves(instance, network)
    assert len(network.gates) <= len(plain(instance).gates)


def test_gates_leave_a_noisy_coupler():
    instance = instance_of(grid(2, 3), complete(6))
    blind, uses = rewritten(instance, 50_000), 0
    for bad in instance.hardware.edges:
        losses = tuple(0.012 if edge == bad else 0.003 for edge in instance.hardware.edges)
        network = rewritten(replace(instance, noise=noise_of(losses, (0.01,) * 6)), 50_000)
        uses += sum(tuple(sorted(gate)) == bad for gate in network.gates)
    assert uses < len(blind.gates) / 2  # Blind to the errors, the uses would add up to all gates.


def test_every_term_of_many_has_a_slot_of_its_own():
    instance = instance_of(complete(60), complete(60))
    state = RewriteState(instance, plain(instance), seed=1)
    wires = state.wires
    settings = RewriteSettings(0.1, 0.0, np.zeros(1), False, False)
    sweep(wires, tables_for(state.hardware), settings, state.noise, 0)  # It counts the showings.
    assert (wires.shown[1:] > 0).sum() == (wires.keys > 0).sum() == len(instance.terms)


@pytest.mark.parametrize("seed", range(3))
def test_spare_wires_never_share_a_word_with_a_token(seed):
    instance = instance_of(line(8), complete(3), start=(4, 3, 5))
    words = RewriteState(instance, plain(instance), seed).wires.word.tolist()
    assert len(set(words)) == len(words) > 4
