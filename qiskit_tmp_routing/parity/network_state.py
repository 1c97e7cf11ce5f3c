"""What the rewriter's states for parity networks and for Pauli networks have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ..problem.graph import Pair
from ..problem.network import ParityNetwork
from ..problem.terms import TermInstance
from .wires import GATES, MOST_WALKED, NO_WIRE, RewriteSettings

LEAST_FAULTS = 1e-5  # Added to each gate, whose error rate may be 0.


class NetworkState(ABC):
    """A kernel's state for one network, on its nodes and those next to them.

    Attributes:
        nodes: the node of each wire.
        hardware: their couplers, between the wires 0, 1, ...
        wires: what the kernel works on.
    """

    wires: Any

    def __init__(self, instance: TermInstance, network: ParityNetwork) -> None:
        self.instance, used, around = instance, network.nodes, instance.hardware.neighbours
        self.nodes = list(dict.fromkeys([*used, *(it for node in used for it in around[node])]))
        self.hardware = instance.hardware.induced(self.nodes)
        self.wire_of = np.zeros(instance.hardware.size, np.uint32)
        self.wire_of[self.nodes] = range(len(self.nodes))

    @property
    def gates(self) -> int:
        """The number of two-qubit gates."""
        return int(self.wires.tally[GATES]) - self.instance.parities.number

    @property
    def depth(self) -> int:
        """Their layers, after a sweep."""
        return int(self.wires.front.max())

    @abstractmethod
    def sweep(self, settings: RewriteSettings, sweeps: int) -> None:
        """Sweep from the end to the start and back, some times over."""

    @abstractmethod
    def price(self) -> float:
        """Return the gates or, with noise, what they cost."""

    @abstractmethod
    def waiting_price(self) -> float:
        """What one more layer costs on one wire, in gates. It needs a call of :meth:`price`."""

    @abstractmethod
    def snapshot(self) -> Any:
        """Copy the network after a sweep."""

    @abstractmethod
    def network(self, snapshot: Any) -> ParityNetwork:
        """Return a copied network on the instance's nodes."""

    def gate_faults(self) -> np.ndarray:
        """The faults of a gate on each pair of wires, and on one more that is coupled to none."""
        faults, nodes = self.instance.chains.gate_faults, self.nodes
        ends = ((nodes[i], nodes[j]) for i, j in self.hardware.edges)
        values = [faults[min(it), max(it)] + LEAST_FAULTS for it in ends]
        return self.on_edges(np.array(values, np.float32))

    def on_edges(self, values: np.ndarray) -> np.ndarray:
        """Return a value for each edge as such a matrix."""
        matrix = np.zeros((self.hardware.size + 1, self.hardware.size + 1), values.dtype)
        i, j = np.array(self.hardware.edges, int).reshape(-1, 2).T
        matrix[i, j] = matrix[j, i] = values
        return matrix

    @staticmethod
    def stacks(gates: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return empty stacks, their tops, and their ceilings with some gates behind the cut.

        Each gate behind the cut lowers its wires' ceilings, as the next sweep must stack it too.
        """
        load = np.bincount(gates.ravel(), minlength=size)[:size]
        room = 2 * load + min(load.max(), 300) + 3 * MOST_WALKED
        floors = np.cumsum([2 * MOST_WALKED, *room]).astype(np.uint64)
        ceilings = floors[1:] - (load + MOST_WALKED + 6).astype(np.uint64)
        return np.full(floors[-1], NO_WIRE, np.uint64), floors[:-1].copy(), ceilings

    @staticmethod
    def pairs(gates: np.ndarray) -> tuple[Pair, ...]:
        """Equal gates become one object, which saves most of the memory."""
        shared: dict[Pair, Pair] = {}
        return tuple(shared.setdefault(it, it) for it in zip(*gates.T.tolist()))
