"""Replacing the subcircuits that are worth solving by blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from qiskit.dagcircuit import DAGCircuit

from ....problem.terms import Term
from ..blocks import RARE, SMALLEST_BLOCK, SMALLEST_RARE_BLOCK, is_worth_solving
from ..couplings import may_hold_coupling
from ..items import Item, TokenInstruction
from ..matrices import matrix_of
from ..names import qiskit_name
from ..outline import Block
from ..rotations import ROUNDING
from .chains import are_open_chains
from .framed_couplings import CZ
from .fusing import fuse_sequences
from .ops import FramedOp, find_operands, read_ops
from .rebuilding import Rebuilder
from .roles import Targets, inferred_targets, written_targets
from .runs import Run, find_clusters, join_spans
from .spans import LadderSpan, find_spans
from .subcircuits import Subcircuit, find_subcircuits
from .tracing import FramedPolynomial, trace

LEAST_SHARE = 0.3  # Of the two-qubit gates, in blocks; or else only large ones are taken.
LARGE_BLOCK = 64
NEARLY_ALL = 0.9
# Gates whose couplings are found without following frames.
_PLAIN_COUPLINGS = {"rzz", "cp", "cu1", "crz", "swap", "barrier", "measure", "reset"}
_PLAIN_FRAMES = {"h", "x", "y", "z", "s", "sdg", "t", "tdg", "rz", "p", "u1", "id"}


class Rewritten(NamedTuple):
    """``exp(i phase)`` times instructions, with blocks among them."""

    parts: list[TokenInstruction | Block]
    phase: Any


def may_hide_blocks(circuit: Sequence[Item | Block]) -> bool:
    """A quick test that rules out circuits such as the QFT, quantum volume and a chain of CX."""
    items = [item for item in circuit if isinstance(item, Item)]
    pairs = [item for item in items if len(item.tokens) == 2]
    if len(list(islice(filter(_may_be_coupling, pairs), SMALLEST_BLOCK))) < SMALLEST_BLOCK:
        return False
    if len(items) < len(circuit) or not all(item.parts for item in pairs):
        return True
    if are_open_chains(items):
        return False
    return not _names(it.parts[0] for it in items) <= _PLAIN_COUPLINGS | _PLAIN_FRAMES - {"x", "y"}


def _names(parts: Iterable[TokenInstruction | Block]) -> set[str | None]:
    return {
        qiskit_name(part.node) if isinstance(part, TokenInstruction) else None for part in parts
    }


def _may_be_coupling(item: Item) -> bool:
    if item.coupling or item.parts[0].node.is_standard_gate():
        return True
    matrix = matrix_of(item.parts[0].node)
    return matrix is not None and may_hold_coupling(matrix, ROUNDING)


def rewritings(dag: DAGCircuit, parts: Sequence[TokenInstruction | Block]) -> Iterator[Rewritten]:
    """Yield the circuit with its blocks found: first with each CX as written, then in any frame."""
    ops, tail = read_ops(dag, parts)
    written = written_targets(ops)
    pieces = find_operands(ops)
    if guesses := sum(target is not None for target in written):
        spans, targets = find_spans(ops, pieces, written)
        found = list(_rewrite(ops, tail, spans, targets))
        yield from found
        if _names(parts) <= {"cx"} | _PLAIN_COUPLINGS | _PLAIN_FRAMES:
            return  # No translation writes only these.
        undone = sum(target is not None for target in targets)
        cx_like = sum(op.framed is not None and op.framed.core is CZ for op in ops)
        if undone >= cx_like * (1 if found else NEARLY_ALL):
            return  # The ladders are as they were written.
    fused = fuse_sequences(ops)
    if fused != ops:
        guesses, pieces = 0, find_operands(fused)
    inferred = inferred_targets(fused, pieces)
    if not guesses or inferred != written:
        yield from _rewrite(fused, tail, *find_spans(fused, pieces, inferred))


def _rewrite(
    ops: Sequence[FramedOp],
    tail: list[TokenInstruction],
    spans: Sequence[list[LadderSpan]],
    targets: Targets,
) -> Iterator[Rewritten]:
    clusters, left_out = find_clusters(ops, join_spans(ops, spans), targets)
    if left_out and any(map(_may_be_worth_it, clusters)):
        clusters, _ = find_clusters(ops, join_spans(ops, spans, left_out), targets)
    clusters = [cluster for cluster in clusters if _may_be_worth_it(cluster)]
    if not clusters:
        return
    subcircuits = list(find_subcircuits(ops, targets, clusters))
    if chosen := _choose(ops, targets, subcircuits):
        writer = Rebuilder(ops, {ops[index] for k in chosen for index in subcircuits[k].ops})
        for position, subcircuit in enumerate(subcircuits):
            writer.add(subcircuit, chosen.get(position))
        yield Rewritten(writer.parts + tail, writer.phase)


def _may_be_worth_it(cluster: Sequence[Run]) -> bool:
    return len(cluster) > 2 and sum(len(run.operands) for run in cluster) >= 6


def _choose(
    ops: Sequence[FramedOp], targets: Targets, subcircuits: Sequence[Subcircuit]
) -> dict[int, FramedPolynomial]:
    """Trace the subcircuits, by position, whose terms are worth solving."""
    gates = sum(len(op.tokens) == 2 for op in ops)
    closed = {k: (members, runs) for k, (members, runs) in enumerate(subcircuits) if runs}
    on_tokens: Counter[frozenset[int]] = Counter()
    for members, runs in closed.values():
        on_tokens[frozenset(runs)] += len(members)
    traces = {}
    for position, (members, runs) in closed.items():
        # An op brings at most one new term, and equal terms are on equal tokens.
        is_rare = on_tokens[frozenset(runs)] <= RARE * gates
        if len(members) >= (SMALLEST_RARE_BLOCK if is_rare else SMALLEST_BLOCK) and (
            traced := trace(ops, targets, members, runs)
        ):
            traces[position] = traced
    terms = {k: tuple(term for term in traces[k].angles if len(term) > 1) for k in traces}
    weight: Counter[tuple[Term, ...]] = Counter()
    for position in traces:
        weight[terms[position]] += len(subcircuits[position].ops)
    chosen = [k for k in traces if is_worth_solving(terms[k], weight[terms[k]] / gates)]
    # Among many other gates, small blocks gain less than SABRE loses by stopping at them.
    is_mostly_other = sum(len(subcircuits[k].ops) for k in chosen) < LEAST_SHARE * gates
    return {k: traces[k] for k in chosen if not is_mostly_other or len(terms[k]) >= LARGE_BLOCK}
