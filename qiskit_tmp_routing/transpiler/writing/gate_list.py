"""Instructions on physical qubits, before they are a circuit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qiskit.circuit import QuantumRegister
from qiskit.circuit.library import CXGate, CZGate, HGate, SwapGate
from qiskit.dagcircuit import DAGCircuit

from ..gate_set import GateSet

_CX = CXGate()


class Placed(NamedTuple):
    """One instruction on physical qubits."""

    operation: Any
    nodes: Sequence[int]
    clbits: Sequence[Any] = ()


@dataclass
class GateList:
    """Instructions in the order of time.

    Attributes:
        moves: where what starts on a node ends, for the nodes whose content may move.
    """

    gate_set: GateSet
    placed: list[Placed] = field(default_factory=list)
    phase: Any = 0.0
    moves: dict[int, int] = field(default_factory=dict)

    @property
    def nodes(self) -> set[int]:
        """The nodes that some instruction touches."""
        return {node for instruction in self.placed for node in instruction.nodes}

    def add(self, gate: Any, *nodes: int) -> None:
        """Add a gate."""
        self.placed.append(Placed(gate, nodes))

    def add_cx(self, control: int, target: int) -> None:
        """Add a CX, in a form that Qiskit will not turn into an ``rzz`` where there is a CZ."""
        if "rzz" in self.gate_set.entanglers and "cz" in self.gate_set.entanglers:
            self.add(HGate(), target)
            self.add(CZGate(), control, target)
            self.add(HGate(), target)
        else:
            self.placed.append(Placed(_CX, (control, target)))

    def add_swap(self, i: int, j: int) -> None:
        """Add a swap. :attr:`moves` is the caller's to keep."""
        self.add(SwapGate(), i, j)

    def then(self, later: GateList) -> GateList:
        """Return these instructions followed by others."""
        moves = later.moves | {a: later.moves.get(b, b) for a, b in self.moves.items()}
        return GateList(self.gate_set, self.placed + later.placed, self.phase + later.phase, moves)


def placed_instructions(dag: DAGCircuit) -> Iterator[Placed]:
    """Yield the instructions of a circuit on physical qubits."""
    index = {qubit: node for node, qubit in enumerate(dag.qubits)}
    for node in dag.topological_op_nodes():
        yield Placed(node.op, [index[qubit] for qubit in node.qargs], node.cargs)


def append_all(dag: DAGCircuit, instructions: Iterable[tuple[Any, Sequence[int], Any]]) -> None:
    """Add instructions to the end of a circuit on physical qubits."""
    qubits = dag.qubits
    for operation, nodes, clbits in instructions:
        dag.apply_operation_back(operation, [qubits[node] for node in nodes], clbits, check=False)


def empty_on_nodes(dag: DAGCircuit, size: int) -> DAGCircuit:
    """Return an empty circuit on physical qubits, with the classical data of another."""
    empty = dag.copy_empty_like()
    empty.remove_qubits(*empty.qubits)
    empty.remove_qregs(*empty.qregs.values())
    empty.add_qreg(QuantumRegister(size, "q"))
    return empty
