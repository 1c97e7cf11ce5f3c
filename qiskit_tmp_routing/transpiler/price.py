"""The one price of gates on physical qubits, by which every choice between circuits is made."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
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

from ..problem.graph import ordered
from ..problem.schedule import GATE_COST, SWAP_COST
from .device import Device
from .directions import with_turnable_gates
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
        error: ``-log`` of the chance that those gates and the readout succeed, if it is known.
    """

    gates: int
    depth: int
    error: float

    def plus(self, other: Price, times: int) -> Price:
        """The price with some copies of other gates after these."""
        return Price._make(own + times * more for own, more in zip(self, other))


@dataclass(frozen=True)
class Pricing:
    """Prices gates on a device, and orders prices by an objective."""

    device: Device
    stages: QiskitStages
    objective: str

    def rank(self, price: Price) -> tuple[float, ...]:
        """Lower is better."""
        gates, depth, error = price.gates, price.depth, round(price.error, 9)
        return (depth, error, gates) if self.objective == "depth" else (error, gates, depth)

    def promised(self, price: Price) -> int:
        """The figure that must not be above Qiskit's."""
        return price.depth if self.objective == "depth" else price.gates

    def of_gates(self, instructions: Instructions, read_out: Sequence[int] = ()) -> Price:
        """Price each instruction by itself, and the readout of some qubits."""
        device, gates, error = self.device, 0, 0.0
        free_at: dict[int, int] = defaultdict(int)
        for count, nodes in _two_qubit_gates(instructions, device.gates.entanglers):
            gates += count
            error += count and count * device.edge_error.get(ordered(*nodes), 0.0)
            free_at.update(dict.fromkeys(nodes, max(map(free_at.__getitem__, nodes)) + count))
        error += sum(device.node_error[node] for node in read_out)
        return Price(gates, max(free_at.values(), default=0), error)

    def as_written(self, dag: DAGCircuit, read_out: Sequence[int] = ()) -> Price:
        """Price each instruction of a circuit by itself."""
        index = {qubit: node for node, qubit in enumerate(dag.qubits)}
        wide = (node for node in dag.topological_op_nodes() if node.num_qubits > 1)
        # Of a standard gate only the name is needed, and making its object takes most of the time.
        named = ((node if node.is_standard_gate() else node.op, node.qargs) for node in wide)
        return self.of_gates(((it, [index[q] for q in qubits]) for it, qubits in named), read_out)

    def finished(self, dag: DAGCircuit, read_out: Sequence[int] = ()) -> Price:
        """Price what is left of a circuit after Qiskit has translated and optimized it."""
        try:
            dag = self._finishing.finished(with_turnable_gates(dag, self.device))
        except QiskitError:  # It has an instruction that only a pass of the user's knows.
            return self.as_written(dag, read_out)
        return self.as_written(dag, read_out)

    @cached_property
    def _finishing(self) -> QiskitStages:
        if self.device.gates.names and self.device.gates.is_universal:
            return self.stages
        return self.stages.changed(target=_cx_target(), basis_gates=[], coupling_map=None)


@cache
def _cx_target() -> Target:
    flow = get_control_flow_name_mapping()
    return Target.from_configuration(["cx", "u", *flow], custom_name_mapping=flow)


def _two_qubit_gates(
    instructions: Instructions, native: frozenset[str]
) -> Iterator[tuple[int, Sequence[int]]]:
    """Yield how many of the target's gates each instruction takes; a barrier takes none."""
    for operation, nodes, *_ in instructions:
        if len(nodes) < 2:
            continue
        if operation.name not in _GATES and isinstance(operation, ControlFlowOp):
            for body in operation.blocks:
                yield from _two_qubit_gates(_inside(body, nodes), native)
        elif len(nodes) == 2:
            yield _gates_in(operation, native), nodes
        elif operation.name == "barrier":
            yield 0, nodes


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
    return sum(count for count, _ in _two_qubit_gates(_inside(definition, (0, 1)), native))


def _inside(body: QuantumCircuit, nodes: Sequence[int]) -> Instructions:
    node_of = dict(zip(body.qubits, nodes))
    return ((it.operation, [node_of[qubit] for qubit in it.qubits]) for it in body.data)
