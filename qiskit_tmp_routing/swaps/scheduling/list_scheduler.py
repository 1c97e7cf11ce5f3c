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
from .windows import Window, depth_bound, fuse, gate_windows

PASSES_PER_START = 12


def list_schedule(instance: Instance, routing: Routing, starts: int, clock: Clock) -> Schedule:
    """Return the shallowest schedule found from some starting orders."""
    layers, fused = fuse(instance, routing)
    windows = gate_windows(instance, routing, fused)
    swaps = [(step, swap) for step, layer in enumerate(layers) for swap in layer]
    shop = _shop(instance, swaps, windows)
    bound, rng = depth_bound(layers, windows), np.random.default_rng(0)
    advice = dict(zip(instance.algorithm.edges, routing.gate_steps))
    best_depth, best_order, best_options = len(shop.busy) + 1, shop.start, shop.chosen
    for attempt in range(starts):
        gate_steps = [
            _starting_step(choices, advice.get(connection, -1), attempt, luck)
            for (connection, choices), luck in zip(windows.items(), rng.random(len(windows)))
        ]
        keys = np.array([step + 0.5 for step, _ in swaps] + gate_steps, float)
        keys += 0.4 * rng.random(len(keys))
        for index in range(PASSES_PER_START + 1):
            depth = kernels.place_in_order(shop, np.argsort(keys), index % 2)
            shop.busy[:depth] = False
            if depth > len(shop.busy):
                break
            # Dependent operations end at least a gate apart, so less noise keeps their order.
            keys = 0.99 * GATE_COST * rng.random(len(keys)) - shop.start - shop.duration
            if depth < best_depth:
                best_order = np.argsort(-shop.start if index % 2 else shop.start, kind="stable")
                best_depth, best_options = depth, shop.chosen.copy()
            if best_depth <= bound or clock.expired:
                break
        if best_depth <= bound or clock.expired:
            break
    edges = shop.nodes[best_options].tolist()
    return tuple(
        swaps[k][1] if k < len(swaps) else Operation((edges[k][0], edges[k][1]), True, False)
        for k in best_order.tolist()
    )


def _starting_step(choices: list[Window], advised: int, attempt: int, luck: float) -> int:
    if attempt % 2 == 0 and any(window.first <= advised <= window.last for window in choices):
        return advised
    if attempt == 0:  # Listed late, a gate lets swaps go first and then takes the first hole.
        return choices[-1].last
    window = choices[int(luck * len(choices))]
    return window.last if attempt % 4 else window.first


def _shop(
    instance: Instance, swaps: list[tuple[int, Operation]], windows: dict[Pair, list[Window]]
) -> kernels.Shop:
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
    options += [(window.edge, window.first, 0) for row in windows.values() for window in row]
    fences = [
        [[swap_from(node, step, offset) for node in edge] for offset in (-1, skip)]
        for edge, step, skip in options
    ]
    duration = np.array([SWAP_COST] * len(swaps) + [GATE_COST] * len(windows), np.int64)
    # Either bounds the depth: all in sequence, or each step's gates waiting for their neighbours.
    degree = min(max(instance.hardware.degrees), max(instance.algorithm.degrees))
    steps = swaps[-1][0] + 2 if swaps else 1
    horizon = min(int(duration.sum()), steps * (SWAP_COST + 6 * degree)) + 2 * SWAP_COST
    return kernels.Shop(
        duration=duration,
        first_option=np.cumsum([0] + [1] * len(swaps) + [len(row) for row in windows.values()]),
        nodes=np.array([edge for edge, _, _ in options], np.int64),
        fences=np.array(fences, np.int64),
        start=np.zeros_like(duration),
        chosen=np.zeros_like(duration),
        release=np.zeros_like(duration),
        busy=np.zeros((horizon, instance.hardware.size), np.bool_),
    )
