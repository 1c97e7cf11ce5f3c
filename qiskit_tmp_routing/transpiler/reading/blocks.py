"""Finding the blocks that a circuit's own gates make, and telling which are worth solving.

Couplings that are ready together in a :class:`.Frontier` keep the same Pauli axis of each qubit
that they share, so they commute.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import chain

from ...problem.graph import Pair, ordered
from ...problem.terms import Term
from .frontier import Frontier
from .instructions import commute_with
from .items import Item, TokenInstruction
from .outline import Block, Stretch
from .polynomials import block_of_gates

SMALLEST_BLOCK = 3
SMALLEST_TREE_BLOCK = 8
SMALLEST_RARE_BLOCK = 16
RARE = 0.05  # Of a circuit's two-qubit gates, in all the blocks with the same terms.


def find_blocks(items: Sequence[Item | Block]) -> list[Stretch | Block]:
    """Return stretches and blocks whose product, in order, is the circuit."""
    few = sum(isinstance(it, Item) and it.coupling is not None for it in items) < SMALLEST_BLOCK
    rounds = [(list(items), [])] if few else list(_commuting_sets(items))
    gates = sum(len(it.terms) if isinstance(it, Block) else len(it.tokens) == 2 for it in items)
    graphs = [frozenset(ordered(*item.tokens) for item in commuting) for _, commuting in rounds]
    weight: Counter[frozenset[Pair]] = Counter()
    for pairs, (_, commuting) in zip(graphs, rounds):
        weight[pairs] += len(commuting)
    sections: list[Stretch | Block] = []
    for pairs, (others, commuting) in zip(graphs, rounds):
        is_block = bool(pairs) and is_worth_solving(pairs, weight[pairs] / gates)
        for item in others + ([block_of_gates(commuting)] if is_block else [*commuting]):
            if isinstance(item, Block):
                sections.append(item)
            elif sections and isinstance(sections[-1], Stretch):
                sections[-1].items.append(item)
            else:
                sections.append(Stretch([item]))
    return sections


def is_worth_solving(terms: Collection[Term], share_of_gates: float) -> bool:
    """Tell a block from a few gates that happen to commute, a Toffoli, and the fans of a QFT."""
    count = len(terms)
    if any(len(term) > 2 for term in terms):
        if share_of_gates > 0.5:
            return count > 1
        return count >= (SMALLEST_TREE_BLOCK if share_of_gates > RARE else SMALLEST_RARE_BLOCK)
    if count < (SMALLEST_BLOCK if share_of_gates > RARE else SMALLEST_RARE_BLOCK):
        return False
    degrees = Counter(token for pair in terms for token in pair)
    widest = max(degrees.values())
    if widest > 1 and share_of_gates > 0.5:
        return True
    branching = sum(degree > 1 for degree in degrees.values())
    return count >= len(degrees) or (
        count >= SMALLEST_TREE_BLOCK and 2 * branching >= count - widest > 1
    )


def _commuting_sets(
    source: Sequence[Item | Block],
) -> Iterator[tuple[list[Item | Block], list[Item]]]:
    """Yield in turn everything else that is ready, and then the couplings that are ready."""
    items, frontier = _fill_frontier(source)
    couplings = {k: it for k, it in enumerate(items) if isinstance(it, Item) and it.coupling}
    for others, sets in frontier.rounds(couplings):
        yield [items[k] for k in others], [couplings[k] for k in sorted(chain(*sets))]


def _fill_frontier(source: Sequence[Item | Block]) -> tuple[list[Item | Block], Frontier]:
    """Join one-qubit instructions in a row, since their product may keep an axis that none does."""
    items: list[Item | Block] = []
    frontier = Frontier()
    waiting: dict[int, list[TokenInstruction]] = defaultdict(list)

    def flush(token: int, axis: str | None) -> None:
        parts = waiting.pop(token)
        keeps = axis is not None and frontier.last_axis(token) == axis and commute_with(parts, axis)
        items.append(Item(tuple(parts), (token,)))
        frontier.add((token,), (axis if keeps else None,))

    for item in source:
        if isinstance(item, Block):
            tokens, classical, coupling = tuple(sorted(item.tokens)), None, None
        else:
            tokens, classical, coupling = item.tokens, item.classical, item.coupling
            if len(tokens) == 1 and not classical and not item.parts[0].node.is_control_flow():
                waiting[tokens[0]].extend(item.parts)
                continue
        wires = (*tokens, *classical) if classical else tokens
        axes: Sequence[str | None] = coupling.axes if coupling else [None] * len(wires)
        for token, axis in zip(tokens, axes):
            if token in waiting:
                flush(token, axis)
        items.append(item)
        frontier.add(wires, axes)
    for token in list(waiting):
        flush(token, None)
    return items, frontier
