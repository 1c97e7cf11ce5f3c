"""Compiled annealing of a parity network, one window of four wires at a time.

A cut sweeps through the network, backwards and forwards in turn. The gates ahead of it are one
stack a wire. Before a gate is passed, the gates around it on four wires are taken off, and a
random walk down the tables of `windows.py` puts others in their place: from the window's far
side to the cut, showing the terms that nothing else shows.

A flip among those gates may be carried to the far side, if its X lands on one wire there and no
term was shown only with it on the way. Any other flip ends the window on its wire.

Each token and each flip has a random 64-bit word, and a parity is their XOR.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..runtime.compilation import count_bits, helper, kernel
from .noise_kernels import WireNoise, pass_gate, start_sweep, window_faults
from .wires import (
    BEHIND,
    CARRIED,
    FLIP_AT,
    GATES,
    LAYERS_AT,
    MOST_TAKEN,
    MOST_WALKED,
    NEW_MOVE,
    NEW_SLOT,
    NO_WIRE,
    OLD_MOVE,
    OLD_SLOT,
    OUTSIDE,
    TARGET_AT,
    TOP,
    WINDOWS,
    WIRE,
    WORD,
    RewriteSettings,
    S,
    U,
    Wires,
    draw,
    ready_wire,
    slot_of,
)

IDENTITY = 0x8421
EACH_FLIP = 0x1111  # The lowest of the four bits that say on which wires a carried flip is.
NO_MOVE = 255
FARTHEST = 15
FOLLOWING = 200  # Of 256 wires that join a window, those that the next gates choose.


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
    """Push a CX or a flip on the stacks. A flip is its own wire's partner."""
    stack, top = wires.stack, wires.top
    if S(control) >= top.size:
        layers = stack[top[target]] >> U(LAYERS_AT) << U(LAYERS_AT)
        top[target] += U(1)
        stack[top[target]] = layers | control << U(FLIP_AT) | target
        return
    layers = (max(stack[top[control]], stack[top[target]]) >> U(LAYERS_AT)) + U(1) << U(LAYERS_AT)
    top[control] += U(1)
    top[target] += U(1)
    stack[top[control]] = layers | target
    stack[top[target]] = layers | control | U(1 << TARGET_AT)


@helper
def _flip_in(entry: Any) -> Any:
    return entry >> U(FLIP_AT) & U((1 << LAYERS_AT - FLIP_AT) - 1)


@helper
def _choose(wires: Wires, a: Any, b: Any, state: Any) -> tuple[Any, Any, Any, Any]:
    """Grow one or two wires to four, mostly along the gates to come. Equal wires mean failure."""
    c = d = a
    for _ in range(12):
        state, bits = draw(state)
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
            b, c = (other, c) if b == a else (b, other)
    return b, c, d, state


