"""A target's error rates and times as expected faults, with typical values where it has none."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import median
from typing import Any, NamedTuple

from qiskit.circuit import Gate
from qiskit.transpiler import Target

from ..problem.graph import Graph, Pair, ordered
from ..problem.noise import Noise

# A superconducting device of today, for what a target does not say. Times are in two-qubit gates.
TYPICAL_GATE_ERROR, TYPICAL_ROTATION_ERROR, TYPICAL_READOUT_ERROR = 2e-3, 2e-4, 8e-3
TYPICAL_GATE_SECONDS = 70e-9
TYPICAL_ROTATION_TIME, TYPICAL_READOUT_TIME, TYPICAL_T1, TYPICAL_T2 = 0.5, 25.0, 3500.0, 2500.0
# The usual time of a kind is the median of those within these seconds.
PLAUSIBLE_DURATION, PLAUSIBLE_COHERENCE = (1e-10, 0.1), (1e-7, 1e6)
# How many times better or worse than usual a time can be. Parts do go very bad, so on that side
# only a slip as large as microseconds for seconds is told from the truth.
MOST_BETTER, MOST_WORSE = 100.0, 1e5
SLOW = 10.0  # Times the usual duration. The searches take any part below that to be as fast.
SHORTEST_COHERENCE = 5.0  # In two-qubit gates.
VIRTUAL = frozenset({"rz", "p", "u1", "z", "s", "sdg", "t", "tdg", "id", "delay", "global_phase"})

Key = tuple[str, tuple[int, ...]]


class GateNoise(NamedTuple):
    """The expected faults of one instruction, and its duration in two-qubit gates."""

    faults: float
    time: float


@dataclass(frozen=True, eq=False)
class Calibration:
    """The noise of a device.

    Attributes:
        noise: as the searches take it.
        instructions: each of the target's own, by name and qubits.
        gate_seconds: how long a two-qubit gate takes.
        readout_time: how many of those a measurement takes.
        notes: which figures were assumed.
    """

    noise: Noise
    instructions: Mapping[Key, GateNoise]
    gate_seconds: float
    readout_time: float
    notes: tuple[str, ...] = ()


def typical_calibration(graph: Graph) -> Calibration:
    """Return one typical calibration for every part of a device."""
    waiting = _waiting(TYPICAL_T1, TYPICAL_T2)
    per_node = TYPICAL_READOUT_ERROR, _faults(TYPICAL_ROTATION_ERROR, 1), waiting
    gate = (_faults(TYPICAL_GATE_ERROR, 2),) * len(graph.edges)
    readout, rotation, idle = ((it,) * graph.size for it in per_node)
    noise = Noise(gate, readout, rotation, idle, TYPICAL_ROTATION_TIME)
    note = "the device has no error rates, so one typical calibration was assumed for every part"
    return Calibration(noise, {}, TYPICAL_GATE_SECONDS, TYPICAL_READOUT_TIME, (note,))


def read_calibration(target: Target, graph: Graph) -> Calibration | None:
    """Read a target, or return ``None`` if it has no error rates."""
    listed = {
        (name, qubits): properties
        for name in target.operation_names
        for qubits, properties in target[name].items()
        if qubits and len(qubits) <= 2
    }
    errors = {key: it for key in listed if (it := _error_of(listed[key])) is not None}
    if not any(errors.values()):
        return None
    kinds: dict[str, list[Key]] = defaultdict(list)
    for name, qubits in listed:
        kinds[_kind_of(name, target.operation_from_name(name))].append((name, qubits))
    unrated = [] if any(key in errors for key in kinds["gate"]) else kinds["gate"]
    errors |= dict.fromkeys(unrated, TYPICAL_GATE_ERROR)  # Else more gates would cost nothing.
    stated = {key: getattr(listed[key], "duration", None) for key in listed}
    gate, missing = _plausible({k: stated[k] for k in kinds["gate"]}, TYPICAL_GATE_SECONDS)
    unit = median(gate.values() or [TYPICAL_GATE_SECONDS])
    seconds, usual = dict(gate), {"gate": 1.0}
    for kind, typical in ("rotation", TYPICAL_ROTATION_TIME), ("readout", TYPICAL_READOUT_TIME):
        found, gaps = _plausible({k: stated[k] for k in kinds[kind]}, typical * unit)
        seconds, missing = seconds | found, missing + gaps
        usual[kind] = median(found.values() or [typical * unit]) / unit
    # Many targets do not time their resets, and most circuits have none, so that gets no note.
    seconds |= _plausible({k: stated[k] for k in kinds["collapse"]}, usual["readout"] * unit)[0]
    timed = {key: stated[key] for key in kinds["virtual"] if stated[key]}
    seconds |= _plausible(timed, usual["rotation"] * unit)[0]
    waiting, unknown = _read_waiting(target, graph.size, unit)

    instructions: dict[Key, GateNoise] = {}
    for kind in "gate", "rotation", "virtual", "readout", "collapse":
        working = [errors[key] for key in kinds[kind] if errors.get(key, 1) < 1]
        common = 0.0 if kind == "virtual" else median(working or [0.0])
        for key in kinds[kind]:
            # A reset begins with a measurement, and so fails about as often.
            readout = instructions.get(("measure", key[1])) if kind == "collapse" else None
            error = errors.get(key, readout.faults if readout else common)
            faults = error if kind in ("readout", "collapse") else _faults(error, len(key[1]))
            instructions[key] = GateNoise(faults, seconds.get(key, 0.0) / unit)
    noise = _as_noise(graph, kinds, instructions, errors, waiting, usual)
    assumed = {
        "error rates of two-qubit gates": len(unrated),
        "durations": missing,
        "values of T1 and T2": unknown,
    }
    notes = [
        f"missing or implausible {what} got a typical value ({count} in all)"
        for what, count in assumed.items()
        if count
    ]
    return Calibration(noise, instructions, unit, usual["readout"], tuple(notes))


def _as_noise(
    graph: Graph,
    kinds: Mapping[str, list[Key]],
    instructions: Mapping[Key, GateNoise],
    errors: Mapping[Key, float],
    waiting: tuple[float, ...],
    usual_time: Mapping[str, float],
) -> Noise:
    usual_wait, rotation_time = median(waiting), usual_time["rotation"]

    def faults_of(kind: str) -> Iterator[tuple[Key, float]]:
        for key in kinds[kind]:  # A slow part keeps some other qubit waiting.
            faults, time = instructions[key]
            yield key, faults + usual_wait * max(0.0, time - SLOW * usual_time[kind])

    gate: dict[Pair, float] = {}
    readout, rotation = [0.0] * graph.size, [0.0] * graph.size
    for key, faults in faults_of("gate"):
        edge, is_dead = ordered(*key[1]), errors.get(key, 0) >= 1
        gate[edge] = min(math.inf if is_dead else faults, gate.get(edge, math.inf))
    for kind, row in ("readout", readout), ("rotation", rotation):
        for (_, (node,)), faults in faults_of(kind):
            row[node] = max(faults, row[node])
    needed = *kinds["readout"], *kinds["rotation"], *kinds["virtual"]
    dead = {key[1][0] for key in needed if errors.get(key, 0) >= 1}
    if any(name == "cx" for name, _ in instructions):  # A native CX needs no rotations.
        rotation, rotation_time = [0.0] * graph.size, 0.0
    usual = median([it for it in gate.values() if math.isfinite(it)] or [0.0])
    return Noise(
        tuple(gate.get(edge, usual) for edge in graph.edges),
        tuple(math.inf if node in dead else it for node, it in enumerate(readout)),
        tuple(rotation),
        waiting,
        rotation_time,
    )


def _read_waiting(target: Target, size: int, unit: float) -> tuple[tuple[float, ...], int]:
    """Return each qubit's faults in a wait of ``unit`` seconds, and how many times were assumed."""
    qubits, nodes = dict(enumerate(target.qubit_properties or ())), range(size)
    limits = max(PLAUSIBLE_COHERENCE[0], SHORTEST_COHERENCE * unit), PLAUSIBLE_COHERENCE[1]
    (t1, gaps_1), (t2, gaps_2) = (
        _plausible({k: getattr(qubits.get(k), name, None) for k in nodes}, it * unit, limits, -1)
        for name, it in (("t1", TYPICAL_T1), ("t2", TYPICAL_T2))
    )
    return tuple(_waiting(t1[k] / unit, t2[k] / unit) for k in nodes), gaps_1 + gaps_2


