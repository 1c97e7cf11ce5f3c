"""Routing a circuit whose step repeats: one network for that step, which ends as it began."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import partial

from ...problem.instance import Instance
from ...runtime.budget import Clock
from ...runtime.effort import SHARE_FOR_SEAMS, SHARE_OUTSIDE_STEPS
from ...runtime.options import Options
from ...solving.segment_solver import SegmentTask, rewrite_segments
from ..checking.check import check
from ..gate_set import GateSet
from ..qiskit_stages import Routed
from ..reading.names import qiskit_name
from .copies import Copies, Form, read_alike
from .ends import with_displaced
from .flip_form import FlipForm
from .periods import FEWEST_STEPS
from .rewriter import CircuitRewriter, PauliRewriter, joined
from .segments import LONGEST_SEGMENT, Fence, Segment, cut
from .starts import SabreStarts

WORTH_DRIFTING = 0.97  # Of the gates, after a short search.
MOST_OTHER_FORMS = 6  # Segments that the step's network does not serve.


class StepRouter:
    """Takes a circuit that is placed and not routed. Its step chooses the placement, if it may.

    Attributes:
        steps: the segments with the step's gates; none if the circuit has no such step.
        may_gain_by_drifting: whether the step was found to cost much less with a free end.
    """

    def __init__(self, placed: Routed, device: Instance, gates: GateSet, may_move: bool) -> None:
        self._placed, self._gates, self._may_move = placed, gates, may_move
        self._cut = cut(placed.dag, device, gates.names, False, steps_from=1)
        self._coupled = [it for it in self._cut.segments() if it.pairs]
        weight: Counter[object] = Counter()
        for segment in self._coupled:
            weight[segment.skeleton] += segment.pairs
        main = max(weight, key=weight.__getitem__, default=None)
        steps = [it for it in self._coupled if it.skeleton == main]
        is_worth_it = len(steps) >= FEWEST_STEPS and 2 * weight[main] > weight.total()
        self.steps = steps if is_worth_it and not self._has_obstacles() else []
        self.may_gain_by_drifting = False
        read_alike(self.steps)

    @property
    def step(self) -> Segment:
        """One from the middle, which is the most likely to be like the others."""
        return self.steps[len(self.steps) // 2]

    def _has_obstacles(self) -> bool:
        """Bodies and other wide fences need couplers, and a swap would not end as it began."""
        fences = (it for it in self._cut.parts if isinstance(it, Fence))
        pairs = (node for it in self._coupled for node, nodes in it.gates if len(nodes) == 2)
        return (
            any(self._cut.coupled_fences())
            or any(it.pairs for fence in fences for body in fence.bodies for it in body.segments())
            or any(qiskit_name(node) == "swap" for node in pairs)
        )

    def result(
        self, kind: type[Form], options: Options, clock: Clock, share: float, merges: bool
    ) -> Routed | None:
        """Return the circuit as networks of one kind, if they are found. It is checked."""
        if (closed := self._closed(kind, options, clock, share, merges)) is None:
            return None
        check(self._placed, closed)
        # Where two steps meet, the first need not undo what the second does again.
        rewriter = (CircuitRewriter if kind is FlipForm else PauliRewriter)(
            closed, self._cut.device, self._gates, self._may_move, steps_from=1
        )
        *_, best = closed, *rewriter.results(options, clock, share * SHARE_FOR_SEAMS, merges)
        if best is not closed:
            check(closed, best)
        return best

    def _closed(
        self, kind: type[Form], options: Options, clock: Clock, share: float, merges: bool
    ) -> Routed | None:
        if kind is FlipForm and max(it.pairs for it in self._coupled) > 2 * LONGEST_SEGMENT:
            return None
        copies = Copies(partial(kind, free_start=self._may_move), self._gates)
        middle = len(self.steps) // 2
        inner = self.steps[max(1, middle - 1) : middle + 1]
        if len({copies.form_of(it).instance for it in inner}) > 1:
            return None  # Their gates are matrices, which read differently.
        moves: dict[int, int] = {}
        for segment in self.step, *self._coupled:
            if copies.network_for(segment) is not None:
                continue
            form, is_first = copies.form_of(segment), segment is self.step
            if not form.homes or len(copies.networks) > MOST_OTHER_FORMS:
                return None
            pinned = tuple(moves.get(it, it) for it in form.homes)
            task = _task(form, form.instance.start if is_first else pinned, merges, True)
            part = 1.0 if is_first else SHARE_OUTSIDE_STEPS
            if not (found := rewrite_segments([task], options, clock, share * part)):
                return None
            copies.add(segment, network := min((it for [it] in found), key=task.cost))
            if is_first:
                moves = with_displaced(form.homes, network.placement)
                free = _task(form, form.instance.start, merges, False)
                found = rewrite_segments([free], options, clock, share * SHARE_OUTSIDE_STEPS)
                bar = WORTH_DRIFTING * task.cost(network)
                self.may_gain_by_drifting = any(task.cost(it) < bar for [it] in found)
        start = [moves.get(node, node) for node in self._placed.start]
        return Routed(joined(self._cut, partial(copies.write, entry=moves), moves), start, start, 0)


def _task(form: Form, start: tuple[int, ...] | None, merges: bool, is_closed: bool) -> SegmentTask:
    starts = SabreStarts(form, start, is_closed) if isinstance(form, FlipForm) else None
    common = form.first, not is_closed, starts, merges and form.is_bound
    return SegmentTask(replace(form.instance, start=start), *common, False, is_closed)
