"""Raising a record's bounds with the exact search, one swap or step at a time."""

from __future__ import annotations

from dataclasses import replace

from ...problem.bounds import swap_bound
from ...problem.instance import Instance
from ...problem.routing import Routing, verify
from ...problem.tidy import tidy
from ...runtime.budget import OutOfBudget, Work
from ..best_so_far import Record
from ..placement.regions import Region
from ..placement.relocation import relocated
from .region_shapes import covering_regions
from .search import MOST_NODES, find_routing

RELOCATION_WORK = 20_000_000


def prove(record: Record, work: Work) -> None:
    """Raise the bounds on the whole hardware graph until they meet the best routing.

    Raises:
        OutOfBudget: if they do not get there. What was proven until then stays in the record.
    """
    try:
        if record.objective == "steps":
            _prove_steps(record, work)
    finally:
        # Where the search over steps is out of reach, the bound on swaps may still settle it.
        if work.left > 0 and not record.settled:
            _prove_swaps(record, work)


def _prove_swaps(record: Record, work: Work) -> None:
    whole = record.whole
    if whole.start is None and whole.hardware.size > MOST_NODES and whole.algorithm.components[1:]:
        # Separate groups can lie anywhere, so no small region holds them all. Each is a bound.
        for tokens in whole.algorithm.components:
            group = replace(whole, algorithm=whole.algorithm.induced(tokens))
            swaps = swap_bound(group)
            while swaps < record.best.cost.swaps and not _search(group, swaps, swaps, work):
                swaps += 1
                _raise_swap_bound(record, swaps)
        return
    while (swaps := record.swap_bound) < record.best.cost.swaps:
        if found := _search(whole, swaps, swaps, work):
            _adopt(record, found, work)
            return
        _raise_swap_bound(record, swaps + 1)


def _raise_swap_bound(record: Record, swaps: int) -> None:
    record.swap_bound = max(record.swap_bound, swaps)
    record.step_bound = max(record.step_bound, 1)


def _prove_steps(record: Record, work: Work) -> None:
    whole = record.whole
    while (steps := record.step_bound) < record.best.cost.steps:
        if found := _search(whole, steps, steps * whole.algorithm.size, work):
            _adopt(record, found, work)
            break
        record.step_bound += 1
        record.swap_bound = max(record.swap_bound, record.step_bound)
    if record.best.cost.steps > steps:  # The fewest steps need a dead coupler.
        return
    swaps = max(record.swap_bound, record.swap_bound_at_step_bound, steps)
    while swaps < record.best.cost.swaps:
        if found := _search(whole, steps, swaps, work):
            _adopt(record, found, work)
            break
        swaps = record.swap_bound_at_step_bound = swaps + 1
    record.swap_bound_at_step_bound = swaps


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
    large = hardware.size > MOST_NODES
    if (large or sparse) and size <= MOST_NODES and not instance.algorithm.components[1:]:
        try:
            regions = covering_regions(hardware, size, work)
            return [Region.of(instance, r) for r in regions if len(r) >= instance.algorithm.size]
        except OutOfBudget:
            if large:
                raise
    return [Region(tuple(range(hardware.size)), instance)]


def _adopt(record: Record, routing: Routing, work: Work) -> None:
    """Offer a routing of the whole graph, moved off dead parts if it touches them."""
    usable: Routing | None = routing
    if record.instance.hardware != record.whole.hardware:
        try:
            verify(record.instance, routing)
        except ValueError:
            allowance = Work(RELOCATION_WORK, work.clock)
            free = record.whole.start is None
            usable = relocated(record.whole, routing, record.instance, allowance) if free else None
    if usable is not None:
        record.offer(usable, "exact")
