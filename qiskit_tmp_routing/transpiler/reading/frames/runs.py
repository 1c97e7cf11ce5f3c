"""Finding the runs of each wire, in which it keeps one axis, and the clusters that they form."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ..rotations import Axis, are_parallel, are_perpendicular, normal
from .framed_couplings import CZ
from .ops import FramedOp, Operand
from .roles import Targets
from .spans import LadderSpan


@dataclass(eq=False, slots=True)
class Run:
    """Ladder spans in a row with the same axis, so the wire ends with the parity it began with."""

    token: int
    operands: list[Operand]
    axis: Axis | None


def join_spans(
    ops: Sequence[FramedOp], all_spans: Sequence[list[LadderSpan]], left_out: Collection[int] = ()
) -> list[Run]:
    """Return the runs, which the ops that are ``left_out`` interrupt."""
    runs = []
    for spans in all_spans:
        run = None
        for operands, axis in spans:
            first = operands[0]
            if len(operands) == 1 and first.op in left_out:
                run = None
                continue
            if run and (common := _common_axis(run, first, axis)):
                run.axis = common
                run.operands += operands
            else:
                run = Run(ops[first.op].tokens[first.side], list(operands), axis)
                runs.append(run)
    return runs


def _common_axis(run: Run, first: Operand, axis: Axis | None) -> Axis | None:
    common = run.axis or axis or across(run.operands[0].axis, first.axis)
    fits = (
        (are_parallel(axis, common) if axis else are_perpendicular(first.axis, common))
        and (run.axis or are_perpendicular(run.operands[0].axis, common))
        and all(are_parallel(it, common) for it in first.unbound)
    )
    return common if fits else None


def across(*axes: Axis) -> Axis:
    """An axis at a right angle to one or two others."""
    others = *axes[1:], (0.0, 1.0, 0.0), (1.0, 0.0, 0.0)
    return normal(axes[0], next(other for other in others if not are_parallel(axes[0], other)))


def find_clusters(
    ops: Sequence[FramedOp], runs: Sequence[Run], targets: Targets
) -> tuple[list[list[Run]], set[int]]:
    """Group the runs that couplings join; return those groups, and the couplings best left out.

    A lone CX or CZ beside a block is left out if it would bring in a second run of some wire.
    """
    ends: dict[int, list[Run]] = defaultdict(list)
    for run in runs:
        for operand in run.operands:
            ends[operand.op].append(run)
    cluster_of = {run: ([run], {run.token}) for run in runs}
    left_out = set()

    def is_lone(index: int) -> bool:
        framed = ops[index].framed
        return targets[index] is None and framed is not None and framed.core is CZ

    for index in sorted(ends, key=is_lone):
        if len(ends[index]) < 2:
            continue
        large, small = cluster_of[ends[index][0]], cluster_of[ends[index][1]]
        if large is small:
            continue
        if is_lone(index) and not large[1].isdisjoint(small[1]):
            left_out.add(index)
            continue
        if len(large[0]) < len(small[0]):
            large, small = small, large
        large[0].extend(small[0])
        large[1].update(small[1])
        for run in small[0]:
            cluster_of[run] = large
    return [group for run, (group, _) in cluster_of.items() if group[0] is run], left_out
