"""Compiled annealing of a parity network, one window of four wires at a time.

A cut sweeps through the network, backwards and forwards in turn. The gates ahead of it are one
stack a wire. Before a gate is passed, the gates around it on four wires are taken off, and a
random walk down the tables of `windows.py` puts others in their place: from the window's far
side to the cut, showing the terms that nothing else shows.

Each token has a random 64-bit word, and a parity is their XOR.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..runtime.compilation import helper, kernel

U: Any = np.uint64  # Unsigned indices spare numba the test for negative ones.
S: Any = np.int64
IDENTITY = 0x8421
OUTSIDE = 4
NO_MOVE = 255
FARTHEST = 15
MOST_TAKEN, MOST_WALKED = 14, 20
FOLLOWING = 200  # Of 256 wires that join a window, those that the next gates choose.
NO_WIRE = 0x7FFF
GATES, WINDOWS = range(2)
WIRE, TOP, WORD, BEHIND, OLD_SLOT, NEW_SLOT, WALK, SCRATCH_ROWS = range(8)


class Tables(NamedTuple):
    """What all runs share."""

    rank: np.ndarray  # [matrix] -> its index among the invertible ones
    planes: np.ndarray  # [shape, rank, set // 64, k] -> bit k of FARTHEST - the fewest CX
    member: np.ndarray  # [parity] -> its bit in a set
    moves: np.ndarray  # [shape, k] -> control | target << 2
    move_count: np.ndarray
    arrangement: np.ndarray
    ready: np.ndarray
    set_bits: np.ndarray  # [12 bits] -> the set ones; at 12, how many
    thresholds: np.ndarray  # 1024 quantiles of the exponential distribution


class Wires(NamedTuple):
    """The hardware, the terms, and the state of one run."""

    neighbours: np.ndarray  # [wire, k]
    degree: np.ndarray
    cost: np.ndarray  # [wire, wire] -> of one CX, about 1; 0 if they are not coupled
    keys: np.ndarray  # The terms' words in a cuckoo table; slot 0 stands for all other parities.
    shown: np.ndarray  # [slot] -> how often
    word: np.ndarray  # [wire] -> its parity at the cut
    start_word: np.ndarray  # The same where the network begins.
    fresh: np.ndarray  # [wire] -> whether it starts in |+⟩
    gates: np.ndarray  # [k] -> control, target: those behind the cut
    stack: np.ndarray  # Entries are partner | is the target << 15 | layers from the far end << 16.
    top: np.ndarray  # [wire] -> its next entry
    ceiling: np.ndarray  # [wire] -> the last entry from which a window may start
    front: np.ndarray  # [wire] -> layers behind the cut
    place: np.ndarray  # [wire] -> where it is in the window, or OUTSIDE
    local: np.ndarray  # Scratch rows for one window.
    memo: np.ndarray  # Recent results of `_options`, each with its key.
    tally: np.ndarray  # GATES, WINDOWS
    random: np.ndarray


class RewriteSettings(NamedTuple):
    """The settings during one chunk of a run."""

    temperature: float
    odds: float  # exp(-1 / temperature)
    penalty: np.ndarray  # [layers of the longest path through a wire] -> cost
    free_start: bool
    free_end: bool


@helper
def _draw(state: Any) -> tuple[Any, Any]:
    state = state * U(0xD1342543DE82EF95) + U(1)
    return state, (state ^ state >> U(32)) * U(0x2545F4914F6CDD1D)


@helper
def _slot(keys: np.ndarray, word: Any) -> Any:
    mask = U(keys.size - 1)
    first, second = word & mask, word >> U(32) & mask
    return first * U(keys[first] == word) | second * U(keys[second] == word)


@helper
def _row(matrix: Any, wire: Any) -> Any:
    return matrix >> (wire << U(2)) & U(15)


@helper
def _distance(tables: Tables, shape: Any, matrix: Any, wanted: Any) -> Any:
    rank, near = U(tables.rank[matrix]), U(0)
    for plane in range(4):
        bits = tables.planes[shape, rank, wanted >> U(6), plane]
        near |= (bits >> (wanted & U(63)) & U(1)) << U(plane)
    return FARTHEST - S(near)


@helper
def _options(tables: Tables, memo: np.ndarray, shape: Any, matrix: Any, wanted: Any) -> Any:
    """The moves that waste no gate, in 12 bits; those that waste one, in the next 12."""
    key = (shape << U(11) | wanted) << U(16) | matrix
    index = key * U(0x9E3779B97F4A7C15) >> U(40) & U(memo.size - 1)
    entry = memo[index]
    if entry >> U(32) != key:
        entry, here = key << U(32), _distance(tables, shape, matrix, wanted)
        for k in range(tables.move_count[shape]):
            move = U(tables.moves[shape, k])
            after = matrix ^ _row(matrix, move & U(3)) << (move & U(12))
            there = _distance(tables, shape, after, wanted)
            if there <= here and there < FARTHEST:
                entry |= U(1) << U(k + 12 * (there - here + 1))
        memo[index] = entry
    return entry


@helper
def _put(wires: Wires, control: Any, target: Any) -> None:
    """Push a gate on the stacks."""
    stack, top = wires.stack, wires.top
    layers = (max(stack[top[control]], stack[top[target]]) >> U(16)) + U(1) << U(16)
    top[control] += U(1)
    top[target] += U(1)
    stack[top[control]] = layers | target
    stack[top[target]] = layers | control | U(1 << 15)


@helper
def _ready_wire(wires: Wires, wire: Any) -> tuple[Any, Any]:
    """Find a gate that is next on both its wires; some gate must be left."""
    stack, top = wires.stack, wires.top
    while stack[top[wire]] == NO_WIRE:
        wire = wire + U(1) if S(wire) + 1 < top.size else U(0)
    partner = stack[top[wire]] & U(NO_WIRE)
    while stack[top[partner]] & U(NO_WIRE) != wire:
        wire, partner = partner, stack[top[partner]] & U(NO_WIRE)
    return wire, partner


@helper
def _choose(wires: Wires, a: Any, b: Any, state: Any) -> tuple[Any, Any, Any]:
    """Grow two wires to four, mostly along the gates to come. Equal wires mean failure."""
    c = d = a
    for _ in range(12):
        state, bits = _draw(state)
        pick = (bits >> U(48)) * U(2 if c == a else 3) >> U(16)
        member = a if pick == 0 else b if pick == 1 else c
        turn = (bits >> U(32) & U(0xFFFF)) * U(wires.degree[member]) >> U(16)
        other = U(wires.neighbours[member, turn])
        if S(bits >> U(24) & U(255)) < FOLLOWING:
            at = wires.top[member]
            partner = wires.stack[at] & U(NO_WIRE)
            while (partner == a) | (partner == b) | (partner == c):
                at -= U(1)
                partner = wires.stack[at] & U(NO_WIRE)
            other = other if partner == NO_WIRE else partner
        if other != a and other != b and other != c:
            if c != a:
                d = other
                break
            c = other
    return c, d, state


@helper
def _open(wires: Wires, tables: Tables, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Arrange four wires as a window and return its shape, or NO_MOVE if they make none."""
    cost, local = wires.cost, wires.local
    couplings = 1 | (cost[a, c] > 0) << 1 | (cost[a, d] > 0) << 2 | (cost[b, c] > 0) << 3
    couplings |= (cost[b, d] > 0) << 4 | (cost[c, d] > 0) << 5
    shape = U(tables.arrangement[U(couplings), 4])
    if d == a or shape == NO_MOVE:
        return U(NO_MOVE)
    for k, wire in enumerate((a, b, c, d)):
        place = tables.arrangement[U(couplings), k]
        local[WIRE, place], local[TOP, place] = wire, wires.top[wire]
        local[WORD, place] = wires.word[wire]
        shape = U(NO_MOVE) if wires.top[wire] > wires.ceiling[wire] else shape
    return shape


