"""Start networks in which no qubit moves: each rotation is gathered along a tree of wires."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from ...problem.paulis import PauliInstance, PauliNetwork
from ...runtime.budget import Clock
from ..network_state import NetworkState
from . import start_kernels as kernels
from .letters import Letters
from .placement import Tree

UNIT = 1024  # The weight of a rotation that may run.
LOOKAHEAD, LOOKAHEAD_PER_WIRE = 96, 3  # Rotations.
PLAIN_REACH = 0.75  # See `Problem.reach`.
STEPS_IN_A_CHUNK = 4_000  # Times the states of the beam.


@dataclass(frozen=True)
class StartJob:
    """One start to build.

    Attributes:
        width: of the beam. With 0 the start is *plain*: what gathered some rotations is undone.
        patience: the rotations that one waits for, at which its distance counts a quarter.
        restraint: what the distances of the outputs count. That keeps the Clifford small.
        progress: what running a rotation is worth, in such distances.
    """

    instance: PauliInstance
    free_end: bool
    most_gates: float
    tree: Tree
    width: int
    seed: int = 0
    patience: float = 4.0
    restraint: float = 1.0
    progress: float = 12.0


def work_of_state(instance: PauliInstance) -> int:
    """About the work of a whole network, for each state of its beam."""
    wires = instance.tokens
    gate = _columns(wires, len(instance.rotations)) * (20 + wires / 8) + 2000
    return int(gate * instance.derived(Letters).support.sum())


def _columns(wires: int, rotations: int) -> int:
    return 2 * wires + min(rotations, max(LOOKAHEAD, LOOKAHEAD_PER_WIRE * wires))


def build_start(job: StartJob, clock: Clock) -> PauliNetwork | None:
    """Return the network, or ``None`` if the time or the gates run out first."""
    problem, beam = _arrays(job)
    width, count, done = len(beam.chosen), 0, -1
    chunks: list[np.ndarray] = []
    while done < 0:
        if clock.expired or sum(map(len, chunks)) > job.most_gates:
            return None
        steps, count, done = kernels.extend(problem, beam, sum(map(len, chunks)) % 2, count)
        chunks.append(beam.history[:steps].copy())
    history = np.concatenate(chunks)
    state, named = (width > 1) * (len(history) % 2) * width + done, []
    for parents, gates in zip(*history[::-1].transpose(2, 0, 1).tolist()):
        named.append(gates[done])
        done = parents[done]
    named.reverse()
    ends = _finish(problem, beam, state, job, named)
    edge, gate = np.divmod(np.array(named, int), 9)
    nodes, tokens = np.array(job.tree.nodes), job.instance.tokens
    return PauliNetwork(
        tuple(nodes[list(job.tree.wire_of[:tokens])].tolist()),
        NetworkState.pairs(nodes[np.column_stack([edge, problem.parent[edge]])]),
        tuple(nodes[ends[:tokens]].tolist()),
        (np.column_stack(np.divmod(gate, 3)) + 1).astype(np.uint8).tobytes(),
    )


def _finish(
    problem: kernels.Problem, beam: kernels.Beam, state: int, job: StartJob, named: list[int]
) -> list[int]:
    """Add the gates of the last Clifford, freeing one leaf at a time; return the tokens' wires."""
    ends, parent = list(job.tree.wire_of), problem.parent.tolist()
    left = set(range(len(ends)))
    token_on = {wire: token for token, wire in enumerate(ends)}
    around: list[set[int]] = [set() for _ in parent]
    for wire, upper in list(enumerate(parent))[1:]:
        around[wire].add(upper)
        around[upper].add(wire)

    def shorten(column: int = -1, kept: int = -1) -> None:
        while steps := kernels.shorten(problem, beam, state, column, kept):
            named.extend(beam.history[:steps, 0, kernels.GATE].tolist())

    def choices() -> Iterator[tuple[int, int, int]]:
        for wire in (it for it in sorted(left) if len(around[it]) < 2):
            present = np.flatnonzero(beam.cells[state, wire, : 2 * len(ends)] & 3) // 2
            for token in set(present.tolist()) if job.free_end else [token_on[wire]]:
                yield kernels.anchor(problem, beam, state, token, wire), wire, token
                kernels.anchor(problem, beam, state, token, -1 if job.free_end else wire)

    for token, wire in () if job.free_end else enumerate(ends):
        kernels.anchor(problem, beam, state, token, wire)
    known = -1
    while left:
        if known != len(named):
            shorten()
            known = len(named)
        _, wire, token = min(choices())
        kernels.anchor(problem, beam, state, token, wire)
        first, second = sorted((2 * token, 2 * token + 1), key=beam.distance[state].__getitem__)
        shorten(first)
        shorten(second, first)
        ends[token] = wire
        left.remove(wire)
        for other in around[wire]:
            around[other].remove(wire)
    return ends


def _arrays(job: StartJob) -> tuple[kernels.Problem, kernels.Beam]:
    letters, wires, width = job.instance.derived(Letters), len(job.tree.nodes), max(1, job.width)
    (count, tokens), wire_of = letters.in_outputs.shape, list(job.tree.wire_of)
    columns = _columns(wires, count)
    weight = np.array([0, job.restraint, *(1 + np.arange(columns) / job.patience) ** -2]) * UNIT
    problem = kernels.Problem(
        np.array(job.tree.parent),
        np.pad(letters.in_outputs, ((0, 0), (0, wires - tokens))),
        _changes(),
        np.ceil(weight).astype(np.int32),
        int(job.progress * UNIT),
        PLAIN_REACH if job.width == 0 else -1.0,
    )
    beam = kernels.Beam(
        cells=np.zeros((2 * width, wires, columns), np.uint8),
        distance=np.zeros((2 * width, columns), np.int32),
        waits=np.full((2 * width, columns), kernels.EMPTY, np.int32),
        facts=np.zeros((2 * width, kernels.FACTS), int),
        pending=np.zeros(16 * wires, int),
        chosen=np.zeros((width, 4), int),
        allowed=np.zeros(wires, int),
        counts=np.zeros(wires, int),
        weights=np.zeros(columns, np.int32),
        sums=np.zeros(64, np.int32),
        gains=np.zeros(9, int),
        history=np.zeros((STEPS_IN_A_CHUNK // width, width, 2), np.int32),
        random=np.random.default_rng(job.seed).integers(1 << 63, size=1, dtype=np.uint64),
    )
    beam.cells[0, wire_of[:tokens], : 2 * tokens] = letters.outputs.T
    for token in range(tokens, wires):
        beam.cells[0, wire_of[token], 2 * token : 2 * token + 2] = 1, 2
    beam.waits[0, : 2 * wires], beam.facts[0, kernels.LEFT] = kernels.OUTPUT, count
    return problem, beam


@cache
def _changes() -> np.ndarray:
    """A letter that joins or leaves the end of a tree takes an edge along."""
    change = np.zeros((9, 64), np.int32)
    for p, q, lower, upper in product(range(1, 4), range(1, 4), range(8), range(8)):
        for own, other, named, others in (lower, upper, p, q), (upper, lower, q, p):
            if other & 3 not in (0, others) and own & 3 in (0, named):
                step = 1 if own & 4 else -1
                change[3 * p + q - 4, 8 * lower + upper] += -step if own & 3 else step
    return change
