"""From a network to the arrays that the rewriter's kernels work on, and back."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..problem.graph import Graph
from ..problem.network import ParityNetwork
from ..problem.terms import TermInstance
from . import noise_kernels, rewrite_kernels, wires
from .network_state import NetworkState
from .noise_kernels import WireNoise
from .term_tables import TermTables
from .windows import tables_for

MEMO_BITS = 14  # Small enough to stay in a core's own cache.
# With no price on the gates that reach no term, networks would grow without end.
MOST_LOSS_WEIGHT, LEAST_WEIGHT = 0.92, 0.6
WITH_ROTATIONS = 1.25  # What a CX costs with its one-qubit gates, over its own faults.


class Snapshot(NamedTuple):
    """A network as the kernel left it."""

    gates: np.ndarray
    start_word: np.ndarray
    end_word: np.ndarray
    fresh: np.ndarray


class RewriteState(NetworkState):
    """The kernels' state for one parity network. Its last wire is coupled to nothing.

    Attributes:
        noise: the faults on the wires, if they are known.
    """

    def __init__(self, instance: TermInstance, network: ParityNetwork, seed: int) -> None:
        super().__init__(instance, network)
        self._tables, wire_of = instance.derived(TermTables), self.wire_of
        rng, size, count = np.random.default_rng(seed), len(self.nodes) + 1, len(network.gates)
        self._ends = wire_of[list(network.final_placement)]
        word = rng.integers(1, 1 << 64, size, dtype=np.uint64)
        word[self._ends] = self._tables.words[: instance.tokens]
        word = np.concatenate([word, self._tables.words[instance.tokens :]])

        gates = np.zeros((2 * count + 100, 2), np.uint32)
        on_nodes = np.array(network.gates, int).reshape(-1, 2)
        gates[:count] = np.where(on_nodes < 0, size + ~on_nodes, wire_of[np.maximum(on_nodes, 0)])
        fresh = np.zeros(size, np.uint8)
        fresh[wire_of[[network.placement[token] for token in instance.fresh]]] = 1
        stack, top, ceiling = self.stacks(gates[:count], size)
        shown = np.zeros(len(self._tables.keys), np.int32)
        shown[0] = 1 << 30  # What is no term is never missed.
        self.wires = wires.Wires(
            *_neighbours(self.hardware),
            coupled=self.on_edges(np.ones(1, np.uint8)),
            keys=self._tables.keys,
            shown=shown,
            word=word,
            start_word=np.zeros(size, np.uint64),
            fresh=fresh,
            gates=gates,
            stack=stack,
            top=top,
            ceiling=ceiling,
            front=np.zeros(size, np.uint64),
            place=np.full(wires.NO_WIRE + 1, wires.OUTSIDE, np.uint8),
            local=np.zeros((wires.LOCAL_ROWS, wires.MOST_WALKED), np.uint64),
            memo=np.zeros(1 << MEMO_BITS, np.uint64),
            tally=np.array([count, 0], np.int64),
            random=rng.integers(1 << 63, size=1, dtype=np.uint64),
        )
        self.noise = self._wire_noise() if instance.noise else WireNoise.none()

    def sweep(self, settings: wires.RewriteSettings, sweeps: int) -> None:
        """Sweep from the end to the start and back, some times over."""
        rewrite_kernels.sweep(self.wires, self._windows, settings, self.noise, sweeps)

    @cached_property
    def _windows(self) -> rewrite_kernels.Tables:
        return tables_for(self.hardware)

    def price(self) -> float:
        """Return the gates or, with noise, what they cost; and weigh windows to match."""
        noise = self.noise
        if self.instance.noise is None or not self.gates:
            return self.gates
        noise_kernels.price_network(self.wires, noise)
        faults, loss, gate_faults, gate_loss = noise.totals.tolist()
        share = self.instance.noise.loss_weight or 0.0
        in_windows = min(share, MOST_LOSS_WEIGHT)
        flat, per_end = (1 - in_windows) / faults, share and in_windows / loss
        usual = flat + per_end * gate_loss / noise.layers / gate_faults
        noise.weight[:] = flat, per_end, usual, LEAST_WEIGHT * usual
        noise.weight[:] /= usual * WITH_ROTATIONS * gate_faults / self.gates
        return float(faults ** (1 - share) * loss**share)

    def waiting_price(self) -> float:
        """What one more layer costs on one wire, in gates. It needs a call of :meth:`price`."""
        assert self.instance.noise is not None
        usual = self.noise.waiting[self._ends].mean() * self.noise.weight[noise_kernels.USUAL]
        return float(usual * self.instance.noise.layer_time)

    def snapshot(self) -> Snapshot:
        """Copy the network after a sweep."""
        now = self.wires
        rows = now.gates[: now.tally[wires.GATES]], now.start_word, now.word, now.fresh
        return Snapshot(*map(np.copy, rows))

    def network(self, snapshot: Snapshot) -> ParityNetwork:
        """Return a copied network on the instance's nodes."""
        instance, nodes = self.instance, np.array(self.nodes)
        fresh = iter(nodes[np.flatnonzero(snapshot.fresh)].tolist())
        first = self._nodes_with(snapshot.start_word, self._tables.inputs)
        placement = instance.start or tuple(
            next(fresh) if token in instance.fresh else node for token, node in enumerate(first)
        )
        controls = np.array([*self.nodes, 0, *~np.arange(instance.parities.number)])
        gates = self.pairs(controls[snapshot.gates])
        outputs = self._tables.words[: instance.tokens].tolist()
        return ParityNetwork(placement, gates, self._nodes_with(snapshot.end_word, outputs))

    def _nodes_with(self, parities: np.ndarray, words: list[int]) -> tuple[int, ...]:
        node_of = dict(zip(parities.tolist(), self.nodes))
        return tuple(node_of.get(word, -1) for word in words)

    def _wire_noise(self) -> WireNoise:
        instance, nodes, size = self.instance, self.nodes, len(self.nodes) + 1
        noise = instance.noise
        assert noise is not None
        rotation, readout, waiting = (
            np.array([*(row[node] for node in nodes), 0.0])
            for row in (noise.rotation, noise.readout, noise.waiting)
        )
        of_token, term_ends, always_exposed = self._tables.spread
        reach = np.zeros((size, *of_token.shape[1:]), np.uint64)
        reach[self._ends] = of_token
        return WireNoise(
            gate=self.gate_faults(),
            rotation=rotation,
            readout=readout + rotation,
            waiting=waiting,
            rotation_time=float(noise.rotation_time),
            layers=noise.layers,
            reads_start=noise.layers % 2 == 0,
            weight=np.zeros(4),
            reach=reach,
            ends=term_ends,
            exposed=always_exposed.copy(),
            always_exposed=always_exposed,
            role=np.zeros(size, np.uint8),
            local=np.zeros((4, *of_token.shape[1:]), np.uint64),
            clock=np.zeros(size),
            owed=np.zeros(len(self._tables.keys)),
            totals=np.zeros(4),
        )


def _neighbours(hardware: Graph) -> tuple[np.ndarray, np.ndarray]:
    """In a component of three nodes, the uncoupled wire counts as a neighbour, to make four."""
    degree = np.array([*hardware.degrees, 1], np.uint16)
    neighbours = np.full((len(degree), degree.max() + 1), hardware.size, np.uint16)
    neighbours[:-1, : max(hardware.degrees)] = hardware.neighbour_table
    for part in hardware.components:
        if len(part) == 3:
            neighbours[part, degree[part]] = hardware.size
            degree[part] += 1
    return neighbours, degree
