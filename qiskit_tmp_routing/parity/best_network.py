"""The best network so far, and what is proven about it."""

from __future__ import annotations

import math
from functools import lru_cache, partial
from typing import NamedTuple

from ..problem.network import ParityNetwork
from ..problem.network_bounds import depth_bound, gate_bound
from ..problem.paulis import verify_any_network
from ..problem.terms import TermInstance
from .goal import Goal, Rank


class ScoredNetwork(NamedTuple):
    """A verified network, what it was made from, its rank, and where it moves each node."""

    network: ParityNetwork
    engine: str
    rank: Rank
    moves: dict[int, int]


class BestNetwork:
    """Engines offer networks to it; the solver reads it at any time.

    Attributes:
        instance: what networks must solve. It lacks idle tokens and dead parts.
        goal: what makes one better.
        entry: the best network.
    """

    unit = "gates"

    def __init__(self, instance: TermInstance, goal: Goal) -> None:
        self.instance, self.goal = instance, goal
        self.entry: ScoredNetwork | None = None
        self._gate_bound, self._depth_bound = gate_bound(instance), depth_bound(instance)
        # Under noise a rank takes long, and a start is offered when it is moved and when it races.
        self._rank_of = lru_cache(maxsize=64)(partial(goal.rank_of, instance))

    def offer(self, network: ParityNetwork, engine: str, rank: Rank | None = None) -> Rank:
        """Return a network's rank; verify and keep it if it is the best so far."""
        rank = rank or self._rank_of(network)
        if self.entry is None or rank < self.entry.rank:
            try:
                trace = verify_any_network(self.instance, network)
            except ValueError as error:
                raise AssertionError(f"{engine} gave an invalid network: {error}") from error
            self.entry = ScoredNetwork(network, engine, rank, trace.moves)
        return rank

    def begin_with(self, network: ParityNetwork, engine: str) -> None:
        """Keep a network without ranking it, which under noise would wait for the compiler."""
        self.offer(network, engine, (True, math.inf))

    def proves(self, network: ParityNetwork) -> bool:
        """Tell whether the bounds show that a network is optimal."""
        if self.goal.shallow:
            return network.depth == self._depth_bound
        return len(network.gates) == self._gate_bound

    @property
    def meets_bounds(self) -> bool:
        """Whether no network has fewer gates or layers, and no noise could make one cheaper."""
        if self.entry is None or self.instance.noise is not None:
            return False
        network = self.entry.network
        return (network.num_cx, network.depth) == (self._gate_bound, self._depth_bound)

    def standing(self) -> tuple[int, int]:
        """The gates of the best network, and the bound on them."""
        return (self.entry.network.num_cx if self.entry else 0), self._gate_bound
