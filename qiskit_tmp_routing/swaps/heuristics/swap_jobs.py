"""Running annealing and beam jobs side by side, and keeping the best routing among them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...problem.instance import Instance
from ...runtime.jobs import JobRunner
from ..best_routing import BestRouting, ScoredRouting
from ..placement.regions import Region
from .anneal import AnnealJob, anneal
from .beam import SwapBeamJob, search_beam

MOST_STEPS = 2000
MOST_CELLS = 4_000_000  # Nodes times steps in one run.


class Trial(NamedTuple):
    """A routing of a region; how many steps its run had, and whether it fitted in them."""

    region: Region
    entry: ScoredRouting
    steps: int
    fits: bool


class SwapJobRunner(JobRunner[BestRouting]):
    """The job runner of the swap heuristics."""

    def new_job(self, instance: Instance, steps: int, work: float, fuse_bonus: float) -> AnnealJob:
        """Return an annealing run with a seed of its own, and no more steps than memory allows."""
        steps = min(steps, MOST_STEPS, MOST_CELLS // instance.hardware.size)
        return AnnealJob(instance, steps, int(work), self.seed(), fuse_bonus)

    def anneal(self, jobs: Sequence[tuple[Region, AnnealJob]]) -> list[Trial]:
        """Carry out annealing runs; see :meth:`ranked`."""
        found = self.map(anneal, [run for _, run in jobs])
        trials = []
        for (region, run), annealed in zip(jobs, found):
            if annealed is not None:
                entry = self.best.score(region.lift(annealed.routing), "anneal")
                trials.append(Trial(region, entry, run.steps, annealed.fits))
        return self.ranked(trials)

    def beam(self, jobs: Sequence[tuple[Region, SwapBeamJob]]) -> list[Trial]:
        """Carry out beam searches; see :meth:`ranked`."""
        found = self.map(search_beam, [job for _, job in jobs])
        return self.ranked(
            [
                Trial(region, self.best.score(region.lift(it), "beam"), it.num_steps, False)
                for (region, _), it in zip(jobs, found)
                if it is not None
            ]
        )

    def ranked(self, trials: Sequence[Trial]) -> list[Trial]:
        """Return trials in order, best first, and keep the best if it is the best so far."""
        best_first = sorted(trials, key=lambda trial: self.best.rank(trial.entry.cost))
        if self.best.instance.noise is not None and self.options.objective in ("swaps", "gates"):
            best_first.sort(key=lambda trial: trial.entry.cost.faults)
        if best_first:
            self.best.keep(best_first[0].entry)
        return best_first
