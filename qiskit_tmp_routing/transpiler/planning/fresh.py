"""Finding the tokens that reach a block in |+⟩, if the circuit starts from |0…0⟩."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Barrier, Delay, Reset
from qiskit.dagcircuit import DAGOpNode

from ..reading.items import Item
from ..reading.matrices import matrix_of
from ..reading.one_qubit import AXIS_OF_GATE, INTO_Z, is_along
from ..reading.outline import Block, Body, ControlFlowNode

TOLERANCE = 1e-10

# For each fresh token, the angle about the block's axis between |+⟩ and its state.
Fresh = dict[int, Any]


class _Prepared(NamedTuple):
    """One qubit's state, and after it a rotation by an unbound angle, if ``axis`` is set."""

    state: np.ndarray
    axis: str | None = None
    angle: Any = 0.0


_ZERO = _Prepared(np.array([1, 0], complex))


def fresh_tokens(circuit: Body, width: int) -> dict[Block, Fresh]:
    """Return the fresh tokens of each block. A token that is in none of its terms has axis Z."""
    known, fresh = dict.fromkeys(range(width), _ZERO), {}
    for step in _run_once(circuit):
        if not known:
            break
        if isinstance(step, Item):
            _follow(step, known)
            continue
        assert step.polynomial is not None
        axes = step.polynomial.axes
        angles = {token: _angle(it, axes.get(token, "Z")) for token, it in known.items()}
        fresh[step] = {token: angle for token, angle in angles.items() if angle is not None}
        known = {token: it for token, it in known.items() if token not in axes}
    return fresh


def _run_once(body: Body) -> Iterator[Item | Block]:
    """The commuting blocks that run exactly once, and the items around them."""
    for section in body.sections:
        if isinstance(section, ControlFlowNode):
            yield from _run_once(section.bodies[0]) if section.is_box else [section.item]
        elif isinstance(section, Block) and section.commutes:
            yield section
        else:
            yield from section.items


def _follow(item: Item, known: dict[int, _Prepared]) -> None:
    if not item.parts:
        for token in item.tokens:
            known.pop(token, None)
    for node, tokens in item.parts:
        if any(token in known for token in tokens) and not isinstance(node.op, (Barrier, Delay)):
            before = [known.pop(token, None) for token in tokens]
            if len(tokens) == 1 and before[0] and (after := _evolved(before[0], node)):
                known[tokens[0]] = after


def _evolved(qubit: _Prepared, node: DAGOpNode) -> _Prepared | None:
    if isinstance(node.op, Reset):
        return _ZERO
    if node.is_parameterized():
        axis = AXIS_OF_GATE.get(node.name) if node.is_standard_gate() else None
        if axis is None or qubit.axis not in (None, axis):
            return None
        return _Prepared(qubit.state, axis, qubit.angle + node.params[0])
    if (matrix := matrix_of(node)) is None:
        return None
    if qubit.axis is not None and not is_along(matrix, qubit.axis):
        return None
    return qubit._replace(state=matrix @ qubit.state)


def _angle(qubit: _Prepared, axis: str) -> Any:
    low, high = np.reshape(INTO_Z[axis], (2, 2)) @ qubit.state
    if qubit.axis not in (None, axis) or abs(abs(low) - abs(high)) > TOLERANCE:
        return None
    return qubit.angle + cmath.phase(high / low)
