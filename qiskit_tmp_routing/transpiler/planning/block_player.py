"""Choosing, for each block of a circuit, between a new solution and a replay."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...problem.terms import Term, TermInstance
from ...results.solved import Solved, Synthesized
from ...runtime.budget import Clock
from ..costs import count
from ..reading.segments import Segment
from ..report import Played
from ..writing.network_gates import write_network
from ..writing.pieces import Piece
from ..writing.swap_gates import add_as_written
from ..writing.walk import Walk
from .block_solver import BlockSolver
from .candidates import SECOND_SEARCH, Candidates, for_networks
from .repertoire import Choice, Repertoire, in_place
from .replay import Play, first_play
from .task import Task


class Misplaced(Exception):
    """The tokens are not where the way that was given for a block begins."""


def heaviest_block(blocks: Sequence[Segment]) -> Segment:
    """Return the first block of the set of terms that carries the most gates."""
    terms = {block: frozenset(block.parities) for block in blocks}
    weight: Counter[frozenset[Term]] = Counter()
    for block in blocks:
        weight[terms[block]] += sum(len(term) - 1 for term in block.parities)
    # A solution also serves the blocks that are part of it.
    served = {it: sum(weight[t] for t in weight if t <= it) for it, _ in weight.most_common(8)}
    return max(blocks, key=lambda block: served.get(terms[block], 0))


class BlockPlayer:
    """Writes the blocks of one circuit, within one time limit for them all.

    Args:
        given: ways to play some blocks, which are taken as they are.
    """

    def __init__(self, task: Task, given: Mapping[Segment, Choice] | None = None) -> None:
        self._given = given or {}
        self.task, blocks = task, task.circuit.blocks
        self.played: dict[Segment, Played] = {}
        self._known = Repertoire(task.usable, task.merges_gates)
        self._clock = Clock(task.wishes.options.seconds)
        self._later_share = 1 / max(1, len(blocks) - 1)
        stretches = (it for it in task.circuit.segments if not it.is_block)
        gates_between = any(len(item.tokens) == 2 for it in stretches for item in it.items)
        self._one_solve = len({block.parities for block in blocks}) == 1 and not gates_between

    def solve_freely(self, block: Segment) -> Choice:
        """Solve a block that chooses the placement."""
        time = 1.0 if self._one_solve or len(self.task.circuit.blocks) == 1 else 0.6
        return self._solve(block, None, self._fresh(block), self._solver(1.0, time))

    def rewritten(self, block: Segment, given: Solved) -> Choice:
        """Turn a given swap routing of just this block into a network."""
        start, solver = given.problem.instance.start, self._solver(1.0, 0.6)
        solved = Candidates(self.task, block, start, self._fresh(block), solver).best(given.outcome)
        return Choice(first_play(solved), given._replace(networks=solved.networks), "given")

    def as_written(self, start: Sequence[int]) -> list[Played]:
        """Describe the blocks of a circuit that needs no swap, and is left as it is."""
        task, described, seen = self.task, [], set()
        for block in (it for it in task.circuit.blocks if it.kind != "higher"):
            solver = self._solver(1.0, 1.0)
            solved = Candidates(task, block, start, frozenset(), solver).swaps()
            source = "solved" if solver.searched else "cached"
            piece = Piece(task.device.gates)
            for item in block.items:
                add_as_written(piece, item, start)
            cost, size = count(piece.placed, task.device), len(block.parities)
            source = "replayed" if block.parities in seen else source
            described.append(
                Played(size, size, cost.gates, cost.depth, 0, solved, None, source, True)
            )
            seen.add(block.parities)
        return described

    def play(self, walk: Walk, block: Segment) -> None:
        """Write a block from where the tokens are."""
        order = self._known.required_order(walk, block)
        if given := self._given.get(block):
            if not in_place(walk, block, given.play) or order not in (None, given.play.order()):
                raise Misplaced
            self.write(walk, block, given)
            return
        if seamless := next(self._known.seamless(walk, block, order), None):
            self.write(walk, block, seamless)
            return
        choices = list(self._known.bridged(walk, block, order))
        if order is None:
            work = self._later_share if self._known else 1.0
            left = len(self.task.circuit.blocks) - len(self.played)
            solver = self._solver(work, 1.0 if self._one_solve else min(1.0, 2 / (left + 1)))
            fresh = frozenset() if walk.backwards else self._fresh(block)
            choices.append(self._solve(block, walk.node_of, fresh, solver))
        elif not choices:
            in_time = order[::-1] if walk.backwards else order
            walk.cross([item for pair in in_time for item in block.terms[pair]])
            return
        priced = len(choices) > 1
        self.write(
            walk, block, min(choices, key=lambda it: priced and self._price(walk, block, it))
        )

    def write(self, walk: Walk, block: Segment, choice: Choice) -> None:
        """Write a block in a way that was chosen for it."""
        play, solved, source = choice
        if source != "replayed":
            self._known.add(block, solved)
            play = play.only(block.connections)
        self._known.fix_order(walk, block, play)
        network = solved.networks[-1 if source == "replayed" else 0] if play.network else None
        if network and walk.backwards and (fresh := self._fresh(block)):
            play, network = self._shortened(play, network.instance, block, fresh)
        pieces = self._pieces(walk, block, play)
        for piece in pieces:
            walk.add(piece)

        own_swaps = solved.outcome.routing.num_swaps
        swaps = len(play.swaps) + (own_swaps if network else 0)
        walk.tally.swaps += swaps
        same = block.parities == solved.problem.instance.algorithm.edges
        if source == "replayed":
            same = same and swaps == own_swaps and solved.problem.instance.start is None
        in_time = pieces[::-1] if walk.backwards else pieces
        cost = count([it for piece in in_time for it in piece.placed], self.task.device)
        sizes = len(block.connections), len(block.parities), cost.gates, cost.depth
        self.played[block] = Played(*sizes, swaps, solved, network, source, same)

    def _solver(self, work: float, time: float) -> BlockSolver:
        limited = self.task.wishes.options.seconds is not None
        return BlockSolver(work, self._clock.remaining * time if limited else None)

    def _solve(
        self,
        block: Segment,
        start: Sequence[int] | None,
        fresh: frozenset[int],
        solver: BlockSolver,
    ) -> Choice:
        solved = Candidates(self.task, block, start, fresh, solver).best()
        return Choice(first_play(solved), solved, "solved" if solver.searched else "cached")

    def _fresh(self, block: Segment) -> frozenset[int]:
        known = self.task.fresh.get(block, {})
        return frozenset(token for term in block.parities for token in term if token in known)

    def _shortened(
        self, play: Play, instance: TermInstance, block: Segment, fresh: frozenset[int]
    ) -> tuple[Play, Synthesized]:
        """Going backwards it is the end of a block that is pinned, and its start may be fresh."""
        assert play.network is not None
        first = replace(instance, terms=block.parities, start=None, fresh=fresh)
        options = for_networks(self.task.wishes.options)
        solver = self._solver(self._later_share, 0.5)
        outcome = solver.between_ends(first, play.network.reversed(), options, SECOND_SEARCH)
        shorter = play._replace(network=outcome.network.reversed(), fresh=fresh)
        return shorter, Synthesized(first, outcome)

    def _price(self, walk: Walk, block: Segment, choice: Choice) -> int:
        if self.task.why_swaps is not None and block.kind != "layer":
            return len(choice.play.swaps)
        pieces = self._pieces(walk, block, choice.play)
        return sum(count(piece.placed, self.task.device).gates for piece in pieces)

    def _pieces(self, walk: Walk, block: Segment, play: Play) -> list[Piece]:
        if play.network is None:
            return [walk.scheduled(block, play.schedule)]
        network = play.network.reversed() if walk.backwards else play.network
        fresh = {token: self.task.fresh[block][token] for token in play.fresh}
        return [
            walk.scheduled(None, play.schedule),
            write_network(block, network, self.task.device, fresh),
        ]
