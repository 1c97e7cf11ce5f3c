"""Starts for terms on three or more tokens."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import cycle, islice
from typing import NamedTuple

from ..parity.beam import MOST_WIRES, BeamSearch, search_parities
from ..parity.plain_starts import from_term_routing, in_two_rounds, steiner_branches
from ..problem.network import ParityNetwork, verify_network
from ..problem.packing import Share, share_out
from ..problem.routing import Routing
from ..problem.terms import TermInstance, TermRouting
from ..runtime.budget import Clock
from ..swaps.heuristics.greedy import greedy_start
from ..swaps.heuristics.term_routing import TermRun, route_terms
from ..swaps.placement.regions import compact_regions, region_around
from .network_race import Job, Race, Start

# For all runs together on a case of full size, by effort. Two cores do 1e9 in about 1.2 s.
EFFORT_WORK = (0.15e9, 0.3e9, 1.7e9, 9e9)
RUNS = (2, 2, 4, 8)
FULL_SIZE_TERMS, LARGE_TERMS = 30, 500
STEP_SCALES = (1.0, 0.6, 0.8, 1.4, 0.6, 1.0, 1.4, 0.8)
MOST_CELLS = 2_000_000  # Nodes times steps in one run.
# Terms a token: from here on the beam search is tried; past here annealing falls behind.
DENSE, CROWDED = 6, 20
BEAM_SETTINGS = ((3.0, -1.0, 0.02), (3.0, -2.0, 0.01), (0.3, -0.01, 0.01), (1.5, -1.0, 0.02))
HASTE_FOR_GATES, HASTE_FOR_DEPTH = 0.002, 0.02


class _Home(NamedTuple):
    """A region, the instance on it, and a first placement there."""

    nodes: tuple[int, ...]
    instance: TermInstance
    placement: tuple[int, ...]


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
    for network in in_two_rounds(placement, instance.pairs.algorithm):
        with suppress(ValueError):
            verify_network(instance, network)
            return [(network, "embedding")]
    routing = TermRouting(placement, (list(instance.terms),))
    return [(from_term_routing(hardware, routing), "embedding")]


def _starts_on(race: Race, instance: TermInstance, share: float) -> list[Start]:
    """Return networks for an instance on a connected hardware graph."""
    terms, runs = len(instance.terms), RUNS[race.options.effort]
    size = min(1.0, (terms / FULL_SIZE_TERMS) ** 2.5) * max(1.0, terms / LARGE_TERMS) ** 0.5
    work = EFFORT_WORK[race.options.effort] * size * share * race.share / runs
    homes = _homes(race, instance, runs)
    crowded = terms > CROWDED * instance.tokens
    haste = HASTE_FOR_DEPTH if race.goal.shallow else HASTE_FOR_GATES
    greedy = [
        (home, TermRun(home.instance, home.placement, int(work / 8), race.seed(), haste=haste))
        for home in islice(cycle(homes), runs if crowded else 2)
    ]
    routed = _carried_out(race, _by_swaps, greedy, "greedy")
    if not routed:
        return []

    least = min(len(home.nodes) for home in homes)
    beams: list[Start] = []
    if terms >= DENSE * instance.tokens and least <= MOST_WIRES:
        tight = (home for home in homes if len(home.nodes) == least)
        searches = [
            (home, BeamSearch(home.instance, home.placement, work / 3, *settings))
            for home, settings in islice(zip(cycle(tight), cycle(BEAM_SETTINGS)), runs)
        ]
        beams = _carried_out(race, search_parities, searches, "beam")
    # Rewriting takes off up to 60% of a routing's gates, and few of a beam's.
    beaten = beams and len(beams[0][0].gates) < 0.35 * len(routed[0][0].gates)
    if not crowded and not beaten:
        annealing = [
            (home, TermRun(home.instance, home.placement, int(work), race.seed(), _steps(home, k)))
            for home, k in zip(cycle(homes), STEP_SCALES[:runs])
        ]
        routed = _by_gates(_carried_out(race, _by_swaps, annealing, "anneal") + routed)
    return [*beams[:1], *routed[:1], *beams[1:], *routed[1:]]


def _carried_out(
    race: Race,
    function: Callable[[Job, Clock], ParityNetwork | None],
    jobs: Sequence[tuple[_Home, Job]],
    name: str,
) -> list[Start]:
    found = race.jobs(function, [job for _, job in jobs])
    return _by_gates([(it.on_nodes(home.nodes), name) for (home, _), it in zip(jobs, found) if it])


def _by_swaps(run: TermRun, clock: Clock) -> ParityNetwork | None:
    routing = route_terms(run, clock)
    return None if routing is None else from_term_routing(run.instance.hardware, routing)


def _by_gates(starts: Sequence[Start]) -> list[Start]:
    return sorted(starts, key=lambda start: len(start[0].gates))


def _homes(race: Race, instance: TermInstance, count: int) -> list[_Home]:
    device, start = instance.chains, instance.start
    if start is None:
        regions = compact_regions(device, max(3, count), race.rng)
    else:
        joining = Routing(start, (tuple(steiner_branches(instance.hardware, start[0], start)),))
        regions = [region_around(device, joining, spare) for spare in (instance.tokens // 4, 0)]
    parts = ((it.nodes, instance.part(it.nodes, range(instance.tokens))) for it in regions)
    return [_Home(nodes, part, greedy_start(part.chains).placement) for nodes, part in parts]


def _steps(home: _Home, scale: float) -> int:
    """About how many steps a routing with few swaps needs, times a scale."""
    instance, hardware = home.instance, home.instance.hardware
    load = sum(map(len, instance.terms)) / instance.tokens
    steps = 1.6 * load**0.75 * hardware.distances.mean() * hardware.size / len(hardware.edges)
    return min(math.ceil(scale * min(600, max(4, steps))), MOST_CELLS // hardware.size)


def _joined(shares: Sequence[Share], networks: Sequence[ParityNetwork]) -> ParityNetwork:
    lifted = [network.on_nodes(nodes) for (nodes, _), network in zip(shares, networks)]
    ends = sorted(
        row
        for (_, tokens), network in zip(shares, lifted)
        for row in zip(tokens, network.placement, network.final_placement)
    )
    _, placement, final = zip(*ends)
    return ParityNetwork(placement, tuple(gate for it in lifted for gate in it.gates), final)
