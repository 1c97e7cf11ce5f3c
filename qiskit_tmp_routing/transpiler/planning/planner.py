"""Choosing, for each block of a circuit, between a new solution and a replay.

The heaviest block is the anchor: it chooses the placement, and the rest of the circuit is routed
outwards from it, backwards to the start and forwards to the end.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ...problem.graph import Pair
from ...problem.schedule import Schedule
from ...results.solved import Solved
from ..reading.blocks import Segment
from ..report import Played
from ..sabre import Routed, Sabre
from ..writing.circuit_writer import Walk, append_all
from .block_solver import BlockSolver
from .replay import Play, bridge, without_idle_tail
from .task import Task


class Anchor(NamedTuple):
    """The block that chooses the placement, and its solution."""

    position: int
    solved: Solved
    source: str


class Plan(NamedTuple):
    """A routed circuit, and how it came about."""

    routed: Routed
    blocks: list[Played]
    notes: list[str]
    only_blocks: bool


class _Known(NamedTuple):
    solved: Solved
    connections: frozenset[Pair]
    plays: tuple[Play, Play]


def heaviest_block(segments: Sequence[Segment]) -> int:
    """Return the position of the first block of the graph that carries the most gates."""
    weight: Counter[frozenset[Pair]] = Counter()
    blocks = [position for position, segment in enumerate(segments) if segment.is_block]
    for position in blocks:
        weight[segments[position].connections] += len(segments[position].connections)
    # A graph also serves the blocks that are part of it.
    served = {
        graph: sum(weight[g] for g in weight if g <= graph) for graph, _ in weight.most_common(8)
    }
    return max(blocks, key=lambda position: served.get(segments[position].connections, 0))


class Planner:
    """Routes the segments of one circuit."""

    def __init__(self, task: Task) -> None:
        self.dag, self.device, segments = task.dag, task.device, task.segments
        self.segments = segments
        self.solver = BlockSolver(task.device, task.width, task.options)
        self.sabre = Sabre(task.default.level, task.options.fixed_seed)
        self.known: list[_Known] = []
        self.reports: dict[int, Played] = {}
        blocks = [segment for segment in segments if segment.is_block]
        self.blocks_left = len(blocks)
        self.later_share = 1 / max(1, len(blocks) - 1)
        gates_between = any(len(i.tokens) == 2 for s in segments if not s.is_block for i in s.items)
        self.one_solve = len({block.connections for block in blocks}) == 1 and not gates_between

    def solve_anchor(self) -> Anchor:
        """Solve the heaviest block with a free placement."""
        position = heaviest_block(self.segments)
        time = 1.0 if self.one_solve or self.blocks_left == 1 else 0.6
        solved, cached = self.solver.solve(self.segments[position].connections, None, 1.0, time)
        return Anchor(position, solved, "cached" if cached else "solved")

    def route(self, start: Sequence[int], anchor: Anchor | None) -> Plan:
        """Route everything. ``start`` holds just before the anchor, or else at the beginning."""
        before, after = (
            Walk(self.dag, self.device, self.sabre, start, backwards) for backwards in (True, False)
        )
        first = 0
        if anchor is not None:
            self._play_new(after, *anchor)
            for position in reversed(range(anchor.position)):
                self._route_segment(before, position)
            first = anchor.position + 1
        for position in range(first, len(self.segments)):
            self._route_segment(after, position)

        routed = self.dag.copy_empty_like()
        append_all(routed, before.placed[::-1] + after.placed)
        routed.global_phase += before.phase + after.phase
        gates = before.sabre_gates + after.sabre_gates
        notes = [
            f"SABRE added {before.sabre_swaps + after.sabre_swaps} swaps for {gates} two-qubit "
            "gates that are in no commuting block"
        ]
        return Plan(
            Routed(routed, before.node_of, after.node_of, before.swaps + after.swaps),
            [self.reports[position] for position in sorted(self.reports)],
            notes if gates else [],
            not gates,
        )

    def _route_segment(self, walk: Walk, position: int) -> None:
        block = self.segments[position]
        if not block.is_block:
            walk.cross(block)
            return
        replay, schedule, seamless = self._best_replay(walk, block)
        if not seamless:
            work = self.later_share if self.known else 1.0
            time = 1.0 if self.one_solve else min(1.0, 2 / (self.blocks_left + 1))
            solved, cached = self.solver.solve(block.connections, walk.node_of, work, time)
            if replay is None or solved.outcome.routing.num_swaps < _swaps(schedule):
                self._play_new(walk, position, solved, "cached" if cached else "solved")
                return
        assert replay is not None
        self._play(walk, position, schedule, replay.solved, "replayed")

    def _best_replay(self, walk: Walk, block: Segment) -> tuple[_Known | None, Schedule, bool]:
        """Find the cheapest replay, and tell whether it is a whole one that needs no run-up."""
        tokens = {token for pair in block.connections for token in pair}
        covering = [known for known in self.known if block.connections <= known.connections][-3:]
        options: list[tuple[_Known | None, Schedule, bool]] = []
        for known in covering:
            for play in known.plays if block.connections == known.connections else ():
                if all(walk.node_of[token] == play.start[token] for token in tokens):
                    return known, play.schedule, True
        for known in covering:
            for play in known.plays:
                run_up = bridge(
                    self.device.live, {walk.node_of[t]: play.start[t] for t in sorted(tokens)}
                )
                if run_up is not None:
                    schedule = without_idle_tail(run_up + play.only(block.connections).schedule)
                    options.append((known, schedule, False))
        return min(options, key=lambda option: _swaps(option[1]), default=(None, (), False))

    def _play_new(self, walk: Walk, position: int, solved: Solved, source: str) -> None:
        whole = Play(
            solved.outcome.routing.placement,
            without_idle_tail(solved.outcome.schedule),
        )
        back = whole.backwards()
        connections = solved.problem.instance.algorithm.edge_set
        self.known.append(
            _Known(solved, connections, (back, Play(back.backwards().start, back.schedule[::-1])))
        )
        schedule = whole.only(self.segments[position].connections).schedule
        self._play(walk, position, schedule, solved, source)

    def _play(
        self, walk: Walk, position: int, schedule: Schedule, solved: Solved, source: str
    ) -> None:
        block = self.segments[position]
        walk.play(block, schedule)
        self.blocks_left -= 1
        swaps = _swaps(schedule)
        same = block.connections == solved.problem.instance.algorithm.edge_set
        if source == "replayed":
            same = same and swaps == solved.outcome.routing.num_swaps
            same = same and solved.problem.instance.start is None
        self.reports[position] = Played(len(block.connections), swaps, solved, source, same)


def _swaps(schedule: Schedule) -> int:
    return sum(operation.swap for operation in schedule)
