"""The figures by which two routings of a circuit are compared."""

from __future__ import annotations

import time
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager

QISKIT_LEVEL = 3


class Figures(NamedTuple):
    """What a transpiled circuit costs, and where its qubits begin and end."""

    swaps: int
    two_qubit_gates: int
    two_qubit_depth: int
    seconds: float
    initial_layout: list[int]
    final_layout: list[int]


def transpile_and_count(
    manager: PassManager, circuit: QuantumCircuit
) -> tuple[QuantumCircuit, Figures]:
    """Run a preset pass manager, ours or Qiskit's."""
    present = added = 0

    def count_swaps(pass_: Any, dag: Any, **_: Any) -> None:
        nonlocal present, added
        before, present = present, dag.count_ops(recurse=True).get("swap", 0)
        if pass_.name().startswith("Sabre"):
            added += present - before

    began = time.perf_counter()
    routed = manager.run(circuit, callback=count_swaps)
    seconds = time.perf_counter() - began
    report = manager.property_set["tmp_report"]
    return routed, Figures(
        added if report is None else report.swaps,
        *two_qubit_gates_and_depth(routed),
        round(seconds, 3),
        routed.layout.initial_index_layout(filter_ancillas=True),
        routed.layout.final_index_layout(),
    )


def two_qubit_gates_and_depth(circuit: QuantumCircuit) -> tuple[int, int]:
    """Count two-qubit gates and their layers, each body of control flow once."""
    gates, reached = 0, dict.fromkeys([*circuit.qubits, *circuit.clbits], 0)
    for instruction in circuit.data:
        if instruction.is_control_flow():
            counts, depths = zip(*map(two_qubit_gates_and_depth, instruction.operation.blocks))
            count, depth = sum(counts), max(depths)
        else:
            passive = instruction.is_directive() or instruction.name.endswith("_loop")
            count = depth = int(len(instruction.qubits) == 2 and not passive)
        gates += count
        bits = instruction.qubits + instruction.clbits
        if count or len(bits) > 1:
            reached |= dict.fromkeys(bits, max(map(reached.__getitem__, bits)) + depth)
    return gates, max(reached.values(), default=0)
