"""An instance of the Token Meeting Problem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat

from .graph import Graph, Pair, ordered
from .noise import Noise

# A token waits for about this many gate times for each two-qubit gate on the device, per token.
IDLE_PER_GATE = 2.5


@dataclass(frozen=True)
class Instance:
    """Tokens on a hardware graph that must meet along the connections of an algorithm graph.

    Attributes:
        hardware: nodes and edges.
        algorithm: tokens and connections. There may be fewer tokens than nodes.
        start: the node of each token if the placement is pinned, else ``None``.
        noise: the hardware's faults, if known.
    """

    hardware: Graph
    algorithm: Graph
    start: tuple[int, ...] | None = None
    noise: Noise | None = None

    @cached_property
    def gate_faults(self) -> dict[Pair, float]:
        """The faults of one two-qubit gate on each edge; 1 everywhere without noise data."""
        return dict(zip(self.hardware.edges, self.noise.gate if self.noise else repeat(1.0)))

    @cached_property
    def edge_faults(self) -> dict[Pair, float]:
        """The same for a CX, with the one-qubit gates that it tends to need, in all layers."""
        if (noise := self.noise) is None:
            return self.gate_faults
        turn, layers = noise.rotation, noise.layers
        return {
            (i, j): layers * (it + turn[i] + turn[j]) for (i, j), it in self.gate_faults.items()
        }

    @cached_property
    def gates_per_token(self) -> float:
        """About how many two-qubit gates a routing takes, for each token."""
        return 4 * len(self.algorithm.edges) / max(1, self.algorithm.size)

    @cached_property
    def node_faults(self) -> Sequence[float]:
        """The faults that a token can expect on each node, in its readout and while it waits."""
        if (noise := self.noise) is None:
            return [0.0] * self.hardware.size
        idle = IDLE_PER_GATE * self.gates_per_token
        rows = zip(noise.readout, noise.rotation, noise.waiting)
        return [read + noise.layers * (2 * turn + idle * wait) for read, turn, wait in rows]

    def part(self, nodes: Sequence[int], tokens: Sequence[int]) -> Instance:
        """Return the instance in which node ``i`` is ``nodes[i]`` and token ``p`` ``tokens[p]``."""
        hardware = self.hardware.induced(nodes)
        start = noise = None
        if self.start is not None:
            index = {node: i for i, node in enumerate(nodes)}
            start = tuple(index[self.start[token]] for token in tokens)
        if self.noise is not None:
            gate = [self.gate_faults[ordered(nodes[i], nodes[j])] for i, j in hardware.edges]
            noise = self.noise.part(gate, nodes)
        return Instance(hardware, self.algorithm.induced(tokens), start, noise)

    def without_dead_parts(self) -> Instance:
        """Return the instance less its dead edges and the edges of its dead nodes."""
        if self.noise is None:
            return self
        readout = self.noise.readout
        live = {
            (i, j): faults
            for (i, j), faults in self.gate_faults.items()
            if math.isfinite(faults + readout[i] + readout[j])
        }
        noise = replace(self.noise, gate=tuple(live.values()))
        return Instance(Graph(self.hardware.size, tuple(live)), self.algorithm, self.start, noise)
