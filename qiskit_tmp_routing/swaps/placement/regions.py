"""Compact regions of a hardware graph. On a whole large device, tokens drift apart."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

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
    faults = [None if instance.noise is None else _relative_faults(it) for it in variants]
    seen: set[tuple[int, int, frozenset[int]]] = set()
    for attempt in range(tries if size > tokens else len(variants)):
        kind = attempt % len(variants)
        order = _grow(variants[kind], max(sizes), faults[kind], rng)
        for wanted, regions in found.items():
            if (key := (kind, wanted, frozenset(order[:wanted]))) not in seen:
                seen.add(key)
                region = Region.of(variants[kind], order[:wanted])
                regions.setdefault(_drawbacks(region.instance), region)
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


def _grow(
    instance: Instance, size: int, faults: np.ndarray | None, rng: np.random.Generator
) -> list[int]:
    """Grow a region from a random node, favouring near, well-joined and low-error nodes."""
    hardware = instance.hardware
    roomy = [part for part in hardware.components if len(part) >= instance.algorithm.size]
    node = int(rng.choice([node for part in roomy for node in part]))
    drawback = rng.random(hardware.size) * rng.choice([0.01, 0.5])
    drawback -= rng.random() * np.array(hardware.degrees)
    if faults is not None:
        drawback += rng.random() * 2 * faults
    pull = rng.uniform(0.5, 3)
    order: list[int] = []
    total, contacts = np.zeros(hardware.size), np.zeros(hardware.size)
    while True:
        order.append(node)
        total += hardware.distances[node]
        contacts[hardware.neighbours[node]] += 1
        contacts[node] = -np.inf
        border = np.flatnonzero(contacts > 0)
        if len(order) == size or not len(border):
            return order
        cost = total[border] / len(order) - pull * contacts[border] + drawback[border]
        node = int(border[cost.argmin()])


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
