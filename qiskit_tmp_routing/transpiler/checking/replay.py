"""Replaying Qiskit's instructions on a fingerprint."""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache, partial
from typing import Any

from qiskit.circuit import ParameterExpression
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ..reading.couplings import Coupling, matrix_coupling, standard_coupling
from ..reading.instructions import defined_coupling
from ..reading.layers import is_marked
from ..reading.matrices import matrix_of
from ..stand_ins import StandIn
from .fingerprint import QUARTER, Fingerprint

_AXIS_OF_ROTATION = {"rz": "Z", "p": "Z", "u1": "Z", "rx": "X", "ry": "Y"}
_QUARTER_TURNS = {"id": ("Z", 0), "s": ("Z", 1), "z": ("Z", 2), "sdg": ("Z", 3), "y": ("Y", 2)}
_QUARTER_TURNS |= {"sx": ("X", 1), "x": ("X", 2), "sxdg": ("X", 3)}
_UPRIGHT = 1e-11


class Replay:
    """Feeds one circuit to a fingerprint, with token ``k`` on wire ``start[k]``."""

    def __init__(self, start: Sequence[int]) -> None:
        self.state = Fingerprint(start)
        self._loop_entry = self.state

    def circuit(self, dag: DAGCircuit, wires: Sequence[int]) -> None:
        """Apply a circuit to some wires."""
        wire_of = dict(zip(dag.qubits, wires))
        for node in dag.topological_op_nodes():
            self.instruction(node, [wire_of[qubit] for qubit in node.qargs])

    def instruction(self, node: DAGOpNode, wires: Sequence[int]) -> None:
        """Apply any instruction."""
        if not node.is_standard_gate():
            self._unusual(node, wires)
        elif not self.standard_gate(node.name, node.params, wires):
            self._by_matrix(node, wires)

    def standard_gate(self, name: str, params: Sequence[Any], wires: Sequence[int]) -> bool:
        """Apply a standard gate if its name tells what it does, and return whether it did."""
        state = self.state
        if name == "cx":
            state.cx(*wires)
        elif name in _AXIS_OF_ROTATION:
            self.rotation(_AXIS_OF_ROTATION[name], wires, params[0])
        elif name == "h":
            state.h(*wires)
        elif name == "swap":
            state.swap(*wires)
        elif name in _QUARTER_TURNS:
            axis, quarters = _QUARTER_TURNS[name]
            self.rotation(axis, wires, quarters * QUARTER)
        elif coupling := standard_coupling(name, params):
            self.coupling(coupling, wires)
        else:
            return False
        return True

    def rotation(self, axes: str, wires: Sequence[int], angle: Any) -> None:
        """Apply a rotation about a product of Paulis."""
        state, last = self.state, wires[-1]
        if axes == "Z":
            state.rz(last, _number(angle))
            return
        turned = [(wire, axis == "Y") for wire, axis in zip(wires, axes) if axis != "Z"]
        for wire, is_y in turned:
            state.s(wire, -is_y)
            state.h(wire)
        for wire in wires[:-1]:
            state.cx(wire, last)
        state.rz(last, _number(angle))
        for wire in wires[:-1]:
            state.cx(wire, last)
        for wire, is_y in turned:
            state.h(wire)
            state.s(wire, is_y)

    def coupling(self, coupling: Coupling, wires: Sequence[int]) -> None:
        """Apply a two-qubit gate that is diagonal along some axes."""
        self.rotation(coupling.axes, wires, coupling.both)
        for axis, wire, angle in zip(coupling.axes, wires, (coupling.first, coupling.second)):
            if not isinstance(angle, float) or angle:
                self.rotation(axis, [wire], angle)

    def control_flow(self, node: DAGOpNode, bodies: Sequence[Callable[[], None]]) -> None:
        """Apply control flow whose bodies are applied by some calls.

        Routing may widen it, so it is known by the wires that its bodies change.
        """
        if node.name == "box":
            bodies[0]()
            return
        outer, loop_entry, branches = self.state, self._loop_entry, []
        if node.name.endswith("_loop"):
            self._loop_entry = outer
        for body in bodies:
            self.state = outer.branch()
            body()
            branches.append((self.state.changes_since(outer), self.state.angles))
        self.state, self._loop_entry = outer, loop_entry
        what = hash((node.name, *(frozenset(changes.values()) for changes, _ in branches)))
        outer.opaque(what, list({wire for changes, _ in branches for wire in changes}), node.cargs)
        for index, (_, angles) in enumerate(branches):
            outer.angles.update({(what, index, name): angle for name, angle in angles.items()})

    def _unusual(self, node: DAGOpNode, wires: Sequence[int]) -> None:
        state, operation = self.state, node.op
        if node.name in ("break_loop", "continue_loop"):
            state.count((node.name, frozenset(state.changes_since(self._loop_entry).values())))
        elif node.is_control_flow():
            bodies = (circuit_to_dag(body, copy_operations=False) for body in operation.blocks)
            self.control_flow(node, [partial(self.circuit, body, wires) for body in bodies])
        elif isinstance(operation, StandIn):
            for inner, qubits in operation.meaning:
                self.instruction(DAGOpNode(inner), [wires[qubit] for qubit in qubits])
        elif is_marked(node):  # The gates of a layer may come in any order.
            state.count((node.name, *map(state.wire, wires)))
        elif len(wires) == 2 and (coupling := _coupling_of(node)):
            self.coupling(coupling, wires)
        elif node.name != "barrier":
            self._by_matrix(node, wires)

    def _by_matrix(self, node: DAGOpNode, wires: Sequence[int]) -> None:
        """Apply a one-qubit gate by its Euler angles, and all else as it is."""
        matrix = matrix_of(node) if len(wires) == 1 else None
        if matrix is None:
            what = node.name, *map(_summary, node.params), *map(self.state.wire, wires)
            self.state.opaque(what, wires, node.cargs)
            return
        (a, b), (c, d) = matrix.tolist()
        if abs(c) < _UPRIGHT:
            turns = [("Z", cmath.phase(d / a))]
        elif abs(a) < _UPRIGHT:
            turns = [("Y", math.pi), ("Z", cmath.phase(-c / b))]
        else:
            tilt = 2 * math.atan2(abs(c), abs(a))
            turns = [("Z", cmath.phase(-b / a)), ("Y", tilt), ("Z", cmath.phase(c / a))]
        for axis, angle in turns:
            self.rotation(axis, wires, angle)


def _number(angle: Any) -> float:
    if not isinstance(angle, ParameterExpression):
        return angle
    symbols = {symbol: _value_of(symbol.name) for symbol in angle.parameters}
    number = complex(angle.bind_all(symbols))
    return number.real + number.imag


def _summary(parameter: Any) -> Hashable:
    if isinstance(parameter, (int, float, ParameterExpression)):
        return _number(parameter)
    return parameter.tobytes() if hasattr(parameter, "tobytes") else None


@lru_cache(maxsize=4096)
def _value_of(symbol: str) -> float:
    return random.Random(symbol).uniform(0.3, 0.9)


def _coupling_of(node: DAGOpNode) -> Coupling | None:
    matrix = matrix_of(node)
    return defined_coupling(node.op) if matrix is None else matrix_coupling(matrix)
