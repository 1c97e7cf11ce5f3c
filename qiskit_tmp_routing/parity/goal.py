"""What makes one network better than another."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..problem.graph import ordered
from ..problem.network import ParityNetwork
from ..problem.terms import TermInstance

LEAST_LOSS = 1e-4  # Added to each CX, whose error rate may be missing or 0.
# How many per cent of the objective one per cent of the other figure is worth.
WORTH_OF_DEPTH, WORTH_OF_GATES = 0.05, 0.25

Rank = tuple[bool, float]


@dataclass(frozen=True)
class Goal:
    """An order on networks.

    Attributes:
        shallow: whether depth comes first, or gates.
        most_gates: a network with more loses to any within both limits.
        most_layers: likewise.
        enough_layers: past this, depth counts as much as gates do.
    """

    shallow: bool
    most_gates: float = math.inf
    most_layers: float = math.inf
    enough_layers: float = math.inf

    def rank(self, gates: int, depth: int, price: float) -> Rank:
        """Lower is better. ``price`` is the gates, or with error rates their loss and readout's."""
        if not gates:
            return False, 0.0
        excess = max(1, gates / self.most_gates) * max(1, depth / self.most_layers)
        if self.shallow:
            score = depth * price**WORTH_OF_GATES
        else:
            score = price * depth**WORTH_OF_DEPTH * max(1, depth / self.enough_layers)
        return excess > 1, score * math.sqrt(excess)

    def rank_of(self, instance: TermInstance, network: ParityNetwork) -> Rank:
        """The rank of a network for an instance."""
        gates = len(network.gates)
        price = float(gates)
        if instance.noise is not None:
            device = instance.chains
            loss = sum(device.edge_loss[ordered(*gate)] for gate in network.gates)
            loss += sum(device.node_loss[node] for node in network.final_placement)
            price = loss + LEAST_LOSS * gates
        return self.rank(gates, network.depth, price)
