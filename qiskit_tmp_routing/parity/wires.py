"""A network as the rewriter's kernel holds it, and back."""

from __future__ import annotations

from functools import reduce
from operator import xor

import numpy as np

from ..problem.graph import Graph
from ..problem.network import ParityNetwork
from ..problem.terms import TermInstance
from . import rewrite_kernels as kernels
from .goal import LEAST_LOSS

MEMO_BITS = 14  # Small enough to stay in a core's own cache.


class RewriteState:
    """The kernel's state for one network, which has gates.

    Attributes:
        wires: what the kernel works on. Its last wire is coupled to nothing.
    """

    def __init__(self, instance: TermInstance, network: ParityNetwork, seed: int) -> None:
        self.instance = instance
        rng, size = np.random.default_rng(seed), instance.hardware.size + 1
        word = rng.integers(1, 1 << 64, size, dtype=np.uint64)
        self._words = words = word[list(network.final_placement)].tolist()
        keys = _cuckoo_table([reduce(xor, (words[k] for k in term)) for term in instance.terms])

        gates = np.zeros((2 * len(network.gates) + 100, 2), np.uint16)
        gates[: len(network.gates)] = network.gates
        fresh = np.zeros(size, np.uint8)
        fresh[[network.placement[token] for token in instance.fresh]] = 1
        load = np.bincount(gates[: len(network.gates)].ravel(), minlength=size)
        room = 2 * load + min(load.max(), 300) + 3 * kernels.MOST_WALKED
        floors = np.cumsum([0, *room]).astype(np.uint64)
        neighbours, degree = _neighbours(instance.hardware)
        cost, self._loss_of_gate = _costs(instance, gates[: len(network.gates)])
        self.wires = kernels.Wires(
            neighbours=neighbours,
            degree=degree,
            cost=cost,
            keys=keys,
            shown=_times_shown(keys, word.tolist(), network),
            word=word,
            start_word=word.copy(),
            fresh=fresh,
            gates=gates,
            stack=np.full(floors[-1], kernels.NO_WIRE, np.uint64),
            top=floors[:-1].copy(),
            ceiling=floors[1:] - np.uint64(kernels.MOST_WALKED + 2),
            front=np.zeros(size, np.uint64),
            place=np.full(kernels.NO_WIRE + 1, kernels.OUTSIDE, np.uint8),
            local=np.zeros((kernels.SCRATCH_ROWS, kernels.MOST_WALKED), np.uint64),
            memo=np.zeros(1 << MEMO_BITS, np.uint64),
            tally=np.array([len(network.gates), 0], np.int64),
            random=rng.integers(1 << 63, size=1, dtype=np.uint64),
        )

    def figures(self) -> tuple[int, int, float]:
        """The gates, depth and price after a sweep."""
        wires, noise = self.wires, self.instance.noise
        count, depth = int(wires.tally[kernels.GATES]), int(wires.front.max())
        if noise is None:
            return count, depth, count
        cost = wires.cost[wires.gates[:count, 0], wires.gates[:count, 1]].sum(dtype=float)
        readout = sum(noise.node_loss[node] for node in self._nodes(wires.word))
        return count, depth, cost * self._loss_of_gate + readout

    def network(self) -> ParityNetwork:
        """The network after a sweep."""
        wires, instance = self.wires, self.instance
        fresh = iter(np.flatnonzero(wires.fresh).tolist())
        placement = instance.start or tuple(
            next(fresh) if token in instance.fresh else node
            for token, node in enumerate(self._nodes(wires.start_word))
        )
        controls, targets = wires.gates[: wires.tally[kernels.GATES]].T.tolist()
        return ParityNetwork(placement, tuple(zip(controls, targets)), self._nodes(wires.word))

    def _nodes(self, parities: np.ndarray) -> tuple[int, ...]:
        node_of = {word: node for node, word in enumerate(parities.tolist())}
        return tuple(node_of.get(word, -1) for word in self._words)


def _neighbours(hardware: Graph) -> tuple[np.ndarray, np.ndarray]:
    """In a component of three nodes, the uncoupled wire counts as a neighbour, to make four."""
    degree = np.array([*hardware.degrees, 1], np.uint16)
    neighbours = np.full((len(degree), degree.max() + 1), hardware.size, np.uint16)
    neighbours[:-1, :-1] = hardware.neighbour_table
    for part in hardware.components:
        if len(part) == 3:
            neighbours[part, degree[part]] = hardware.size
            degree[part] += 1
    return neighbours, degree


def _costs(instance: TermInstance, gates: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the cost of a CX on each pair of wires, and the loss that a cost of 1 stands for."""
    hardware, noise = instance.hardware, instance.noise
    cost = np.zeros((hardware.size + 1, hardware.size + 1), np.float32)
    i, j = np.array(hardware.edges).T
    cost[i, j] = cost[j, i] = 1 if noise is None else np.add(noise.edge_loss, LEAST_LOSS)
    usual = float(np.median(cost[gates[:, 0], gates[:, 1]]))
    cost /= usual
    return cost, usual


def _times_shown(keys: np.ndarray, parity: list[int], network: ParityNetwork) -> np.ndarray:
    slot_of = {key: slot for slot, key in enumerate(keys.tolist()) if key}
    slots = []
    for control, target in reversed(network.gates):
        parity[target] ^= parity[control]
        slots.append(slot_of.get(parity[target], 0))
    shown = np.bincount(slots, minlength=len(keys)).astype(np.int32)
    shown[0] = 1 << 30  # What is no term is never missed.
    return shown


def _cuckoo_table(words: list[int]) -> np.ndarray:
    """Put each word in the slot of its low or its high half, and none in slot 0."""
    size = 4 << len(words).bit_length()
    while True:
        table = [0] * size
        for word in words:
            slot = word % size
            for _ in range(100):
                if slot:
                    table[slot], word = word, table[slot]
                if not word:
                    break
                slot ^= word % size ^ (word >> 32) % size
            else:
                break
        else:
            return np.array(table, np.uint64)
        size *= 2
