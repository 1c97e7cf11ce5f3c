"""Guessing which links act as a CX, and which of their qubits is its target."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

from ..turns import Axis, are_parallel, are_perpendicular
from .links import CZ
from .steps import Port, Step

Targets = list[int | None]  # For each step: the side that is the target, or None if diagonal.
_Place = tuple[list[Port], int]


def written_targets(steps: Sequence[Step]) -> Targets:
    """Take each gate as it is written."""
    return [step.link.target if step.link else None for step in steps]


def inferred_targets(steps: Sequence[Step], pieces: Sequence[list[Port]]) -> Targets:
    """Work outwards from the middle of each ladder, where the wires' axes are beyond doubt.

    A link that meets a wire across its axis has its target there, and so its other end is along
    the axis of the other wire. The nearest evidence wins.
    """
    places = {
        (port.step, port.side): (ports, k) for ports in pieces for k, port in enumerate(ports)
    }
    targets: Targets = [None] * len(steps)
    seen: set[tuple[int, int]] = set()
    queue: deque[tuple[list[Port], int, int, Axis]] = deque()

    def settle(step: int, side: int, axis: Axis | None) -> None:
        """Note a port's role: the target of a wire with this axis, else along its own."""
        ports, k = places[step, side]
        seen.add((step, side))
        queue.extend((ports, k, way, axis or ports[k].axis) for way in (1, -1))
        if axis:
            targets[step] = side
            if (step, 1 - side) not in seen:
                settle(step, 1 - side, None)

    for seed in _seeds(steps, places):
        settle(*seed)
    while queue:
        ports, k, way, axis = queue.popleft()
        if not 0 <= k + way < len(ports):
            continue
        port = ports[k + way]
        spins = ports[max(k, k + way)].spins
        if (port.step, port.side) in seen or not all(are_parallel(s, axis) for s in spins):
            continue
        if are_parallel(port.axis, axis):
            settle(port.step, port.side, None)
        elif are_perpendicular(port.axis, axis) and targets[port.step] is None:
            settle(port.step, port.side, axis)

    for index, step in enumerate(steps):
        if step.link and targets[index] is None:
            unknown = [side for side in (0, 1) if (index, side) not in seen]
            if unknown:
                targets[index] = unknown[0] if len(unknown) == 1 else step.link.target
    return targets


def _seeds(
    steps: Sequence[Step], places: dict[tuple[int, int], _Place]
) -> Iterator[tuple[int, int, Axis | None]]:
    """Yield the couplings that no CX could be, and the CX on both sides of a symbolic rotation."""
    for index, step in enumerate(steps):
        if step.link is None:
            continue
        if step.link.core is not CZ:
            yield from ((index, side, None) for side in (0, 1))
            continue
        for side in (0, 1):
            (ports, k), (others, j) = places[index, side], places[index, 1 - side]
            if not (k and j and ports[k].spins) or ports[k - 1].step != others[j - 1].step:
                continue
            early, late, axis = ports[k - 1], ports[k], ports[k].spins[0]
            opening = steps[early.step].link
            if (
                opening
                and opening.core is CZ
                and not others[j].spins
                and are_parallel(others[j - 1].axis, others[j].axis)
                and all(are_perpendicular(port.axis, axis) for port in (early, late))
            ):
                yield from ((port.step, port.side, axis) for port in (early, late))
