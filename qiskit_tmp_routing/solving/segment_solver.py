"""Spending an effort on the segments of a circuit: networks with flips, or Pauli networks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..parity.best_network import BestNetwork
from ..parity.goal import WORTH_OF_DEPTH_IN_CIRCUITS, Goal
from ..problem.network import ParityNetwork
from ..problem.noise import is_priced
from ..problem.schedule import SWAP_COST
from ..problem.terms import TermInstance
from ..runtime.budget import Clock
from ..runtime.effort import SABRE_STARTS, SHARE_FOR_TRIAL, circuit_windows
from ..runtime.jobs import run_search
from ..runtime.options import Options

if TYPE_CHECKING:
    from .network_race import Race, Start

LEAST_GAIN = 0.02  # Of the gates. Where a trial gains less, the search ends.


class SegmentTask(NamedTuple):
    """One segment to rewrite.

    Attributes:
        first: its network as it stands.
        free_end: whether its final placement may change.
        starts: what makes other routings of it from some seeds, if anything.
        merges: whether a run of gates on one pair will cost at most three.
    """

    instance: TermInstance
    first: ParityNetwork
    free_end: bool
    starts: Callable[[Sequence[int]], Iterator[ParityNetwork]] | None
    merges: bool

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
    tasks: Sequence[SegmentTask], options: Options, clock: Clock, share: float, rival: int = 0
) -> list[list[ParityNetwork]]:
    """Return up to two choices of a network for each segment; none if nothing was found.

    Args:
        rival: if the segments are not routed, the gates that a trial must get below. They are
            then Pauli instances, and get starts in which no qubit moves.
    """
    segments = _AllSegments()
    for task in tasks:
        goal = Goal(
            options.objective == "depth",
            by_price=is_priced(task.instance.noise),
            worth_of_depth=WORTH_OF_DEPTH_IN_CIRCUITS,
        )
        best = BestNetwork(task.instance, goal)
        if not rival:
            best.begin_with(task.first, "routed")
        segments.append(_Segment(task, best, [] if rival else [task.first]))

    def search() -> None:
        from .network_race import Race  # It loads numba, which counts against the time limit.

        races = [Race(it.best, options, clock, 1.0, it.task.free_end) for it in segments]
        gates = sum(task.first.num_cx for task in tasks)
        starts = [
            _new_starts(it.task.first, race, gates, rival)
            if rival
            else _routings(it, race, len(tasks))
            for it, race in zip(segments, races)
        ]
        if not all(starts):
            return
        windows = share * circuit_windows(options.effort, segments.standing()[0])
        if len(segments) == 1:
            _race(segments[0], races[0], starts[0], windows, rival)
        else:
            _side_by_side(segments, races, windows)

    if segments:
        run_search(search, segments, options, clock)
    first = [task.first for task in tasks]
    found = [it.best.entry.network for it in segments if it.best.entry]
    if len(found) < len(tasks):
        return []
    for segment, network in zip(segments, found):
        segment.note(network)
    merged = [it.merged[0] for it in segments]
    merges_better = any(task.cost(a) < task.cost(b) for task, a, b in zip(tasks, merged, found))
    return [it for it in ([found, merged] if merges_better else [found]) if it != first]


def _routings(segment: _Segment, race: Race, segments: int) -> list[Start]:
    """A circuit of one segment can afford rival starts."""
    task, networks = segment.task, [segment.task.first]
    if task.starts is not None and segments == 1:
        count = SABRE_STARTS[race.options.effort] * min(1.0, 1_000 / task.first.num_cx)
        for network in task.starts([race.seed() for _ in range(max(1, int(count)))]):
            race.clock.check()
            networks.append(network)
            segment.note(network)
    networks.sort(key=lambda it: race.goal.rank(task.cost(it), it.depth, task.cost(it)))
    return [(network, "routed") for network in networks]


def _new_starts(written: ParityNetwork, race: Race, all_gates: int, rival: int) -> list[Start]:
    from .pauli_starts import pauli_starts

    starts = pauli_starts(race, written, written.num_cx / all_gates, rival)
    for start in starts[:2]:
        race.best.offer(*start)
    return starts


def _race(segment: _Segment, race: Race, starts: list[Start], windows: float, rival: int) -> None:
    from .network_engines import relocate

    task = segment.task
    if race.goal.by_price and race.free_end:
        starts = [relocate(race, it) for it in starts[: max(2, len(starts) // 2)]]
    bar = rival or (1 - LEAST_GAIN) * task.cost(segment.merged[0])
    race.run(starts[:2], windows * SHARE_FOR_TRIAL)
    if task.cost(race.finalists[0][0]) <= bar:
        race.run([*race.finalists[:2], *starts[2:]], windows * (1 - SHARE_FOR_TRIAL))
    if race.free_end and race.best.entry is not None:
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
