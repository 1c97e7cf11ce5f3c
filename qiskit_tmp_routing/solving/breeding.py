"""Annealing swap routings again, and judging them by what rewriting leaves of them.

Rewriting a sparse graph stays near its routing, and the routing's own cost tells little of where.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle

from ..parity.goal import Rank
from ..parity.plain_starts import from_schedule
from ..parity.rewrite import Rewrite, rewrite
from ..problem.network import ParityNetwork
from ..problem.routing import Routing
from ..runtime.budget import Clock
from ..swaps.best_so_far import Entry
from ..swaps.heuristics.anneal import Run, anneal
from ..swaps.placement.regions import Region, region_around
from ..swaps.scheduling.list_scheduler import list_schedule
from .network_race import Race, Start
from .pair_starts import promising

BROOD = 8
P: dict = {
    "share": (0, 0, 0.0, 0.9),
    "wpg": 500,
    "wpa": 600,
    "parents": 3,
    "heat": (0.3, 0.8),
    "fuse": (0.24, 0.4, 0.55),
    "steps": (0.9, 1.4),
}


@dataclass(frozen=True)
class _Child:
    """Anneal a routing in a region, then rewrite it in place of ``rewriting.origin``."""

    region: Region
    annealing: Run
    rewriting: Rewrite


def breed(race: Race, routing: Routing, others: Sequence[Entry]) -> list[Start]:
    """Return rewritten relatives of some routings, best first; none if the budget is too small."""
    assert race.best.entry is not None
    first, device = race.best.entry[1], race.instance.pairs
    windows = P["wpg"] * len(first.gates)
    budget = P["share"][race.options.effort] * race.windows(len(first.gates))
    broods = int(budget / windows / BROOD)
    if (
        not broods
        or not routing.num_swaps
        or region_around(device, routing, 0).instance.hardware.components[1:]
    ):
        return []
    parents = list(dict.fromkeys([routing, *(it.routing for it in promising(race, others))]))[
        :BROOD
    ]
    pool: dict[Routing, tuple[Rank, ParityNetwork]] = {}
    for _ in range(broods):
        race.clock.check()
        children = []
        for parent, _ in zip(cycle(parents), range(BROOD)):
            region = region_around(device, parent, spare=3)
            steps = max(1, round(parent.num_steps * race.rng.uniform(*P["steps"])))
            run = Run(
                region.instance,
                steps,
                P["wpa"] * windows,
                race.seed(),
                fuse_bonus=float(race.rng.choice(P["fuse"])),
                origin=region.lower(parent),
                heat=race.rng.uniform(*P["heat"]),
            )
            children.append(_Child(region, run, race.new_run(first, windows)))
        for child, network in filter(None, race.jobs(_raise, children)):
            rank = race.best.offer(network, "swaps")
            if child not in pool or rank < pool[child][0]:
                pool[child] = rank, network
        parents = sorted(pool, key=lambda it: pool[it][0])[: P["parents"]] or parents
    return [
        (network, "swaps") for _, network in sorted(pool.values(), key=lambda it: it[0])[:BROOD]
    ]


def _raise(child: _Child, clock: Clock) -> tuple[Routing, ParityNetwork] | None:
    annealed = anneal(child.annealing, clock)
    if annealed is None:
        return None
    region, routing = child.region, annealed.routing
    schedule = list_schedule(region.instance, routing, 1, clock)
    origin = from_schedule(routing.placement, schedule).on_nodes(region.nodes)
    return region.lift(routing), rewrite(replace(child.rewriting, origin=origin), clock)
