"""Starts for terms on two tokens, beside the best swap routing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..parity.plain_starts import from_schedule, with_steady_roles
from ..parity.tree_starts import Tree, in_line_frame, in_tree_frame, leafy_trees
from ..problem.instance import Instance
from ..problem.network import ParityNetwork
from ..problem.routing import Routing
from ..problem.terms import TermInstance
from ..runtime.budget import Clock, Work
from ..runtime.effort import LINE_WORK, SHARE_FOR_EACH_TREE, TREES_GROWN, TREES_ROUTED
from ..swaps.best_routing import ScoredRouting
from ..swaps.heuristics.constructions import line_network
from ..swaps.placement.regions import region_around
from ..swaps.placement.relocation import find_line
from .network_race import Race, Start
from .pair_routings import suits_trees
from .swap_solver import solve_instance

MOST_OTHER_ROUTINGS = 11
MOST_TREE_TOKENS = 200


def other_routing_starts(
    race: Race, others: Sequence[ScoredRouting], gates: int, share: float
) -> list[Start]:
    """The routings that the swap search came across; the best is not always best rewritten.

    Only those that the race has room for are written as CX, and the one with the fewest gates.
    ``gates`` are the fewest among the race's other starts.
    """
    unlike = {entry.routing: entry for entry in others}.values()
    if not (entries := promising(race, list(unlike))[:MOST_OTHER_ROUTINGS]):
        return []
    smallest = min(entries, key=lambda entry: entry.cost.gates)
    gates = min(gates, smallest.cost.gates)
    room = race.affordable(share * race.windows(gates), gates)
    return [
        (_spelled(entry, race.goal.by_price), "swaps")
        for k, entry in enumerate(entries)
        if k < max(2, room) or entry is smallest
    ]


def _spelled(entry: ScoredRouting, by_price: bool) -> ParityNetwork:
    # Rewriting hardly changes a line's network. Elsewhere steady roles measured no better.
    is_kept = by_price and entry.engine == "line"
    schedule = with_steady_roles(entry.schedule) if is_kept else entry.schedule
    return from_schedule(entry.routing.placement, schedule)


def promising(race: Race, entries: Sequence[ScoredRouting]) -> list[ScoredRouting]:
    """Order routings by what rewriting is likely to leave of them."""

    def promise(entry: ScoredRouting) -> float:
        cost = entry.cost
        if race.goal.shallow:
            return cost.depth * cost.gates**0.6
        return cost.faults if race.goal.by_price else (cost.faults or cost.gates) * cost.depth**0.1

    return sorted(entries, key=promise)


def frame_starts(race: Race, routing: Routing) -> list[Start]:
    """Routings on trees, in the trees' frames; none unless the graph is dense."""
    device = race.instance.pairs
    region = region_around(device, routing, 0)
    hardware, tokens = region.instance.hardware, device.algorithm.size
    if not suits_trees(device.algorithm, hardware) or tokens > MOST_TREE_TOKENS:
        return []
    if hardware.components[1:]:
        return []
    effort, on_line = race.options.effort, race.goal.shallow or race.goal.by_price
    tries, count, share = TREES_GROWN[effort], TREES_ROUTED[effort], SHARE_FOR_EACH_TREE[effort]
    starts = line_start(race.instance, race.clock, race.seed()) if on_line else []
    if device.start is None:
        trees = leafy_trees(device, tokens, tries, race.rng)
    else:
        spanning = leafy_trees(region.instance, hardware.size, tries // 4, race.rng)
        trees = [Tree(tuple(region.nodes[k] for k in it.nodes), it.graph) for it in spanning]
    for tree in trees[:count]:
        race.clock.check()
        start = device.start and tuple(map(tree.nodes.index, device.start))
        limit = None if race.options.seconds is None else race.clock.remaining / 4
        settings = replace(
            race.options,
            method="anneal",
            objective="swaps",
            effort=0,
            time_limit=limit,
            seed=race.seed(),
            progress=False,
        )
        found = solve_instance(
            Instance(tree.graph, device.algorithm, start), settings, share * race.share
        )
        race.clock.hurried |= bool(found.notes)
        starts.append((in_tree_frame(tree.graph, found.routing).on_nodes(tree.nodes), "tree"))
    return starts


def line_start(instance: TermInstance, clock: Clock, seed: int) -> list[Start]:
    """All pairs in 3 layers a token, like the swap network of a line, with a third fewer gates."""
    if instance.start is not None:
        return []
    work, rng = Work(LINE_WORK, clock), np.random.default_rng(seed)
    line = find_line(instance.chains, work, rng)
    network = in_line_frame(instance.tokens, line_network(instance.tokens + 1))
    return [(network.on_nodes(line), "line")] if line else []
