"""A circuit's instructions on tokens, alone and in the groups that are routed as one."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from qiskit.circuit import Gate
from qiskit.dagcircuit import DAGOpNode

from .couplings import Coupling


class Part(NamedTuple):
    """One instruction, on tokens."""

    node: DAGOpNode
    tokens: tuple[int, ...]


class Item(NamedTuple):
    """Instructions that stay together.

    Attributes:
        parts: the instructions. A coupling that was cut out of a unitary has none.
        tokens: the qubits.
        coupling: what the instructions amount to, if they may be part of a block.
        classical: the bits and variables that order it.
        label: that of the gate that the coupling was read from.
    """

    parts: tuple[Part, ...]
    tokens: tuple[int, ...]
    coupling: Coupling | None = None
    classical: tuple[Hashable, ...] = ()
    label: str | None = None


def new_item(gate: Gate, *tokens: int) -> Item:
    """Return an item for a gate that is not in the circuit."""
    return Item((Part(DAGOpNode(gate), tokens),), tokens)
