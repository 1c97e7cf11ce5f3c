"""A block as a parity network: CX gates, and an `rz` wherever a term's parity is on a wire."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from qiskit.circuit import ParameterExpression, QuantumCircuit
from qiskit.circuit.library import CXGate, HGate, RZGate, RZZGate, SwapGate

from ...problem.graph import Pair
from ...problem.network import ParityNetwork, Trace, verify_network
from ...problem.terms import Term, TermInstance
from ..device import Device
from ..reading.angles import is_odd_quarter, quarter_turns
from ..reading.one_qubit import BASIS_CHANGES
from ..reading.outline import Block
from ..stand_ins import StandIn
from .gate_list import GateList
from .swap_gates import labelled_rotations


def write_network(
    block: Block, network: ParityNetwork, device: Device, fresh: Mapping[int, Any]
) -> GateList:
    """Verify a network for a block, and write it.

    ``fresh`` has the tokens that the network takes to be in |+⟩, each with the angle by which it
    is turned away from that about the block's axis.
    """
    tokens = len(network.placement)
    instance = TermInstance(device.graph, tokens, block.terms, fresh=frozenset(fresh))
    trace = verify_network(instance, network)
    assert block.polynomial is not None
    axes, angles, phase = block.polynomial
    out = GateList(device.gates, phase=phase, moves=trace.moves)
    for token, axis in axes.items():
        if axis in BASIS_CHANGES:
            out.add(BASIS_CHANGES[axis][0], network.placement[token])
    turned = {token: angle for token, angle in fresh.items() if quarter_turns(angle) != 0}
    for token, angle in turned.items():
        out.add(RZGate(-angle), network.placement[token])

    if fresh:
        _add_change_of_basis(out, network.gates, trace.moves)
    as_couplings = not device.gates.counts_cx or any(map(is_odd_quarter, angles.values()))
    shown = trace.shown if as_couplings else quietest_showings(network.gates, trace)
    _add_gates(out, block, angles, network.gates, shown)

    singles = [(term[0], angle) for term, angle in angles.items() if len(term) == 1]
    for token, angle in *turned.items(), *singles:
        out.add(RZGate(angle), network.final_placement[token])
    for token, axis in axes.items():
        if axis in BASIS_CHANGES:
            out.add(BASIS_CHANGES[axis][1], network.final_placement[token])
    return out


def quietest_showings(gates: Sequence[Pair], trace: Trace) -> dict[Any, tuple[int, int]]:
    """Choose where each term runs.

    Between two CX that both target its wire, an ``rz`` costs two ``sx`` on a device of CZ gates.
    Otherwise late is best, since a bit flip in a first layer only harms the terms that have run.
    """
    costly = set()
    last_target: dict[int, int] = {}
    for done, (control, target) in enumerate(gates, 1):
        if target in last_target:
            costly.add((last_target[target], target))
        last_target[target] = done
        last_target.pop(control, None)
    return {
        term: max(places, key=lambda place: (place not in costly, place))
        for term, places in trace.showings.items()
    }


def _add_change_of_basis(out: GateList, gates: Sequence[Pair], moves: Mapping[int, int]) -> None:
    """Show the check the CX that a network leaves out because they do nothing to |+⟩."""
    index, swaps = {node: k for k, node in enumerate(moves)}, []
    left = dict(moves)
    for first in moves:
        while (node := left[first]) != first:
            swaps.append((SwapGate(), (index[first], index[node])))
            left[first], left[node] = left[node], node
    undoing = [(CXGate(), (index[control], index[target])) for control, target in reversed(gates)]
    out.add(StandIn(QuantumCircuit(len(index)), swaps + undoing), *index)


def _add_gates(
    out: GateList,
    block: Block,
    angles: Mapping[Term, Any],
    gates: Sequence[Pair],
    shown: Mapping[Term, tuple[int, int]],
) -> None:
    due = defaultdict(list)
    for term, (done, node) in shown.items():
        due[done].append((term, node))
    follower, written = _followers(gates), set()
    for done in range(len(gates) + 1):
        terms = due.get(done, [])
        if done and (k := done - 1) not in written:
            run = _gate_or_swap(gates, follower, k)
            whole = run and not any(inner + 1 in due for inner in run[1:-1])
            if whole and _add_shorter(out, block, terms, gates[k], swap=len(run) == 3):
                written.update(run)
                continue
            out.add_cx(*gates[k])
        for term, node in terms:
            labelled = labelled_rotations(_items(block, term))
            for rotation in labelled or [RZGate(angles[term])]:
                out.add(rotation, node)


def _followers(gates: Sequence[Pair]) -> dict[int, int]:
    """For each gate that is next followed by one gate on both its nodes, that one."""
    last: dict[int, int] = {}
    follower = {}
    for k, (i, j) in enumerate(gates):
        if last.get(i, -1) == last.get(j):
            follower[last[i]] = k
        last[i] = last[j] = k
    return follower


def _gate_or_swap(gates: Sequence[Pair], follower: Mapping[int, int], first: int) -> list[int]:
    """The two CX of a coupling, or the three of a swap, that begin here; else none."""
    if (second := follower.get(first)) is None:
        return []
    if gates[second] == gates[first]:
        return [first, second]
    third = follower.get(second)
    return [first, second, third] if third is not None and gates[third] == gates[first] else []


def _add_shorter(
    out: GateList, block: Block, terms: Sequence[tuple[Term, int]], edge: Pair, swap: bool
) -> bool:
    """Write a coupling, a swap or both in fewer gates than their CX, if the target can."""
    native = out.gate_set.entanglers
    if not terms:
        if swap and "swap" in native:
            out.add_swap(*edge)
        return not swap or "swap" in native
    [(term, _)] = terms
    assert block.polynomial is not None
    angle, items = block.polynomial.angles[term], _items(block, term)
    if labelled_rotations(items):
        return False
    if is_odd_quarter(angle):
        _add_cz(out, angle, edge, swap)
        return True
    # Nothing can bring an unbound angle into the range of rzz, so the user must have chosen it.
    chosen = out.gate_set.has_open_rzz or (len(items) == 1 and len(items[0].parts) == 1)
    if swap or "rzz" not in native or (isinstance(angle, ParameterExpression) and not chosen):
        return False
    out.add(RZZGate(angle), *edge)
    return True


def _add_cz(out: GateList, angle: float, edge: Pair, swap: bool) -> None:
    """RZZ(angle) is a CZ between Z rotations. A swap after it cancels its CX."""
    i, j = edge
    out.phase += angle / 2
    out.add(RZGate(angle), i)
    out.add(RZGate(angle), j)
    out.add(HGate(), j)
    if swap:
        out.add_cx(j, i)
    out.add_cx(i, j)
    out.add(HGate(), i if swap else j)


def _items(block: Block, term: Term) -> list[Any]:
    return block.gates.get((term[0], term[1]), []) if len(term) == 2 else []
