"""How long a delay lasts, as far as that is known before the circuit is scheduled."""

from __future__ import annotations

import operator
from typing import Any

from qiskit.circuit import Duration, ParameterExpression
from qiskit.circuit.classical import expr

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
_ARITHMETIC = {
    expr.Binary.Op.ADD: operator.add,
    expr.Binary.Op.SUB: operator.sub,
    expr.Binary.Op.MUL: operator.mul,
    expr.Binary.Op.DIV: lambda a, b: a / b if b else 0.0,
}


def seconds_of(delay: Any, dt: float | None) -> float:
    """Return a delay's seconds. A stretch, an unbound length or an unknown ``dt`` counts as 0."""
    units = {**_SECONDS, "dt": dt or 0.0}

    def value(it: Any) -> float:
        if isinstance(it, expr.Binary) and it.op in _ARITHMETIC:
            return _ARITHMETIC[it.op](value(it.left), value(it.right))
        if isinstance(it, expr.Cast):
            return value(it.operand)
        if isinstance(it, expr.Value):
            return value(it.value)
        if isinstance(it, Duration):
            return it.value() * units[it.unit()]
        is_unbound = isinstance(it, ParameterExpression) and it.parameters
        return 0.0 if is_unbound or isinstance(it, expr.Expr) else float(it)

    return max(0.0, value(delay.params[0]) * units.get(getattr(delay, "unit", "dt"), 1.0))
