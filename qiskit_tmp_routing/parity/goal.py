"""What makes one network better than another."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..problem.network import ParityNetwork
from ..problem.noise import Noise, is_priced
from ..problem.paulis import PauliInstance, PauliNetwork
from ..problem.terms import TermInstance

if TYPE_CHECKING:
    from .network_state import NetworkState

# How many per cent of the objective one per cent of the other figure is worth.
WORTH_OF_DEPTH, WORTH_OF_GATES = 0.05, 0.25
WORTH_OF_DEPTH_IN_CIRCUITS = 0.15  # Outside blocks, far more qubits wait for each layer.

Rank = tuple[bool, float]


@dataclass(frozen=True)
class Goal:
    """An order on networks.

    Attributes:
        shallow: whether depth comes first, or gates.
        most_gates: a network with more loses to any within both limits.
        most_layers: likewise.
        enough_layers: past this, depth counts as much as gates do.
        by_price: whether the price under noise is all that counts.
    """

    shallow: bool
    most_gates: float = math.inf
    most_layers: float = math.inf
    enough_layers: float = math.inf
    by_price: bool = False
    worth_of_depth: float = WORTH_OF_DEPTH

    @classmethod
    def in_circuits(cls, objective: str, noise: Noise | None) -> Goal:
        """Return the goal for gates that are no block."""
        by_price, worth = is_priced(noise), WORTH_OF_DEPTH_IN_CIRCUITS
        return cls(objective == "depth", by_price=by_price, worth_of_depth=worth)

    def rank(self, gates: int, depth: int, price: float) -> Rank:
        """Lower is better. ``price`` is the gates, or what they cost under noise."""
        if not gates or self.by_price:
            return False, price
        excess = max(1, gates / self.most_gates) * max(1, depth / self.most_layers)
        if self.shallow:
            score = depth * price**WORTH_OF_GATES
        else:
            score = price * depth**self.worth_of_depth * max(1, depth / self.enough_layers)
        return excess > 1, score * math.sqrt(excess)

    def rank_of(self, instance: TermInstance, network: ParityNetwork) -> Rank:
        """The rank of a network for an instance."""
        gates = network.num_cx
        if instance.noise is None or not gates:
            return self.rank(gates, network.depth, gates)
        return self.rank(gates, network.depth, state_of(instance, network, 0).price())


def state_of(instance: TermInstance, network: ParityNetwork, seed: int) -> NetworkState:
    """Return the rewriter's state for a network of either kind. That loads numba."""
    if isinstance(instance, PauliInstance) and isinstance(network, PauliNetwork):
        from .paulis.state import PauliState

        return PauliState(instance, network, seed)
    from .rewrite_state import RewriteState

    return RewriteState(instance, network, seed)