@helper
def _take(wires: Wires, tables: Tables, penalty: np.ndarray) -> tuple[int, Any, Any, float]:
    """Read the gates that stay within the window, and count their terms as not shown.

    Returns how many they are, their matrix, the parities now missed, and their extra cost.
    """
    stack, local, place = wires.stack, wires.local, wires.place
    for k in range(4):
        place[local[WIRE, k]] = k
    partners, extra = U(0), 0.0
    for k in range(4):
        entry = stack[local[TOP, k]]
        partners |= U(place[entry & U(NO_WIRE)]) << U(3 * k)
        extra += penalty[wires.front[local[WIRE, k]] + (entry >> U(16))]
    matrix, wanted, taken = U(IDENTITY), U(0), 0
    while taken < MOST_TAKEN and tables.ready[partners] != NO_MOVE:
        pair = U(tables.ready[partners])
        i, j = pair & U(3), pair >> U(2)
        target = j ^ (i ^ j) * (stack[local[TOP, i]] >> U(15) & U(1))
        control = i ^ j ^ target
        local[TOP, i] -= U(1)
        local[TOP, j] -= U(1)
        partners ^= (j ^ U(place[stack[local[TOP, i]] & U(NO_WIRE)])) << U(3) * i
        partners ^= (i ^ U(place[stack[local[TOP, j]] & U(NO_WIRE)])) << U(3) * j
        matrix ^= _row(matrix, control) << (target << U(2))
        local[WORD, target] ^= local[WORD, control]
        slot = local[OLD_SLOT, taken] = _slot(wires.keys, local[WORD, target])
        wires.shown[slot] -= 1
        wanted |= U(tables.member[_row(matrix, target)]) * U(wires.shown[slot] == 0)
        extra += wires.cost[local[WIRE, i], local[WIRE, j]] - 1.0
        taken += 1
    for k in range(4):
        place[local[WIRE, k]] = OUTSIDE
        local[BEHIND, k] = stack[local[TOP, k]] >> U(16)
    return taken, matrix, wanted, extra


