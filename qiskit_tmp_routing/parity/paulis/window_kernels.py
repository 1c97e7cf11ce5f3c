"""Compiled annealing of a Pauli network, one window of three wires in a line at a time.

A cut sweeps through the network as in `rewrite_kernels.py`, and runs each rotation where it first
shows. The next sweep goes the other way and meets it at its last showing, so a window must keep
only the rotations that have not yet run.

A gate ahead of the cut names its Paulis by their words without tags. So it means the same
whatever letters the windows before it leave them under.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...problem.paulis import TAG_FACTOR
from ...runtime.compilation import count_bits, helper, kernel
from ..wires import (
    GATES,
    LAYERS_AT,
    MOST_WALKED,
    NO_WIRE,
    WINDOWS,
    RewriteSettings,
    S,
    U,
    draw,
    ready_wire,
    slot_of,
)

MOST_TAKEN, MOST_SHOWN, MOST_RUN = 8, 2, 10
FOLLOWING = 200  # Of 256 third wires, those that the next gates choose.
WORD, KEY, LOCAL = range(3)  # What is known of a Pauli. LOCAL is its six bits in a window.
# The rows of `local`. The first three are by wire, or by wire and letter.
WIRE, TOP, BEHIND, BASIS, LAST, SLOT, NEW_WIRE, NEW_FIRST, NEW_SECOND, LOCAL_ROWS = range(10)


class PauliTables(NamedTuple):
    """What all runs share; see `tables.py`."""

    plane_of: np.ndarray  # [two of a wire's Paulis] -> a number for the three
    state_of: np.ndarray  # [that of the first wire, that of the second]
    held: np.ndarray  # [state, 3 * wire + k] -> a Pauli
    after: np.ndarray  # [state, 9 * first wire + 3 * k + k of the next wire] -> state
    shows: np.ndarray  # [state] -> the set of its Paulis
    longer: np.ndarray  # [list, Pauli] -> the list in which that must show before the others
    fewest: np.ndarray  # [list, state] -> gates
    thresholds: np.ndarray


class PauliWires(NamedTuple):
    """The hardware, the rotations, and the state of one run."""

    neighbours: np.ndarray
    degree: np.ndarray
    keys: np.ndarray  # The rotations' keys in a cuckoo table; slot 0 stands for all others.
    waiting: np.ndarray  # [slot] -> whether this sweep has yet to run it
    held: np.ndarray  # [wire, letter, WORD or KEY]: at the cut
    at_start: np.ndarray  # [wire, letter] -> its key where the network begins
    gates: np.ndarray  # [k] -> two wires and their letters: those behind the cut
    named: np.ndarray  # [k] -> the words that those name
    stack: np.ndarray  # The gates ahead of the cut, for each wire: partners and layers.
    stacked: np.ndarray  # The word that each of those entries names.
    top: np.ndarray
    ceiling: np.ndarray
    front: np.ndarray
    last: np.ndarray  # [wire] -> the word that its last gate behind the cut named
    extra: np.ndarray  # [wire, wire] -> what a gate costs there, less 1; empty without noise
    turn: np.ndarray  # [wire] -> what it costs that a gate names another Pauli than the last
    far: np.ndarray  # [wire in the window, letter, WORD, KEY or LOCAL]: at its far side
    local: np.ndarray
    tally: np.ndarray
    random: np.ndarray


@helper
def _letter_of(held: np.ndarray, wire: Any, word: Any) -> Any:
    return U(1) + U(held[wire, 2, WORD] == word) + U(2) * U(held[wire, 3, WORD] == word)


@helper
def _multiply_others(held: np.ndarray, wire: Any, letter: Any, part: int, factor: Any) -> None:
    held[wire, 1, part] ^= factor
    held[wire, 2, part] ^= factor
    held[wire, 3, part] ^= factor
    held[wire, letter, part] ^= factor


@helper
def _apply(held: np.ndarray, a: Any, b: Any, p: Any, q: Any, parts: int) -> None:
    for part in range(parts):
        _multiply_others(held, a, p, part, held[b, q, part])
        _multiply_others(held, b, q, part, held[a, p, part])


@helper
def _run_one(wires: PauliWires, held: np.ndarray, wire: Any, letter: Any) -> tuple[Any, Any]:
    """Run the rotation that shows under one of the other letters; return its slot and letter."""
    for step in range(2):
        other = U(0x1321) >> U(4) * (letter % U(3) + U(step)) & U(3)
        slot = slot_of(wires.keys, held[wire, other, KEY])
        if wires.waiting[slot]:
            wires.waiting[slot] = 0
            mixed = held[wire, other, KEY] * U(TAG_FACTOR)
            _multiply_others(held, wire, other, KEY, mixed ^ mixed >> U(32))
            return slot, other
    return U(0), U(0)


@helper
def _run_all(wires: PauliWires, wire: Any, letter: Any) -> None:
    while letter:
        letter = _run_one(wires, wires.held, wire, letter)[1]


@helper
def _pass(wires: PauliWires, count: Any, a: Any, b: Any, p: Any, q: Any) -> None:
    held, gates = wires.held, wires.gates
    gates[count, 0], gates[count, 1], gates[count, 2], gates[count, 3] = a, b, p, q
    wires.named[count, 0] = wires.last[a] = held[a, p, WORD]
    wires.named[count, 1] = wires.last[b] = held[b, q, WORD]
    wires.front[a] = wires.front[b] = max(wires.front[a], wires.front[b]) + U(1)
    _apply(held, a, b, p, q, 2)
    _run_all(wires, a, p)
    _run_all(wires, b, q)


@helper
def _put(wires: PauliWires, a: Any, b: Any, first: Any, second: Any) -> None:
    stack, top = wires.stack, wires.top
    layers = (max(stack[top[a]], stack[top[b]]) >> U(LAYERS_AT)) + U(1) << U(LAYERS_AT)
    top[a] += U(1)
    top[b] += U(1)
    stack[top[a]], stack[top[b]] = layers | b, layers | a
    wires.stacked[top[a]], wires.stacked[top[b]] = first, second


@helper
def _open(wires: PauliWires, a: Any, b: Any, bits: Any) -> bool:
    """Make a window of two wires and a third, mostly one that the gates to come lead to."""
    for _ in range(2):
        a, b = (b, a) if bits >> U(63) else (a, b)
        c = U(wires.neighbours[b, (bits >> U(40) & U(0xFFFF)) * U(wires.degree[b]) >> U(16)])
        if S(bits >> U(32) & U(255)) < FOLLOWING or c == a:
            at = wires.top[b]
            while wires.stack[at] & U(NO_WIRE) == a:
                at -= U(1)
            partner = wires.stack[at] & U(NO_WIRE)
            c = c if partner == NO_WIRE else partner
        if c != a:
            wires.local[WIRE, 0], wires.local[WIRE, 1], wires.local[WIRE, 2] = a, b, c
            top, ceiling = wires.top, wires.ceiling
            return bool((top[a] <= ceiling[a]) & (top[b] <= ceiling[b]) & (top[c] <= ceiling[c]))
        bits = (bits << U(9) | bits >> U(55)) | U(1 << 63)
    return False


@helper
def _anticommute(first: Any, second: Any) -> Any:
    return count_bits(first & ((second & U(21)) << U(1) | second >> U(1) & U(21))) & 1


@helper
def _needed(far: np.ndarray, run: Any) -> tuple[Any, int]:
    """Of the Paulis that have run, the last lowest, those that cannot wait until the far side.

    Returns them, the first lowest, and their number.
    """
    shows, needed, count = U(0), U(0), 0
    for k in range(3):
        shows |= U(1) << far[k, 1, LOCAL] | U(1) << far[k, 2, LOCAL] | U(1) << far[k, 3, LOCAL]
    while run:
        pauli, run, later = run & U(63), run >> U(6), needed
        can_wait = shows >> pauli & U(1)
        while can_wait and later:
            can_wait, later = U(1 - _anticommute(pauli, later & U(63))), later >> U(6)
        if not can_wait:
            needed, count = needed << U(6) | pauli, count + 1
    return needed, count


@helper
def _take(wires: PauliWires) -> tuple[int, Any, Any, float]:
    """Read gates that stay within the window, for as long as the tables cover what they show.

    Returns how many, the Paulis that they must show, two Paulis for each wire at their far side,
    and what they cost over 1 each.
    """
    stack, local, far = wires.stack, wires.local, wires.far
    for k in range(3):
        wire = local[WIRE, k]
        local[TOP, k], local[LAST, k] = wires.top[wire], wires.last[wire]
        for letter in range(1, 4):
            far[k, letter, WORD] = wires.held[wire, letter, WORD]
            far[k, letter, KEY] = wires.held[wire, letter, KEY]
            far[k, letter, LOCAL] = letter << 2 * k
    taken, count, run, needed, reached, cost = 0, 0, U(0), U(0), U(0), 0.0
    middle = local[WIRE, 1]
    while taken < MOST_TAKEN:
        partner = stack[local[TOP, 1]] & U(NO_WIRE)
        side = U(2) * U(partner == local[WIRE, 2])
        if partner != local[WIRE, side] or stack[local[TOP, side]] & U(NO_WIRE) != middle:
            break
        first, second = wires.stacked[local[TOP, side]], wires.stacked[local[TOP, 1]]
        p, q = _letter_of(far, side, first), _letter_of(far, U(1), second)
        _apply(far, side, U(1), p, q, 3)
        for k, letter in (side, p), (U(1), q):
            while count <= MOST_RUN:
                slot, letter = _run_one(wires, far, k, letter)
                if not slot:
                    break
                local[SLOT, count], count = slot, count + 1
                run = run << U(6) | far[k, letter, LOCAL]
        more, length = _needed(far, run)
        if count > MOST_RUN or length > MOST_SHOWN:
            break
        taken, needed, reached = taken + 1, more, U(0)
        for k in range(3):
            reached |= (far[k, 1, LOCAL] | far[k, 2, LOCAL] << U(6)) << U(12 * k)
        local[TOP, side] -= U(1)
        local[TOP, 1] -= U(1)
        if wires.extra.size:
            cost += _cost(wires, side, U(1), first, second)
    for k in range(count):
        wires.waiting[local[SLOT, k]] = 1
    return taken, needed, reached, cost


@helper
def _cost(wires: PauliWires, i: Any, j: Any, first: Any, second: Any) -> Any:
    """What a gate on two of the window's wires costs over 1, after those in `LAST`."""
    local = wires.local
    a, b = local[WIRE, i], local[WIRE, j]
    turns = wires.turn[a] * (local[LAST, i] != first) + wires.turn[b] * (local[LAST, j] != second)
    local[LAST, i], local[LAST, j] = first, second
    return wires.extra[a, b] + turns


