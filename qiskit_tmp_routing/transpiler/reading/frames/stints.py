"""Stints: the spans over which a wire keeps one axis, and ends with the parity it began with."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .links import CZ
from .roles import Targets
from .steps import Port, Step
from .turns import Axis, are_parallel, are_perpendicular, normal


class Trip(NamedTuple):
    """One port, or all from a CX that changes a wire's parity to the one that restores it.

    Attributes:
        axis: the wire's. ``None`` if the ports allow any axis across their own.
    """

    ports: Sequence[Port]
    axis: Axis | None


@dataclass(eq=False, slots=True)
class Stint:
    """Trips in a row along one axis."""

    token: int
    ports: list[Port]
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
        trips, k = [], 0
        while k < len(ports):
            trip = _round_trip(ports, k, end_of[k], guessed) if k in end_of else None
            for port in trip.ports if trip else ():
                if guessed[port.step] == port.side:
                    targets[port.step] = port.side
            trips.append(trip or Trip((ports[k],), ports[k].axis))
            k += len(trips[-1].ports)
        all_trips.append(trips)
    return all_trips, targets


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


def join_trips(
    steps: Sequence[Step], all_trips: Sequence[list[Trip]], left_out: Collection[int] = ()
) -> list[Stint]:
    """Return the stints, which the steps that are ``left_out`` interrupt."""
    stints = []
    for trips in all_trips:
        stint = None
        for ports, axis in trips:
            first = ports[0]
            if len(ports) == 1 and first.step in left_out:
                stint = None
                continue
            if stint and (common := _common_axis(stint, first, axis)):
                stint.axis = common
                stint.ports += ports
            else:
                stint = Stint(steps[first.step].tokens[first.side], list(ports), axis)
                stints.append(stint)
    return stints


def _common_axis(stint: Stint, first: Port, axis: Axis | None) -> Axis | None:
    common = stint.axis or axis or across(stint.ports[0].axis, first.axis)
    fits = (
        (are_parallel(axis, common) if axis else are_perpendicular(first.axis, common))
        and (stint.axis or are_perpendicular(stint.ports[0].axis, common))
        and all(are_parallel(spin, common) for spin in first.spins)
    )
    return common if fits else None


def across(*axes: Axis) -> Axis:
    """An axis at a right angle to one or two others."""
    others = *axes[1:], (0.0, 1.0, 0.0), (1.0, 0.0, 0.0)
    return normal(axes[0], next(other for other in others if not are_parallel(axes[0], other)))


def find_clusters(
    steps: Sequence[Step], stints: Sequence[Stint], targets: Targets
) -> tuple[list[list[Stint]], set[int]]:
    """Group the stints that links join; return those groups, and the links best left out.

    A lone CX or CZ beside a block is left out if it would bring in a second stint of some wire.
    """
    ends: dict[int, list[Stint]] = defaultdict(list)
    for stint in stints:
        for port in stint.ports:
            ends[port.step].append(stint)
    cluster_of = {stint: ([stint], {stint.token}) for stint in stints}
    left_out = set()

    def is_lone(index: int) -> bool:
        link = steps[index].link
        return targets[index] is None and link is not None and link.core is CZ

    for index in sorted(ends, key=is_lone):
        if len(ends[index]) < 2:
            continue
        large, small = cluster_of[ends[index][0]], cluster_of[ends[index][1]]
        if large is small:
            continue
        if is_lone(index) and not large[1].isdisjoint(small[1]):
            left_out.add(index)
            continue
        if len(large[0]) < len(small[0]):
            large, small = small, large
        large[0].extend(small[0])
        large[1].update(small[1])
        for stint in small[0]:
            cluster_of[stint] = large
    return [group for stint, (group, _) in cluster_of.items() if group[0] is stint], left_out
