"""Trips: the spans of a wire from a CX that changes its parity to the one that restores it."""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ..turns import Axis, are_parallel, are_perpendicular, normal
from .roles import Targets
from .steps import Port, Step

MOST_NESTING = 16  # On average; past it, trips are not weighed against each other.


class Trip(NamedTuple):
    """One port, or all from a CX that changes a wire's parity to the one that restores it.

    Attributes:
        axis: the wire's. ``None`` if the ports allow any axis across their own.
    """

    ports: Sequence[Port]
    axis: Axis | None


def find_trips(
    steps: Sequence[Step], pieces: Sequence[list[Port]], guessed: Targets
) -> tuple[list[list[Trip]], Targets]:
    """Cut each piece of wire into trips. A CX that is never undone is taken as diagonal."""
    changes = _parity_changes(steps, pieces, guessed)
    targets: Targets = [None] * len(steps)
    all_trips = []
    for ports in pieces:
        end_of: dict[int, int] = {}
        left_at: dict[int, int] = {}
        for k, port in enumerate(ports):
            if guessed[port.step] == port.side:
                old, new = changes[port.step]
                left_at[old] = k
                if new in left_at:
                    end_of[left_at.pop(new)] = k + 1
        trips = _earliest_trips(ports, end_of, guessed)
        lone = [guessed[on[0].step] == on[0].side for on, _ in trips if len(on) == 1]
        is_shallow = sum(end - k for k, end in end_of.items()) <= MOST_NESTING * len(ports)
        if any(lone) and len(lone) < len(trips) and is_shallow:
            trips = _earliest_trips(ports, _best_ends(steps, ports, end_of, guessed), guessed)
        for port in (port for on, _ in trips if len(on) > 1 for port in on):
            if guessed[port.step] == port.side:
                targets[port.step] = port.side
        all_trips.append(trips)
    return all_trips, targets


def _earliest_trips(ports: Sequence[Port], end_of: dict[int, int], targets: Targets) -> list[Trip]:
    trips, k = [], 0
    while k < len(ports):
        trip = _round_trip(ports, k, end_of[k], targets) if k in end_of else None
        trips.append(trip or Trip((ports[k],), ports[k].axis))
        k += len(trips[-1].ports)
    return trips


def _best_ends(
    steps: Sequence[Step], ports: Sequence[Port], end_of: dict[int, int], targets: Targets
) -> dict[int, int]:
    """Choose the trips that undo the most CX, then those like ladders, then the most trips.

    Taking the earliest would pair a stray CX with the first one of a later ladder.
    """
    before = [0, *accumulate(targets[port.step] == port.side for port in ports)]
    best, chosen = [(0, 0, 0)] * (len(ports) + 1), {}
    for k in reversed(range(len(ports))):
        best[k] = best[k + 1]
        if (end := end_of.get(k)) and (trip := _round_trip(ports, k, end, targets)):
            undone, evenness, count = best[end]
            uses = Counter(steps[port.step].tokens for port in trip.ports)
            score = (
                undone + before[end] - before[k],
                evenness - sum(times % 2 for times in uses.values()),
                count + bool(trip.axis),
            )
            if score >= best[k]:
                best[k], chosen[k] = score, end
    return chosen


def _parity_changes(
    steps: Sequence[Step], pieces: Sequence[list[Port]], targets: Targets
) -> dict[int, tuple[int, int]]:
    """Return the parity of each CX's target before and after it, as XORs of random words."""
    words = random.Random(0)
    epoch_at = {}  # A control that has turned since it last was one holds a new variable.
    for ports in pieces:
        axis, epoch = None, 0
        for port in ports:
            if targets[port.step] == 1 - port.side:
                if axis is None or not are_parallel(axis, port.axis):
                    axis, epoch = port.axis, words.getrandbits(60)
                epoch_at[port.step] = epoch
    parity: dict[int, int] = defaultdict(int)
    changes = {}
    for index, side in enumerate(targets):
        if side is not None:
            target, control = steps[index].tokens[side], steps[index].tokens[1 - side]
            old = parity[target]
            parity[target] = new = old ^ parity[control] ^ epoch_at[index]
            changes[index] = old, new
    return changes


def _round_trip(ports: Sequence[Port], first: int, end: int, targets: Targets) -> Trip | None:
    """Find the axis that lies across all the targets and along everything else, if one does."""
    across, axis = ports[first].axis, None
    for k in range(first + 1, end):
        port = ports[k]
        is_target = targets[port.step] == port.side
        for along in port.spins if is_target else (*port.spins, port.axis):
            if not (are_parallel(along, axis) if axis else are_perpendicular(along, across)):
                return None
            axis = axis or along
        if is_target and axis and not are_perpendicular(port.axis, axis):
            return None
        if is_target and not axis and not are_parallel(port.axis, across):
            axis = normal(port.axis, across)
    return Trip(ports[first:end], axis)
