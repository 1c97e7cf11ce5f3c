"""Rotations about any Paulis, and the networks of two-qubit Clifford gates that run them.

Traced back to the input, a wire *holds* three Paulis, under the letters 1, 2 and 3. A gate names a
letter of each of two wires, and multiplies each wire's named Pauli into the other's two unnamed
ones; up to one-qubit gates it is a CZ. A rotation can run wherever a wire holds its Pauli.

A Pauli is a bit set, less its sign: a *key* of 64 bits, then an X bit and a Z bit for each token.
The key is the XOR of random words for those bits. A rotation that runs adds its *tag* to the keys
of its wire's other Paulis, so a rotation shows only after the earlier ones that anticommute.
"""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from operator import xor

from .network import ParityNetwork, Trace, check_shape, verify_network
from .terms import TermInstance

KEY_BITS = 64
KEY = (1 << KEY_BITS) - 1
TAG_FACTOR = 0x9E3779B97F4A7C15

Held = tuple[int, int]  # The Paulis under the letters 1 and 2.


@cache
def own_paulis(token: int) -> Held:
    """A token's X and Z."""
    words = int.from_bytes(hashlib.blake2b(str(token).encode(), digest_size=16).digest(), "little")
    x = 1 << KEY_BITS + 2 * token
    return x | words & KEY, 2 * x | words >> KEY_BITS


def tag_of(rotation: int) -> int:
    """What a rotation adds to the keys of the Paulis that anticommute with it."""
    mixed = rotation * TAG_FACTOR & KEY
    return mixed ^ mixed >> 32


def pauli_of(letters: str, tokens: Sequence[int]) -> int:
    """The Pauli with an X, Y or Z on each of some tokens."""
    pauli = 0
    for letter, token in zip(letters, tokens):
        x, z = own_paulis(token)
        pauli ^= x * (letter != "Z") ^ z * (letter != "X")
    return pauli


def bits_of(pauli: int) -> Iterator[int]:
    """Yield ``2 * token`` for each X or Y of a Pauli, and one more for each Z or Y."""
    rest = pauli >> KEY_BITS
    while rest:
        yield (rest & -rest).bit_length() - 1
        rest &= rest - 1


def letters_of(pauli: int) -> dict[int, str]:
    """The X, Y or Z on each token that has one."""
    letters: dict[int, str] = {}
    for bit in bits_of(pauli):
        letters[bit // 2] = "Y" if bit // 2 in letters else "XZ"[bit % 2]
    return letters


class Order:
    """Gives Paulis their keys as rotations run, with no gates between them.

    Attributes:
        rotations: those that have run. One that can meet an earlier one of its Pauli is left out.
    """

    def __init__(self, paulis: Iterable[int] = ()) -> None:
        self.rotations: dict[int, None] = {}
        self._tags: dict[int, int] = defaultdict(int)
        for pauli in paulis:
            self.run(pauli)

    def keyed(self, pauli: int) -> int:
        """A Pauli with the tags of all rotations so far that anticommute with it."""
        return reduce(xor, map(self._tags.__getitem__, bits_of(pauli)), pauli)

    def run(self, pauli: int) -> int:
        """Add a rotation, and return it with its key."""
        if (rotation := self.keyed(pauli)) not in self.rotations:
            self.rotations[rotation], tag = None, tag_of(rotation)
            for bit in bits_of(pauli):
                self._tags[bit ^ 1] ^= tag
        return rotation


@dataclass(frozen=True)
class PauliInstance(TermInstance):
    """Rotations and then a Clifford.

    Attributes:
        rotations: in an order in which they can run. Each has the key with which it shows.
        outputs: what each token's wire must hold at the end, under any letters.
        inputs: what it holds at the start, if not its own X and Z.
    """

    rotations: tuple[int, ...] = ()
    outputs: tuple[Held, ...] = ()
    inputs: tuple[Held, ...] = ()

    def held_at_start(self, wires: int) -> list[Held]:
        """For the tokens, and then for spare wires."""
        return [*self.inputs, *map(own_paulis, range(len(self.inputs), wires))]


@dataclass(frozen=True)
class PauliNetwork(ParityNetwork):
    """Gates on pairs of nodes. A token starts with its X under letter 1, and its Z under 2.

    Attributes:
        letters: those that each gate names, on its first node and then on its second.
    """

    letters: bytes = b""

    @property
    def token_order(self) -> list[int]:
        """The nodes of the tokens at the start, and then the spare nodes, which count as more."""
        return list(dict.fromkeys([*self.placement, *self.nodes]))

    def named_gates(self) -> Iterator[tuple[int, int, int, int]]:
        """Yield the two nodes and the two letters of each gate."""
        rows = zip(self.gates, self.letters[::2], self.letters[1::2], strict=True)
        return ((a, b, p, q) for (a, b), p, q in rows)

    def on_nodes(self, nodes: Sequence[int] | dict[int, int]) -> PauliNetwork:
        """Return the network with node ``i`` renamed to ``nodes[i]``."""
        moved = super().on_nodes(nodes)
        return PauliNetwork(moved.placement, moved.gates, moved.final_placement, self.letters)


def verify_pauli_network(instance: TermInstance, network: ParityNetwork) -> Trace:
    """Replay a network, and return where each rotation first shows.

    Raises:
        ValueError: naming the first thing that is wrong.
    """
    assert isinstance(instance, PauliInstance) and isinstance(network, PauliNetwork)
    check_shape(instance, network)
    order = network.token_order
    own = instance.held_at_start(len(order))
    held = {node: [0, x, z, x ^ z] for node, (x, z) in zip(order, own)}
    waiting, shown = set(instance.rotations), {}

    def run_all(node: int, done: int) -> None:
        paulis = held[node]
        while not waiting.isdisjoint(paulis):
            [rotation] = waiting.intersection(paulis)
            waiting.remove(rotation)
            shown[rotation] = [(done, node)]
            _multiply_others(paulis, paulis.index(rotation), tag_of(rotation))

    for node in order:
        run_all(node, 0)
    for done, (a, b, p, q) in enumerate(network.named_gates(), 1):
        first, second = held[a], held[b]
        _multiply_others(first, p, second[q])
        _multiply_others(second, q, first[p])
        run_all(a, done)
        run_all(b, done)
    if waiting:
        raise ValueError(f"{len(waiting)} of the rotations are never shown")
    wanted = [*instance.outputs, *own[instance.tokens :]]
    node_with = {frozenset(paulis): node for node, paulis in held.items()}
    ends = [node_with.get(frozenset((0, x, z, x ^ z)), -1) for x, z in wanted]
    if -1 in ends:
        raise ValueError("the network ends with another Clifford")
    if tuple(ends[: instance.tokens]) != network.final_placement:
        raise ValueError("the tokens do not end on the final placement")
    return Trace(shown, dict(zip(order, ends)))


def verify_any_network(instance: TermInstance, network: ParityNetwork) -> Trace:
    """Replay a network with the verifier for its kind of instance."""
    is_pauli = isinstance(instance, PauliInstance)
    return (verify_pauli_network if is_pauli else verify_network)(instance, network)


def _multiply_others(paulis: list[int], letter: int, factor: int) -> None:
    paulis[letter % 3 + 1] ^= factor
    paulis[(letter + 1) % 3 + 1] ^= factor
