"""The order in which the engines work on a network. Importing this module loads numba."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from ..problem.noise import READOUT_IN_LOSS, token_weights
from ..problem.routing import Routing
from ..runtime.budget import Work
from ..runtime.effort import (
    RELOCATION_WORK,
    SHARE_AFTER_REANNEALING,
    SHARE_FOR_DEPTH,
    SHARE_FOR_HIGHER_TERMS,
    SHARE_OF_REANNEALING,
    SHARE_WITH_TREES,
    SHARE_WITHOUT_TREES,
    is_brief,
)
from ..swaps.best_routing import ScoredRouting
from ..swaps.placement.relocation import better_places
from .higher_starts import higher_starts
from .network_race import Race, Start
from .pair_starts import frame_starts, other_routing_starts
from .reannealing import reanneal

TOO_DENSE_TO_REANNEAL = 0.6
STARTS_MOVED, SHAPES_MOVED, PLACES_PRICED = 12, 4, 4
MOST_TOKENS_MOVED = 40  # A larger network has few other places.


def improve_pairs(race: Race, routing: Routing, others: Sequence[ScoredRouting]) -> None:
    """Rewrite a swap routing, whose network is the best so far, and others beside it."""
    assert race.best.entry is not None
    first = race.best.entry[:2]
    share = SHARE_FOR_DEPTH if race.goal.shallow else 1.0
    framed, reannealed = frame_starts(race, routing), []
    brief = is_brief(race.options.effort, race.options.objective, race.goal.by_price)
    if race.instance.pairs.algorithm.density < TOO_DENSE_TO_REANNEAL:
        part = (0.5 if framed else 1.0) * (SHARE_OF_REANNEALING if brief else 1.0)
        reannealed = reanneal(race, routing, others, share * part)
        share *= SHARE_AFTER_REANNEALING if reannealed else 1
    if brief:
        share *= SHARE_WITH_TREES if framed else SHARE_WITHOUT_TREES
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
    if race.goal.by_price and race.instance.tokens <= MOST_TOKENS_MOVED:
        starts[:STARTS_MOVED] = [relocate(race, it, 1 / 3) for it in starts[:STARTS_MOVED]]
    race.run_share(starts, share)
    _relocate_finalists(race)


def improve_higher_terms(race: Race, pairs: Routing) -> None:
    """Build starts for terms of any weight, given a routing of their pairs, and rewrite them."""
    race.run_share(higher_starts(race, pairs), SHARE_FOR_HIGHER_TERMS)
    _relocate_finalists(race)


def _relocate_finalists(race: Race) -> None:
    """Move the best networks of unlike shapes to where they cost least."""
    if race.best.entry is None:
        return
    shapes: dict[frozenset[int], Start] = {}
    for start in [race.best.entry[:2], *race.finalists]:
        shapes.setdefault(frozenset(start[0].nodes), start)
    for start in islice(shapes.values(), SHAPES_MOVED if race.goal.by_price else 1):
        relocate(race, start)


def relocate(race: Race, start: Start, share: float = 1.0) -> Start:
    """Offer a network at the places where it may cost least, and return it at the best."""
    instance, (network, engine) = race.instance, start
    if instance.noise is None or instance.start is not None:
        return start
    work = Work(RELOCATION_WORK[race.options.effort] * race.share * share, race.clock)
    loss_weight, degrees = instance.noise.loss_weight or 0.0, instance.chains.algorithm.degrees
    read_out = network.final_placement if instance.noise.layers % 2 else network.placement
    shares = zip(read_out, token_weights(degrees))
    weights = {node: 1 + loss_weight * ((1 + READOUT_IN_LOSS) * it - 1) for node, it in shares}
    places = better_places(network.nodes, network.cx, weights, network.depth, instance.chains, work)
    moved = [network, *map(network.on_nodes, places[:PLACES_PRICED])]
    return min(moved, key=lambda it: race.best.offer(it, engine)), engine
