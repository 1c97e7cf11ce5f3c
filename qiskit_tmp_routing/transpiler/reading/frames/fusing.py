"""Reading the gates in a row on one pair as the couplings that a translation made them from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..items import TokenInstruction
from ..matrices import matrix_of
from ..rotations import (
    IDENTITY,
    Rotation,
    are_perpendicular,
    axis_before,
    inverse,
    pair_matrix,
    times,
)
from .framed_couplings import CZ, coupling_of, split_in_two
from .ops import NO_PREFIX, FramedOp

LONGEST_SPELLING = 3  # Any gate on two qubits takes at most this many CX.


def fuse_sequences(ops: Sequence[FramedOp]) -> list[FramedOp]:
    """Join the CX-like gates that amount to one coupling, or to two with a mixer between them."""
    fused: list[FramedOp] = []
    latest: dict[int, FramedOp] = {}
    opened: set[frozenset[int]] = set()  # The pairs that have had an odd number of lone CZ.
    for sequence in _sequences(ops):
        done, pair = 0, frozenset(sequence[0].tokens)
        while done < len(sequence):
            found, length = _read(sequence[done : done + LONGEST_SPELLING], latest)
            if length > 1 and pair in opened and _is_across(found[0], latest):
                # This is the end of a ladder, a mixer, and the start of the next ladder.
                found, length = [sequence[done]], 1
            if sum(op.framed is not None and op.framed.core is CZ for op in found) % 2:
                opened ^= {pair}
            fused += found
            done += length
            latest.update(dict.fromkeys(found[-1].tokens, found[-1]))
    return fused


def _sequences(ops: Sequence[FramedOp]) -> list[list[FramedOp]]:
    sequences: list[list[FramedOp]] = []
    latest: dict[int, list[FramedOp]] = {}
    for op in ops:
        sequence = latest.get(op.tokens[0]) if op.framed else None
        if sequence and sequence is latest.get(op.tokens[1]) and _may_join(sequence[-1], op):
            sequence.append(op)
        else:
            sequences.append([op])
            latest.update(dict.fromkeys(op.tokens, sequences[-1]))
    return sequences


def _may_join(early: FramedOp, late: FramedOp) -> bool:
    return not any(prefix.unbound for prefix in late.prefixes) and all(
        op.framed and op.framed.core is CZ and not op.other_half for op in (early, late)
    )


def _read(sequence: Sequence[FramedOp], latest: dict[int, FramedOp]) -> tuple[list[FramedOp], int]:
    """Return the ops that the start of a sequence amounts to, and how much of it they take."""
    first = sequence[0]
    found = [first], 1
    if len(sequence) == 1 and (first.framed or first.block or len(first.tokens) != 2):
        return found
    for length, matrix, parts in _products(sequence):
        # A coupling and then a CX amount to a CZ, but that CX opens the next ladder.
        if (whole := coupling_of(matrix)) and (found[1] == 1 or whole.core is not CZ):
            found = [FramedOp(parts, first.tokens, first.prefixes, whole)], length
        elif (
            found[1] == 1
            and length == len(sequence)
            and (two := _split(first, matrix, parts, latest))
        ):
            found = two, length
    return found


def _products(
    sequence: Sequence[FramedOp],
) -> Iterator[tuple[int, np.ndarray, list[TokenInstruction]]]:
    first = sequence[0]
    if first.framed is None:
        node = first.parts[0].node
        if not node.is_standard_gate() and (whole := matrix_of(node)) is not None:
            yield 1, whole, list(first.parts)
        return
    matrix, parts = first.framed.matrix(), list(first.parts)
    for length, op in enumerate(sequence[1:], 2):
        assert op.framed is not None
        framed, prefixes = op.framed, op.prefixes
        if op.tokens != first.tokens:
            framed, prefixes = framed.flipped(), prefixes[::-1]
        matrix = framed.matrix() @ pair_matrix(prefixes[0].rotation, prefixes[1].rotation) @ matrix
        parts = [*parts, *prefixes[0].parts, *prefixes[1].parts, *op.parts]
        yield length, matrix, parts


def _is_across(op: FramedOp, latest: dict[int, FramedOp]) -> bool:
    """Tell whether a coupling is at a right angle to the one before it on one of its qubits."""
    assert op.framed is not None
    return op.framed.core is not CZ and any(
        are_perpendicular(axis_before(rotation), axis_before(earlier))
        for side, rotation in enumerate(op.framed.before)
        if (earlier := _earlier_frame(op, side, latest))
    )


def _earlier_frame(op: FramedOp, side: int, latest: dict[int, FramedOp]) -> Rotation | None:
    """The rotation that takes the axis of the coupling before an op to Z."""
    token, prefix = op.tokens[side], op.prefixes[side]
    if (earlier := latest.get(token)) is None or earlier.framed is None:
        return None
    rotation = earlier.framed.after[earlier.tokens.index(token)]
    for fixed, _ in prefix.unbound:
        rotation = times(fixed, rotation)
    return inverse(times(prefix.rotation, rotation))


def _split(
    first: FramedOp, matrix: np.ndarray, parts: list[TokenInstruction], latest: dict[int, FramedOp]
) -> list[FramedOp]:
    """Split a gate along the axes of the couplings just before it, if both its qubits have one."""
    earlier = [latest[token].framed if token in latest else None for token in first.tokens]
    if any(framed is None or framed.core is CZ for framed in earlier):
        return []
    to_z = [_earlier_frame(first, side, latest) or IDENTITY for side in (0, 1)]
    if not (couplings := split_in_two(matrix, to_z)):
        return []
    early = FramedOp(parts, first.tokens, first.prefixes, couplings[0])
    early.other_half = FramedOp(
        (), first.tokens, (NO_PREFIX, NO_PREFIX), couplings[1], other_half=early
    )
    return [early, early.other_half]
