"""A start for many terms on few tokens: from one parity to the next, without going back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..problem.graph import Graph, Pair
from ..problem.network import ParityNetwork
from ..problem.terms import TermInstance
from ..runtime.budget import Clock
from . import beam_kernels as kernels
from .elimination import apply_gates, separating_gates, wires_in
from .plain_starts import gathering

MOST_WIRES = 22  # On more, the terms that are left scatter faster than they are shown.
MOST_TERMS_AT_ONCE, WIDEST = 1500, 4000
PATIENCE = 24  # Steps without a term shown.
UNIT = 4096


@dataclass(frozen=True)
class ParityBeamJob:
    """What to search.

    Attributes:
        instance: on a connected region of at most ``MOST_WIRES`` nodes.
        placement: where the tokens start.
        work: the budget, in sums looked up. One core does about 300 million a second.
        distance_weight: how much nearer terms count, against 1 for showing a term.
        power: of a term's distance in its score; the lower, the less far terms matter.
        token_weight: what one CX between a token and a wire of its own counts.
    """

    instance: TermInstance
    placement: tuple[int, ...]
    work: float
    distance_weight: float
    power: float
    token_weight: float


def search_parities(job: ParityBeamJob, clock: Clock) -> ParityNetwork | None:
    """Carry out a search. Returns ``None`` if it is stuck too often, or the time ends."""
    instance, hardware = job.instance, job.instance.hardware
    size, count = hardware.size, len(instance.terms)
    # From |+⟩ any basis is a start, so a search that ends anywhere is played backwards.
    open_ended = len(instance.fresh) == size
    at_once = -(-count // -(-count // MOST_TERMS_AT_ONCE))
    looked_up = (
        (3 * count + 4 * size) * (at_once / 2 + size) * size**0.5 * 2 * max(hardware.degrees)
    )
    width = int(np.clip(job.work / looked_up, 1, WIDEST))
    beam = _beam(job, width, at_once, 0.0 if open_ended else job.token_weight)

    gates: list[Pair] = []
    setbacks = 6 + count // 25
    tokens = [1 << wire for wire in range(size)]
    for first in range(0, count, at_once):
        terms = [0] * min(at_once, count - first)
        for k, term in enumerate(instance.terms[first : first + at_once]):
            for token in term:
                terms[k] ^= tokens[job.placement[token]]
        sums = tokens + [wires for wires in terms if wires & wires - 1]
        while len(sums) > size:
            if clock.expired:
                return None
            found, sums = _advance(beam, sums, clock)
            gates += found
            if len(sums) > size:  # Stuck, so the nearest term is fetched.
                if (setbacks := setbacks - 1) < 0:
                    return None
                nearest = min(sums[size:], key=lambda wires: _spread(hardware, wires))
                gates += (found := gathering(hardware, wires_in(nearest)))
                sums = apply_gates(sums, found)
                sums[size:] = [wires for wires in sums[size:] if wires & wires - 1]
        tokens = sums
    if open_ended:
        return ParityNetwork(instance.start or job.placement, tuple(gates[::-1]), job.placement)
    beam.score_of_cost[0] = UNIT * np.log1p(np.arange(beam.score_of_cost.shape[1]) / 8)
    found, tokens = _advance(beam, tokens, clock)
    last = separating_gates(hardware, tokens)
    tokens = apply_gates(tokens, last)
    final = tuple(tokens[node].bit_length() - 1 for node in job.placement)
    return ParityNetwork(job.placement, tuple(gates + found + last), final)


def _spread(hardware: Graph, wires: int) -> int:
    members = wires_in(wires)
    return int(hardware.distances[members[0], members].sum())


def _advance(
    beam: kernels.ParityBeamState, sums: list[int], clock: Clock
) -> tuple[list[Pair], list[int]]:
    """Search while terms get shown or, with none left, while tokens get nearer to single wires."""
    size = len(beam.around)
    beam.sums[0, 0, : len(sums)], beam.totals[0, 0] = sums, (0, len(sums))
    beam.seen[:] = 0
    separates = len(sums) == size
    least = sum(map(int.bit_count, sums)) if separates else len(sums)
    choices: list[np.ndarray] = []
    states, steps, state = 1, 0, 0
    while states and least > size and len(choices) < steps + PATIENCE and not clock.expired:
        states = kernels.advance(beam, len(choices) % 2, states)
        choices.append(beam.choices[:states].copy())
        new = len(choices) % 2
        left = beam.totals[new, :states, kernels.SUMS]
        if separates:
            left = np.bitwise_count(beam.sums[new, :states, :size]).sum(axis=1)
        if states and left.min() < least:
            least, steps, state = left.min(), len(choices), int(left.argmin())
            sums = beam.sums[new, state, : beam.totals[new, state, kernels.SUMS]].tolist()
    moves = []
    for row in reversed(choices[:steps]):
        state, move = divmod(int(row[state]), len(beam.moves))
        moves.append(move)
    return [(control, target) for control, target in beam.moves[moves[::-1]].tolist()], sums


def _beam(
    job: ParityBeamJob, width: int, terms: int, token_weight: float
) -> kernels.ParityBeamState:
    hardware = job.instance.hardware
    moves = [(other, wire) for wire, row in enumerate(hardware.neighbours) for other in row]
    cost = np.arange(2.0 * MOST_WIRES)
    distance = (cost.clip(1) ** job.power - 1) / job.power
    wire_of_bit = np.zeros(64, np.uint8)
    wire_of_bit[[(kernels.DE_BRUIJN << k) % (1 << 64) >> 58 for k in range(64)]] = range(64)
    return kernels.ParityBeamState(
        around=np.array([sum(1 << other for other in row) for row in hardware.neighbours], "u8"),
        moves=np.array(moves, np.uint8),
        first_move=np.cumsum([0, *hardware.degrees]).astype(np.uint32),
        wire_of_bit=wire_of_bit,
        score_of_cost=(
            UNIT * np.array([token_weight * cost, (cost > 0) + job.distance_weight * distance])
        ).astype("i8"),
        known_costs=np.full(1 << hardware.size, kernels.UNKNOWN, np.uint8),
        sums=np.zeros((2, width, hardware.size + terms + 1), np.uint64),
        totals=np.zeros((2, width, 2), np.int64),
        choices=np.zeros(width, np.int32),
        scores=np.zeros(width * len(moves), np.int64),
        next_in_bucket=np.zeros(width * len(moves), np.int32),
        buckets=np.zeros(kernels.BUCKETS, np.int32),
        seen=np.zeros(1 << 16, np.uint64),
        rings=np.zeros(MOST_WIRES + 1, np.uint64),
    )
