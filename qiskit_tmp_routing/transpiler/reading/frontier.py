"""Going through a circuit from the front, so that gates that may form a block come up together.

Each wire is cut into *runs*: gates in a row that keep one axis of that qubit. A gate is *ready*
when, on each of its wires, all earlier runs are done. A *cluster* is a set of gates that shared
runs connect, and so the most that one block could hold.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass


@dataclass(slots=True)
class _RunProgress:
    axis: Hashable
    gates: list[int]
    undone: int = 0
    successor: int | None = None


class Frontier:
    """Takes a circuit's gates one by one, numbered from 0, and hands them out as they get ready.

    Attributes:
        runs_of: for each gate, the number of its run on each of its wires.
        ready: for each cluster, its gates that are ready and not yet done.
    """

    def __init__(self) -> None:
        self.runs_of: list[list[int]] = []
        self.ready: dict[int, set[int]] = {}
        self._runs: list[_RunProgress] = []
        self._last_run: dict[Hashable, int] = {}
        self._first_runs: list[int] = []
        self._opened: dict[int | None, list[int]] = defaultdict(list)  # Runs, by cluster.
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
                runs.append(_RunProgress(axis, []))
            runs[run].gates.append(len(self.runs_of))
            runs[run].undone += 1
            its_runs.append(run)
        self.runs_of.append(its_runs)

    def last_axis(self, wire: Hashable) -> Hashable:
        """Return the axis of the gate that was last added on a wire."""
        return self._runs[self._last_run[wire]].axis if wire in self._last_run else None

    def rounds(self, cluster_of: Mapping[int, int]) -> Iterator[tuple[list[int], list[int]]]:
        """Yield in turn the ready gates that are in no cluster, and the clusters to take from next.

        The caller must :meth:`finish` some gates of those clusters. Clusters that are ready as a
        whole go first, so that a block is not cut in two while some qubits are being prepared.
        """
        self._cluster_of, self._unready = cluster_of, Counter(cluster_of.values())
        self._waits = [len(runs) for runs in self.runs_of]
        self._others.extend(gate for gate, waits in enumerate(self._waits) if not waits)
        for run in self._first_runs:
            self._open(run)
        while self._others or self.ready:
            others = []
            while self._others:
                others.append(self._others.popleft())
                self.finish(others[-1])
            yield others, [it for it in self.ready if not self._unready[it]] or list(self.ready)

    def without_overtaking(self, cluster: int) -> list[int]:
        """Return the ready gates of a cluster that can be done next in the order of the circuit.

        This is for runs whose gates need not commute, and so are always finished in order.
        All gates of such a run must be in one cluster.
        """
        runs = self._runs
        left = {k: runs[k].undone for k in self._opened[cluster] if runs[k].undone}
        self._opened[cluster] = list(left)
        reached, queue = [], list(left)
        for run in queue:
            if not left[run]:
                continue
            gate = runs[run].gates[-left[run]]
            if all(left.get(k) and runs[k].gates[-left[k]] == gate for k in self.runs_of[gate]):
                reached.append(gate)
                queue += self.runs_of[gate]
                left.update({k: left[k] - 1 for k in self.runs_of[gate]})
        return sorted(reached)

    def finish(self, gate: int) -> None:
        """Mark a gate that is ready as done."""
        if (cluster := self._cluster_of.get(gate)) is not None:
            self.ready[cluster].remove(gate)
            if not self.ready[cluster]:
                del self.ready[cluster]
        for number in self.runs_of[gate]:
            run = self._runs[number]
            run.undone -= 1
            if not run.undone and run.successor is not None:
                self._open(run.successor)

    def _open(self, run: int) -> None:
        gates = self._runs[run].gates
        self._opened[self._cluster_of.get(gates[0])].append(run)
        for gate in gates:
            self._waits[gate] -= 1
            if self._waits[gate]:
                continue
            if (cluster := self._cluster_of.get(gate)) is None:
                self._others.append(gate)
            else:
                self.ready.setdefault(cluster, set()).add(gate)
                self._unready[cluster] -= 1