@helper
def _renamed(letters: Any, pauli: Any) -> Any:
    """``letters`` has a byte for each wire, with the new name of each letter."""
    a = letters >> (pauli << U(1) & U(6)) & U(3)
    b = letters >> U(8) + (pauli >> U(1) & U(6)) & U(3)
    c = letters >> U(16) + (pauli >> U(3) & U(6)) & U(3)
    return a | b << U(2) | c << U(4)


@helper
def _look_up(tables: PauliTables, needed: Any, reached: Any) -> tuple[Any, Any, Any, Any]:
    """Rename each wire's letters in the order in which some Paulis bring them in.

    Returns the new names, the state, and the Paulis and their lists with the last lowest.
    """
    letters = U(0)
    for k in range(3):
        first, second, rest = U(0), U(0), needed >> U(2 * k)
        for _ in range(MOST_SHOWN):
            letter, rest = rest & U(3), rest >> U(6)
            second = second if second or letter == first or not first else letter
            first = first if first else letter
        first = first if first else U(1)
        second = second if second else first % U(3) + U(1)
        names = U(1) << U(2) * first | U(2) << U(2) * second | U(3) << U(2) * (first ^ second)
        letters |= names << U(8 * k)
    paulis, lists = U(0), U(0)
    while needed:
        pauli, needed = _renamed(letters, needed), needed >> U(6)
        paulis = paulis << U(6) | pauli
        lists = lists << U(16) | U(tables.longer[lists & U(0xFFFF), pauli])
    a, b = _renamed(letters, reached), _renamed(letters, reached >> U(6))
    c, d = _renamed(letters, reached >> U(12)), _renamed(letters, reached >> U(18))
    return letters, U(tables.state_of[tables.plane_of[a, b], tables.plane_of[c, d]]), paulis, lists


