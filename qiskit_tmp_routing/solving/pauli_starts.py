"""Start networks for Pauli rotations, on several trees of wires. Importing this loads numba."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle, islice, pairwise
from typing import Any

import numpy as np

from ..parity.paulis.letters import Letters
from ..parity.paulis.placement import PlacementJob, Tree, place, spanning_tree, tree_for
from ..parity.paulis.starts import StartJob, build_start, work_of_step
from ..problem.graph import Graph
from ..problem.instance import Instance
from ..problem.paulis import PauliInstance
from ..runtime.budget import Clock, Work
from ..runtime.effort import (
    LINE_WORK,
    PAULI_BEAM_WORK,
    PAULI_BEAMS,
    PAULI_PLACEMENT_WORK,
    PAULI_TREES,
    WIDEST_PAULI_BEAM,
)
from ..runtime.jobs import run_jobs
from ..runtime.options import Options
from ..swaps.placement.regions import compact_regions
from ..swaps.placement.relocation import find_line
from .network_race import Race, Start

LEFT_OF_PLAIN = 0.45  # About the share of a plain start's gates that a greedy one is as good as.
FOR_BRANCHES = 0.25  # A line rewrites as well as a tree with branches whose cost is this much less.
HOPELESS = 4  # Times the gates that a trial must get below.
# The beams take these in turn: `patience`, `restraint` and `progress`.
TEMPERS = (4.0, 1.0, 12.0), (4.0, 0.3, 12.0), (8.0, 1.0, 24.0), (6.0, 0.5, 12.0)


def pauli_starts(race: Race, share: float, rival: int) -> list[Start]:
    """Return networks in which no qubit moves, the likeliest first; none if no tree fits."""
    instance, effort = race.instance, race.options.effort
    assert isinstance(instance, PauliInstance)
    support, device = Letters.of(instance).support, instance.chains
    if instance.start is None:
        trees = _placed_trees(device, support, race.options, race.clock, race.rng)
    else:
        trees = [it for it in [tree_for(device, instance.start, support)] if it]

    def job(tree: Tree, width: int, *more: Any) -> StartJob:
        most = HOPELESS * rival * share / (1 if width else LEFT_OF_PLAIN)
        return StartJob(instance, tree, race.free_end, most, width, *more)

    def build(jobs: Sequence[StartJob]) -> list[tuple[float, StartJob, Start]]:
        networks = race.map(build_start, jobs)
        race.clock.check()
        return [
            (
                it.num_cx * (1 if run.width else LEFT_OF_PLAIN),
                run,
                (it, "greedy" if run.width else "plain"),
            )
            for run, it in zip(jobs, networks)
            if it
        ]

    # A narrow beam on each tree tells which ones deserve wide beams.
    work = PAULI_BEAM_WORK[effort] * share / max(1, work_of_step(instance) * len(support))
    trees = trees[: max(2, int(work / 8))]
    widths = (2, 0) if work > 8 * len(trees) else (1,)
    found = build([job(it, k) for it in trees for k in widths])
    found.sort(key=lambda it: it[0])
    width = min(WIDEST_PAULI_BEAM[effort], int(work / 3 / PAULI_BEAMS[effort]))
    best = list(dict.fromkeys(run.tree for _, run, _ in found))[: max(2, PAULI_BEAMS[effort] // 3)]
    pairs = ((tree, temper) for temper in cycle(TEMPERS) for tree in best)
    if best and width > max(widths):
        chosen = islice(pairs, PAULI_BEAMS[effort])
        found += build([job(it, width, race.seed(), *temper) for it, temper in chosen])
    return [start for *_, start in sorted(found, key=lambda it: it[0])]


def common_placement(
    parts: Sequence[tuple[PauliInstance, Sequence[int]]],
    device: Instance,
    options: Options,
    clock: Clock,
) -> list[int]:
    """Place the tokens of several instances, each of which has some of them; or return ``[]``."""
    supports = [Letters.of(instance).support for instance, _ in parts]
    tokens, first = 1 + max(max(own) for _, own in parts), 0
    support = np.zeros((sum(map(len, supports)), tokens), bool)
    for rows, (_, own) in zip(supports, parts):
        support[first : first + len(rows), own], first = rows, first + len(rows)
    rng = np.random.default_rng(options.fixed_seed)
    trees = _placed_trees(device, support, options, clock, rng)
    return [trees[0].nodes[wire] for wire in trees[0].wire_of[:tokens]] if trees else []


def _placed_trees(
    device: Instance, support: np.ndarray, options: Options, clock: Clock, rng: np.random.Generator
) -> list[Tree]:
    """Place the tokens on lines and on compact regions. The likeliest tree comes first.

    ``support`` tells for each Pauli and token whether it has a letter there.
    """
    effort, tokens = options.effort, support.shape[1]
    if len(device.hardware.components[0]) < tokens:
        return []
    device = Instance(
        device.hardware, Graph.of(tokens, pairwise(range(tokens))), None, device.noise
    )
    work, count = PAULI_PLACEMENT_WORK[effort], PAULI_TREES[effort]
    line = list(pairwise(find_line(device, Work(LINE_WORK / 10, clock), rng)))
    shapes = [(line, 0.0), *[(line, work)] * count] if line else []
    for k, region in enumerate(compact_regions(device, count if line else 2 * count, rng)):
        edges = spanning_tree(region.instance.hardware, rng, is_winding=k % 2 == bool(line))
        shapes.append(([(region.nodes[i], region.nodes[j]) for i, j in edges], work))
    jobs = [PlacementJob(support, *it, int(rng.integers(1 << 62))) for it in shapes]
    trees = run_jobs(place, jobs, clock, options.executor)
    return sorted(
        dict.fromkeys(trees), key=lambda it: it.cost * (1 + FOR_BRANCHES * it.has_branches)
    )
