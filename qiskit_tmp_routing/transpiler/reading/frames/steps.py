"""A circuit as steps: links, and all else but one-qubit gates, which lead up to a step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from qiskit.dagcircuit import DAGCircuit

from ..instructions import classical_wires
from ..items import Part
from ..outline import Block
from ..turns import IDENTITY, Axis, Move, Turn, axis_before, moves_of, times
from .links import Link, links_of


class Lead(NamedTuple):
    """One-qubit gates in a row: each turn and its symbolic RZ in ``spins``, then ``turn``."""

    parts: tuple[Part, ...] = ()
    spins: tuple[tuple[Turn, Any], ...] = ()
    turn: Turn = IDENTITY
    phase: Any = 0.0


NO_LEAD = Lead()


@dataclass(eq=False, slots=True)
class Step:
    """Instructions that stay together, and the one-qubit gates before them on each token.

    Attributes:
        twin: the other half, if the instruction was read as two links.
        block: a marked layer, in the place of instructions.
    """

    parts: Sequence[Part]
    tokens: tuple[int, ...]
    leads: Sequence[Lead]
    link: Link | None = None
    classical: tuple[Hashable, ...] = ()
    twin: Step | None = None
    block: Block | None = None


class Port(NamedTuple):
    """Where a link meets a wire. Axes are as seen from the start of the wire.

    Attributes:
        step: the link's position among the steps.
        side: which of its two qubits this is.
        spins: the axes of the symbolic rotations just before it.
        frame: all the turns from the start of the wire to just before the link.
    """

    step: int
    side: int
    axis: Axis
    spins: Sequence[Axis]
    frame: Turn


def read_steps(dag: DAGCircuit, parts: Sequence[Part | Block]) -> tuple[list[Step], list[Part]]:
    """Return the steps in order, and the one-qubit gates that follow them all."""
    steps = []
    leads: dict[int, Lead] = {}
    for part in parts:
        if isinstance(part, Block):
            on = tuple(sorted(part.tokens))
            steps.append(Step((), on, [leads.pop(token, NO_LEAD) for token in on], block=part))
            continue
        node, tokens = part
        if len(tokens) == 1 and (moves := moves_of(node)):
            leads[tokens[0]] = _extended(leads.get(tokens[0], NO_LEAD), part, moves)
            continue
        step = Step((part,), tokens, [leads.pop(token, NO_LEAD) for token in tokens])
        steps.append(step)
        if len(tokens) != 2 or not (links := links_of(node)):
            step.classical = classical_wires(dag, node)
            continue
        step.link = links[0]
        if len(links) > 1:
            step.twin = Step((), tokens, (NO_LEAD, NO_LEAD), links[1], twin=step)
            steps.append(step.twin)
    return steps, [part for lead in leads.values() for part in lead.parts]


def _extended(lead: Lead, part: Part, moves: Sequence[Move]) -> Lead:
    spins, turn, phase = lead.spins, lead.turn, lead.phase
    for move, angle, shift in moves:
        turn = times(move, turn)
        if angle is not None:
            spins, turn = (*spins, (turn, angle)), IDENTITY
        if not isinstance(shift, float) or shift:
            phase = phase + shift
    return Lead((*lead.parts, part), spins, turn, phase)


def find_ports(steps: Sequence[Step]) -> list[list[Port]]:
    """Return the ports along each piece of wire that nothing but links and leads interrupts."""
    pieces: list[list[Port]] = []
    current: dict[int, list[Port]] = {}
    frames: dict[int, Turn] = defaultdict(lambda: IDENTITY)
    for index, step in enumerate(steps):
        if step.link is None:
            for token in step.tokens:
                current.pop(token, None)
            continue
        for side, token in enumerate(step.tokens):
            if token not in current:
                current[token] = []
                pieces.append(current[token])
            frame, lead, spins = frames[token], step.leads[side], []
            if lead is not NO_LEAD:
                for turn, _ in lead.spins:
                    frame = times(turn, frame)
                    spins.append(axis_before(frame))
                frame = times(lead.turn, frame)
            inside = times(step.link.before[side], frame)
            current[token].append(Port(index, side, axis_before(inside), spins, frame))
            frames[token] = times(step.link.after[side], inside)
    return pieces
