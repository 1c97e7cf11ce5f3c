"""Couplers that work in one direction, or for one of their gates, only."""

from __future__ import annotations

import math
from copy import copy

from qiskit.circuit import QuantumCircuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target, TransformationPass

from ..problem.graph import ordered
from .device import Device
from .qiskit_stages import QiskitStages
from .reading.control_flow import coupled_pairs
from .reading.names import qiskit_name
from .stand_ins import replace_nodes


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
        dag = with_turnable_gates(dag, device)
        couplers = {ordered(*qubits) for _, qubits in device.dead_gates}
        if not couplers or couplers.isdisjoint(coupled_pairs(dag)):
            return dag
        return QiskitStages.on(_without_dead_gates(device), self._level, 0).finished(dag)


def with_turnable_gates(dag: DAGCircuit, device: Device) -> DAGCircuit:
    """Write ``cx`` and ``ecr`` as ``cz`` where Qiskit would fail to turn them round.

    It does on a target that has one of the two on some couplers, and another gate elsewhere.
    """
    native = device.gates.entanglers
    if len(native) < 2 or not (names := native & {"cx", "ecr"} & _one_way_gates(device)):
        return dag
    return replace_nodes(
        copy(dag), lambda node: _as_cz(node.name) if qiskit_name(node) in names else None
    )


def _one_way_gates(device: Device) -> set[str]:
    """The gates that some couplers lack, and others have in one direction."""
    couplers = {name: set(device.source[name]) - {None} for name in device.gates.entanglers}
    return {
        name
        for name, listed in couplers.items()
        if any(pair[::-1] not in listed for pair in listed)
        and len({ordered(*pair) for pair in listed}) < len(device.graph.edges)
    }


def _as_cz(name: str) -> QuantumCircuit:
    circuit = QuantumCircuit(2, global_phase=-math.pi / 4 * (name == "ecr"))
    if name == "ecr":
        circuit.s(0)
        circuit.sx(1)
    circuit.h(1)
    circuit.cz(0, 1)
    circuit.h(1)
    if name == "ecr":
        circuit.x(0)
    return circuit


def _without_dead_gates(device: Device) -> Target:
    source = device.source
    target = Target(num_qubits=source.num_qubits, dt=source.dt)
    for name in source.operation_names:
        operation = source.operation_from_name(name)
        kept = {on: it for on, it in source[name].items() if (name, on) not in device.dead_gates}
        if kept:
            target.add_instruction(operation, None if None in kept else kept, name)
    return target
