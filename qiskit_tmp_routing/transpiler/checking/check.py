"""Holding a routed circuit against its input."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from qiskit.dagcircuit import DAGCircuit

from ..reading.outline import Block, Body, ControlFlowNode
from .replay import Replay


class WrongCircuit(Exception):
    """The router wrote gates that do not do what the input does."""


def check_routing(
    circuit: Body, routed: DAGCircuit, start: Sequence[int], end: Sequence[int]
) -> None:
    """Check the angles of all blocks, the qubits of all other gates, and the final layout.

    ``start`` and ``end`` have the physical qubit of each token. The global phase is not checked.

    Raises:
        WrongCircuit: if any of them differs.
    """
    check_gates(partial(_replay_body, body=circuit), routed, start, end)


def check_gates(
    expect: Callable[[Replay], None], routed: DAGCircuit, start: Sequence[int], end: Sequence[int]
) -> None:
    """Check a circuit against the gates that ``expect`` applies to the tokens."""
    tokens = range(len(start))
    expected, written = Replay(tokens), Replay(start)
    expect(expected)
    written.circuit(routed, tokens)
    check_replays(expected, written, end)


def check_replays(expected: Replay, written: Replay, end: Sequence[int]) -> None:
    """Check gates on physical qubits against gates on tokens, which end on ``end``."""
    tokens = range(len(end))
    if not written.state.has_angles_of(expected.state):
        raise WrongCircuit("a gate has another angle or is on other qubits than in the input")
    if list(map(written.state.wire, end)) != list(map(expected.state.wire, tokens)):
        raise WrongCircuit("the qubits do not end where the final layout says")


def _replay_body(replay: Replay, body: Body) -> None:
    for section in body.sections:
        if isinstance(section, ControlFlowNode):
            bodies = [partial(_replay_body, replay, inner) for inner in section.bodies]
            replay.control_flow(section.item.parts[0].node, bodies)
        elif isinstance(section, Block) and section.polynomial:
            axes, angles, _ = section.polynomial
            for term, angle in angles.items():
                replay.rotation("".join([axes[token] for token in term]), term, angle)
        else:
            for item in section.items:
                if item.coupling and not item.parts:
                    replay.coupling(item.coupling, item.tokens)
                for node, tokens in item.parts:
                    replay.instruction(node, tokens)
