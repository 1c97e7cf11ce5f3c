"""Solving terms as a parity network: holding the limits, and stating what is proven."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..parity.best_network import BestNetwork
from ..parity.goal import Goal
from ..parity.plain_starts import from_schedule, from_term_routing
from ..problem.network import ParityNetwork, verify_network
from ..problem.network_bounds import gate_bound
from ..problem.noise import is_priced
from ..problem.packing import assign_components, merge
from ..problem.routing import Routing
from ..problem.terms import MOST_TERMS, MOST_TOTAL_WEIGHT, MOST_WEIGHT, TermInstance, TermRouting
from ..results.outcome import OUT_OF_TIME, NetworkOutcome, Outcome
from ..runtime.budget import Clock
from ..runtime.early_compilation import compile_elsewhere
from ..runtime.effort import (
    SECONDS_PER_GATE,
    SECONDS_TO_COMPILE_REWRITER,
    SHARE_WITH_FIXED_END,
    factor_for_objective,
)
from ..runtime.jobs import run_search
from ..runtime.options import Options
from ..swaps.best_routing import ScoredRouting
from ..swaps.heuristics.greedy import greedy_start
from .pair_routings import best_of, route_pairs, without_idle_tokens
from .swap_solver import check_size, usable_part, with_idle_tokens

logger = logging.getLogger(__name__)

LAYERS_PER_TOKEN = 5  # A line shows all pairs in 3 layers a token, so much more is not worth it.


def solve_terms(
    instance: TermInstance, options: Options, share: float = 1.0, swaps: Outcome | None = None
) -> tuple[Outcome, NetworkOutcome]:
    """Return a swap routing of the terms on two tokens, and a network for all terms.

    If all terms are pairs, the network has no more gates than the routing (at effort 3, than that
    of effort 2), and no more layers either unless that is the swap network of a line.

    Args:
        instance: what to show.
        options: how. The objective ``"depth"`` asks for layers, and any other for gates.
        share: the part of the effort that this instance may use.
        swaps: a routing of ``instance.pairs`` to start from, in place of a search for one.

    Raises:
        ValueError: if the instance has no network, or is too large.
    """
    began, clock = time.perf_counter(), Clock(options.seconds)
    check_terms(instance)
    only_pairs, noise = instance.weight <= 2, instance.noise
    others: list[ScoredRouting] = []
    _compile_meanwhile(instance, options)
    routings = [swaps] if swaps else route_pairs(instance, options, share, others)
    clock.hurried = any(OUT_OF_TIME in it.notes for it in routings)
    swaps = best_of(instance, routings, options.objective)
    routing = without_idle_tokens(instance, swaps.routing)
    if only_pairs:
        usual = routings[0]
        first = from_schedule(
            without_idle_tokens(instance, usual.routing).placement, usual.schedule
        )
        best = _starting_with(first, instance, options, "swaps", usual.engine == "line")
    else:
        goal = Goal(options.objective == "depth", by_price=is_priced(noise))
        best = BestNetwork(_working_part(instance), goal)
        clock.hold_back(10 * SECONDS_PER_GATE * sum(map(len, instance.terms)))

    def search() -> None:
        # Imported here: loading numba takes time, which counts against the limit.
        from .network_engines import improve_higher_terms, improve_pairs
        from .network_race import Race

        if only_pairs:
            factor = factor_for_objective(options.effort, noise.loss_weight if noise else None)
            improve_pairs(Race(best, options, clock, share * factor), routing, others)
        else:
            improve_higher_terms(Race(best, options, clock, share), routing)

    _within_limits(search, best, options, clock)
    if best.entry is None:
        best.begin_with(_without_moving(best.instance), "plain")
    return swaps, _outcome(instance, best, clock, began)


def rewrite_with_fixed_end(
    instance: TermInstance, later: ParityNetwork, options: Options, share: float = 1.0
) -> NetworkOutcome:
    """Rewrite a network for an instance, keeping the placement on which it ends.

    What follows the network can then stay as it is. It serves a first layer, which needs fewer CX
    since its tokens are fresh, and a loop's body, which must end where it began.
    """
    began, clock = time.perf_counter(), Clock(options.seconds)
    tokens = instance.chains.algorithm.linked
    ends = (tuple(row[k] for k in tokens) for row in (later.placement, later.final_placement))
    first = ParityNetwork(next(ends), later.gates, next(ends))
    best = _starting_with(first, instance, options, "later layer")

    def search() -> None:
        from .network_race import Race

        Race(best, options, clock, share, free_end=False).run_share(
            [(first, "later layer")], SHARE_WITH_FIXED_END
        )

    _within_limits(search, best, options, clock)
    return _outcome(instance, best, clock, began, later.final_placement)


def line_networks(instance: TermInstance, options: Options) -> list[NetworkOutcome]:
    """Return the network of all pairs on a line, if the graph is dense and a line is free to take.

    Mixers can run in its frame, so it is the shallowest for several layers. With all tokens
    fresh, the same network without its way into the frame comes first.
    """
    began, clock = time.perf_counter(), Clock(options.seconds)
    if instance.start is not None or instance.weight != 2 or clock.expired:
        return []
    part = _working_part(instance)
    if part.pairs.algorithm.density < 0.5 or part.tokens < 8:
        return []
    from .pair_starts import line_start

    outcomes = []
    for network, engine in line_start(part, clock, options.fixed_seed):
        entered = replace(network, gates=network.gates[part.tokens - 2 :])
        for candidate in [entered] * (len(part.fresh) == part.tokens) + [network]:
            best = BestNetwork(part, Goal(shallow=True))
            best.begin_with(candidate, engine)
            outcomes.append(_outcome(instance, best, clock, began))
    return outcomes


def check_terms(instance: TermInstance) -> None:
    """Refuse, with a :class:`ValueError`, terms that do not fit the hardware or the limits."""
    for what, count, limit in (
        ("terms", len(instance.terms), MOST_TERMS),
        ("qubits in one term", instance.weight, MOST_WEIGHT),
        ("qubits over all terms", sum(map(len, instance.terms)), MOST_TOTAL_WEIGHT),
    ):
        if count > limit:
            raise ValueError(
                f"{count:,} {what} are past the limit of {limit:,}; "
                "synthesize a part of the problem, or use Qiskit's SABRE."
            )
    check_size(instance.hardware, instance.chains.algorithm)


def _compile_meanwhile(instance: TermInstance, options: Options) -> None:
    """After installing, let a second core compile the rewriter while this one compiles the rest."""
    if not instance.terms or (
        options.seconds is not None and options.seconds < SECONDS_TO_COMPILE_REWRITER
    ):
        return
    from ..parity import rewrite_kernels, warm_up, windows

    exercise = warm_up.compile_with_noise if instance.noise else warm_up.compile_without_noise
    compile_elsewhere(
        rewrite_kernels.sweep_kernel,
        exercise,
        nones=0 if instance.noise else 1,
        meanwhile=lambda: windows.tables_for(instance.hardware),
    )


def _working_part(instance: TermInstance, first: ParityNetwork | None = None) -> TermInstance:
    """Leave out the idle tokens, and the dead parts unless the terms or a given start need them."""
    part = instance.part(range(instance.hardware.size), instance.chains.algorithm.linked)
    if not part.terms:
        return part
    device, _ = usable_part(part.chains, set(first.gates) if first else ())
    return replace(part, hardware=device.hardware, noise=device.noise)


def _starting_with(
    first: ParityNetwork,
    instance: TermInstance,
    options: Options,
    engine: str,
    is_line: bool = False,
) -> BestNetwork:
    """Begin with a network that the result must match in both gates and depth.

    A line's depth is bought with gates, so only the depth objective is held to it.
    """
    part = _working_part(instance, first)
    enough = LAYERS_PER_TOKEN * part.tokens if part.weight == 2 else first.depth
    shallow = options.objective == "depth"
    layers = max(first.depth, enough) if is_line and not shallow else first.depth
    goal = Goal(shallow, len(first.gates), layers, enough, is_priced(instance.noise))
    best = BestNetwork(part, goal)
    best.begin_with(first, engine)
    return best


def _within_limits(
    search: Callable[[], None], best: BestNetwork, options: Options, clock: Clock
) -> None:
    if not best.instance.terms:
        return
    clock.hold_back(SECONDS_PER_GATE * best.standing()[0])
    run_search(search, best, options, clock)


def _without_moving(instance: TermInstance) -> ParityNetwork:
    """The answer when the time ends before any engine has one."""
    groups = assign_components(instance.chains)
    placement = merge(groups, [greedy_start(instance.chains.part(*it)) for it in groups]).placement
    return from_term_routing(instance.hardware, TermRouting(placement, (list(instance.terms),)))


def _outcome(
    instance: TermInstance,
    best: BestNetwork,
    clock: Clock,
    began: float,
    end: Sequence[int] | None = None,
) -> NetworkOutcome:
    assert best.entry is not None
    found, engine, _, moves = best.entry
    network = _with_idle_tokens(instance, found, moves, end)
    verify_network(instance, network)
    seconds = time.perf_counter() - began
    logger.info(
        "%d CX in %d layers by %s in %.2f s", len(found.gates), found.depth, engine, seconds
    )
    return NetworkOutcome(
        instance,
        network,
        "depth" if best.goal.shallow else "gates",
        gate_bound(instance),
        best.proves(network),
        engine,
        seconds,
        (OUT_OF_TIME,) if clock.affected_result else (),
    )


def _with_idle_tokens(
    instance: TermInstance, network: ParityNetwork, moves: dict[int, int], end: Sequence[int] | None
) -> ParityNetwork:
    """Extend a network to the tokens without a term, which it moves as it moves spare nodes."""
    tokens = instance.chains.algorithm.linked
    if end is None:
        footprint = Routing(network.placement, (tuple(set(network.gates)),))
        placement = with_idle_tokens(instance.chains, tokens, footprint).placement
        return ParityNetwork(placement, network.gates, tuple(moves.get(k, k) for k in placement))
    origin = {last: first for first, last in moves.items()}
    return ParityNetwork(tuple(origin.get(node, node) for node in end), network.gates, tuple(end))
