"""Start networks for Pauli rotations, on several trees of wires. Importing this loads numba."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import cycle, islice, pairwise, zip_longest

import numpy as np

from ..parity.paulis import warm_up, window_kernels
from ..parity.paulis.letters import Letters
from ..parity.paulis.placement import PlacementJob, Tree, place, spanning_tree, tree_for
from ..parity.paulis.starts import StartJob, build_start, work_of_state
from ..problem.graph import Graph
from ..problem.instance import Instance
from ..problem.paulis import PauliInstance, PauliNetwork
from ..runtime.budget import Clock, Work
from ..runtime.early_compilation import compile_elsewhere
from ..runtime.effort import (
    LINE_WORK,
    PAULI_BEAM_WORK,
    PAULI_BEAMS,
    PAULI_PLACEMENT_WORK,
    PAULI_TREES,
    WIDEST_PAULI_BEAM,
    share_for_tokens,
)
from ..runtime.jobs import run_jobs
from ..runtime.options import Options
from ..swaps.placement.regions import compact_regions
from ..swaps.placement.relocation import find_line
from .network_race import Race, Start

FOR_BRANCHES = 0.25  # A tree with branches must cost this much less to rewrite as well as a line.
HOPELESS = 8  # Times the gates that a trial must get below.
# The wide beams take these in turn: `patience`, `restraint` and `progress`.
TEMPERS = (4.0, 1.0, 12.0), (4.0, 0.2, 12.0), (4.0, 3.0, 12.0), (12.0, 0.5, 24.0), (3.0, 0.1, 6.0)


def pauli_starts(race: Race, placement: Sequence[int], share: float, rival: float) -> list[Start]:
    """Return networks in which no qubit moves, the likeliest first; none if no tree fits.

    Args:
        placement: one to try, or none. A pinned one must be given.
        share: of the effort.
        rival: the gates that a trial must get below.
    """
    instance, effort = race.instance, race.options.effort
    assert isinstance(instance, PauliInstance)
    compile_elsewhere(window_kernels.sweep, warm_up.compile_windows)
    support, device = instance.derived(Letters).support, instance.chains
    trees = [it for it in [placement and tree_for(device, placement, support)] if it]
    if instance.start is None:
        trees += _placed_trees(device, support, race.options, race.clock, race.rng)
    built: list[tuple[StartJob, PauliNetwork]] = []

    def build(wanted: Iterable[tuple[Tree, int, tuple[float, ...]]]) -> None:
        common = instance, race.free_end, HOPELESS * rival * share
        jobs = [StartJob(*common, tree, width, race.seed(), *it) for tree, width, it in wanted]
        built.extend((job, it) for job, it in zip(jobs, race.map(build_start, jobs)) if it)
        built.sort(key=lambda it: it[1].num_cx * _handicap(it[0].tree) ** 0.5)
        race.clock.check()

    # A narrow beam on each tree tells which ones deserve wide beams.
    states = PAULI_BEAM_WORK[effort] * share / max(1, work_of_state(instance))
    trees = trees[: max(1, int(states / 8))]
    build((tree, width, ()) for tree in trees for width in (1 + (states > 8), 0))
    best = list(dict.fromkeys(job.tree for job, _ in built))[: max(2, PAULI_BEAMS[effort] // 5)]
    beams = min(PAULI_BEAMS[effort], int(states / 8) * 2, len(support) // 4)
    if best and beams:
        width = min(WIDEST_PAULI_BEAM[effort], int(states * 0.8 / beams))
        build(islice(((tree, width, it) for it in cycle(TEMPERS) for tree in best), beams))
    # A plain start has far more gates, and may still rewrite better, so the kinds take turns.
    greedy, plain = ([it for job, it in built if bool(job.width) == kind] for kind in (True, False))
    turns = zip_longest(greedy[::2], plain, greedy[1::2])
    return [(it, "Pauli start") for turn in turns for it in turn if it]


def _handicap(tree: Tree) -> float:
    return 1 + FOR_BRANCHES * tree.has_branches


def common_placement(
    parts: Sequence[tuple[PauliInstance, Sequence[int]]],
    device: Instance,
    options: Options,
    clock: Clock,
) -> list[int]:
    """Place the tokens of several instances, each of which has some of them; or return ``[]``."""
    supports = [instance.derived(Letters).support for instance, _ in parts]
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
    work, count = PAULI_PLACEMENT_WORK[effort] * share_for_tokens(tokens), PAULI_TREES[effort]
    line = list(pairwise(find_line(device, Work(LINE_WORK, clock), rng)))
    shapes = [(line, 0.0), *[(line, work)] * count] if line else []
    for k, region in enumerate(compact_regions(device, count if line else 2 * count, rng)):
        edges = spanning_tree(region.instance.hardware, rng, is_winding=k % 2 == bool(line))
        shapes.append(([(region.nodes[i], region.nodes[j]) for i, j in edges], work))
    jobs = [PlacementJob(support, *it, int(rng.integers(1 << 62))) for it in shapes]
    trees = run_jobs(place, jobs, clock, options.executor)
    return sorted(dict.fromkeys(trees), key=lambda it: it.cost * _handicap(it))
