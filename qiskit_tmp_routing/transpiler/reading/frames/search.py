"""Replacing the regions that are worth solving by blocks."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from qiskit.circuit.library import CZGate, RZGate
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ....problem.terms import Term
from ..blocks import is_worth_solving, stand_in
from ..couplings import Coupling, spell_out
from ..instructions import Item, Part
from ..segments import HigherBlock, Segment
from .links import CZ
from .regions import Region, Sweep
from .roles import Targets, inferred_targets, written_targets
from .steps import Port, Step, find_ports, fuse_runs, read_steps
from .stints import Stint, find_clusters, find_trips, join_trips
from .tracing import Traced, trace
from .turns import ROUNDING, Turn, spell_turn, times, z_turn


class Rewritten(NamedTuple):
    """``exp(i phase)`` times instructions, among which some stand in for blocks."""

    parts: list[Part]
    phase: Any


def rewritings(dag: DAGCircuit, parts: Sequence[Part]) -> Iterator[Rewritten]:
    """Yield the circuit with its blocks found: first with each CX as written, then in any frame."""
    steps, tail = read_steps(dag, parts)
    written = written_targets(steps)
    pieces = None
    if any(target is not None for target in written):
        pieces = find_ports(steps)
        yield from _rewrite(steps, tail, pieces, written)
    fused = fuse_runs(steps)
    if pieces is None or len(fused) < len(steps):
        written, pieces = [], find_ports(fused)
    if (inferred := inferred_targets(fused, pieces)) != written:
        yield from _rewrite(fused, tail, pieces, inferred)


def _rewrite(
    steps: Sequence[Step], tail: list[Part], pieces: Sequence[list[Port]], guessed: Targets
) -> Iterator[Rewritten]:
    trips, targets = find_trips(steps, pieces, guessed)
    clusters, left_out = find_clusters(steps, join_trips(steps, trips), targets)
    if left_out:
        clusters, _ = find_clusters(steps, join_trips(steps, trips, left_out), targets)
    links = sum(step.link is not None for step in steps)
    clusters = [cluster for cluster in clusters if _may_be_worth_it(cluster)]
    if not clusters:
        return
    regions = list(Sweep(steps, targets, clusters).regions())
    traces = {
        position: traced
        for position, (members, stints) in enumerate(regions)
        if stints and len(members) > 2 and (traced := trace(steps, targets, members, stints))
    }
    terms = {k: tuple(term for term in traces[k].angles if len(term) > 1) for k in traces}
    weight: Counter[tuple[Term, ...]] = Counter()
    for position in traces:
        weight[terms[position]] += len(regions[position].steps)
    gates = max(links, sum(len(step.tokens) == 2 for step in steps))
    chosen = {k: traces[k] for k in traces if is_worth_solving(terms[k], weight[terms[k]] / gates)}
    if chosen:
        writer = _Writer(steps, {steps[index] for k in chosen for index in regions[k].steps})
        for position, region in enumerate(regions):
            writer.add(region, chosen.get(position))
        yield Rewritten(writer.parts + tail, writer.phase)


def _may_be_worth_it(cluster: Sequence[Stint]) -> bool:
    return len(cluster) > 2 and sum(len(stint.ports) for stint in cluster) >= 6


class _Writer:
    """Lists the instructions again, in the order of the regions."""

    def __init__(self, steps: Sequence[Step], in_blocks: set[Step]) -> None:
        self.steps, self.in_blocks = steps, in_blocks
        self.parts: list[Part] = []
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
                self.parts += step.parts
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
        if any(len(term) > 2 for term in angles):
            block: Segment = HigherBlock(angles)
        else:
            block = Segment([self._pair(term, traced, after) for term in angles if term[1:]], True)
            self.parts += [Part(DAGOpNode(RZGate(angles[t])), t) for t in angles if not t[1:]]
        self.parts.append(stand_in(block, sorted(after)))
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
