"""The one entry: from a circuit to its segments."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from qiskit.circuit import Qubit
from qiskit.dagcircuit import DAGCircuit

from .blocks import find_segments
from .instructions import Item, read_items
from .segments import Segment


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
    items = read_items(dag, token_of)
    return Reading(items, find_segments(items))
