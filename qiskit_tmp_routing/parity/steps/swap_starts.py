"""A swap routing as a Pauli network. Tokens of one species change places by fermionic swaps.

Such a swap also multiplies each token's Z into the other's X. So when the two tokens of a hop meet
on a line, their wires hold the whole string of Z that lay between them in the Jordan-Wigner order.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise, product
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ...problem.colouring import edge_layers
from ...problem.graph import Graph, Pair, ordered
from ...problem.instance import Instance
from ...problem.paulis import Held, own_paulis
from ...problem.pieces import Gate, Piece, apply_gate
from ...problem.routing import EMPTY, Routing, occupants
from ...problem.schedule import GATE_COST, SWAP_COST, Operation
from ...problem.steps import PairTerms, Species
from .mirroring import Mirrored

FERMIONIC_SWAP_COST = 2
# What two wires hold, in four bits for the X and Z of the first and then of the second.
_STAY, _SWAP, _FERMIONIC_SWAP = ((1, 2), (4, 8)), ((4, 8), (1, 2)), ((6, 8), (9, 2))


class LinePlan(NamedTuple):
    """A routing on the positions of a line, and how its tokens change places.

    Attributes:
        price: the gates of its swaps and sorts, less what merges at the turns.
    """

    price: int
    routing: Routing
    species: Species


def plan_on_line(terms: PairTerms, routing: Routing, passes: int) -> LinePlan:
    """Choose the direction and the statistics that cost least."""
    plans = []
    for way in routing, routing.reversed():
        row = occupants(way.placement, len(way.placement))
        for statistics in terms.statistics:
            species = [_nearer_way(order, row) for order in statistics]
            plans.append(LinePlan(_price(terms, way, species, passes), way, species))
    return min(plans, key=itemgetter(0))


def device_start(terms: PairTerms, device: Instance, routing: Routing) -> Mirrored:
    """Return the network for a routing on the device, with plain swaps."""
    builder = _Builder(terms, device, routing.placement)
    for (i, j), gate, swap in _operations(terms, routing, device.hardware):
        builder.add(i, j, gate, swap)
    return builder.finished()


def line_start(terms: PairTerms, device: Instance, line: Sequence[int], plan: LinePlan) -> Mirrored:
    """Return the network for a plan, with the sorts at its ends.

    Args:
        line: the node at each position. Two in a row need not be coupled.
    """
    (_, routing, species), size = plan, len(line)
    first, last = (occupants(it.placement, size) for it in (routing, routing.reversed()))
    row = _in_own_order(first, species)
    builder = _Builder(terms, device, device.start or [line[it] for it in np.argsort(row)])
    builder.sort(line, row)
    builder.species_of = {token: k for k, order in enumerate(species) for token in order}
    builder.sort(line, first)
    for (i, j), gate, swap in _operations(terms, routing, path_of(size)):
        builder.add(line[i], line[j], gate, swap)
    builder.sort(line, _in_own_order(last, species))
    return builder.finished()


def path_of(size: int) -> Graph:
    """The positions of a line."""
    return Graph(size, tuple(pairwise(range(size))))


def _operations(terms: PairTerms, routing: Routing, graph: Graph) -> Iterator[Operation]:
    """A gate is cheapest with its own swap, and next at a turn, where two of them merge."""
    token_at, steps = occupants(routing.placement, graph.size), routing.num_steps
    best: dict[Pair, tuple[int, int, Pair]] = {}
    for time, layer in enumerate([*routing.layers, ()]):
        for edge in graph.edges:
            if (pair := ordered(token_at[edge[0]], token_at[edge[1]])) in terms.pairs:
                cost = 0 if edge in layer else 1 if time in (0, steps) else 2
                best[pair] = min(best.get(pair, (3, 0, edge)), (cost, time, edge))
        for i, j in layer:
            token_at[i], token_at[j] = token_at[j], token_at[i]
    due: list[set[Pair]] = [set() for _ in range(steps + 1)]
    for _, time, edge in best.values():
        due[time].add(edge)
    for time, layer in enumerate([*routing.layers, ()]):
        alone = due[time].difference(layer)
        colours = sorted(edge_layers(Graph.of(graph.size, alone)), key=len) if alone else []
        for colour in colours if time else colours[::-1]:
            yield from (Operation(edge, True, False) for edge in colour)
        yield from (Operation(edge, edge in due[time], True) for edge in layer)


def _nearer_way(order: Sequence[int], row: Sequence[int]) -> Sequence[int]:
    """A Jordan-Wigner order gives the same strings when it is reversed."""
    crossed = _crossings(order, row).sum()
    return order if 4 * crossed <= len(order) * (len(order) - 1) else order[::-1]


def _crossings(before: Sequence[int], after: Sequence[int]) -> np.ndarray:
    """[k, later k] -> whether those two tokens of one order are the other way round in another."""
    places = np.argsort(after)[list(before)]
    return np.triu(places[:, None] > places)


def _in_own_order(row: Sequence[int], species: Species) -> list[int]:
    """Give the places of each species to its tokens in their Jordan-Wigner order."""
    queues = {token: queue for order in species for queue in [iter(order)] for token in order}
    return [next(queues[token]) if token in queues else token for token in row]


def _price(terms: PairTerms, routing: Routing, species: Species, passes: int) -> int:
    size = len(routing.placement)
    kind, row = ~np.arange(size), occupants(routing.placement, size)
    for k, order in enumerate(species):
        kind[list(order)] = k
    costs = np.where(kind[:, None] == kind, FERMIONIC_SWAP_COST, SWAP_COST)
    start, in_pass = _in_own_order(row, species), 0
    sort = (_crossings(start, row) * costs[np.ix_(start, start)]).sum()
    operations = list(_operations(terms, routing, path_of(size)))
    for (i, j), gate, _ in (it for it in operations if it.swap):
        pair, row[i], row[j] = ordered(row[i], row[j]), row[j], row[i]
        swap = costs[pair] if pair in terms.hops or not gate else SWAP_COST
        in_pass += swap - GATE_COST * gate
    for way in operations, operations[::-1]:  # One gate goes where both tokens begin or end.
        busy: set[int] = set()
        for edge, *_ in way:
            in_pass -= busy.isdisjoint(edge)
            busy.update(edge)
    return int(2 * sort + passes * in_pass)


class _Builder:
    """Follows each token's X and Z, with the Z of the fermions that it has passed."""

    def __init__(self, terms: PairTerms, device: Instance, placement: Sequence[int]) -> None:
        self.species_of: dict[int, int] = {}
        self._terms, self._device = terms, device
        self._wire_of = {node: wire for wire, node in enumerate(placement)}
        self._token_on = list(range(len(placement)))
        self._held = [own_paulis(token) for token in self._token_on]
        self._gates: list[Gate] = []
        self._rotations: list[int] = []
        self._singles = dict(terms.singles)

    def add(self, i: int, j: int, gate: bool, swap: bool) -> None:
        """Run the terms of the tokens on two nodes, swap them, or both."""
        hardware, way = self._device.hardware, [i]
        while not hardware.has_edge(way[-1], j):
            way.append(min(hardware.neighbours[way[-1]], key=hardware.distances[j].__getitem__))
        for edge in pairwise(way):
            self._act(edge, (), _SWAP)
        pair, ending = ordered(self._token_at(way[-1]), self._token_at(j)), _STAY
        if swap:
            are_alike = self.species_of.get(pair[0], -1) == self.species_of.get(pair[1], -2)
            ending = _FERMIONIC_SWAP if are_alike else _SWAP
        groups = self._terms.pairs[pair] if gate else ()
        self._act((way[-1], j), [pauli for group in groups for pauli in group], ending)
        for token in pair if gate else ():  # Not at a turn, where they would part two hops.
            self._rotations += (it for group in self._singles.pop(token, ()) for it in group)
        for edge in pairwise(way[::-1]):
            self._act(edge, (), _SWAP)

    def sort(self, line: Sequence[int], row: Sequence[int]) -> None:
        """Bring the tokens on a line into an order, by swapping odd and even pairs in turn."""
        place, pairs = {token: k for k, token in enumerate(row)}, list(pairwise(line))
        while list(map(self._token_at, line)) != list(row):
            for i, j in pairs[::2] + pairs[1::2]:
                if place[self._token_at(i)] > place[self._token_at(j)]:
                    self.add(i, j, False, True)

    def finished(self) -> Mirrored:
        """Return the network."""
        apart = [it for groups in self._singles.values() for group in groups for it in group]
        whole = Piece(tuple(map(own_paulis, range(len(self._held)))), tuple(self._gates))
        return Mirrored.around(list(self._wire_of), self._device, apart + self._rotations, whole)

    def _token_at(self, node: int) -> int:
        return self._token_on[self._wire_of[node]] if node in self._wire_of else EMPTY

    def _act(self, edge: Pair, paulis: Sequence[int], ending: tuple[Held, Held]) -> None:
        for node in (it for it in edge if it not in self._wire_of):
            self._wire_of[node] = spare = len(self._held)
            self._token_on.append(spare)
            self._held.append(own_paulis(spare))
        a, b = (self._wire_of[node] for node in edge)
        products = [0]
        for pauli in *self._held[a], *self._held[b]:
            products += [it ^ pauli for it in products]
        for first, second in _shortest(tuple(map(products.index, paulis)), ending):
            self._gates.append((a, b, products[first], products[second]))
        self._held[a], self._held[b] = ((products[x], products[z]) for x, z in ending)
        self._rotations += paulis
        if ending is not _STAY:
            self._token_on[a], self._token_on[b] = self._token_on[b], self._token_on[a]


