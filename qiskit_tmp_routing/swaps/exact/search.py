"""Breadth-first search that decides whether a routing of a given length exists.

What a swap sequence achieves does not depend on which token starts where, so the search runs on
graphs of positions and asks only at the end whether the algorithm graph embeds in one.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ...problem.bounds import meetings_per_step, meetings_per_swap
from ...problem.graph import Graph, ordered
from ...problem.instance import Instance
from ...problem.routing import Layer, Routing
from ...problem.symmetry import automorphisms
from ...runtime.budget import Clock, OutOfBudget, Work
from ...runtime.jobs import run_jobs
from . import search_kernels as kernels

MOST_EXACT_NODES = 64
MOST_MATCHINGS = 150_000
MEMORY_CAP_BYTES = 1_200_000_000
CHILDREN_PER_CHUNK = 200_000
SLICES = 8  # Fixed, so that the work booked does not depend on the number of cores.


def find_routing(instance: Instance, steps: int, max_swaps: int, work: Work) -> Routing | None:
    """Return a routing with ``steps`` steps and at most ``max_swaps`` swaps, or ``None``.

    ``None`` is a proof only if no routing has fewer steps, which the caller must know. With
    ``max_swaps == steps`` each step is one swap, and it is enough that none has fewer swaps.

    Raises:
        OutOfBudget: if the question is still open when the work, time or memory ends.
    """
    if instance.hardware.size > MOST_EXACT_NODES:
        raise OutOfBudget(f"the exact search takes at most {MOST_EXACT_NODES} nodes")
    return _Search(instance, min(max_swaps - steps + 1, MOST_EXACT_NODES), work).run(
        steps, max_swaps
    )


class _Search:
    def __init__(self, instance: Instance, widest_move: int, work: Work) -> None:
        self.instance, self.work = instance, work
        hardware, algorithm, start = instance.hardware, instance.algorithm, instance.start
        self.moves, rules = _hardware_rules(hardware, widest_move)
        degrees = np.array(algorithm.degrees)
        self.rules = rules._replace(
            pinned=start is not None,
            tokens_with_degree=(degrees > np.arange(degrees.max())[:, None]).sum(axis=1),
        )
        self.pattern = _pattern(algorithm)
        root = hardware
        if start is not None:
            wanted = {ordered(start[p], start[q]) for p, q in algorithm.edges}
            root = Graph.of(hardware.size, wanted - hardware.edge_set)
        self.count = 1
        self.store = kernels.Store(
            _packed(root),
            np.zeros((1, 4), np.int32),
            np.zeros(0, np.int32),
            np.zeros((4, 65), np.uint64),
        )

    def run(self, steps: int, max_swaps: int) -> Routing | None:
        if steps == 0:
            unmet = self.rules.pinned and self.store.keys.any()
            return None if unmet else self._solution_among(0, 1)
        level, chunk = (0, 1), max(1, CHILDREN_PER_CHUNK // len(self.moves))
        for steps_left in reversed(range(steps)):
            level_start = self.count
            # Early chunks are small, because a solution is often among the first children.
            first, stride = level[0], min(16, chunk)
            while first < level[1]:
                last, untested = min(first + stride, level[1]), self.count
                self._reserve((last - first) * len(self.moves) + 1)
                self.count, work = kernels.expand(
                    self.rules,
                    self.store,
                    first,
                    last,
                    level_start,
                    untested,
                    steps_left,
                    max_swaps,
                )
                self.work.spend(work + 5_000)
                if not steps_left and (found := self._solution_among(untested, self.count)):
                    return found
                first, stride = last, min(2 * stride, chunk)
            level = level_start, self.count
        return None

    def _reserve(self, extra: int) -> None:
        keys, trail, table, scratch = self.store
        needed = self.count + extra
        if needed <= len(keys):
            return
        # The old arrays are alive while the new ones fill, and the table is up to 3/4 empty.
        affordable = MEMORY_CAP_BYTES // (3 * (keys[0].nbytes + trail[0].nbytes) // 2 + 16)
        capacity = min(max(3 * needed, 4096), affordable)
        if needed > capacity:
            raise OutOfBudget("the exact search reached its memory cap")
        table = np.zeros(1 << (2 * capacity - 1).bit_length(), np.int32)
        grown = kernels.Store(
            np.empty((capacity, keys.shape[1]), np.uint64),
            np.empty((capacity, 4), np.int32),
            table,
            scratch,
        )
        for first in range(0, self.count, CHILDREN_PER_CHUNK):
            self.work.clock.check()
            last = min(first + CHILDREN_PER_CHUNK, self.count)
            grown.keys[first:last], grown.trail[first:last] = keys[first:last], trail[first:last]
            kernels.index_states(grown, first, last)
        self.store = grown

    def _solution_among(self, first: int, last: int) -> Routing | None:
        if first == last:
            return None
        if self.instance.start is not None:  # With no step left, only a finished state is kept.
            return Routing(self.instance.start, self._path_to(first)[0])
        slices = SLICES if last - first > 200 else 1
        cuts = [first + (last - first) * part // slices for part in range(slices + 1)]
        outcomes = run_jobs(self._scan, list(pairwise(cuts)), self.work.clock)
        for state, node_of, _ in outcomes:
            if state >= 0:
                layers, original_node = self._path_to(state)
                end = tuple(original_node[node] for node in node_of)
                return Routing(end, layers[::-1]).reversed()
        self.work.spend(sum(work for _, _, work in outcomes))
        if any(state == kernels.UNDECIDED for state, _, _ in outcomes):
            raise OutOfBudget("an embedding test was too hard")
        return None

    def _scan(self, span: tuple[int, int], clock: Clock) -> tuple[int, list[int], int]:
        """Test a span of states. If it is left unfinished, the verdict is ``UNDECIDED``."""
        (first, last), total = span, 0
        room = np.empty(kernels.ROOM_SHAPE, np.uint64)
        while first < last:
            if clock.expired or total > self.work.left:
                return kernels.UNDECIDED, [], total
            state, first, work = kernels.find_host(
                self.pattern, self.store.keys, self.instance.hardware.size, first, last, room
            )
            total += work
            if state != kernels.NOT_FOUND:
                return state, room[kernels.ANSWER, : self.instance.algorithm.size].tolist(), total
        return kernels.NOT_FOUND, [], total

    def _path_to(self, state: int) -> tuple[tuple[Layer, ...], list[int]]:
        """Return the layers that lead to a state, and the true node behind each of its rows."""
        path = []
        while state:
            state, move, symmetry, _ = self.store.trail[state].tolist()
            path.append((move, symmetry))
        original, layers = list(range(self.instance.hardware.size)), []
        for move, symmetry in reversed(path):
            layers.append(tuple(ordered(original[i], original[j]) for i, j in self.moves[move]))
            original = [original[node] for node in np.argsort(self.rules.symmetries[symmetry])]
        return tuple(layers), original


@lru_cache(maxsize=16)
def _hardware_rules(hardware: Graph, widest_move: int) -> tuple[list[Layer], kernels.Rules]:
    moves = _matchings(hardware, widest_move)
    symmetries = np.array(automorphisms(hardware), np.uint64)
    salt = np.random.default_rng(0).integers(1 << 56, size=hardware.size, dtype=np.uint64)
    bits = np.uint64(1) << np.arange(hardware.size, dtype=np.uint64)
    too_far = hardware.distances - 1 > np.arange(hardware.size)[:, None, None]
    return moves, kernels.Rules(
        hardware=_rows(hardware.neighbours),
        pinned=False,
        move_start=np.cumsum([0, *map(len, moves)]),
        move_swaps=np.array([swap for move in moves for swap in move], np.uint64).reshape(-1, 2),
        symmetries=symmetries,
        symmetry_salt=salt[symmetries],
        tokens_with_degree=np.zeros(0, np.int64),
        beyond=(too_far * bits).sum(axis=2),
        per_swap=meetings_per_swap(hardware),
        per_step=meetings_per_step(hardware),
        max_degree=max(hardware.degrees),
    )


def _matchings(hardware: Graph, widest: int) -> list[Layer]:
    """List the non-empty matchings of at most ``widest`` edges, smallest first."""
    edges = hardware.edges
    found: list[tuple[Layer, int, int]] = [((), 0, 0)]
    for matching, covered, next_edge in found:
        if len(matching) >= widest:
            break
        for index in range(next_edge, len(edges)):
            ends = 1 << edges[index][0] | 1 << edges[index][1]
            if not ends & covered:
                found.append(((*matching, edges[index]), covered | ends, index + 1))
        if len(found) > MOST_MATCHINGS:
            raise OutOfBudget("the hardware graph has too many matchings for the exact search")
    return [matching for matching, _, _ in found[1:]]


def _rows(members: Iterable[Sequence[int]]) -> np.ndarray:
    return np.array([sum(1 << member for member in row) for row in members], np.uint64)


def _packed(graph: Graph) -> np.ndarray:
    per_word = 64 // graph.size
    words = [0] * -(-graph.size // per_word)
    for node, row in enumerate(_rows(graph.neighbours).tolist()):
        words[node // per_word] |= row << graph.size * (node % per_word)
    return np.array([words], np.uint64)


@lru_cache(maxsize=4)
def _pattern(algorithm: Graph) -> kernels.Pattern:
    around = [set(partners) for partners in algorithm.neighbours]
    tokens = range(algorithm.size)
    twins = [[q for q in tokens if q != p and around[p] - {q} == around[q] - {p}] for p in tokens]
    hops = np.clip(algorithm.distances - 1, 0, kernels.RADII).astype(np.uint8)
    ball_sizes = (hops[:, :, None] <= np.arange(kernels.RADII)).sum(axis=1) - 1
    return kernels.Pattern(hops, ball_sizes, _rows(twins))
