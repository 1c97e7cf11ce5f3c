"""The one price of gates on physical qubits, by which every choice between circuits is made."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

from qiskit.circuit import CircuitInstruction, ControlFlowOp, QuantumCircuit
from qiskit.circuit.controlflow import get_control_flow_name_mapping
from qiskit.circuit.library import UnitaryGate, get_standard_gate_name_mapping
from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.synthesis import two_qubit_cnot_decompose
from qiskit.transpiler import Target

from ..problem.schedule import GATE_COST, SWAP_COST
from ..problem.terms import Term
from ..runtime.options import LOSS_WEIGHTS
from .device import Device
from .directions import with_turnable_gates
from .faults import Timed, count_faults
from .gate_set import LIKE_CX
from .qiskit_stages import QiskitStages
from .reading.matrices import definition_of

Instructions = Iterable[tuple[Any, ...]]  # Each an operation, its qubits, and perhaps more.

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
        is_read: whether the tokens are read out after the circuit, which does not do it itself.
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
        gates, read_out = list(self._timed(_instructions(finished, 1))), end if is_read else ()
        real = count_faults(gates, self.device, read_out, running=running)
        faults = loss = real.running + real.readout
        if terms:  # Optimization hides how far a fault spreads, so that is read before it.
            routed = list(self._timed(_instructions(dag, 1)))
            model = count_faults(routed, self.device, read_out, (terms, end), running)
            of_gates = model.running_loss * real.running / model.running if model.running else 0.0
            loss = share * (of_gates + model.readout_loss) + (1 - share) * faults
        return _counted(gates)._replace(faults=faults, loss=loss, seconds=real.seconds)

    def _timed(self, instructions: Instructions) -> Iterator[Timed]:
        return _flattened(instructions, self.device.gates.entanglers)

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
        if len(qubits := node.qargs) >= least_qubits:
            # Of a standard gate the node will do, and making its object takes most of the time.
            yield node if node.is_standard_gate() else node.op, [index[it] for it in qubits]


def _counted(gates: Iterable[Timed]) -> Price:
    total = 0
    free_at: dict[int, int] = defaultdict(int)
    for _, nodes, count, _ in gates:
        if len(nodes) > 1:
            total += count
            free_at.update(dict.fromkeys(nodes, max(map(free_at.__getitem__, nodes)) + count))
    return Price(total, max(free_at.values(), default=0))


def _flattened(instructions: Instructions, native: frozenset[str]) -> Iterator[Timed]:
    for operation, nodes, *_ in instructions:
        name = operation.name
        if name not in _STANDARD and isinstance(operation, ControlFlowOp):
            for body in operation.blocks:
                yield from _flattened(_inside(body, nodes), native)
        elif len(nodes) == 2:
            yield Timed(name, nodes, _gates_in(operation, native))
        elif len(nodes) == 1 or (nodes and name == "barrier"):
            yield Timed(name, nodes, 0, operation.params[0] if name == "rz" else None)


def _gates_in(operation: Any, native: frozenset[str]) -> int:
    if operation.name in native:
        return 1
    if operation.name in _GATES:
        return _GATES[operation.name]
    if CircuitInstruction(operation).is_directive() or operation.name.endswith("_loop"):
        return 0
    if isinstance(operation, UnitaryGate):
        return two_qubit_cnot_decompose.num_basis_gates(operation.to_matrix())
    if (definition := definition_of(operation)) is None:
        return 1
    return sum(it.gates for it in _flattened(_inside(definition, (0, 1)), native))


def _inside(body: QuantumCircuit, nodes: Sequence[int]) -> Instructions:
    node_of = dict(zip(body.qubits, nodes))
    return ((it.operation, [node_of[qubit] for qubit in it.qubits]) for it in body.data)
