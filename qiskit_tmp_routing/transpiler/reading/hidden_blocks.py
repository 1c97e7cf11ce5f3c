"""Finding the blocks that ladders of CX, or a translation to other gates, hide.

In the Pauli form they are rotations in a row that have one letter on each qubit. What is in no
block is kept as it was written. A guess in reading can lose a block, and cannot change the circuit.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from itertools import islice, repeat
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator

from ...problem.paulis import letters_of
from ...problem.terms import Term
from .angles import ROUNDING_IN_FILES, sum_of_phases
from .blocks import SMALLEST_BLOCK, is_worth_solving
from .couplings import may_hold_coupling
from .frontier import Frontier
from .items import Item, TokenInstruction, new_item
from .ladder_reader import LadderReader, Undone
from .matrices import has_own_label, matrix_of
from .names import qiskit_name
from .one_qubit import AXIS_OF_GATE
from .outline import Block
from .pauli_reader import Rotation
from .respelling import written

LEAST_SHARE = 0.3  # Of the two-qubit gates, in blocks; or else only large ones are taken.
LARGE_BLOCK = 64
MOST_OF_A_LAYER = 0.75
# Where there are only these, the circuit's own gates show all of its blocks.
_PLAIN = {"rzz", "cp", "cu1", "crz", "swap", "barrier", "measure", "reset", "h", "id"}
_PLAIN |= {name for name, axis in AXIS_OF_GATE.items() if axis == "Z"}

Reading = tuple[list[Item | Block], Any]  # Items and blocks, and the global phase that they lack.


def with_hidden_blocks(items: Sequence[Item | Block]) -> Iterator[Reading]:
    """Yield the circuit with blocks in the place of some items: once for each way to read it."""
    if not _may_hide_blocks(items):
        return
    kept = _with_outer_gates(items, {k for k, it in enumerate(items) if not _is_readable(it)})
    first = LadderReader(items, kept, None)
    undone = first.undone()
    if (undone is None or not first.misfits) and (reading := _reading(items, kept, None, first)):
        yield reading
    if undone is None:
        return
    if reading := _reading(items, kept, undone, LadderReader(items, kept, undone)):
        yield reading
        if merged := _with_merged_pairs(items, {position for position, _ in undone} | kept):
            yield from with_hidden_blocks(merged)


def _reading(
    items: Sequence[Item | Block], kept: set[int], undone: Undone | None, read: LadderReader
) -> Reading | None:
    """If some terms are in no block, read again with their ladders kept as they were written."""
    events, loose = _in_sets(read.events)
    if len(loose) == _count_terms(events):
        return None
    if misfits := read.misfits.union(*(read.sources[it.pauli] for it in loose)):
        if misfits & read.lone_cx:  # They make an entangler, of which only a part commutes.
            misfits |= read.lone_cx
        kept = _with_outer_gates(items, kept | read.ladders_of(misfits))
        read = LadderReader(items, kept, undone)
        events, loose = _in_sets(read.events)  # Those may cut a block, whose parts stay blocks.
    if read.misfits or len(loose) == _count_terms(events):
        return None
    phases = [read.phase, read.clifford_phase]
    parts = [it for event in events for it in written(event, read.labels, phases)]
    return parts, sum_of_phases(phases)


def _in_sets(read: Sequence[Any]) -> tuple[list[Any], list[Rotation]]:
    """Return events with a list for each set of commuting terms; and the terms of poor sets."""
    events = [it for it in read if not isinstance(it, Rotation) or _is_left(it)]
    frontier, terms, gates = Frontier(), dict[int, Term](), 0
    for index, event in enumerate(events):
        if isinstance(event, Rotation):
            letters = letters_of(event.pauli)
            frontier.add(letters, letters.values())
            terms |= {index: tuple(letters)} if len(letters) > 1 else {}
            gates += len(letters) - 1
        else:
            frontier.add((*event.tokens, *getattr(event, "classical", ())), repeat(None))
            gates += len(event.terms) if isinstance(event, Block) else event.needs_coupler
    rounds = list(frontier.rounds(terms))
    graphs = {it[0]: frozenset(map(terms.__getitem__, it)) for _, sets in rounds for it in sets}
    weight: Counter[frozenset[Term]] = Counter()
    for graph in graphs.values():
        weight[graph] += sum(len(term) - 1 for term in graph)
    worthy = {it for it in weight if is_worth_solving(it, weight[it] / gates)}
    # Among many other gates, small blocks gain less than SABRE loses by stopping at them.
    if sum(weight[it] for it in worthy) < LEAST_SHARE * gates:
        worthy = {it for it in worthy if len(it) >= LARGE_BLOCK}
    # A later layer lacks the terms that no mixer has kept from merging into an earlier one.
    largest = max(worthy, key=len, default=frozenset())
    worthy |= {it for it in weight if it < largest and len(it) >= MOST_OF_A_LAYER * len(largest)}
    ordered, loose = list[Any](), list[Rotation]()
    for others, sets in rounds:
        ordered += map(events.__getitem__, others)
        ordered += ([events[k] for k in it] for it in sets)
        loose += (events[k] for it in sets if graphs[it[0]] not in worthy for k in it)
    return ordered, loose


def _count_terms(events: Sequence[Any]) -> int:
    return sum(len(it) for it in events if isinstance(it, list))


def _is_left(rotation: Rotation) -> bool:
    return abs(rotation.number) > ROUNDING_IN_FILES or bool(rotation.unbound)


def _with_merged_pairs(items: Sequence[Item | Block], taken: Set[int]) -> list[Item | Block]:
    """Make one matrix of two gates in a row on a pair that no ladder has taken; ``[]`` if none are.

    A translation leaves those of a block's last gate, a mixer and the next block's first gate.
    """
    merged = dict(enumerate(items))
    since: dict[int, dict[int, TokenInstruction]] = {}  # A token's last such gate, and all after.
    for position, item in enumerate(items):
        rows = [since.pop(token, {}) for token in item.tokens]
        if isinstance(item, Block) or position in taken or len(item.parts) != 1:
            continue
        [part] = item.parts
        if part.node.is_parameterized() or item.label:
            continue
        if len(rows) == 2 and rows[0].keys() & rows[1].keys():
            run = QuantumCircuit(2)
            for k, (node, tokens) in sorted((rows[0] | rows[1] | {position: part}).items()):
                run.append(node.op, list(map(item.tokens.index, tokens)))
                del merged[k]
            merged[position] = new_item(UnitaryGate(Operator(run), check_input=False), *item.tokens)
        elif len(rows) == 2:
            since |= {token: {position: part} for token in item.tokens}
        elif rows[0]:
            since[item.tokens[0]] = rows[0] | {position: part}
    return [merged[k] for k in sorted(merged)] if len(merged) < len(items) else []


def _is_readable(item: Item | Block) -> bool:
    """A label protects a gate, but that of a term stays with its angle."""
    if isinstance(item, Block) or len(item.tokens) not in (1, 2):
        return False
    if item.coupling and len(item.parts) < 2:
        return True
    if any(has_own_label(it.node) for it in item.parts):
        return False
    node = item.parts[0].node
    return node.name != "swap" if node.is_standard_gate() else matrix_of(node) is not None


def _with_outer_gates(items: Sequence[Item | Block], kept: Set[int]) -> set[int]:
    """Also keep the one-qubit gates that are not between two gates on pairs that are read."""
    outer = set(kept)
    for way in 1, -1:
        inside: set[int] = set()
        for position in range(len(items))[::way]:
            tokens = items[position].tokens
            if position in kept:
                inside.difference_update(tokens)
            elif len(tokens) == 2:
                inside.update(tokens)
            elif inside.isdisjoint(tokens):
                outer.add(position)
    return outer


def _may_hide_blocks(circuit: Sequence[Item | Block]) -> bool:
    """A quick test that rules out circuits such as the QFT, quantum volume and a chain of CX."""
    items = [it for it in circuit if isinstance(it, Item)]
    pairs = (it for it in items if len(it.tokens) == 2)
    if len(list(islice(filter(_may_be_coupling, pairs), SMALLEST_BLOCK))) < SMALLEST_BLOCK:
        return False
    names = [qiskit_name(it.parts[0].node) if len(it.parts) == 1 else "" for it in items]
    return len(items) < len(circuit) or not (set(names) <= _PLAIN or _are_chains(items, names))


def _may_be_coupling(item: Item) -> bool:
    if item.coupling or item.parts[0].node.is_standard_gate():
        return True
    matrix = matrix_of(item.parts[0].node)
    return matrix is not None and may_hold_coupling(matrix, ROUNDING_IN_FILES)


def _are_chains(items: Sequence[Item], names: Sequence[str]) -> bool:
    """Whether no two CX share an axis: between mixers, each wire is target and control in turn."""
    was_target: dict[int, bool | None] = {}  # None after any other gate.
    for item, name in zip(items, names):
        is_mixer = name in ("rx", "ry") and item.parts[0].node.is_parameterized()
        for side, token in enumerate(item.tokens):
            if is_mixer or name == "barrier":
                was_target.pop(token, None)
            elif len(item.tokens) == 1:
                was_target |= {token: None} if token in was_target else {}
            elif name == "cx" and was_target.get(token, not side) is (not side):
                was_target[token] = bool(side)
            else:
                return False
    return True