@helper
def _open(wires: Wires, tables: Tables, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Arrange four wires as a window and return its shape, or NO_MOVE if they make none."""
    on = wires.coupled
    couplings = on[a, b] | on[a, c] << 1 | on[a, d] << 2 | on[b, c] << 3
    couplings |= on[b, d] << 4 | on[c, d] << 5
    shape = U(tables.arrangement[U(couplings), 4])
    if d == a or shape == NO_MOVE:
        return U(NO_MOVE)
    for k, wire in enumerate((a, b, c, d)):
        wires.local[WIRE, tables.arrangement[U(couplings), k]] = wire
        shape = U(NO_MOVE) if wires.top[wire] > wires.ceiling[wire] else shape
    return shape


@helper
def _take(wires: Wires, tables: Tables, carry: Any, most: int) -> tuple[int, int, int, Any, Any]:
    """Read up to ``most`` gates that stay within the window, and count their terms as not shown.

    ``carry`` has the wires from which a flip may be taken along.

    Returns how many gates and flips were read, how many of those make a valid window, and the CX
    among them; their matrix, with the wires of the carried flips above it; and the parities missed.
    """
    stack, local, place = wires.stack, wires.local, wires.place
    for k in range(4):
        wire = local[WIRE, k]
        place[wire], local[TOP, k], local[WORD, k] = k, wires.top[wire], wires.word[wire]
    partners = U(0)
    for k in range(4):
        partners |= U(place[stack[local[TOP, k]] & U(NO_WIRE)]) << U(3 * k)
    matrix, wanted, carried, needed = U(IDENTITY), U(0), U(0), U(0)
    read = valid = taken = 0
    while read < most:
        ready = U(tables.ready[partners])
        flips = ready >> U(8) & carry
        if flips:
            target = U(tables.set_bits[flips, 0])
            carry ^= U(1) << target
            if carried >> target & U(EACH_FLIP):
                continue
            flip = local[CARRIED, target] = _flip_in(stack[local[TOP, target]])
            local[TOP, target] -= U(1)
            after = U(place[stack[local[TOP, target]] & U(NO_WIRE)])
            partners ^= (target ^ after) << U(3) * target
            local[WORD, target] ^= wires.word[flip]
            carried |= U(1) << U(5) * target
        else:
            i, j = ready & U(3), ready >> U(2) & U(3)
            target = j ^ (i ^ j) * (stack[local[TOP, i]] >> U(TARGET_AT) & U(1))
            if i == j or needed >> target & U(1):
                break
            control = i ^ j ^ target
            local[TOP, i] -= U(1)
            local[TOP, j] -= U(1)
            partners ^= (j ^ U(place[stack[local[TOP, i]] & U(NO_WIRE)])) << U(3) * i
            partners ^= (i ^ U(place[stack[local[TOP, j]] & U(NO_WIRE)])) << U(3) * j
            matrix ^= _row(matrix, control) << (target << U(2))
            carried ^= (carried >> control & U(EACH_FLIP)) << target
            local[WORD, target] ^= local[WORD, control]
            local[OLD_MOVE, taken] = control | target << U(2) | U(read) << U(4)
            taken += 1
        slot = local[OLD_SLOT, read] = slot_of(wires.keys, local[WORD, target])
        wires.shown[slot] -= 1
        missed, read = U(wires.shown[slot] == 0), read + 1
        if carried >> target & U(EACH_FLIP):
            needed |= missed << target
        else:
            wanted |= U(tables.member[_row(matrix, target)]) * missed
        # Each carried flip is on one wire if taking away its lowest leaves none.
        some = (carried | carried >> U(1) | carried >> U(2) | carried >> U(3)) & U(EACH_FLIP)
        valid = valid if carried & carried - some else read
    for k in range(4):
        place[local[WIRE, k]] = OUTSIDE
    return read, valid, taken, matrix | carried << U(16), wanted


@helper
def _put_back(wires: Wires, read: int) -> None:
    for k in range(read):
        wires.shown[wires.local[OLD_SLOT, k]] += 1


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
    count = U(count_bits(finished))
    if not (fresh & finished or (is_free and count > 1)):
        return matrix, fresh, state
    here = _distance(tables, shape, matrix, wanted)
    for _ in range(3):
        state, bits = draw(state)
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
) -> tuple[int, Any]:
    """Draw gates from the far side to the cut, and return how many.

    A step that wastes k gates has the weight ``odds ** k``.
    """
    local, moves, walked = wires.local, tables.move_count[shape], 0
    for k in range(4):
        wanted &= ~U(tables.member[_row(matrix, U(k))])
    while (matrix != IDENTITY or wanted) and walked < MOST_WALKED:
        entry = _options(tables, wires.memo, shape, matrix, wanted)
        state, bits = draw(state)
        choices, level = entry & U(4095), entry >> U(12) & U(4095)
        good, fair = count_bits(choices), count_bits(level)
        luck = S(bits >> U(40)) * 2.0**-24 * (good + odds * (fair + odds * (moves - good - fair)))
        if luck >= good:
            poor = (U(1) << U(moves)) - U(1) & ~(choices | level)
            choices = level if luck < good + odds * fair else poor
        count = U(count_bits(choices))
        index = tables.set_bits[choices, (bits >> U(24) & U(0xFFFF)) * count >> U(16)]
        move = U(tables.moves[shape, index])
        control, target = move & U(3), move >> U(2)
        local[NEW_MOVE, walked] = move | U(walked) << U(4)
        local[NEW_SLOT, walked] = slot_of(wires.keys, local[WORD, target])
        local[WORD, target] ^= local[WORD, control]
        matrix ^= _row(matrix, control) << (target << U(2))
        wanted &= ~U(tables.member[_row(matrix, target)])
        layers = max(local[BEHIND, control], local[BEHIND, target]) + U(1)
        local[BEHIND, control] = local[BEHIND, target] = layers
        walked += 1
    return walked, state


@helper
def _rewrite(
    wires: Wires,
    tables: Tables,
    settings: RewriteSettings,
    noise: WireNoise | None,
    shape: Any,
    to_start: bool,
    state: Any,
) -> tuple[int, Any]:
    """Rewrite the open window, or leave it as it is; return the gates added."""
    local, stack = wires.local, wires.stack
    state, bits = draw(state)
    carry, most = (bits >> U(40) | bits >> U(44)) & U(15), MOST_TAKEN
    while True:
        read, most, taken, both, wanted = _take(wires, tables, carry, most)
        if read == most:
            break
        _put_back(wires, read)
    matrix, carried = both & U(0xFFFF), both >> U(16)

    finished, fresh, before = U(0), U(0), 0.0
    for k in range(4):
        wire, far = local[WIRE, k], stack[local[TOP, k]]
        local[BEHIND, k] = far >> U(LAYERS_AT)
        before += settings.penalty[wires.front[wire] + (stack[wires.top[wire]] >> U(LAYERS_AT))]
        finished |= U((far == NO_WIRE) & (carried >> U(k) & U(EACH_FLIP) == 0)) << U(k)
    for k in range(4 if carried else 0):
        landing = _row(carried, U(k))
        if landing:
            wire = tables.set_bits[landing, 0]
            local[CARRIED, 4 + k] = slot_of(wires.keys, local[WORD, wire])
            local[WORD, wire] ^= wires.word[local[CARRIED, k]]
    if finished:
        window = shape, matrix, wanted, finished
        end = to_start, settings.free_start if to_start else settings.free_end
        matrix, fresh, state = _loosen(wires, tables, window, end, settings.temperature, state)
    # Two gates can only change places, as larger windows do anyway.
    if not (taken > 2 or (taken and carried) or finished):
        _put_back(wires, read)
        return 0, state

    walked, state = _walk(wires, tables, shape, matrix, wanted, settings.odds, state)
    after = 0.0
    for k in range(4):
        after += settings.penalty[wires.front[local[WIRE, k]] + local[BEHIND, k]]
    if noise is not None:  # The walk has already weighed each gate as 1.
        read_out = finished * U(to_start == noise.reads_start)
        before += window_faults(wires, noise, OLD_MOVE, OLD_SLOT, 0, 1, taken, read_out) - taken
        after += window_faults(wires, noise, NEW_MOVE, NEW_SLOT, walked - 1, -1, walked, read_out)
        after -= walked
    limit = before + settings.temperature * tables.thresholds[bits >> U(54)]
    if walked == MOST_WALKED or after > limit:
        _put_back(wires, read)
        return 0, state

    for k in range(4):
        wires.top[local[WIRE, k]] = local[TOP, k]
        if finished and to_start:
            wires.fresh[local[WIRE, k]] = fresh >> U(k) & U(1)
    for k in range(4 if carried else 0):
        landing = _row(carried, U(k))
        if landing:
            wires.shown[local[CARRIED, 4 + k]] += 1
            _put(wires, local[CARRIED, k], local[WIRE, tables.set_bits[landing, 0]])
    for k in range(walked):
        move = local[NEW_MOVE, k]
        wires.shown[local[NEW_SLOT, k]] += 1
        _put(wires, local[WIRE, move & U(3)], local[WIRE, move >> U(2) & U(3)])
    return walked - taken, state


@helper
def _count_showings(wires: Wires, count: int) -> None:
    for turn in range(2 * count):  # Back to the start, and forwards again.
        k = max(count - 1 - turn, turn - count)
        target = wires.gates[k, 1]
        wires.word[target] ^= wires.word[wires.gates[k, 0]]
        wires.shown[slot_of(wires.keys, wires.word[target])] += turn < count


def sweep(
    wires: Wires, tables: Tables, settings: RewriteSettings, noise: WireNoise, sweeps: int
) -> None:
    """Sweep from the end to the start and back, some times over, with one window a gate."""
    sweep_kernel(wires, tables, settings, noise if noise.layers else None, sweeps)


@kernel
def sweep_kernel(
    wires: Wires, tables: Tables, settings: RewriteSettings, noise: WireNoise | None, sweeps: int
) -> None:
    """Do :func:`sweep`. Given ``None``, numba does not compile what is for noise."""
    state, count = wires.random[0], wires.tally[GATES]
    if not wires.tally[WINDOWS]:
        _count_showings(wires, count)
    for turn in range(2 * sweeps):
        to_start = turn % 2 == 0
        for k in range(count):
            control, target = U(wires.gates[k, 0]), U(wires.gates[k, 1])
            _put(wires, control, target)
            wires.ceiling[target] += U(1)
            if S(control) < wires.top.size:
                wires.ceiling[control] += U(1)
        for wire in range(wires.top.size):
            wires.front[wire] = 0
            wires.start_word[wire] = wires.word[wire]
        if noise is not None:
            start_sweep(noise, to_start)
        left, count = count, 0
        while left:
            state, bits = draw(state)
            a, b = ready_wire(wires, (bits >> U(32)) * U(wires.top.size) >> U(32))
            b, c, d, state = _choose(wires, a, b, state)
            shape = _open(wires, tables, a, b, c, d)
            if shape != NO_MOVE and count + left + MOST_WALKED < len(wires.gates):
                added, state = _rewrite(wires, tables, settings, noise, shape, to_start, state)
                left += added
                if not left:
                    break
            a, b = ready_wire(wires, a)
            entry = wires.stack[wires.top[a]]
            target = b ^ (a ^ b) * (entry >> U(TARGET_AT) & U(1))
            control = _flip_in(entry) if a == b else a ^ b ^ target
            wires.top[a] -= U(1)
            wires.ceiling[a] -= U(1)
            wires.word[target] ^= wires.word[control]
            if a != b:
                wires.top[b] -= U(1)
                wires.ceiling[b] -= U(1)
                wires.front[a] = wires.front[b] = max(wires.front[a], wires.front[b]) + U(1)
                if noise is not None:
                    pass_gate(wires, noise, control, target, to_start)
            wires.gates[count, 0], wires.gates[count, 1] = control, target
            left, count = left - 1, count + 1
        wires.tally[WINDOWS] += count + 1
    wires.random[0], wires.tally[GATES] = state, count
