"""Couplers that are dead in one direction, or for one of their gates, only."""

from __future__ import annotations

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target, TransformationPass

from ..problem.graph import ordered
from .costs import count_circuit, finished
from .device import Device


class KeepOffDeadDirections(TransformationPass):
    """Translate a routed circuit that uses such a coupler, with the dead gates out of reach.

    Qiskit's later stages take a dead gate for a supported one. They leave alone what is native
    and cannot be shortened, so from level 2 on the circuit is shortened here as far as it goes.
    """

    def __init__(self, device: Device, level: int) -> None:
        super().__init__()
        self._device, self._level = device, 3 if level >= 2 else 0

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the circuit as it is, unless it uses such a coupler."""
        device = self._device
        couplers = {ordered(*qubits) for _, qubits in device.dead_gates}
        if not couplers or couplers.isdisjoint(count_circuit(dag, device).on_edge):
            return dag
        return finished(dag, _without_dead_gates(device), self._level)


def _without_dead_gates(device: Device) -> Target:
    source = device.source
    target = Target(num_qubits=source.num_qubits, dt=source.dt)
    for name in source.operation_names:
        operation = source.operation_from_name(name)
        kept = {on: it for on, it in source[name].items() if (name, on) not in device.dead_gates}
        if kept:
            target.add_instruction(operation, None if None in kept else kept, name)
    return target
