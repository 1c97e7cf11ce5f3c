"""The solutions that a circuit has used so far, as candidates for its later blocks."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ...problem.graph import Graph, Pair
from ...problem.terms import Term
from ..reading.outline import Block
from ..token_swapping import swaps_for
from .candidate import Candidate

SOLUTIONS_TRIED = 3


class _Entry(NamedTuple):
    terms: frozenset[Term]
    commutes: bool
    replays: tuple[Candidate, ...]


class ReplayCache:
    """Offers replays, with swaps on the couplers of ``hardware`` to reach them.

    Args:
        merges: whether Qiskit will merge the last gates of a block with a mirrored copy's first.
    """

    def __init__(self, hardware: Graph, merges: bool) -> None:
        self._hardware, self._merges = hardware, merges
        self._entries: list[_Entry] = []
        self._order_of_tie: dict[Hashable, list[Pair]] = {}
        self._latest: Candidate | None = None

    def __len__(self) -> int:
        return len(self._entries)

    def add(self, block: Block, used: Candidate, backwards: bool) -> None:
        """Note what a block was written with. The first block of a tie fixes the others' order."""
        solved, self._latest = used.solved, used
        if used.source != "replayed":
            shown = solved.networks[-1].instance.terms if solved.networks else None
            terms = frozenset(shown or solved.problem.instance.algorithm.edges)
            self._entries.append(_Entry(terms, block.commutes, Candidate.replays_of(solved)))
        if block.tie is not None:
            order = used.order()[:: -1 if block.mirrored != backwards else 1]
            self._order_of_tie.setdefault(block.tie, order)

    def required_order(self, block: Block, backwards: bool) -> list[Pair] | None:
        """Return the order of a block's gates that keeps a Suzuki formula symmetric, if any."""
        order = self._order_of_tie.get(block.tie)
        return order and order[:: -1 if block.mirrored != backwards else 1]

    def in_place(self, block: Block, node_of: Sequence[int]) -> Iterator[Candidate]:
        """Yield the replays of just this block that begin where the tokens are.

        A block that moves no token can go either way. It repeats its layers, unless mirroring
        them saves gates or, for gates that do not commute, Trotter error.
        """
        mirrors, latest = self._merges or not block.commutes, self._latest
        for entry in self._covering(block):
            if len(entry.terms) == len(block.terms):
                replays = (it for it in entry.replays if starts_at(it, block, node_of))
                yield from sorted(replays, key=lambda it: _is_same(it, latest) == mirrors)

    def after_swaps(self, block: Block, node_of: Sequence[int]) -> Iterator[Candidate]:
        """Yield replays after swaps that bring the tokens to their start."""
        for entry in self._covering(block):
            for replay in entry.replays:
                moves = {node_of[token]: replay.start[token] for token in sorted(block.tokens)}
                if (swaps := swaps_for(self._hardware, moves)) is not None:
                    yield replay.only(block.gates).after(swaps, node_of)

    def _covering(self, block: Block) -> list[_Entry]:
        alike = (it for it in self._entries if it.commutes == block.commutes)
        return [it for it in alike if it.terms.issuperset(block.terms)][-SOLUTIONS_TRIED:]


def starts_at(candidate: Candidate, block: Block, node_of: Sequence[int]) -> bool:
    """Tell whether the tokens of a block are where a candidate begins."""
    return all(node_of[token] == candidate.start[token] for token in block.tokens | candidate.fresh)


def _is_same(one: Candidate, other: Candidate | None) -> bool:
    return other is not None and (one.schedule, one.network) == (other.schedule, other.network)
