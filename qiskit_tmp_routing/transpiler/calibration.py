"""A target's error rates and times as expected faults, with typical values where it has none."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import median
from typing import Any, NamedTuple

from qiskit.transpiler import Target

from ..problem.graph import Graph, Pair, ordered
from ..problem.noise import Noise

# A superconducting device of today, for what a target does not say. Times are in two-qubit gates.
TYPICAL_GATE_ERROR, TYPICAL_ROTATION_ERROR, TYPICAL_READOUT_ERROR = 2e-3, 2e-4, 8e-3
TYPICAL_GATE_SECONDS = 70e-9
TYPICAL_ROTATION_TIME, TYPICAL_READOUT_TIME, TYPICAL_T1, TYPICAL_T2 = 0.5, 25.0, 3500.0, 2500.0
# A time outside these seconds, or this many times off the median of its kind, is taken for a slip.
PLAUSIBLE_DURATION, PLAUSIBLE_COHERENCE, MOST_DEVIATION = (1e-10, 0.1), (1e-7, 1e6), 100.0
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
    kinds: dict[str, list[Key]] = {"gate": [], "rotation": [], "readout": [], "other": []}
    for key in listed:
        kinds[_kind_of(key)].append(key)
    unrated = [] if any(key in errors for key in kinds["gate"]) else kinds["gate"]
    errors |= dict.fromkeys(unrated, TYPICAL_GATE_ERROR)  # Else more gates would cost nothing.
    stated = {key: getattr(listed[key], "duration", None) for key in listed}
    gate, missing = _plausible({k: stated[k] for k in kinds["gate"]}, TYPICAL_GATE_SECONDS)
    unit = median(gate.values() or [TYPICAL_GATE_SECONDS])
    seconds, usual = dict(gate), {}
    for kind, typical in ("rotation", TYPICAL_ROTATION_TIME), ("readout", TYPICAL_READOUT_TIME):
        found, gaps = _plausible({k: stated[k] for k in kinds[kind]}, typical * unit)
        seconds, missing = seconds | found, missing + gaps
        usual[kind] = median(found.values() or [typical * unit]) / unit
    waiting, unknown = _read_waiting(target, graph.size, unit)

    instructions = {}
    for kind, keys in kinds.items():
        working = [errors[key] for key in keys if errors.get(key, 1) < 1]
        common = 0.0 if kind == "other" else median(working or [0.0])
        for key in keys:
            error = errors.get(key, common)
            faults = error if kind == "readout" else _faults(error, len(key[1]))
            instructions[key] = GateNoise(faults, seconds.get(key, 0.0) / unit)
    noise = _as_noise(graph, instructions, errors, waiting, usual["rotation"])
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
    instructions: Mapping[Key, GateNoise],
    errors: Mapping[Key, float],
    waiting: tuple[float, ...],
    rotation_time: float,
) -> Noise:
    gate: dict[Pair, float] = {}
    readout, rotation, dead = [0.0] * graph.size, [0.0] * graph.size, set()
    for key, (faults, _) in instructions.items():
        (name, qubits), kind = key, _kind_of(key)
        is_dead = errors.get(key, 0) >= 1
        if kind == "gate":
            edge = ordered(*qubits)
            gate[edge] = min(math.inf if is_dead else faults, gate.get(edge, math.inf))
        elif kind == "readout":
            readout[qubits[0]] = faults
        elif kind == "rotation":
            rotation[qubits[0]] = max(faults, rotation[qubits[0]])
        if is_dead and (kind in ("readout", "rotation") or name in VIRTUAL):
            dead.add(qubits[0])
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
    qubits = dict(enumerate(target.qubit_properties or ()))
    limits = max(PLAUSIBLE_COHERENCE[0], SHORTEST_COHERENCE * unit), PLAUSIBLE_COHERENCE[1]
    (t1, gaps_1), (t2, gaps_2) = (
        _plausible({k: getattr(qubits.get(k), name, None) for k in range(size)}, it * unit, limits)
        for name, it in (("t1", TYPICAL_T1), ("t2", TYPICAL_T2))
    )
    return tuple(_waiting(t1[k] / unit, t2[k] / unit) for k in range(size)), gaps_1 + gaps_2


def _plausible(
    stated: Mapping[Any, Any], typical: float, limits: Iterable[float] = PLAUSIBLE_DURATION
) -> tuple[dict[Any, float], int]:
    """Replace the times that cannot be right by the median of the others; count them too."""
    low, high = limits
    valid = {key: it for key, it in stated.items() if it is not None and low <= it <= high}
    usual = median(valid.values() or [typical])
    valid = {key: it for key, it in valid.items() if max(it / usual, usual / it) < MOST_DEVIATION}
    return {key: valid.get(key, usual) for key in stated}, len(stated) - len(valid)


def _kind_of(key: Key) -> str:
    name, qubits = key
    if len(qubits) == 2:
        return "gate"
    if name == "measure":
        return "readout"
    return "other" if name in VIRTUAL or name.startswith(("measure", "reset")) else "rotation"


def _error_of(properties: Any) -> float | None:
    error = getattr(properties, "error", None)
    return None if error is None or math.isnan(error) else min(max(error, 0.0), 1.0)


def _faults(error: float, qubits: int) -> float:
    """The chance of a Pauli fault in a gate with some average error."""
    return min(error, 0.75) * (1 + 0.5**qubits)


def _waiting(t1: float, t2: float) -> float:
    return 1 / (4 * t1) + 1 / (2 * min(t2, 2 * t1))
