"""Starts for terms on three or more tokens."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import cycle

from ..parity.beam import MOST_WIRES, BeamSearch, search_parities
from ..parity.plain_starts import from_term_routing, steiner_branches
from ..problem.network import ParityNetwork
from ..problem.packing import Share, share_out
from ..problem.routing import Routing
from ..problem.terms import TermInstance, TermRouting
from ..runtime.budget import Clock
from ..swaps.heuristics.greedy import greedy_start
from ..swaps.heuristics.term_routing import TermRun, route_terms
from ..swaps.placement.regions import Region, compact_regions, region_around
from .network_race import Job, Race, Start

# For all runs together on a case of full size, by effort. Two cores do 1e9 in about 0.7 s.
EFFORT_WORK = (0.2e9, 0.4e9, 2.6e9, 14e9)
RUNS = (2, 2, 4, 8)
FULL_SIZE_TERMS, LARGE_TERMS = 30, 500
STEP_SCALES = (1.0, 0.6, 0.8, 1.4, 0.6, 1.0, 1.4, 0.8)
MOST_CELLS = 2_000_000  # Nodes times steps in one run.
TERMS_PER_TOKEN_FOR_BEAM = 6
BEAM_SETTINGS = ((3.0, -1.0, 0.02), (0.3, -0.01, 0.01), (1.5, -1.0, 0.03), (1.0, -0.5, 0.015))


def higher_starts(race: Race, pairs: Routing) -> list[Start]:
    """Return networks for each hardware component in use, joined, likeliest first."""
    instance = race.instance
    shares = share_out(instance.chains)
    rows = [_starts_on(race, instance.part(*share), 1 / len(shares)) for share in shares]
    starts = [
        (_joined(shares, [network for network, _ in parts]), parts[0][1]) for parts in zip(*rows)
    ]
    return _where_pairs_meet(instance, pairs) + starts


def _where_pairs_meet(instance: TermInstance, pairs: Routing) -> list[Start]:
    """If the pairs need no swap and their placement connects every term, nothing has to move."""
    hardware, placement = instance.hardware, pairs.placement
    if pairs.num_swaps or any(
        hardware.induced([placement[token] for token in term]).components[1:]
        for term in instance.terms
    ):
        return []
    routing = TermRouting(placement, (list(instance.terms),))
    return [(from_term_routing(hardware, routing), "embedding")]


def _starts_on(race: Race, instance: TermInstance, share: float) -> list[Start]:
    """Return networks for an instance on a connected hardware graph."""
    terms, effort = len(instance.terms), race.options.effort
    size = min(1.0, (terms / FULL_SIZE_TERMS) ** 2.5) * max(1.0, terms / LARGE_TERMS) ** 0.7
    work, runs = EFFORT_WORK[effort] * size * share * race.share, RUNS[effort]
    regions = _regions(race, instance, runs)
    parts = [instance.part(region.nodes, range(instance.tokens)) for region in regions]
    homes = [(it, part, greedy_start(part.chains).placement) for it, part in zip(regions, parts)]

    def carry_out(
        function: Callable[[Job, Clock], ParityNetwork | None],
        jobs: Sequence[tuple[Region, Job]],
        name: str,
    ) -> list[Start]:
        found = race.jobs(function, [job for _, job in jobs])
        return [(it.on_nodes(region.nodes), name) for (region, _), it in zip(jobs, found) if it]

    jobs = [
        (region, TermRun(part, placement, int(work / 40), race.seed()))
        for (region, part, placement), _ in zip(cycle(homes), range(2))
    ]
    greedy = carry_out(_by_swaps, jobs, "greedy")
    for start in greedy if instance is race.instance else ():
        race.best.offer(*start)
    if not greedy:
        return []
    beams: list[Start] = []
    tight = sorted(homes, key=lambda home: len(home[0].nodes))
    tight = [home for home in tight if len(home[0].nodes) == len(tight[0][0].nodes)]
    if terms >= TERMS_PER_TOKEN_FOR_BEAM * instance.tokens and len(tight[0][0].nodes) <= MOST_WIRES:
        searches = [
            (region, BeamSearch(part, placement, work / 5 / runs, *settings))
            for (region, part, placement), settings, _ in zip(
                cycle(tight), cycle(BEAM_SETTINGS), range(runs)
            )
        ]
        beams = carry_out(search_parities, searches, "beam")
    fewest = min(len(network.gates) for network, _ in greedy)
    if any(len(network.gates) < 0.4 * fewest for network, _ in beams):
        work /= 8  # Rewriting takes off about half of a routing's gates, and that is not enough.
    jobs = []
    for (region, part, placement), scale, _ in zip(cycle(homes), STEP_SCALES, range(runs)):
        steps = min(math.ceil(scale * _likely_steps(part)), MOST_CELLS // len(region.nodes))
        jobs.append((region, TermRun(part, placement, int(work / runs), race.seed(), steps)))
    routed = _by_gates(carry_out(_by_swaps, jobs, "anneal") + greedy)
    beams = _by_gates(beams)
    return [*beams[:1], *routed[:1], *beams[1:], *routed[1:]]


def _by_swaps(run: TermRun, clock: Clock) -> ParityNetwork | None:
    routing = route_terms(run, clock)
    return None if routing is None else from_term_routing(run.instance.hardware, routing)


def _by_gates(starts: Sequence[Start]) -> list[Start]:
    return sorted(starts, key=lambda start: len(start[0].gates))


def _regions(race: Race, instance: TermInstance, count: int) -> list[Region]:
    device = instance.chains
    if instance.start is None:
        return compact_regions(device, max(3, count), race.rng)
    hardware, start = instance.hardware, instance.start
    branches = steiner_branches(hardware, start[0], start)
    return [region_around(device, Routing(start, (tuple(branches),)), instance.tokens // 4)]


def _likely_steps(instance: TermInstance) -> float:
    hardware = instance.hardware
    load = sum(map(len, instance.terms)) / instance.tokens
    hops = float(hardware.distances.mean())
    return max(4.0, min(600.0, 1.6 * load**0.75 * hops * hardware.size / len(hardware.edges)))


def _joined(shares: Sequence[Share], networks: Sequence[ParityNetwork]) -> ParityNetwork:
    lifted = [network.on_nodes(nodes) for (nodes, _), network in zip(shares, networks)]
    ends = sorted(
        row
        for (_, tokens), network in zip(shares, lifted)
        for row in zip(tokens, network.placement, network.final_placement)
    )
    _, placement, final = zip(*ends)
    return ParityNetwork(placement, tuple(gate for it in lifted for gate in it.gates), final)
