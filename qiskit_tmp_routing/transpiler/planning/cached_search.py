"""Calling the engines for one block, with a cache that serves later circuits."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from qiskit.transpiler import TranspilerError

from ...problem.instance import Instance
from ...problem.network import ParityNetwork
from ...problem.terms import TermInstance
from ...results.outcome import OUT_OF_TIME, NetworkOutcome, Outcome
from ...runtime.budget import Clock
from ...runtime.options import Options
from ...runtime.search_cache import bytes_of, for_blocks
from ...solving.network_solver import rewrite_with_fixed_end, solve_terms
from ...solving.swap_solver import solve_instance

GATES_PER_PAIR = 5  # About, once it is routed.


class CachedSearch:
    """The searches for one block. Each takes a ``part`` of its work, and of the ``time`` left.

    Args:
        work: the block's share of the effort.
        seconds: its share of the time limit.

    Attributes:
        searched: whether anything was not in the cache.
    """

    def __init__(self, work: float, seconds: float | None) -> None:
        self._work, self._clock = work, None if seconds is None else Clock(seconds)
        self.searched = False

    def swaps(self, instance: Instance, options: Options, time: float = 1.0) -> Outcome:
        """Return a swap routing."""

        def search(limited: Options) -> tuple[Outcome]:
            return (solve_instance(instance, limited, self._work, True),)

        return self._cached(instance, instance, options, time, search)[0]

    def network(
        self,
        instance: TermInstance,
        options: Options,
        swaps: Outcome | None,
        part: float,
        time: float,
    ) -> tuple[Outcome, NetworkOutcome]:
        """Return a swap routing, which is ``swaps`` if that is given, and a network."""

        def search(limited: Options) -> tuple[Outcome, NetworkOutcome]:
            return solve_terms(instance, _for_networks(limited), self._work * part, swaps)

        return self._cached((instance, swaps, part), instance.chains, options, time, search)

    def between_ends(
        self, instance: TermInstance, later: ParityNetwork, options: Options, part: float
    ) -> NetworkOutcome:
        """Shorten a network, keeping its end, and its start too if the instance pins that."""

        def search(limited: Options) -> tuple[NetworkOutcome]:
            return (
                rewrite_with_fixed_end(instance, later, _for_networks(limited), self._work * part),
            )

        return self._cached((instance, later, part), instance.chains, options, 1.0, search)[0]

    def _cached(
        self,
        problem: Hashable,
        pairs: Instance,
        options: Options,
        time: float,
        search: Callable[[Options], tuple[Any, ...]],
    ) -> tuple[Any, ...]:
        hurry = Clock()

        def limited() -> tuple[Any, ...]:
            self.searched = True
            limit = None if self._clock is None else self._clock.remaining * time
            try:
                outcomes = search(replace(options, time_limit=limit))
            except ValueError as error:
                raise TranspilerError(str(error)) from error
            hurry.hurried = any(OUT_OF_TIME in outcome.notes for outcome in outcomes)
            return outcomes

        size = bytes_of(len(pairs.algorithm.edges) * GATES_PER_PAIR, pairs.hardware.size)
        return for_blocks.result((problem, self._work), size, options, hurry, limited)


def _for_networks(options: Options) -> Options:
    """The integer programs have no part in rewriting."""
    return replace(options, method="auto") if options.uses_ip else options
