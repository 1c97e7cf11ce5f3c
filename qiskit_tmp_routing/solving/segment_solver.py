"""Spending an effort on the segments of a circuit: networks with flips, or Pauli networks."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ..parity.best_network import BestNetwork
from ..parity.goal import Goal
from ..problem.network import ParityNetwork
from ..problem.paulis import PauliInstance
from ..problem.schedule import SWAP_COST
from ..problem.terms import TermInstance
from ..runtime.budget import Clock
from ..runtime.effort import SHARE_FOR_TRIAL, circuit_windows, sabre_starts
from ..runtime.jobs import run_search
from ..runtime.options import Options
from ..runtime.search_cache import bytes_of, for_circuits

if TYPE_CHECKING:
    from .network_race import Race, Start

LEAST_GAIN = 0.02  # Of the gates. Where a trial gains less, the search ends.


class OtherRoutings(Protocol):
    """Makes routings of one segment."""

    @property
    def shape(self) -> Hashable:
        """All that they depend on, besides the segment's instance."""

    def networks(self, seeds: Sequence[int]) -> Iterator[ParityNetwork]:
        """Yield one for each seed."""


class SegmentTask(NamedTuple):
    """One segment to rewrite.

    Attributes:
        first: its network as it stands.
        free_end: whether its final placement may change.
        starts: what makes other routings of it, if anything.
        merges: whether a run of gates on one pair will cost at most three.
        is_routed: whether ``first`` is on the couplers. If not, a Pauli instance gets starts in
            which no qubit moves.
        is_closed: whether it must end as it began, wherever that is.
        copies: the segments that its network will serve.
    """

    instance: TermInstance
    first: ParityNetwork
    free_end: bool
    starts: OtherRoutings | None
    merges: bool
    is_routed: bool = True
    is_closed: bool = False
    copies: int = 1

    def cost(self, network: ParityNetwork) -> int:
        """The CX that will be left of a network."""
        if not self.merges:
            return network.num_cx
        runs: list[int] = []
        run_on: dict[int, int] = {}
        for control, target in network.cx:
            if run_on.get(control, -1) != run_on.get(target):
                run_on[control] = run_on[target] = len(runs)
                runs.append(0)
            runs[run_on[control]] += 1
        return sum(min(length, SWAP_COST) for length in runs)


class _Segment(NamedTuple):
    """A task, its best network, and the one that is best once runs are merged."""

    task: SegmentTask
    best: BestNetwork
    merged: list[ParityNetwork]

    def note(self, network: ParityNetwork) -> None:
        def cost(it: ParityNetwork) -> tuple[int, int]:
            return self.task.cost(it), it.depth

        self.merged[:] = [min([*self.merged, network], key=cost)]


class _AllSegments(list[_Segment]):
    unit = "gates"

    def standing(self) -> tuple[int, int]:
        return sum(it.best.standing()[0] for it in self), 0


def rewrite_segments(
    tasks: Sequence[SegmentTask],
    options: Options,
    clock: Clock,
    share: float,
    rival: float = math.inf,
) -> list[list[ParityNetwork]]:
    """Return up to two choices of a network for each segment; none if nothing was found.

    Args:
        rival: for segments that are not routed, the gates that a trial must get below.
    """
    if not tasks:
        return []
    shapes = tuple((it._replace(starts=None), it.starts.shape if it.starts else ()) for it in tasks)
    size = bytes_of(sum(it.first.num_cx for it in tasks), tasks[0].instance.hardware.size)
    search = partial(_rewritten, tasks, options, clock, share, rival)
    return for_circuits.result((shapes, share, rival), size, options, clock, search)


