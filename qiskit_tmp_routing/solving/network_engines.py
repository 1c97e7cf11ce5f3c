"""The order in which the engines work on a network. Importing this module loads numba."""

from __future__ import annotations

from collections.abc import Sequence

from ..problem.routing import Routing
from ..runtime.budget import Work
from ..runtime.effort import (
    RELOCATION_WORK,
    SHARE_AFTER_REANNEALING,
    SHARE_FOR_DEPTH,
    SHARE_FOR_HIGHER_TERMS,
)
from ..swaps.best_routing import ScoredRouting
from ..swaps.placement.relocation import lowest_error_nodes
from .higher_starts import higher_starts
from .network_race import Race
from .pair_starts import frame_starts, other_routing_starts
from .reannealing import reanneal

TOO_DENSE_TO_REANNEAL = 0.6


def improve_pairs(race: Race, routing: Routing, others: Sequence[ScoredRouting]) -> None:
    """Rewrite a swap routing, whose network is the best so far, and others beside it."""
    assert race.best.entry is not None
    first = race.best.entry[:2]
    share = SHARE_FOR_DEPTH if race.goal.shallow else 1.0
    framed, reannealed = frame_starts(race, routing), []
    if race.instance.pairs.algorithm.density < TOO_DENSE_TO_REANNEAL:
        reannealed = reanneal(race, routing, others, share / 2 if framed else share)
        share *= SHARE_AFTER_REANNEALING if reannealed else 1
    gates = min(len(network.gates) for network, _ in [first, *framed, *reannealed])
    other_starts = other_routing_starts(race, others, gates, share)
    starts = [
        *framed[:1],
        *reannealed[:1],
        *other_starts[:1],
        first,
        *framed[1:],
        *reannealed[1:],
        *other_starts[1:],
    ]
    race.run(starts, share)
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
    if nodes := lowest_error_nodes(network.nodes, gates, measured, instance.chains, work):
        race.best.offer(network.on_nodes(nodes), engine)
