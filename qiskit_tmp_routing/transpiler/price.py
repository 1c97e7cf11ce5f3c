"""The one price of gates on physical qubits, by which every choice between circuits is made."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

from qiskit.circuit import (
    BoxOp,
    BreakLoopOp,
    CircuitInstruction,
    ContinueLoopOp,
    ControlFlowOp,
    ForLoopOp,
    Gate,
    QuantumCircuit,
)
from qiskit.circuit.controlflow import get_control_flow_name_mapping
from qiskit.circuit.library import UnitaryGate, get_standard_gate_name_mapping
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.exceptions import QiskitError
from qiskit.synthesis import two_qubit_cnot_decompose
from qiskit.transpiler import Target

from ..problem.schedule import GATE_COST, SWAP_COST
from ..problem.terms import Term
from ..runtime.options import LOSS_WEIGHTS
from .delays import seconds_of
from .device import Device
from .directions import with_turnable_gates
from .faults import Timed, count_faults
from .gate_set import LIKE_CX
from .qiskit_internals import guard_label
from .qiskit_stages import QiskitStages
from .reading.matrices import definition_of

Instructions = Iterable[tuple[Any, ...]]  # Each an operation, its qubits, and perhaps its bits.

_STANDARD = get_standard_gate_name_mapping()
_GATES = {name: GATE_COST for name, gate in _STANDARD.items() if gate.num_qubits == 2}
_GATES |= {**dict.fromkeys([*LIKE_CX, "ch"], 1), "swap": SWAP_COST}


class Price(NamedTuple):
    """What some gates cost on the target. A body of control flow counts once.

    Attributes:
        gates: the target's two-qubit gates.
        depth: their layers.
        faults: how many to expect, of gates, readout and waiting qubits; 0 without a calibration.
        loss: ``-ln`` of the share of the blocks' energy that those faults leave.
        seconds: the duration.
    """

    gates: int
    depth: int
    faults: float = 0.0
    loss: float = 0.0
    seconds: float = 0.0

    def plus(self, other: Price, times: int) -> Price:
        """The price with some copies of other gates after these."""
        return Price._make(own + times * more for own, more in zip(self, other))


class Observable(NamedTuple):
    """What is read from a circuit.

    Attributes:
        terms: those of its blocks, each with how often it runs; 0 if they do not commute.
        end: the physical qubit of each token after the circuit.
        share: of the two-qubit gates, in blocks. Any fault in the others counts in full.
        is_read: whether the tokens are read out after the circuit, unless it measures any itself.
        running: whether the qubits are in use before the circuit already.
    """

    terms: Mapping[Term, int]
    end: Sequence[int]
    share: float = 1.0
    is_read: bool = True
    running: bool = False


@dataclass(frozen=True)
class Pricing:
    """Prices gates on a device, and orders prices by an objective."""

    device: Device
    stages: QiskitStages
    objective: str

    def rank(self, price: Price) -> tuple[float, ...]:
        """Lower is better."""
        gates, depth, faults = price.gates, price.depth, round(price.faults, 9)
        if (weight := LOSS_WEIGHTS.get(self.objective)) is not None:
            return round(faults ** (1 - weight) * price.loss**weight, 9), gates, depth
        return (depth, faults, gates) if self.objective == "depth" else (faults, gates, depth)

    def promised(self, price: Price) -> int:
        """The figure that must not be above Qiskit's."""
        return price.depth if self.objective == "depth" else price.gates

    def count(self, instructions: Instructions) -> Price:
        """Count the two-qubit gates and layers of each instruction by itself."""
        return _counted(self._timed(it for it in instructions if len(it[1]) > 1))

    def count_circuit(self, dag: DAGCircuit) -> Price:
        """The same for a circuit."""
        return self.count(_instructions(dag, 2))

    def price(self, dag: DAGCircuit, observable: Observable) -> Price:
        """Price what is left of a routed circuit after Qiskit has translated and optimized it."""
        try:
            finished = self._finishing.finished(with_turnable_gates(dag, self.device))
        except QiskitError:  # It has an instruction that only a pass of the user's knows.
            finished = dag
        return self.price_finished(dag, finished, observable)

    def price_finished(
        self, dag: DAGCircuit, finished: DAGCircuit, observable: Observable
    ) -> Price:
        """The same, given what Qiskit made of it on the same qubits."""
        if self.device.calibration is None:
            return self.count_circuit(finished)
        terms, end, share, is_read, running = observable
        gates = list(self._timed(_instructions(finished, 1)))
        read_out = end if is_read and all(it.name != "measure" for it in gates) else ()
        real = count_faults(gates, self.device, read_out, running=running)
        faults = loss = real.running + real.readout
        if terms:  # Optimization hides how far a fault spreads, so that is read before it.
            routed = list(self._timed(_instructions(dag, 1)))
            model = count_faults(routed, self.device, read_out, (terms, end), running)
            of_gates = model.running_loss * real.running / model.running if model.running else 0.0
            loss = share * (of_gates + model.readout_loss) + (1 - share) * faults
        return _counted(gates)._replace(faults=faults, loss=loss, seconds=real.seconds)

    def _timed(self, instructions: Instructions) -> Iterator[Timed]:
        return _flattened(instructions, self.device)

    @cached_property
    def _finishing(self) -> QiskitStages:
        if self.device.gates.names and self.device.gates.is_universal:
            return self.stages
        return self.stages.changed(target=_cx_target(), basis_gates=[], coupling_map=None)


