"""Which gates a target runs, and so which may be written for it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression, QuantumCircuit, SessionEquivalenceLibrary
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import Target, TranspilerError
from qiskit.transpiler.passes import BasisTranslator

LIKE_CX = frozenset({"cx", "cz", "cy", "ecr"})


@dataclass(frozen=True)
class GateSet:
    """A target's gates. The default stands for a coupling map, which names none.

    Attributes:
        names: of all instructions.
        entanglers: the names of those on two qubits, less any that is fixed to one angle.
        bounds_rzz: whether Qiskit knows the range of angles that ``rzz`` takes.
        may_merge: whether a gate may be merged with the next one on its pair.
    """

    names: frozenset[str] = frozenset()
    entanglers: frozenset[str] = frozenset()
    bounds_rzz: bool = False
    may_merge: bool = True

    @classmethod
    def of(cls, target: Target) -> GateSet:
        """Read a target."""
        names = frozenset(target.operation_names)
        pairs = {name for name in names if _is_entangler(target.operation_from_name(name))}
        return cls(names, frozenset(pairs), "rzz" in names and target.gate_has_angle_bounds("rzz"))

    @property
    def is_universal(self) -> bool:
        """Whether every gate can be written exactly."""
        return not self.names or _expresses_u_and_cx(self.names)

    @property
    def takes_networks(self) -> bool:
        """Whether ``cx`` and ``rz`` can be written. Qiskit makes an ``rz`` from Clifford+T."""
        return self.is_universal or not self.names.isdisjoint({"t", "tdg"})

    @property
    def counts_cx(self) -> bool:
        """Whether a circuit costs just what it costs in CX."""
        return self.entanglers <= LIKE_CX

    @property
    def has_open_rzz(self) -> bool:
        """Whether Qiskit may turn CX into ``rzz`` of either sign, and leave them out of range."""
        return "rzz" in self.entanglers and not self.bounds_rzz

    @property
    def fuses(self) -> bool:
        """Whether to write a coupling and a swap on one pair as three CX."""
        return self.spells_swaps and not self.has_open_rzz

    @property
    def spells_swaps(self) -> bool:
        """Whether a swap will become other gates, into which its neighbour can be merged."""
        is_spelled = bool(self.names) and "swap" not in self.names
        return is_spelled and self.takes_networks and self.may_merge

    @property
    def lacks_rz(self) -> bool:
        """Whether ``rz`` will become a ``u`` and a global phase."""
        return "rz" not in self.names and not self.names.isdisjoint({"u", "u3"})


def _is_entangler(gate: Any) -> bool:
    return gate.num_qubits == 2 and all(isinstance(it, ParameterExpression) for it in gate.params)


@lru_cache(maxsize=32)
def _expresses_u_and_cx(names: frozenset[str]) -> bool:
    probe = QuantumCircuit(2)
    probe.u(*map(Parameter, "abc"), 0)
    probe.cx(0, 1)
    try:
        BasisTranslator(SessionEquivalenceLibrary, sorted(names)).run(circuit_to_dag(probe))
    except TranspilerError:
        return False
    return True
