"""The order in which the engines work on a routing. Importing this module loads numba."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..problem.bounds import step_bound, swap_bound
from ..problem.packing import TokenGroup, merge
from ..problem.routing import Routing
from ..runtime.budget import Clock, OutOfBudget, Work
from ..runtime.effort import (
    AUTO_PROOF_WORK,
    EARLY_PROOF_WORK,
    EMBEDDING_WORK,
    EXACT_PROOF_WORK,
    RELOCATION_WORK,
    SCHEDULING_WORK,
    proof_is_in_reach,
)
from ..runtime.options import Options
from ..swaps.best_routing import BestRouting, ScoredRouting
from ..swaps.exact.proofs import prove
from ..swaps.exact.search import MOST_EXACT_NODES
from ..swaps.heuristics.greedy import route_greedily
from ..swaps.heuristics.portfolio import Portfolio
from ..swaps.heuristics.swap_jobs import SwapJobRunner
from ..swaps.ip.pipeline import covers_whole_graph, improve_by_ip
from ..swaps.placement.embedding import embeddings
from ..swaps.placement.regions import region_around
from ..swaps.placement.relocation import relocated
from ..swaps.scheduling.ip_scheduler import ip_schedule
from ..swaps.scheduling.list_scheduler import list_schedule

logger = logging.getLogger(__name__)

REGION_SPARE = 2


def improve(
    best: BestRouting, groups: list[TokenGroup], options: Options, clock: Clock, share: float
) -> None:
    """Run the engines of a method until the routing is proven optimal or the budget is spent."""
    starts = 4 if options.objective == "depth" else 1
    best.scheduler = partial(list_schedule, starts=starts, clock=clock)
    _try_embedding(best, options, clock)
    if best.entry.cost.swaps and share:
        if len(groups) > 1 and best.instance.start is None:
            _improve_each(best, groups, options, clock, share)
            if options.method != "anneal" and not options.uses_ip:
                _prove(best, options, clock, _proof_work(best, options) * share)
        elif options.uses_ip:
            warm_up = replace(options, objective="steps", effort=min(options.effort, 1))
            Portfolio(SwapJobRunner(best, warm_up, clock, share)).search()
        else:
            _anneal_and_prove(best, options, clock, share)
    if options.uses_ip:
        _use_ip(best, options, clock)
    if best.instance.noise is not None and best.instance.start is None:
        work = Work(RELOCATION_WORK[options.effort] * share, clock)
        if moved := relocated(best.instance, best.entry.routing, best.instance, work):
            best.offer(moved, best.entry.engine)


def refine_schedule(
    best: BestRouting, options: Options, clock: Clock, share: float, use_ip: bool
) -> None:
    """Look for a shallower schedule of the best routing."""
    instance, routing, engine = best.instance, best.entry.routing, best.entry.engine
    operations = len(best.entry.schedule)
    starts = max(1, min(operations // 4, int(SCHEDULING_WORK[options.effort] * share / operations)))
    if not clock.expired:
        schedule = list_schedule(instance, routing, starts, clock)
        best.keep(ScoredRouting.of(instance, routing, schedule, engine))
    if options.uses_ip or (use_ip and options.effort >= 2 and share == 1):
        with suppress(OutOfBudget):
            schedule = ip_schedule(instance, best.entry, options, clock, best.note)
            best.keep(ScoredRouting.of(instance, best.entry.routing, schedule, engine))


def _try_embedding(best: BestRouting, options: Options, clock: Clock) -> None:
    instance = best.instance
    if best.swap_bound or not best.entry.cost.swaps or instance.start is not None:
        return
    work = Work(EMBEDDING_WORK[options.effort], clock)
    rng = np.random.default_rng(options.fixed_seed)
    with suppress(OutOfBudget):
        if placement := next(embeddings(instance.algorithm, instance.hardware, work, rng), None):
            best.offer(Routing(placement), "embedding")
            return
        if instance.hardware != best.whole.hardware and any(
            embeddings(instance.algorithm, best.whole.hardware, work, rng)
        ):
            return
        best.swap_bound = best.step_bound = 1


def _improve_each(
    best: BestRouting, groups: list[TokenGroup], options: Options, clock: Clock, share: float
) -> None:
    """Route each component of a disconnected hardware graph by itself."""
    routings = []
    for nodes, tokens in groups:
        part = best.instance.part(nodes, tokens)
        first = route_greedily(part)
        local = BestRouting(part, part, options.objective, best.scheduler, first, "greedy")
        heuristic = replace(options, method="anneal")
        improve(local, [(nodes, tokens)], heuristic, clock, share / len(groups))
        routings.append(local.entry.routing)
    best.offer(merge(groups, routings), "anneal")


def _anneal_and_prove(best: BestRouting, options: Options, clock: Clock, share: float) -> None:
    portfolio = Portfolio(SwapJobRunner(best, options, clock, share))
    proves = options.method != "anneal"
    portfolio.quick_run()
    if proves:
        _prove(best, options, clock, min(EARLY_PROOF_WORK, _proof_work(best, options) * share))
    if not best.is_optimal:
        # Where a proof is near, a light search is enough: the exact search mends what it misses.
        near = proves and options.objective in ("swaps", "steps") and _is_tiny(best)
        portfolio.search(0.1 if near else 1.0)
        if proves:
            _prove(best, options, clock, _proof_work(best, options) * share)
        if near and not best.is_optimal:
            portfolio.search(0.9)
        if options.method == "exact" and not best.is_optimal:
            work = Work(_proof_work(best, options) * share, clock)
            if best.instance.hardware.size > len(best.entry.routing.nodes) + REGION_SPARE:
                _in_region(best, partial(prove, work=work))
    if best.is_optimal and options.objective in ("swaps", "steps"):
        portfolio.polish(0.005 if options.method == "exact" else 0.05)


def _use_ip(best: BestRouting, options: Options, clock: Clock) -> None:
    engine = partial(improve_by_ip, options=options, clock=clock)
    if covers_whole_graph(best.instance) and best.instance.hardware == best.whole.hardware:
        _noting_limits(best, engine)
    elif best.entry.cost.swaps:
        _in_region(best, engine)


def _in_region(best: BestRouting, engine: Callable[[BestRouting], None]) -> None:
    """Run an exact engine on the nodes in and next to the best routing. Its bounds stay there."""
    region = region_around(best.instance, best.entry.routing, REGION_SPARE)
    part, first = region.instance, region.lower(best.entry.routing)
    local = BestRouting(part, part, best.objective, best.scheduler, first, best.entry.engine)
    local.notes = best.notes
    local.swap_bound = max(best.swap_bound, swap_bound(part))
    local.step_bound = max(best.step_bound, step_bound(part))
    _noting_limits(local, engine)
    best.confirm(region.lift(local.entry.routing), local.entry.engine)
    if local.is_optimal:
        best.region_optimum = local.entry.cost.objective_value(best.objective)


def _noting_limits(best: BestRouting, engine: Callable[[BestRouting], None]) -> None:
    try:
        engine(best)
    except OutOfBudget as reason:
        best.note(str(reason))


def _is_tiny(best: BestRouting) -> bool:
    return best.instance.hardware.size <= 12


def _proof_work(best: BestRouting, options: Options) -> float:
    if options.method == "exact":
        return EXACT_PROOF_WORK[options.effort]
    tokens, swaps = best.instance.algorithm.size, best.entry.cost.swaps
    by_regions = best.whole.hardware.size > MOST_EXACT_NODES and best.whole.start is None
    if not proof_is_in_reach(options.effort, tokens, swaps, by_regions):
        return 0
    proof_settles = options.objective in ("swaps", "steps")
    return AUTO_PROOF_WORK[options.effort] * (1 if proof_settles else 0.1)


def _prove(best: BestRouting, options: Options, clock: Clock, units: float) -> None:
    if not units or best.is_optimal:
        return
    try:
        prove(best, Work(units, clock))
    except OutOfBudget as reason:
        logger.debug("No proof past %d swaps: %s", best.swap_bound, reason)
        if options.method == "exact" and units > EARLY_PROOF_WORK:
            best.note(str(reason))
