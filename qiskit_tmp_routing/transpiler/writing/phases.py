"""Keeping parameters out of the global phase on a basis with ``u`` and without ``rz``.

There Qiskit makes a phase gate of each ``rz``, and adds the difference to the global phase. One
that has collected a thousand parameters takes seconds to bind.
"""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from qiskit.circuit import Parameter, ParameterExpression
from qiskit.circuit.library import HGate, PhaseGate, RXGate, RZGate, XGate

from ..reading.couplings import add_angles
from .gate_list import GateList, Placed


class UnboundAngle(NamedTuple):
    """An expression, and the gate that the user gave it to: ``"rx"`` stands for ``ry`` too."""

    value: Any
    gate: Literal["rz", "p", "rx"]
    is_negated: bool = False

    def negated(self) -> UnboundAngle:
        """The same rotation about the opposite axis. A phase gate keeps its global phase."""
        return self._replace(is_negated=not self.is_negated)


def are_numbers(angles: Iterable[UnboundAngle]) -> bool:
    """Tell whether some angles were only read as if unbound."""
    return not any(isinstance(it.value, ParameterExpression) for it in angles)


def add_unbound(
    out: GateList, angle: UnboundAngle, offset: float, about_x: bool, node: int
) -> None:
    """Add a rotation about Z or X by an unbound angle plus a number."""
    value, kind, is_negated = angle
    if kind == "p" and out.gate_set.lacks_rz:
        around: list[Any] = [HGate()] * about_x + [XGate()] * is_negated
        offset *= -1 if is_negated else 1
        out.phase -= offset / 2
        gate = PhaseGate(value + offset if offset else value)
    else:
        if kind == "p":
            out.phase = add_angles(out.phase, value / 2)
        around = [HGate()] * (kind == "rx" and out.gate_set.lacks_rz and not about_x)
        value = -value if is_negated else value
        gate = (RXGate if about_x or around else RZGate)(value + offset if offset else value)
    for written in *around, gate, *around[::-1]:
        out.add(written, node)


def sum_of_phases(phases: Sequence[Any]) -> Any:
    """Add linear phases by their slopes. Qiskit may take minutes to add two long expressions."""
    symbolic = [it for it in phases if isinstance(it, ParameterExpression)]
    constant = sum((it for it in phases if not isinstance(it, ParameterExpression)), 0.0)
    if len(symbolic) < 2:
        return sum(symbolic, constant)
    slopes: dict[Parameter, float] = defaultdict(float)
    others = []
    for phase in symbolic:
        try:
            own = {it: float(phase.gradient(it)) for it in sorted(phase.parameters, key=str)}
        except (TypeError, RuntimeError):  # It is not linear.
            others.append(phase)
            continue
        constant += float(phase.bind_all(dict.fromkeys(own, 0.0)))
        for symbol, slope in own.items():
            slopes[symbol] += slope
    return sum([*(it * slope for it, slope in slopes.items() if slope), *others, constant])


def with_phase_gates(gates: GateList) -> GateList:
    """Write unbound ``rz`` as phase gates, if the global phase is then a number."""
    if not gates.gate_set.lacks_rz or not isinstance(gates.phase, ParameterExpression):
        return gates
    unbound = {k: it.operation.params[0] for k, it in enumerate(gates.placed) if _is_unbound_rz(it)}
    symbols = gates.phase.parameters.union(*(it.parameters for it in unbound.values()))
    rng, phases = random.Random(0), []
    for _ in range(3):
        values = {symbol: rng.uniform(-3, 3) for symbol in sorted(symbols, key=str)}
        angles = [complex(it.bind_all(values)) for it in unbound.values()]
        phases.append(complex(gates.phase.bind_all(values)) - sum(angles) / 2)
    if not all(abs(it - phases[0].real) < 1e-9 for it in phases):
        return gates
    placed = [
        Placed(PhaseGate(unbound[k], label=it.operation.label), it.nodes) if k in unbound else it
        for k, it in enumerate(gates.placed)
    ]
    return GateList(gates.gate_set, placed, math.remainder(phases[0].real, math.tau), gates.moves)


def _is_unbound_rz(instruction: Placed) -> bool:
    gate = instruction.operation
    return getattr(gate, "base_class", None) is RZGate and gate.is_parameterized()
