"""The order in which the engines work on a network. Importing this module loads numba."""

from __future__ import annotations

from collections.abc import Sequence

from ..problem.routing import Routing
from ..runtime.budget import Work
from ..swaps.best_so_far import Entry
from ..swaps.placement.relocation import quietest_home
from .breeding import breed
from .higher_starts import higher_starts
from .network_race import Race
from .pair_starts import frame_starts, rival_starts
from .swap_engines import RELOCATION_WORK

# Of the effort's windows.
SHARE_FOR_DEPTH, SHARE_FOR_HIGHER_TERMS, SHARE_AFTER_BREEDING = 1.5, 1.4, 0.4
TOO_DENSE_TO_BREED = 0.6


def improve_pairs(race: Race, routing: Routing, others: Sequence[Entry]) -> None:
    """Rewrite a swap routing, whose network is the best so far, and others beside it."""
    assert race.best.entry is not None
    first = race.best.entry[:2]
    share = SHARE_FOR_DEPTH if race.goal.shallow else 1.0
    framed, bred = frame_starts(race, routing), []
    if race.instance.pairs.algorithm.density < TOO_DENSE_TO_BREED:
        bred = breed(race, routing, others, share / 2 if framed else share)
    rivals = rival_starts(race, others)
    starts = [*framed[:1], *bred[:1], *rivals[:1], first, *framed[1:], *bred[1:], *rivals[1:]]
    race.run(starts, share * SHARE_AFTER_BREEDING if bred else share)
    _relocate(race)


def improve_higher_terms(race: Race, pairs: Routing) -> None:
    """Build starts for terms of any weight, given a routing of their pairs, and rewrite them."""
    race.run(higher_starts(race, pairs), SHARE_FOR_HIGHER_TERMS)
    _relocate(race)


def _relocate(race: Race) -> None:
    instance = race.instance
    if instance.noise is None or instance.start is not None or race.best.entry is None:
        return
    network, engine = race.best.entry[:2]
    work = Work(RELOCATION_WORK[race.options.effort] * race.share, race.clock)
    gates, measured = network.gates, network.final_placement
    if nodes := quietest_home(network.nodes, gates, measured, instance.chains, work):
        race.best.offer(network.on_nodes(nodes), engine)
