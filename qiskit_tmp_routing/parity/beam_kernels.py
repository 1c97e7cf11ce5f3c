"""Compiled beam search over CX, one gate a step.

A state writes each token, and each term that is left, as a *sum*: the set of wires whose parities
add up to it. CX from c to t toggles c in each sum that has t, and a term is shown when its sum is
one wire. A state's score grows with the CX that each sum would take by itself.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..runtime.compilation import helper, kernel

U = np.uint64
S: Any = np.int64
BUCKETS, BUCKET_BITS = 4096, 3
UNKNOWN = 255
DE_BRUIJN = 0x03F79D71B4CB0A89
SCORE, SUMS = range(2)


class ParityBeamState(NamedTuple):
    """The hardware, the weights of the score, and two generations of states."""

    around: np.ndarray  # [wire] -> its neighbours, as bits
    moves: np.ndarray  # [move] -> control, target; in the order of the targets
    first_move: np.ndarray  # [target]
    wire_of_bit: np.ndarray  # [top 6 bits of bit * DE_BRUIJN]
    score_of_cost: np.ndarray  # [whether the sum is a term, CX that it takes] -> score
    known_costs: np.ndarray  # [sum] -> `_gathering_cost`, or UNKNOWN
    sums: np.ndarray  # [generation, state, k]: the tokens, then the terms
    totals: np.ndarray  # [generation, state] -> SCORE, SUMS
    choices: np.ndarray  # [state] -> the candidate that made it
    scores: np.ndarray  # [candidate], which is state * moves + move
    next_in_bucket: np.ndarray
    buckets: np.ndarray
    seen: np.ndarray  # Keys of earlier states.
    rings: np.ndarray  # Scratch.


@helper
def _lowest(beam: ParityBeamState, bits: Any) -> Any:
    return beam.wire_of_bit[(bits & (~bits + U(1))) * U(DE_BRUIJN) >> U(58)]


@helper
def _mix(bits: Any) -> Any:
    bits = (bits ^ bits >> U(31)) * U(0x9E3779B97F4A7C15)
    return bits ^ bits >> U(29)


@helper
def _gathering_cost(beam: ParityBeamState, wires: Any) -> int:
    """The CX that add some wires up along a Steiner tree, grown to the nearest wire each time."""
    tree, cost = wires & (~wires + U(1)), 0
    while wires & ~tree:
        reached, border, hops = tree, tree, 0
        while not border & wires & ~tree:
            beam.rings[hops], wider = border, U(0)
            while border:
                wider |= beam.around[_lowest(beam, border)]
                border &= border - U(1)
            border = wider & ~reached
            reached, hops = reached | wider, hops + 1
        cost += 2 * hops - 1
        step = border & wires
        for hop in range(hops - 1, -1, -1):
            tree |= step & (~step + U(1))
            step = beam.around[_lowest(beam, step)] & beam.rings[hop]
    return cost


@helper
def _cost(beam: ParityBeamState, wires: Any) -> Any:
    if beam.known_costs[wires] == UNKNOWN:
        beam.known_costs[wires] = _gathering_cost(beam, wires)
    return beam.known_costs[wires]


@kernel
def advance(beam: ParityBeamState, old: int, states: int) -> int:
    """Add one CX to each state in every way, keep the best unlike ones, and return how many."""
    tokens, moves, new, least = beam.around.size, len(beam.moves), 1 - old, 1 << 60
    for state in range(states):
        scores = beam.scores[state * moves :]
        for move in range(moves):
            scores[move] = beam.totals[old, state, SCORE]
        for k in range(beam.totals[old, state, SUMS]):
            wires = rest = beam.sums[old, state, k]
            score_of_cost = beam.score_of_cost[S(k >= tokens)]
            before = score_of_cost[_cost(beam, wires)]
            while rest:
                target = _lowest(beam, rest)
                rest &= rest - U(1)
                for move in range(beam.first_move[target], beam.first_move[target + U(1)]):
                    after = wires ^ U(1) << U(beam.moves[move, 0])
                    scores[move] += score_of_cost[_cost(beam, after)] - before
        for move in range(moves):
            least = min(least, scores[move])

    for bucket in range(BUCKETS):
        beam.buckets[bucket] = -1
    for candidate in range(states * moves):
        bucket = min(beam.scores[candidate] - least >> BUCKET_BITS, BUCKETS - 1)
        beam.next_in_bucket[candidate], beam.buckets[bucket] = beam.buckets[bucket], candidate

    kept = 0
    for bucket in range(BUCKETS):
        candidate = S(beam.buckets[bucket])
        while candidate >= 0 and kept < beam.sums.shape[1]:
            state, move = candidate // moves, candidate % moves
            control, target = U(beam.moves[move, 0]), U(beam.moves[move, 1])
            count, basis, left = 0, U(0), U(0)
            for k in range(beam.totals[old, state, SUMS]):
                wires = beam.sums[old, state, k]
                wires ^= (wires >> target & U(1)) << control
                beam.sums[new, kept, count] = wires
                if k < tokens:
                    basis = _mix(basis + wires)
                stays = k < tokens or wires & (wires - U(1)) != 0
                left += wires * wires * wires * U(stays)
                count += stays
            key = _mix(basis + left)
            slot = key & U(beam.seen.size - 1)
            if beam.seen[slot] != key:
                beam.seen[slot], beam.choices[kept] = key, candidate
                beam.totals[new, kept, SCORE] = beam.scores[candidate]
                beam.totals[new, kept, SUMS] = count
                kept += 1
            candidate = S(beam.next_in_bucket[candidate])
    return kept
