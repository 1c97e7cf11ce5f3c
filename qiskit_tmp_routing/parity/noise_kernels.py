"""Compiled prices of a network under noise: of one window, and of the whole.

An *end* is one token of one term. A Z fault on a wire reaches the ends of the tokens in its parity.
An X fault reaches all ends of the terms that it flips, in a first layer only once they have run.
Both are bit sets over the ends, which a CX changes as it changes parities.

On a device of CZ gates a wire needs one rotation whenever it turns from control to target or back,
and two for a term between two CX that both target it. Next to an ``h`` or a mixer, it is a target.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..runtime.compilation import count_bits, helper, kernel
from .wires import GATES, NO_WIRE, TARGET_AT, TOP, WIRE, S, U, Wires, slot_of

BY_Z, BY_X = range(2)
CONTROL, TARGET, TARGET_WITH_TERM = range(3)  # What a wire last was.
FLAT, PER_END, USUAL, LEAST = range(4)
FAULTS, LOSS, GATE_FAULTS, GATE_LOSS = range(4)
# A fault of a gate flips half of the ends that it reaches, which loses twice their share.
LOSS_OF_PAIR, LOSS_OF_ONE, LOSS_OF_READOUT = 16 / 15, 4 / 3, 4.0


class WireNoise(NamedTuple):
    """Expected faults on the wires of a run, and what they reach at the cut."""

    gate: np.ndarray  # [wire, wire]
    rotation: np.ndarray  # [wire]
    readout: np.ndarray
    waiting: np.ndarray  # In the time of one two-qubit gate.
    rotation_time: float  # In that unit.
    layers: int  # How often the network runs, forwards and backwards in turn; 0 for no noise.
    reads_start: bool  # Whether the last of those ends on the network's start.
    weight: np.ndarray  # What a fault costs in a window, in gates: FLAT plus PER_END, or LEAST.
    reach: np.ndarray  # [wire, BY_Z or BY_X, word]
    ends: np.ndarray  # [slot, word] -> the ends of a term
    exposed: np.ndarray  # [word] -> the ends that an X fault at the cut can reach
    always_exposed: np.ndarray  # A share of the ends that stands for the later layers.
    role: np.ndarray  # [wire]
    local: np.ndarray  # The reach of a window's wires.
    clock: np.ndarray  # [wire]
    owed: np.ndarray  # [slot] -> faults booked for a term's rotation; negative before it is shown
    totals: np.ndarray  # FAULTS, LOSS, GATE_FAULTS, GATE_LOSS; losses are counted in ends

    @classmethod
    def none(cls) -> WireNoise:
        """Return empty arrays of the usual types, which stand for no noise."""
        row, words = np.zeros(0), np.zeros(0, np.uint64)
        reach, gate, role = words.reshape(0, 0, 0), np.zeros((0, 0), np.float32), np.zeros(0, "u1")
        sets = reach, words.reshape(0, 0), words, words, role, reach
        return cls(gate, row, row, row, 0.0, 0, False, row, *sets, row, row, row)


@helper
def _cross(reach: np.ndarray, exposed: np.ndarray, control: Any, target: Any) -> tuple[int, int]:
    """Apply a CX; return the ends that its faults reach, of the exposed ones and of all."""
    now = ever = 0
    for word in range(exposed.size):
        z_control, z_target = reach[control, BY_Z, word], reach[target, BY_Z, word]
        x_control, x_target = reach[control, BY_X, word], reach[target, BY_X, word]
        reach[target, BY_Z, word] = z_control ^ z_target
        reach[control, BY_X, word] = x_control ^ x_target
        now += count_bits(z_control | z_target | (x_control | x_target) & exposed[word])
        ever += count_bits(z_control | z_target | x_control | x_target)
    return now, ever


@helper
def _rotations(role: Any, is_target: bool) -> int:
    """The rotations that a wire needs before it is a target or a control."""
    return S(U(0x201 if is_target else 0x110) >> U(4) * U(role) & U(3))


@helper
def start_sweep(noise: WireNoise, to_start: bool) -> None:
    """At the end all terms have run, and at the start none."""
    for word in range(noise.exposed.size):
        noise.exposed[word] = ~U(0) if to_start and len(noise.ends) else noise.always_exposed[word]
    for wire in range(noise.role.size):
        noise.role[wire] = TARGET


@helper
def pass_gate(wires: Wires, noise: WireNoise, control: Any, target: Any, to_start: bool) -> None:
    """Move the cut over a CX whose parity ``wires`` already has."""
    _cross(noise.reach, noise.exposed, control, target)
    slot = slot_of(wires.keys, wires.word[target])
    noise.role[control], noise.role[target] = CONTROL, TARGET_WITH_TERM if slot else TARGET
    for word in range(noise.exposed.size if slot and len(noise.ends) else 0):
        ends = noise.ends[slot, word] & ~noise.always_exposed[word]
        noise.exposed[word] = (
            noise.exposed[word] & ~ends if to_start else noise.exposed[word] | ends
        )


@helper
def window_faults(
    wires: Wires,
    noise: WireNoise,
    moves: int,
    slots: int,
    first: int,
    step: int,
    count: int,
    read_out: Any,
) -> float:
    """Price a window's gates from the cut on, and the readout of the wires in ``read_out``."""
    local, reach, roles, price = wires.local, noise.local, U(0), 0.0
    flat, per_end = noise.weight[FLAT], noise.weight[PER_END]
    for k in range(4):
        wire = local[WIRE, k]
        roles |= U(noise.role[wire]) << U(2 * k)
        for word in range(noise.exposed.size):
            reach[k, BY_Z, word] = noise.reach[wire, BY_Z, word]
            reach[k, BY_X, word] = noise.reach[wire, BY_X, word]
    for k in range(count):
        move = local[moves, U(first + step * k)]
        i, j = move & U(3), move >> U(2) & U(3)
        control, target = local[WIRE, i], local[WIRE, j]
        # A wire that is busy does not wait.
        spared = noise.waiting[control] + noise.waiting[target]
        faults = max(noise.gate[control, target] - spared, 0.5 * noise.gate[control, target])
        faults += noise.rotation[control] * _rotations(roles >> i + i & U(3), False)
        faults += noise.rotation[target] * _rotations(roles >> j + j & U(3), True)
        weight = flat + per_end * LOSS_OF_PAIR * _cross(reach, noise.exposed, i, j)[0]
        price += faults * max(weight, noise.weight[LEAST])
        role = U(TARGET_WITH_TERM if local[slots, move >> U(4)] else TARGET)
        roles = roles & ~(U(3) << i + i | U(3) << j + j) | role << j + j
    for k in range(4):
        wire, far = local[WIRE, k], wires.stack[local[TOP, k]]
        is_target = far >> U(TARGET_AT) & U(1) != 0 or far == NO_WIRE
        turns = _rotations(roles >> U(2 * k) & U(3), is_target)
        price += noise.rotation[wire] * turns * noise.weight[USUAL]
        if read_out >> U(k) & U(1):
            ends = 0
            for word in range(noise.exposed.size):
                ends += count_bits(reach[k, BY_Z, word])
            share = flat * (ends > 0) + per_end * LOSS_OF_READOUT * ends
            price += noise.readout[wire] * share / noise.layers
    return price


