"""Starts for terms on three or more tokens."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import cycle, islice
from typing import NamedTuple

from ..parity.beam import MOST_WIRES, ParityBeamJob, search_parities
from ..parity.plain_starts import from_term_routing, in_two_rounds, steiner_branches
from ..problem.network import ParityNetwork, verify_network
from ..problem.packing import TokenGroup, assign_components
from ..problem.routing import Routing
from ..problem.terms import TermInstance, TermRouting
from ..runtime.budget import Clock
from ..runtime.effort import HIGHER_TERM_JOBS, higher_term_work
from ..runtime.jobs import Job
from ..swaps.heuristics.greedy import greedy_start
from ..swaps.heuristics.term_routing import TermRoutingJob, route_terms
from ..swaps.placement.regions import compact_regions, region_around
from .network_race import Race, Start

TERM_STEP_SCALES = (1.0, 0.6, 0.8, 1.4, 0.6, 1.0, 1.4, 0.8)
MOST_TERM_CELLS = 2_000_000  # Nodes times steps in one run.
# Terms a token: from here on the beam search is tried; past here annealing falls behind.
DENSE, CROWDED = 6, 20
PARITY_BEAM_SETTINGS = ((3.0, -1.0, 0.02), (3.0, -2.0, 0.01), (0.3, -0.01, 0.01), (1.5, -1.0, 0.02))
DEPTH_WEIGHT_FOR_GATES, DEPTH_WEIGHT_FOR_DEPTH = 0.002, 0.02


class _PlacedRegion(NamedTuple):
    """A region, the instance on it, and a first placement there."""

    nodes: tuple[int, ...]
    instance: TermInstance
    placement: tuple[int, ...]


def higher_starts(race: Race, pairs: Routing) -> list[Start]:
    """Return networks for each hardware component in use, joined, likeliest first."""
    instance = race.instance
    groups = assign_components(instance.chains)
    rows = [_starts_on(race, instance.part(*group), 1 / len(groups)) for group in groups]
    starts = [
        (_joined(groups, [network for network, _ in parts]), parts[0][1]) for parts in zip(*rows)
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
    terms, runs = len(instance.terms), HIGHER_TERM_JOBS[race.options.effort]
    work = higher_term_work(race.options.effort, terms) * share * race.share / runs
    regions = _placed_regions(race, instance, runs)
    crowded = terms > CROWDED * instance.tokens
    depth_weight = DEPTH_WEIGHT_FOR_DEPTH if race.goal.shallow else DEPTH_WEIGHT_FOR_GATES
    greedy = [
        (
            region,
            TermRoutingJob(
                region.instance,
                region.placement,
                int(work / 8),
                race.seed(),
                depth_weight=depth_weight,
            ),
        )
        for region in islice(cycle(regions), runs if crowded else 2)
    ]
    routed = _run_on_regions(race, _by_swaps, greedy, "greedy")
    if not routed:
        return []

    least = min(len(region.nodes) for region in regions)
    beams: list[Start] = []
    if terms >= DENSE * instance.tokens and least <= MOST_WIRES:
        tight = (region for region in regions if len(region.nodes) == least)
        searches = [
            (region, ParityBeamJob(region.instance, region.placement, work / 3, *settings))
            for region, settings in islice(zip(cycle(tight), cycle(PARITY_BEAM_SETTINGS)), runs)
        ]
        beams = _run_on_regions(race, search_parities, searches, "beam")
    # Rewriting takes off up to 60% of a routing's gates, and few of a beam's.
    beaten = beams and len(beams[0][0].gates) < 0.35 * len(routed[0][0].gates)
    if not crowded and not beaten:
        annealing = [
            (
                region,
                TermRoutingJob(
                    region.instance, region.placement, int(work), race.seed(), _steps(region, k)
                ),
            )
            for region, k in zip(cycle(regions), TERM_STEP_SCALES[:runs])
        ]
        routed = _by_gates(_run_on_regions(race, _by_swaps, annealing, "anneal") + routed)
    return [*beams[:1], *routed[:1], *beams[1:], *routed[1:]]


def _run_on_regions(
    race: Race,
    function: Callable[[Job, Clock], ParityNetwork | None],
    jobs: Sequence[tuple[_PlacedRegion, Job]],
    name: str,
) -> list[Start]:
    found = race.map(function, [job for _, job in jobs])
    return _by_gates(
        [(it.on_nodes(region.nodes), name) for (region, _), it in zip(jobs, found) if it]
    )


def _by_swaps(run: TermRoutingJob, clock: Clock) -> ParityNetwork | None:
    routing = route_terms(run, clock)
    return None if routing is None else from_term_routing(run.instance.hardware, routing)


def _by_gates(starts: Sequence[Start]) -> list[Start]:
    return sorted(starts, key=lambda start: len(start[0].gates))


def _placed_regions(race: Race, instance: TermInstance, count: int) -> list[_PlacedRegion]:
    device, start = instance.chains, instance.start
    if start is None:
        regions = compact_regions(device, max(3, count), race.rng)
    else:
        joining = Routing(start, (tuple(steiner_branches(instance.hardware, start[0], start)),))
        regions = [region_around(device, joining, spare) for spare in (instance.tokens // 4, 0)]
    parts = ((it.nodes, instance.part(it.nodes, range(instance.tokens))) for it in regions)
    return [
        _PlacedRegion(nodes, part, greedy_start(part.chains).placement) for nodes, part in parts
    ]


def _steps(region: _PlacedRegion, scale: float) -> int:
    """About how many steps a routing with few swaps needs, times a scale."""
    instance, hardware = region.instance, region.instance.hardware
    load = sum(map(len, instance.terms)) / instance.tokens
    steps = 1.6 * load**0.75 * hardware.distances.mean() * hardware.size / len(hardware.edges)
    return min(math.ceil(scale * min(600, max(4, steps))), MOST_TERM_CELLS // hardware.size)


def _joined(groups: Sequence[TokenGroup], networks: Sequence[ParityNetwork]) -> ParityNetwork:
    lifted = [network.on_nodes(nodes) for (nodes, _), network in zip(groups, networks)]
    ends = sorted(
        row
        for (_, tokens), network in zip(groups, lifted)
        for row in zip(tokens, network.placement, network.final_placement)
    )
    _, placement, final = zip(*ends)
    return ParityNetwork(placement, tuple(gate for it in lifted for gate in it.gates), final)
