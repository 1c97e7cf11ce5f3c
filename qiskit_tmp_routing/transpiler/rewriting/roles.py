"""Choosing the target of each CZ of a Pauli form, so that few flips are left. Any choice is right.

Each wire keeps one of its three letters on its Z axis. A CZ is a CX whose control names that letter
and whose target does not. It costs a flip to put another letter there, or to rotate about another.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..reading.pauli_reader import Cz, Rotation, Swap

# What a tilt between a target and a control costs in each round. At first it is half a flip, so
# that one of two groups gains by changing its roles before the other has.
MIXED_TILT = (0.5, 0.9, 0.9)
LEFT_OVER = 0.7  # A target's own rotation is a flip, but two runs may share one.


@dataclass(eq=False, slots=True)
class Run:
    """The gates in a row on one wire that name one letter. All are controls, or all targets.

    Attributes:
        tilts: the rotations about other letters since the run before.
        own: those about its own letter. They commute with its gates.
        group: the runs that gates tie to it, which can only change their roles together.
        seems_target: the role that its gates seem to have been written with, if any.
    """

    letter: int
    earlier: Run | None
    tilts: list[Rotation]
    later: Run | None = None
    own: list[Rotation] = field(default_factory=list)
    is_target: bool = False
    seems_target: bool | None = None
    group: list[Run] = field(default_factory=list)

    @property
    def on_z(self) -> int:
        """The letter for its wire's Z axis, as it begins."""
        if not self.is_target:
            return self.letter
        return self.asked_by(self.earlier) or self.asked_by(self.later) or self.letter % 3 + 1

    @property
    def on_x(self) -> int:
        """The same for its X axis, or 0. A control prepares for a target that follows at once."""
        later = self.later
        if self.is_target:
            return self.letter
        is_next = later and later.is_target and not later.tilts and later.letter != self.letter
        return later.letter if later and is_next else 0

    @property
    def begins_with_own(self) -> bool:
        """Whether those should run before its gates, and so not between any that have no others."""
        return self.later is not None and (self.earlier is None or bool(self.tilts))

    def asked_by(self, other: Run | None) -> int:
        """The letter on a target's Z axis that saves a flip towards the run beside it, or 0."""
        if other is None:
            return 0
        if tilts := (other if other is self.later else self).tilts:
            return tilts[0 if other is self.later else -1].letter * other.is_target
        if other.letter == self.letter:
            return 0
        return other.letter ^ self.letter * other.is_target


def choose_roles(events: Sequence[Rotation | Cz | Swap]) -> list[tuple[Run, Run]]:
    """Return the runs of each CZ, on its first token and on its second."""
    ends = _runs(events)
    groups = list({id(a.group): a.group for a, _ in ends}.values())
    for group in groups:  # Begin as the circuit seems to have been written.
        votes = [it.seems_target == it.is_target for it in group if it.seems_target is not None]
        if 2 * sum(votes) < len(votes):
            _exchange_roles(group)
    around = [{near for it in group for near in (it.earlier, it, it.later)} for group in groups]
    for mixed in MIXED_TILT:
        for group, near in zip(groups, around):
            before = sum(_flips(it, mixed) for it in near if it)
            _exchange_roles(group)
            if sum(_flips(it, mixed) for it in near if it) > before - 1e-6:
                _exchange_roles(group)
    return ends


def _seeming_roles(events: Sequence[Rotation | Cz | Swap]) -> list[tuple[bool | None, bool | None]]:
    """Whether each end of each CZ is its target. A tilt is likely a term on a target."""
    scores: list[list[int]] = []
    last: dict[int, tuple[list[int], int, int]] = {}  # A token's latest scores, side and letter.
    letters: dict[int, set[int]] = defaultdict(set)
    for event in events:
        if isinstance(event, Rotation):
            letters[event.token].add(event.letter)
        elif isinstance(event, Cz):
            scores.append(own := [0, 3 * event.is_cx])
            for side, (token, letter) in enumerate([(event.a, event.on_a), (event.b, event.on_b)]):
                since, earlier = letters.pop(token, set()), last.get(token)
                if earlier and since - {letter, earlier[2]}:
                    own[side] += 1
                    earlier[0][earlier[1]] += 1
                last[token] = own, side, letter
    return [(None, None) if a == b else (a > b, b > a) for a, b in scores]


def _runs(events: Sequence[Rotation | Cz | Swap]) -> list[tuple[Run, Run]]:
    """Cut the wires into runs, and give the two ends of each CZ opposite roles."""
    last: dict[int, Run] = {}
    tilts: dict[int, list[Rotation]] = defaultdict(list)

    def run_for(token: int, letter: int, as_target: bool | None, is_new: bool = False) -> Run:
        earlier, since = last.get(token), tilts.pop(token, [])
        keeps_role = earlier and {as_target, earlier.seems_target} != {True, False}
        if earlier and earlier.letter == letter and keeps_role and not (since or is_new):
            return earlier
        since = [it for it in since if not it.is_empty]
        run = last[token] = Run(letter, earlier, since)
        run.group.append(run)
        if since and since[-1].letter == letter:
            run.own.append(since.pop())
        if earlier:
            earlier.later = run
        return run

    ends, seeming = [], iter(_seeming_roles(events))
    for event in events:
        if isinstance(event, Rotation):
            run = last.get(event.token)
            if run and run.letter == event.letter and not tilts[event.token]:
                run.own += () if event.is_empty else [event]
            else:
                tilts[event.token].append(event)
        elif isinstance(event, Cz):
            roles = next(seeming)
            a, b = run_for(event.a, event.on_a, roles[0]), run_for(event.b, event.on_b, roles[1])
            if a.group is b.group and a.is_target == b.is_target:
                b = run_for(event.b, event.on_b, None, is_new=True)
            if None not in roles:
                a.seems_target, b.seems_target = roles
            _join(a, b)
            ends.append((a, b))
    return ends


def _join(a: Run, b: Run) -> None:
    if a.group is not b.group:
        small, large = sorted((a.group, b.group), key=len)
        if a.is_target == b.is_target:
            _exchange_roles(small)
        for run in small:
            run.group = large
        large += small


def _exchange_roles(group: Sequence[Run]) -> None:
    for run in group:
        run.is_target = not run.is_target


def _flips(run: Run, mixed: float) -> float:
    """About the flips of a run, and of the way into it. Those at a wire's two ends are free."""
    if (earlier := run.earlier) is None:
        return 0.0
    is_same = earlier.letter == run.letter
    if run.is_target != earlier.is_target:
        flips = mixed * bool(run.tilts or is_same)
    else:
        flips = len(run.tilts) > 1 if run.is_target else bool(run.tilts or not is_same)
    if not (run.is_target and run.later):
        return flips
    before, after = run.asked_by(earlier), run.asked_by(run.later)
    return flips + LEFT_OVER * bool(run.own or (before and after and before != after))
