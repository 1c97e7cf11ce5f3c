"""Terms of any weight, whose parities a network of CX must show."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from .graph import Graph, Pair
from .instance import Instance
from .noise import Noise

Term = tuple[int, ...]
Derived = TypeVar("Derived")

MOST_TERMS = 100_000
MOST_WEIGHT = 64
MOST_TOTAL_WEIGHT = 400_000


def in_order(terms: Iterable[Iterable[int]]) -> tuple[Term, ...]:
    """Sort terms and their tokens. Repeats go, and so do single tokens, which need no CX."""
    return tuple(sorted({ordered for term in terms if len(ordered := tuple(sorted(term))) > 1}))


class TermRouting(NamedTuple):
    """A placement and what follows it: swaps, as two nodes, and lists of terms to run."""

    placement: tuple[int, ...]
    events: tuple[Pair | list[Term], ...]


class Flips(NamedTuple):
    """The terms of gates that do not all commute. Each *flip* adds a variable to one wire.

    A parity is a bit set: bit ``p`` is what token ``p`` ends with, and the flips follow.

    Attributes:
        terms: the parities to show. None is what a token begins or ends with.
        inputs: the parity that each token begins with.
    """

    number: int
    terms: tuple[int, ...]
    inputs: tuple[int, ...]


@dataclass(frozen=True)
class TermInstance:
    """Tokens on a hardware graph, and the parities of them that must be shown.

    Attributes:
        hardware: nodes and edges.
        tokens: how many there are. Some may be in no term.
        terms: as :func:`in_order` returns them.
        start: the node of each token if the placement is pinned, else ``None``.
        noise: the hardware's faults, if known.
        fresh: the tokens that start in |+⟩, of which only the state must be kept.
        flips: in place of ``terms``, for gates that are no block.
    """

    hardware: Graph
    tokens: int
    terms: tuple[Term, ...]
    start: tuple[int, ...] | None = None
    noise: Noise | None = None
    fresh: frozenset[int] = frozenset()
    flips: Flips | None = None

    @cached_property
    def parities(self) -> Flips:
        """The terms as bit sets. A block is the case with no flips."""
        terms = tuple(sum(1 << token for token in term) for term in self.terms)
        return self.flips or Flips(0, terms, tuple(1 << token for token in range(self.tokens)))

    @cached_property
    def weight(self) -> int:
        """The most tokens in one term."""
        return max(map(len, self.terms), default=0)

    @cached_property
    def pairs(self) -> Instance:
        """The token meeting problem of the terms on two tokens."""
        return self._meeting(term for term in self.terms if len(term) == 2)

    @cached_property
    def chains(self) -> Instance:
        """Each term as a path of connections: it tells which tokens must share a component."""
        return self._meeting(pair for term in self.terms for pair in pairwise(term))

    def derived(self, make: Callable[[Any], Derived]) -> Derived:
        """Return what a function makes of this instance. It is made once, for all runs."""
        known = vars(self).setdefault("_derived", {})
        return known[make] if make in known else known.setdefault(make, make(self))

    def part(self, nodes: Sequence[int], tokens: Sequence[int]) -> TermInstance:
        """Return the instance in which node ``i`` is ``nodes[i]`` and token ``p`` ``tokens[p]``."""
        device, index = self.chains.part(nodes, tokens), {old: p for p, old in enumerate(tokens)}
        terms = in_order([index[old] for old in term] for term in self.terms if term[0] in index)
        fresh = frozenset(index[old] for old in self.fresh if old in index)
        return TermInstance(device.hardware, len(index), terms, device.start, device.noise, fresh)

    def _meeting(self, pairs: Iterable[Term]) -> Instance:
        return Instance(self.hardware, Graph.of(self.tokens, pairs), self.start, self.noise)
