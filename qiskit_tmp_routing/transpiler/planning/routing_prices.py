"""What the routings of one circuit cost, each worked out once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from qiskit.dagcircuit import DAGCircuit

from ..price import Observable, Price, Pricing
from ..qiskit_stages import Routed
from ..reading.outline import Outline, loose_gates
from .cliffords import with_cliffords_shown


class RoutingPrices:
    """Prices whole routings.

    Args:
        read: what returns the circuit's blocks. That takes time, and only the loss needs them.
        width: the tokens that are read out.
    """

    def __init__(self, pricing: Pricing, read: Callable[[], Outline], width: int) -> None:
        self.pricing, self._read, self._width = pricing, read, width
        self._prices: list[tuple[DAGCircuit, Price]] = []
        self._counts: list[tuple[DAGCircuit, Price]] = []

    def price(self, routed: Routed) -> Price:
        """Return what a routing costs once Qiskit has finished it."""

        def price() -> Price:
            has_loss = self.pricing.device.calibration is not None
            read = self.observable(routed.end) if has_loss else Observable({}, ())
            return self.pricing.price(with_cliffords_shown(routed.dag), read)

        return _once(self._prices, routed.dag, price)

    def count(self, routed: Routed) -> Price:
        """Return its two-qubit gates and layers as it stands."""
        return _once(self._counts, routed.dag, partial(self.pricing.count_circuit, routed.dag))

    def rank(self, routed: Routed) -> tuple[float, ...]:
        """Return its price in the order of the objective. Lower is better."""
        return self.pricing.rank(self.price(routed))

    def promised(self, routed: Routed) -> int:
        """Return the figure of its price that must not be above Qiskit's."""
        return self.pricing.promised(self.price(routed))

    def is_better(self, new: Routed, old: Routed, promise: Routed | None = None) -> bool:
        """Tell whether a routing costs less than another, and keeps its promise or a third's."""
        keeps_promise = self.promised(new) <= self.promised(promise or old)
        return keeps_promise and self.rank(new) < self.rank(old)

    def observable(self, end: Sequence[int]) -> Observable:
        """Return what is read from the circuit, if its tokens end on some physical qubits."""
        body = self._read().circuit
        terms = Counter(term for block in body.blocks for term in block.terms)
        in_blocks = sum(count * (len(term) - 1) for term, count in terms.items())
        if body.has_layers:  # Their CX come with large rotations, so parities say nothing.
            terms = Counter(dict.fromkeys(terms, 0))
        share = in_blocks / max(1, in_blocks + loose_gates(body.leaves))
        return Observable(terms, end[: self._width], share)


def _once(
    known: list[tuple[DAGCircuit, Price]], dag: DAGCircuit, find: Callable[[], Price]
) -> Price:
    """A circuit has no hash."""
    if (price := next((price for it, price in known if it is dag), None)) is None:
        known.append((dag, price := find()))
    return price
