"""Reading the gates in a row on one pair as the couplings that a translation made them from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..items import Part
from ..matrices import matrix_of
from ..turns import IDENTITY, Turn, are_perpendicular, axis_before, inverse, pair_matrix, times
from .links import CZ, link_of, split_in_two
from .steps import NO_LEAD, Step

LONGEST_SPELLING = 3  # Any gate on two qubits takes at most this many CX.


def fuse_runs(steps: Sequence[Step]) -> list[Step]:
    """Join the links that amount to one coupling, or to two with a mixer between them."""
    fused: list[Step] = []
    latest: dict[int, Step] = {}
    opened: set[frozenset[int]] = set()  # The pairs that have had an odd number of lone CZ.
    for run in _runs(steps):
        done, pair = 0, frozenset(run[0].tokens)
        while done < len(run):
            found, length = _read(run[done : done + LONGEST_SPELLING], latest)
            if length > 1 and pair in opened and _is_across(found[0], latest):
                # This is the end of a ladder, a mixer, and the start of the next ladder.
                found, length = [run[done]], 1
            if sum(step.link is not None and step.link.core is CZ for step in found) % 2:
                opened ^= {pair}
            fused += found
            done += length
            latest.update(dict.fromkeys(found[-1].tokens, found[-1]))
    return fused


def _runs(steps: Sequence[Step]) -> list[list[Step]]:
    runs: list[list[Step]] = []
    latest: dict[int, list[Step]] = {}
    for step in steps:
        run = latest.get(step.tokens[0]) if step.link else None
        if run and run is latest.get(step.tokens[1]) and _may_join(run[-1], step):
            run.append(step)
        else:
            runs.append([step])
            latest.update(dict.fromkeys(step.tokens, runs[-1]))
    return runs


def _may_join(early: Step, late: Step) -> bool:
    return not any(lead.spins for lead in late.leads) and all(
        step.link and step.link.core is CZ and not step.twin for step in (early, late)
    )


def _read(run: Sequence[Step], latest: dict[int, Step]) -> tuple[list[Step], int]:
    """Return the steps that the start of a run amounts to, and how much of it they take."""
    first = run[0]
    found = [first], 1
    if len(run) == 1 and (first.link or first.block or len(first.tokens) != 2):
        return found
    for length, matrix, parts in _products(run):
        # A coupling and then a CX amount to a CZ, but that CX opens the next ladder.
        if (whole := link_of(matrix)) and (found[1] == 1 or whole.core is not CZ):
            found = [Step(parts, first.tokens, first.leads, whole)], length
        elif found[1] == 1 and length == len(run) and (two := _split(first, matrix, parts, latest)):
            found = two, length
    return found


def _products(run: Sequence[Step]) -> Iterator[tuple[int, np.ndarray, list[Part]]]:
    first = run[0]
    if first.link is None:
        node = first.parts[0].node
        if not node.is_standard_gate() and (whole := matrix_of(node)) is not None:
            yield 1, whole, list(first.parts)
        return
    matrix, parts = first.link.matrix(), list(first.parts)
    for length, step in enumerate(run[1:], 2):
        assert step.link is not None
        link, leads = step.link, step.leads
        if step.tokens != first.tokens:
            link, leads = link.flipped(), leads[::-1]
        matrix = link.matrix() @ pair_matrix(leads[0].turn, leads[1].turn) @ matrix
        parts = [*parts, *leads[0].parts, *leads[1].parts, *step.parts]
        yield length, matrix, parts


def _is_across(step: Step, latest: dict[int, Step]) -> bool:
    """Tell whether a coupling is at a right angle to the link before it on one of its qubits."""
    assert step.link is not None
    return step.link.core is not CZ and any(
        are_perpendicular(axis_before(turn), axis_before(earlier))
        for side, turn in enumerate(step.link.before)
        if (earlier := _earlier_frame(step, side, latest))
    )


def _earlier_frame(step: Step, side: int, latest: dict[int, Step]) -> Turn | None:
    """The turn that takes the axis of the link before a step to Z."""
    token, lead = step.tokens[side], step.leads[side]
    if (earlier := latest.get(token)) is None or earlier.link is None:
        return None
    turn = earlier.link.after[earlier.tokens.index(token)]
    for spin, _ in lead.spins:
        turn = times(spin, turn)
    return inverse(times(lead.turn, turn))


def _split(
    first: Step, matrix: np.ndarray, parts: list[Part], latest: dict[int, Step]
) -> list[Step]:
    """Split a gate along the axes of the couplings just before it, if both its qubits have one."""
    earlier = [latest[token].link if token in latest else None for token in first.tokens]
    if any(link is None or link.core is CZ for link in earlier):
        return []
    to_z = [_earlier_frame(first, side, latest) or IDENTITY for side in (0, 1)]
    if not (links := split_in_two(matrix, to_z)):
        return []
    early = Step(parts, first.tokens, first.leads, links[0])
    early.twin = Step((), first.tokens, (NO_LEAD, NO_LEAD), links[1], twin=early)
    return [early, early.twin]
