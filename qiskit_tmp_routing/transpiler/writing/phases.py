"""Keeping parameters out of the global phase on a basis with ``u`` and without ``rz``.

There Qiskit makes a phase gate of each ``rz``, and adds the difference to the global phase. One
that has collected a thousand parameters takes seconds to bind.
"""

from __future__ import annotations

import math
import random

from qiskit.circuit import ParameterExpression
from qiskit.circuit.library import PhaseGate, RZGate

from .gate_list import GateList, Placed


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
