"""Cutting out subcircuits that *close*: at their end, each wire holds its own qubit again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

from ..frontier import Frontier
from .ops import FramedOp
from .roles import Targets
from .runs import Run

RETRIES = 4  # How often, on average, an op may be tried for a subcircuit that then does not close.


class Subcircuit(NamedTuple):
    """Ops that can run one after another, with nothing between them.

    Attributes:
        ops: their positions.
        runs: if the subcircuit closes, so that it may be a block, the run of each token.
    """

    ops: list[int]
    runs: dict[int, Run] | None = None


def find_subcircuits(
    ops: Sequence[FramedOp], targets: Targets, clusters: Sequence[list[Run]]
) -> Iterator[Subcircuit]:
    """Yield all ops in a valid order: each cluster in the largest subcircuits that close."""
    run_at = {
        (operand.op, it.token): it for group in clusters for it in group for operand in it.operands
    }
    number_of = {run: number for number, group in enumerate(clusters) for run in group}
    frontier, cluster_of = Frontier(), {}
    for index, op in enumerate(ops):
        ends = [run_at[index, token] for token in op.tokens if (index, token) in run_at]
        if len(ends) == 2:
            cluster = cluster_of[index] = min(number_of[run] for run in ends)
            frontier.add(op.tokens, [(run, cluster) for run in ends])
        else:
            frontier.add((*op.tokens, *op.classical), repeat(None))
    allowance = RETRIES * len(ops)
    for others, ready in frontier.rounds(cluster_of):
        yield from (Subcircuit([index]) for index in others)
        if not (reached := next(filter(None, map(frontier.without_overtaking, ready)), None)):
            continue
        closed = _roll_back(ops, targets, reached)
        allowance -= len(reached) - len(closed)
        if allowance < 0 and len(closed) < len(reached) / 2:
            subcircuit = Subcircuit(reached)
        elif closed:
            subcircuit = Subcircuit(
                closed, {t: run_at[k, t] for k in reached for t in ops[k].tokens}
            )
        else:
            subcircuit = Subcircuit(reached[:1])
        for index in subcircuit.ops:
            frontier.finish(index)
        yield subcircuit


def _roll_back(ops: Sequence[FramedOp], targets: Targets, reached: list[int]) -> list[int]:
    """Drop ops from the end until each wire holds its own token alone."""
    parity: dict[int, int] = {}
    history: dict[int, list[tuple[int, bool]]] = defaultdict(list)
    for index in reached:
        tokens, side = ops[index].tokens, targets[index]
        for token in tokens:
            parity.setdefault(token, 1 << token)
        if side is not None:
            parity[tokens[side]] ^= parity[tokens[1 - side]]
        for token in tokens:
            history[token].append((index, parity[token] == 1 << token))
    dropped: set[int] = set()
    limit = dict.fromkeys(history, len(ops))
    unsettled = list(history)
    while unsettled:
        past = history[token := unsettled.pop()]
        while past and (past[-1][0] >= limit[token] or not past[-1][1]):
            index, _ = past.pop()
            dropped.add(index)
            for other in ops[index].tokens:
                if index < limit[other]:
                    limit[other] = index
                    unsettled.append(other)
    return [index for index in reached if index not in dropped]
