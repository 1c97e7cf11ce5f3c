"""Two simulations of a scheduled circuit under a target's noise. Neither uses the package.

Gates depolarise by their error rates, readings flip by theirs, and a qubit relaxes by its T1 and T2
in every delay after its first gate. Aer does that exactly, on a few qubits. At full width the
relaxation is twirled into Pauli faults, and each shot's faults are pushed to the end of the
circuit: on the way they only reverse rotations, which an experiment's closed form allows for.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, Kraus, Statevector, state_fidelity
from qiskit.transpiler import PassManager, Target, passes
from qiskit_aer import AerSimulator
from qiskit_aer.noise import depolarizing_error, thermal_relaxation_error

from .experiments import Experiment


class Event(NamedTuple):
    """An instruction on physical qubits. ``bit`` is where a measurement writes."""

    operation: Any
    qubits: tuple[int, ...]
    error: float
    seconds: float
    bit: int | None


def events_of(routed: QuantumCircuit, target: Target) -> Iterator[Event]:
    """The instructions and delays, as late as possible. A qubit waits from its first gate on."""
    schedule = [passes.ALAPScheduleAnalysis(target=target), passes.PadDelay(target=target)]
    scheduled, started = PassManager(schedule).run(routed), set()
    for it in scheduled.data:
        qubits = tuple(scheduled.find_bit(qubit).index for qubit in it.qubits)
        if it.name == "delay":
            if qubits[0] in started:
                yield Event(it.operation, qubits, 0.0, it.operation.duration * target.dt, None)
        elif it.name != "barrier":
            listed = target[it.name][qubits]
            bit = scheduled.find_bit(it.clbits[0]).index if it.clbits else None
            if listed.duration:
                started.update(qubits)
            yield Event(it.operation, qubits, listed.error or 0.0, listed.duration, bit)


def duration_of(events: Sequence[Event]) -> float:
    """The seconds of the qubit that is in use for longest."""
    busy: dict[int, float] = {}
    for event in events:
        busy |= {qubit: busy.get(qubit, 0.0) + event.seconds for qubit in event.qubits}
    return max(busy.values())


def _coherence(target: Target, qubit: int) -> tuple[float, float]:
    stated = target.qubit_properties[qubit]
    if not (stated.t1 and stated.t2):
        raise ValueError(f"The target has no T1 or T2 for qubit {qubit}.")
    return stated.t1, min(stated.t2, 2 * stated.t1)


def _depolarisation(event: Event) -> float:
    """The chance that a gate leaves its qubits fully mixed. A dead gate always does."""
    return min(1.0, event.error / (1 - 0.5 ** len(event.qubits)))


def pauli_chances(event: Event, target: Target) -> np.ndarray:
    """The chance of each fault. Bits 2k and 2k + 1 of its index + 1 are X and Z on qubit k."""
    if event.bit is not None:
        return np.array([event.error])
    if event.operation.name == "delay":
        t1, t2 = _coherence(target, event.qubits[0])
        along, across = math.exp(-event.seconds / t1), math.exp(-event.seconds / t2)
        return np.array([1 - along, max(0.0, 1 + along - 2 * across), 1 - along]) / 4
    paulis = 4 ** len(event.qubits)
    return np.full(paulis - 1, _depolarisation(event) / paulis)


def expected_faults(events: Sequence[Event], target: Target) -> float:
    """The mean number of faults in a shot."""
    return float(sum(pauli_chances(event, target).sum() for event in events))


def at_full_width(
    experiment: Experiment, events: Sequence[Event], target: Target, shots: int
) -> tuple[float, float]:
    """The share of an experiment's value that noise leaves, and its standard error."""
    rng = np.random.default_rng(1)
    x, z = np.zeros((2, target.num_qubits, shots), bool)
    angles = np.repeat(experiment.angles.astype(np.float32)[:, None], shots, axis=1)
    readings, seen = np.ones((experiment.size, shots), np.float32), []
    for event in events:
        name, a, b = event.operation.name, event.qubits[0], event.qubits[-1]
        if name == "cz":
            z[a] ^= x[b]
            z[b] ^= x[a]
        elif name == "sx":
            x[a] ^= z[a]
        elif name == "rz":
            indices, quarter_turns = _split(event.operation.params[0])
            seen += indices
            for index in indices:
                angles[index, x[a]] *= -1
            if quarter_turns % 2:
                z[a] ^= x[a]
        elif name not in ("x", "delay", "measure"):
            raise ValueError(f"Faults cannot be followed through {name}.")
        if total := (chances := pauli_chances(event, target)).sum():
            hit = rng.choice(shots, rng.binomial(shots, total), replace=False)
            paulis = 1 + rng.choice(len(chances), len(hit), p=chances / total)
            for k, qubit in enumerate(event.qubits):
                x[qubit, hit] ^= (paulis >> 2 * k & 1).astype(bool)
                z[qubit, hit] ^= (paulis >> 2 * k & 2).astype(bool)
        if event.bit is not None:
            readings[event.bit, x[a]] = -1
    if sorted(seen) != list(range(len(angles))):
        raise ValueError("Each parameter must be in exactly one rz.")
    shares = experiment.value(angles, readings) / experiment.ideal(experiment.angles)
    return float(shares.mean()), float(shares.std() / math.sqrt(shots))


