"""A Trotter step whose terms may run in any order, and how its fermions may change places."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from .graph import Graph, Pair, ordered
from .instance import Instance
from .paulis import letters_of

TRIES_PER_TOKEN = 50

Group = tuple[int, ...]  # Paulis that stay together, in this order or all in reverse.
Species = Sequence[Sequence[int]]  # Jordan-Wigner orders. Tokens of one swap as fermions.


@dataclass(frozen=True)
class Step:
    """Groups of rotations that run some times, forwards and backwards in turn.

    Attributes:
        device: the couplers that may be used, their noise, and the placement if it is pinned.
        passes: how often it runs. A step of second order is two passes.
    """

    device: Instance
    tokens: int
    groups: tuple[Group, ...]
    passes: int

    @cached_property
    def pair_terms(self) -> PairTerms | None:
        """The step as terms on single tokens and on pairs, if swaps can bring it into that form."""
        singles, pairs = defaultdict(list), defaultdict(list)
        strings: dict[Pair, frozenset[int]] = {}
        bosons: set[int] = set()
        for group in self.groups:
            terms = list(map(letters_of, group))
            flips = [{token for token, it in term.items() if it != "Z"} for term in terms]
            support = {token for term in terms for token in term}
            ends = support if len(support) <= 2 else set.union(*flips)
            if not 0 < len(ends) <= 2:
                return None
            bosons.update(token for it in flips if len(it) == 1 for token in it)
            if len(support) == 1:
                singles[min(ends)].append(group)
                continue
            pair, string = ordered(min(ends), max(ends)), frozenset(support - ends)
            if string and any(len(term) < len(support) for term in terms):
                return None
            if string and any(len(it) < 2 for it in flips):
                return None
            if any(len(it) == 2 for it in flips) and strings.setdefault(pair, string) != string:
                return None
            pairs[pair].append(group)
        statistics = list(_statistics(self.tokens, strings, bosons))
        graph = Graph.of(self.tokens, pairs)
        return PairTerms(singles, pairs, graph, set(strings), statistics) if statistics else None


class PairTerms(NamedTuple):
    """A step as a Token Meeting Problem.

    Attributes:
        graph: of the pairs.
        hops: the pairs with a term that flips both tokens.
        statistics: the ways to swap the tokens such that each hop loses its string of Z when they
            meet on a line.
    """

    singles: dict[int, list[Group]]
    pairs: dict[Pair, list[Group]]
    graph: Graph
    hops: set[Pair]
    statistics: list[Species]

    @property
    def needs_no_line(self) -> bool:
        """Whether no hop has a string, so that plain swaps do on any graph."""
        return [] in self.statistics


def _statistics(
    tokens: int, strings: dict[Pair, frozenset[int]], bosons: set[int]
) -> Iterator[Species]:
    """Tokens that no hop or string joins, such as two blocks of spins, may swap in either way."""
    links = [(p, other) for (p, q), string in strings.items() for other in (q, *string)]
    species = []
    for members in Graph.of(tokens, links).components:
        own = {pair: it for pair, it in strings.items() if pair[0] in members}
        if bosons.isdisjoint(members) and (order := _jordan_wigner_order(members, own)):
            species.append(order)
        elif any(own.values()):
            return
    if not any(strings.values()):
        yield []
    if any(len(order) > 1 for order in species):
        yield species
        if len(species) > 1:
            yield [[token for order in species for token in order]]


def _jordan_wigner_order(tokens: list[int], strings: dict[Pair, frozenset[int]]) -> list[int]:
    """Return an order in which each string is just what lies between its two ends, or ``[]``."""
    hops_at: dict[int, list[tuple[int, frozenset[int]]]] = defaultdict(list)
    inside: dict[int, list[Pair]] = defaultdict(list)
    for (p, q), string in strings.items():
        hops_at[p].append((q, string))
        hops_at[q].append((p, string))
        for middle in string:
            inside[middle].append((p, q))

    # Each entry is the tokens so far, and what each hop that has begun still spans.
    stack: list[tuple[dict[int, None], list[frozenset[int]]]] = [({}, [frozenset(tokens)])]
    for _ in range(TRIES_PER_TOKEN * len(tokens)):
        if not stack:
            break
        order, spans = stack.pop()
        if not spans:
            return list(order)
        for token in sorted(spans[0], reverse=True):
            if not all(p in order or q in order for p, q in inside[token]):
                continue
            if any(other in order and not it <= order.keys() for other, it in hops_at[token]):
                continue
            begun = (it | {other} for other, it in hops_at[token] if other not in order)
            left = sorted({*begun, *(it - {token} for it in spans)} - {frozenset()}, key=len)
            if all(inner <= outer for inner, outer in pairwise(left)):  # They all come next.
                stack.append((order | {token: None}, left))
    return []
