"""Angles, which may be numbers or unbound expressions."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from qiskit.circuit import Parameter, ParameterExpression

QUARTER = math.pi / 2
ROUNDING = 1e-12  # Less is what multiplying matrices leaves of a zero.
# Files give angles to about ten digits. Qiskit itself drops rotations of ten times this.
ROUNDING_IN_FILES = 1e-7


class UnboundAngle(NamedTuple):
    """An expression, and the gate that the user gave it to: ``"rx"`` stands for ``ry`` too."""

    value: Any
    gate: Literal["rz", "p", "rx"]
    is_negated: bool = False

    def negated(self) -> UnboundAngle:
        """The same rotation about the opposite axis. A phase gate keeps its global phase."""
        return self._replace(is_negated=not self.is_negated)


def quarter_turns(angle: Any, rounding: float = ROUNDING) -> int | None:
    """Return the multiple of π/2 that an angle is, or ``None`` if it is unbound or no multiple."""
    if isinstance(angle, ParameterExpression):
        return None
    quarters = round(angle / QUARTER)
    return quarters if abs(angle - quarters * QUARTER) < rounding else None


def is_odd_quarter(angle: Any, rounding: float = ROUNDING) -> bool:
    """Tell whether an angle is ±π/2, up to half turns. An ``rzz`` by it takes one CZ, not two."""
    return bool((quarter_turns(angle, rounding) or 0) % 2)


def are_numbers(angles: Iterable[UnboundAngle]) -> bool:
    """Tell whether some angles were only read as if unbound."""
    return not any(isinstance(it.value, ParameterExpression) for it in angles)


def add_angles(first: Any, second: Any) -> Any:
    """Add angles, which may be symbolic."""
    # Symbols that cancel leave an integer zero, on which Qiskit's level 3 raises a TypeError.
    return first + second + 0.0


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
