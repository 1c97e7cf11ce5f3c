"""Scheduling with true costs, by packing the operations to the left and right in turn."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict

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


def _starting_state(
    instance: Instance, swaps: list[tuple[int, Operation]], spans: dict[Pair, list[MeetingSpan]]
) -> kernels.ScheduleState:
    steps_on: dict[int, list[int]] = defaultdict(list)
    swaps_on: dict[int, list[int]] = defaultdict(list)
    for index, (step, swap) in enumerate(swaps):
        for node in swap.edge:
            steps_on[node].append(step)
            swaps_on[node].append(index)

    def swap_from(node: int, step: int, offset: int) -> int:
        index = bisect_left(steps_on[node], step) + offset
        return swaps_on[node][index] if 0 <= index < len(swaps_on[node]) else -1

    options = [(swap.edge, step, 1) for step, swap in swaps]
    options += [(span.edge, span.first, 0) for row in spans.values() for span in row]
    fences = [
        [[swap_from(node, step, offset) for node in edge] for offset in (-1, skip)]
        for edge, step, skip in options
    ]
    duration = np.array([SWAP_COST] * len(swaps) + [GATE_COST] * len(spans), np.int64)
    # Either bounds the depth: all in sequence, or each step's gates waiting for their neighbours.
    degree = min(max(instance.hardware.degrees), max(instance.algorithm.degrees))
    steps = swaps[-1][0] + 2 if swaps else 1
    horizon = min(int(duration.sum()), steps * (SWAP_COST + 6 * degree)) + 2 * SWAP_COST
    return kernels.ScheduleState(
        duration=duration,
        first_option=np.cumsum([0] + [1] * len(swaps) + [len(row) for row in spans.values()]),
        nodes=np.array([edge for edge, _, _ in options], np.int64),
        fences=np.array(fences, np.int64),
        start=np.zeros_like(duration),
        chosen=np.zeros_like(duration),
        release=np.zeros_like(duration),
        busy=np.zeros((horizon, instance.hardware.size), np.bool_),
    )
