"""A block as its own gates, with swaps between them, in the order of a schedule."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.circuit.library import RZGate, SwapGate

from ...problem.graph import ordered
from ...problem.routing import moved, occupants
from ...problem.schedule import Schedule
from ..gate_set import GateSet
from ..reading.couplings import spell_out, total
from ..reading.items import Item
from ..reading.outline import Block
from ..reading.pair_gates import PairGate
from ..stand_ins import StandIn
from .gate_list import GateList, Placed


def write_schedule(
    block: Block | None,
    start: Sequence[int],
    schedule: Schedule,
    gates: GateSet,
    backwards: bool = False,
) -> GateList:
    """Write a block from a placement of all nodes. Without a block there are only swaps.

    With ``backwards`` the schedule runs against time, so the gates end on that placement.
    """
    if backwards:
        start = moved(start, [operation.edge for operation in schedule if operation.swap])
        schedule = schedule[::-1]
    out, node_of, token_at = GateList(gates), list(start), occupants(start, len(start))
    terms = dict(block.gates) if block else {}
    for (i, j), gate, swap in schedule:
        p, q = token_at[i], token_at[j]
        due = terms.pop(ordered(p, q)) if gate else []
        if due and block and not block.commutes:
            _add_pair_gate(out, due[0], block.pair_gates[ordered(p, q)], node_of, swap)
        elif due and gates.fuses and (swap or len(due) > 1):
            _add_couplings(out, due, node_of, swap)
        else:
            for item in due:
                add_as_written(out, item, node_of)
            if swap:
                out.add_swap(i, j)
        if swap:
            node_of[p], node_of[q], token_at[i], token_at[j] = j, i, q, p
    if terms:
        raise AssertionError(f"the schedule left out {len(terms)} of a block's gates")
    out.moves = {first: last for first, last in zip(start, node_of) if first != last}
    return out


def add_as_written(out: GateList, item: Item, node_of: Sequence[int]) -> None:
    """Add an item's own instructions, or spell it out if it has none."""
    if item.coupling and not item.parts:
        _add_couplings(out, [item], node_of, swap=False)
    for node, tokens in item.parts:
        out.placed.append(Placed(node.op, [node_of[token] for token in tokens], node.cargs))


def labelled_rotations(items: Sequence[Item]) -> list[RZGate]:
    """Return an ``rz`` with its label for each coupling, or none if no coupling has a label."""
    if all(item.label is None for item in items):
        return []
    return [RZGate(item.coupling.both, label=item.label) for item in items if item.coupling]


def _add_couplings(
    out: GateList, items: Sequence[Item], node_of: Sequence[int], swap: bool
) -> None:
    tokens = items[0].tokens
    coupling = total(
        [
            it.coupling if it.tokens == tokens else it.coupling.flipped()
            for it in items
            if it.coupling
        ]
    )
    out.phase += coupling.phase
    labelled, entangled = labelled_rotations(items), False
    for gate, qubits in spell_out(coupling, swap):
        entangled = entangled or len(qubits) == 2
        is_the_term = entangled and isinstance(gate, RZGate)
        for written in labelled if labelled and is_the_term else [gate]:
            out.add(written, *(node_of[tokens[qubit]] for qubit in qubits))


def _add_pair_gate(
    out: GateList, item: Item, gate: PairGate, node_of: Sequence[int], swap: bool
) -> None:
    nodes, gates = [node_of[token] for token in gate.tokens], out.gate_set
    meaning = [(item.parts[0].node.op, (0, 1))]
    if gates.spells_swaps and gates.is_universal and swap:
        out.add(StandIn(gate.fused, [*meaning, (SwapGate(), (0, 1))]), *nodes)
        return
    in_cx = gates.spells_swaps and gates.is_universal and gates.counts_cx
    out.add(StandIn(gate.alone if in_cx else gate.terms, meaning), *nodes)
    if swap:
        out.add_swap(*nodes)
