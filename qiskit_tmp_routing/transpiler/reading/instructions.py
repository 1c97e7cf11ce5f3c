"""Reading a circuit as items on tokens, with its couplings recognised however they are written."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import Barrier, Gate, Measure, Qubit
from qiskit.circuit.library import UnitaryGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from .angles import ROUNDING
from .couplings import (
    Coupling,
    matrix_coupling,
    may_hold_coupling,
    split_unitary,
    standard_coupling,
    total,
    with_natural_axes,
    z_rotation,
)
from .items import Item, TokenInstruction, new_item
from .matrices import certain_matrix, definition_of, is_protected, matrix_of
from .one_qubit import AXIS_OF_GATE, is_along
from .outline import Block

LONGEST_DETOUR = 64  # Gates on the control that may stand between the two CX of a coupling.


def instructions_of(dag: DAGCircuit, token_of: Mapping[Qubit, int]) -> list[TokenInstruction]:
    """Return a circuit's instructions in a valid order."""
    return [
        TokenInstruction(node, tuple([token_of[qubit] for qubit in node.qargs]))
        for node in dag.topological_op_nodes()
    ]


def classical_wires(dag: DAGCircuit, node: DAGOpNode) -> tuple[Hashable, ...]:
    """Return the bits and variables that order an instruction."""
    if node.is_standard_gate() or isinstance(operation := node.op, Gate):
        return ()
    if isinstance(operation, (Measure, Barrier)):
        return tuple(node.cargs)
    return tuple(wire for _, _, wire in dag.edges(node) if not isinstance(wire, Qubit))


def items_of(dag: DAGCircuit, parts: Sequence[TokenInstruction | Block]) -> list[Item | Block]:
    """Group instructions into items. Blocks that were found earlier stay in their places."""
    following = _successors(parts)
    items: list[Item | Block] = []
    absorbed: set[int] = set()
    for index, part in enumerate(parts):
        if index in absorbed:
            continue
        if isinstance(part, Block):
            items.append(part)
            continue
        node, tokens = part
        if not node.is_standard_gate():
            items.extend(_read_unusual(dag, part))
        elif len(tokens) != 2:
            items.append(Item((part,), tokens))
        elif node.name == "cx" and (found := _spelled_coupling(parts, following, index, absorbed)):
            absorbed.update(found[0])
            items.append(Item((part, *found[0].values()), tokens, found[1]))
        else:
            coupling = standard_coupling(node.name, node.params)
            items.append(Item((part,), tokens, coupling, label=node.label))
    return items


def commute_with(parts: Sequence[TokenInstruction], axis: str) -> bool:
    """Tell whether some one-qubit instructions, taken together, commute with a Pauli axis."""
    if all(p.node.is_standard_gate() and AXIS_OF_GATE.get(p.node.name) == axis for p in parts):
        return True
    product = None
    for part in parts:
        if (matrix := matrix_of(part.node)) is None:
            return False
        product = matrix if product is None else matrix @ product
    return product is None or is_along(product, axis)


def _successors(parts: Sequence[TokenInstruction | Block]) -> list[dict[int, int]]:
    """For each instruction, the next one on each of its tokens."""
    following: list[dict[int, int]] = [{} for _ in parts]
    last: dict[int, int] = {}
    for index, part in enumerate(parts):
        for token in part.tokens:
            if token in last:
                following[last[token]][token] = index
            last[token] = index
    return following