@cache
def _cx_target() -> Target:
    flow = get_control_flow_name_mapping()
    return Target.from_configuration(["cx", "u", *flow], custom_name_mapping=flow)


def _instructions(dag: DAGCircuit, least_qubits: int) -> Instructions:
    index = {qubit: node for node, qubit in enumerate(dag.qubits)}
    for node in dag.topological_op_nodes():
        if len(qubits := node.qargs) < least_qubits:
            continue
        nodes = [index[it] for it in qubits]
        if node.is_standard_gate():  # The node will do; making its object takes most of the time.
            yield node, nodes
        elif not (node.is_directive() and node.label == guard_label()):  # Gone before it runs.
            yield node.op, nodes, node.cargs


def _counted(gates: Iterable[Timed]) -> Price:
    total = 0
    free_at: dict[int, int] = defaultdict(int)
    for _, nodes, count, _, _, bits in gates:
        if len(nodes) > 1 and (count or not bits):
            total += count
            free_at.update(dict.fromkeys(nodes, max(map(free_at.__getitem__, nodes)) + count))
    return Price(total, max(free_at.values(), default=0))


def _flattened(instructions: Instructions, device: Device) -> Iterator[Timed]:
    for operation, nodes, *more in instructions:
        bits = more[0] if more else ()
        if isinstance(operation, ControlFlowOp):
            if nodes and bits and not isinstance(operation, (BoxOp, ForLoopOp)):
                yield Timed("barrier", nodes, 0, bits=bits)  # It waits for its condition.
            for body in operation.blocks:
                yield from _flattened(_inside(body, nodes, bits), device)
            continue
        name, native = _names(operation, device)
        if name == "barrier" and nodes:
            yield Timed(name, nodes, 0)
        elif len(nodes) == 2:
            yield Timed(name, nodes, _gates_in(operation, name, native, device), None, native, bits)
        elif len(nodes) == 1:
            value = operation.params[0] if name == "rz" else None
            if name == "delay":
                value = seconds_of(operation, getattr(device.source, "dt", None))
            yield Timed(name, nodes, 0, value, native, bits)


def _names(operation: Any, device: Device) -> tuple[str, str]:
    """Return which of Qiskit's instructions one acts as, and which of the target's it may be.

    A name alone proves nothing, except that Qiskit runs whatever has the name of one of the
    target's instructions as that instruction. Either answer may be empty.
    """
    name = operation.name
    if isinstance(operation, DAGOpNode) or _is_standard(operation):
        return name, name
    is_exit = isinstance(operation, (BreakLoopOp, ContinueLoopOp))
    if is_exit or CircuitInstruction(operation).is_directive():
        return "barrier", ""
    shape, listed = (operation.num_qubits, operation.num_clbits), device.natives.get(name)
    if listed is None or (listed.num_qubits, listed.num_clbits) != shape:
        return "measure" if shape == (1, 1) and definition_of(operation) is None else "", ""
    if _is_standard(listed):
        return listed.name if len(listed.params) == len(operation.params) else "", name
    if shape == (1, 0) and name.startswith("reset") and not isinstance(listed, Gate):
        return "reset", name
    return "measure" if shape == (1, 1) else "", name


def _is_standard(operation: Any) -> bool:
    standard = _STANDARD.get(operation.name)
    return standard is not None and getattr(operation, "base_class", None) is standard.base_class


def _gates_in(operation: Any, name: str, native: str, device: Device) -> int:
    if native in device.gates.entanglers or native != name:
        return 1
    if name in _GATES:
        return _GATES[name]
    if isinstance(operation, UnitaryGate):
        return two_qubit_cnot_decompose.num_basis_gates(operation.to_matrix())
    if (definition := definition_of(operation)) is None:
        return 1
    return sum(it.gates for it in _flattened(_inside(definition, (0, 1), ()), device))


def _inside(body: QuantumCircuit, nodes: Sequence[int], bits: Sequence[Any]) -> Instructions:
    outer = dict(zip(body.qubits, nodes)) | dict(zip(body.clbits, bits))
    for it in body.data:
        yield it.operation, [outer[q] for q in it.qubits], [outer.get(c, c) for c in it.clbits]
