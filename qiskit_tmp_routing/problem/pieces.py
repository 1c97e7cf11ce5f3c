"""Parts of a Pauli network that can be cut, joined and played backwards."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from .instance import Instance
from .network import layer_of_gates
from .paulis import (
    Held,
    Order,
    PauliInstance,
    PauliNetwork,
    own_paulis,
    verify_pauli_network,
)

# Two wires, and the Pauli that is named on each. Unlike a letter, that is the same both ways.
Gate = tuple[int, int, int, int]


@dataclass(frozen=True)
class Piece:
    """Gates on the wires 0, 1, ..., and what each wire holds before them. No Pauli has tags."""

    held: tuple[Held, ...]
    gates: tuple[Gate, ...]

    @classmethod
    def of(cls, network: PauliNetwork, inputs: Sequence[Held]) -> Piece:
        """Read a network on the wires 0, 1, ..., given the inputs of its tokens and spares."""
        start = [it for _, it in sorted(zip(network.token_order, inputs))]
        held, gates = list(start), []
        for a, b, p, q in network.named_gates():
            gates.append((a, b, _under(held[a], p), _under(held[b], q)))
            apply_gate(held, gates[-1])
        return cls(tuple(start), tuple(gates))

    @cached_property
    def _replay(self) -> tuple[tuple[Held, ...], bytes]:
        held, letters = list(self.held), bytearray()
        for gate in self.gates:
            a, b, first, second = gate
            letters += bytes((_letter_of(first, held[a]), _letter_of(second, held[b])))
            apply_gate(held, gate)
        return tuple(held), bytes(letters)

    @property
    def end(self) -> tuple[Held, ...]:
        """What each wire holds after the gates."""
        return self._replay[0]

    @cached_property
    def network(self) -> PauliNetwork:
        """The gates as a network for :meth:`instance`."""
        wires = tuple(range(len(self.held)))
        return PauliNetwork(wires, tuple(it[:2] for it in self.gates), wires, self._replay[1])

    def instance(self, device: Instance, rotations: Iterable[int]) -> PauliInstance:
        """What other gates must do to take the place of these. Each wire counts as a token."""
        order = Order(rotations)
        outputs = tuple((order.keyed(first), order.keyed(second)) for first, second in self.end)
        return PauliInstance(
            device.hardware,
            len(self.held),
            (),
            self.network.placement,
            device.noise,
            rotations=tuple(order.rotations),
            outputs=outputs,
            inputs=self.held,
        )

    def reversed(self) -> Piece:
        """Return it played backwards."""
        return Piece(self.end, self.gates[::-1])

    def then(self, *later: Piece) -> Piece:
        """Return it followed by others."""
        return Piece(self.held, self.gates + tuple(gate for it in later for gate in it.gates))

    def showings(self, device: Instance, rotations: Sequence[int]) -> list[tuple[int, int, int]]:
        """For each of some rotations, the gates before it first shows, its wire and its Pauli."""
        order = Order()
        shown = verify_pauli_network(self.instance(device, rotations), self.network).showings
        return [(*shown[order.run(pauli)][0], pauli) for pauli in rotations]

    def halves(self) -> tuple[Piece, Piece]:
        """Split it between its two middle layers."""
        layers = list(zip(layer_of_gates(self.network.gates), self.gates))
        middle = self.network.depth // 2
        front = Piece(self.held, tuple(gate for layer, gate in layers if layer <= middle))
        return front, Piece(front.end, tuple(gate for layer, gate in layers if layer > middle))

    def trimmed(self, device: Instance, rotations: Sequence[int]) -> tuple[Piece, Piece]:
        """Split it into the gates that some rotations need, and those that can wait till after."""
        due = defaultdict(list)
        for done, wire, pauli in self.showings(device, rotations):
            due[done].append((wire, pauli))
        later: list[set[int]] = [set() for _ in self.held]  # What a gate must commute with.
        needed, rest = [], []
        for done, gate in reversed(list(enumerate(self.gates, 1))):
            for wire, pauli in due.get(done, ()):
                later[wire].add(pauli)
            a, b, first, second = gate
            if later[a] <= {first} and later[b] <= {second}:
                rest.append(gate)
                continue
            needed.append(gate)
            later[a].add(first)
            later[b].add(second)
        front = Piece(self.held, tuple(needed[::-1]))
        return front, Piece(front.end, tuple(rest[::-1]))

    def on_tokens(self, tokens: int) -> PauliNetwork:
        """Return gates that begin and end with single tokens as a network for the first ones."""
        own = [own_paulis(token) for token in range(len(self.held))]
        start, end = (wires_with(own, it) for it in (self.held, self.end))
        held = tuple(it for _, it in sorted(zip(start, own)))
        gates, letters = self.network.gates, Piece(held, self.gates).network.letters
        return PauliNetwork(start[:tokens], gates, end[:tokens], letters)


def played_backwards(network: PauliNetwork) -> PauliNetwork:
    """Reverse a network that begins and ends with single tokens."""
    return (
        on_wires(network).reversed().on_tokens(len(network.placement)).on_nodes(network.token_order)
    )


def on_wires(network: PauliNetwork) -> Piece:
    """Return a network as a piece, whose wire ``k`` is the ``k``-th node of its token order."""
    wire_of = {node: wire for wire, node in enumerate(network.token_order)}
    return Piece.of(network.on_nodes(wire_of), list(map(own_paulis, range(len(wire_of)))))


def wires_with(wanted: Iterable[Held], held: Sequence[Held]) -> tuple[int, ...]:
    """Find the wire that holds each of some Paulis, under any letters."""
    wire_of = {pauli: wire for wire, (x, z) in enumerate(held) for pauli in (x, z, x ^ z)}
    return tuple(wire_of[x] for x, _ in wanted)


def _under(held: Held, letter: int) -> int:
    return held[0] ^ held[1] if letter == 3 else held[letter - 1]


def _letter_of(pauli: int, held: Held) -> int:
    return (held[0], held[1], held[0] ^ held[1]).index(pauli) + 1


def apply_gate(held: list[Held], gate: Gate) -> None:
    a, b, first, second = gate
    for wire, named, factor in (a, first, second), (b, second, first):
        x, z = held[wire]
        held[wire] = (x if x == named else x ^ factor), (z if z == named else z ^ factor)
