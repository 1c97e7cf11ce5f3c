"""Choosing engines, spending the budget, and stating what is proven."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from ..problem.bounds import step_bound, swap_bound
from ..problem.colouring import edge_layers
from ..problem.graph import Graph, Pair, ordered
from ..problem.instance import Instance
from ..problem.packing import TokenGroup, assign_components, merge
from ..problem.routing import Routing, verify
from ..problem.schedule import Operation, Schedule, verify_schedule
from ..results.outcome import OUT_OF_TIME, Outcome, Proof
from ..runtime.budget import Clock
from ..runtime.effort import SECONDS_PER_SWAP, SECONDS_TO_COMPILE_GREEDY
from ..runtime.jobs import run_search
from ..runtime.options import Options
from ..swaps.best_routing import BestRouting, ScoredRouting
from ..swaps.heuristics.greedy import greedy_start, route_compiled, route_greedily
from ..swaps.ip.pipeline import check_feasible
from ..swaps.scheduling.spans import plain_schedule

logger = logging.getLogger(__name__)


MOST_NODES = 10_000
MOST_TOKENS = 4_000
MOST_CONNECTIONS = 100_000


def solve_instance(
    instance: Instance,
    options: Options,
    share: float = 1.0,
    for_circuit: bool = False,
    others: list[ScoredRouting] | None = None,
) -> Outcome:
    """Route an instance.

    Args:
        instance: what to route.
        options: how.
        share: the part of the effort that this instance may use.
        for_circuit: whether the schedule will be run, and so is worth the scheduling IP.
        others: gets the routings that the engines found on the way, of the tokens with connections.

    Raises:
        ValueError: if the instance has no routing, or is too large.
    """
    began, clock = time.perf_counter(), Clock(options.seconds)
    check_size(instance.hardware, instance.algorithm)
    tokens = instance.algorithm.linked
    if not tokens:
        routing = with_idle_tokens(instance, [], Routing(()))
        return Outcome(routing, (), 0, "hardware", "none", time.perf_counter() - began)
    whole = instance.part(range(instance.hardware.size), tokens)
    usable, groups = usable_part(whole)
    if options.uses_ip:
        check_feasible(whole, options)

    if usable.start is not None and _have_all_met(usable) and not options.uses_ip:
        routing = Routing(usable.start)
        schedule, seconds = _in_colours(usable, routing), time.perf_counter() - began
        cost = ScoredRouting.of(usable, routing, schedule, "greedy").cost
        is_best = options.objective != "depth" or cost.depth == 2 * max(whole.algorithm.degrees)
        routing = _checked(instance, tokens, routing, schedule)
        return Outcome(routing, schedule, 0, "hardware" if is_best else "none", "greedy", seconds)

    parts = [usable.part(*part) for part in groups]
    starts = [greedy_start(part) for part in parts]
    if quick := _route_if_short_of_time(usable, merge(groups, starts).placement, clock):
        routing, schedule = _checked(instance, tokens, *quick), quick[1]
        bound, seconds = swap_bound(whole), time.perf_counter() - began
        return Outcome(routing, schedule, bound, "none", "greedy", seconds, (OUT_OF_TIME,))

    first = merge(groups, list(map(route_greedily, parts, starts)))
    before_checks = time.perf_counter()
    best = BestRouting(usable, whole, options.objective, plain_schedule, first, "greedy")
    # Checking the answer, beside a search that is winding down, takes up to twice as long again.
    clock.hold_back(2 * (time.perf_counter() - before_checks))
    best.offered = others
    best.swap_bound, best.step_bound = swap_bound(whole), step_bound(whole)

    def search() -> None:
        # Imported here: loading numba takes time, which counts against the limit.
        from .swap_engines import improve, refine_schedule

        improve(best, groups, options, clock, share)
        refine_schedule(best, options, clock, share, use_ip=for_circuit)

    run_search(search, best, options, clock)
    if clock.affected_result:
        best.note(OUT_OF_TIME)

    if not best.entry.cost.swaps:
        routing, engine = best.entry.routing, best.entry.engine
        coloured = ScoredRouting.of(usable, routing, _in_colours(usable, routing), engine)
        best.entry = min(coloured, best.entry, key=lambda entry: entry.cost.depth)
    routing, schedule, cost, engine = best.entry
    routing = _checked(instance, tokens, routing, schedule)
    in_region = cost.objective_value(options.objective) == best.region_optimum
    proof: Proof = "hardware" if best.proves(cost) else "region" if in_region else "none"
    seconds = time.perf_counter() - began
    logger.info("%d swaps by %s in %.2f s; proof: %s", cost.swaps, engine, seconds, proof)
    return Outcome(routing, schedule, best.swap_bound, proof, engine, seconds, tuple(best.notes))


def check_size(hardware: Graph, algorithm: Graph) -> None:
    """Refuse, with a :class:`ValueError`, graphs that do not fit each other or the limits."""
    if algorithm.size > hardware.size:
        raise ValueError(
            f"There are {algorithm.size} qubits to place but the hardware graph has only "
            f"{hardware.size}; use a larger device or a smaller problem."
        )
    for what, count, limit in (
        ("hardware nodes", hardware.size, MOST_NODES),
        ("hardware edges", len(hardware.edges), 10 * MOST_CONNECTIONS),
        ("interacting qubits", len(algorithm.linked), MOST_TOKENS),
        ("connections", len(algorithm.edges), MOST_CONNECTIONS),
    ):
        if count > limit:
            raise ValueError(
                f"{count:,} {what} are past the limit of {limit:,}; "
                "route a part of the problem, or use Qiskit's SABRE."
            )


def usable_part(whole: Instance, needed: Iterable[Pair] = ()) -> tuple[Instance, list[TokenGroup]]:
    """Leave out the dead parts if the tokens can do without them, and no needed edge is one."""
    live = whole.without_dead_parts()
    if whole.noise is None:
        return whole, assign_components(whole)
    if all(live.hardware.has_edge(*edge) for edge in needed):
        with suppress(ValueError):
            return live, assign_components(live)
    return replace(whole, noise=whole.noise.with_dead_parts_usable()), assign_components(whole)


def _have_all_met(instance: Instance) -> bool:
    start = instance.start or ()
    return all(instance.hardware.has_edge(start[p], start[q]) for p, q in instance.algorithm.edges)


def _in_colours(instance: Instance, routing: Routing) -> Schedule:
    """Schedule a routing without swaps in a few full layers, as people do by hand."""
    node_of = routing.placement
    pairs = (pair for layer in edge_layers(instance.algorithm) for pair in layer)
    return tuple(Operation(ordered(node_of[p], node_of[q]), True, False) for p, q in pairs)


def _route_if_short_of_time(
    instance: Instance, placement: tuple[int, ...], clock: Clock
) -> tuple[Routing, Schedule] | None:
    """Return a compiled first routing if there is no time to handle one as large in Python."""
    hops, algorithm = instance.hardware.distances, instance.algorithm
    apart = sum(int(hops[placement[p], placement[q]]) - 1 for p, q in algorithm.edges)
    likely_swaps = min(apart, algorithm.size**2 // 2)
    if likely_swaps * SECONDS_PER_SWAP <= max(clock.remaining, SECONDS_TO_COMPILE_GREEDY):
        return None
    routing, schedule = route_compiled(instance, placement)
    return (routing, schedule) if routing.num_swaps * SECONDS_PER_SWAP > clock.remaining else None


def _checked(
    instance: Instance, tokens: Sequence[int], routing: Routing, schedule: Schedule
) -> Routing:
    """Extend a routing of some tokens to the instance, and verify it there."""
    routing = Routing(routing.placement, tuple(filter(None, routing.layers)))
    routing = with_idle_tokens(instance, tokens, routing)
    verify(instance, routing)
    verify_schedule(instance, routing, schedule)
    return routing


def with_idle_tokens(instance: Instance, tokens: Sequence[int], routing: Routing) -> Routing:
    """Extend a routing of some tokens to all: the others go close by, out of the way."""
    if instance.start is not None:
        return replace(routing, placement=instance.start)
    if len(tokens) == instance.algorithm.size:
        return routing
    hops = instance.without_dead_parts().hardware.spread(routing.nodes)
    spare = sorted(
        set(range(instance.hardware.size)) - set(routing.placement),
        key=lambda n: (n not in hops, hops.get(n) == 0, hops.get(n, 0), instance.node_faults[n], n),
    )
    node_of, free = dict(zip(tokens, routing.placement)), iter(spare)
    everyone = range(instance.algorithm.size)
    placement = tuple(node_of[token] if token in node_of else next(free) for token in everyone)
    return replace(routing, placement=placement)