def _plausible(
    stated: Mapping[Any, Any],
    typical: float,
    limits: tuple[float, float] = PLAUSIBLE_DURATION,
    sign: int = 1,
) -> tuple[dict[Any, float], int]:
    """Replace the times that cannot be right by the median of the others; count them too.

    Args:
        sign: 1 if a longer time is worse, and -1 if a shorter one is.
    """
    given = {key: it for key, it in stated.items() if it is not None and it > 0}
    if not (ordinary := [it for it in given.values() if limits[0] <= it <= limits[1]]):
        return dict.fromkeys(stated, typical), len(stated)
    usual = median(ordinary)
    # Where most parts are very bad, a typical one is no slip.
    best, worst = min(usual**sign, typical**sign) / MOST_BETTER, usual**sign * MOST_WORSE
    valid = {key: it for key, it in given.items() if best < it**sign < worst}
    return {key: valid.get(key, usual) for key in stated}, len(stated) - len(valid)


def _kind_of(name: str, operation: Any) -> str:
    """A ``"collapse"`` is a reset, or a measurement other than the usual one."""
    if operation.num_qubits == 2:
        return "gate"
    if name in VIRTUAL:
        return "virtual"
    if isinstance(operation, Gate):
        return "rotation"
    return "readout" if name == "measure" else "collapse"


def _error_of(properties: Any) -> float | None:
    error = getattr(properties, "error", None)
    return None if error is None or math.isnan(error) else min(max(error, 0.0), 1.0)


def _faults(error: float, qubits: int) -> float:
    """The chance of a Pauli fault in a gate with some average error."""
    return min(error, 0.75) * (1 + 0.5**qubits)


def _waiting(t1: float, t2: float) -> float:
    return 1 / (4 * t1) + 1 / (2 * min(t2, 2 * t1))