@helper
def _varied(needed: Any, reached: Any, finished: Any, bits: Any) -> tuple[Any, Any]:
    """Exchange two rotations that commute, or what two wires with no further gates end with."""
    i = (bits & U(255)) * U(3) >> U(8)
    j = (i + U(1)) % U(3)
    if finished >> i & finished >> j & U(1):
        both = (reached >> U(12) * i ^ reached >> U(12) * j) & U(4095)
        return needed, reached ^ both << U(12) * i ^ both << U(12) * j
    shift = U(6) * (bits >> U(8) & U(needed >> U(12) != 0))
    first, second = needed >> shift & U(63), needed >> shift + U(6) & U(63)
    if not second or _anticommute(first, second):
        return needed, reached
    return needed ^ (first ^ second) * U(65) << shift, reached


@helper
def _walk(
    wires: PauliWires, tables: PauliTables, found: Any, odds: float, random: Any
) -> tuple[int, Any]:
    """Draw gates from the far side to the cut. One that wastes k has the weight ``odds ** k``."""
    (letters, state, paulis, lists), local, walked = found, wires.local, 0
    for k in range(3):
        for letter in range(4):
            word = wires.held[local[WIRE, k], letter, WORD]
            local[BASIS, 4 * k + S(letters >> U(8 * k + 2 * letter) & U(3))] = word
    while walked < MOST_WALKED:
        while paulis and tables.shows[state] >> (paulis & U(63)) & U(1):
            paulis, lists = paulis >> U(6), lists >> U(16)
        if not (state or paulis):
            break
        row, best, level = lists & U(0xFFFF), U(0), U(0)
        here = tables.fewest[row, state]
        for move in range(18):
            there = tables.fewest[row, tables.after[state, move]]
            best |= U(there < here) << U(move)
            level |= U(there == here) << U(move)
        random, bits = draw(random)
        good, fair = count_bits(best), count_bits(level)
        luck = S(bits >> U(40)) * 2.0**-24 * (good + odds * (fair + odds * (18 - good - fair)))
        if luck >= good:
            best = level if luck < good + odds * fair else U((1 << 18) - 1) & ~(best | level)
        for _ in range((bits >> U(24) & U(0xFFFF)) * U(count_bits(best)) >> U(16)):
            best &= best - U(1)
        chosen = U(count_bits(best - U(1) & ~best))
        wire = U(chosen >= 9)
        for row_of_words, k in (
            (NEW_FIRST, chosen // U(3)),
            (NEW_SECOND, chosen % U(3) + U(3) * (wire + U(1))),
        ):
            pauli = U(tables.held[state, k])
            word = local[BASIS, pauli & U(3)] ^ local[BASIS, U(4) + (pauli >> U(2) & U(3))]
            local[row_of_words, walked] = word ^ local[BASIS, U(8) + (pauli >> U(4))]
        local[NEW_WIRE, walked] = wire
        layers = max(local[BEHIND, wire], local[BEHIND, wire + U(1)]) + U(1)
        local[BEHIND, wire] = local[BEHIND, wire + U(1)] = layers
        state, walked = U(tables.after[state, chosen]), walked + 1
    return walked, random


@helper
def _rewrite(
    wires: PauliWires, tables: PauliTables, settings: RewriteSettings, is_free: bool, random: Any
) -> tuple[int, Any]:
    """Rewrite the open window, or leave it as it is; return the gates added."""
    local, stack = wires.local, wires.stack
    random, bits = draw(random)
    taken, needed, reached, before = _take(wires)
    finished = U(0)
    for k in range(3):
        finished |= U(is_free and stack[local[TOP, k]] == NO_WIRE) << U(k)
    if taken < 1 + (count_bits(finished) < 2):
        return 0, random
    for k in range(3):
        wire = local[WIRE, k]
        local[BEHIND, k] = stack[local[TOP, k]] >> U(LAYERS_AT)
        before += settings.penalty[wires.front[wire] + (stack[wires.top[wire]] >> U(LAYERS_AT))]

    found = _look_up(tables, needed, reached)
    other_needed, other_reached = _varied(needed, reached, finished, bits >> U(20))
    if other_needed != needed or other_reached != reached:
        other = _look_up(tables, other_needed, other_reached)
        here = tables.fewest[found[3] & U(0xFFFF), found[1]]
        slack = settings.temperature * tables.thresholds[bits >> U(44) & U(1023)]
        if tables.fewest[other[3] & U(0xFFFF), other[1]] <= here + slack:
            found = other
    if wires.extra.size:
        before += _turns_at_far_side(wires)
    walked, random = _walk(wires, tables, found, settings.odds, random)
    after = 0.0
    for k in range(3):
        after += settings.penalty[wires.front[local[WIRE, k]] + local[BEHIND, k]]
        local[LAST, k] = wires.last[local[WIRE, k]]
    if wires.extra.size:
        for k in range(walked - 1, -1, -1):
            i = local[NEW_WIRE, k]
            after += _cost(wires, i, i + U(1), local[NEW_FIRST, k], local[NEW_SECOND, k])
        after += _turns_at_far_side(wires)
    limit = before + settings.temperature * tables.thresholds[bits >> U(54)]
    if walked == MOST_WALKED or after > limit:
        return 0, random

    for k in range(3):
        wires.top[local[WIRE, k]] = local[TOP, k]
    for k in range(walked):
        i = local[NEW_WIRE, k]
        _put(
            wires, local[WIRE, i], local[WIRE, i + U(1)], local[NEW_FIRST, k], local[NEW_SECOND, k]
        )
    return walked - taken, random


@helper
def _turns_at_far_side(wires: PauliWires) -> Any:
    local, cost = wires.local, 0.0
    for k in range(3):
        cost += wires.turn[local[WIRE, k]] * (local[LAST, k] != wires.stacked[local[TOP, k]])
    return cost


@helper
def _begin(wires: PauliWires) -> None:
    for slot in range(1, wires.keys.size):
        wires.waiting[slot] = wires.keys[slot] != 0
    for wire in range(wires.top.size):
        wires.front[wire] = wires.last[wire] = 0
        for letter in range(1, 4):
            wires.at_start[wire, letter] = wires.held[wire, letter, KEY]
        for letter in range(1, 3):
            _run_all(wires, U(wire), U(letter))


@kernel
def sweep(wires: PauliWires, tables: PauliTables, settings: RewriteSettings, sweeps: int) -> None:
    """Sweep from the end to the start and back, some times over, with one window a gate."""
    random, count, gates = wires.random[0], wires.tally[GATES], wires.gates
    # A new run first passes its gates as they are, to learn what they name.
    for turn in range(0 if wires.tally[WINDOWS] else -1, 2 * sweeps):
        is_free = settings.free_end if turn % 2 else settings.free_start
        for k in range(0 if turn < 0 else count):
            _put(wires, U(gates[k, 0]), U(gates[k, 1]), wires.named[k, 0], wires.named[k, 1])
            wires.ceiling[gates[k, 0]] += U(1)
            wires.ceiling[gates[k, 1]] += U(1)
        _begin(wires)
        left, count = count, 0
        while left:
            a, b, p, q = (
                U(gates[count, 0]),
                U(gates[count, 1]),
                U(gates[count, 2]),
                U(gates[count, 3]),
            )
            if turn >= 0:
                random, bits = draw(random)
                a, b = ready_wire(wires, (bits >> U(32)) * U(wires.top.size) >> U(32))
                random, bits = draw(random)
                if _open(wires, a, b, bits) and count + left + MOST_WALKED < len(gates):
                    added, random = _rewrite(wires, tables, settings, is_free, random)
                    left += added
                    if not left:
                        break
                a, b = ready_wire(wires, a)
                p = _letter_of(wires.held, a, wires.stacked[wires.top[a]])
                q = _letter_of(wires.held, b, wires.stacked[wires.top[b]])
                for wire in a, b:
                    wires.top[wire] -= U(1)
                    wires.ceiling[wire] -= U(1)
            _pass(wires, count, a, b, p, q)
            left, count = left - 1, count + 1
        wires.tally[WINDOWS] += count + 1
    wires.random[0], wires.tally[GATES] = random, count
