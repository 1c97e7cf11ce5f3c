"""A segment as an instance for the rewriter, and a network for that as gates.

An RX flips its wire or does not, with amplitudes that depend on nothing else, so it adds a variable
of its own to the wire's parity. Each RZ is a term on a parity. Any network that has the same flips,
shows every term, and begins and ends with the same parities is therefore the same unitary.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from ...problem.graph import Pair
from ...problem.network import ParityNetwork, verify_network
from ...problem.terms import Flips, TermInstance
from ..gate_set import GateSet
from ..reading.angles import are_numbers
from ..reading.pauli_frame import X
from ..reading.pauli_reader import Swap
from ..writing.gate_list import GateList
from ..writing.network_gates import quietest_showings
from .ends import Rewritten, new_ends
from .flips import FlipGate, as_flip_gates
from .segments import Segment
from .wire_rotations import WireRotation, add_rotation


class FlipForm:
    """One segment. Each wire's first and last rotations stay outside, so both its ends can move.

    Attributes:
        flip_gates: as they were routed, with each token named after the node on which it starts.
        inner: those without the swaps, and without each token's first and last rotations.
        homes: those names of the tokens that have a CX, which are the instance's tokens.
        instance: what a network must do.
        is_bound: whether all angles are numbers.
    """

    def __init__(self, segment: Segment, free_start: bool) -> None:
        self.flip_gates, self._phase = as_flip_gates(segment.gates, segment.keeps_angles)
        self._leading, inner, self._trailing = _split(self.flip_gates)
        self.inner = inner
        self.is_bound = all(
            are_numbers(it.unbound) for it in self.flip_gates if isinstance(it, WireRotation)
        )
        self.homes = sorted(
            {name for it in inner if not isinstance(it, WireRotation) for name in it}
        )
        self._token_of = {name: token for token, name in enumerate(self.homes)}
        self._flips = [it for it in inner if isinstance(it, WireRotation) and it.axis == X]
        self._index_of = {flip: k for k, flip in enumerate(self._flips)}
        self._terms: dict[int, list[WireRotation]] = defaultdict(list)
        parity = {name: 1 << token for name, token in self._token_of.items()}
        ends = dict(parity)
        for gate in reversed(inner):
            if not isinstance(gate, WireRotation):
                parity[gate[1]] ^= parity[gate[0]]
            elif gate.axis == X:
                parity[gate.token] ^= 1 << len(parity) + self._index_of[gate]
            else:
                self._terms[parity[gate.token]].append(gate)
        for name in self.homes:  # A term on what a wire begins or ends with needs no showing.
            self._leading[name] += self._terms.pop(parity[name], ())
            self._trailing[name][:0] = self._terms.pop(ends[name], ())
        flips = Flips(len(self._flips), tuple(self._terms), tuple(parity.values()))
        device, start = segment.device, None if free_start else tuple(self.homes)
        self.instance = TermInstance(
            device.hardware, len(self.homes), (), start, device.noise, flips=flips
        )

    @cached_property
    def first(self) -> ParityNetwork:
        """The segment as a network."""
        return self.network(self.flip_gates, self.homes)

    def network(self, flip_gates: Iterable[FlipGate], placement: Sequence[int]) -> ParityNetwork:
        """Spell this segment's gates, in any routing, from a placement of the instance's tokens."""
        name_at = dict(zip(placement, self.homes))
        node_of = {name: node for node, name in name_at.items()}
        gates: list[Pair] = []
        last: dict[int, int] = {}
        for gate in flip_gates:
            if isinstance(gate, WireRotation):
                if gate in self._index_of:
                    last[node_of[gate.token]] = len(gates)
                    gates.append((~self._index_of[gate], node_of[gate.token]))
                continue
            i, j = gate if isinstance(gate, Swap) else (node_of[gate[0]], node_of[gate[1]])
            if not isinstance(gate, Swap):
                gates.append((i, j))
            elif last.get(i, -1) == last.get(j):  # The swap's first CX cancels the one before it.
                gates.append(gates[last[i]])
                gates[last[i]] = gates[last[i]][::-1]
            else:
                gates += (i, j), (j, i), (i, j)
            last[i] = last[j] = len(gates) - 1
            if isinstance(gate, Swap):
                name_at[i], name_at[j] = name_at.get(j, -1), name_at.get(i, -1)
                node_of[name_at[i]], node_of[name_at[j]] = i, j
        return ParityNetwork(
            tuple(placement), tuple(gates), tuple(node_of[it] for it in self.homes)
        )

    def write(
        self,
        network: ParityNetwork,
        gate_set: GateSet,
        free_end: bool,
        entry: Mapping[int, int] | None = None,
    ) -> Rewritten:
        """Verify a network, and write it; see :func:`new_ends`."""
        trace = verify_network(self.instance, network)
        swaps: list[Pair] = [it for it in self.flip_gates if isinstance(it, Swap)]
        start, exit_ = new_ends(
            self.instance, self.homes, network, trace.moves, swaps, free_end, entry
        )
        out = GateList(gate_set, phase=self._phase())
        for name, rotations in self._leading.items():
            _add(out, rotations, start[name])
        due: dict[int, list[WireRotation]] = defaultdict(list)
        for term, (done, _) in quietest_showings(network.gates, trace).items():
            due[done] += self._terms[term]
        for done, (control, target) in enumerate(network.gates, 1):
            if control < 0:
                _add(out, [self._flips[~control]], target)
            else:
                out.add_cx(control, target)
            _add(out, due.get(done, ()), target)
        for name, rotations in self._trailing.items():
            _add(out, rotations, trace.moves.get(start[name], start[name]))
        return Rewritten(out, start, exit_)


def _split(
    flip_gates: Sequence[FlipGate],
) -> tuple[dict[int, list[WireRotation]], list[WireRotation | Pair], dict[int, list[WireRotation]]]:
    """The rotations before each token's first CX, those after its last, and what lies between."""
    leading: dict[int, list[WireRotation]] = defaultdict(list)
    since_cx: dict[int, list[WireRotation]] = {}
    inner: list[WireRotation | Pair] = []
    for gate in flip_gates:
        if isinstance(gate, WireRotation):
            since_cx.get(gate.token, leading[gate.token]).append(gate)
        elif not isinstance(gate, Swap):
            for name in gate:
                inner += since_cx.get(name, ())
                since_cx[name] = []
            inner.append(gate)
    return leading, inner, since_cx


def _add(out: GateList, rotations: Iterable[WireRotation], node: int) -> None:
    for rotation in rotations:
        add_rotation(out, rotation, node)
