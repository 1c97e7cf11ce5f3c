"""Looking inside control flow, for early exits and for gates that need a coupler."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from qiskit.circuit import BreakLoopOp, CircuitInstruction, ContinueLoopOp, ControlFlowOp
from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import Pair, ordered

EXITS = (BreakLoopOp, ContinueLoopOp)


def has_exit(operation: Any) -> bool:
    """Tell whether an operation is, or holds, an early exit from a loop."""
    if isinstance(operation, ControlFlowOp):
        return any(has_exit(inner.operation) for body in operation.blocks for inner in body.data)
    return isinstance(operation, EXITS)


def interacting_pairs(operation: Any, wires: Sequence[int]) -> Iterator[Pair]:
    """Yield the pairs of wires that an operation needs to be adjacent, looking inside bodies."""
    if isinstance(operation, ControlFlowOp):
        for body in operation.blocks:
            wire_of = dict(zip(body.qubits, wires))
            for inner in body.data:
                yield from interacting_pairs(inner.operation, [wire_of[q] for q in inner.qubits])
    elif len(wires) == 2 and not needs_no_coupler(operation):
        yield wires[0], wires[1]


def coupled_pairs(dag: DAGCircuit) -> set[Pair]:
    """Return the pairs of qubit indices that some gate of a circuit needs to be adjacent."""
    index = {qubit: k for k, qubit in enumerate(dag.qubits)}
    wide = ((it.op, [index[q] for q in it.qargs]) for it in dag.op_nodes() if it.num_qubits > 1)
    return {ordered(*pair) for it in wide for pair in interacting_pairs(*it)}


def needs_no_coupler(operation: Any) -> bool:
    """Tell whether an operation is a barrier or an exit, whose qubits may be anywhere."""
    return isinstance(operation, EXITS) or CircuitInstruction(operation).is_directive()
