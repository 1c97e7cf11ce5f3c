"""Compact regions of a hardware graph. On a whole large device, tokens drift apart."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ...problem.graph import Graph
from ...problem.instance import Instance
from ...problem.noise import is_priced
from ...problem.routing import Routing

# Nodes per token, in the order in which they are tried.
SLACKS = (1.1, 1.25, 1.0, 1.17)
SLACKS_UNDER_NOISE = (1.2, 1.3, 1.1, 1.4)  # There the search chooses among the nodes.
# Edges with more than this many times the median faults are left out of some regions.
FAULT_CUTOFFS = (3.0, 6.0, math.inf)


@dataclass(frozen=True)
class Region:
    """An instance cut down to some nodes: its node ``i`` is ``nodes[i]``."""

    nodes: tuple[int, ...]
    instance: Instance

    @classmethod
    def of(cls, instance: Instance, nodes: Sequence[int]) -> Region:
        """Cut an instance down to some nodes, keeping all tokens."""
        return cls(tuple(nodes), instance.part(nodes, range(instance.algorithm.size)))

    def lift(self, routing: Routing) -> Routing:
        """Rename a routing of the region to the whole graph's nodes."""
        return routing.on_nodes(self.nodes)

    def lower(self, routing: Routing) -> Routing:
        """Rename a routing that stays within the region to the region's nodes."""
        return routing.on_nodes({node: i for i, node in enumerate(self.nodes)})


def region_around(instance: Instance, routing: Routing, spare: int) -> Region:
    """Return the nodes that a routing uses, and some of those that touch them most."""
    nodes = dict.fromkeys(routing.nodes)
    neighbours = instance.hardware.neighbours
    border = {other for node in nodes for other in neighbours[node]} - nodes.keys()
    ranked = sorted(border, key=lambda node: (-sum(o in nodes for o in neighbours[node]), node))
    return Region.of(instance, [*nodes, *ranked[:spare]])


def compact_regions(instance: Instance, count: int, rng: np.random.Generator) -> list[Region]:
    """Return up to ``count`` unlike regions of a connected hardware graph, likeliest first."""
    tokens, size = instance.algorithm.size, instance.hardware.size
    variants = [instance] if instance.noise is None else _without_worst_edges(instance)
    tries = max(2, min(6 * count, 600 * count // tokens)) * (1 if instance.noise is None else 2)
    slacks = SLACKS_UNDER_NOISE if is_priced(instance.noise) else SLACKS
    sizes = dict.fromkeys(min(size, math.ceil(tokens * slack)) for slack in slacks[:count])
    found: dict[int, dict[tuple[float, int], Region]] = {wanted: {} for wanted in sizes}
    seen: set[tuple[int, int, frozenset[int]]] = set()
    for kind, variant in enumerate(variants):
        attempts = len(range(kind, tries, len(variants))) if size > tokens else 1
        for order, wanted in product(_grow(variant, max(sizes), max(1, attempts), rng), sizes):
            if (key := (kind, wanted, frozenset(order[:wanted]))) not in seen:
                seen.add(key)
                region = Region.of(variant, order[:wanted])
                found[wanted].setdefault(_drawbacks(region.instance), region)
    ranked = [[regions[key] for key in sorted(regions)] for regions in found.values()]
    return [row[rank] for rank in range(count) for row in ranked if rank < len(row)][:count]


def _without_worst_edges(instance: Instance) -> list[Instance]:
    assert instance.noise is not None
    typical, faults = float(np.median(instance.noise.gate)), instance.gate_faults
    variants = []
    for cutoff in FAULT_CUTOFFS:
        kept = {edge: it for edge, it in faults.items() if it / cutoff <= typical}
        hardware = Graph(instance.hardware.size, tuple(kept))
        if len(hardware.components[0]) >= instance.algorithm.size:
            noise = replace(instance.noise, gate=tuple(kept.values()))
            variants.append(replace(instance, hardware=hardware, noise=noise))
    return variants


def _grow(instance: Instance, size: int, count: int, rng: np.random.Generator) -> list[list[int]]:
    """Grow regions side by side from random nodes, favouring near, well-joined and good nodes."""
    hardware, rows = instance.hardware, np.arange(count)
    roomy = [part for part in hardware.components if len(part) >= instance.algorithm.size]
    nodes = rng.choice([node for part in roomy for node in part], count)
    drawback = rng.random((count, hardware.size)) * rng.choice([0.01, 0.5], (count, 1))
    drawback -= rng.random((count, 1)) * np.array(hardware.degrees)
    if instance.noise is not None:
        drawback += rng.random((count, 1)) * 2 * _relative_faults(instance)
    pull = rng.uniform(0.5, 3, (count, 1))
    room = [len(hardware.components[hardware.component_of[node]]) for node in nodes]
    orders = np.empty((count, size), np.int64)
    total, contacts = np.zeros_like(drawback), np.zeros_like(drawback)
    for k in range(size):
        orders[:, k], distances = nodes, hardware.distances[nodes]
        total += distances
        contacts += distances == 1
        contacts[rows, nodes] = -np.inf
        cost = total / (k + 1) - pull * contacts + drawback
        nodes = np.where(contacts > 0, cost, np.inf).argmin(axis=1)
    return [order[:most] for order, most in zip(orders.tolist(), room)]


def _relative_faults(instance: Instance) -> np.ndarray:
    """What a token is expected to suffer on each node, relative to the median node."""
    assert instance.noise is not None
    ends = np.array(instance.hardware.edges).ravel()
    on_edges = np.bincount(
        ends, np.repeat(list(instance.edge_faults.values()), 2), instance.hardware.size
    )
    faults = on_edges / np.maximum(instance.hardware.degrees, 1) * instance.gates_per_token
    faults += instance.node_faults
    return faults / max(float(np.median(faults)), 1e-12)


def _drawbacks(region: Instance) -> tuple[float, int]:
    """Rank regions of one size: by how far apart their nodes are, times their faults."""
    hardware = region.hardware
    spread = float(hardware.distances.mean()) / len(hardware.edges)
    if region.noise is not None:
        of_gates = float(np.mean(list(region.edge_faults.values()))) * region.gates_per_token
        spread *= (of_gates + float(np.mean(region.node_faults))) ** 2
    return spread, -len(hardware.edges)
