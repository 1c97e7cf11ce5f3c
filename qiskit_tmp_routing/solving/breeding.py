"""Annealing swap routings again, and judging them by what rewriting leaves of them.

Rewriting a sparse graph stays near its routing, and the routing's own cost tells little of where.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle, islice

from ..parity.goal import Rank
from ..parity.plain_starts import from_schedule
from ..parity.rewrite import Rewrite, rewrite
from ..problem.network import ParityNetwork
from ..problem.routing import Routing
from ..runtime.budget import Clock
from ..swaps.best_so_far import Entry
from ..swaps.heuristics.anneal import Run, anneal
from ..swaps.heuristics.step_bisection import DEPTH_PER_SLOT
from ..swaps.placement.regions import Region, region_around
from ..swaps.scheduling.list_scheduler import list_schedule
from .network_race import Race, Start
from .pair_starts import promising

# Windows for all children together, by effort; annealing them takes half as long again.
EFFORT_WINDOWS = (0, 0, 2.2e6, 27e6)
FULL_SIZE_GATES, LARGE_GATES = 70, 300
WINDOWS_PER_GATE, WORK_PER_GATE = 500, 110_000  # For one child.
HOPELESS = 1.08  # Times the gates of the first routing.
BROOD, FEWEST_BROODS, PARENTS = 8, 3, 3


@dataclass(frozen=True)
class _Child:
    """Anneal a routing in a region, then rewrite it in place of ``rewriting.origin``."""

    region: Region
    annealing: Run
    rewriting: Rewrite


def breed(race: Race, routing: Routing, others: Sequence[Entry], share: float) -> list[Start]:
    """Return rewritten relatives of some routings, best first; none if the budget is too small."""
    assert race.best.entry is not None
    first = race.best.entry.network
    gates = len(first.gates)
    budget = EFFORT_WINDOWS[race.options.effort] * min(1, gates / FULL_SIZE_GATES) ** 4
    budget *= share * race.share
    # A large routing needs longer runs than a child gets.
    budget *= min(1, LARGE_GATES / gates)
    broods = int(budget / (WINDOWS_PER_GATE * gates * BROOD))
    in_one_piece = len({race.instance.hardware.component_of[node] for node in routing.nodes}) == 1
    if broods < FEWEST_BROODS or not routing.num_swaps or not in_one_piece:
        return []
    parents = list(dict.fromkeys([routing, *(it.routing for it in promising(race, others))]))
    pool: dict[Routing, tuple[Rank, ParityNetwork]] = {}
    for brood in range(broods):
        race.clock.check()
        children = [_child(race, it, first) for it in islice(cycle(parents), BROOD)]
        for child, network in filter(None, race.jobs(_raise, children)):
            rank = race.best.offer(network, "swaps")
            if child not in pool or rank < pool[child][0]:
                pool[child] = rank, network
        # Early on, more lines are kept alive.
        kept = PARENTS if 2 * brood >= broods else BROOD
        parents = sorted(pool, key=lambda it: pool[it][0])[:kept] or parents
    return [(it, "swaps") for _, it in sorted(pool.values(), key=lambda it: it[0])[:BROOD]]


def _child(race: Race, parent: Routing, first: ParityNetwork) -> _Child:
    region, rng = region_around(race.instance.pairs, parent, spare=3), race.rng
    if race.goal.shallow:
        steps = first.depth / DEPTH_PER_SLOT * rng.uniform(0.8, 1.15)
    else:
        steps = min(parent.num_steps * rng.uniform(0.9, 1.7), first.depth / 2)
    annealing = Run(
        region.instance,
        max(2, round(steps)),
        WORK_PER_GATE * len(first.gates),
        race.seed(),
        fuse_bonus=float(rng.choice([0.24, 0.4, 0.6] if race.goal.shallow else [0.24, 0.4])),
        slots=race.goal.shallow,
        origin=region.lower(parent),
        heat=rng.uniform(0.15, 0.75),
    )
    return _Child(region, annealing, race.new_run(first, WINDOWS_PER_GATE * len(first.gates)))


def _raise(child: _Child, clock: Clock) -> tuple[Routing, ParityNetwork] | None:
    annealed = anneal(child.annealing, clock)
    if annealed is None:
        return None
    region, routing = child.region, annealed.routing
    schedule = list_schedule(region.instance, routing, 1 + child.annealing.slots, clock)
    origin = from_schedule(routing.placement, schedule).on_nodes(region.nodes)
    if not child.annealing.slots and len(origin.gates) > HOPELESS * len(
        child.rewriting.origin.gates
    ):
        return None
    return region.lift(routing), rewrite(replace(child.rewriting, origin=origin), clock)
