"""One annealing run: a picklable job that gives the same routing wherever it runs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...problem.graph import ordered
from ...problem.instance import Instance
from ...problem.noise import READOUT_IN_LOSS, token_weights
from ...problem.routing import Routing
from ...problem.tidy import tidy
from ...runtime.budget import Clock
from ...runtime.cooling import cooled
from . import anneal_kernels as kernels
from .anneal_moves import BEST, NO_SLOT, AnnealSettings, Tracks
from .greedy import finish_greedily

LONGEST_ANNEAL_CHUNK = 30_000_000  # About 50 ms.
NO_BEST = 1 << 60
# Under noise. These were fitted on sparse graphs of 30 to 100 tokens on IBM's calibrations.
USUAL_EDGE = 1.9  # Times the median faults: the edge on which a swap costs 1.
EDGE_SURCHARGE, NODE_SURCHARGE = 0.55, 0.35  # What faults as many as that edge's add, in swaps.
MOST_SURCHARGE = 6.0  # More only keeps connections from meeting.
THRESHOLDS = -np.log((np.arange(1024) + 0.5) / 1024)


@dataclass(frozen=True)
class AnnealJob:
    """What to anneal, and for how long.

    Attributes:
        instance: on a region; every token has a connection.
        steps: the number of steps that the routing may take.
        work: the budget, in units of roughly a nanosecond.
        seed: of the run's random numbers.
        fuse_bonus: the share of a swap that is forgiven when it fuses with a gate.
        slots: whether gates take steps too, which makes ``steps`` a bound on depth.
        origin: a routing to start from instead of a random placement.
        heat: 1 starts at the full temperature; less keeps more of ``origin``.
        placement_only: whether the swaps of ``origin`` stay as they are.
        fusing: for each connection, how many times that bonus a swap with its gate earns.
    """

    instance: Instance
    steps: int
    work: int
    seed: int = 0
    fuse_bonus: float = 0.05
    slots: bool = False
    origin: Routing | None = None
    heat: float = 1.0
    placement_only: bool = False
    fusing: tuple[int, ...] = ()


@dataclass(frozen=True)
class Annealed:
    """A valid routing, and whether the run reached it within its steps, without repairs."""

    routing: Routing
    fits: bool


def anneal(run: AnnealJob, clock: Clock) -> Annealed | None:
    """Carry out a run. Returns ``None`` if the time ends before it has anything valid."""
    seconds = clock.remaining
    if not seconds:
        return None
    tracks = starting_tracks(run)
    kernel = kernels.anneal_slots if run.slots else kernels.anneal_meetings
    chunks = chunks_of(run.work)
    for chunk in range(chunks):
        progress = cooled(chunk / (chunks - 1), clock, seconds)
        kernel(tracks, settings_at(run, 1 - run.heat * (1 - progress)), run.work // chunks)
        if progress == 1 or clock.expired:
            break
    fits = tracks.tally[BEST] < NO_BEST
    if not fits and clock.expired:
        return None
    node_of = tracks.best_node_of if fits else tracks.node_of
    routing = routing_of(node_of, run.instance.algorithm.size)
    if not fits:
        routing = finish_greedily(run.instance, routing)
    if run.slots:
        slots = tracks.best_when if fits else tracks.when
        return Annealed(replace(routing, gate_steps=tuple(slots.tolist())), fits)
    return Annealed(routing if run.placement_only else tidy(run.instance, routing), fits)


def chunks_of(work: int) -> int:
    """The calls of the kernel in one run, each a little colder."""
    return max(min(100, work // 100_000), 12, work // LONGEST_ANNEAL_CHUNK)


def settings_at(run: AnnealJob, progress: float) -> AnnealSettings:
    """The settings of a run whose progress is between 0 and 1."""
    pinned = run.instance.start is not None
    return AnnealSettings(
        temperature=0.33 * (0.12 / 0.33) ** progress,
        base_weight=0.25 + 1.05 * progress,
        pressure=0.15 * progress**4,
        fuse_bonus=run.fuse_bonus,
        jump_share=0 if pinned else 256 if run.placement_only else 45,
        pinned=pinned,
    )


def starting_tracks(run: AnnealJob) -> Tracks:
    """Return the state in which a run begins."""
    hardware, algorithm = run.instance.hardware, run.instance.algorithm
    rng = np.random.default_rng(run.seed)
    token_at = _starting_occupants(run, rng)
    node_of = np.ascontiguousarray(np.argsort(token_at, axis=1).T, np.uint16)
    gap_between = np.clip(hardware.distances - 1, 0, 255).astype(np.uint8)

    ends = np.array(algorithm.edges, np.uint16)
    links = np.argsort(ends.ravel(), kind="stable")
    connected = np.zeros((hardware.size, hardware.size), np.int8)
    connected[ends[:, 0], ends[:, 1]] = connected[ends[:, 1], ends[:, 0]] = run.fusing or 1
    gaps = gap_between[node_of[ends[:, 0]], node_of[ends[:, 1]]]
    gap = gaps.min(axis=1).astype(np.int16) + np.int16(run.slots)
    when = np.full(len(ends), NO_SLOT) if run.slots else gaps.argmin(axis=1)
    moves = token_at[1:] != token_at[:-1]
    fused = connected[token_at[1:][moves], token_at[:-1][moves]].sum()
    tally = [moves.sum() // 2, np.count_nonzero(gap), fused // 2, NO_BEST, 0]
    edge_surcharge, node_surcharge, token_weight = _surcharges(run.instance)
    return Tracks(
        gap_between=gap_between,
        neighbours=hardware.neighbour_table,
        degree=np.array(hardware.degrees, np.uint16),
        first_link=np.cumsum([0, *algorithm.degrees]).astype(np.uint32),
        link_partner=ends.ravel()[links ^ 1],
        link_connection=(links // 2).astype(np.uint32),
        ends=ends,
        connected=connected,
        node_of=node_of,
        token_at=token_at,
        gap=gap,
        when=when.astype(np.int16),
        weight=np.zeros(len(ends)),
        unmet_count=np.bincount(ends[gap > 0].ravel(), minlength=hardware.size).astype(np.int32),
        busy=np.full((hardware.size, run.steps), NO_SLOT, np.int32),
        pending=np.zeros((2 * algorithm.size + 3, 3), np.int64),
        best_node_of=node_of.copy(),
        best_when=when.astype(np.int16),
        tally=np.array(tally, np.int64),
        edge_surcharge=edge_surcharge,
        node_surcharge=node_surcharge,
        token_weight=token_weight,
        thresholds=THRESHOLDS,
        random=rng.integers(1, 1 << 63, size=1, dtype=np.uint64),
    )


def _surcharges(instance: Instance) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Price a region's noise in units of a typical swap; see :class:`Tracks`."""
    hardware, noise, size = instance.hardware, instance.noise, instance.hardware.size
    if noise is None or noise.loss_weight is None:
        return np.zeros((0, 0), np.float32), np.zeros((0, 0)), np.zeros(0)
    faults, (i, j) = np.array(list(instance.edge_faults.values())), np.array(hardware.edges).T
    typical = float(np.median(faults)) * USUAL_EDGE + 1e-9
    on_edges = np.zeros((size, size), np.float32)
    on_edges[i, j] = on_edges[j, i] = (
        np.minimum(faults / typical - 1, MOST_SURCHARGE) * EDGE_SURCHARGE
    )
    # A token's own gates run near where it starts and ends, and it waits there.
    degrees = instance.algorithm.degrees
    near = np.bincount([*i, *j], np.tile(faults, 2), size) / np.maximum(hardware.degrees, 1)
    readout = np.array(noise.readout)
    staying = (near * np.mean(degrees) / 2 + instance.node_faults - readout) / 2
    on_nodes = np.array([staying, staying])
    on_nodes[noise.layers % 2] += readout * (1 + READOUT_IN_LOSS * noise.loss_weight)
    on_nodes = (on_nodes - on_nodes.min()) / typical * NODE_SURCHARGE
    weights = np.zeros(size)
    weights[: len(degrees)] = 1 + noise.loss_weight * (np.array(token_weights(degrees)) - 1)
    return on_edges, np.minimum(on_nodes, MOST_SURCHARGE), weights


