"""Compiled steps of the exact search. A graph is one 64-bit row of neighbours per node.

With a free start a state is the graph "the tokens now on i and j have met"; with a pinned start
it is "the tokens now on i and j have yet to meet".
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from ...runtime.compilation import helper, kernel

signed: Any = np.int64
ONE = np.uint64(1)
ZERO = np.uint64(0)
MIXER = np.uint64(0x9E3779B97F4A7C15)
NOT_FOUND, UNDECIDED = -1, -2
RADII = 4
ANSWER = 65  # The row of an embedding test's room that receives each token's node.
ROOM_SHAPE = (ANSWER + 4 + RADII, 64)
HARDEST_EMBEDDING = 4_000_000  # Search nodes; keeps one call short enough for Ctrl-C.


class Rules(NamedTuple):
    """What stays the same during one search."""

    hardware: np.ndarray  # [node] -> row
    pinned: bool
    move_start: np.ndarray  # [move] -> first entry in move_swaps; moves come smallest first
    move_swaps: np.ndarray  # [entry, 2]
    symmetries: np.ndarray  # [automorphism, node] -> node
    symmetry_salt: np.ndarray  # [automorphism, node] -> random number of the node's image
    tokens_with_degree: np.ndarray  # [d] -> tokens with more than d connections
    beyond: np.ndarray  # [hops, node] -> row of the nodes that need more hops to be adjacent
    per_swap: int
    per_step: int
    max_degree: int


class Store(NamedTuple):
    """The states found so far, in order of level."""

    keys: np.ndarray  # [state, word] -> packed rows
    trail: np.ndarray  # [state] -> parent, move, automorphism, swaps spent
    table: np.ndarray  # open-addressed hash table of state + 1
    scratch: np.ndarray  # [4, 65]


class Pattern(NamedTuple):
    """The algorithm graph, as the embedding test reads it."""

    hops: np.ndarray  # [token, token] -> distance - 1, at most RADII
    ball_sizes: np.ndarray  # [token, radius - 1] -> other tokens within that distance
    twins: np.ndarray  # [token] -> row of the tokens that are interchangeable with it


@intrinsic
def _ctpop(_context: Any, _word: Any) -> Any:
    return types.int64(types.uint64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@helper
def _count(word: Any) -> int:
    return _ctpop(word)  # type: ignore[call-arg]


@helper
def _lowest(word: Any) -> Any:
    return np.uint64(_count(~word & (word - ONE)))


@helper
def _unpack(keys: np.ndarray, state: int, size: int, rows: np.ndarray) -> None:
    mask = ~ZERO >> np.uint64(64 - size)
    word = shift = 0
    for i in range(size):
        rows[i] = (keys[state, word] >> np.uint64(shift)) & mask
        shift += size
        if shift + size > 64:
            word, shift = word + 1, 0


@helper
def _slot(store: Store, state: int) -> int:
    """Find the table slot that holds a state's twin, or the empty slot where it belongs."""
    keys, table = store.keys, store.table
    digest = ZERO
    for word in range(keys.shape[1]):
        digest = (digest ^ keys[state, word]) * MIXER
        digest ^= digest >> np.uint64(32)
    slot = signed(digest * MIXER >> np.uint64(32)) & (table.size - 1)
    while table[slot]:
        word = 0
        while word < keys.shape[1] and keys[table[slot] - 1, word] == keys[state, word]:
            word += 1
        if word == keys.shape[1]:
            break
        slot = (slot + 1) & (table.size - 1)
    return slot


@kernel
def index_states(store: Store, first: int, last: int) -> None:
    """Enter states in the hash table."""
    for state in range(first, last):
        store.table[_slot(store, state)] = state + 1


@helper
def _is_hopeless(rules: Rules, rows: np.ndarray, tally: np.ndarray, steps: int, swaps: int) -> bool:
    """Tell whether counting shows that the steps and swaps left cannot finish a state."""
    size = rules.hardware.size
    ends_missing = worst_token = 0
    if rules.pinned:
        hops = min(2 * steps, swaps, size - 1)
        for i in range(size):
            if rows[i] & rules.beyond[hops, i]:
                return True
            ends_missing += _count(rows[i])
            worst_token = max(worst_token, _count(rows[i]))
    else:
        top = rules.tokens_with_degree.size
        for degree in range(top + 1):
            tally[degree] = ZERO
        for i in range(size):
            tally[min(_count(rows[i]), top)] += ONE
        offered = 0
        for degree in range(top, 0, -1):
            offered += signed(tally[degree])
            ends_missing += max(0, rules.tokens_with_degree[degree - 1] - offered)
            worst_token += offered == 0
    if ends_missing > 2 * min(swaps * rules.per_swap, steps * rules.per_step):
        return True
    return worst_token > min(swaps * (rules.max_degree - 1), steps * rules.max_degree)


@helper
def _pack_in_standard_form(rules: Rules, store: Store, rows: np.ndarray, state: int) -> int:
    """Store the image of a graph under an automorphism chosen from its degrees.

    Any choice is correct; this one usually sends symmetric states to the same image.
    """
    size, image = rules.hardware.size, store.scratch[2]
    chosen, least = 0, ~ZERO
    for symmetry in range(len(rules.symmetries)):
        digest = ZERO
        for i in range(size):
            digest += rules.symmetry_salt[symmetry, i] * np.uint64(_count(rows[i]))
        if digest < least:
            chosen, least = symmetry, digest
    for i in range(size):
        row, mapped = rows[i], ZERO
        while row:
            mapped |= ONE << rules.symmetries[chosen, _lowest(row)]
            row &= row - ONE
        image[rules.symmetries[chosen, i]] = mapped
    word = shift = 0
    packed = ZERO
    for i in range(size):
        packed |= image[i] << np.uint64(shift)
        store.keys[state, word] = packed
        shift += size
        if shift + size > 64:
            word, shift, packed = word + 1, 0, ZERO
    return chosen


