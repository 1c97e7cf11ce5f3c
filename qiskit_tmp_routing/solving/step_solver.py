"""Spending an effort on one step whose terms may run in any order, for all of its passes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..parity.goal import Goal
from ..problem.orders import bandwidth
from ..problem.paulis import PauliInstance, PauliNetwork
from ..problem.pieces import played_backwards
from ..problem.routing import Routing
from ..problem.steps import Step
from ..runtime.budget import Clock, Work
from ..runtime.effort import (
    RELOCATION_WORK,
    SHARE_FOR_TURNS,
    STEP_STARTS,
    circuit_windows,
)
from ..runtime.jobs import JobRunner, run_search
from ..runtime.options import Options
from ..runtime.search_cache import bytes_of, for_circuits

if TYPE_CHECKING:
    from ..parity.steps.mirroring import Mirrored


DENSE, NARROW = 0.2, 6  # The density and the bandwidth of pairs that a line still suits.


class StepNetwork(NamedTuple):
    """All passes of a step. The first runs ``rotations``, the second runs them backwards."""

    rotations: Sequence[int]
    network: PauliNetwork

    def backwards(self, passes: int) -> StepNetwork:
        """Return the network that begins where this one ends."""
        return StepNetwork(
            self.rotations[:: -1 if passes % 2 else 1], played_backwards(self.network)
        )


class _BestStep:
    unit = "gates"

    def __init__(self, step: Step, goal: Goal) -> None:
        self.step, self.goal = step, goal
        self.found: StepNetwork | None = None
        self._kept: Mirrored | None = None

    def standing(self) -> tuple[int, int]:
        return self.found.network.num_cx if self.found else 0, 0

    def keep_first(self, field: Iterable[Mirrored]) -> list[Mirrored]:
        """Return some networks, the best first, and keep that in case the time ends."""
        ranked = sorted(field, key=lambda it: it.rank(self.goal, self.step.passes))
        if ranked and ranked[0] is not self._kept:
            self._kept = ranked[0]
            self.found = StepNetwork(ranked[0].rotations, ranked[0].network(self.step))
        return ranked


def solve_step(
    step: Step, options: Options, clock: Clock, share: float, routings: Sequence[Routing] = ()
) -> StepNetwork | None:
    """Return the best network that was found, if the tokens fit on a connected part in time.

    Args:
        routings: some on the device in which all pairs meet, if they need no line.
    """

    def search() -> StepNetwork | None:
        best = _BestStep(step, Goal.in_circuits(options.objective, step.device.noise))
        runner = JobRunner(best, options, clock, share)
        run_search(lambda: _search(runner, routings), best, options, clock)
        return best.found

    size = bytes_of(4 * step.passes * sum(map(len, step.groups)), step.device.hardware.size)
    return for_circuits.result((step, share, tuple(routings)), size, options, clock, search)


def _search(runner: JobRunner[_BestStep], routings: Sequence[Routing]) -> None:
    # Imported here: loading numba takes time, which counts against the limit.
    from ..parity.steps.mirroring import MirrorJob, rewrite_core, rewrite_part
    from ..parity.steps.swap_starts import device_start
    from .step_starts import line_starts, tree_starts

    best, effort, clock = runner.best, runner.options.effort, runner.clock
    step, goal, count = best.step, best.goal, STEP_STARTS[effort]
    terms = step.pair_terms
    field = best.keep_first(device_start(terms, step.device, it) for it in routings if terms)
    # A wide lattice of spins needs the whole coupling graph.
    if not (terms and field and terms.graph.density < DENSE and bandwidth(terms.graph) > NARROW):
        on_lines = line_starts(step, terms, runner) if terms else []
        field = best.keep_first(
            field + [it.with_gathered_ends(step, goal, clock) for it in on_lines]
        )
    for starts in () if field else tree_starts(step, goal, runner):
        field = best.keep_first(field + starts)
    del field[count:]
    if not field:
        return

    windows = runner.share * circuit_windows(effort, 2 * len(field[0].core.gates))
    rounds = math.ceil(math.log2(max(2, len(field))))
    for _ in range(rounds):
        clock.check()
        field += field[: len(field) % 2]
        each = windows * (1 - SHARE_FOR_TURNS) / rounds / len(field)
        jobs = [MirrorJob(it, goal, each, runner.seed()) for it in field]
        field = best.keep_first(runner.map(rewrite_core, jobs))[: len(field) // 2]
    job = MirrorJob(field[0], goal, windows * SHARE_FOR_TURNS, runner.seed())
    rewritten = field[0].network(step, runner.map(rewrite_part, job.for_parts(step)))
    # Parts that are each no deeper may still be so together.
    plain = field[0].network(step)
    network = min(rewritten, plain, key=lambda it: goal.rank(it.num_cx, it.depth, it.num_cx))
    best.found = StepNetwork(field[0].rotations, network)
    if step.device.noise and step.device.start is None:
        best.found = StepNetwork(field[0].rotations, _relocated(network, step, effort, clock))


def _relocated(network: PauliNetwork, step: Step, effort: int, clock: Clock) -> PauliNetwork:
    """Move a network to the nodes of the same shape where it costs least."""
    from ..parity.paulis.state import PauliState
    from ..swaps.placement.relocation import better_places

    device, work = step.device, Work(RELOCATION_WORK[effort], clock)
    read_out = dict.fromkeys(network.final_placement, 1.0)
    places = better_places(network.nodes, network.cx, read_out, network.depth, device, work)
    instance = PauliInstance(device.hardware, step.tokens, (), None, device.noise)
    moved = [network, *map(network.on_nodes, places[:1])]
    return min(moved, key=lambda it: PauliState(instance, it, 0).price())