def _starting_occupants(run: AnnealJob, rng: np.random.Generator) -> np.ndarray:
    """Return the token on each node at each time, with the origin's layers spread evenly."""
    size, tokens = run.instance.hardware.size, run.instance.algorithm.size
    origin = run.origin or Routing(run.instance.start or tuple(rng.permutation(tokens).tolist()))
    spare = sorted(set(range(size)) - set(origin.placement))
    token_at = np.empty((run.steps + 1, size), np.uint16)
    token_at[0, [*origin.placement, *spare]] = np.arange(size)
    layers = origin.layers[: run.steps]
    layer_at = {(2 * k + 1) * run.steps // (2 * len(layers)): it for k, it in enumerate(layers)}
    for step in range(run.steps):
        token_at[step + 1] = token_at[step]
        for i, j in layer_at.get(step, ()):
            token_at[step + 1, i], token_at[step + 1, j] = token_at[step, j], token_at[step, i]
    return token_at


def routing_of(node_of: np.ndarray, tokens: int) -> Routing:
    """Read a routing off the node of each token at each time."""
    layers = []
    for before, after in zip(node_of.T[:-1], node_of.T[1:]):
        moved = before < after
        layers.append(tuple(map(ordered, before[moved].tolist(), after[moved].tolist())))
    return Routing(tuple(node_of[:tokens, 0].tolist()), tuple(layers))
