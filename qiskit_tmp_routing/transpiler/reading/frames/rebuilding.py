"""Listing a circuit's instructions again, with blocks in the place of some subcircuits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from qiskit.circuit.library import CZGate, RZGate
from qiskit.dagcircuit import DAGOpNode

from ....problem.terms import Term
from ..couplings import Coupling, spell_out
from ..items import Item, TokenInstruction
from ..outline import Block
from ..polynomials import block_of_angles, block_of_gates
from ..rotations import ROUNDING, Rotation, rz, spell_rotation, times
from .framed_couplings import CZ
from .ops import FramedOp
from .subcircuits import Subcircuit
from .tracing import FramedPolynomial


class Rebuilder:
    """Lists the instructions again, in the order of the subcircuits."""

    def __init__(self, ops: Sequence[FramedOp], in_blocks: set[FramedOp]) -> None:
        self.ops, self.in_blocks = ops, in_blocks
        self.parts: list[TokenInstruction | Block] = []
        self.phase: Any = 0.0

    def add(self, subcircuit: Subcircuit, traced: FramedPolynomial | None) -> None:
        entered: set[int] = set()
        for op in (self.ops[index] for index in subcircuit.ops):
            for token, prefix in zip(op.tokens, op.prefixes):
                if traced is None or token not in entered:
                    self.parts += prefix.parts
                    entered.add(token)
            if traced is None and op.other_half in self.in_blocks:
                self._add_coupling(op)
            elif traced is None:
                self.parts += [op.block] if op.block else op.parts
        if traced is not None:
            self._add_block(traced)

    def _add_coupling(self, op: FramedOp) -> None:
        framed, tokens = op.framed, op.tokens
        assert framed is not None
        self._add_rotations(dict(zip(tokens, framed.before)))
        gates = [(CZGate(), (0, 1))] if framed.core is CZ else spell_out(framed.core, swap=False)
        self.parts += [
            TokenInstruction(DAGOpNode(gate), tuple(tokens[q] for q in on)) for gate, on in gates
        ]
        self.phase += 0.0 if framed.core is CZ else framed.core.phase
        self._add_rotations(dict(zip(tokens, framed.after)))

    def _add_rotations(self, rotations: dict[int, Rotation]) -> None:
        for token in sorted(rotations):
            parts, phase = spell_rotation(rotations[token], token)
            self.parts += parts
            self.phase += phase

    def _add_block(self, traced: FramedPolynomial) -> None:
        angles, after = traced.angles, dict(traced.after)
        self._add_rotations(traced.before)
        terms = [term for term in angles if len(term) > 1]
        if any(len(term) > 2 for term in terms):
            inside = {token for term in terms for token in term}
            block = block_of_angles({term: angles[term] for term in angles if term[0] in inside})
        else:
            inside = set()
            block = block_of_gates([self._pair(term, traced, after) for term in terms])
        beside = (term for term in angles if len(term) == 1 and term[0] not in inside)
        self.parts += [
            *(TokenInstruction(DAGOpNode(RZGate(angles[term])), term) for term in beside),
            block,
        ]
        self._add_rotations(after)
        self.phase += traced.phase

    def _pair(self, pair: Term, traced: FramedPolynomial, after: dict[int, Rotation]) -> Item:
        angle, label = traced.angles[pair], traced.labels.get(pair)
        if not isinstance(angle, float) or abs(abs(angle) - math.pi / 2) > ROUNDING:
            return Item((), pair, Coupling("ZZ", angle), label=label)
        # RZZ(π/2) is one CZ and an RZ on each qubit.
        quarter = math.copysign(math.pi / 2, angle)
        for token in pair:
            after[token] = times(after[token], rz(quarter))
        self.phase += quarter / 2
        return Item(
            (TokenInstruction(DAGOpNode(CZGate(label=label)), pair),), pair, CZ, label=label
        )
