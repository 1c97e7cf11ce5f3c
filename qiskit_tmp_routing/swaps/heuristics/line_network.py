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
from ..best_so_far import Entry
from ..placement.embedding import find_line
from ..placement.regions import Region
from .constructions import line_network
from .parallel_runs import Bench

LINE_WORK = 1e8
ROUNDS = 4


def try_line_network(bench: Bench, work: float) -> None:
    """Offer the network where it may win. For depth or steps, ``work`` goes into shortening it."""
    record, objective = bench.record, bench.options.objective
    instance, algorithm = record.instance, record.instance.algorithm
    tokens, shallow = algorithm.size, objective in ("steps", "depth")
    may_win = algorithm.density >= 0.25 or (shallow and tokens <= 40)
    if instance.start is not None or tokens < 3 or not may_win:
        return
    line = find_line(instance.hardware, tokens, Work(LINE_WORK, bench.clock), bench.rng)
    if not line:
        return
    # The device's other edges are left out: using them would break up fused pairs.
    on_line = Instance(Graph.of(tokens, pairwise(range(tokens))), algorithm)
    region, network = Region(line, on_line), Routing(tuple(range(tokens)), line_network(tokens))
    entry = _appraised(bench, region, network)
    if objective == "swaps":
        # On a large complete graph, saving a tenth of these swaps costs gates and much depth.
        record.gate_ceiling = entry.cost.gates
    record.keep(entry)
    if shallow and algorithm.density < 1:
        _shorten(bench, region, network, work)


def _appraised(bench: Bench, region: Region, network: Routing) -> Entry:
    routing = with_early_gates(region.instance, tidy(region.instance, network))
    return bench.record.appraise(region.lift(routing), "line")


def _shorten(bench: Bench, region: Region, network: Routing, work: float) -> None:
    """Search for placements under which everything meets in the first steps of a network."""
    record, too_few, enough = bench.record, 0, network.num_steps
    for _ in range(ROUNDS):
        counts = {math.ceil(too_few + (enough - too_few) * part / 3) for part in (1, 2)} - {enough}
        runs = (bench.new_run(region.instance, k, work / ROUNDS / 2, 0.0) for k in sorted(counts))
        trials = bench.anneal(
            [(region, replace(run, origin=network, placement_only=True)) for run in runs]
        )
        for trial in trials:
            record.keep(_appraised(bench, region, region.lower(trial.entry.routing)))
        enough = min([enough, *(trial.steps for trial in trials if trial.fits)])
        too_few = max([too_few, *(trial.steps for trial in trials if trial.steps < enough)])
