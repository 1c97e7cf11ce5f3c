"""Start networks for a step whose terms may run in any order. Importing this loads numba."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice, product
from typing import Any

import numpy as np

from ..parity.best_network import BestNetwork
from ..parity.goal import Goal
from ..parity.paulis.placement import tree_for
from ..parity.steps.mirroring import Mirrored
from ..parity.steps.swap_starts import LinePlan, line_start, path_of, plan_on_line
from ..problem.graph import Graph
from ..problem.instance import Instance
from ..problem.orders import bandwidth, narrow_order
from ..problem.paulis import Order, PauliNetwork, bits_of, own_paulis
from ..problem.pieces import Piece, on_wires
from ..problem.routing import Routing
from ..problem.steps import PairTerms, Step
from ..runtime.budget import Clock
from ..runtime.effort import LINE_ROUTINGS, SHARE_FOR_LINE_ROUTINGS, STEP_STARTS, swap_search_work
from ..runtime.jobs import JobRunner, run_jobs
from ..swaps.heuristics.anneal import AnnealJob, anneal
from ..swaps.placement.lines import line_with_legs
from .network_race import Race
from .pauli_starts import pauli_starts

FUSE_BONUS = 0.4  # In swaps. A ZZ saves half of a fermionic swap, and a hop all of it.
STEPS_FOR_EACH_HOP = 0.5, 1.0, 1.5, 2.5  # Between the two partners that start furthest apart.
HEATS = 0.35, 0.7
FOLLOW_UPS = (1.0, 0.5), (0.8, 0.65), (1.25, 0.5), (1.0, 0.8)  # Scale of the steps, and heat.
FEW_TOKENS = 64
TIME_FOR_ANNEALING = 0.25
MEMORY = 0.7  # What each earlier group counts against the last, in choosing the next.


def line_starts(step: Step, terms: PairTerms, runner: JobRunner[Any]) -> list[Mirrored]:
    """Let the tokens meet by swaps on a line. The likeliest start comes first."""
    path, effort = path_of(step.tokens), runner.options.effort
    if not (line := _line(step, path, runner.rng, runner.clock)):
        return []
    partners = terms.graph
    instance, fusing = (
        Instance(path, partners),
        tuple(1 + (it in terms.hops) for it in partners.edges),
    )
    work = swap_search_work(effort, step.tokens, 2 * len(fusing)) * SHARE_FOR_LINE_ROUTINGS
    # A small case gains more from many routings, since the annealer does not price the sort.
    count = LINE_ROUTINGS[effort] * max(1, FEW_TOKENS // max(step.tokens, FEW_TOKENS // 4))
    plans: dict[Routing, LinePlan] = {}

    def best_after(runs: Sequence[tuple[Routing, float, float]]) -> list[LinePlan]:
        each = int(work * runner.share / 2 / len(runs))
        jobs = [
            AnnealJob(
                instance,
                max(1, math.ceil(steps)),
                each,
                runner.seed(),
                origin=origin,
                heat=heat,
                fuse_bonus=FUSE_BONUS,
                fusing=fusing,
            )
            for origin, steps, heat in runs
        ]
        with runner.clock.part(TIME_FOR_ANNEALING) as clock:  # It would take all that is left.
            found = run_jobs(anneal, jobs, clock, runner.options.executor)
        for routing in (it.routing for it in found if it):
            plans[routing] = plans.get(routing) or plan_on_line(terms, routing, step.passes)
        return sorted(plans.values(), key=lambda it: (it.price, it.routing.num_steps))

    own_order = [token for order in terms.statistics[-1] for token in order]
    rows = [narrow_order(partners), list(dict.fromkeys([*own_order, *range(step.tokens)]))]
    runs = []
    for heat, scale, row in product(HEATS, STEPS_FOR_EACH_HOP, rows):
        runs.append(
            (Routing(tuple(np.argsort(row).tolist())), scale * bandwidth(partners, row), heat)
        )
    leaders = [it.routing for it in best_after(list(islice(cycle(runs), count)))[:2]]
    runs = [(it, scale * it.num_steps, heat) for scale, heat in FOLLOW_UPS for it in leaders]
    best = best_after(list(islice(cycle(runs), count // 2))) if runs else []
    return [line_start(terms, step.device, line, it) for it in best[: STEP_STARTS[effort]]]


def _line(step: Step, path: Graph, rng: np.random.Generator, clock: Clock) -> list[int]:
    device = Instance(step.device.hardware, path, None, step.device.noise)
    if (pinned := step.device.start) is None:
        return line_with_legs(device, clock, rng)
    tree = tree_for(device, pinned, np.ones((1, step.tokens), bool))
    return [node for node in tree.walk if node in pinned] if tree else []


def tree_starts(step: Step, goal: Goal, runner: JobRunner[Any]) -> Iterator[list[Mirrored]]:
    """Gather the rotations along trees, and yield the starts for each order of the groups."""
    device, own = step.device, Piece(tuple(map(own_paulis, range(step.tokens))), ())
    orders = {frozenset(Order(it).rotations): it for it in _orders(step)}  # Many are the same.
    for rotations in orders.values():
        instance = replace(own.instance(device, rotations), start=device.start)
        race = Race(BestNetwork(instance, goal), runner.options, runner.clock, 1.0)
        found = pauli_starts(race, device.start or (), runner.share / len(orders), math.inf)
        networks = (it for it, _ in found if isinstance(it, PauliNetwork))
        best = islice(networks, STEP_STARTS[runner.options.effort])
        yield [Mirrored.around(it.token_order, device, rotations, on_wires(it)) for it in best]


def _orders(step: Step) -> Iterator[list[int]]:
    """The terms of Z alone come first, since at a turn they all merge."""
    flips = np.zeros((len(step.groups), step.tokens), bool)
    for row, group in zip(flips, step.groups):
        row[[bit // 2 for bit in bits_of(group[0]) if bit % 2 == 0]] = True
    listed = np.argsort(flips.any(axis=1), kind="stable").tolist()
    nearest, remoteness = [k for k in listed if not flips[k].any()], np.zeros(len(flips))
    remoteness[nearest] = np.inf
    while len(nearest) < len(flips):
        nearest.append(k := int(remoteness.argmin()))
        remoteness = MEMORY * remoteness + (flips != flips[k]).sum(axis=1)
        remoteness[k] = np.inf
    for order in listed, nearest, np.lexsort(flips.T).tolist():
        yield [pauli for k in order for pauli in step.groups[k]]
