"""A segment as Pauli rotations and a Clifford, and a Pauli network for that as gates."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate

from ...problem.network import ParityNetwork
from ...problem.paulis import KEY_BITS, PauliInstance, PauliNetwork, verify_pauli_network
from ..gate_set import GateSet
from ..reading.couplings import add_angles
from ..reading.turns import QUARTER
from ..writing.gate_list import GateList
from ..writing.phases import add_unbound
from .ends import Rewritten, new_ends
from .pauli_frame import PauliFrame, Signed, X, Z
from .pauli_reader import Angle, PauliReader
from .segments import Segment

_CZ, _SX, _X = CZGate(), SXGate(), XGate()


class PauliForm:
    """One segment, which need not be on the device's couplers.

    Attributes:
        homes: the nodes that have a two-qubit gate, which are the instance's tokens.
        instance: what a network must do.
        is_bound: whether all angles are numbers.
    """

    def __init__(self, segment: Segment, free_start: bool) -> None:
        self.homes = sorted({it for _, nodes in segment.gates if len(nodes) == 2 for it in nodes})
        token_of = {node: token for token, node in enumerate(self.homes)}
        self._apart = [it for it in segment.gates if it.nodes[0] not in token_of]
        own = (it for it in segment.gates if it.nodes[0] in token_of)
        self._read = read = PauliReader(
            len(token_of), ((node, [token_of[it] for it in nodes]) for node, nodes in own)
        )
        self.is_bound = not any(angle.unbound for angle in read.angles.values())
        self.instance = PauliInstance(
            segment.device.hardware,
            len(token_of),
            (),
            None if free_start else tuple(self.homes),
            segment.device.noise,
            rotations=tuple(read.angles),
            outputs=tuple((x[0], z[0]) for x, z in zip(read.frame.x, read.frame.z)),
        )

    @cached_property
    def first(self) -> PauliNetwork:
        """The segment as a network."""
        tokens, read = tuple(range(len(self.homes))), self._read
        network = PauliNetwork(tokens, tuple(read.pairs), tokens, bytes(read.letters))
        return network.on_nodes(self.homes)

    @cached_property
    def weights(self) -> list[int]:
        """The tokens in each rotation that has several."""
        return [it for it in map(self._read.frame.weight, self.instance.rotations) if it > 1]

    @property
    def num_gates(self) -> int:
        """Its two-qubit gates, with a swap as three."""
        return len(self._read.pairs)

    @cached_property
    def axes(self) -> set[tuple[int, int]]:
        """Each node, with each letter that those rotations have on it."""
        frame, present = self._read.frame, [0, 0, 0]
        for pauli in (it for it in self.instance.rotations if frame.weight(it) > 1):
            x, z = pauli & frame.x_bits, pauli >> 1 & frame.x_bits
            present = [present[0] | x & ~z, present[1] | z & ~x, present[2] | x & z]
        return {
            (node, letter)
            for token, node in enumerate(self.homes)
            for letter, tokens in enumerate(present)
            if tokens >> KEY_BITS + 2 * token & 1
        }

    def write(self, network: ParityNetwork, gate_set: GateSet, free_end: bool) -> Rewritten:
        """Verify a network, and write it."""
        assert isinstance(network, PauliNetwork)
        trace, read = verify_pauli_network(self.instance, network), self._read
        entry, exit_ = new_ends(self.instance, self.homes, network, trace.moves, (), free_end)
        out = GateList(gate_set)
        for node, (home,) in self._apart:
            out.add(node.op, entry[home])
        writer, due = _Writer(out, network.token_order), defaultdict(list)
        for pauli, [(done, node)] in trace.showings.items():
            due[done].append((pauli, node))
        for done, gate in enumerate([None, *network.named_gates()]):
            if gate:
                writer.add_gate(*gate)
            for pauli, node in due.get(done, ()):
                writer.add_rotation(pauli, read.angles[pauli], node)

        wanted = PauliFrame(len(network.token_order))
        wanted.x[: len(self.homes)], wanted.z[: len(self.homes)] = read.frame.x, read.frame.z
        ends = [trace.moves[node] for node in network.token_order]
        for node, x, z in zip(ends, wanted.x, wanted.z):
            writer.end_with(x, z, node)
        token_on = {node: token for token, node in enumerate(ends)}
        phase = read.frame.phase_over(writer.frame, [token_on[it] for it in network.token_order])
        phase -= writer.eighths % 8 * math.pi / 4
        out.phase = add_angles(add_angles(out.phase, read.phase), phase)
        return Rewritten(out, entry, exit_)


def are_diagonal(forms: Iterable[PauliForm]) -> bool:
    """Tell whether the rotations of several qubits are along one axis of each, as in QAOA."""
    axes = {it for form in forms for it in form.axes}
    return 0 < len(axes) == len(dict(axes))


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
