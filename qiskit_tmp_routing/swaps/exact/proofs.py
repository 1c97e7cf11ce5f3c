"""Raising the lower bounds with the exact search, one swap or step at a time."""

from __future__ import annotations

from dataclasses import replace

from ...problem.bounds import swap_bound
from ...problem.instance import Instance
from ...problem.routing import Routing, verify
from ...problem.tidy import tidy
from ...runtime.budget import OutOfBudget, Work
from ...runtime.effort import OFF_DEAD_PARTS_WORK
from ..best_routing import BestRouting
from ..placement.regions import Region
from ..placement.relocation import relocated
from .region_shapes import covering_regions
from .search import MOST_EXACT_NODES, find_routing


def prove(best: BestRouting, work: Work) -> None:
    """Raise the bounds on the whole hardware graph until they meet the best routing.

    Raises:
        OutOfBudget: if they do not get there. What was proven until then is kept in ``best``.
    """
    try:
        if best.objective == "steps":
            _prove_steps(best, work)
    finally:
        # Where the search over steps is out of reach, the bound on swaps may still settle it.
        if work.left > 0 and not best.is_optimal:
            _prove_swaps(best, work)


def _prove_swaps(best: BestRouting, work: Work) -> None:
    whole = best.whole
    if (
        whole.start is None
        and whole.hardware.size > MOST_EXACT_NODES
        and whole.algorithm.components[1:]
    ):
        # Separate groups can lie anywhere, so no small region holds them all. Each is a bound.
        for tokens in whole.algorithm.components:
            group = replace(whole, algorithm=whole.algorithm.induced(tokens))
            swaps = swap_bound(group)
            while swaps < best.entry.cost.swaps and not _search(group, swaps, swaps, work):
                swaps += 1
                _raise_swap_bound(best, swaps)
        return
    while (swaps := best.swap_bound) < best.entry.cost.swaps:
        if found := _search(whole, swaps, swaps, work):
            _adopt(best, found, work)
            return
        _raise_swap_bound(best, swaps + 1)


def _raise_swap_bound(best: BestRouting, swaps: int) -> None:
    best.swap_bound = max(best.swap_bound, swaps)
    best.step_bound = max(best.step_bound, 1)


def _prove_steps(best: BestRouting, work: Work) -> None:
    whole = best.whole
    while (steps := best.step_bound) < best.entry.cost.steps:
        if found := _search(whole, steps, steps * whole.algorithm.size, work):
            _adopt(best, found, work)
            break
        best.step_bound += 1
        best.swap_bound = max(best.swap_bound, best.step_bound)
    if best.entry.cost.steps > steps:  # The fewest steps need a dead coupler.
        return
    swaps = max(best.swap_bound, best.swap_bound_at_step_bound, steps)
    while swaps < best.entry.cost.swaps:
        if found := _search(whole, steps, swaps, work):
            _adopt(best, found, work)
            break
        swaps = best.swap_bound_at_step_bound = swaps + 1
    best.swap_bound_at_step_bound = swaps


def _search(instance: Instance, steps: int, max_swaps: int, work: Work) -> Routing | None:
    """Like :func:`find_routing`, on a hardware graph of any size."""
    for region in _regions(instance, steps, max_swaps, work):
        if found := find_routing(region.instance, steps, max_swaps, work):
            return tidy(instance, region.lift(found))
    return None


def _regions(instance: Instance, steps: int, max_swaps: int, work: Work) -> list[Region]:
    """Return regions such that, if any routing is this short, one of them holds such a routing."""
    hardware = instance.hardware
    if instance.start is not None:
        reach = hardware.spread(instance.start)
        return [Region.of(instance, [node for node, hops in reach.items() if hops <= steps])]
    # Tokens that are connected visit a connected set of nodes, and a swap adds at most one.
    size = instance.algorithm.size + max_swaps
    sparse = len(hardware.edges) <= 1.25 * hardware.size and hardware.size >= 2 * size
    large = hardware.size > MOST_EXACT_NODES
    if (large or sparse) and size <= MOST_EXACT_NODES and not instance.algorithm.components[1:]:
        try:
            regions = covering_regions(hardware, size, work)
            return [Region.of(instance, r) for r in regions if len(r) >= instance.algorithm.size]
        except OutOfBudget:
            if large:
                raise
    return [Region(tuple(range(hardware.size)), instance)]


def _adopt(best: BestRouting, routing: Routing, work: Work) -> None:
    """Offer a routing of the whole graph, moved off dead parts if it touches them."""
    usable: Routing | None = routing
    if best.instance.hardware != best.whole.hardware:
        try:
            verify(best.instance, routing)
        except ValueError:
            allowance = Work(OFF_DEAD_PARTS_WORK, work.clock)
            free = best.whole.start is None
            usable = relocated(best.whole, routing, best.instance, allowance) if free else None
    if usable is not None:
        best.offer(usable, "exact")
