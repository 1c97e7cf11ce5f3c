"""Spelling any gate as CZ gates, swaps and unbound ``rz``, with a matrix on each wire between."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from qiskit.circuit import ParameterExpression
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGOpNode

from .angles import QUARTER, ROUNDING, ROUNDING_IN_FILES, UnboundAngle, quarter_turns, sum_of_phases
from .couplings import Coupling, standard_coupling
from .matrices import matrix_of
from .one_qubit import AXIS_OF_GATE, IDENTITY, INTO_Z, Matrix, about, from_array, inverse, then
from .unitaries import Controlled, Factor, Local, factors_of


class GateReader(ABC):
    """Reads gates on the wires 0, 1, ... A token is named after the wire on which it starts.

    Args:
        keeps_angles: whether numbers are read as if unbound, so that any others read the same.
    """

    def __init__(self, size: int, keeps_angles: bool) -> None:
        self._keeps_angles, self._token_at = keeps_angles, list(range(size))
        self._pending = [IDENTITY] * size  # Each token's one-qubit gates since its last other.
        self._number, self._symbolic_phases = 0.0, list[Any]()

    @abstractmethod
    def _cz(self, a: int, b: int, is_cx: bool = False) -> None:
        """Take a CZ. With ``is_cx``, it was written as a CX whose target is ``b``."""

    @abstractmethod
    def _unbound_rz(self, token: int, angle: UnboundAngle) -> None:
        """Take a rotation about Z by an angle that cannot go into a matrix."""

    @property
    def phase(self) -> Any:
        """What all that was read lacks of the gates' global phase."""
        return sum_of_phases([self._number, *self._symbolic_phases])

    def add_phase(self, phase: Any) -> None:
        """Read a global phase."""
        if isinstance(phase, ParameterExpression):
            self._symbolic_phases.append(phase)
        else:
            self._number += phase

    def read(self, gate: DAGOpNode, wires: Sequence[int]) -> None:
        """Read a gate on one or two wires that is standard, or has a certain matrix."""
        self._read(gate, wires, is_written=True)

    def _read(self, gate: DAGOpNode, wires: Sequence[int], is_written: bool) -> None:
        name = gate.name if gate.is_standard_gate() else ""
        angles, tokens = gate.params if name else [], [self._token_at[it] for it in wires]
        if angles and is_written and len(wires) == 1:
            angles = list(map(_unrounded, angles))
        if angles and name in AXIS_OF_GATE:
            self._rotate(tokens[0], AXIS_OF_GATE[name], angles[0], name[0] != "r")
        elif name in ("u", "u2", "u3"):
            tilt, last, first = [QUARTER, *angles][-3:]
            for axis, angle in ("Z", first), ("Y", tilt), ("Z", last):
                self._rotate(tokens[0], axis, angle, axis == "Z")
        elif name in ("cx", "cz"):
            (self._cx if name == "cx" else self._cz)(tokens[0], tokens[1])
        elif name == "swap":
            self._swap(*wires)
        elif len(wires) == 2 and (coupling := standard_coupling(name, angles)):
            self._coupling(coupling, tokens, is_controlled=name[0] == "c")
        elif any(map(self._is_kept, angles)) or (array := matrix_of(gate)) is None:
            definition = circuit_to_dag(gate.op.definition)
            for inner in definition.topological_op_nodes():
                on = [wires[definition.find_bit(it).index] for it in inner.qargs]
                self._read(inner, on, is_written=False)
            self.add_phase(definition.global_phase)
        elif len(wires) == 1:
            self._multiply(tokens[0], from_array(array))
        else:
            self._factors(self._split(array, wires), wires)

    def _split(self, array: Any, wires: Sequence[int]) -> Sequence[Factor]:
        return factors_of(array)

    def _is_kept(self, angle: Any) -> bool:
        if isinstance(angle, ParameterExpression):
            return True
        return self._keeps_angles and quarter_turns(angle) is None

    def _multiply(self, token: int, gate: Matrix) -> None:
        self._pending[token] = then(self._pending[token], gate)

    def _swap(self, i: int, j: int) -> None:
        for pair in (i, j), (j, i), (i, j):
            self._cx(*pair)

    def _cx(self, control: int, target: int) -> None:
        self._multiply(target, INTO_Z["X"])
        self._cz(control, target, True)
        self._pending[target] = INTO_Z["X"]

    def _rotate(self, token: int, axis: str, angle: Any, is_phase_gate: bool = False) -> None:
        if not self._is_kept(angle):
            self._number += angle / 2 * is_phase_gate
            return self._multiply(token, about(axis, angle))
        self._multiply(token, INTO_Z[axis])
        kind: Any = "p" if is_phase_gate else "rz" if axis == "Z" else "rx"
        self._unbound_rz(token, UnboundAngle(angle, kind))
        return self._multiply(token, inverse(INTO_Z[axis]))

    def _coupling(self, gate: Coupling, tokens: Sequence[int], is_controlled: bool = False) -> None:
        """An unbound controlled gate is three phase gates, and then has no phase besides."""
        as_phases = is_controlled and isinstance(gate.both, ParameterExpression)
        self.add_phase(0.0 if as_phases else gate.phase)
        for token, axis, angle in zip(tokens, gate.axes, (gate.first, gate.second)):
            self._multiply(token, INTO_Z[axis])
            self._rotate(token, "Z", angle, as_phases)
        self._rzz(tokens[0], tokens[1], gate.both, as_phases)
        for token, axis in zip(tokens, gate.axes):
            self._multiply(token, inverse(INTO_Z[axis]))

    def _rzz(self, a: int, b: int, angle: Any, is_phase_gate: bool) -> None:
        if (quarters := quarter_turns(angle)) is None:
            self._cx(a, b)
            self._rotate(b, "Z", angle, is_phase_gate)
            return self._cx(a, b)
        if quarters % 2:  # It is one CZ or none, and rotations by the same angle.
            self._cz(a, b)
        self._number += angle / 2
        self._rotate(a, "Z", angle)
        return self._rotate(b, "Z", angle)

    def _factors(self, factors: Sequence[Factor], wires: Sequence[int]) -> None:
        for factor in factors:
            tokens = [self._token_at[it] for it in wires]
            if isinstance(factor, Local):
                self._multiply(tokens[factor.qubit], factor.gate)
            elif isinstance(factor, Controlled):
                self._cx(tokens[factor.control], tokens[1 - factor.control])
            elif isinstance(factor, Coupling):
                self._coupling(factor, tokens)
            else:
                self._swap(*wires)


def _unrounded(angle: Any) -> Any:
    """Files give π/2 to some digits, and what that lacks would be a rotation of its own."""
    quarters = quarter_turns(angle, ROUNDING_IN_FILES)
    return quarters * QUARTER if quarters and abs(angle - quarters * QUARTER) > ROUNDING else angle
