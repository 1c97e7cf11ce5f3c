"""Bisecting for the fewest steps that annealing runs can fit in."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..placement.regions import Region
from .swap_jobs import SwapJobRunner

# For each round, its share of the work and its number of jobs.
BISECTION_ROUNDS = (0.08, 4), (0.12, 4), (0.2, 4), (0.25, 2), (0.35, 2)
DEPTH_PER_SLOT = 2.4


def bisect_steps(runner: SwapJobRunner, regions: Sequence[Region], work: float) -> None:
    """Lower the steps; for the depth objective gates take steps too, which bounds the depth."""
    best, slots = runner.best, runner.options.objective == "depth"
    if slots:
        too_few = max(best.instance.algorithm.degrees) - 1
        enough = math.ceil(best.entry.cost.depth / DEPTH_PER_SLOT)
    else:
        too_few, enough = max(0, best.step_bound - 1), best.entry.cost.steps
    for share, width in BISECTION_ROUNDS:
        counts = np.linspace(too_few, enough, width + 2)[1:-1]
        counts = np.ceil(counts - np.linspace(0.99, 0, width)).clip(too_few + 1)
        jobs = []
        for k, steps in enumerate(counts.astype(int).tolist()):
            region = regions[k % min(len(regions), width // 2)]
            run = runner.new_job(region.instance, steps, work * share / width, 0.3 * slots)
            jobs.append((region, replace(run, slots=slots)))
        trials = runner.anneal(jobs)
        if not trials or best.is_optimal:
            return
        enough = min([enough, *(trial.steps for trial in trials if trial.fits)])
        failed = [trial.steps for trial in trials if not trial.fits and trial.steps < enough]
        # A longer run may fit where a shorter one did not.
        too_few = max([too_few, *(steps - 1 for steps in failed)])
        if not failed:
            too_few = max(0, min(too_few, enough - 2))
