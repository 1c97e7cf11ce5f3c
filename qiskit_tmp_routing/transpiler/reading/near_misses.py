"""Saying what broke a block that was nearly there, and what to do about it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...problem.graph import Pair, ordered
from ...problem.terms import Term
from .blocks import is_worth_solving
from .items import Item, TokenInstruction
from .matrices import matrix_of
from .names import qiskit_name
from .one_qubit import AXIS_OF_GATE
from .outline import Block, Stretch, blocks_among, loose_gates

LONGEST_TERM = 16  # In two-qubit gates.
FEW_GATES = 64
_EXCHANGES = "xx_plus_yy", "xx_minus_yy"
_TERMS = "rxx", "ryy", "rzz", "rzx", "cp", "crz", "cx"  # A coupling that begins with cx is spelled.
_FIELDS = "rx", "ry", "rz", "x", "y"
_ODD_ENTRIES = np.array([[0, 1, 1, 0], [1, 0, 0, 1], [1, 0, 0, 1], [0, 1, 1, 0]], bool)
_ANY_ORDER = (
    "if any order will do, pass reorder_terms=True to generate_tmp_pass_manager for a "
    "PauliEvolutionGate or an unbound ansatz, or mark the gates with any_order"
)
_Reader = Callable[[list[TokenInstruction | Block]], list[Stretch | Block]]


def near_misses(
    parts: Sequence[TokenInstruction | Block], sections: Sequence[Stretch | Block], read: _Reader
) -> tuple[str, ...]:
    """Return at most one note. ``read`` cuts other instructions into sections."""
    note = _barriers(parts, sections, read) or _clashing_terms(sections) or _fields(sections)
    return (note,) if note else ()


def _barriers(
    parts: Sequence[TokenInstruction | Block], sections: Sequence[Stretch | Block], read: _Reader
) -> str | None:
    kinds = [_is_barrier(part) for part in parts if len(part.tokens) > 1]
    inner = bytes(kinds).strip(b"\1")  # Barriers before or after all the gates break nothing.
    # Reading again is dear, and is no use if long stretches between barriers show no block.
    explained = LONGEST_TERM * (sum(inner) + _terms_in_blocks(sections))
    if not any(inner) or len(inner) > explained + FEW_GATES:
        return None
    joined = read([part for part in parts if not _is_barrier(part)])
    before, after = _pieces(sections), _pieces(joined)
    if not _terms_in_blocks(joined) or 2 * after > before:
        return None
    return (
        "barriers cut a block of commuting gates into pieces; build the circuit without "
        "insert_barriers=True, or run RemoveBarriers first"
    )


def _is_barrier(part: TokenInstruction | Block) -> bool:
    return isinstance(part, TokenInstruction) and qiskit_name(part.node) == "barrier"


def _terms_in_blocks(sections: Sequence[Stretch | Block]) -> int:
    return sum(len(block.terms) for block in blocks_among(sections))


def _pieces(sections: Sequence[Stretch | Block]) -> int:
    return loose_gates(sections) + len(blocks_among(sections))


def _clashing_terms(sections: Sequence[Stretch | Block]) -> str | None:
    """Look for pair terms that follow each other on a qubit along different axes."""
    pairs: set[Pair] = set()
    last: dict[int, str] = {}
    clashes, gates, where = 0, _terms_in_blocks(sections), 0
    for item in (item for it in sections if isinstance(it, Stretch) for item in it.items):
        if len(item.tokens) != 2:
            continue
        gates += 1
        axes = item.coupling.axes if item.coupling and _is_term(item) else None
        if axes or _is_exchange(item):
            pairs.add(ordered(*item.tokens))
            ends = list(zip(item.tokens, axes or "??"))
            if clashing := [
                token for token, axis in ends if not axes or last.get(token, axis) != axis
            ]:
                clashes, where = clashes + 1, where if clashes else clashing[0]
            last.update(ends)
    if 4 * clashes < gates or not is_worth_solving(pairs, 0.5):
        return None
    return (
        f"the terms on {len(pairs)} pairs do not commute (first on qubit {where}), so they are no "
        f"block; {_ANY_ORDER}"
    )


def _is_term(item: Item) -> bool:
    return bool(item.parts) and qiskit_name(item.parts[0].node) in _TERMS


def _is_exchange(item: Item) -> bool:
    """Tell whether a gate keeps the parity of its qubits, as sums of XX, YY and ZZ do."""
    if item.coupling:
        return False
    node = item.parts[0].node
    if node.is_standard_gate():
        return node.name in _EXCHANGES
    matrix = matrix_of(node)
    return qiskit_name(node) == "PauliEvolution" or (
        matrix is not None and np.abs(matrix[_ODD_ENTRIES]).max() < 1e-9
    )


def _fields(sections: Sequence[Stretch | Block]) -> str | None:
    """Look for a rotation across a qubit's axis that is followed by a term it has not had yet."""
    seen: dict[int, set[Term]] = defaultdict(set)
    axis_of: dict[int, str] = {}
    turned: dict[int, tuple[str, int]] = {}
    mixed: dict[int, set[int]] = defaultdict(set)  # The tokens that each stretch turns.
    breaks: list[tuple[int, int, str, str]] = []
    count = loose = 0
    for position, section in enumerate(sections):
        for tokens, axes in _rotations(section):
            if len(tokens) == 1:
                if axis_of.get(tokens[0], axes) != axes:
                    turned[tokens[0]] = axes, position
                    mixed[position].add(tokens[0])
                continue
            count, loose = count + 1, loose + isinstance(section, Stretch)
            for token, axis in zip(tokens, axes):
                if token in turned and tokens not in seen[token]:
                    field, where = turned.pop(token)
                    if axis == axis_of[token] != field:
                        breaks.append((where, token, field, axes))
                axis_of[token] = axis
                seen[token].add(tokens)
    if 4 * loose <= count:  # A mixer on most qubits between whole blocks is meant to be there.
        breaks = [it for it in breaks if 4 * len(mixed[it[0]]) < 3 * len(seen)]
    mostly_terms = 2 * count > loose_gates(sections) + _terms_in_blocks(sections)
    if not (breaks and mostly_terms and is_worth_solving(set().union(*seen.values()), 0.5)):
        return None
    _, token, field, axes = breaks[0]
    return (
        f"{'an' if field == 'X' else 'a'} {field} rotation between two {axes} terms breaks their "
        f"block (first on qubit {token}); list the commuting terms together or, {_ANY_ORDER}"
    )


def _rotations(section: Stretch | Block) -> Iterator[tuple[Term, str]]:
    """Yield the tokens and axes of each rotation."""
    if isinstance(section, Block) and section.polynomial:
        axis_of = section.polynomial.axes
        yield from ((term, "".join(map(axis_of.__getitem__, term))) for term in section.terms)
        return
    for item in section.items:
        if item.coupling and _is_term(item):
            axes = item.coupling.axes
            yield ordered(*item.tokens), axes if item.tokens[0] < item.tokens[1] else axes[::-1]
        elif len(item.tokens) == 1:
            names = (qiskit_name(part.node) for part in item.parts)
            yield from ((item.tokens, AXIS_OF_GATE[name]) for name in names if name in _FIELDS)
