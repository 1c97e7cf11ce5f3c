"""The paper's pipeline: the fewest steps, the fewest swaps in those, then ZOPT."""

from __future__ import annotations

from ...problem.bounds import step_bound
from ...problem.instance import Instance
from ...problem.routing import Routing
from ...problem.tidy import tidy
from ...runtime.budget import Clock, OutOfBudget
from ...runtime.options import Options
from ..best_routing import BestRouting
from .models import check_model_size, minimise_swaps


def covers_whole_graph(instance: Instance) -> bool:
    """Tell whether the hardware graph is small enough to model without choosing a region."""
    return instance.hardware.size <= max(12, 1.25 * instance.algorithm.size)


def check_feasible(instance: Instance, options: Options) -> None:
    """Refuse at once, with a :class:`ValueError`, if even the smallest model is too large."""
    hardware, algorithm = instance.hardware, instance.algorithm
    edges = len(hardware.edges) * algorithm.size // hardware.size
    steps = max(1, step_bound(instance))
    check_model_size(options.method, algorithm.size, edges, len(algorithm.edges), steps)


def improve_by_ip(best: BestRouting, options: Options, clock: Clock) -> None:
    """Improve the best routing, and raise the bounds, on all of ``best.instance``.

    Raises:
        OutOfBudget: if the time ends, or the next model would be too large.
    """
    while True:
        steps = best.step_bound
        warm_start = best.entry.routing if best.entry.routing.num_steps <= steps else None
        found = _solve(options.method, best, steps, options, clock, warm_start)
        if found is not None:
            break
        best.step_bound += 1
        best.swap_bound = max(best.swap_bound, best.step_bound)
    best.swap_bound_at_step_bound = found.num_swaps
    swaps = best.entry.cost.swaps
    if options.objective == "swaps" and best.swap_bound < swaps:
        fewer = _solve("zopt", best, swaps - 1, options, clock, None)
        best.swap_bound = swaps if fewer is None else fewer.num_swaps


def _solve(
    name: str, best: BestRouting, steps: int, options: Options, clock: Clock, start: Routing | None
) -> Routing | None:
    """Offer what a model finds; return its proven optimum, or ``None`` if it is infeasible."""
    hardware, connections = best.instance.hardware, len(best.instance.algorithm.edges)
    try:
        check_model_size(name, hardware.size, len(hardware.edges), connections, steps)
    except ValueError:
        raise OutOfBudget(f"the model for {steps} steps would not fit in memory") from None
    verdict = minimise_swaps(name, best.instance, steps, options, clock, best.note, start)
    if verdict.routing is not None:
        best.confirm(tidy(best.instance, verdict.routing), verdict.engine)
    if not verdict.proven:
        raise OutOfBudget("the time limit was reached")
    return verdict.routing
