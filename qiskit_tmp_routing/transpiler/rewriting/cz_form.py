"""Reading any gates as CZ, swaps and unbound RZ, with one matrix on each wire between them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import ParameterExpression
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGOpNode

from ..reading.couplings import Coupling, add_angles, standard_coupling
from ..reading.matrices import matrix_of
from ..reading.rotations import AXIS_OF_ROTATION
from ..reading.turns import HADAMARD, IDENTITY, Turn, about, inverse, quarter_turns, then, turn_of
from ..reading.unitaries import Controlled, Local, pieces_of
from ..writing.phases import UnboundAngle

_INTO_Z = {"Z": IDENTITY, "X": HADAMARD, "Y": about("X", math.pi / 2)}


@dataclass(eq=False, slots=True)
class Contact:
    """A token's part in a gate that is diagonal.

    Attributes:
        before: its one-qubit gates since its last contact.
        is_target: whether the gate is written between Hadamard gates there: a CX, or an RX.
        azimuth: for a target, the direction that would best serve as Z for the gates to come.
    """

    token: int
    before: Turn
    is_target: bool = False
    azimuth: float = 0.0


class Cz(NamedTuple):
    """A CZ. If it was written as a CX, one contact is a target already."""

    first: Contact
    second: Contact


class Unbound(NamedTuple):
    """A rotation about Z by an expression, or by a number that is kept apart like one."""

    contact: Contact
    angle: UnboundAngle


class Swap(NamedTuple):
    """A swap of what two nodes hold."""

    first: int
    second: int


class CzForm:
    """Some gates in that form. A token is named after the node on which it starts.

    Args:
        keeps_angles: whether numbers are read as if unbound, so that any others give the same form.

    Attributes:
        pending: each token's one-qubit gates since its last contact.
        phase: what all that lacks of the gates' global phase.
    """

    def __init__(self, keeps_angles: bool = False) -> None:
        self._keeps_angles = keeps_angles
        self.gates: list[Cz | Unbound | Swap] = []
        self.pending: dict[int, Turn] = defaultdict(lambda: IDENTITY)
        self.phase: Any = 0.0
        self._token_at: dict[int, int] = {}

    def read(self, node: DAGOpNode, nodes: Sequence[int]) -> None:
        """Read a gate on one or two nodes that is standard, or has a certain matrix."""
        name = node.name if node.is_standard_gate() else None
        tokens = [self._token_at.get(it, it) for it in nodes]
        if name in AXIS_OF_ROTATION:
            self._rotate(tokens[0], AXIS_OF_ROTATION[name], node.params[0], name in ("p", "u1"))
        elif name == "cx":
            self._cx(*tokens)
        elif name == "cz":
            self.gates.append(Cz(*map(self._contact, tokens)))
        elif name == "swap":
            self._swap(*nodes)
        elif name and len(nodes) == 2 and (coupling := standard_coupling(name, node.params)):
            self._coupling(coupling, tokens, is_controlled=name[0] == "c")
        elif (name and any(map(self._is_kept, node.params))) or (matrix := matrix_of(node)) is None:
            self._defined(node, nodes)
        elif len(nodes) == 1:
            self._turn(tokens[0], turn_of(matrix))
        else:
            self._unitary(matrix, nodes)

    def _is_kept(self, angle: Any) -> bool:
        if isinstance(angle, ParameterExpression):
            return True
        return self._keeps_angles and quarter_turns(angle) is None

    def _add_phase(self, phase: Any) -> None:
        self.phase = add_angles(self.phase, phase)

    def _turn(self, token: int, turn: Turn) -> None:
        self.pending[token] = then(self.pending[token], turn)

    def _contact(self, token: int) -> Contact:
        before, self.pending[token] = self.pending[token], IDENTITY
        return Contact(token, before)

    def _swap(self, i: int, j: int) -> None:
        at = self._token_at
        at[i], at[j] = at.get(j, j), at.get(i, i)
        self.gates.append(Swap(i, j))

    def _cx(self, control: int, target: int) -> None:
        contact = Contact(target, then(self.pending[target], HADAMARD), is_target=True)
        self.gates.append(Cz(self._contact(control), contact))
        self.pending[target] = HADAMARD

    def _rotate(self, token: int, axis: str, angle: Any, is_phase_gate: bool = False) -> None:
        if not self._is_kept(angle):
            self._add_phase(angle / 2 * is_phase_gate)
            return self._turn(token, about(axis, angle))
        self._turn(token, _INTO_Z[axis])
        kind: Any = "p" if is_phase_gate else "rz" if axis == "Z" else "rx"
        self.gates.append(Unbound(self._contact(token), UnboundAngle(angle, kind)))
        return self._turn(token, inverse(_INTO_Z[axis]))

    def _coupling(
        self, coupling: Coupling, tokens: Sequence[int], is_controlled: bool = False
    ) -> None:
        """An unbound controlled gate is three phase gates, and then has no phase besides."""
        (axes, both, first, second, phase), (a, b) = coupling, tokens
        as_phases = is_controlled and isinstance(both, ParameterExpression)
        self._add_phase(0.0 if as_phases else phase)
        for token, axis, angle in zip((a, b), axes, (first, second)):
            self._turn(token, _INTO_Z[axis])
            self._rotate(token, "Z", angle, as_phases)
        quarters = None if isinstance(both, ParameterExpression) else quarter_turns(both)
        if quarters is None:
            self._cx(a, b)
            self._rotate(b, "Z", both, as_phases)
            self._cx(a, b)
        else:  # RZZ is one CZ or none, and rotations by the same angle.
            if quarters % 2:
                self.gates.append(Cz(self._contact(a), self._contact(b)))
            self._add_phase(both / 2)
            self._rotate(a, "Z", both)
            self._rotate(b, "Z", both)
        for token, axis in zip((a, b), axes):
            self._turn(token, inverse(_INTO_Z[axis]))

    def _unitary(self, matrix: np.ndarray, nodes: Sequence[int]) -> None:
        for piece in pieces_of(matrix):
            tokens = [self._token_at.get(it, it) for it in nodes]
            if isinstance(piece, Local):
                self._turn(tokens[piece.qubit], piece.turn)
            elif isinstance(piece, Controlled):
                self._cx(tokens[piece.control], tokens[1 - piece.control])
            elif isinstance(piece, Coupling):
                self._coupling(piece, tokens)
            else:
                self._swap(*nodes)

    def _defined(self, node: DAGOpNode, nodes: Sequence[int]) -> None:
        if node.is_standard_gate() and node.name in ("u", "u3"):
            tilt, last, first = node.params
            for axis, angle in ("Z", first), ("Y", tilt), ("Z", last):
                self._rotate(self._token_at.get(nodes[0], nodes[0]), axis, angle, axis == "Z")
            return None
        definition = circuit_to_dag(node.op.definition)
        for inner in definition.topological_op_nodes():
            self.read(inner, [nodes[definition.find_bit(it).index] for it in inner.qargs])
        return self._add_phase(definition.global_phase)