@helper
def _reached(noise: WireNoise, wire: Any) -> tuple[int, int, int]:
    """The ends that a wire's Z faults reach, and its other faults now and ever."""
    by_z = now = ever = 0
    for word in range(noise.exposed.size):
        z, x = noise.reach[wire, BY_Z, word], noise.reach[wire, BY_X, word]
        by_z += count_bits(z)
        now += count_bits(z | x & noise.exposed[word])
        ever += count_bits(z | x)
    return by_z, now, ever


@helper
def _book(noise: WireNoise, faults: float, factor: float, now: int, ever: int) -> float:
    """Add faults that occur once in each layer, and return their loss."""
    loss = faults * factor * (now + (noise.layers - 1) * ever)
    noise.totals[FAULTS] += faults * noise.layers
    noise.totals[LOSS] += loss
    return loss


@helper
def _book_readout(noise: WireNoise) -> None:
    for wire in range(noise.role.size):
        ends = _reached(noise, wire)[0]
        noise.totals[FAULTS] += noise.readout[wire] * (ends > 0)
        noise.totals[LOSS] += noise.readout[wire] * LOSS_OF_READOUT * ends


@kernel
def price_network(wires: Wires, noise: WireNoise) -> None:
    """Fill ``noise.totals`` for a network whose cut is at its end, with every gate run late."""
    totals, clock, count, size = noise.totals, noise.clock, wires.tally[GATES], noise.role.size
    totals[:], clock[:], noise.owed[:] = 0.0, 0.0, -1.0
    start_sweep(noise, True)
    if not noise.reads_start:
        _book_readout(noise)
    duration = 0.0
    for k in range(count - 1, -1, -1):
        control, target = wires.gates[k, 0], wires.gates[k, 1]
        slot, role = slot_of(wires.keys, wires.word[target]), noise.role[target]
        wires.word[target] ^= wires.word[control]
        if control >= size:  # A flip.
            noise.role[target] = TARGET
            continue
        # A term's rotation goes where it costs least, and else at its last showing.
        due = 2 if slot and role == TARGET and noise.owed[slot] < 0 else 0
        if slot and role != TARGET and noise.owed[slot] > 0:
            _, now, ever = _reached(noise, target)
            _book(noise, -noise.owed[slot], LOSS_OF_ONE, now, ever)
        if slot and (role != TARGET or noise.owed[slot] < 0):
            noise.owed[slot] = due * noise.rotation[target]
        turns = _rotations(noise.role[control], False), _rotations(role, True) + due
        start = 0.0
        for side in range(2):
            start = max(start, clock[wires.gates[k, side]] + turns[side] * noise.rotation_time)
        for side in range(2):
            wire = wires.gates[k, side]
            idle = start - clock[wire] - turns[side] * noise.rotation_time
            faults = idle * noise.waiting[wire] + turns[side] * noise.rotation[wire]
            _, now, ever = _reached(noise, wire)
            _book(noise, faults, LOSS_OF_ONE, now, ever)
            clock[wire] = start + 1
        duration = max(duration, start + 1)
        for word in range(noise.exposed.size if slot and len(noise.ends) else 0):
            noise.exposed[word] &= ~noise.ends[slot, word]
        now, ever = _cross(noise.reach, noise.exposed, control, target)
        totals[GATE_FAULTS] += noise.gate[control, target]
        totals[GATE_LOSS] += _book(noise, noise.gate[control, target], LOSS_OF_PAIR, now, ever)
        noise.role[control], noise.role[target] = CONTROL, TARGET
    if noise.reads_start:
        _book_readout(noise)
    for wire in range(size):  # Mirrored layers cannot overlap, so a wire waits between them.
        ever = _reached(noise, wire)[2]
        faults = (noise.layers - 1) * (duration - clock[wire]) * noise.waiting[wire]
        faults += noise.layers * _rotations(noise.role[wire], True) * noise.rotation[wire]
        totals[FAULTS] += faults * (clock[wire] > 0)
        totals[LOSS] += faults * LOSS_OF_ONE * ever
    for k in range(count):
        control, target = wires.gates[k, 0], wires.gates[k, 1]
        wires.word[target] ^= wires.word[control]
        if control < size:
            _cross(noise.reach, noise.exposed, control, target)
