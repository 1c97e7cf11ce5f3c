"""Spending an effort on heuristics: which regions, how many steps, and for how long."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

from ...problem.instance import Instance
from ...problem.noise import is_priced
from ...problem.routing import Routing
from ...runtime.effort import (
    EXPLORING_JOBS,
    LARGE_TOKENS,
    REHEAT_ROUNDS,
    is_brief,
    quick_run_work,
    swap_search_work,
)
from ..placement.regions import Region, compact_regions, region_around
from .anneal import AnnealJob
from .beam import SwapBeamJob
from .line_network import try_line_network
from .step_bisection import bisect_steps
from .swap_jobs import SwapJobRunner, Trial

MANY_CONNECTIONS, CROWDED_CONNECTIONS = 70, 300
SMALL_TOKENS, TINY_TOKENS = 50, 30
ROOMY_TOKENS = 130  # A short search needs all the likely steps from here on.
# Regions come in four sizes in turn, so each size meets each scale.
STEP_SCALES = (1.0, 0.7, 1.0, 1.4, 0.7, 1.0, 1.4, 1.0, 1.0, 1.4, 1.0, 0.7, 1.4, 1.0, 0.7, 1.0)
LARGE_STEP_SCALES = (1.4, 2.0)
# Distance weight and fuse bonus.
SWAP_BEAM_SETTINGS = ((0.4, 0.4), (1.2, 0.8), (0.8, 0.2), (0.6, 0.8))
WARM_HEATS = (0.45, 0.55, 0.3, 0.65)
REHEATS = ((1.0, 0.3), (0.9, 0.45), (1.0, 0.55), (0.8, 0.6))  # Scale of the steps, and heat.
FUSING_TIE_BREAK = 0.24  # The largest bonus that leaves the fewest swaps as the annealer's goal.


class Portfolio:
    """Decides which annealing and beam jobs to run for one instance."""

    def __init__(self, runner: SwapJobRunner) -> None:
        self.runner, self.best, self.options = runner, runner.best, runner.options
        self.instance, options = runner.best.instance, runner.options
        algorithm = self.instance.algorithm
        work = swap_search_work(options.effort, algorithm.size, len(algorithm.edges))
        self.work = work * runner.share
        # On a dense graph most swaps fuse anyway, and a large bonus only blurs the search.
        self.fuse_bonus = 0.1
        if algorithm.density < 0.6 and (
            options.objective == "gates" or self.best.will_be_rewritten
        ):
            self.fuse_bonus = 0.6 if options.objective == "gates" else 0.3

    def quick_run(self) -> None:
        """Make one very short run, which often reaches the optimum of a small case."""
        connections = len(self.instance.algorithm.edges)
        if connections > MANY_CONNECTIONS and self.options.seconds is None:
            return  # It would only keep the other cores waiting.
        work = quick_run_work(self.work, connections)
        self.runner.anneal([(region, self._fresh_run(region, work)) for region in self._regions(1)])

    def search(self, share: float = 1.0) -> None:
        """Try several regions and step counts, then spend the rest on the best of them."""
        work, objective = self.work * share, self.options.objective
        algorithm = self.instance.algorithm
        try_line_network(self.runner, work / 10)
        if algorithm.size > LARGE_TOKENS and algorithm.density < 0.05:
            self._explore(work, LARGE_STEP_SCALES)  # Only long runs get anywhere.
            return
        # Small cases gain more from fresh starts, large ones from length.
        long_runs = objective in ("steps", "depth") or algorithm.size > SMALL_TOKENS
        exploring, jobs = 0.2 if long_runs else 0.4, EXPLORING_JOBS[self.options.effort]
        brief = is_brief(self.options.effort, objective, is_priced(self.instance.noise))
        if brief and self.best.offered is not None and algorithm.size > TINY_TOKENS:
            long_runs, exploring, jobs = True, 0.1, jobs // 2
        # On a sparse graph fewer steps cost almost no swaps, and save depth.
        sparse = self.instance.start is None and len(algorithm.edges) <= 3 * algorithm.size
        roomy = ROOMY_TOKENS if self.best.will_be_rewritten else LARGE_TOKENS
        tightness = max(0.38, algorithm.size / roomy) if sparse else 1.0
        scales = [tightness * scale for scale in STEP_SCALES]
        if self.best.will_be_rewritten and self.runner.share < 0.2 and self._has_many_pairs():
            jobs = 2  # Tidying and scheduling more would take longer than their search.
        trials = self._explore(work * exploring, scales[:jobs])
        if not trials or self.best.is_optimal:
            return
        work *= 1 - exploring
        regions = list({trial.region.nodes: trial.region for trial in trials}.values())
        if objective == "steps":
            bisect_steps(self.runner, regions, work)
        elif objective == "depth":
            # Giving gates steps of their own converges too slowly to lead on a large graph.
            slotted = 0.7 if algorithm.size <= 1.4 * SMALL_TOKENS else 0.2
            self._follow_up(trials, 0.7 * (1 - slotted) * work, 2)
            self._reheat_in_rounds(0.3 * (1 - slotted) * work)
            bisect_steps(self.runner, regions, slotted * work)
        elif self._is_crowded(trials):
            trials = self.runner.ranked([*trials, *self._beams(trials, 0.3 * work)])
            self._follow_up(trials, 0.7 * work, 2 if self.options.effort < 3 else 4)
        else:
            runs = 2 if long_runs or self.options.effort < 2 else 4
            if self.best.will_be_rewritten:  # Rewriting does what reheating would.
                self._follow_up(trials, work, runs)
                return
            self._follow_up(trials, 0.8 * work, runs)
            self._reheat_in_rounds(0.2 * work)

    def polish(self, share: float) -> None:
        """Look near a proven routing for one that is as good and has more fused gates."""
        best = self.best.entry.routing
        steps = best.num_steps
        if self.options.objective != "steps":
            steps = min(best.num_swaps + 2, 2 * steps + 4)
        self._reheat(self.work * share, [(steps, 0.6), (steps, 1.0)])

    def _reheat_in_rounds(self, work: float) -> None:
        rounds = REHEAT_ROUNDS[self.options.effort]
        for _ in range(0 if self.best.is_optimal else rounds):
            steps = self.best.entry.cost.steps
            self._reheat(work / rounds, [(max(1, int(k * steps)), heat) for k, heat in REHEATS])

    def _reheat(self, work: float, steps_and_heats: Sequence[tuple[int, float]]) -> None:
        """Anneal the best routing again: among its equals, some have fewer gates or less depth."""
        best = self.best.entry.routing
        if not best.num_swaps:
            return
        region, share = region_around(self.instance, best, spare=2), work / len(steps_and_heats)
        self.runner.anneal(
            [(region, self._warm_run(region, best, share, *plan)) for plan in steps_and_heats]
        )

    def _explore(self, work: float, scales: Sequence[float]) -> list[Trial]:
        plans = zip(cycle(self._regions(len(scales))), scales)
        return self.runner.anneal(
            [
                (region, self._fresh_run(region, work / len(scales), scale))
                for region, scale in plans
            ]
        )

    def _is_crowded(self, trials: Sequence[Trial]) -> bool:
        """Whether so many pairs must meet that annealing from scratch falls behind a beam."""
        is_dense = self.instance.algorithm.density > 0.85
        return self._has_many_pairs() and (is_dense or not any(trial.fits for trial in trials))

    def _has_many_pairs(self) -> bool:
        algorithm = self.instance.algorithm
        return len(algorithm.edges) >= max(CROWDED_CONNECTIONS, 5 * algorithm.size)

    def _beams(self, trials: Sequence[Trial], work: float) -> list[Trial]:
        settings = SWAP_BEAM_SETTINGS[: 2 if self.options.effort < 2 else 4]
        most_swaps, share = trials[0].entry.cost.swaps * 5 // 4, int(work / len(settings))
        jobs = []
        for (region, entry, _, _), weights in zip(cycle(trials[:2]), settings):
            start = region.lower(entry.routing).placement
            jobs.append((region, SwapBeamJob(region.instance, start, most_swaps, share, *weights)))
        return self.runner.beam(jobs)

    def _follow_up(self, trials: Sequence[Trial], work: float, runs: int) -> None:
        leaders = zip(cycle(trials[:2]), WARM_HEATS[:runs])
        self.runner.anneal(
            [(it.region, self._longer_run(it, work / runs, heat)) for it, heat in leaders]
        )

    def _longer_run(self, trial: Trial, work: float, heat: float) -> AnnealJob:
        """A longer run: afresh, or, where annealing struggles to fit, from the trial's routing."""
        instance, routing = trial.region.instance, trial.entry.routing
        mostly_repairs = routing.num_steps > 3 * trial.steps
        if trial.fits or mostly_repairs or len(instance.algorithm.edges) < CROWDED_CONNECTIONS:
            steps = math.ceil(trial.steps * (1 if trial.fits else 1.3))
            return self.runner.new_job(instance, steps, work, self.fuse_bonus)
        return self._warm_run(trial.region, routing, work, math.ceil(1.1 * routing.num_steps), heat)

    def _warm_run(
        self, region: Region, origin: Routing, work: float, steps: int, heat: float
    ) -> AnnealJob:
        run = self.runner.new_job(
            region.instance, steps, work, max(FUSING_TIE_BREAK, self.fuse_bonus)
        )
        return replace(run, origin=region.lower(origin), heat=heat)

    def _fresh_run(self, region: Region, work: float, scale: float = 1.0) -> AnnealJob:
        steps = max(scale * _likely_steps(region.instance), self.best.step_bound + 1)
        return self.runner.new_job(region.instance, math.ceil(steps), work, self.fuse_bonus)

    def _regions(self, count: int) -> list[Region]:
        if self.instance.start is None:
            return compact_regions(self.instance, count, self.runner.rng)
        best, tokens = self.best.entry.routing, self.instance.algorithm.size
        spares = (tokens // 4 + 2, 2 * tokens)[:count]
        return [region_around(self.instance, best, spare) for spare in spares]


def _likely_steps(region: Instance) -> float:
    """How many steps a routing with few swaps tends to need; hubs must travel further."""
    hardware, algorithm = region.hardware, region.algorithm
    load = math.sqrt(len(algorithm.edges) / algorithm.size * max(algorithm.degrees) / 2)
    hops = float(hardware.distances[hardware.distances < hardware.size].mean())
    steps = 1.5 * load * hops * hardware.size / len(hardware.edges)
    if region.start is not None:
        start = region.start
        widest = max(int(hardware.distances[start[p], start[q]]) for p, q in algorithm.edges)
        return max(min(1.5 * steps, 3 * hardware.size), widest + 2)
    return max(3.0, min(steps, 2.5 * algorithm.size))