def _split(angle: Any) -> tuple[list[int], int]:
    """The indices of an angle's parameters, and its constant in quarter turns."""
    symbols = list(getattr(angle, "parameters", ()))
    turns = float(angle.bind(dict.fromkeys(symbols, 0)) if symbols else angle) / (math.pi / 2)
    if abs(turns - round(turns)) > 1e-6:
        raise ValueError("A constant angle is not Clifford; optimise at level 1.")
    return [it.index for it in symbols], round(turns)


def final_states(
    events: Sequence[Event], target: Target
) -> tuple[DensityMatrix, Statevector, dict[int, tuple[int, float]]]:
    """The used qubits' state with and without noise, and each bit's wire and readout error."""
    used = sorted({qubit for event in events for qubit in event.qubits})
    clean, noisy, read = QuantumCircuit(len(used)), QuantumCircuit(len(used)), {}
    for event in events:
        wires = [used.index(qubit) for qubit in event.qubits]
        if event.bit is not None:
            read[event.bit] = wires[0], event.error
        elif event.operation.name == "delay":
            decay = thermal_relaxation_error(*_coherence(target, event.qubits[0]), event.seconds)
            noisy.append(Kraus(decay), wires)
        else:
            clean.append(event.operation, wires)
            noisy.append(event.operation, wires)
            if event.error:
                noisy.append(depolarizing_error(_depolarisation(event), len(wires)), wires)
    noisy.save_density_matrix()
    simulator = AerSimulator(method="density_matrix", max_parallel_threads=1)
    return simulator.run(noisy, shots=1).result().data()["density_matrix"], Statevector(clean), read


def on_aer(
    observed: Sequence[Sequence[int]], events: Sequence[Event], target: Target
) -> tuple[float, float]:
    """The share that is left of a sum of products of Z, and the fidelity with the readout's."""
    state, ideal, read = final_states(events, target)
    outcomes = np.arange(ideal.dim)
    spins = {bit: 1 - 2 * (outcomes >> wire & 1) for bit, (wire, _) in read.items()}
    as_read = {bit: spins[bit] * (1 - 2 * error) for bit, (_, error) in read.items()}
    left, whole = (
        it.probabilities() @ sum(math.prod(values[bit] for bit in term) for term in observed)
        for it, values in ((state, as_read), (ideal, spins))
    )
    read_right = math.prod(1 - error for _, error in read.values())
    return float(left / whole), state_fidelity(state, ideal, validate=False) * read_right
