"""The paper's scheduling IP: the fewest layers, with each swap layer kept whole."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...problem.graph import Pair
from ...problem.instance import Instance
from ...problem.schedule import Operation, Schedule
from ...runtime.budget import Clock, OutOfBudget
from ...runtime.effort import IP_METHOD_SCHEDULING, OPTIONAL_IP_SCHEDULING
from ...runtime.options import Options
from ..best_routing import ScoredRouting
from ..ip.backends import solve_model
from ..ip.linear import LinearModel
from .spans import MeetingSpan, depth_bound, fuse, meeting_spans

Slot = tuple[int, int]  # A step, and an added layer before it or, last, its swap layer.


def ip_schedule(
    instance: Instance,
    best: ScoredRouting,
    options: Options,
    clock: Clock,
    note: Callable[[str], None],
) -> Schedule:
    """Return the IP's schedule of an entry's routing.

    Raises:
        OutOfBudget: if it cannot help, is too large for the budget, or finds nothing in time.
    """
    swaps, fused = fuse(instance, best.routing)
    spans = meeting_spans(instance, best.routing, fused)
    size, work = IP_METHOD_SCHEDULING if options.uses_ip else OPTIONAL_IP_SCHEDULING
    moments = sum(span.last + 1 - span.first for row in spans.values() for span in row)
    if best.cost.depth <= depth_bound(swaps, spans) or 4 * moments > size:
        raise OutOfBudget("the scheduling IP is not worth solving")
    if options.solver == "auto" and not options.uses_ip:
        options = replace(options, solver="cpsat")  # Touch no licence unasked.
    model = LinearModel(clock)
    choices = scheduling_model(model, spans)
    answer, _ = solve_model(model, options.solver, options.fixed_seed, note, work)
    if answer.values is None:
        raise OutOfBudget("the scheduling IP found nothing in time")
    return _schedule_of(answer.values, choices, swaps, instance.hardware.size)


def scheduling_model(
    model: LinearModel, spans: dict[Pair, list[MeetingSpan]]
) -> dict[int, tuple[Slot, Pair]]:
    """Fill a model that counts added layers; return the slot and edge of each gate variable."""
    runnable: dict[int, list[tuple[Pair, Pair, bool]]] = defaultdict(list)
    for connection, row in spans.items():
        for edge, first, last in row:
            for step in range(first, last + 1):
                runnable[step].append((connection, edge, step < last))

    choices: dict[int, tuple[Slot, Pair]] = {}
    of_connection: dict[Pair, list[int]] = defaultdict(list)
    for step, gates in sorted(runnable.items()):
        # By Vizing's theorem, one layer more than the highest degree is always enough.
        added = 1 + max(Counter(node for _, edge, _ in gates for node in edge).values())
        used = model.variables(added).tolist()
        model.objective += used
        for earlier, later in pairwise(used):
            model.at_most(0, [later], [earlier])
        on_node: dict[tuple[int, int], list[int]] = defaultdict(list)
        for connection, edge, fits_swap_layer in gates:
            for layer, variable in enumerate(model.variables(added + fits_swap_layer).tolist()):
                choices[variable] = (step, layer), edge
                of_connection[connection].append(variable)
                for node in edge:
                    on_node[layer, node].append(variable)
        for (layer, _), variables in on_node.items():
            model.at_most(int(layer == added), variables, used[layer : layer + 1])
    for variables in of_connection.values():
        model.exactly(1, variables)
    return choices


def _schedule_of(
    values: np.ndarray,
    choices: dict[int, tuple[Slot, Pair]],
    swaps: list[list[Operation]],
    last: int,
) -> Schedule:
    timed = [((step, last), swap) for step, layer in enumerate(swaps) for swap in layer]
    timed += [
        (slot, Operation(edge, True, False)) for k, (slot, edge) in choices.items() if values[k]
    ]
    return tuple(operation for _, operation in sorted(timed))
