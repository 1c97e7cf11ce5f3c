"""The paper's four ways to say, in linear terms, that two tokens meet.

The y-models have ``meets[c, t, a]``: connection c sits on arc a at time t. The z-models have
``meets[c, t]``: it sits on some edge.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from .flow import Flow


def connections_meet(flow: Flow, meets: np.ndarray) -> None:
    """Every connection meets at least once."""
    for variables in meets:
        flow.model.at_least(1, variables.ravel())


def y_equals_product(flow: Flow, meets: np.ndarray) -> None:
    """McCormick's constraints: y is 1 exactly when both tokens are on the arc's ends."""
    for y, p_at, q_at in _moments(flow, meets):
        for arc, (i, j) in enumerate(flow.arcs):
            flow.model.at_most(0, [y[arc]], [p_at[i]])
            flow.model.at_most(0, [y[arc]], [q_at[j]])
            flow.model.at_most(1, [p_at[i], q_at[j]], [y[arc]])


def y_needs_both_ends(flow: Flow, meets: np.ndarray) -> None:
    """The arcs at a node share the one token that can be there."""
    for (y, p_at, q_at), node in product(_moments(flow, meets), flow.nodes):
        flow.model.at_most(0, y[flow.arcs_from[node]], [p_at[node]])
        flow.model.at_most(0, y[flow.arcs_into[node]], [q_at[node]])


def adjacency_implies_z(flow: Flow, meets: np.ndarray) -> None:
    """Tokens on the two sides of a biclique have met."""
    for z, wider, neighbours in _blocks(flow, meets, set.issuperset):
        flow.model.at_most(1, [*wider, *neighbours], [z])


def z_implies_adjacency(flow: Flow, meets: np.ndarray) -> None:
    """If z is 1 and one token's neighbours all lie next to node i, the other token is next to i."""
    for z, narrower, neighbours in _blocks(flow, meets, set.issubset):
        flow.model.at_most(1, [*narrower, z], neighbours)


def _blocks(
    flow: Flow, meets: np.ndarray, compares: Callable[[set[int], set[int]], bool]
) -> Iterator[tuple[Any, np.ndarray, np.ndarray]]:
    """For each z and node i: one token where the neighbours compare with i's, the other by i."""
    neighbours = flow.instance.hardware.neighbours
    around = [set(row) for row in neighbours]
    alike = [[j for j in flow.nodes if compares(around[j], around[i])] for i in flow.nodes]
    for (z, p_at, q_at), i in product(_moments(flow, meets), flow.nodes):
        for one, other in (p_at, q_at), (q_at, p_at):
            yield z, one[alike[i]], other[neighbours[i]]


def _moments(flow: Flow, meets: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each connection and time: its meeting variables and where its two tokens are."""
    for (index, (p, q)), time in product(enumerate(flow.instance.algorithm.edges), flow.times):
        yield meets[index, time], flow.at[time, p], flow.at[time, q]
