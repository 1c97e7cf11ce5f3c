"""What a device's noise does to the gates of one block."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

READOUT_IN_LOSS = 0.3  # How much more of an energy a misreading takes than a gate's fault.
MOST_DEPHASING = 3.0  # In mean degrees. Even the largest hub keeps some weight.
FAULTS_OF_DEAD_PART = 5.0  # Where a circuit cannot do without dead parts.


@dataclass(frozen=True)
class Noise:
    """Expected faults on a hardware graph. A dead coupler or qubit has infinitely many.

    Attributes:
        gate: of one two-qubit gate on each edge, in the order of the graph's edges.
        readout: of reading each node out.
        rotation: of one of the one-qubit gates that a CX needs on each node.
        waiting: of each node that idles for as long as a two-qubit gate takes.
        rotation_time: how long such a one-qubit gate takes, in that unit.
        layers: how often the block runs.
        loss_weight: if the search is to lower ``faults ** (1 - w) * loss ** w``, that ``w``.
            With ``None`` it lowers its objective, and the faults only choose among equals.
    """

    gate: tuple[float, ...]
    readout: tuple[float, ...]
    rotation: tuple[float, ...]
    waiting: tuple[float, ...]
    rotation_time: float = 0.5
    layers: int = 1
    loss_weight: float | None = None

    @property
    def layer_time(self) -> float:
        """How long a layer of CX takes, with its one-qubit gates."""
        return 1 + 1.3 * self.rotation_time

    def part(self, gate: Sequence[float], nodes: Sequence[int]) -> Noise:
        """Return the noise of some nodes, given that of the edges between them."""
        rows = self.readout, self.rotation, self.waiting
        readout, rotation, waiting = (tuple(row[node] for node in nodes) for row in rows)
        return replace(self, gate=tuple(gate), readout=readout, rotation=rotation, waiting=waiting)

    def with_dead_parts_usable(self) -> Noise:
        """Return it with dead parts made merely very bad."""
        gate, readout = (
            tuple(FAULTS_OF_DEAD_PART if math.isinf(it) else it for it in row)
            for row in (self.gate, self.readout)
        )
        return replace(self, gate=gate, readout=readout)


def is_priced(noise: Noise | None) -> bool:
    """Tell whether a search is to lower the price of noise, and not its own objective."""
    return noise is not None and noise.loss_weight is not None


def token_weights(degrees: Sequence[int]) -> list[float]:
    """How much of an energy rests on each token, given the terms that it is in. The mean is 1.

    Each term of a token adds to that and dephases the others. At the angles at which layers work,
    about one over the root of the mean degree, a hub therefore counts for less than its degree.
    """
    mean = sum(degrees) / max(1, sum(map(bool, degrees))) or 1.0
    weights = [it * math.exp(-min(it / mean, MOST_DEPHASING) / 2) for it in degrees]
    scale = sum(map(bool, degrees)) / (sum(weights) or 1.0)
    return [it * scale for it in weights]


def sample_ends(terms: Sequence[Sequence[int]], count: int) -> list[tuple[int, int]]:
    """Draw ``(token, index of a term that it is in)`` evenly, each as often as it matters."""
    terms_of = defaultdict(list)
    for index in np.random.default_rng(0).permutation(len(terms)).tolist():
        for token in terms[index]:
            terms_of[token].append(index)
    weights = token_weights([len(row) for row in terms_of.values()])
    limits = np.rint(np.cumsum([0, *weights]) * count / max(1, len(weights))).astype(int)
    return [
        (token, row[k % len(row)])
        for (token, row), share in zip(terms_of.items(), np.diff(limits).tolist())
        for k in range(share)
    ]
