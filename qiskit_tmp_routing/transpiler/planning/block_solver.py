"""Solving the blocks of one circuit, with a cache that serves later circuits."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Collection, Sequence
from dataclasses import replace

from qiskit.transpiler import TranspilerError

from ...problem.graph import Graph, Pair
from ...problem.instance import Instance
from ...results.labels import Labelled
from ...results.outcome import Outcome
from ...results.solved import Solved
from ...runtime.budget import Clock
from ...runtime.options import Options
from ...solving.swap_solver import solve_instance
from ..device import Device

CACHED_SOLUTIONS = 64

_cache: OrderedDict[tuple[Instance, Options, float], Outcome] = OrderedDict()
_cache_lock = threading.Lock()


class BlockSolver:
    """Solves blocks on one device, within one time limit for them all."""

    def __init__(self, device: Device, width: int, options: Options) -> None:
        self.device, self.width, self.options = device, width, options
        self.clock = Clock(options.seconds)

    def solve(
        self, connections: Collection[Pair], start: Sequence[int] | None, work: float, time: float
    ) -> tuple[Solved, bool]:
        """Return a solution, and whether the cache had it.

        ``work`` is the block's share of the effort, and ``time`` of the time that is left.
        """
        graph = self.device.graph
        pinned = None if start is None else tuple(start[: self.width])
        instance = Instance(graph, Graph.of(self.width, connections), pinned, self.device.noise)
        key = instance, replace(self.options, executor=None), work
        with _cache_lock:
            known = _cache.get(key)
        outcome = known
        if outcome is None:
            limit = None if self.options.seconds is None else self.clock.remaining * time
            try:
                outcome = solve_instance(
                    instance, replace(self.options, time_limit=limit), work, True
                )
            except ValueError as error:
                raise TranspilerError(str(error)) from error
        with _cache_lock:
            _cache[key] = outcome
            _cache.move_to_end(key)
            if len(_cache) > CACHED_SOLUTIONS:
                _cache.popitem(last=False)
        problem = Labelled(instance, tuple(range(graph.size)), tuple(range(self.width)))
        return Solved(problem, outcome, self.options.objective), known is not None
