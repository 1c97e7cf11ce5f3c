"""Replacing the regions that are worth solving by blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from qiskit.dagcircuit import DAGCircuit

from ....problem.terms import Term
from ..blocks import RARE, SMALLEST_BLOCK, SMALLEST_RARE_BLOCK, is_worth_solving
from ..couplings import may_hold_coupling
from ..items import Item, Part
from ..matrices import matrix_of
from ..outline import Block
from ..turns import ROUNDING
from .fusing import fuse_runs
from .links import CZ
from .rebuilding import Rebuilder
from .regions import Region, find_regions
from .roles import Targets, inferred_targets, written_targets
from .steps import Step, find_ports, read_steps
from .stints import Stint, find_clusters, join_trips
from .tracing import Traced, trace
from .trips import Trip, find_trips

LEAST_SHARE = 0.3  # Of the two-qubit gates, in blocks; or else only large ones are taken.
LARGE_BLOCK = 64
NEARLY_ALL = 0.9
# Gates whose couplings are found without following frames.
_PLAIN_COUPLINGS = {"rzz", "cp", "cu1", "crz", "swap", "barrier", "measure", "reset"}
_PLAIN_FRAMES = {"h", "x", "y", "z", "s", "sdg", "t", "tdg", "rz", "p", "u1", "id"}


class Rewritten(NamedTuple):
    """``exp(i phase)`` times instructions, with blocks among them."""

    parts: list[Part | Block]
    phase: Any


def may_hide_blocks(circuit: Sequence[Item | Block]) -> bool:
    """A quick test that rules out circuits such as the QFT and quantum volume."""
    items = [item for item in circuit if isinstance(item, Item)]
    pairs = [item for item in items if len(item.tokens) == 2]
    if len(list(islice(filter(_may_be_link, pairs), SMALLEST_BLOCK))) < SMALLEST_BLOCK:
        return False
    if len(items) < len(circuit) or not all(item.parts for item in pairs):
        return True
    return not _names(it.parts[0] for it in items) <= _PLAIN_COUPLINGS | _PLAIN_FRAMES - {"x", "y"}


def _names(parts: Iterable[Part | Block]) -> set[str | None]:
    return {part.node.name if isinstance(part, Part) else None for part in parts}


def _may_be_link(item: Item) -> bool:
    if item.coupling or item.parts[0].node.is_standard_gate():
        return True
    matrix = matrix_of(item.parts[0].node)
    return matrix is not None and may_hold_coupling(matrix, ROUNDING)


def rewritings(dag: DAGCircuit, parts: Sequence[Part | Block]) -> Iterator[Rewritten]:
    """Yield the circuit with its blocks found: first with each CX as written, then in any frame."""
    steps, tail = read_steps(dag, parts)
    written = written_targets(steps)
    pieces = find_ports(steps)
    if guesses := sum(target is not None for target in written):
        trips, targets = find_trips(steps, pieces, written)
        found = list(_rewrite(steps, tail, trips, targets))
        yield from found
        if _names(parts) <= {"cx"} | _PLAIN_COUPLINGS | _PLAIN_FRAMES:
            return  # No translation writes only these.
        undone = sum(target is not None for target in targets)
        cx_like = sum(step.link is not None and step.link.core is CZ for step in steps)
        if undone >= cx_like * (1 if found else NEARLY_ALL):
            return  # The ladders are as they were written.
    fused = fuse_runs(steps)
    if fused != steps:
        guesses, pieces = 0, find_ports(fused)
    inferred = inferred_targets(fused, pieces)
    if not guesses or inferred != written:
        yield from _rewrite(fused, tail, *find_trips(fused, pieces, inferred))


def _rewrite(
    steps: Sequence[Step], tail: list[Part], trips: Sequence[list[Trip]], targets: Targets
) -> Iterator[Rewritten]:
    clusters, left_out = find_clusters(steps, join_trips(steps, trips), targets)
    if left_out and any(map(_may_be_worth_it, clusters)):
        clusters, _ = find_clusters(steps, join_trips(steps, trips, left_out), targets)
    clusters = [cluster for cluster in clusters if _may_be_worth_it(cluster)]
    if not clusters:
        return
    regions = list(find_regions(steps, targets, clusters))
    if chosen := _choose(steps, targets, regions):
        writer = Rebuilder(steps, {steps[index] for k in chosen for index in regions[k].steps})
        for position, region in enumerate(regions):
            writer.add(region, chosen.get(position))
        yield Rewritten(writer.parts + tail, writer.phase)


def _may_be_worth_it(cluster: Sequence[Stint]) -> bool:
    return len(cluster) > 2 and sum(len(stint.ports) for stint in cluster) >= 6


def _choose(
    steps: Sequence[Step], targets: Targets, regions: Sequence[Region]
) -> dict[int, Traced]:
    """Trace the regions, by position, whose terms are worth solving."""
    gates = sum(len(step.tokens) == 2 for step in steps)
    closed = {k: (members, stints) for k, (members, stints) in enumerate(regions) if stints}
    on_tokens: Counter[frozenset[int]] = Counter()
    for members, stints in closed.values():
        on_tokens[frozenset(stints)] += len(members)
    traces = {}
    for position, (members, stints) in closed.items():
        # A step brings at most one new term, and equal terms are on equal tokens.
        is_rare = on_tokens[frozenset(stints)] <= RARE * gates
        if len(members) >= (SMALLEST_RARE_BLOCK if is_rare else SMALLEST_BLOCK) and (
            traced := trace(steps, targets, members, stints)
        ):
            traces[position] = traced
    terms = {k: tuple(term for term in traces[k].angles if len(term) > 1) for k in traces}
    weight: Counter[tuple[Term, ...]] = Counter()
    for position in traces:
        weight[terms[position]] += len(regions[position].steps)
    chosen = [k for k in traces if is_worth_solving(terms[k], weight[terms[k]] / gates)]
    # Among many other gates, small blocks gain less than SABRE loses by stopping at them.
    is_mostly_other = sum(len(regions[k].steps) for k in chosen) < LEAST_SHARE * gates
    return {k: traces[k] for k in chosen if not is_mostly_other or len(terms[k]) >= LARGE_BLOCK}
