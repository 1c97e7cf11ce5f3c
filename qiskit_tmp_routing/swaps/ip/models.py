"""YEQ, YIEQ, ZEQ, ZIEQ and ZOPT, put together from the constraint families."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...problem.instance import Instance
from ...problem.routing import Routing
from ...runtime.budget import Clock
from ...runtime.options import Options
from . import flow as core
from . import meeting
from .backends import solve_model
from .linear import LinearModel
from .symmetry import break_symmetry

FAMILIES = {
    "yeq": [meeting.y_equals_product],
    "yieq": [meeting.y_needs_both_ends],
    "zeq": [meeting.adjacency_implies_z, meeting.z_implies_adjacency],
    "zieq": [meeting.z_implies_adjacency],
    "zopt": [meeting.z_implies_adjacency],
}
MOST_COEFFICIENTS = 4_000_000  # CP-SAT needs about 2 GB for that many.


class Verdict(NamedTuple):
    """A model's best routing, if any, and whether it is proven best, or proven not to exist."""

    routing: Routing | None
    proven: bool
    engine: str


def check_model_size(name: str, nodes: int, edges: int, connections: int, steps: int) -> None:
    """Refuse, with a :class:`ValueError`, a model that would not fit in memory."""
    arcs = 2 * edges
    per_meeting = {"yeq": 8 * arcs, "yieq": 3 * arcs + 2 * nodes, "zeq": 4 * arcs + 10 * nodes}
    meetings = connections * per_meeting.get(name, 2 * arcs + 5 * nodes)
    count = (steps + 1) * (2 * nodes**2 + meetings) + steps * nodes * (3 * arcs + 4 * nodes)
    if count > MOST_COEFFICIENTS:
        raise ValueError(
            f"The {name.upper()} model for {steps} steps would have about {count:,} coefficients, "
            f"past the limit of {MOST_COEFFICIENTS:,} that memory allows; use method='auto' "
            "(routing_method='tmp')."
        )


def build(name: str, instance: Instance, steps: int, clock: Clock) -> core.Flow:
    """Build a model whose optimum is MS(H, A, steps); for ZOPT, at one swap a step."""
    hardware, connections = instance.hardware, len(instance.algorithm.edges)
    check_model_size(name, hardware.size, len(hardware.edges), connections, steps)
    model = LinearModel(clock)
    flow = core.Flow(model, instance, steps)
    core.one_token_per_node(flow)
    core.one_node_per_token(flow)
    core.tokens_move_along_edges(flow)
    core.moves_are_swaps(flow)
    core.start_is_kept(flow)
    meets = model.variables(connections, steps + 1, *([len(flow.arcs)] if name[0] == "y" else []))
    meeting.connections_meet(flow, meets)
    for family in FAMILIES[name]:
        family(flow, meets)
    counted = _one_swap_a_step(flow, meets) if name == "zopt" else flow.swapping
    model.objective = counted.ravel().tolist()
    return flow


def _one_swap_a_step(flow: core.Flow, meets: np.ndarray) -> np.ndarray:
    """ZOPT's s: steps with one swap come first, and only they lead to new meetings."""
    used = flow.model.variables(flow.steps)
    for step in range(flow.steps):
        flow.model.exactly(0, flow.swapping[step], [used[step]])
        if step:
            flow.model.at_most(0, [used[step]], [used[step - 1]])
        for z in meets[:, step + 1]:
            flow.model.at_most(0, [z], [used[step]])
    return used


def minimise_swaps(
    name: str,
    instance: Instance,
    steps: int,
    options: Options,
    clock: Clock,
    note: Callable[[str], None] = lambda _: None,
    warm_start: Routing | None = None,
) -> Verdict:
    """Build and solve one model."""
    flow = build(name, instance, steps, clock)
    break_symmetry(flow, options.symmetry, warm_start)
    if warm_start is not None:
        flow.hint(warm_start)
    answer, solver = solve_model(flow.model, options.solver, options.fixed_seed, note)
    routing = None if answer.values is None else flow.routing_of(answer.values)
    # A solver that was being stopped may have cut corners, so a late verdict is no proof.
    return Verdict(routing, answer.status != "open" and not clock.expired, f"{name}/{solver}")
