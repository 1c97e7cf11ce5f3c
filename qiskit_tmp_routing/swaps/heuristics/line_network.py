"""The swap network of a line, which is hard to beat in depth on dense graphs."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

from ...problem.graph import Graph
from ...problem.instance import Instance
from ...problem.routing import Routing, with_early_gates
from ...problem.tidy import tidy
from ...runtime.budget import Work
from ...runtime.effort import LINE_WORK
from ..best_routing import ScoredRouting
from ..placement.regions import Region
from ..placement.relocation import find_line
from .constructions import line_network
from .swap_jobs import SwapJobRunner

SHORTENING_ROUNDS = 4


def try_line_network(runner: SwapJobRunner, work: float) -> None:
    """Offer the network where it may win. For depth or steps, ``work`` goes into shortening it."""
    best, objective = runner.best, runner.options.objective
    instance, algorithm = best.instance, best.instance.algorithm
    tokens, shallow = algorithm.size, objective in ("steps", "depth")
    may_win = algorithm.density >= 0.25 or (shallow and tokens <= 40)
    if instance.start is not None or tokens < 3 or not may_win:
        return
    line = find_line(instance, Work(LINE_WORK, runner.clock), runner.rng)
    if not line:
        return
    # The device's other edges are left out: using them would break up fused pairs.
    on_line = Instance(Graph.of(tokens, pairwise(range(tokens))), algorithm)
    region, network = Region(line, on_line), Routing(tuple(range(tokens)), line_network(tokens))
    entry = _scored(runner, region, network)
    if objective == "swaps":
        # On a large complete graph, saving a tenth of these swaps costs gates and much depth.
        best.gate_ceiling = entry.cost.gates
    best.keep(entry)
    if shallow and algorithm.density < 1:
        _shorten(runner, region, network, work)


def _scored(runner: SwapJobRunner, region: Region, network: Routing) -> ScoredRouting:
    routing = with_early_gates(region.instance, tidy(region.instance, network))
    return runner.best.score(region.lift(routing), "line")


def _shorten(runner: SwapJobRunner, region: Region, network: Routing, work: float) -> None:
    """Search for placements under which everything meets in the first steps of a network."""
    best, too_few, enough = runner.best, 0, network.num_steps
    for _ in range(SHORTENING_ROUNDS):
        counts = {math.ceil(too_few + (enough - too_few) * part / 3) for part in (1, 2)} - {enough}
        runs = (
            runner.new_job(region.instance, k, work / SHORTENING_ROUNDS / 2, 0.0)
            for k in sorted(counts)
        )
        trials = runner.anneal(
            [(region, replace(run, origin=network, placement_only=True)) for run in runs]
        )
        for trial in trials:
            best.keep(_scored(runner, region, region.lower(trial.entry.routing)))
        enough = min([enough, *(trial.steps for trial in trials if trial.fits)])
        too_few = max([too_few, *(trial.steps for trial in trials if trial.steps < enough)])
