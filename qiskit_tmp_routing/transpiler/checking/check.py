"""Holding a circuit against the one that it was made from."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any, NamedTuple

from qiskit.circuit import Barrier, ControlFlowOp, ForLoopOp, ParameterExpression, WhileLoopOp
from qiskit.dagcircuit import DAGOpNode

from ..qiskit_stages import Routed
from ..reading.control_flow import EXITS
from ..reading.layers import is_marked
from .fingerprint import TAG_BITS, Fingerprint, Wire
from .pairs import RUN, in_runs, undo_run
from .spelling import OTHER, Primitive, WrongCircuit, number, primitives_inside, primitives_of
from .undoing import Undoing

Bits = Sequence[Hashable]


class _Attempt(NamedTuple):
    """One way to compare. Any that succeeds shows the circuits equal.

    Attributes:
        negligible: the angle that counts as none in the written circuit.
        tolerance: and in the difference. It is far larger, so that no angle near either is kept on
            one side and lost on the other.
        by_pairs: whether the gates on a pair are undone as one matrix.
    """

    negligible: float
    tolerance: float
    by_pairs: bool = False


# The first two allow for files with rounded angles, and the others for angles of just that size.
_ATTEMPTS = (
    _Attempt(4.3e-7, 7.3e-6),
    _Attempt(4.3e-7, 7.3e-6, by_pairs=True),
    _Attempt(3.1e-12, 4.7e-11),
    _Attempt(1.3e-9, 2.9e-8),
)


def check(source: Routed, written: Routed) -> None:
    """Check all angles, the place of every other instruction, and both layouts.

    The global phase is not checked.

    Raises:
        WrongCircuit: if any of them differs.
    """
    for attempt in _ATTEMPTS[:-1]:
        with suppress(WrongCircuit):
            return _check(source, written, attempt)
    return _check(source, written, _ATTEMPTS[-1])


def _check(source: Routed, written: Routed, attempt: _Attempt) -> None:
    size, bits = len(source.start), source.dag.clbits
    wire_of = [node for _, node in sorted(zip(source.end, written.end))]
    record = _Record(size, primitives_of(written.dag, range(size), written.dag.clbits), attempt)
    record.undo(primitives_of(source.dag, wire_of, bits))
    state = record.state
    if any(
        state.wire(wire_of[old]) != state.at_start[new]
        for old, new in zip(source.start, written.start)
    ):
        raise WrongCircuit("the qubits do not end where the final layout says")


class _Fence(NamedTuple):
    """An instruction that is no gate.

    Attributes:
        acts_on: for what a wire held after it, its place among the wires and what it held before.
    """

    node: DAGOpNode
    bits: Bits
    acts_on: dict[Wire, tuple[int, Wire]]


class _Record:
    """The fingerprint of a written circuit, with its other instructions."""

    def __init__(self, size: int, primitives: Iterable[Primitive], attempt: _Attempt) -> None:
        self._attempt = attempt
        self.state = Fingerprint(size, attempt.negligible)
        self._fences: dict[Hashable, list[_Fence]] = defaultdict(list)
        self._marks: Counter[Hashable] = Counter()
        self._uses: Counter[Hashable] = Counter()  # Of each classical bit so far.
        for are_gates, group in groupby(primitives, lambda primitive: primitive[0] < OTHER):
            if are_gates:
                self.state.apply(group)
            else:
                for _, node, (wires, bits) in group:
                    self._add(node, wires, bits)

    def undo(self, primitives: Iterable[Primitive]) -> None:
        """Take a circuit off again, and check that only a Clifford is left."""
        self.state.negligible, undoing = self._attempt.tolerance, Undoing(self.state)
        wires = range(len(self.state.x))
        for kind, a, b in reversed(
            in_runs(primitives) if self._attempt.by_pairs else list(primitives)
        ):
            if kind < OTHER:
                undoing.undo(kind, a, b)
                continue
            if kind == RUN:
                undo_run(undoing, a, b)
                continue
            leaves = _leaves_loop(a.op)
            for wire in wires if leaves else b[0]:
                undoing.settle(wire)
            if is_marked(a):
                self._mark(a, b[0], -1)
            elif not isinstance(a.op, EXITS):
                self._remove(a, *b)
            if leaves:
                self._remove(a, self.state.changed_wires(), (), is_exit=True)
        for wire in wires:
            undoing.settle(wire)
        if self.state.angles or any(self._fences.values()) or any(self._marks.values()):
            raise WrongCircuit("a gate has another angle or is on other qubits than in the input")

    def _add(self, node: DAGOpNode, wires: Sequence[int], bits: Bits) -> None:
        if _leaves_loop(node.op):  # All qubits must be where the input has them.
            self._fence(node, self.state.changed_wires(), (), is_exit=True)
        if is_marked(node):
            self._mark(node, wires, 1)
        elif not isinstance(node.op, EXITS):
            self._fence(node, wires, bits)

    def _fence(
        self, node: DAGOpNode, wires: Sequence[int], bits: Bits, is_exit: bool = False
    ) -> None:
        state, places = self.state, list(range(len(wires)))
        if node.is_control_flow() and not is_exit:  # Routing may have widened it.
            inside = (primitives_inside(it, range(len(wires)), bits) for it in node.op.blocks)
            bodies = (_Record(len(wires), primitives, self._attempt) for primitives in inside)
            places = sorted({k for body in bodies for k in body.state.changed_wires()})
        before = [(k, state.wire(wires[k])) for k in places]
        state.fence(node.name, [wires[k] for k in places])
        self._uses.update(bits)
        acts_on = {state.wire(wires[k]): (k, held) for k, held in before}
        self._fences[self._key(node, wires, bits, is_exit)].append(_Fence(node, bits, acts_on))

    def _remove(
        self, node: DAGOpNode, wires: Sequence[int], bits: Bits, is_exit: bool = False
    ) -> None:
        state, alike = self.state, self._fences[self._key(node, wires, bits, is_exit)]
        place_of = {state.wire(wire): k for k, wire in enumerate(wires)}
        has_bodies = node.is_control_flow() and not is_exit
        for index in reversed(range(len(alike))):
            fence = alike[index]
            if fence.acts_on.keys() <= place_of.keys() and (
                not has_bodies or _same_bodies(node, bits, place_of, fence, self._attempt)
            ):
                for after, (_, before) in alike.pop(index).acts_on.items():
                    wire = wires[place_of[after]]
                    state.x[wire], state.z[wire] = before
                self._uses.subtract(bits)
                return
        raise WrongCircuit(f"the gates in or after a '{node.name}' are not those of the input")

    def _key(self, node: DAGOpNode, wires: Sequence[int], bits: Bits, is_exit: bool) -> Hashable:
        held, uses = tuple(map(self.state.wire, wires)), [(it, self._uses[it]) for it in bits]
        if is_exit:
            return node.name, tuple(wires), held
        if node.is_control_flow():
            return node.name, frozenset(uses)
        if isinstance(node.op, Barrier):
            return frozenset(held)
        return node.name, held, tuple(uses), *map(_summary, node.params)

    def _mark(self, node: DAGOpNode, wires: Sequence[int], count: int) -> None:
        """The gates of a layer may come in any order, so their tags depend on nothing before."""
        held = [(bits >> TAG_BITS, power) for it in wires for bits, power in self.state.wire(it)]
        self._marks[node.name, tuple(held)] += count
        for side, wire in enumerate(wires):
            self.state.tag(wire, hash((node.name, side, "x")), hash((node.name, side, "z")))


def _same_bodies(
    node: DAGOpNode, bits: Bits, place_of: dict[Wire, int], written: _Fence, attempt: _Attempt
) -> bool:
    """Compare two instructions' bodies. A qubit that the written ones leave alone is on its own."""
    width, theirs = written.node.num_qubits, written.node.op.blocks
    wires = list(range(width, width + node.num_qubits))
    for after, (place, _) in written.acts_on.items():
        wires[place_of[after]] = place
    try:
        for body, other in zip(node.op.blocks, theirs):
            primitives = primitives_inside(other, range(width), written.bits)
            record = _Record(width + len(wires), primitives, attempt)
            record.undo(primitives_inside(body, wires, bits))
            if record.state.changed_wires():
                return False
    except WrongCircuit:
        return False
    return len(theirs) == len(node.op.blocks)


def _leaves_loop(operation: Any) -> bool:
    if isinstance(operation, ControlFlowOp) and not isinstance(operation, (ForLoopOp, WhileLoopOp)):
        return any(_leaves_loop(it.operation) for body in operation.blocks for it in body.data)
    return isinstance(operation, EXITS)


def _summary(parameter: Any) -> Hashable:
    if isinstance(parameter, (int, float, ParameterExpression)):
        return number(parameter)
    return parameter.tobytes() if hasattr(parameter, "tobytes") else None
