"""A segment as Pauli rotations and a Clifford, and a Pauli network for that as gates."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property

from ...problem.network import ParityNetwork
from ...problem.paulis import KEY_BITS, PauliNetwork
from ..gate_set import GateSet
from ..reading.angles import are_numbers
from ..reading.pauli_reader import Cz, PauliReader
from ..writing.gate_list import Placed
from .ends import Rewritten, new_ends
from .pauli_writer import write_pauli_network
from .segments import Segment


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
            len(token_of),
            ((node, [token_of[it] for it in nodes]) for node, nodes in own),
            segment.keeps_angles,
        )
        self.is_bound = all(are_numbers(it.unbound) for it in read.rotations.values())
        self._gates = [it for it in read.events if isinstance(it, Cz)]
        self.instance = read.instance(segment.device, None if free_start else tuple(self.homes))

    @cached_property
    def first(self) -> PauliNetwork:
        """The segment as a network."""
        homes = tuple(self.homes)
        edge_of = {it: (homes[it.a], homes[it.b]) for it in set(self._gates)}
        letters = bytes(letter for it in self._gates for letter in (it.on_a, it.on_b))
        return PauliNetwork(homes, tuple(map(edge_of.__getitem__, self._gates)), homes, letters)

    @cached_property
    def weights(self) -> list[int]:
        """The tokens in each rotation that has several."""
        return [it for it in map(self._read.frame.weight, self.instance.rotations) if it > 1]

    @property
    def num_gates(self) -> int:
        """Its two-qubit gates, with a swap as three."""
        return len(self._gates)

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

    def write(
        self,
        network: ParityNetwork,
        gate_set: GateSet,
        free_end: bool,
        entry: Mapping[int, int] | None = None,
    ) -> Rewritten:
        """Verify a network, and write it; see :func:`new_ends`."""
        assert isinstance(network, PauliNetwork)
        gates = write_pauli_network(self.instance, network, self._read, gate_set)
        entry, exit_ = new_ends(
            self.instance, self.homes, network, gates.moves, (), free_end, entry
        )
        gates.placed[:0] = (Placed(node.op, [entry[home]]) for node, (home,) in self._apart)
        return Rewritten(gates, entry, exit_)


def are_diagonal(forms: Iterable[PauliForm]) -> bool:
    """Tell whether the rotations of several qubits are along one axis of each, as in QAOA."""
    axes = {it for form in forms for it in form.axes}
    return 0 < len(axes) == len(dict(axes))
