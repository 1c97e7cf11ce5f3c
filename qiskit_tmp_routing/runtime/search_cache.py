"""Keeping the results of searches, which depend on nothing but their integers and their seed."""

from __future__ import annotations

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

from .budget import Clock
from .options import Options

T = TypeVar("T")


class SearchCache:
    """The latest results of one process, up to some number of them and of their bytes."""

    def __init__(self, most_results: int, most_bytes: int = 100_000_000) -> None:
        self.most_results, self.most_bytes = most_results, most_bytes
        self._known: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._new_lock()
        if hasattr(os, "register_at_fork"):  # Another thread may hold it as a pool starts.
            os.register_at_fork(after_in_child=self._new_lock)

    def _new_lock(self) -> None:
        self._lock = threading.Lock()

    def clear(self) -> None:
        """Forget all."""
        with self._lock:
            self._known.clear()

    def result(
        self, problem: object, size: int, options: Options, clock: Clock, search: Callable[[], T]
    ) -> T:
        """Return what a search gives. The caller must not change it.

        Args:
            problem: all that the search depends on, besides the options.
            size: see :func:`bytes_of`. The latest result is kept however large it is.
            clock: the search's own. What that cut short would be better next time, and is not kept.
        """
        key = problem, replace(options, executor=None)
        with self._lock:
            if (known := self._known.get(key)) is not None:
                self._known.move_to_end(key)
                return known[0]
        found = search()
        if not clock.affected_result:
            with self._lock:
                self._known[key] = found, size
                total = sum(it for _, it in self._known.values())
                while len(self._known) > (self.most_results if total <= self.most_bytes else 1):
                    total -= self._known.popitem(last=False)[1][1]
        return found


def bytes_of(gates: int, nodes: int) -> int:
    """About the memory that a problem and its result hold, with the distances on the device."""
    return 400 * gates + 4 * nodes**2


for_blocks, for_circuits = SearchCache(64), SearchCache(256)
