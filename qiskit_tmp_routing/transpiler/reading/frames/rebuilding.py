"""Listing a circuit's instructions again, with blocks in the place of some regions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from qiskit.circuit.library import CZGate, RZGate
from qiskit.dagcircuit import DAGOpNode

from ....problem.terms import Term
from ..couplings import Coupling, spell_out
from ..items import Item, Part
from ..outline import Block
from ..polynomials import block_of_angles, block_of_gates
from ..turns import ROUNDING, Turn, spell_turn, times, z_turn
from .links import CZ
from .regions import Region
from .steps import Step
from .tracing import Traced


class Rebuilder:
    """Lists the instructions again, in the order of the regions."""

    def __init__(self, steps: Sequence[Step], in_blocks: set[Step]) -> None:
        self.steps, self.in_blocks = steps, in_blocks
        self.parts: list[Part | Block] = []
        self.phase: Any = 0.0

    def add(self, region: Region, traced: Traced | None) -> None:
        entered: set[int] = set()
        for step in (self.steps[index] for index in region.steps):
            for token, lead in zip(step.tokens, step.leads):
                if traced is None or token not in entered:
                    self.parts += lead.parts
                    entered.add(token)
            if traced is None and step.twin in self.in_blocks:
                self._add_link(step)
            elif traced is None:
                self.parts += [step.block] if step.block else step.parts
        if traced is not None:
            self._add_block(traced)

    def _add_link(self, step: Step) -> None:
        link, tokens = step.link, step.tokens
        assert link is not None
        self._add_turns(dict(zip(tokens, link.before)))
        gates = [(CZGate(), (0, 1))] if link.core is CZ else spell_out(link.core, swap=False)
        self.parts += [Part(DAGOpNode(gate), tuple(tokens[q] for q in on)) for gate, on in gates]
        self.phase += 0.0 if link.core is CZ else link.core.phase
        self._add_turns(dict(zip(tokens, link.after)))

    def _add_turns(self, turns: dict[int, Turn]) -> None:
        for token in sorted(turns):
            parts, phase = spell_turn(turns[token], token)
            self.parts += parts
            self.phase += phase

    def _add_block(self, traced: Traced) -> None:
        angles, after = traced.angles, dict(traced.after)
        self._add_turns(traced.before)
        terms = [term for term in angles if len(term) > 1]
        if any(len(term) > 2 for term in terms):
            inside = {token for term in terms for token in term}
            block = block_of_angles({term: angles[term] for term in angles if term[0] in inside})
        else:
            inside = set()
            block = block_of_gates([self._pair(term, traced, after) for term in terms])
        beside = (term for term in angles if len(term) == 1 and term[0] not in inside)
        self.parts += [*(Part(DAGOpNode(RZGate(angles[term])), term) for term in beside), block]
        self._add_turns(after)
        self.phase += traced.phase

    def _pair(self, pair: Term, traced: Traced, after: dict[int, Turn]) -> Item:
        angle, label = traced.angles[pair], traced.labels.get(pair)
        if not isinstance(angle, float) or abs(abs(angle) - math.pi / 2) > ROUNDING:
            return Item((), pair, Coupling("ZZ", angle), label=label)
        # A quarter turn is one CZ between rotations.
        quarter = math.copysign(math.pi / 2, angle)
        for token in pair:
            after[token] = times(after[token], z_turn(quarter))
        self.phase += quarter / 2
        return Item((Part(DAGOpNode(CZGate(label=label)), pair),), pair, CZ, label=label)
