"""The solutions that a circuit has played so far, and how they can serve a later block."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from ...problem.graph import Graph, Pair
from ...problem.terms import Term
from ...results.solved import Solved
from ..reading.segments import Layer, Segment
from ..writing.walk import Walk
from .replay import Play, bridge, replays_of

SOLUTIONS_TRIED = 3


class Choice(NamedTuple):
    """A way to play a block, and where it comes from."""

    play: Play
    solved: Solved
    source: str


class _Known(NamedTuple):
    solved: Solved
    terms: frozenset[Term]
    is_layer: bool
    plays: tuple[Play, ...]


class Repertoire:
    """Offers replays, with their run-ups on the couplers of ``hardware``.

    Args:
        merges: whether Qiskit will merge the last gates of a block with a mirrored copy's first.
    """

    def __init__(self, hardware: Graph, merges: bool) -> None:
        self._hardware, self._merges = hardware, merges
        self._latest: Play | None = None
        self._known: list[_Known] = []
        self._order_of_tie: dict[Hashable, list[Pair]] = {}

    def __len__(self) -> int:
        return len(self._known)

    def add(self, block: Segment, solved: Solved) -> None:
        """Remember a solution that was played for a block."""
        shown = solved.networks[-1].instance.terms if solved.networks else None
        terms = frozenset(shown or solved.problem.instance.algorithm.edges)
        self._known.append(_Known(solved, terms, block.kind == "layer", replays_of(solved)))

    def fix_order(self, walk: Walk, block: Segment, play: Play) -> None:
        """Let the first layer of a tie decide the order of the others."""
        self._latest = play
        if isinstance(block, Layer) and block.tie is not None:
            order = play.order()[:: -1 if block.mirrored != walk.backwards else 1]
            self._order_of_tie.setdefault(block.tie, order)

    def required_order(self, walk: Walk, block: Segment) -> list[Pair] | None:
        """The order in which the walk must meet a layer's gates to keep a formula symmetric."""
        if not isinstance(block, Layer) or block.tie not in self._order_of_tie:
            return None
        return self._order_of_tie[block.tie][:: -1 if block.mirrored != walk.backwards else 1]

    def _covering(self, block: Segment) -> list[_Known]:
        alike = (it for it in self._known if it.is_layer == (block.kind == "layer"))
        return [it for it in alike if it.terms.issuperset(block.parities)][-SOLUTIONS_TRIED:]

    def seamless(self, walk: Walk, block: Segment, order: list[Pair] | None) -> Iterator[Choice]:
        """Whole replays that begin where the tokens are.

        A block that moves no token can go either way. It repeats its layers, unless mirroring
        them saves gates or, for gates that do not commute, Trotter error.
        """
        mirrors = self._merges or block.kind == "layer"
        for known in self._covering(block):
            plays = sorted(known.plays, key=lambda play: (play == self._latest) == mirrors)
            for play in plays if len(known.terms) == len(block.parities) else ():
                if in_place(walk, block, play) and (order is None or order == play.order()):
                    yield Choice(play, known.solved, "replayed")

    def bridged(self, walk: Walk, block: Segment, order: list[Pair] | None) -> Iterator[Choice]:
        """Replays after swaps that bring the tokens to their start."""
        tokens = sorted(_tokens_of(block))
        for known in self._covering(block):
            for whole in known.plays:
                play = whole.only(block.connections)
                if order is None or order == play.order():
                    run_up = bridge(
                        self._hardware, {walk.node_of[t]: play.start[t] for t in tokens}
                    )
                    if run_up is not None:
                        yield Choice(play.after(run_up, walk.node_of), known.solved, "replayed")


def in_place(walk: Walk, block: Segment, play: Play) -> bool:
    """Tell whether the tokens of a block are where a play begins."""
    tokens = _tokens_of(block) | play.fresh
    return all(walk.node_of[token] == play.start[token] for token in tokens)


def _tokens_of(block: Segment) -> set[int]:
    """A token may be in a block by a one-qubit term alone."""
    terms = block.polynomial.angles if block.kind == "higher" else block.parities
    return {token for term in terms for token in term}
