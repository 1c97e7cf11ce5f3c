"""Stints: the spans over which a wire keeps one axis, and ends with the parity it began with."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ..turns import Axis, are_parallel, are_perpendicular, normal
from .links import CZ
from .roles import Targets
from .steps import Port, Step
from .trips import Trip


@dataclass(eq=False, slots=True)
class Stint:
    """Trips in a row along one axis."""

    token: int
    ports: list[Port]
    axis: Axis | None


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
