"""Going through a circuit from the front, so that gates that may form a block come up together.

Each wire is cut into *runs*: gates in a row that keep one axis of that qubit. A gate is *ready*
when, on each of its wires, all earlier runs are done. A *cluster* is a set of gates that shared
runs connect, and so the most that one block could hold.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Collection, Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

import rustworkx as rx


@dataclass(slots=True)
class _RunProgress:
    wire: Hashable
    axis: Hashable
    gates: list[int]
    undone: int = 0
    successor: int | None = None


class Frontier:
    """Takes a circuit's gates one by one, numbered from 0, and hands them out as they get ready."""

    def __init__(self) -> None:
        self._runs_of: list[list[int]] = []
        self._ready: dict[int, set[int]] = {}
        self._runs: list[_RunProgress] = []
        self._last_run: dict[Hashable, int] = {}
        self._first_runs: list[int] = []
        self._others: deque[int] = deque()

    def add(self, wires: Iterable[Hashable], axes: Iterable[Hashable]) -> None:
        """Append a gate. On a wire where its axis is ``None``, it is a run of its own."""
        runs, its_runs = self._runs, []
        for wire, axis in zip(wires, axes):
            run = self._last_run.get(wire)
            if run is None or axis is None or runs[run].axis != axis:
                if run is None:
                    self._first_runs.append(len(runs))
                else:
                    runs[run].successor = len(runs)
                run = self._last_run[wire] = len(runs)
                runs.append(_RunProgress(wire, axis, []))
            runs[run].gates.append(len(self._runs_of))
            runs[run].undone += 1
            its_runs.append(run)
        self._runs_of.append(its_runs)

    def last_axis(self, wire: Hashable) -> Hashable:
        """Return the axis of the gate that was last added on a wire."""
        return self._runs[self._last_run[wire]].axis if wire in self._last_run else None

    def rounds(self, terms: Collection[int]) -> Iterator[tuple[list[int], list[list[int]]]]:
        """Yield in turn the other gates that are ready, and the terms that are, by cluster.

        Clusters that are ready as a whole go first, so that a block is not cut in two while some
        qubits are being prepared.
        """
        sharing = rx.PyGraph()
        sharing.extend_from_edge_list([it for k in terms for it in pairwise(self._runs_of[k])])
        of_run = {run: k for k, runs in enumerate(rx.connected_components(sharing)) for run in runs}
        self._cluster_of = {k: of_run[self._runs_of[k][0]] for k in terms}
        self._unready = Counter(self._cluster_of.values())
        last = {(of_run[it], self._runs[it].wire): it for it in sorted(of_run)}.values()
        self._last_in_cluster = set(last)
        self._waits = [len(runs) for runs in self._runs_of]
        self._others.extend(gate for gate, waits in enumerate(self._waits) if not waits)
        for run in self._first_runs:
            self._open(run)
        while self._others or self._ready:
            others = []
            while self._others:
                others.append(self._others.popleft())
                self._finish(others[-1])
            whole = [it for it in self._ready if not self._unready[it]]
            sets = list(map(self._take, whole or list(self._ready)))
            for gate in sorted(chain(*sets)):
                self._finish(gate)
            yield others, sets

    def _take(self, cluster: int) -> list[int]:
        """Take its ready terms; or only the few in the way of others, as a CZ before a block is."""
        ready = self._ready.pop(cluster)
        first = {it for it in ready if not self._last_in_cluster.issuperset(self._runs_of[it])}
        runs = [run for it in first for run in self._runs_of[it]]
        are_few = 4 * len(first) <= len(ready) or len(set(runs)) == len(runs)
        if are_few and first < ready and 0 < len(first) <= self._unready[cluster]:
            self._ready[cluster], ready = ready - first, first
        return sorted(ready)

    def _finish(self, gate: int) -> None:
        for number in self._runs_of[gate]:
            run = self._runs[number]
            run.undone -= 1
            if not run.undone and run.successor is not None:
                self._open(run.successor)

    def _open(self, run: int) -> None:
        for gate in self._runs[run].gates:
            self._waits[gate] -= 1
            if self._waits[gate]:
                continue
            if (cluster := self._cluster_of.get(gate)) is None:
                self._others.append(gate)
            else:
                self._ready.setdefault(cluster, set()).add(gate)
                self._unready[cluster] -= 1
