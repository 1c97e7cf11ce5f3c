"""The one entry: from a circuit to its segments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from qiskit.circuit import Qubit
from qiskit.dagcircuit import DAGCircuit

from .blocks import find_segments
from .frames.search import may_hide_blocks, rewritings
from .instructions import Item, Part, items_of, read_parts
from .layers import with_layers
from .near_misses import near_misses
from .segments import Segment, loose_gates


class Reading(NamedTuple):
    """A circuit, less its own global phase, is ``exp(i phase)`` times its segments in order.

    Attributes:
        items: the circuit as it is written, in a valid order.
        notes: what broke a block that was nearly there, and the way out.
    """

    items: list[Item]
    segments: list[Segment]
    phase: Any = 0.0
    notes: tuple[str, ...] = ()


def read_circuit(
    dag: DAGCircuit, token_of: Mapping[Qubit, int], *, rewrite: bool = False, layers: bool = False
) -> Reading:
    """Cut a circuit into segments.

    Args:
        rewrite: whether to look for blocks with higher terms and in other frames, which come
            back as other gates: ``u``, ``rz``, ``cx`` and ``cz``.
        layers: whether to deliver the layers that are marked as free in their order.
    """
    parts = read_parts(dag, token_of)
    marked = with_layers(dag, parts) if layers else parts
    reading = _best_reading(dag, marked, rewrite)
    if marked is not parts:
        reading = reading._replace(items=items_of(dag, parts))
    if _is_tidy(reading.segments):
        return reading
    notes = near_misses(
        marked, reading.segments, lambda kept: _best_reading(dag, kept, rewrite).segments
    )
    return reading._replace(notes=notes)


def _best_reading(dag: DAGCircuit, parts: Sequence[Part], rewrite: bool) -> Reading:
    """Keep the circuit's own gates unless another reading leaves less to do."""
    items = items_of(dag, parts)
    best = Reading(items, find_segments(items))
    if not rewrite or _is_tidy(best.segments) or not may_hide_blocks(items):
        return best
    for rewritten in rewritings(dag, parts):
        segments = find_segments(items_of(dag, rewritten.parts))
        if _effort(segments) < _effort(best.segments):
            best = Reading(items, segments, rewritten.phase)
            if _is_tidy(segments):
                break
    return best


def _is_tidy(segments: Sequence[Segment]) -> bool:
    """Tell whether all two-qubit gates are in blocks that have the same terms."""
    return not loose_gates(segments) and len({s.parities for s in segments if s.is_block}) < 2


def _effort(segments: Sequence[Segment]) -> int:
    blocks = [segment for segment in segments if segment.is_block]
    return loose_gates(segments) + len(blocks) + len({block.parities for block in blocks})
