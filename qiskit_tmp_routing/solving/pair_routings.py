"""The swap searches that come before a network, and their share of the budget."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..problem.graph import Graph
from ..problem.noise import is_priced
from ..problem.routing import Routing
from ..problem.terms import TermInstance
from ..results.outcome import Outcome
from ..runtime.budget import Clock
from ..runtime.effort import (
    SHARE_OF_DENSE_SWAPS,
    SHARE_OF_SMALL_SWAPS,
    SHARE_OF_SWAPS_BEFORE_REWRITING,
    SWAP_FACTOR_UNDER_NOISE,
    TIME_FOR_SWAPS,
    second_swap_search_share,
)
from ..runtime.options import Options
from ..swaps.best_routing import ScoredRouting
from .swap_solver import solve_instance

DENSE, NEARLY_ALL, FEW_CONNECTIONS = 0.45, 0.85, 45


def route_pairs(
    instance: TermInstance, options: Options, share: float, others: list[ScoredRouting]
) -> list[Outcome]:
    """Return the routing of the effort, or at effort 3 that of effort 2 and a longer one.

    ``others`` gets the routings that were found on the way.
    """
    clock, is_for_gates = Clock(options.seconds), options.objective != "depth"

    def search(effort: int, work: float, time: float) -> Outcome:
        limit = None if options.seconds is None else clock.remaining * time
        settings = replace(options, effort=effort, time_limit=limit)
        work *= _share_before_rewriting(instance) if effort == 2 and is_for_gates else 1.0
        return solve_instance(instance.pairs, settings, share * work, instance.weight <= 2, others)

    if instance.weight > 2:  # Only a placement that needs no swap is of use to the other terms.
        return [search(options.effort, 0.0, 0.2)]
    if options.effort < 3:
        return [search(options.effort, 1.0, TIME_FOR_SWAPS)]
    first = search(2, 1.0, TIME_FOR_SWAPS / 2)
    if first.proof == "hardware":
        return [first]
    tokens = len(instance.pairs.algorithm.linked)
    return [first, search(3, second_swap_search_share(tokens), TIME_FOR_SWAPS / 2)]


def _share_before_rewriting(instance: TermInstance) -> float:
    graph, by_price = instance.pairs.algorithm, is_priced(instance.noise)
    factor = SWAP_FACTOR_UNDER_NOISE if by_price else 1.0
    if graph.density > NEARLY_ALL or (not by_price and suits_trees(graph, instance.hardware)):
        return factor * SHARE_OF_DENSE_SWAPS
    is_small = len(graph.edges) < FEW_CONNECTIONS or graph.density > DENSE
    return factor * (SHARE_OF_SMALL_SWAPS if is_small else SHARE_OF_SWAPS_BEFORE_REWRITING)


def suits_trees(algorithm: Graph, hardware: Graph) -> bool:
    """A tree gives up the device's cycles, and the more of them, the denser a graph must be."""
    least = min(0.55, 0.22 + 0.45 * (len(hardware.edges) / hardware.size - 1))
    return algorithm.density >= least and len(algorithm.edges) >= 2 * algorithm.size


def best_of(instance: TermInstance, routings: Sequence[Outcome], objective: str) -> Outcome:
    """Return the routing to report."""

    def merit(swaps: Outcome) -> tuple[float, ...]:
        cost = ScoredRouting.of(instance.pairs, swaps.routing, swaps.schedule, swaps.engine).cost
        return *cost.objective_value(objective), swaps.proof != "hardware", cost.gates

    return min(routings, key=merit) if len(routings) > 1 else routings[0]


def without_idle_tokens(instance: TermInstance, routing: Routing) -> Routing:
    """Leave out the tokens that are in no term."""
    tokens = instance.chains.algorithm.linked
    return replace(routing, placement=tuple(routing.placement[token] for token in tokens))
