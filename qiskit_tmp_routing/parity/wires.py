"""How the rewriter's kernels hold a network."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..runtime.compilation import helper

U: Any = np.uint64  # Unsigned indices spare numba the test for negative ones.
S: Any = np.int64
OUTSIDE = 4
MOST_TAKEN, MOST_WALKED = 14, 20
# An entry of a stack has the partner's wire, and from these bits on: whether its own wire is the
# target; a flip's place in `word`; and the layers from the far end.
NO_WIRE, TARGET_AT, FLIP_AT, LAYERS_AT = 0x7FFF, 15, 16, 40
GATES, WINDOWS = range(2)
# The rows of `local`. A move is control | target << 2 | its place in the row of slots << 4.
WIRE, TOP, WORD, BEHIND, CARRIED, OLD_MOVE, OLD_SLOT, NEW_MOVE, NEW_SLOT, LOCAL_ROWS = range(10)
THRESHOLDS = -np.log((np.arange(1024) + 0.5) / 1024)  # Quantiles of the exponential distribution.


class RewriteSettings(NamedTuple):
    """The settings during one chunk of a run."""

    temperature: float
    odds: float  # exp(-1 / temperature)
    penalty: np.ndarray  # [layers of the longest path through a wire] -> cost
    free_start: bool
    free_end: bool


class Wires(NamedTuple):
    """The hardware, the terms, and the state of one run."""

    neighbours: np.ndarray  # [wire, k]
    degree: np.ndarray
    coupled: np.ndarray  # [wire, wire] -> 0 or 1
    keys: np.ndarray  # The terms' words in a cuckoo table; slot 0 stands for all other parities.
    shown: np.ndarray  # [slot] -> how often
    word: np.ndarray  # [wire] -> its parity at the cut; after the wires, each flip's word
    start_word: np.ndarray  # [wire] -> its parity where the network begins
    fresh: np.ndarray  # [wire] -> whether it starts in |+⟩
    gates: np.ndarray  # [k] -> control or flip, target: those behind the cut
    stack: np.ndarray  # The gates ahead of the cut, for each wire.
    top: np.ndarray  # [wire] -> its next entry
    ceiling: np.ndarray  # [wire] -> the last entry from which a window may start
    front: np.ndarray  # [wire] -> layers behind the cut
    place: np.ndarray  # [wire] -> where it is in the window, or OUTSIDE
    local: np.ndarray  # Scratch rows for one window.
    memo: np.ndarray  # Recent lookups in the tables, each with its key.
    tally: np.ndarray  # GATES, WINDOWS
    random: np.ndarray


@helper
def slot_of(keys: np.ndarray, word: Any) -> Any:
    """Return the slot of the term that a parity is, or 0."""
    mask = U(keys.size - 1)
    first, second = word & mask, word >> U(32) & mask
    return first * U(keys[first] == word) | second * U(keys[second] == word)


@helper
def draw(state: Any) -> tuple[Any, Any]:
    """Return the next state of the random numbers, and 64 of their bits."""
    state = state * U(0xD1342543DE82EF95) + U(1)
    return state, (state ^ state >> U(32)) * U(0x2545F4914F6CDD1D)


@helper
def ready_wire(wires: Any, wire: Any) -> tuple[Any, Any]:
    """Find a gate that is next on both its wires, or a flip; one must be left."""
    stack, top = wires.stack, wires.top
    while stack[top[wire]] == NO_WIRE:
        wire = wire + U(1) if S(wire) + 1 < top.size else U(0)
    partner = stack[top[wire]] & U(NO_WIRE)
    while stack[top[partner]] & U(NO_WIRE) != wire:
        wire, partner = partner, stack[top[partner]] & U(NO_WIRE)
    return wire, partner
