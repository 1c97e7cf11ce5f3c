"""Annealing swap routings again, and judging them by what rewriting leaves of them.

Rewriting a sparse graph stays near its routing, and the routing's own cost tells little of where.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle, islice

from ..parity.goal import Rank
from ..parity.plain_starts import from_schedule
from ..parity.rewrite import RewriteJob, rewrite
from ..problem.network import ParityNetwork
from ..problem.routing import Routing
from ..runtime.budget import Clock, Work
from ..runtime.effort import (
    REANNEAL_WORK_PER_GATE,
    RELOCATION_WORK,
    WINDOWS_PER_GATE,
    reanneal_windows,
)
from ..swaps.best_routing import ScoredRouting
from ..swaps.heuristics.anneal import AnnealJob, anneal
from ..swaps.heuristics.step_bisection import DEPTH_PER_SLOT
from ..swaps.placement.regions import Region, region_around
from ..swaps.placement.relocation import relocated
from ..swaps.scheduling.list_scheduler import list_schedule
from .network_race import Race, Start
from .pair_starts import promising

HOPELESS = 1.08  # A routing with this many times the first one's gates is not rewritten.
JOBS_PER_ROUND, FEWEST_ROUNDS = 8, 3
ORIGINS_KEPT = 3  # The routings that are annealed again in each of the later rounds.


@dataclass(frozen=True)
class _ReannealJob:
    """Anneal a routing in a region, then rewrite it in place of ``rewriting.origin``."""

    region: Region
    annealing: AnnealJob
    rewriting: RewriteJob


def reanneal(
    race: Race, routing: Routing, others: Sequence[ScoredRouting], share: float
) -> list[Start]:
    """Return the best networks of routings annealed again; none if the budget is too small."""
    assert race.best.entry is not None
    first = race.best.entry.network
    gates = len(first.gates)
    budget = reanneal_windows(race.options.effort, race.size(gates)) * share * race.share
    rounds = int(budget / (WINDOWS_PER_GATE * gates * JOBS_PER_ROUND))
    in_one_piece = len({race.instance.hardware.component_of[node] for node in routing.nodes}) == 1
    if rounds < FEWEST_ROUNDS or not routing.num_swaps or not in_one_piece:
        return []
    origins = list(dict.fromkeys([routing, *(it.routing for it in promising(race, others))]))
    if race.goal.by_price and race.instance.start is None:
        origins = list(dict.fromkeys(_at_best_place(race, it) for it in origins[:JOBS_PER_ROUND]))
    pool: dict[Routing, tuple[Rank, ParityNetwork]] = {}
    for turn in range(rounds):
        race.clock.check()
        jobs = [_new_job(race, it, first) for it in islice(cycle(origins), JOBS_PER_ROUND)]
        for annealed, network in filter(None, race.map(_anneal_and_rewrite, jobs)):
            rank = race.best.offer(network, "swaps")
            if annealed not in pool or rank < pool[annealed][0]:
                pool[annealed] = rank, network
        # Early on, more routings are kept, for variety.
        kept = ORIGINS_KEPT if 2 * turn >= rounds else JOBS_PER_ROUND
        origins = sorted(pool, key=lambda it: pool[it][0])[:kept] or origins
    return [(it, "swaps") for _, it in sorted(pool.values(), key=lambda it: it[0])[:JOBS_PER_ROUND]]


def _at_best_place(race: Race, routing: Routing) -> Routing:
    """Reannealing stays near its origin, so the place on the device is chosen first."""
    work = Work(RELOCATION_WORK[race.options.effort] * race.share / 3, race.clock)
    return relocated(race.instance.pairs, routing, race.instance.pairs, work) or routing


def _new_job(race: Race, routing: Routing, first: ParityNetwork) -> _ReannealJob:
    region, rng = region_around(race.instance.pairs, routing, spare=3), race.rng
    if race.goal.shallow:
        steps = first.depth / DEPTH_PER_SLOT * rng.uniform(0.8, 1.15)
    else:
        steps = min(routing.num_steps * rng.uniform(0.9, 1.7), first.depth / 2)
    annealing = AnnealJob(
        region.instance,
        max(2, round(steps)),
        REANNEAL_WORK_PER_GATE * len(first.gates),
        race.seed(),
        fuse_bonus=float(rng.choice([0.24, 0.4, 0.6] if race.goal.shallow else [0.24, 0.4])),
        slots=race.goal.shallow,
        origin=region.lower(routing),
        heat=rng.uniform(0.15, 0.75),
    )
    return _ReannealJob(region, annealing, race.new_job(first, WINDOWS_PER_GATE * len(first.gates)))


def _anneal_and_rewrite(job: _ReannealJob, clock: Clock) -> tuple[Routing, ParityNetwork] | None:
    annealed = anneal(job.annealing, clock)
    if annealed is None:
        return None
    region, routing = job.region, annealed.routing
    schedule = list_schedule(region.instance, routing, 1 + job.annealing.slots, clock)
    origin = from_schedule(routing.placement, schedule).on_nodes(region.nodes)
    if not job.annealing.slots and len(origin.gates) > HOPELESS * len(job.rewriting.origin.gates):
        return None
    return region.lift(routing), rewrite(replace(job.rewriting, origin=origin), clock)
