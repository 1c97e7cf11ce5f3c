"""The order in which the engines work on a record. Importing this module loads numba."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..problem.bounds import step_bound, swap_bound
from ..problem.packing import Share, merge
from ..problem.routing import Routing
from ..runtime.budget import Clock, OutOfBudget, Work
from ..runtime.options import Options
from ..swaps.best_so_far import Entry, Record
from ..swaps.exact.proofs import prove
from ..swaps.exact.search import MOST_NODES
from ..swaps.heuristics.greedy import route_greedily
from ..swaps.heuristics.portfolio import Portfolio
from ..swaps.ip.pipeline import covers_whole_graph, improve_by_ip
from ..swaps.placement.embedding import embeddings
from ..swaps.placement.regions import region_around
from ..swaps.placement.relocation import relocated
from ..swaps.scheduling.ip_scheduler import ip_schedule
from ..swaps.scheduling.list_scheduler import list_schedule

logger = logging.getLogger(__name__)

# By effort. The exact search does 1e9 units in about 5 s, the embedding search in about 1 s.
AUTO_PROOF_WORK = (0.01e9, 0.04e9, 0.35e9, 2e9)
EXACT_PROOF_WORK = (0.2e9, 2e9, 20e9, 1000e9)
EMBEDDING_WORK = (0.2e9, 0.3e9, 0.8e9, 3e9)
RELOCATION_WORK = (0.01e9, 0.02e9, 0.06e9, 0.3e9)
SCHEDULING_WORK = (2_000, 5_000, 40_000, 200_000)  # Operations times starts.
EARLY_PROOF_WORK = 0.03e9
REGION_SPARE = 2


def improve(
    record: Record, shares: list[Share], options: Options, clock: Clock, share: float
) -> None:
    """Run the engines of a method on a record, until it is settled or the budget is spent."""
    starts = 4 if options.objective == "depth" else 1
    record.scheduler = partial(list_schedule, starts=starts, clock=clock)
    _try_embedding(record, options, clock)
    if record.best.cost.swaps and share:
        if len(shares) > 1 and record.instance.start is None:
            _improve_each(record, shares, options, clock, share)
            if options.method != "anneal" and not options.uses_ip:
                _prove(record, options, clock, _proof_work(record, options) * share)
        elif options.uses_ip:
            warm_up = replace(options, objective="steps", effort=min(options.effort, 1))
            Portfolio(record, warm_up, clock, share).search()
        else:
            _anneal_and_prove(record, options, clock, share)
    if options.uses_ip:
        _use_ip(record, options, clock)
    if record.instance.noise is not None and record.instance.start is None:
        work = Work(RELOCATION_WORK[options.effort] * share, clock)
        if moved := relocated(record.instance, record.best.routing, record.instance, work):
            record.offer(moved, record.best.engine)


def refine_schedule(
    record: Record, options: Options, clock: Clock, share: float, use_ip: bool
) -> None:
    """Look for a shallower schedule of the best routing."""
    instance, routing, engine = record.instance, record.best.routing, record.best.engine
    operations = len(record.best.schedule)
    starts = max(1, min(operations // 4, int(SCHEDULING_WORK[options.effort] * share / operations)))
    if not clock.expired:
        schedule = list_schedule(instance, routing, starts, clock)
        record.keep(Entry.of(instance, routing, schedule, engine))
    if options.uses_ip or (use_ip and options.effort >= 2 and share == 1):
        with suppress(OutOfBudget):
            schedule = ip_schedule(instance, record.best, options, clock, record.note)
            record.keep(Entry.of(instance, record.best.routing, schedule, engine))


def _try_embedding(record: Record, options: Options, clock: Clock) -> None:
    instance = record.instance
    if record.swap_bound or not record.best.cost.swaps or instance.start is not None:
        return
    work = Work(EMBEDDING_WORK[options.effort], clock)
    rng = np.random.default_rng(options.fixed_seed)
    with suppress(OutOfBudget):
        if placement := next(embeddings(instance.algorithm, instance.hardware, work, rng), None):
            record.offer(Routing(placement), "embedding")
            return
        if instance.hardware != record.whole.hardware and any(
            embeddings(instance.algorithm, record.whole.hardware, work, rng)
        ):
            return
        record.swap_bound = record.step_bound = 1


def _improve_each(
    record: Record, shares: list[Share], options: Options, clock: Clock, share: float
) -> None:
    """Route each component of a disconnected hardware graph by itself."""
    routings = []
    for nodes, tokens in shares:
        part = record.instance.part(nodes, tokens)
        first = route_greedily(part)
        local = Record(part, part, options.objective, record.scheduler, first, "greedy")
        heuristic = replace(options, method="anneal")
        improve(local, [(nodes, tokens)], heuristic, clock, share / len(shares))
        routings.append(local.best.routing)
    record.offer(merge(shares, routings), "anneal")


def _anneal_and_prove(record: Record, options: Options, clock: Clock, share: float) -> None:
    portfolio = Portfolio(record, options, clock, share)
    proves = options.method != "anneal"
    portfolio.glance()
    if proves:
        _prove(record, options, clock, min(EARLY_PROOF_WORK, _proof_work(record, options) * share))
    if not record.settled:
        # Where a proof is near, a light search is enough: the exact search mends what it misses.
        near = proves and options.objective in ("swaps", "steps") and _is_tiny(record)
        portfolio.search(0.1 if near else 1.0)
        if proves:
            _prove(record, options, clock, _proof_work(record, options) * share)
        if near and not record.settled:
            portfolio.search(0.9)
        if options.method == "exact" and not record.settled:
            work = Work(_proof_work(record, options) * share, clock)
            if record.instance.hardware.size > len(record.best.routing.nodes) + REGION_SPARE:
                _in_region(record, partial(prove, work=work))
    if record.settled and options.objective in ("swaps", "steps"):
        portfolio.polish(0.005 if options.method == "exact" else 0.05)


def _use_ip(record: Record, options: Options, clock: Clock) -> None:
    engine = partial(improve_by_ip, options=options, clock=clock)
    if covers_whole_graph(record.instance) and record.instance.hardware == record.whole.hardware:
        _noting_limits(record, engine)
    elif record.best.cost.swaps:
        _in_region(record, engine)


def _in_region(record: Record, engine: Callable[[Record], None]) -> None:
    """Run an exact engine on the nodes in and next to the best routing. Its bounds stay there."""
    region = region_around(record.instance, record.best.routing, REGION_SPARE)
    part, first = region.instance, region.lower(record.best.routing)
    local = Record(part, part, record.objective, record.scheduler, first, record.best.engine)
    local.notes = record.notes
    local.swap_bound = max(record.swap_bound, swap_bound(part))
    local.step_bound = max(record.step_bound, step_bound(part))
    _noting_limits(local, engine)
    record.confirm(region.lift(local.best.routing), local.best.engine)
    if local.settled:
        record.region_optimum = local.best.cost.goal(record.objective)


def _noting_limits(record: Record, engine: Callable[[Record], None]) -> None:
    try:
        engine(record)
    except OutOfBudget as reason:
        record.note(str(reason))


def _is_tiny(record: Record) -> bool:
    return record.instance.hardware.size <= 12


def _proof_work(record: Record, options: Options) -> float:
    if options.method == "exact":
        return EXACT_PROOF_WORK[options.effort]
    tokens, swaps = record.instance.algorithm.size, record.best.cost.swaps
    if record.whole.hardware.size > MOST_NODES and record.whole.start is None:
        in_reach = tokens + swaps <= 12 + 2 * options.effort  # Every region that large is searched.
    else:
        in_reach = (tokens <= 12 and swaps <= 14) or (tokens <= 20 and swaps <= 6)
    if not in_reach and swaps > 3:
        return 0
    proof_settles = options.objective in ("swaps", "steps")
    return AUTO_PROOF_WORK[options.effort] * (1 if proof_settles else 0.1)


def _prove(record: Record, options: Options, clock: Clock, units: float) -> None:
    if not units or record.settled:
        return
    try:
        prove(record, Work(units, clock))
    except OutOfBudget as reason:
        logger.debug("No proof past %d swaps: %s", record.swap_bound, reason)
        if options.method == "exact" and units > EARLY_PROOF_WORK:
            record.note(str(reason))
