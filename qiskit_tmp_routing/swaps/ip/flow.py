"""The network-flow core that all of the paper's models share."""

from __future__ import annotations

from itertools import pairwise, product

import numpy as np

from ...problem.graph import ordered
from ...problem.instance import Instance
from ...problem.routing import Routing, moved
from .linear import LinearModel


class Flow:
    """Tokens flowing through ``steps + 1`` copies of the hardware graph.

    Dummy tokens fill the spare nodes, as the paper has as many tokens as nodes.

    Attributes:
        at: the paper's w: ``at[t, p, i]`` is 1 if token p is on node i after t steps.
        moves: the paper's x: ``moves[t, p, a]`` is 1 if token p takes arc a in step t.
        arcs: each edge forwards, then each edge backwards; staying on node i comes after them.
    """

    def __init__(self, model: LinearModel, instance: Instance, steps: int) -> None:
        self.model, self.instance, self.steps = model, instance, steps
        edges, size = instance.hardware.edges, instance.hardware.size
        self.nodes, self.times = range(size), range(steps + 1)
        self.arcs = [*edges, *((j, i) for i, j in edges)]
        self.arcs_from: list[list[int]] = [[] for _ in self.nodes]
        self.arcs_into: list[list[int]] = [[] for _ in self.nodes]
        for arc, (i, j) in enumerate(self.arcs):
            self.arcs_from[i].append(arc)
            self.arcs_into[j].append(arc)
        self.at = model.variables(steps + 1, size, size)
        self.moves = model.variables(steps, size, len(self.arcs) + size)

    @property
    def swapping(self) -> np.ndarray:
        """``[t, k]``: variables of which as many are 1 as step t has swaps."""
        edges = len(self.instance.hardware.edges)
        return self.moves[:, :, :edges].reshape(self.steps, len(self.nodes) * edges)

    def tracks_of(self, routing: Routing) -> list[tuple[int, ...]]:
        """Return the placement of all tokens, dummies too, at each time."""
        spare = [node for node in self.nodes if node not in routing.placement]
        tracks = [(*routing.placement, *spare)]
        for step in range(self.steps):
            tracks.append(
                moved(tracks[-1], routing.layers[step] if step < routing.num_steps else ())
            )
        return tracks

    def hint(self, routing: Routing) -> None:
        """Offer a routing of at most ``steps`` steps as a warm start."""
        for time, placement in enumerate(self.tracks_of(routing)):
            for token, node in product(self.nodes, self.nodes):
                self.model.hint[int(self.at[time, token, node])] = int(placement[token] == node)

    def routing_of(self, values: np.ndarray) -> Routing:
        """Read a routing off a solver's values."""
        tracks = values[self.at].argmax(axis=2).tolist()
        layers = tuple(
            tuple(ordered(i, j) for i, j in zip(before, after) if i < j)
            for before, after in pairwise(tracks)
        )
        return Routing(tuple(tracks[0][: self.instance.algorithm.size]), layers)


def one_token_per_node(flow: Flow) -> None:
    """Each node holds exactly one token at each time."""
    for time, node in product(flow.times, flow.nodes):
        flow.model.exactly(1, flow.at[time, :, node])


def one_node_per_token(flow: Flow) -> None:
    """Each token is on exactly one node at each time."""
    for time, token in product(flow.times, flow.nodes):
        flow.model.exactly(1, flow.at[time, token])


def tokens_move_along_edges(flow: Flow) -> None:
    """A token leaves the node that it is on, or stays, and arrives where it is next."""
    for step, token, node in product(range(flow.steps), flow.nodes, flow.nodes):
        moves, stay = flow.moves[step, token], len(flow.arcs) + node
        leaving, arriving = (
            moves[[*flow.arcs_from[node], stay]],
            moves[[*flow.arcs_into[node], stay]],
        )
        flow.model.exactly(0, leaving, [flow.at[step, token, node]])
        flow.model.exactly(0, arriving, [flow.at[step + 1, token, node]])


def moves_are_swaps(flow: Flow) -> None:
    """As many tokens cross an edge one way as the other."""
    edges = len(flow.instance.hardware.edges)
    for step, edge in product(range(flow.steps), range(edges)):
        flow.model.exactly(0, flow.moves[step, :, edge], flow.moves[step, :, edges + edge])


def start_is_kept(flow: Flow) -> None:
    """With a pinned start, every token begins on its node."""
    if flow.instance.start is not None:
        for token, node in enumerate(flow.tracks_of(Routing(flow.instance.start))[0]):
            flow.model.fixed[int(flow.at[0, token, node])] = 1
