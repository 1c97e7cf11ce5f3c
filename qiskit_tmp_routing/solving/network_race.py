"""Spending an effort on rewriting: many starts get short runs, and the best get long ones."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ..parity.best_network import BestNetwork
from ..parity.rewrite import CRUSH, GRIP, HOLD, LEAN, PRESS, Rewrite, rewrite
from ..problem.network import ParityNetwork
from ..runtime.budget import Clock, run_jobs
from ..runtime.early_compilation import await_compilation
from ..runtime.options import Options

Job = TypeVar("Job")
Result = TypeVar("Result")
Start = tuple[ParityNetwork, str]  # With the name of what made it.

# For all runs together on a network of full size, by effort. Two cores do 6e6 in about 1 s.
EFFORT_WINDOWS = (0.5e6, 0.8e6, 4.5e6, 36e6)
FULL_SIZE_GATES, LARGE_GATES = 130, 2_000
FEWEST_WINDOWS = 3_000
WINDOWS_TO_JUDGE = 500  # For each gate: a shorter run says little about a start.


class Race:
    """Runs the jobs for one network. They are fixed by the seed, never by the number of cores."""

    def __init__(
        self, best: BestNetwork, options: Options, clock: Clock, share: float, free_end: bool = True
    ) -> None:
        self.best, self.instance, self.goal = best, best.instance, best.goal
        self.options, self.clock, self.share, self.free_end = options, clock, share, free_end
        self._stuck: set[ParityNetwork] = set()  # Starts that a run could not improve.
        self.rng = np.random.default_rng(options.fixed_seed)

    def seed(self) -> int:
        """A seed for one more job."""
        return int(self.rng.integers(1 << 62))

    def jobs(self, function: Callable[[Job, Clock], Result], jobs: Sequence[Job]) -> list[Result]:
        """Carry out jobs side by side."""
        return run_jobs(function, jobs, self.clock, self.options.executor)

    def windows(self, gates: int) -> float:
        """The whole budget for networks of a size."""
        size = min(1.0, (gates / FULL_SIZE_GATES) ** 2.5) * max(1.0, gates / LARGE_GATES) ** 0.7
        return EFFORT_WINDOWS[self.options.effort] * size * self.share

    def run(self, starts: Sequence[Start], share: float = 1.0) -> None:
        """Rewrite the starts, likeliest first in the list, and halve the field round by round."""
        for start in starts:
            self.best.offer(*start)
        if not starts:
            return
        starts = list(dict.fromkeys(starts))
        gates = min(len(network.gates) for network, _ in starts)
        windows = share * self.windows(gates)
        affordable = int(windows / 3 / WINDOWS_TO_JUDGE / gates)
        field = list(starts[: max(2, affordable - affordable % 2)])
        rounds = math.ceil(math.log2(max(2, len(field)))) + (affordable >= 4)
        for turn in range(rounds):
            self.clock.check()
            field += field[: len(field) % 2]
            runs = [
                self.new_run(network, windows / rounds / len(field), turn + k)
                for k, (network, _) in enumerate(field)
            ]
            results = self.jobs(rewrite, runs)
            self._stuck.update(it for it, run in zip(results, runs) if it == run.origin)
            found = zip(results, (name for _, name in field))
            field = sorted(found, key=lambda start: self.best.offer(*start))
            del field[max(1, -(-len(field) // 2)) :]

    def new_run(self, origin: ParityNetwork, windows: float, variant: int = 0) -> Rewrite:
        """Return a run with a seed of its own. Variants differ in how hard they press on depth."""
        await_compilation(self.clock)
        goal, cap = self.goal, origin.depth
        if goal.shallow:
            squeeze = CRUSH if variant % 2 else PRESS
        elif self.instance.weight > 2:
            squeeze = LEAN
        else:
            squeeze = GRIP if variant % 2 and origin in self._stuck else HOLD
            cap = int(min(goal.most_layers, goal.enough_layers))
        budget = max(FEWEST_WINDOWS, int(windows))
        return Rewrite(
            self.instance, origin, goal, budget, cap, self.seed(), squeeze, self.free_end
        )
