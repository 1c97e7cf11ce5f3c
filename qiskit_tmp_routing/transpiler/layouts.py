"""Qiskit's layout bookkeeping, in terms of tokens: the circuit's qubits, then the ancillas."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from qiskit.circuit import QuantumRegister
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout, PropertySet, TranspilerError
from qiskit.transpiler.passes import ApplyLayout, EnlargeWithAncilla, FullAncillaAllocation

from .device import Device, coupling_map_of
from .qiskit_stages import Routed, run_pass
from .writing.gate_list import append_all, empty_on_nodes, placed_instructions

APPLY_IT = "FullAncillaAllocation, EnlargeWithAncilla and ApplyLayout"


def spans(layout: Layout, dag: DAGCircuit) -> bool:
    """Tell whether a layout's physical qubits are the circuit's indices, as once it is applied."""
    return set(layout.get_physical_bits()) == set(range(dag.num_qubits()))


def looks_physical(dag: DAGCircuit, layout: Layout) -> bool:
    """Tell whether a circuit has the shape that ApplyLayout leaves."""
    one_register = "q" in dag.qregs and [list(r) for r in dag.qregs.values()] == [dag.qubits]
    return one_register and spans(layout, dag)


def lay_out(
    dag: DAGCircuit, device: Device, properties: PropertySet, placement: Sequence[int] | None
) -> DAGCircuit:
    """Apply the layout that is set, or else a placement, or else the trivial one."""
    layout, size = properties["layout"], device.graph.size
    if layout is None:
        layout = properties["layout"] = Layout(dict(zip(dag.qubits, placement or count())))
        for register in dag.qregs.values():
            layout.add_register(register)
    on_device = all(0 <= node < size for node in layout.get_physical_bits())
    if not on_device or not all(qubit in layout for qubit in dag.qubits):
        raise TranspilerError(
            "The layout does not fit the circuit and the device; apply it on this device with "
            f"{APPLY_IT}, or leave it out."
        )
    if len(layout) < size:
        run_pass(FullAncillaAllocation(coupling_map_of(device.graph)), dag, properties)
    for task in EnlargeWithAncilla(), ApplyLayout():
        dag, _ = run_pass(task, dag, properties)
    return dag


def with_ancillas(dag: DAGCircuit, size: int, properties: PropertySet) -> DAGCircuit:
    """Widen a circuit whose layout was applied on the first qubits of a device to all of them."""
    width, layout = dag.num_qubits(), properties["layout"]
    if not spans(layout, dag):
        raise TranspilerError(
            f"layout_applied=True, but the layout is not one of the circuit's {width} qubits; "
            f"apply it with {APPLY_IT}, or pass layout_applied=False."
        )
    if width == size and looks_physical(dag, layout):
        return dag
    names = {register.name for register in layout.get_registers()}
    name = next(name for k in count() if (name := "ancilla" + "_" * k) not in names)
    ancillas = QuantumRegister(size - width, name)
    for node, qubit in enumerate(ancillas, width):
        layout[node], properties["original_qubit_indices"][qubit] = qubit, node
    if ancillas:
        layout.add_register(ancillas)
    wide = empty_on_nodes(dag, size)
    append_all(wide, placed_instructions(dag))
    if (moves := properties["final_layout"]) is not None:
        ends = [*(moves[qubit] for qubit in dag.qubits), *range(width, size)]
        properties["final_layout"] = Layout(dict(zip(wide.qubits, ends)))
    return wide


def node_of_token(dag: DAGCircuit, properties: PropertySet) -> list[int]:
    """Return the physical qubit on which each token starts."""
    layout, index = properties["layout"], properties["original_qubit_indices"] or {}
    return sorted(range(dag.num_qubits()), key=lambda node: index.get(layout[node], len(index)))


def record_layouts(
    dag: DAGCircuit, start: Sequence[int], routed: Routed, properties: PropertySet
) -> None:
    """Note that the tokens, which began on ``start`` in ``dag``, now begin and end elsewhere."""
    qubits = dag.qubits
    if list(routed.start) != list(start):
        properties["post_layout"] = Layout(
            {qubits[old]: new for old, new in zip(start, routed.start)}
        )
        # The routed circuit is on the new qubits already; only the layouts need relabelling.
        run_pass(ApplyLayout(), dag.copy_empty_like(), properties)
    moves = Layout({qubits[first]: last for first, last in sorted(zip(routed.start, routed.end))})
    earlier = properties["final_layout"]
    properties["final_layout"] = moves if earlier is None else earlier.compose(moves, qubits)
