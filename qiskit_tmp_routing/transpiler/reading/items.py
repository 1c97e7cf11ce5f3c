"""A circuit's instructions on tokens, alone and in the groups that are routed as one."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from qiskit.circuit import Gate
from qiskit.dagcircuit import DAGOpNode

from .couplings import Coupling


class TokenInstruction(NamedTuple):
    """One of the circuit's instructions, and the tokens of its qubits."""

    node: DAGOpNode
    tokens: tuple[int, ...]


class Item(NamedTuple):
    """One instruction, or a few that are routed as one, such as ``cx, rz, cx``.

    Attributes:
        parts: the instructions. A coupling that was cut out of a unitary has none.
        tokens: the qubits.
        coupling: what the instructions amount to, if they may be in a block.
        classical: the classical bits and variables that it reads or writes.
        label: that of the gate that the coupling was read from.
    """

    parts: tuple[TokenInstruction, ...]
    tokens: tuple[int, ...]
    coupling: Coupling | None = None
    classical: tuple[Hashable, ...] = ()
    label: str | None = None

    @property
    def needs_coupler(self) -> bool:
        """Whether it is on two qubits, and no barrier."""
        return len(self.tokens) == 2 and not (self.parts and self.parts[0].node.is_directive())


def new_item(gate: Gate, *tokens: int) -> Item:
    """Return an item for a gate that is not in the circuit."""
    return Item((TokenInstruction(DAGOpNode(gate), tokens),), tokens)
