"""The figures by which two routings of a circuit are compared."""

from __future__ import annotations

import time
from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, PassManager, StagedPassManager

from ..transpiler.device import Device
from ..transpiler.price import Observable, Pricing
from ..transpiler.qiskit_stages import QiskitStages, relabelled
from ..transpiler.reading.control_flow import needs_no_coupler

QISKIT_LEVEL = 3


class Figures(NamedTuple):
    """What a transpiled circuit costs, and where its qubits begin and end.

    The last three are the report's estimates, and ``None`` without a calibration.
    """

    swaps: int
    two_qubit_gates: int
    two_qubit_depth: int
    seconds: float
    initial_layout: list[int]
    final_layout: list[int]
    expected_faults: float | None = None
    estimated_loss: float | None = None
    duration: float | None = None


class _KeepRouted(AnalysisPass):
    """Keeps the circuit before translation, which hides how far a fault spreads."""

    def run(self, dag: DAGCircuit) -> None:
        """Keep it, with the physical qubit of each token before and after it."""
        found = self.property_set
        order, moves = found["original_qubit_indices"], found["final_layout"]
        start = [found["layout"][qubit] for qubit in sorted(order, key=order.get)]
        end = start if moves is None else [moves[dag.qubits[node]] for node in start]
        found["tmp_routed"] = copy(dag), start, end


def transpile_and_count(
    manager: StagedPassManager,
    circuit: QuantumCircuit,
    model: Callable[[], tuple[Device, Observable]] | None = None,
) -> tuple[QuantumCircuit, Figures]:
    """Run a preset pass manager, ours or Qiskit's. Ours brings its own ``model`` of the noise."""
    present = added = 0

    def count_swaps(pass_: Any, dag: Any, **_: Any) -> None:
        nonlocal present, added
        before, present = present, dag.count_ops(recurse=True).get("swap", 0)
        if pass_.name().startswith("Sabre"):
            added += present - before

    manager.post_routing = (manager.post_routing or PassManager()) + PassManager([_KeepRouted()])
    began = time.perf_counter()
    routed = manager.run(circuit, callback=count_swaps)
    seconds = time.perf_counter() - began
    report = manager.property_set["tmp_report"]
    model = model or manager.property_set["tmp_noise_model"]
    return routed, Figures(
        added if report is None else report.swaps,
        *two_qubit_gates_and_depth(routed),
        round(seconds, 3),
        routed.layout.initial_index_layout(filter_ancillas=True),
        routed.layout.final_index_layout(),
        *(_estimates(routed, *manager.property_set["tmp_routed"], *model()) if model else ()),
    )


def _estimates(
    finished: QuantumCircuit,
    routed: DAGCircuit,
    start: list[int],
    end: list[int],
    device: Device,
    observable: Observable,
) -> tuple[float, float, float]:
    # Level 3 may move the circuit to other qubits after it is routed.
    last_start = finished.layout.initial_index_layout(filter_ancillas=False)
    moved_to = dict(zip(start, last_start))
    price = Pricing(device, QiskitStages.on(device.source, 0, 0), "swaps").price_finished(
        relabelled(routed, start, last_start),
        circuit_to_dag(finished),
        observable._replace(end=[moved_to[node] for node in end[: len(observable.end)]]),
    )
    return price.faults, price.loss, price.seconds


def two_qubit_gates_and_depth(circuit: QuantumCircuit) -> tuple[int, int]:
    """Count two-qubit gates and their layers, each body of control flow once."""
    gates, reached = 0, dict.fromkeys([*circuit.qubits, *circuit.clbits], 0)
    for instruction in circuit.data:
        if instruction.is_control_flow():
            counts, depths = zip(*map(two_qubit_gates_and_depth, instruction.operation.blocks))
            count, depth = sum(counts), max(depths)
        else:
            is_pair = len(instruction.qubits) == 2
            count = depth = int(is_pair and not needs_no_coupler(instruction.operation))
        gates += count
        bits = instruction.qubits + instruction.clbits
        if count or len(bits) > 1:
            reached |= dict.fromkeys(bits, max(map(reached.__getitem__, bits)) + depth)
    return gates, max(reached.values(), default=0)
