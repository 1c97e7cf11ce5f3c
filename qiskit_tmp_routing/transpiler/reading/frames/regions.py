"""Sweeping through the steps, and cutting out regions in which every wire gets its parity back."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from .roles import Targets
from .steps import Step
from .stints import Stint

RETRIES = 4  # How often, on average, a step may be tried for a region that then does not close.


class Region(NamedTuple):
    """Steps in a valid order with nothing between them; a stint for each token if they close."""

    steps: list[int]
    stints: dict[int, Stint] | None = None


class Sweep:
    """Takes everything else that is ready, then a cluster that is ready as a whole, else a part."""

    def __init__(
        self, steps: Sequence[Step], targets: Targets, clusters: Sequence[list[Stint]]
    ) -> None:
        self.steps, self.targets, self.clusters = steps, targets, clusters
        self.stint_at: dict[tuple[int, int], Stint] = {}
        cluster_at: dict[int, list[int]] = defaultdict(list)
        for number, cluster in enumerate(clusters):
            for stint in cluster:
                for port in stint.ports:
                    self.stint_at[port.step, stint.token] = stint
                    cluster_at[port.step].append(number)
        self.cluster_of = {k: ends[0] for k, ends in cluster_at.items() if len(ends) == 2}
        self.following: list[list[int]] = [[] for _ in steps]
        self.waits = [0] * len(steps)
        # For each cluster, its stints that are not yet at the front of their wires.
        self.unready: Counter[int] = Counter()
        self.opens: list[list[int]] = [[] for _ in steps]
        self._connect()
        self.others: deque[int] = deque()
        self.ready: dict[int, set[int]] = {}
        self.whole: deque[int] = deque()
        self.allowance = RETRIES * len(steps)

    def _connect(self) -> None:
        last: dict[Hashable, int] = {}
        for index, step in enumerate(self.steps):
            for wire in (*step.tokens, *step.classical):
                earlier, last[wire] = last.get(wire), index
                if earlier is None:
                    continue
                self.following[earlier].append(index)
                self.waits[index] += 1
                if index in self.cluster_of and not self._continues(earlier, index, wire):
                    self.unready[self.cluster_of[index]] += 1
                    self.opens[earlier].append(self.cluster_of[index])

    def _continues(self, earlier: int, later: int, token: Hashable) -> bool:
        at = self.stint_at
        return earlier in self.cluster_of and at.get((earlier, token)) is at[later, token]  # type: ignore[arg-type,index]

    def regions(self) -> Iterator[Region]:
        """Yield all steps, in a valid order."""
        self.whole.extend(k for k in range(len(self.clusters)) if not self.unready[k])
        for index, waits in enumerate(self.waits):
            if not waits:
                self._enter(index)
        while self.others or self.ready:
            if self.others:
                region = Region([self.others.popleft()])
            elif self.whole:
                if (cluster := self.whole.popleft()) not in self.ready:
                    continue
                region = self._cut(cluster)
                self.whole.appendleft(cluster)
            else:
                region = self._cut(next(iter(self.ready)))
            for index in region.steps:
                self._finish(index)
            yield region

    def _enter(self, index: int) -> None:
        if index in self.cluster_of:
            self.ready.setdefault(self.cluster_of[index], set()).add(index)
        else:
            self.others.append(index)

    def _finish(self, index: int) -> None:
        if (cluster := self.cluster_of.get(index)) is not None:
            self.ready[cluster].remove(index)
            if not self.ready[cluster]:
                del self.ready[cluster]
        for later in self.following[index]:
            self.waits[later] -= 1
            if not self.waits[later]:
                self._enter(later)
        for cluster in self.opens[index]:
            self.unready[cluster] -= 1
            if not self.unready[cluster]:
                self.whole.append(cluster)

    def _cut(self, cluster: int) -> Region:
        """Return the largest region of a cluster that closes, or else steps to pass over."""
        reached, stints = self._advance(cluster)
        closed = self._roll_back(reached)
        self.allowance -= len(reached) - len(closed)
        if self.allowance < 0 and len(closed) < len(reached) / 2:
            return Region(reached)
        return Region(closed, stints) if closed else Region(reached[:1])

    def _advance(self, cluster: int) -> tuple[list[int], dict[int, Stint]]:
        """Go as far as each wire stays in one stint."""
        stints: dict[int, Stint] = {}
        arrivals: Counter[int] = Counter()
        reached, queue = [], list(self.ready[cluster])
        for index in queue:
            ends = [(token, self.stint_at[index, token]) for token in self.steps[index].tokens]
            if any(stints.get(token, stint) is not stint for token, stint in ends):
                continue
            stints.update(ends)
            reached.append(index)
            for later in self.following[index]:
                arrivals[later] += 1
                if arrivals[later] == self.waits[later] and self.cluster_of.get(later) == cluster:
                    queue.append(later)
        return sorted(reached), stints

    def _roll_back(self, reached: list[int]) -> list[int]:
        """Drop steps from the end until each wire holds its own token alone."""
        parity: dict[int, int] = {}
        history: dict[int, list[tuple[int, bool]]] = defaultdict(list)
        for index in reached:
            tokens, side = self.steps[index].tokens, self.targets[index]
            for token in tokens:
                parity.setdefault(token, 1 << token)
            if side is not None:
                parity[tokens[side]] ^= parity[tokens[1 - side]]
            for token in tokens:
                history[token].append((index, parity[token] == 1 << token))
        dropped: set[int] = set()
        limit = dict.fromkeys(history, len(self.steps))
        unsettled = list(history)
        while unsettled:
            past = history[token := unsettled.pop()]
            while past and (past[-1][0] >= limit[token] or not past[-1][1]):
                index, _ = past.pop()
                dropped.add(index)
                for other in self.steps[index].tokens:
                    if index < limit[other]:
                        limit[other] = index
                        unsettled.append(other)
        return [index for index in reached if index not in dropped]
