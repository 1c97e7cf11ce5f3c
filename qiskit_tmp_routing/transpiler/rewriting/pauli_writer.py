"""A Pauli network as gates."""

from __future__ import annotations

import math
from collections import defaultdict

from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate

from ...problem.paulis import PauliInstance, PauliNetwork, verify_pauli_network
from ..gate_set import GateSet
from ..reading.couplings import add_angles
from ..reading.turns import QUARTER
from ..writing.gate_list import GateList
from ..writing.phases import add_unbound
from .pauli_frame import PauliFrame, Signed, X, Z
from .pauli_reader import Angle, PauliReader

_CZ, _SX, _X = CZGate(), SXGate(), XGate()


def write_network(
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
            writer.add_rotation(pauli, read.angles[pauli], node)

    wanted = PauliFrame(len(network.token_order))
    wanted.x[: instance.tokens], wanted.z[: instance.tokens] = read.frame.x, read.frame.z
    ends = [trace.moves[node] for node in network.token_order]
    for node, x, z in zip(ends, wanted.x, wanted.z):
        writer.end_with(x, z, node)
    token_on = {node: token for token, node in enumerate(ends)}
    phase = read.frame.phase_over(writer.frame, [token_on[it] for it in network.token_order])
    phase -= writer.eighths % 8 * math.pi / 4
    out.phase = add_angles(add_angles(out.phase, read.phase), phase)
    return out


class _Writer:
    """Writes CZ gates and rotations about Z. Bringing another Pauli onto Z takes one ``sx``.

    Attributes:
        eighths: of a turn, that ``sx`` and ``x`` have as phases over rotations.
    """

    def __init__(self, out: GateList, nodes: list[int]) -> None:
        self._out, self._wire_of = out, {node: wire for wire, node in enumerate(nodes)}
        self.frame, self.eighths = PauliFrame(len(nodes)), 0
        self._quarter = RZGate(QUARTER)

    def add_gate(self, a: int, b: int, p: int, q: int) -> None:
        self._bring(p, a)
        self._bring(q, b)
        self.frame.cz(self._wire_of[a], self._wire_of[b])
        self._out.add(_CZ, a, b)

    def add_rotation(self, pauli: int, angle: Angle, node: int) -> None:
        wire = self._bring(self._letter_of(pauli, node), node)
        is_negated = self.frame.z[wire][1] & 2
        number = -angle.number if is_negated else angle.number
        if not angle.unbound:
            self._out.add(RZGate(number), node)
        for k, it in enumerate(angle.unbound):
            add_unbound(
                self._out, it.negated() if is_negated else it, 0.0 if k else number, False, node
            )
        self.frame.mark(Z, wire)

    def end_with(self, x: Signed, z: Signed, node: int) -> None:
        frame, wire = self.frame, self._bring(self._letter_of(z[0], node), node)
        if frame.z[wire] != z:
            frame.turn(X, wire, 2)
            self._out.add(_X, node)
            self.eighths += 2
        quarters = 0
        while frame.x[wire] != x and quarters < 3:
            frame.turn(Z, wire, 1)
            quarters += 1
        if quarters:
            self._out.add(RZGate(quarters * QUARTER), node)

    def _letter_of(self, pauli: int, node: int) -> int:
        frame, wire = self.frame, self._wire_of[node]
        on_x, on_z = frame.on_x[wire], frame.on_z[wire]
        return on_z if pauli == frame.z[wire][0] else on_x ^ on_z * (pauli != frame.x[wire][0])

    def _bring(self, letter: int, node: int) -> int:
        frame, wire = self.frame, self._wire_of[node]
        if letter == frame.on_x[wire]:
            frame.turn(Z, wire, 1)
            self._out.add(self._quarter, node)
        if letter != frame.on_z[wire]:
            frame.turn(X, wire, 1)
            self._out.add(_SX, node)
            self.eighths += 1
        return wire
