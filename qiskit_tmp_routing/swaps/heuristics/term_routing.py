"""Swaps that bring the tokens of each term together, as picklable jobs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ...problem.graph import Pair
from ...problem.routing import Routing
from ...problem.terms import Term, TermInstance, TermRouting
from ...runtime.budget import Clock
from ...runtime.cooling import cooled
from . import term_kernels as kernels
from .anneal import AnnealJob, chunks_of, routing_of, settings_at, starting_tracks
from .anneal_moves import Tracks

HEAVIEST_HOST = 6  # The parts of a heavier term are not near enough to run with it.
MOST_ATTEMPTS = 8


@dataclass(frozen=True)
class TermRoutingJob:
    """What to route, and for how long.

    Attributes:
        instance: on a connected region; every token has a term.
        placement: where to start from.
        work: the budget, in units of roughly a nanosecond.
        seed: of the run's random numbers.
        steps: how many the annealer may use; 0 asks for the greedy router.
        depth_weight: how much that prefers tokens that have had little to do.
    """

    instance: TermInstance
    placement: tuple[int, ...]
    work: int
    seed: int
    steps: int = 0
    depth_weight: float = 0.0


def route_terms(run: TermRoutingJob, clock: Clock) -> TermRouting | None:
    """Carry out a run. Returns ``None`` if the time ends before it has anything."""
    if clock.expired:
        return None
    groups = _groups(run.instance.terms)
    found = (_anneal if run.steps else _greedy)(run, list(groups), clock)
    if found is None:
        return None
    placement, events = found
    members = list(groups.values())
    return TermRouting(placement, tuple(members[j] if i < 0 else (i, j) for i, j in events))


def _groups(terms: Sequence[Term]) -> dict[Term, list[Term]]:
    """Let a term run with a larger one that holds it, as the pairs of a SAT clause do."""
    groups: dict[Term, list[Term]] = {}
    host_of: dict[Term, Term] = {}
    for term in sorted(terms, key=len, reverse=True):
        groups.setdefault(host := host_of.get(term, term), []).append(term)
        if host == term and len(term) <= HEAVIEST_HOST:
            for weight in range(2, len(term)):
                host_of.update(dict.fromkeys(combinations(term, weight), term))
    return groups


def _greedy(
    run: TermRoutingJob, terms: list[Term], clock: Clock
) -> tuple[tuple[int, ...], list[Pair]] | None:
    """Route again and again from where the last try ended, while the work lasts."""
    placement, work = run.placement, run.work
    worth = 0.5 ** np.arange(kernels.FAR, dtype=float)
    best: tuple[tuple[int, ...], list[Pair]] | None = None
    for attempt in range(MOST_ATTEMPTS):
        tracks = _tracks(replace(run, placement=placement, seed=run.seed + attempt), terms)
        layer, events = np.zeros(len(tracks.node_of), np.int64), np.zeros((256, 2), np.int64)
        greedy, left = kernels.GreedyTermState(worth, run.depth_weight, layer, events), len(terms)
        rows: list[Pair] = []
        while left:
            if clock.expired:
                return best
            done = kernels.swap_greedily(tracks, greedy, left)
            rows += [(i, j) for i, j in events[:done].tolist()]
            left -= int((events[:done, 0] < 0).sum())
        if best is None or len(rows) < len(best[1]):
            best = placement, rows
        work -= 5_000 * len(rows) + 2_000_000
        if work < 0:
            break
        placement = run.instance.start or tuple(tracks.node_of[: len(placement), 0].tolist())
    return best


def _anneal(
    run: TermRoutingJob, terms: list[Term], clock: Clock
) -> tuple[tuple[int, ...], list[Pair]]:
    seconds, tracks = clock.remaining, _tracks(run, terms)
    chunks = chunks_of(run.work)
    for chunk in range(chunks):
        progress = cooled(chunk / (chunks - 1), clock, seconds)
        settings = settings_at(_as_pairs(run), progress)
        kernels.anneal_terms(tracks, settings, max(1, run.work // chunks))
        if progress == 1 or clock.expired:
            break
    routing = routing_of(tracks.best_node_of, run.instance.tokens)
    due = defaultdict(list)
    for term, time in enumerate(tracks.best_when.tolist()):
        due[time].append((-1, term))
    steps = enumerate([*routing.layers, ()])
    return routing.placement, [event for time, layer in steps for event in (*due[time], *layer)]


def _as_pairs(run: TermRoutingJob) -> AnnealJob:
    return AnnealJob(
        run.instance.chains, run.steps, run.work, run.seed, origin=Routing(run.placement)
    )


def _tracks(run: TermRoutingJob, terms: list[Term]) -> Tracks:
    """The annealer's state for pairs, with terms in place of the connections."""
    instance, count = run.instance, len(terms)
    tracks = starting_tracks(_as_pairs(run))
    ends = np.zeros((count, instance.weight + 1), np.uint16)
    for k, term in enumerate(terms):
        ends[k, : len(term) + 1] = len(term), *term
    links = sorted(
        (it[k], index, it[k - 1]) for index, it in enumerate(terms) for k in range(len(it))
    )
    token, link_connection, link_partner = np.array(links).T
    tracks = tracks._replace(
        first_link=np.searchsorted(token, range(instance.tokens + 1)).astype(np.uint32),
        link_partner=link_partner.astype(np.uint16),
        link_connection=link_connection.astype(np.uint32),
        ends=ends,
        gap=np.zeros(count, np.int16),
        when=np.zeros(count, np.int16),
        best_when=np.zeros(count, np.int16),
        weight=np.zeros(count),
        busy=np.zeros((2, instance.weight), np.int32),
        pending=np.zeros((count, 3), np.int64),
    )
    kernels.find_closest(tracks)
    tracks.tally[kernels.GAPS] = tracks.gap.sum()
    return tracks
