"""One network that serves all passes of a step, played forwards and backwards in turn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...problem.instance import Instance
from ...problem.paulis import Held, PauliInstance, PauliNetwork, bits_of, own_paulis
from ...problem.pieces import Piece
from ...problem.steps import Step
from ...runtime.budget import Clock
from ...runtime.effort import FEWEST_WINDOWS
from ..goal import Goal, Rank
from ..paulis.placement import tree_for
from ..paulis.starts import StartJob, build_start
from ..rewrite import RewriteJob, pauli_penalty, rewrite

# Of a job's windows. After each run, what has come to lie outside the rotations leaves the core.
SHARES_OF_RUNS = 0.35, 0.2, 0.15, 0.1, 0.1, 0.1
LEAST_WINDOWS_PER_GATE = 20


class Part(NamedTuple):
    """Some gates, and the Paulis that they must show in order."""

    piece: Piece
    rotations: Sequence[int]


class Mirrored(NamedTuple):
    """Only the *core* is repeated. It begins with the first rotations and ends with the last.

    Where it turns, those merge with their mirror images, and no Clifford is undone.

    Attributes:
        nodes: those of the wires.
        device: their couplers.
        rotations: the step's Paulis in the order of the first pass.
        entry: the gates that lead from single tokens to the core.
        exit: and those that lead on to single tokens, if the last pass is forwards.
    """

    nodes: Sequence[int]
    device: Instance
    rotations: Sequence[int]
    entry: Piece
    core: Piece
    exit: Piece

    @classmethod
    def around(
        cls, nodes: Sequence[int], device: Instance, rotations: Sequence[int], whole: Piece
    ) -> Mirrored:
        """Cut the network of one pass, on the nodes of a device."""
        ends = Piece(whole.held, ()), whole, Piece(whole.end, ())
        return cls(nodes, device.part(nodes, ()), rotations, *ends).with_core(whole)

    def with_core(self, core: Piece) -> Mirrored:
        """Take other gates for the core, and move all that can be to the entry and the exit."""
        core, after = core.trimmed(self.device, self.rotations)
        core, before = core.reversed().trimmed(self.device, self.rotations[::-1])
        entry, exit_ = self.entry.then(before.reversed()), after.then(self.exit)
        return self._replace(entry=entry, core=core.reversed(), exit=exit_)

    def with_gathered_ends(self, step: Step, goal: Goal, clock: Clock) -> Mirrored:
        """Build the entry and the exit afresh, where that beats the sorts of fermions."""
        options = [self]
        if step.device.start is None and (way := _to_tokens(self.entry.end, self.device, clock)):
            options.append(self._replace(entry=way.reversed()))
        if step.passes % 2 and (way := _to_tokens(self.exit.held, self.device, clock)):
            options += [it._replace(exit=way) for it in options]
        return min(options, key=lambda it: it.rank(goal, step.passes))

    def rank(self, goal: Goal, passes: int) -> Rank:
        """That of all passes together, by their counts."""
        parts = [(self.entry, 2 - passes % 2), (self.core, passes), (self.exit, passes % 2)]
        gates = sum(times * len(piece.gates) for piece, times in parts)
        depth = sum(times * piece.network.depth for piece, times in parts if times)
        return replace(goal, by_price=False).rank(gates, depth, gates)

    def parts(self, passes: int) -> list[Part]:
        """Cut all passes in their middles: into the first half, the two turns and the last half.

        Each can then be rewritten by itself. Only those are returned that the passes have.
        """
        if passes == 1:
            return [Part(self.entry.then(self.core, self.exit), self.rotations)]
        front, back = self.core.halves()
        shown = front.then(back).showings(self.device, self.rotations)
        early = [pauli for done, _, pauli in shown if done <= len(front.gates)]
        late = [pauli for done, _, pauli in shown if done > len(front.gates)]
        return [
            Part(self.entry.then(front), early),
            Part(back.then(back.reversed()), late + late[::-1]),
            Part(front.reversed().then(front), early[::-1] + early),
            Part(back.then(self.exit), late),
        ][: 4 if passes % 2 else 3 if passes > 2 else 2]

    def network(self, step: Step, pieces: Sequence[Piece] = ()) -> PauliNetwork:
        """Return all passes, perhaps with other gates for their :meth:`parts`."""
        first, *others = pieces or [it.piece for it in self.parts(step.passes)]
        turns = [others[k % 2] for k in range(step.passes - 1)]
        last = others[2:] if step.passes % 2 else [first.reversed()]
        return first.then(*turns, *last).on_tokens(step.tokens).on_nodes(self.nodes)


@dataclass(frozen=True)
class MirrorJob:
    """Rewrite the core of a step, or a part of its passes; see :class:`RewriteJob`."""

    origin: Mirrored
    goal: Goal
    windows: float
    seed: int
    part: Part | None = None
    free_start: bool = False
    free_end: bool = False

    def for_parts(self, step: Step) -> list[MirrorJob]:
        """Share the job out among the parts, by their gates."""
        parts = self.origin.parts(step.passes)
        per_gate = self.windows / max(1, sum(len(it.piece.gates) for it in parts))
        jobs = [replace(self, part=it, windows=per_gate * len(it.piece.gates)) for it in parts]
        jobs[0] = replace(jobs[0], free_start=step.device.start is None)
        return [*jobs[:-1], replace(jobs[-1], free_end=step.passes % 2 == 1)]


def rewrite_core(job: MirrorJob, clock: Clock) -> Mirrored:
    """Carry out a job on the core."""
    step, least = job.origin, LEAST_WINDOWS_PER_GATE * len(job.origin.core.gates)
    shares = SHARES_OF_RUNS if job.windows * SHARES_OF_RUNS[-1] > least else [1.0]
    for k, share in enumerate(shares):
        run = replace(job, origin=step, windows=job.windows * share, seed=job.seed + k)
        if (core := rewrite_part(run, clock)) is not step.core:
            step = step.with_core(core)
    return step


def rewrite_part(job: MirrorJob, clock: Clock) -> Piece:
    """Return other gates for a part, or for the core between the same ends."""
    (piece, rotations), goal = job.part or (job.origin.core, job.origin.rotations), job.goal
    instance, origin = piece.instance(job.origin.device, rotations), piece.network
    instance = replace(instance, start=None) if job.free_start else instance
    windows = max(FEWEST_WINDOWS, int(job.windows))
    settings = windows, origin.depth, job.seed, pauli_penalty(goal), job.free_end
    network = rewrite(RewriteJob(instance, origin, goal, *settings), clock)
    assert isinstance(network, PauliNetwork)
    return piece if network is origin else Piece.of(network, piece.held)


def _to_tokens(held: tuple[Held, ...], device: Instance, clock: Clock) -> Piece | None:
    """Return gates after which each wire holds a single token."""
    wires = tuple(range(len(held)))
    # A token's X, in the letters that the wires hold, is read off the Z bits of those letters.
    spelled = [0] * 2 * len(held)
    for wire, paulis in enumerate(held):
        for pauli, other_letter in zip(paulis, own_paulis(wire)[::-1]):
            for bit in bits_of(pauli):
                spelled[bit ^ 1] ^= other_letter
    outputs = tuple(zip(spelled[::2], spelled[1::2]))
    instance = PauliInstance(device.hardware, len(held), (), wires, outputs=outputs)
    tree = tree_for(device, wires, np.ones((1, len(held)), bool))
    network = tree and build_start(StartJob(instance, True, math.inf, tree, 1), clock)
    return Piece.of(network, held) if network else None
