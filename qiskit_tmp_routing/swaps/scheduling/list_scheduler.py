"""Scheduling with true costs, by packing the operations to the left and right in turn."""

from __future__ import annotations

import numpy as np

from ...problem.graph import Pair
from ...problem.instance import Instance
from ...problem.routing import Routing
from ...problem.schedule import GATE_COST, SWAP_COST, Operation, Schedule
from ...runtime.budget import Clock
from . import list_kernels as kernels
from .spans import MeetingSpan, depth_bound, fuse, meeting_spans

PASSES_PER_START = 12


def list_schedule(instance: Instance, routing: Routing, starts: int, clock: Clock) -> Schedule:
    """Return the shallowest schedule found from some starting orders."""
    layers, fused = fuse(instance, routing)
    spans = meeting_spans(instance, routing, fused)
    swaps = [(step, swap) for step, layer in enumerate(layers) for swap in layer]
    state = _starting_state(instance, swaps, spans)
    bound, rng = depth_bound(layers, spans), np.random.default_rng(0)
    advice = dict(zip(instance.algorithm.edges, routing.gate_steps))
    best_depth, best_order, best_options = len(state.busy) + 1, state.start, state.chosen
    for attempt in range(starts):
        gate_steps = [
            _starting_step(choices, advice.get(connection, -1), attempt, random_share)
            for (connection, choices), random_share in zip(spans.items(), rng.random(len(spans)))
        ]
        keys = np.array([step + 0.5 for step, _ in swaps] + gate_steps, float)
        keys += 0.4 * rng.random(len(keys))
        for index in range(PASSES_PER_START + 1):
            depth = kernels.place_in_order(state, np.argsort(keys), index % 2)
            state.busy[:depth] = False
            if depth > len(state.busy):
                break
            # Dependent operations end at least a gate apart, so less noise keeps their order.
            keys = 0.99 * GATE_COST * rng.random(len(keys)) - state.start - state.duration
            if depth < best_depth:
                best_order = np.argsort(-state.start if index % 2 else state.start, kind="stable")
                best_depth, best_options = depth, state.chosen.copy()
            if best_depth <= bound or clock.expired:
                break
        if best_depth <= bound or clock.expired:
            break
    edges = state.nodes[best_options].tolist()
    return tuple(
        swaps[k][1] if k < len(swaps) else Operation((edges[k][0], edges[k][1]), True, False)
        for k in best_order.tolist()
    )


def _starting_step(
    choices: list[MeetingSpan], advised: int, attempt: int, random_share: float
) -> int:
    if attempt % 2 == 0 and any(span.first <= advised <= span.last for span in choices):
        return advised
    if attempt == 0:  # Listed late, a gate lets swaps go first and then takes the first hole.
        return choices[-1].last
    span = choices[int(random_share * len(choices))]
    return span.last if attempt % 4 else span.first


def _fences(nodes: np.ndarray, steps: np.ndarray, swaps: int) -> np.ndarray:
    """For each option, the swaps just before and after it on its two nodes, or -1.

    The first ``swaps`` options are the swaps themselves.
    """
    period = int(steps.max(initial=0)) + 1
    keys = nodes * period + steps[:, None]
    order = np.argsort(keys[:swaps], axis=None)
    later = np.searchsorted(keys[:swaps].ravel()[order], keys)
    is_swap = np.arange(len(keys))[:, None] < swaps
    # A place before the first swap or after the last one finds the -1 at the end.
    places = np.stack([later - 1, later + is_swap], axis=1)
    is_on_node = np.append(nodes[:swaps].ravel()[order], -1)[places] == nodes[:, None]
    return np.where(is_on_node, np.append(order // 2, -1)[places], -1)


def _starting_state(
    instance: Instance, swaps: list[tuple[int, Operation]], spans: dict[Pair, list[MeetingSpan]]
) -> kernels.ScheduleState:
    options = [(*swap.edge, step) for step, swap in swaps]
    options += [(*span.edge, span.first) for row in spans.values() for span in row]
    table = np.array(options, np.int64).reshape(-1, 3)
    duration = np.array([SWAP_COST] * len(swaps) + [GATE_COST] * len(spans), np.int64)
    # Either bounds the depth: all in sequence, or each step's gates waiting for their neighbours.
    degree = min(max(instance.hardware.degrees), max(instance.algorithm.degrees))
    steps = swaps[-1][0] + 2 if swaps else 1
    horizon = min(int(duration.sum()), steps * (SWAP_COST + 6 * degree)) + 2 * SWAP_COST
    return kernels.ScheduleState(
        duration=duration,
        first_option=np.cumsum([0] + [1] * len(swaps) + [len(row) for row in spans.values()]),
        nodes=table[:, :2].copy(),
        fences=_fences(table[:, :2], table[:, 2], len(swaps)),
        start=np.zeros_like(duration),
        chosen=np.zeros_like(duration),
        release=np.zeros_like(duration),
        busy=np.zeros((horizon, instance.hardware.size), np.bool_),
    )
