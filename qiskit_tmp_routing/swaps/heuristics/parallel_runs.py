"""Carrying out heuristic jobs side by side, and offering the best result to a record."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...problem.instance import Instance
from ...runtime.budget import Clock, run_jobs
from ...runtime.options import Options
from ..best_so_far import Entry, Record
from ..placement.regions import Region
from .anneal import Run, anneal
from .beam import Beam, search_beam

MOST_STEPS = 2000
MOST_CELLS = 4_000_000  # Nodes times steps in one run.


class Trial(NamedTuple):
    """A routing of a region; how many steps its run had, and whether it fitted in them."""

    region: Region
    entry: Entry
    steps: int
    fits: bool


class Bench:
    """Runs the jobs for one record. They are fixed by the seed, never by the number of cores."""

    def __init__(self, record: Record, options: Options, clock: Clock) -> None:
        self.record, self.options, self.clock = record, options, clock
        self.rng = np.random.default_rng(options.fixed_seed)

    def new_run(self, instance: Instance, steps: int, work: float, fuse_bonus: float) -> Run:
        """Return an annealing run with a seed of its own, and no more steps than memory allows."""
        steps = min(steps, MOST_STEPS, MOST_CELLS // instance.hardware.size)
        return Run(instance, steps, int(work), int(self.rng.integers(1 << 62)), fuse_bonus)

    def anneal(self, jobs: Sequence[tuple[Region, Run]]) -> list[Trial]:
        """Carry out annealing runs; see :meth:`ranked`."""
        found = run_jobs(anneal, [run for _, run in jobs], self.clock, self.options.executor)
        trials = []
        for (region, run), annealed in zip(jobs, found):
            if annealed is not None:
                entry = self.record.appraise(region.lift(annealed.routing), "anneal")
                trials.append(Trial(region, entry, run.steps, annealed.fits))
        return self.ranked(trials)

    def beam(self, jobs: Sequence[tuple[Region, Beam]]) -> list[Trial]:
        """Carry out beam searches; see :meth:`ranked`."""
        found = run_jobs(search_beam, [job for _, job in jobs], self.clock, self.options.executor)
        return self.ranked(
            [
                Trial(region, self.record.appraise(region.lift(it), "beam"), it.num_steps, False)
                for (region, _), it in zip(jobs, found)
                if it is not None
            ]
        )

    def ranked(self, trials: Sequence[Trial]) -> list[Trial]:
        """Return trials in order, best first, and offer the best to the record."""
        best_first = sorted(trials, key=lambda trial: self.record.rank(trial.entry.cost))
        if self.record.instance.noise is not None and self.options.objective in ("swaps", "gates"):
            best_first.sort(key=lambda trial: trial.entry.cost.loss)
        if best_first:
            self.record.keep(best_first[0].entry)
        return best_first
