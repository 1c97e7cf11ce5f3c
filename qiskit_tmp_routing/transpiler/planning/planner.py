"""Routing a circuit by its blocks.

The heaviest block is the anchor: it chooses the placement, and the rest of the circuit is routed
outwards from it, backwards to the start and forwards to the end.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..checking.check import check_routing
from ..qiskit_stages import SEEDS, Routed
from ..reading.outline import Body, Nest
from ..reading.segments import Segment
from ..report import Played
from ..stand_ins import without_stand_ins
from ..writing.bodies import with_bodies
from ..writing.pieces import Piece, append_all, empty_on_nodes, joined
from ..writing.seams import with_closed_seams
from ..writing.swap_gates import write_schedule
from ..writing.walk import Tally, Walk
from .block_player import BlockPlayer
from .repertoire import Choice
from .replay import way_back
from .task import Task


class Anchor(NamedTuple):
    """The block that chooses the placement, and how it is played."""

    block: Segment
    choice: Choice


class Plan(NamedTuple):
    """A routed circuit, and how it came about.

    Attributes:
        only_blocks: whether SABRE had no part in it.
        swaps_over_dead_parts: those of Qiskit's routing, if it is known to use such parts.
    """

    routed: Routed
    blocks: Sequence[Played] = ()
    notes: Sequence[str] = ()
    only_blocks: bool = False
    swaps_over_dead_parts: int | None = None
    is_as_written: bool = False


class _Passage(NamedTuple):
    """A routed part of the circuit, and the node of each token before and after it."""

    piece: Piece
    start: Sequence[int]
    end: Sequence[int]


class Planner:
    """Routes the steps of one circuit."""

    def __init__(self, player: BlockPlayer, anchor: Anchor | None = None) -> None:
        self.task: Task = player.task
        self.player, self.anchor, self.tally = player, anchor, Tally()
        seed = self.task.wishes.options.fixed_seed % SEEDS
        self.sabre = self.task.qiskit.changed(seed_transpiler=seed)

    def route(self, start: Sequence[int]) -> Plan:
        """Route everything. ``start`` holds just before the anchor, or else at the beginning."""
        circuit, tally = self.task.circuit, self.tally
        piece, start, end = self._outwards(circuit, start)
        dag = circuit.dag.copy_empty_like()
        placed, notes = piece.placed, []
        if self.task.wishes.options.objective == "depth" and self.task.why_swaps is None:
            placed = with_closed_seams(placed)
            if [it.nodes for it in placed] != [it.nodes for it in piece.placed]:
                notes.append(
                    "mixers run inside the networks' frame, which saves layers between blocks"
                )
        append_all(dag, placed)
        dag.global_phase += piece.phase
        check_routing(circuit, dag, start, end)
        note = (
            f"SABRE added {tally.sabre_swaps} swaps for {tally.sabre_gates} two-qubit "
            "gates that are in no commuting block"
        )
        played = self.player.played
        return Plan(
            Routed(without_stand_ins(dag), start, end, tally.swaps),
            [played[block] for block in circuit.blocks if block in played],
            [*notes, note] if tally.sabre_gates else notes,
            not tally.sabre_gates,
        )

    def _outwards(self, body: Body, start: Sequence[int]) -> _Passage:
        """Route a body from the anchor if that is in it, or else from its beginning."""
        before, after = self._walk(body, start, True), self._walk(body, start, False)
        first = 0
        if self.anchor is not None and self._holds_anchor(body):
            first = 1 + next(k for k, step in enumerate(body.steps) if self._holds_anchor(step))
            if isinstance(step := body.steps[first - 1], Nest):
                passage = self._nest(step, start, backwards=False)
                before.node_of, after.node_of = list(passage.start), list(passage.start)
                after.add(passage.piece)
            else:
                self.player.write(after, *self.anchor)
            self._take(before, body.steps[: first - 1][::-1])
        self._take(after, body.steps[first:])
        placed, phase = before.placed[::-1] + after.placed, before.phase + after.phase + body.phase
        return _Passage(Piece(self.task.device.gates, placed, phase), before.node_of, after.node_of)

    def _backwards(self, body: Body, end: Sequence[int]) -> _Passage:
        walk = self._walk(body, end, True)
        self._take(walk, body.steps[::-1])
        piece = Piece(self.task.device.gates, walk.placed[::-1], walk.phase + body.phase)
        return _Passage(piece, walk.node_of, end)

    def _take(self, walk: Walk, steps: Sequence[Segment | Nest]) -> None:
        for step in steps:
            if isinstance(step, Nest):
                walk.add(self._nest(step, walk.node_of, walk.backwards).piece)
            elif step.is_block:
                self.player.play(walk, step)
            else:
                walk.cross(step.items)

    def _nest(self, nest: Nest, at: Sequence[int], backwards: bool) -> _Passage:
        """Route control flow. Only a box may leave the tokens elsewhere than it found them."""
        if nest.is_box:
            inside = (self._backwards if backwards else self._outwards)(nest.bodies[0], at)
            pieces, start, end = [inside.piece], inside.start, inside.end
        else:
            routed = {}
            parts = [part for body in nest.bodies for part in body.between_exits]
            for part in sorted(parts, key=self._holds_anchor, reverse=True):
                passage = self._outwards(part, at)
                routed[part], at = self._put_back(passage), passage.start
            pieces = [joined([routed[it] for it in body.between_exits]) for body in nest.bodies]
            start = end = at
        nodes = [start[token] for token in nest.item.tokens]
        placed = [with_bodies(nest.item.parts[0].node, nodes, pieces, self.task.usable)]
        piece = Piece(self.task.device.gates, placed, moves=dict(zip(start, end)))
        return _Passage(piece, start, end)

    def _put_back(self, passage: _Passage) -> Piece:
        """Add swaps to a body after which every token is where it was before."""
        piece, start, end = passage
        swaps = way_back(self.task.device, piece.nodes, dict(zip(start, end)))
        self.tally.swaps += len(swaps)
        piece.placed += write_schedule(None, end, swaps, piece.gates).placed
        return piece

    def _holds_anchor(self, part: Body | Nest | Segment) -> bool:
        segments = [part] if isinstance(part, Segment) else part.segments
        return self.anchor is not None and self.anchor.block in segments

    def _walk(self, body: Body, start: Sequence[int], backwards: bool) -> Walk:
        frame = body.dag if body is self.task.circuit else empty_on_nodes(body.dag, len(start))
        return Walk(frame, self.task.device, self.sabre, self.tally, start, backwards)
