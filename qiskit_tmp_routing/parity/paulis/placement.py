"""Trees of wires, with the tokens where their Paulis lie close together."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import rustworkx as rx

from ...problem.graph import Graph, Pair
from ...problem.instance import Instance
from ...runtime.budget import Clock
from . import placement_kernels as kernels

MOST_PAULIS = 1024  # More are sampled.
STAGES, HOT, COLD = 20, 0.5, 0.02  # Temperatures are in Paulis for each token.


class Tree(NamedTuple):
    """Wires in depth-first order.

    Attributes:
        wire_of: each token, and then the spare wires.
        cost: the edges in the trees of all Paulis.
    """

    nodes: tuple[int, ...]
    parent: tuple[int, ...]
    wire_of: tuple[int, ...]
    cost: float = 0.0

    @property
    def has_branches(self) -> bool:
        """Whether it is no line."""
        return bool(np.bincount([*self.parent[1:], *range(1, len(self.parent))]).max() > 2)

    @property
    def walk(self) -> list[int]:
        """Its nodes along its longest path, with each leg where it branches off."""
        return _legs_first([(it, self.nodes[k]) for it, k in zip(self.nodes, self.parent)][1:])[0]

    @classmethod
    def through(cls, edges: Iterable[Pair], placement: Sequence[int], cost: float = 0.0) -> Tree:
        """Return the part of a tree that joins the nodes of a placement."""
        nodes, parent = _depth_first(edges, placement[0])
        needed = {nodes.index(node) for node in placement}
        for wire in reversed(range(len(nodes))):
            needed.update([parent[wire]] if wire in needed else [])
        index = {wire: k for k, wire in enumerate(sorted(needed))}
        kept = tuple(nodes[wire] for wire in index)
        wire_of = tuple(dict.fromkeys([*map(kept.index, placement), *range(len(kept))]))
        return cls(kept, tuple(index[parent[wire]] for wire in index), wire_of, cost)


@dataclass(frozen=True)
class PlacementJob:
    """Anneal the tokens on a tree, from their own order along it.

    Attributes:
        support: [Pauli, token] -> whether it has a letter there.
        work: in words of Paulis on a wire. With 0, the tokens stay in their order.
    """

    support: np.ndarray
    edges: Sequence[Pair]
    work: float
    seed: int


def place(job: PlacementJob, clock: Clock) -> Tree:
    """Carry out a job."""
    rng, (count, tokens) = np.random.default_rng(job.seed), job.support.shape
    nodes, parent = _legs_first(job.edges)
    wires = len(nodes)
    sample = job.support[np.random.default_rng(0).permutation(count)[:MOST_PAULIS]]
    bits = np.pad(sample, ((0, -len(sample) % 64), (0, wires - tokens))).T.copy()
    member = np.packbits(bits, axis=1).view(np.uint64).T.copy()
    seating = kernels.Seating(
        np.array(parent),
        np.arange(wires) + _sizes(parent),
        member,
        np.arange(wires),
        np.arange(wires),
        np.zeros(wires, np.uint64),
        np.zeros(wires + 1, np.uint64),
        rng.integers(1 << 63, size=1, dtype=np.uint64),
    )
    moves, least = min(job.work / max(1, member.size), 60 * wires**2) / STAGES, 1 << 60
    for share in np.geomspace(HOT, COLD, STAGES) * len(sample) / tokens:
        least = kernels.anneal(seating, 1 if clock.expired else math.ceil(moves) + 1, share, least)
    placement = [nodes[wire] for wire in np.argsort(seating.best)[:tokens]]
    return Tree.through(job.edges, placement, least * count / max(1, len(sample)))


def spanning_tree(region: Graph, rng: np.random.Generator, is_winding: bool) -> list[Pair]:
    """Return a tree of a connected graph: a long path with legs, or branches from its middle."""
    remoteness = region.distances.sum(axis=1) * rng.uniform(1, 1.2, region.size)
    path = [int(remoteness.argmax() if is_winding else remoteness.argmin())]
    edges, hops, seen = [], region.distances[path[0]], set(path)
    if not is_winding:
        nearer = ([it for it in row if hops[it] < own] for row, own in zip(region.neighbours, hops))
        return [(int(rng.choice(row)), node) for node, row in enumerate(nearer) if row]
    while path:
        if ahead := [it for it in region.neighbours[path[-1]] if it not in seen]:
            edges.append((path[-1], node := max(ahead, key=remoteness.__getitem__)))
            path.append(node)
            seen.add(node)
        else:
            path.pop()
    return edges


def tree_for(device: Instance, placement: Sequence[int], support: np.ndarray) -> Tree | None:
    """Join a pinned placement, by good couplers and between tokens that share many Paulis."""
    hardware = device.hardware
    if len({hardware.component_of[node] for node in placement}) > 1:
        return None
    hops, is_between = (
        hardware.distances[list(placement)].astype(int),
        np.zeros(hardware.size, bool),
    )
    for node, own in zip(placement, hops):  # The tree needs only nodes on shortest paths.
        is_between |= (own + hops == hops[:, [node]]).any(axis=0)
    nodes = np.flatnonzero(is_between).tolist()
    sample = np.zeros((min(len(support), MOST_PAULIS), hardware.size), bool)
    sample[:, list(placement)] = support[np.linspace(0, len(support) - 1, len(sample)).astype(int)]
    graph, usual = rx.PyGraph(), float(np.median(list(device.gate_faults.values()))) or 1.0
    graph.add_nodes_from(nodes)
    for i, j in hardware.induced(nodes).edges:
        a, b = sample[:, nodes[i]], sample[:, nodes[j]]
        likeness = int((a & b).sum()) / max(1, int((a | b).sum()))
        faults = device.gate_faults[nodes[i], nodes[j]] / usual
        # Equal weights would leave the choice to the order of a hash table.
        graph.add_edge(i, j, 2 - likeness + faults / 4 + 1e-6 * math.sqrt(graph.num_edges() + 2))
    tree = rx.steiner_tree(graph, [nodes.index(node) for node in placement], float)
    return Tree.through([(tree[i], tree[j]) for i, j in sorted(tree.edge_list())], placement)


def _legs_first(edges: Sequence[Pair]) -> tuple[list[int], list[int]]:
    """Go along a tree's longest path, with each leg where it branches off."""
    root = max(
        hops := Graph.of(1 + np.max(edges), edges).spread(edges[0][:1]), key=hops.__getitem__
    )
    nodes, parent = _depth_first(edges, root)
    order = np.argsort(-_sizes(parent), kind="stable")[1:]
    return _depth_first([(nodes[parent[wire]], nodes[wire]) for wire in order], root)


def _sizes(parent: Sequence[int]) -> np.ndarray:
    """Of each wire's subtree."""
    sizes = np.ones(len(parent), int)
    for wire in reversed(range(1, len(parent))):
        sizes[parent[wire]] += sizes[wire]
    return sizes


def _depth_first(edges: Iterable[Pair], root: int) -> tuple[list[int], list[int]]:
    """Return the nodes of a tree, and the place of each one's parent among them."""
    around: dict[int, list[int]] = {root: []}
    for a, b in edges:
        around.setdefault(a, []).append(b)
        around.setdefault(b, []).append(a)
    parent_of: dict[int, int] = {}
    waiting = [(root, 0)]
    while waiting:
        node, parent = waiting.pop()
        if node not in parent_of:
            waiting += ((it, len(parent_of)) for it in around[node])
            parent_of[node] = parent
    return list(parent_of), list(parent_of.values())
