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

    def network(
        self, step: Step, first: Piece | None = None, last: Piece | None = None
    ) -> PauliNetwork:
        """Return all passes, perhaps with other gates for the first and for a last forward one."""
        if step.passes == 1:
            whole = first or self.entry.then(self.core, self.exit)
        else:
            first, ways = first or self.entry.then(self.core), (self.core, self.core.reversed())
            last = last or (self.core.then(self.exit) if step.passes % 2 else first.reversed())
            whole = first.then(*(ways[k % 2] for k in range(1, step.passes - 1)), last)
        return whole.on_tokens(step.tokens).on_nodes(self.nodes)


@dataclass(frozen=True)
class MirrorJob:
    """Rewrite some gates that run a step once; see :class:`RewriteJob`.

    Attributes:
        piece: those gates, if not the core.
    """

    origin: Mirrored
    goal: Goal
    windows: float
    seed: int
    piece: Piece | None = None
    free_start: bool = False
    free_end: bool = False

    def outer_passes(self, step: Step) -> list[MirrorJob]:
        """Return the jobs for the first pass with the entry, and for the last with the exit."""
        entry, core, exit_ = self.origin[-3:]
        first = replace(self, piece=entry.then(core), free_start=step.device.start is None)
        if step.passes == 1:
            whole = replace(first, piece=entry.then(core, exit_), free_end=True)
            return [whole]
        last = replace(self, piece=core.then(exit_), free_end=True)
        return [first, last] if step.passes % 2 else [first]


def rewrite_core(job: MirrorJob, clock: Clock) -> Mirrored:
    """Carry out a job on the core."""
    step, least = job.origin, LEAST_WINDOWS_PER_GATE * len(job.origin.core.gates)
    shares = SHARES_OF_RUNS if job.windows * SHARES_OF_RUNS[-1] > least else [1.0]
    for k, share in enumerate(shares):
        run = replace(job, windows=job.windows * share, seed=job.seed + k, piece=step.core)
        if (core := rewrite_piece(run, clock)) is not step.core:
            step = step.with_core(core)
    return step


def rewrite_piece(job: MirrorJob, clock: Clock) -> Piece:
    """Carry out a job on other gates."""
    piece, goal = job.piece or job.origin.core, job.goal
    instance, origin = piece.instance(job.origin.device, job.origin.rotations), piece.network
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
