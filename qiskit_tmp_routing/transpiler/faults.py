"""Counting the faults of a scheduled circuit, and the share of an observable that they reach.

The walk goes backwards, with every gate as late as it can be, as Qiskit schedules. It holds for
each qubit which *ends* (one token of one term) an X and a Z fault there would flip. Clifford gates
change those sets; other rotations are taken to be small.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from ..problem.graph import ordered
from ..problem.noise import FAULTS_OF_DEAD_PART, sample_ends
from ..problem.terms import Term
from .calibration import VIRTUAL, Calibration, GateNoise
from .device import Device
from .reading.angles import ROUNDING_IN_FILES, is_odd_quarter

BITS_PER_END, MOST_ENDS = 4, 4096  # An end has more bits, the more it matters.
LOSS_OF_FAULT = {1: 4 / 3, 2: 16 / 15}  # By qubits: twice the chance that it flips what it reaches.
_FREE = GateNoise(0.0, 0.0)


class Timed(NamedTuple):
    """An instruction as the walk needs it.

    Attributes:
        name: of the instruction of Qiskit's that it acts as, or empty if there is none.
        gates: how many of the target's two-qubit gates it takes.
        value: the angle of an ``rz``, or the seconds of a delay.
        native: the name under which the target may list it.
        bits: the classical bits that it writes or waits for.
    """

    name: str
    nodes: Sequence[int]
    gates: int
    value: Any = None
    native: str = ""
    bits: Sequence[Hashable] = ()


class Faults(NamedTuple):
    """Expected faults and the loss that they cause, each apart from and in the readout."""

    running: float
    readout: float
    running_loss: float
    readout_loss: float
    seconds: float


class _Reach:
    """The ends that faults on each qubit flip.

    Args:
        terms: how often each term of the observable runs. If all are 0, the gates are not ZZ
            rotations, and a fault stays with its token and harms its terms at any time.
        end: the qubit of each token after the circuit.
    """

    def __init__(self, terms: Mapping[Term, int], end: Sequence[int]) -> None:
        self.by_x: dict[int, int] = defaultdict(int)
        self.by_z: dict[int, int] = defaultdict(int)
        listed = list(terms)
        count = min(BITS_PER_END * sum(map(len, listed)), MOST_ENDS)
        of_term: dict[Term, int] = defaultdict(int)
        for k, (token, index) in enumerate(sample_ends(listed, count)):
            term = listed[index]
            self.by_z[end[token]] |= 1 << k
            of_term[term] |= 1 << k
            for member in term:
                self.by_x[end[member]] |= 1 << k
        self.size, self._to_run = max(1, count), {}
        self._follows_gates = any(terms.values())
        for term, bits in of_term.items():
            parity = 0
            for token in term:
                parity ^= self.by_z[end[token]]
            self._to_run[parity] = [terms[term], bits]

    def share(self, nodes: Sequence[int]) -> float:
        """The share of all ends that a fault on some qubits can flip."""
        reached = 0
        for node in nodes:
            reached |= self.by_x[node] | self.by_z[node]
        return reached.bit_count() / self.size

    def undo(self, gate: Timed) -> None:
        """Step back over an instruction."""
        name, by_x, by_z, a, b = gate.name, self.by_x, self.by_z, gate.nodes[0], gate.nodes[-1]
        if name == "swap":
            by_x[a], by_x[b], by_z[a], by_z[b] = by_x[b], by_x[a], by_z[b], by_z[a]
        elif not self._follows_gates:
            return
        elif name == "cx":
            by_x[a], by_z[b] = by_x[a] ^ by_x[b], by_z[a] ^ by_z[b]
        elif name == "cz":
            by_x[a], by_x[b] = by_x[a] ^ by_z[b], by_x[b] ^ by_z[a]
        elif name == "h":
            by_x[a], by_z[a] = by_z[a], by_x[a]
        elif name in ("sx", "sxdg"):
            by_z[a] ^= by_x[a]
        elif name in ("s", "sdg") or (
            name == "rz" and is_odd_quarter(gate.value, ROUNDING_IN_FILES)
        ):
            by_x[a] ^= by_z[a]
        elif (name in VIRTUAL or a != b) and (
            term := self._to_run.get(by_z[a] ^ by_z[b] if a != b else by_z[a])
        ):
            term[0] -= 1
            for node in () if term[0] else {a, b}:  # Before a term first runs, X does it no harm.
                by_x[node] ^= term[1]


def count_faults(
    gates: Sequence[Timed],
    device: Device,
    read_out: Sequence[int],
    observed: tuple[Mapping[Term, int], Sequence[int]] | None = None,
    running: bool = False,
) -> Faults:
    """Count the faults of some instructions, and then of reading some qubits out.

    Args:
        observed: the terms of an observable with how often each runs, and where the tokens end. The
            gates must then be as they were routed, and get the one-qubit gates that are usual.
        running: whether the qubits are in use already, and so wait from the beginning.
    """
    calibration, reach = device.calibration, _Reach(*observed) if observed else None
    assert calibration is not None
    waiting = calibration.noise.waiting
    totals = [0.0] * 4
    clock: dict[Hashable, float] = defaultdict(float)
    needed_at: dict[int, float] = {}  # When the next gate on a qubit begins, counted from the end.
    readings = (Timed("measure", (node,), 0, native="measure") for node in read_out)
    for gate in [*readings, *reversed(gates)]:
        nodes = gate.nodes
        wires = (*nodes, *gate.bits) if gate.bits else nodes
        faults, time = _noise_of(gate, device, calibration, reach is not None)
        now = clock[wires[0]] if len(wires) == 1 else max(map(clock.__getitem__, wires))
        for wire in wires:
            clock[wire] = now + time
        if gate.name == "delay":  # It is part of the wait between two gates.
            continue
        if gate.name == "reset":  # Waiting harms neither |0> nor a state that is thrown away.
            needed_at.pop(nodes[0], None)
        elif time:
            for node in nodes:
                if idle := (now - needed_at.get(node, now)) * waiting[node]:
                    totals[0] += idle
                    totals[2] += idle * LOSS_OF_FAULT[1] * reach.share((node,)) if reach else 0
                needed_at[node] = now + time
        is_readout = gate.name == "measure"
        totals[is_readout] += faults
        if reach and is_readout:
            totals[3] += faults * 2 * reach.by_x[nodes[0]].bit_count() / reach.size
        elif reach and gate.name != "barrier":
            totals[2] += faults and faults * LOSS_OF_FAULT[len(nodes)] * reach.share(nodes)
            reach.undo(gate)
    duration = max(clock.values(), default=0.0)
    for node, since in needed_at.items() if running else ():
        totals[0] += (idle := (duration - since) * waiting[node])
        totals[2] += idle * LOSS_OF_FAULT[1] * reach.share((node,)) if reach else 0
    return Faults._make([*totals, duration * calibration.gate_seconds])


def _noise_of(gate: Timed, device: Device, calibration: Calibration, is_routed: bool) -> GateNoise:
    noise, nodes, name = device.noise, gate.nodes, gate.name
    assert noise is not None
    if name == "delay":
        return GateNoise(0.0, gate.value / calibration.gate_seconds)
    collapses = name in ("measure", "reset")
    if (collapses or not is_routed) and (
        listed := calibration.instructions.get((gate.native, tuple(nodes)))
    ):
        return listed
    if collapses:
        return GateNoise(min(noise.readout[nodes[0]], 1.0), calibration.readout_time)
    if gate.gates:
        faults = min(device.gate_faults.get(ordered(*nodes), 0.0), FAULTS_OF_DEAD_PART)
        if not is_routed:
            return GateNoise(faults * gate.gates, gate.gates)
        faults += noise.rotation[nodes[0]] + noise.rotation[nodes[1]]
        return GateNoise(faults * gate.gates, noise.layer_time * gate.gates)
    if is_routed or len(nodes) > 1 or name in VIRTUAL or name == "barrier":
        return _FREE
    return GateNoise(noise.rotation[nodes[0]], noise.rotation_time)