@helper
def _loosen(
    wires: Wires, tables: Tables, window: Any, end: Any, temperature: float, state: Any
) -> tuple[Any, Any, Any]:
    """Change what finished wires end with: exchange two, or add any wire to a fresh one.

    Returns the new matrix, and which wires are now fresh.
    """
    (shape, matrix, wanted, finished), (is_start, is_free) = window, end
    local, fresh = wires.local, U(0)
    for k in range(4):
        fresh |= U(wires.fresh[local[WIRE, k]] & is_start) << U(k)
    here, count = _distance(tables, shape, matrix, wanted), U(tables.set_bits[finished, 12])
    for _ in range(3):
        state, bits = _draw(state)
        limit = here + temperature * tables.thresholds[bits >> U(54)]
        other, other_fresh = matrix, fresh
        for _ in range(1 + (bits >> U(53) & U(1))):
            bits <<= U(8)
            i = U(tables.set_bits[finished, (bits >> U(48) & U(31)) * count >> U(5)])
            j = (i + U(1) + (bits >> U(28) & U(255)) % U(3)) & U(3)
            if other_fresh >> i & U(1) and bits >> U(45) & U(3):
                other ^= _row(other, j) << (i << U(2))
            elif is_free and finished >> j & U(1):
                both = _row(other, i) ^ _row(other, j)
                other ^= both << (i << U(2)) | both << (j << U(2))
                differ = (other_fresh >> i ^ other_fresh >> j) & U(1)
                other_fresh ^= differ << i | differ << j
        if other != matrix:
            there = _distance(tables, shape, other, wanted)
            if there <= limit and there < FARTHEST:
                matrix, fresh, here = other, other_fresh, there
    for k in range(4):
        word = U(0)
        for bit in range(4):
            word ^= wires.word[local[WIRE, bit]] * (matrix >> U(4 * k + bit) & U(1))
        local[WORD, k] = word
    return matrix, fresh, state


@helper
def _walk(
    wires: Wires, tables: Tables, shape: Any, matrix: Any, wanted: Any, odds: float, state: Any
) -> tuple[int, float, Any]:
    """Draw gates from the far side to the cut; return how many, and their extra cost.

    A step that wastes k gates has the weight ``odds ** k``.
    """
    local, moves, walked, extra = wires.local, tables.move_count[shape], 0, 0.0
    for k in range(4):
        wanted &= ~U(tables.member[_row(matrix, U(k))])
    while (matrix != IDENTITY or wanted) and walked < MOST_WALKED:
        entry = _options(tables, wires.memo, shape, matrix, wanted)
        state, bits = _draw(state)
        choices, level = entry & U(4095), entry >> U(12) & U(4095)
        good, fair = tables.set_bits[choices, 12], tables.set_bits[level, 12]
        luck = S(bits >> U(40)) * 2.0**-24 * (good + odds * (fair + odds * (moves - good - fair)))
        if luck >= good:
            poor = (U(1) << U(moves)) - U(1) & ~(choices | level)
            choices = level if luck < good + odds * fair else poor
        count = U(tables.set_bits[choices, 12])
        index = tables.set_bits[choices, (bits >> U(24) & U(0xFFFF)) * count >> U(16)]
        move = local[WALK, walked] = U(tables.moves[shape, index])
        control, target = move & U(3), move >> U(2)
        local[NEW_SLOT, walked] = _slot(wires.keys, local[WORD, target])
        local[WORD, target] ^= local[WORD, control]
        matrix ^= _row(matrix, control) << (target << U(2))
        wanted &= ~U(tables.member[_row(matrix, target)])
        layers = max(local[BEHIND, control], local[BEHIND, target]) + U(1)
        local[BEHIND, control] = local[BEHIND, target] = layers
        extra += wires.cost[local[WIRE, control], local[WIRE, target]] - 1.0
        walked += 1
    return walked, extra, state


