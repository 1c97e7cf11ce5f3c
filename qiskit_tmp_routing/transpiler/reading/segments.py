"""What a circuit is cut into: stretches, blocks of commuting terms, and layers in any order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, Literal

from qiskit.circuit.library import CXGate, RZGate

from ...problem.graph import Pair, ordered
from ...problem.terms import Term, in_order
from .couplings import Coupling, add_angles
from .instructions import Item, new_item
from .outline import Polynomial
from .pair_gates import PairGate

Kind = Literal["stretch", "pairs", "higher", "layer"]


class Segment:
    """Items that are routed together: in any order if they are a block, else in this order."""

    def __init__(self, items: list[Item], is_block: bool) -> None:
        self.items, self.is_block = items, is_block
        self.kind: Kind = "pairs" if is_block else "stretch"

    @cached_property
    def terms(self) -> dict[Pair, list[Item]]:
        """A block's gates on each connection."""
        terms = defaultdict(list)
        for item in self.items:
            terms[ordered(*item.tokens)].append(item)
        return terms

    @cached_property
    def connections(self) -> frozenset[Pair]:
        """A block's algorithm graph."""
        return frozenset(self.terms)

    @cached_property
    def parities(self) -> tuple[Term, ...]:
        """A block's terms on two or more tokens, sorted."""
        return in_order(self.connections)

    @cached_property
    def polynomial(self) -> Polynomial:
        """All that a block of commuting terms does."""
        axes: dict[int, str] = {}
        angles: dict[Term, Any] = {}
        phase = 0.0
        for item in self.items:
            coupling, (p, q) = item.coupling, item.tokens
            assert coupling is not None
            axes[p], axes[q] = coupling.axes[0], coupling.axes[1]
            phase += coupling.phase
            parts = (ordered(p, q), coupling.both), ((p,), coupling.first), ((q,), coupling.second)
            for term, angle in parts:
                if len(term) == 2 or not (isinstance(angle, float) and angle == 0):
                    angles[term] = add_angles(angles[term], angle) if term in angles else angle
        return Polynomial(axes, dict(sorted(angles.items())), phase)


class HigherBlock(Segment):
    """Commuting Z terms, some of them on three or more tokens.

    ``terms`` and ``connections`` hold only those on two tokens; ``items`` spell out all.
    """

    def __init__(self, angles: dict[Term, Any]) -> None:
        self.is_block, self.kind = True, "higher"
        tokens = sorted({token for term in angles for token in term})
        self.polynomial = Polynomial(dict.fromkeys(tokens, "Z"), dict(sorted(angles.items())))
        self.parities = in_order(angles)
        self.pairs = Segment(
            [
                Item((), term, Coupling("ZZ", angles[term]))
                for term in self.parities
                if len(term) == 2
            ],
            True,
        )
        self.terms = self.pairs.terms

    @cached_property
    def rest(self) -> Segment:
        """The terms that are not on two tokens, as ladders of CX that share what they can."""
        return Segment(list(self._ladders()), False)

    @cached_property
    def items(self) -> list[Item]:  # type: ignore[override]
        """The whole block as plain gates."""
        return self.pairs.items + self.rest.items

    def _ladders(self) -> Iterator[Item]:
        angles = self.polynomial.angles
        yield from (new_item(RZGate(angles[term]), *term) for term in angles if len(term) == 1)
        built: Term = ()
        for term in (term for term in self.parities if len(term) > 2):
            while built != term[: len(built)]:
                if len(built) > 1:
                    yield new_item(CXGate(), *built[-2:])
                built = built[:-1]
            for end in range(max(len(built), 1), len(term)):
                yield new_item(CXGate(), term[end - 1], term[end])
            built = term
            yield new_item(RZGate(angles[term]), term[-1])
        for end in reversed(range(1, len(built))):
            yield new_item(CXGate(), built[end - 1], built[end])


class Layer(Segment):
    """One gate on each of some pairs. They do not commute, but the user allows any order.

    Attributes:
        tie: layers with the same tie, unless it is ``None``, must all run in one order.
        mirrored: whether this one must run in the reverse of that order.
    """

    def __init__(self, items: list[Item], tie: Hashable | None, mirrored: bool) -> None:
        super().__init__(items, True)
        self.kind, self.tie, self.mirrored = "layer", tie, mirrored

    @cached_property
    def gates(self) -> dict[Pair, PairGate]:
        """The gate on each connection."""
        return {
            ordered(*item.tokens): PairGate(item.parts[0].node.op.definition, item.tokens)
            for item in self.items
        }


def loose_gates(segments: Sequence[Segment]) -> int:
    """Count the two-qubit items that are in no block."""
    return sum(
        len(item.tokens) == 2 and not (item.parts and item.parts[0].node.name == "barrier")
        for segment in segments
        if not segment.is_block
        for item in segment.items
    )
