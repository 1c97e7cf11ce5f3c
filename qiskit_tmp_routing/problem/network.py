"""A parity network on integers, and its one verifier."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from .graph import Pair
from .terms import Term, TermInstance


@dataclass(frozen=True)
class ParityNetwork:
    """CX gates as ``(control, target)`` nodes, and where each token is before and after them.

    Spare nodes may hold any state; the gates only permute them. Fresh tokens are all alike, so
    their nodes in ``placement`` are only those that must start in |+⟩. Flip ``k`` is a gate with
    the control ``~k``.
    """

    placement: tuple[int, ...]
    gates: tuple[Pair, ...]
    final_placement: tuple[int, ...]

    @cached_property
    def cx(self) -> Sequence[Pair]:
        """The gates without the flips."""
        return [gate for gate in self.gates if gate[0] >= 0]

    @property
    def num_cx(self) -> int:
        """How many those are."""
        return len(self.cx)

    @cached_property
    def depth(self) -> int:
        """The layers of CX."""
        return max(layer_of_gates(self.cx), default=0)

    @property
    def nodes(self) -> list[int]:
        """The nodes that hold a token at the start or take part in a gate."""
        return sorted(
            {*self.placement, *(node for gate in self.gates for node in gate if node >= 0)}
        )

    def reversed(self) -> ParityNetwork:
        """Return the network played backwards. It is valid without flips and fresh tokens."""
        return ParityNetwork(self.final_placement, self.gates[::-1], self.placement)

    def on_nodes(self, nodes: Sequence[int] | dict[int, int]) -> ParityNetwork:
        """Return the network with node ``i`` renamed to ``nodes[i]``."""
        return ParityNetwork(
            tuple(nodes[node] for node in self.placement),
            tuple((i if i < 0 else nodes[i], nodes[j]) for i, j in self.gates),
            tuple(nodes[node] for node in self.final_placement),
        )


class Trace(NamedTuple):
    """What a valid network does.

    Attributes:
        showings: for each term, each ``(gates done, node)`` that puts its parity on that node.
            With flips, a term is its bit set.
        moves: for each node of the network, where what starts on it ends.
    """

    showings: dict[Any, list[tuple[int, int]]]
    moves: dict[int, int]

    @property
    def shown(self) -> dict[Term, tuple[int, int]]:
        """The first showing of each term."""
        return {term: min(places) for term, places in self.showings.items()}


def layer_of_gates(gates: Iterable[Pair]) -> list[int]:
    """The layer of each gate, from 1, when all run as early as their order allows."""
    reached: dict[int, int] = defaultdict(int)
    layers = []
    for i, j in gates:
        reached[i] = reached[j] = layer = max(reached[i], reached[j]) + 1
        layers.append(layer)
    return layers


def verify_network(instance: TermInstance, network: ParityNetwork) -> Trace:
    """Replay a network on true bit sets, backwards from the single tokens at its end.

    Raises:
        ValueError: naming the first thing that is wrong.
    """
    check_shape(instance, network)
    flips, terms, inputs = instance.parities
    spares = sorted(set(network.nodes) - set(network.final_placement))
    variables = [*network.final_placement, *(~k for k in range(flips)), *spares]
    parity = {node: 1 << bit for bit, node in enumerate(variables)}
    term_of = dict(zip(terms, instance.terms or terms))
    shown = defaultdict(list)
    for done in reversed(range(len(network.gates))):
        control, target = network.gates[done]
        if parity[target] in term_of:
            shown[term_of[parity[target]]].append((done + 1, target))
        parity[target] ^= parity[control]
    for node, bits in parity.items():
        if bits in term_of:
            shown[term_of[bits]].append((0, node))
    if len(shown) < len(terms):
        raise ValueError(f"{len(terms) - len(shown)} of the terms are never shown")

    # CX leaves |+⟩ on its target as it is, so a fresh node may begin with any parity.
    parity |= {network.placement[token]: inputs[token] for token in instance.fresh}
    ends = dict(zip(inputs, network.final_placement))
    ends |= {1 << instance.tokens + flips + k: node for k, node in enumerate(spares)}
    nodes = sorted(ends.values())
    if {parity[node] for node in nodes} != ends.keys():
        raise ValueError("the network does not begin and end with single tokens")
    if tuple(parity[node] for node in network.placement) != inputs:
        raise ValueError("the tokens do not end on the final placement")
    return Trace(shown, {node: ends[parity[node]] for node in nodes})


def check_shape(instance: TermInstance, network: ParityNetwork) -> None:
    """Check a network's placements, couplers and flips."""
    hardware = instance.hardware
    for placement in network.placement, network.final_placement:
        if len(placement) != instance.tokens:
            raise ValueError(f"{len(placement)} of {instance.tokens} tokens are placed")
        if not all(0 <= node < hardware.size for node in placement):
            raise ValueError("a token is placed off the hardware graph")
        if len(set(placement)) != len(placement):
            raise ValueError("two tokens share a node")
    if instance.start is not None and network.placement != instance.start:
        raise ValueError("the pinned placement was not kept")
    if not all(hardware.has_edge(*gate) for gate in set(network.cx)):
        raise ValueError("a gate is off the hardware graph")
    if sorted(~i for i, _ in network.gates if i < 0) != list(range(instance.parities.number)):
        raise ValueError("a flip is missing or repeated")
