"""Blocks of commuting terms: made from gates or from angles, and written as gates again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from qiskit.circuit.library import CXGate, RZGate

from ...problem.graph import Pair, ordered
from ...problem.terms import Term, in_order
from .angles import add_angles
from .items import Item, new_item
from .outline import Block, Polynomial


def block_of_gates(items: Iterable[Item]) -> Block:
    """Return the block of some couplings that commute. It keeps their gates and labels."""
    gates: dict[Pair, list[Item]] = {}
    axes: dict[int, str] = {}
    angles: dict[Term, Any] = {}
    phase = 0.0
    for item in items:
        coupling, (p, q) = item.coupling, item.tokens
        assert coupling is not None
        pair = ordered(p, q)
        gates.setdefault(pair, []).append(item)
        axes[p], axes[q] = coupling.axes[0], coupling.axes[1]
        phase += coupling.phase
        for term, angle in (pair, coupling.both), ((p,), coupling.first), ((q,), coupling.second):
            if len(term) == 2 or not (isinstance(angle, float) and angle == 0):
                angles[term] = add_angles(angles[term], angle) if term in angles else angle
    return Block(in_order(gates), gates, Polynomial(axes, dict(sorted(angles.items())), phase))


def ladders(block: Block) -> Iterator[Item]:
    """Yield the Z terms that are not on two tokens, as ladders of CX that share what they can."""
    assert block.polynomial is not None
    angles = block.polynomial.angles
    yield from (new_item(RZGate(angles[term]), *term) for term in angles if len(term) == 1)
    built: Term = ()
    for term in (term for term in block.terms if len(term) > 2):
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
