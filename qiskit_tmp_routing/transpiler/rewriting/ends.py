"""Where the qubits are before and after a segment that was rewritten."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...problem.graph import Pair
from ...problem.network import ParityNetwork
from ...problem.routing import moved
from ...problem.terms import TermInstance
from ..checking.check import WrongCircuit
from ..writing.gate_list import GateList


class Rewritten(NamedTuple):
    """The gates for a segment, and where what was on a node before and after it is now."""

    gates: GateList
    entry: Mapping[int, int]
    exit: Mapping[int, int]


def new_ends(
    instance: TermInstance,
    homes: Sequence[int],
    network: ParityNetwork,
    moves: Mapping[int, int],
    swaps: Sequence[Pair],
    free_end: bool,
    entry: Mapping[int, int] | None,
) -> tuple[dict[int, int], dict[int, int]]:
    """Return the entry and the exit of a network.

    Args:
        homes: the nodes on which the tokens began.
        moves: where the network takes what starts on a node.
        swaps: those that the segment had, if its form leaves them out.
        entry: where what was on each node is by now, if not there any more.
    """
    nodes = range(instance.hardware.size)
    old_end, new_end = moved(nodes, swaps), [moves.get(node, node) for node in nodes]
    if entry is not None:
        if tuple(entry.get(node, node) for node in homes) != network.placement:
            raise WrongCircuit("a network does not begin where its qubits are")
    elif free_end:
        entry = with_displaced(homes, network.placement)
    else:
        origin = {end: node for node, end in enumerate(new_end)}
        entry = {node: origin[end] for node, end in enumerate(old_end)}
    start = [entry.get(node, node) for node in nodes]
    if instance.start is not None and start != list(nodes):
        raise WrongCircuit("a qubit that has no gate does not end where it did")
    return dict(enumerate(start)), {old: new_end[node] for old, node in zip(old_end, start)}


def with_displaced(old: Sequence[int], new: Sequence[int]) -> dict[int, int]:
    """Map some nodes to others. What was on those goes to the nodes that become free."""
    displaced, free = sorted(set(new) - set(old)), sorted(set(old) - set(new))
    return dict(zip([*old, *displaced], [*new, *free]))