@cache
def _shortest(paulis: tuple[int, ...], ending: tuple[Held, Held]) -> tuple[Pair, ...]:
    """The fewest gates on two wires that show some Paulis, as the Paulis that they name."""

    def three(held: Held) -> tuple[int, ...]:
        return tuple(sorted((*held, held[0] ^ held[1])))

    def waiting(paulis: Sequence[int], shown: Sequence[int]) -> tuple[int, ...]:
        left: list[int] = []
        for pauli in paulis:
            crossed = pauli >> 1 & 0b0101 | pauli << 1 & 0b1010
            clashes = any((crossed & other).bit_count() % 2 for other in left)
            left += [pauli] * (clashes or pauli not in shown)
        return tuple(left)

    start = three(_STAY[0]), three(_STAY[1]), waiting(paulis, (1, 2, 3, 4, 8, 12))
    goal = three(ending[0]), three(ending[1]), ()
    way_to: dict[object, tuple[Pair, ...]] = {start: ()}
    queue = deque([start])
    while goal not in way_to:
        first, second, left = state = queue.popleft()
        for p, q in product(first, second):
            held = [(first[0], first[1]), (second[0], second[1])]
            apply_gate(held, (0, 1, p, q))
            a, b = map(three, held)
            if (after := (a, b, waiting(left, a + b))) not in way_to:
                way_to[after] = (*way_to[state], (p, q))
                queue.append(after)
    return way_to[goal]
