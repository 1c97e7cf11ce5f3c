"""Compiled annealing of the tokens on a tree, for the fewest edges in their Paulis' trees."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...runtime.compilation import count_bits, helper, kernel
from ..wires import S, U, draw


class Seating(NamedTuple):
    """Tokens on a tree whose wires are numbered depth first. The last tokens are in no Pauli."""

    parent: np.ndarray
    past: np.ndarray  # [wire] -> the first wire after its subtree
    member: np.ndarray  # [k, token] -> a word of the set of Paulis that it is in
    token_on: np.ndarray
    best: np.ndarray  # The same, with the least cost so far.
    below: np.ndarray  # Scratch, by wire: the Paulis in its subtree.
    onwards: np.ndarray  # And those on it or a later wire.
    random: np.ndarray


@helper
def _cost(seating: Seating) -> int:
    below, onwards, wires, cost = seating.below, seating.onwards, seating.parent.size, 0
    for k in range(len(seating.member)):
        for wire in range(wires):
            below[wire] = seating.member[k, U(seating.token_on[wire])]
        for wire in range(wires - 1, -1, -1):
            onwards[wire] = onwards[wire + 1] | below[wire]
        earlier = U(0)
        for wire in range(wires - 1, 0, -1):
            below[U(seating.parent[wire])] |= below[wire]
        for wire in range(wires):
            cost += count_bits(below[wire] & (earlier | onwards[U(seating.past[wire])]))
            earlier |= seating.member[k, U(seating.token_on[wire])]
    return cost


@helper
def _move(token_on: np.ndarray, i: Any, j: Any, reverses: Any) -> None:
    """Exchange two tokens, or reverse all from one to the other. Doing it again undoes it."""
    while i < j:
        token_on[i], token_on[j] = token_on[j], token_on[i]
        i, j = (i + 1, j - 1) if reverses else (j, j)


@kernel
def anneal(seating: Seating, moves: int, temperature: float, least: int) -> int:
    """Make some moves, and keep the tokens in `best` if they cost under ``least``; return that."""
    cost, wires, random = least + 1, seating.parent.size, seating.random[0]
    for move in range(moves):
        random, bits = draw(random)
        i = S((bits >> U(48)) * U(wires) >> U(16))
        reach = wires if bits >> U(15) & U(1) else min(wires, 5)
        j = (i + 1 + S((bits >> U(32) & U(0xFFFF)) * U(reach - 1) >> U(16))) % wires if move else i
        i, j, reverses = min(i, j), max(i, j), bits >> U(13) & U(3) == 0
        _move(seating.token_on, i, j, reverses)
        new = _cost(seating)
        if move and new > cost - temperature * math.log(S(bits >> U(16) & U(0xFFFF)) / 65536):
            _move(seating.token_on, i, j, reverses)
            continue
        cost = new
        if cost < least:
            least = cost
            for wire in range(wires):
                seating.best[wire] = seating.token_on[wire]
    seating.random[0] = random
    return least