@helper
def _rewrite(
    wires: Wires, tables: Tables, settings: RewriteSettings, shape: Any, to_start: bool, state: Any
) -> tuple[int, Any]:
    """Rewrite the open window, or leave it as it is; return the gates added."""
    local = wires.local
    taken, matrix, wanted, before = _take(wires, tables, settings.penalty)
    finished = fresh = U(0)
    for k in range(4):
        finished |= U(local[BEHIND, k] == 0) << U(k)
    if finished:
        window = shape, matrix, wanted, finished
        end = to_start, settings.free_start if to_start else settings.free_end
        matrix, fresh, state = _loosen(wires, tables, window, end, settings.temperature, state)
    walked, accepted = 0, False
    if taken > 2 or finished:  # Two gates can only change places, as larger windows do anyway.
        walked, after, state = _walk(wires, tables, shape, matrix, wanted, settings.odds, state)
        for k in range(4):
            after += settings.penalty[wires.front[local[WIRE, k]] + local[BEHIND, k]]
        # The walk has already weighed the number of gates.
        state, bits = _draw(state)
        limit = before + settings.temperature * tables.thresholds[bits >> U(54)]
        accepted = walked < MOST_WALKED and after <= limit
    if not accepted:
        for k in range(taken):
            wires.shown[local[OLD_SLOT, k]] += 1
        return 0, state
    for k in range(4):
        wires.top[local[WIRE, k]] = local[TOP, k]
        if finished and to_start:
            wires.fresh[local[WIRE, k]] = fresh >> U(k) & U(1)
    for k in range(walked):
        wires.shown[local[NEW_SLOT, k]] += 1
        _put(wires, local[WIRE, local[WALK, k] & U(3)], local[WIRE, local[WALK, k] >> U(2)])
    return walked - taken, state


@kernel
def sweep(wires: Wires, tables: Tables, settings: RewriteSettings, sweeps: int) -> None:
    """Sweep from the end to the start and back, some times over, with one window a gate."""
    state, count = wires.random[0], wires.tally[GATES]
    for turn in range(2 * sweeps):
        for k in range(count):
            _put(wires, U(wires.gates[k, 0]), U(wires.gates[k, 1]))
        for wire in range(wires.top.size):
            wires.front[wire] = 0
            wires.start_word[wire] = wires.word[wire]
        left, count = count, 0
        while left:
            state, bits = _draw(state)
            a, b = _ready_wire(wires, (bits >> U(32)) * U(wires.top.size) >> U(32))
            c, d, state = _choose(wires, a, b, state)
            shape = _open(wires, tables, a, b, c, d)
            if shape != NO_MOVE and count + left + MOST_WALKED < len(wires.gates):
                added, state = _rewrite(wires, tables, settings, shape, turn % 2 == 0, state)
                left += added
                if not left:
                    break
            a, b = _ready_wire(wires, a)
            target = b ^ (a ^ b) * (wires.stack[wires.top[a]] >> U(15) & U(1))
            control = a ^ b ^ target
            wires.top[a] -= U(1)
            wires.top[b] -= U(1)
            wires.word[target] ^= wires.word[control]
            wires.front[a] = wires.front[b] = max(wires.front[a], wires.front[b]) + U(1)
            wires.gates[count, 0], wires.gates[count, 1] = control, target
            left, count = left - 1, count + 1
        wires.tally[WINDOWS] += count
    wires.random[0], wires.tally[GATES] = state, count