def _spelled_coupling(
    parts: Sequence[TokenInstruction | Block],
    following: Sequence[dict[int, int]],
    opening: int,
    absorbed: set[int],
) -> tuple[dict[int, TokenInstruction], Coupling] | None:
    """Match ``cx, diagonal gates on the target, cx``; return the later instructions by index."""
    control, target = tokens = parts[opening].tokens
    members: dict[int, TokenInstruction] = {}
    index = following[opening].get(target)
    while (
        index is not None
        and isinstance(part := parts[index], TokenInstruction)
        and len(part.tokens) == 1
    ):
        members[index] = part
        index = following[index].get(target)
    if index is None or isinstance(part, Block):
        return None
    if part.tokens != tokens or not _is_standard(part, "cx"):
        return None
    rotations = [_z_rotation(member) for member in members.values()]
    if not all(rotations):
        return None
    # The closing CX moves up to the opening one, past whatever lies between on the control.
    between = following[opening][control]
    for _ in range(LONGEST_DETOUR):
        if between == index:
            angles = [Coupling("ZZ", r[0], phase=r[1]) for r in rotations if r is not None]
            return {**members, index: part}, total(angles or [Coupling("ZZ", 0.0)])
        if between not in absorbed and not _keeps_z(parts[between], control):
            return None
        between = following[between][control]
    return None


def _is_standard(part: TokenInstruction, *names: str) -> bool:
    return part.node.name in names and part.node.is_standard_gate()


def _z_rotation(part: TokenInstruction) -> tuple[Any, Any] | None:
    """Return a diagonal one-qubit gate as an RZ angle and a phase."""
    if _is_standard(part, "rz", "p", "u1"):
        angle = part.node.params[0]
        return angle, 0.0 if part.node.name == "rz" else angle / 2
    matrix = matrix_of(part.node)
    return z_rotation(matrix) if matrix is not None and is_along(matrix, "Z") else None


def _keeps_z(part: TokenInstruction | Block, token: int) -> bool:
    if isinstance(part, Block):
        return False
    if len(part.tokens) == 1:
        return commute_with([part], "Z")
    if _is_standard(part, "cx"):
        return part.tokens[0] == token
    if not part.node.is_standard_gate():
        return False
    coupling = standard_coupling(part.node.name, part.node.params)
    return coupling is not None and coupling.axes[part.tokens.index(token)] == "Z"


def _read_unusual(dag: DAGCircuit, part: TokenInstruction) -> Iterator[Item]:
    """Read what is not a standard gate, by what it does and never by its name."""
    node, tokens = part
    operation = node.op
    if not isinstance(operation, Gate):
        yield Item((part,), tokens, None, classical_wires(dag, node))
    elif len(tokens) != 2:
        yield Item((part,), tokens)
    elif node.is_parameterized() or (matrix := certain_matrix(operation)) is None:
        yield Item((part,), tokens, defined_coupling(operation), label=node.label)
    elif not may_hold_coupling(matrix):
        yield Item((part,), tokens)
    elif (coupling := matrix_coupling(matrix)) or not isinstance(operation, UnitaryGate):
        yield Item((part,), tokens, coupling, label=node.label)
    elif split := split_unitary(matrix, 10 * ROUNDING):
        before, coupling, after = with_natural_axes(split)
        yield from _local_items(before, tokens)
        yield Item((), tokens, coupling, label=node.label)
        yield from _local_items(after, tokens)
    else:
        yield Item((part,), tokens)


def _local_items(matrices: Sequence[np.ndarray], tokens: Sequence[int]) -> Iterator[Item]:
    for matrix, token in zip(matrices, tokens):
        yield new_item(UnitaryGate(matrix, check_input=False), token)


def defined_coupling(gate: Any) -> Coupling | None:
    """Read a gate with unbound parameters whose definition is couplings along the same axes."""
    definition = definition_of(gate) if isinstance(gate, Gate) else None
    if definition is None or any(map(is_protected, definition.data)):
        return None
    couplings = []
    dag = circuit_to_dag(definition)
    for item in items_of(
        dag, instructions_of(dag, {q: k for k, q in enumerate(definition.qubits)})
    ):
        if isinstance(item, Block) or item.coupling is None:
            return None
        couplings.append(item.coupling if item.tokens == (0, 1) else item.coupling.flipped())
    if len({coupling.axes for coupling in couplings}) != 1:
        return None
    return total([*couplings, Coupling(couplings[0].axes, 0.0, phase=definition.global_phase)])
