"""What a circuit on physical qubits costs: as it is written, or after Qiskit's later stages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from qiskit.circuit import CircuitInstruction, ControlFlowOp, QuantumCircuit
from qiskit.circuit.controlflow import get_control_flow_name_mapping
from qiskit.circuit.library import UnitaryGate, get_standard_gate_name_mapping
from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.synthesis import two_qubit_cnot_decompose
from qiskit.transpiler import Target

from ..problem.graph import Pair, ordered
from ..problem.schedule import GATE_COST, SWAP_COST
from .device import Device
from .directions import with_turnable_gates
from .gate_set import LIKE_CX
from .qiskit_stages import QiskitStages
from .reading.matrices import definition_of

Instructions = Iterable[tuple[Any, ...]]  # Each an operation, its nodes, and perhaps more.

_PRICES = {
    **{
        name: GATE_COST
        for name, it in get_standard_gate_name_mapping().items()
        if it.num_qubits == 2
    },
    **dict.fromkeys([*LIKE_CX, "ch"], 1),
    "swap": SWAP_COST,
}


class Cost(NamedTuple):
    """The target's two-qubit gates on each coupler, and their layers. A body counts once."""

    on_edge: dict[Pair, int]
    depth: int

    @property
    def gates(self) -> int:
        """All two-qubit gates."""
        return sum(self.on_edge.values())


def count(instructions: Instructions, device: Device) -> Cost:
    """Price each instruction by itself."""
    on_edge: dict[Pair, int] = defaultdict(int)
    free_at: dict[int, int] = defaultdict(int)
    for price, nodes in _priced(instructions, device.gates.entanglers):
        if price:
            on_edge[ordered(*nodes)] += price
        free_at.update(dict.fromkeys(nodes, max(map(free_at.__getitem__, nodes)) + price))
    return Cost(dict(on_edge), max(free_at.values(), default=0))


def count_circuit(dag: DAGCircuit, device: Device) -> Cost:
    """Price each instruction of a circuit by itself."""
    index = {qubit: node for node, qubit in enumerate(dag.qubits)}
    wide = (node for node in dag.topological_op_nodes() if node.num_qubits > 1)
    # Of a standard gate only the name is needed, and making its object would take most of the time.
    named = ((node if node.is_standard_gate() else node.op, node.qargs) for node in wide)
    return count(((it, [index[qubit] for qubit in qubits]) for it, qubits in named), device)


def measure(dag: DAGCircuit, device: Device, stages: QiskitStages) -> Cost:
    """Count what is left after Qiskit has translated and optimized a circuit."""
    if not (device.gates.names and device.gates.is_universal):
        stages = stages.changed(target=_cx_target(), basis_gates=[], coupling_map=None)
    try:
        return count_circuit(stages.finished(with_turnable_gates(dag, device)), device)
    except QiskitError:  # An instruction that only a pass of the user's knows.
        return count_circuit(dag, device)


@cache
def _cx_target() -> Target:
    flow = get_control_flow_name_mapping()
    return Target.from_configuration(["cx", "u", *flow], custom_name_mapping=flow)


def _priced(
    instructions: Instructions, native: frozenset[str]
) -> Iterator[tuple[int, Sequence[int]]]:
    for operation, nodes, *_ in instructions:
        if len(nodes) < 2:
            continue
        if len(nodes) == 2 and operation.name in native:
            yield 1, nodes
        elif operation.name not in _PRICES and isinstance(operation, ControlFlowOp):
            for body in operation.blocks:
                yield from _priced(_inside(body, nodes), native)
        elif len(nodes) == 2:
            yield _price(operation, native), nodes
        elif operation.name == "barrier":
            yield 0, nodes


def _price(operation: Any, native: frozenset[str]) -> int:
    if operation.name in _PRICES:
        return _PRICES[operation.name]
    if CircuitInstruction(operation).is_directive() or operation.name in (
        "break_loop",
        "continue_loop",
    ):
        return 0
    if isinstance(operation, UnitaryGate):
        return two_qubit_cnot_decompose.num_basis_gates(operation.to_matrix())
    if (definition := definition_of(operation)) is None:
        return 1
    return sum(price for price, _ in _priced(_inside(definition, (0, 1)), native))


def _inside(body: QuantumCircuit, nodes: Sequence[int]) -> Instructions:
    node_of = dict(zip(body.qubits, nodes))
    return ((it.operation, [node_of[qubit] for qubit in it.qubits]) for it in body.data)
