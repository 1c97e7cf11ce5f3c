"""A Pauli network as gates."""

from __future__ import annotations

import math
from collections import defaultdict

from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate

from ...problem.paulis import PauliInstance, PauliNetwork, verify_pauli_network
from ..gate_set import GateSet
from ..reading.angles import QUARTER, sum_of_phases
from ..reading.pauli_frame import PauliFrame, QuarterTurns, Signed, X, Z
from ..reading.pauli_reader import PauliReader, Rotation
from ..writing.gate_list import GateList
from .wire_rotations import WireRotation, add_rotation

_CZ = CZGate()
_TURNS = {(X, 1): SXGate(), (X, 2): XGate()} | {(Z, k): RZGate(k * QUARTER) for k in (1, 2, 3)}


def write_pauli_network(
    instance: PauliInstance, network: PauliNetwork, read: PauliReader, gate_set: GateSet
) -> GateList:
    """Verify a network, and write it with the angles, the signs and the phase that were read."""
    trace = verify_pauli_network(instance, network)
    out = GateList(gate_set, moves=trace.moves)
    writer, due = _Writer(out, network.token_order), defaultdict(list)
    for pauli, [(done, node)] in trace.showings.items():
        due[done].append((pauli, node))
    for done, gate in enumerate([None, *network.named_gates()]):
        if gate:
            writer.add_gate(*gate)
        for pauli, node in due.get(done, ()):
            writer.add_rotation(read.rotations[pauli], node)

    wanted = PauliFrame(len(network.token_order))
    wanted.x[: instance.tokens], wanted.z[: instance.tokens] = read.frame.x, read.frame.z
    ends = [trace.moves[node] for node in network.token_order]
    for node, x, z in zip(ends, wanted.x, wanted.z):
        writer.end_with(x, z, node)
    token_on = {node: token for token, node in enumerate(ends)}
    phase = read.frame.phase_over(writer.frame, [token_on[it] for it in network.token_order])
    phase -= writer.eighths % 8 * math.pi / 4
    out.phase = sum_of_phases([out.phase, read.phase, phase])
    return out


class _Writer:
    """Writes CZ gates and rotations about Z. Bringing another Pauli onto Z takes one ``sx``.

    Attributes:
        eighths: of a turn, that ``sx`` and ``x`` have as phases over rotations.
    """

    def __init__(self, out: GateList, nodes: list[int]) -> None:
        self._out, self._wire_of = out, {node: wire for wire, node in enumerate(nodes)}
        self.frame, self.eighths = PauliFrame(len(nodes)), 0

    def add_gate(self, a: int, b: int, p: int, q: int) -> None:
        self._add_turns(self.frame.bring(p, self._wire_of[a]), a)
        self._add_turns(self.frame.bring(q, self._wire_of[b]), b)
        self.frame.cz(self._wire_of[a], self._wire_of[b])
        self._out.add(_CZ, a, b)

    def add_rotation(self, rotation: Rotation, node: int) -> None:
        frame, wire = self.frame, self._wire_of[node]
        self._add_turns(frame.bring(frame.letter_of(rotation.pauli, wire), wire), node)
        add_rotation(self._out, WireRotation.of(rotation, Z, frame.z[wire]), node)

    def end_with(self, x: Signed, z: Signed, node: int) -> None:
        self._add_turns(self.frame.end_with(x, z, self._wire_of[node]), node)

    def _add_turns(self, turns: list[QuarterTurns], node: int) -> None:
        for turn in turns:
            self._out.add(_TURNS[turn], node)
            self.eighths += turn[1] * (turn[0] == X)
