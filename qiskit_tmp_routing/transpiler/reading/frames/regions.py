"""Sweeping through the steps, and cutting out regions in which every wire gets its parity back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

from ..sweep import Sweep
from .roles import Targets
from .steps import Step
from .stints import Stint

RETRIES = 4  # How often, on average, a step may be tried for a region that then does not close.


class Region(NamedTuple):
    """Steps in a valid order with nothing between them; a stint for each token if they close."""

    steps: list[int]
    stints: dict[int, Stint] | None = None


def find_regions(
    steps: Sequence[Step], targets: Targets, clusters: Sequence[list[Stint]]
) -> Iterator[Region]:
    """Yield all steps in a valid order: each cluster in the largest regions that close."""
    stint_at = {
        (port.step, it.token): it for group in clusters for it in group for port in it.ports
    }
    number_of = {stint: number for number, group in enumerate(clusters) for stint in group}
    sweep, cluster_of = Sweep(), {}
    for index, step in enumerate(steps):
        ends = [stint_at[index, token] for token in step.tokens if (index, token) in stint_at]
        if len(ends) == 2:
            cluster = cluster_of[index] = min(number_of[stint] for stint in ends)
            sweep.add(step.tokens, [(stint, cluster) for stint in ends])
        else:
            sweep.add((*step.tokens, *step.classical), repeat(None))
    allowance = RETRIES * len(steps)
    for others, ready in sweep.rounds(cluster_of):
        yield from (Region([index]) for index in others)
        if not (reached := next(filter(None, map(sweep.without_overtaking, ready)), None)):
            continue
        closed = _roll_back(steps, targets, reached)
        allowance -= len(reached) - len(closed)
        if allowance < 0 and len(closed) < len(reached) / 2:
            region = Region(reached)
        elif closed:
            region = Region(closed, {t: stint_at[k, t] for k in reached for t in steps[k].tokens})
        else:
            region = Region(reached[:1])
        for index in region.steps:
            sweep.finish(index)
        yield region


def _roll_back(steps: Sequence[Step], targets: Targets, reached: list[int]) -> list[int]:
    """Drop steps from the end until each wire holds its own token alone."""
    parity: dict[int, int] = {}
    history: dict[int, list[tuple[int, bool]]] = defaultdict(list)
    for index in reached:
        tokens, side = steps[index].tokens, targets[index]
        for token in tokens:
            parity.setdefault(token, 1 << token)
        if side is not None:
            parity[tokens[side]] ^= parity[tokens[1 - side]]
        for token in tokens:
            history[token].append((index, parity[token] == 1 << token))
    dropped: set[int] = set()
    limit = dict.fromkeys(history, len(steps))
    unsettled = list(history)
    while unsettled:
        past = history[token := unsettled.pop()]
        while past and (past[-1][0] >= limit[token] or not past[-1][1]):
            index, _ = past.pop()
            dropped.add(index)
            for other in steps[index].tokens:
                if index < limit[other]:
                    limit[other] = index
                    unsettled.append(other)
    return [index for index in reached if index not in dropped]
