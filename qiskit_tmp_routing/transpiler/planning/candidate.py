"""One way to run a block: a solution as it was found, backwards, in part, or from elsewhere."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ...problem.graph import Pair, ordered
from ...problem.network import ParityNetwork
from ...problem.routing import EMPTY, moved
from ...problem.schedule import Operation, Schedule
from ...results.solved import Solved


class Candidate(NamedTuple):
    """The swaps and gates, or the network, for one block.

    Attributes:
        solved: the solution that they are taken from.
        source: as in :class:`BlockReport`.
        start: the physical qubit on which each token must be at the beginning.
        schedule: the block's gates and swaps; before a network, the swaps that lead to its start.
        fresh: the tokens that the network takes to be in |+⟩.
    """

    solved: Solved
    source: str
    start: tuple[int, ...]
    schedule: Schedule
    network: ParityNetwork | None = None
    fresh: frozenset[int] = frozenset()

    @classmethod
    def of(cls, solved: Solved, source: str) -> Candidate:
        """Return the candidate for the block that a solution was made for."""
        if not solved.networks:
            outcome = solved.outcome
            return cls(solved, source, outcome.routing.placement, needed_part(outcome.schedule))
        main = solved.networks[0]
        return cls(solved, source, main.network.placement, (), main.network, main.instance.fresh)

    @classmethod
    def replays_of(cls, solved: Solved) -> tuple[Candidate, ...]:
        """Return the candidates for later blocks with the same terms: backwards, and forwards."""
        if not solved.networks:
            back = cls.of(solved, "replayed")._backwards()
            return back, back._replace(start=back._backwards().start, schedule=back.schedule[::-1])
        later = solved.networks[-1]
        networks = () if later.instance.fresh else (later.network.reversed(), later.network)
        return tuple(cls(solved, "replayed", it.placement, (), it) for it in networks)

    @property
    def swaps(self) -> list[Pair]:
        """The swaps, in order."""
        return [operation.edge for operation in self.schedule if operation.swap]

    def only(self, connections: Collection[Pair]) -> Candidate:
        """Return it with only some of its gates, and the swaps that those need."""
        if self.network is not None:
            return self
        kept = [op._replace(gate=op.gate and pair in connections) for op, pair in self._meetings()]
        return self._replace(schedule=needed_part(kept))

    def after(self, swaps: Schedule, start: Sequence[int]) -> Candidate:
        """Return it after swaps that lead to its start from another."""
        schedule = swaps if self.network else needed_part(swaps + self.schedule)
        return self._replace(start=tuple(start), schedule=schedule)

    def order(self) -> list[Pair]:
        """Return the connections, as their gates run."""
        return [pair for operation, pair in self._meetings() if operation.gate]

    def _backwards(self) -> Candidate:
        start = moved(self.start, self.swaps)
        return self._replace(start=start, schedule=needed_part(self.schedule[::-1]))

    def _meetings(self) -> Iterator[tuple[Operation, Pair]]:
        token_at = {node: token for token, node in enumerate(self.start)}
        for operation in self.schedule:
            i, j = operation.edge
            p, q = token_at.get(i, EMPTY), token_at.get(j, EMPTY)
            yield operation, ordered(p, q)
            if operation.swap:
                token_at[i], token_at[j] = q, p


def needed_part(schedule: Sequence[Operation]) -> Schedule:
    """Drop the swaps that no later gate depends on."""
    needed: set[int] = set()
    kept = []
    for edge, gate, swap in reversed(schedule):
        swap = swap and not needed.isdisjoint(edge)
        if gate or swap:
            needed.update(edge)
            kept.append(Operation(edge, gate, swap))
    return tuple(kept[::-1])