def _rewritten(
    tasks: Sequence[SegmentTask], options: Options, clock: Clock, share: float, rival: float
) -> list[list[ParityNetwork]]:
    segments = _AllSegments()
    for task in tasks:
        best = BestNetwork(task.instance, Goal.in_circuits(options.objective, task.instance.noise))
        if task.is_routed:
            best.begin_with(task.first, "routed")
        segments.append(_Segment(task, best, [task.first] * task.is_routed))

    def search() -> None:
        from .network_race import Race  # It loads numba, which counts against the time limit.

        races = [
            Race(it.best, options, clock, 1.0, it.task.free_end, it.task.is_closed)
            for it in segments
        ]
        starts = [_starts(it, race, tasks, rival) for it, race in zip(segments, races)]
        if not all(starts):
            return None
        windows = share * circuit_windows(options.effort, segments.standing()[0])
        if len(segments) == 1:
            return _race(segments[0], races[0], starts[0], windows, rival)
        main = max(range(len(tasks)), key=lambda it: _weight(tasks[it]))
        if tasks[main].copies == 1:
            return _side_by_side(segments, races, windows)
        part = _weight(tasks[main]) / sum(map(_weight, tasks))
        _race(segments[main], races.pop(main), starts[main], windows * part, rival)
        return _side_by_side([*segments[:main], *segments[main + 1 :]], races, windows * (1 - part))

    run_search(search, segments, options, clock)
    first = [task.first for task in tasks]
    found = [it.best.entry.network for it in segments if it.best.entry]
    if len(found) < len(tasks):
        return []
    for segment, network in zip(segments, found):
        segment.note(network)
    merged = [it.merged[0] for it in segments]
    merges_better = any(task.cost(a) < task.cost(b) for task, a, b in zip(tasks, merged, found))
    choices = [found, merged] if merges_better else [found]
    return [it for it in choices if it != first or not tasks[0].is_routed]


def _routings(segment: _Segment, race: Race, segments: int) -> list[Start]:
    """A circuit of one segment can afford rival starts."""
    task, networks = segment.task, list(segment.merged)
    if task.starts is not None and segments == 1:
        count = sabre_starts(race.options.effort, task.first.num_cx)
        for network in task.starts.networks([race.seed() for _ in range(count)]):
            race.clock.check()
            networks.append(network)
            segment.note(network)
    networks.sort(key=lambda it: race.goal.rank(task.cost(it), it.depth, task.cost(it)))
    for network in () if task.is_routed else networks[:1]:
        race.best.offer(network, "routed")
    return [(network, "routed") for network in networks]


def _weight(task: SegmentTask) -> float:
    return task.first.num_cx * math.sqrt(task.copies)


def _starts(
    segment: _Segment, race: Race, tasks: Sequence[SegmentTask], rival: float
) -> list[Start]:
    task, instance = segment.task, race.instance
    if not isinstance(instance, PauliInstance) or (task.is_routed and task.copies == 1):
        return _routings(segment, race, len(tasks))
    from .pauli_starts import pauli_starts

    fits = all(instance.hardware.has_edge(*it) for it in set(task.first.gates))
    placement = instance.start or (task.first.placement if fits else ())
    share = _weight(task) / sum(map(_weight, tasks))
    starts = pauli_starts(race, placement, share / (1 + task.is_routed), rival)
    for start in starts[:2]:
        race.best.offer(*start)
    return [(task.first, "routed")] * task.is_routed + starts


def _race(segment: _Segment, race: Race, starts: list[Start], windows: float, rival: float) -> None:
    from .network_engines import relocate

    task = segment.task
    may_move = race.free_end or task.is_closed
    if race.goal.by_price and may_move:
        starts = [relocate(race, it) for it in starts[: max(2, len(starts) // 2)]]
    bar = (1 - LEAST_GAIN) * task.cost(segment.merged[0]) if task.is_routed else rival
    race.run(starts[:2], windows * SHARE_FOR_TRIAL)
    if task.copies > 1 or task.cost(race.finalists[0][0]) <= bar:
        race.run([*race.finalists[:2], *starts[2:]], windows * (1 - SHARE_FOR_TRIAL))
    if may_move and race.best.entry is not None:
        relocate(race, race.best.entry[:2])


def _side_by_side(segments: Sequence[_Segment], races: Sequence[Race], windows: float) -> None:
    """Each segment is one job: a trial, and a long run if that gained."""
    from ..parity.rewrite import rewrite

    field = [
        (it, race, it.best.entry.network) for it, race in zip(segments, races) if it.best.entry
    ]
    per_gate = windows / max(1, sum(first.num_cx for *_, first in field))
    for share in SHARE_FOR_TRIAL, 1 - SHARE_FOR_TRIAL:
        jobs = [
            race.new_job(it.best.entry.network, share * per_gate * first.num_cx * race.share)
            for it, race, first in field
            if it.best.entry is not None
        ]
        gaining = []
        for (segment, race, first), network in zip(field, races[0].map(rewrite, jobs)):
            segment.best.offer(network, "routed")
            if segment.task.cost(network) <= (1 - LEAST_GAIN) * segment.task.cost(first):
                gaining.append((segment, race, first))
        field = gaining