@kernel
def expand(
    rules: Rules,
    store: Store,
    first: int,
    last: int,
    level_start: int,
    count: int,
    steps_left: int,
    max_swaps: int,
) -> tuple[int, int]:
    """Append the new, hopeful children of some states; return the state count and the work."""
    size = rules.hardware.size
    parent_rows, rows = store.scratch[0], store.scratch[1]
    work = 0
    for parent in range(first, last):
        _unpack(store.keys, parent, size, parent_rows)
        for move in range(rules.move_start.size - 1):
            spent = store.trail[parent, 3] + rules.move_start[move + 1] - rules.move_start[move]
            if spent + steps_left > max_swaps:
                break
            for i in range(size):
                rows[i] = parent_rows[i]
            for entry in range(rules.move_start[move], rules.move_start[move + 1]):
                a, b = rules.move_swaps[entry, 0], rules.move_swaps[entry, 1]
                rows[a], rows[b] = rows[b], rows[a]
                for i in range(size):
                    differ = ((rows[i] >> a) ^ (rows[i] >> b)) & ONE
                    rows[i] ^= (differ << a) | (differ << b)
            for i in range(size):
                edges = rules.hardware[i]
                rows[i] = rows[i] & ~edges if rules.pinned else rows[i] | edges
            work += size
            if _is_hopeless(rules, rows, store.scratch[3], steps_left, max_swaps - spent):
                continue
            work += size * (3 + len(rules.symmetries) // 8)
            symmetry = _pack_in_standard_form(rules, store, rows, count)
            slot = _slot(store, count)
            state = store.table[slot] - 1
            if state < 0:
                state, count = count, count + 1
                store.table[slot] = count
            elif state < level_start or store.trail[state, 3] <= spent:
                continue
            store.trail[state, 0], store.trail[state, 1] = parent, move
            store.trail[state, 2], store.trail[state, 3] = symmetry, spent
    return count, work


@helper
def _grow_balls(balls: np.ndarray, size: int) -> None:
    """From a graph's rows in ``balls[0]``, list the other nodes within each distance."""
    for radius in range(1, RADII + 1):
        for i in range(size):
            row, ball = balls[0, i], balls[0, i]
            while row:
                ball |= balls[radius - 1, _lowest(row)]
                row &= row - ONE
            balls[radius, i] = (ball if radius < RADII else ~ZERO) & ~(ONE << np.uint64(i))


@helper
def _embed(pattern: Pattern, balls: np.ndarray, size: int, room: np.ndarray) -> tuple[bool, int]:
    """Forward-checking subgraph search, smallest domain first. ``room[depth, token]``: domains.

    An embedding never stretches a distance, which prunes far more than adjacency alone.
    """
    tokens = pattern.twins.size
    node_of, token_of_depth, unplaced_at = room[ANSWER], room[ANSWER + 1], room[ANSWER + 2]
    first, fewest = 0, 1 << 20
    for token in range(tokens):
        domain = ZERO
        for i in range(size):
            roomy = ONE
            for radius in range(RADII):
                roomy &= np.uint64(_count(balls[radius, i]) >= pattern.ball_sizes[token, radius])
            domain |= roomy << np.uint64(i)
        room[0, token] = domain
        if 64 * _count(domain) - pattern.ball_sizes[token, 0] < fewest:
            first, fewest = token, 64 * _count(domain) - pattern.ball_sizes[token, 0]
    token_of_depth[0] = first
    unplaced_at[0] = (~ZERO >> np.uint64(64 - tokens)) ^ (ONE << np.uint64(first))
    depth = visited = 0
    while depth >= 0 and visited < HARDEST_EMBEDDING:
        token = token_of_depth[depth]
        choices = room[depth, token]
        if not choices:
            depth -= 1
            continue
        visited += 1
        node = _lowest(choices)
        room[depth, token] = choices & (choices - ONE)
        node_of[token] = node
        unplaced = unplaced_at[depth]
        if not unplaced:
            return True, visited
        below, twins = (ONE << node) - ONE, pattern.twins[token]
        union, smallest, rest = ZERO, 1 << 20, unplaced
        while rest:
            other = _lowest(rest)
            rest &= rest - ONE
            domain = room[depth, other] & balls[pattern.hops[token, other], node]
            if twins >> other & ONE:  # Interchangeable tokens take their nodes in order.
                domain &= below if other < token else ~below
            room[depth + 1, other] = domain
            union |= domain
            smallest = min(smallest, _count(domain) << 6 | signed(other))
        if smallest >= 64 and _count(union) >= _count(unplaced):
            depth += 1
            token_of_depth[depth] = smallest & 63
            unplaced_at[depth] = unplaced ^ (ONE << np.uint64(smallest & 63))
    return False, visited


@kernel
def find_host(
    pattern: Pattern, keys: np.ndarray, size: int, first: int, last: int, room: np.ndarray
) -> tuple[int, int, int]:
    """Test states in order until the pattern embeds in one or a chunk of work is done.

    Returns that state (or ``NOT_FOUND``, ``UNDECIDED``), the next state to test and the work.
    """
    balls, work = room[ANSWER + 3 :], 0
    for state in range(first, last):
        _unpack(keys, state, size, balls[0])
        _grow_balls(balls, size)
        found, visited = _embed(pattern, balls, size, room)
        work += (visited + size) * pattern.twins.size // 3
        if found or visited >= HARDEST_EMBEDDING:
            return (state if found else UNDECIDED), state + 1, work
        if work > HARDEST_EMBEDDING:
            return NOT_FOUND, state + 1, work
    return NOT_FOUND, last, work
