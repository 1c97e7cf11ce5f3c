"""Taking any basis back to single tokens, by Gaussian elimination along Steiner trees.

This is the RowCol method of Wu et al., with the final placement left free.
"""

from __future__ import annotations

import rustworkx as rx

from ..problem.graph import Graph, Pair
from .plain_starts import gathering, steiner_branches


def apply_gates(sums: list[int], gates: list[Pair]) -> list[int]:
    """Rewrite sums of wires, given as bits, for the parities that the wires hold after some CX."""
    for control, target in gates:
        sums = [wires ^ (wires >> target & 1) << control for wires in sums]
    return sums


def wires_in(bits: int) -> list[int]:
    """The members of a set of wires."""
    return [wire for wire in range(bits.bit_length()) if bits >> wire & 1]


def separating_gates(hardware: Graph, tokens: list[int]) -> list[Pair]:
    """Return CX after which each token, given as a sum of wires, is one wire."""
    gates: list[Pair] = []
    wires, tokens = list(range(hardware.size)), list(tokens)
    while any(token & token - 1 for token in tokens):
        rest = hardware.induced(wires)
        cuts = rx.articulation_points(rest.to_rustworkx())
        holders = _holders(tokens)
        roots = [wire for wire in range(rest.size) if wire not in cuts]
        root, k = min(
            ((root, k) for root in roots for k in range(len(tokens))),
            key=lambda choice: sum(
                int(rest.distances[choice[0], wire]) + 1
                for wire in wires_in(holders[choice[1]] ^ 1 << choice[0])
                + wires_in(tokens[choice[1]] ^ 1 << choice[0])
            ),
        )
        # First the root becomes the only wire that holds the token, then it holds nothing else.
        holding = set(wires_in(holders[k]))
        branches = steiner_branches(rest, root, list(holding))
        step = []
        for child, parent in reversed(branches):
            if parent not in holding:
                step.append((child, parent))
                holding.add(parent)
        step += [(parent, child) for child, parent in reversed(branches)]
        tokens = apply_gates(tokens, step)
        gathered = gathering(rest, wires_in(tokens[k]), root)
        tokens = apply_gates(tokens, gathered)
        gates += [(wires[control], wires[target]) for control, target in step + gathered]
        del wires[root], tokens[k]
        tokens = [token & (1 << root) - 1 | token >> root + 1 << root for token in tokens]
    return gates


def _holders(tokens: list[int]) -> list[int]:
    """For each token, the wires whose parity has it: the columns of the inverse matrix."""
    rows = [(wires, 1 << token) for token, wires in enumerate(tokens)]
    for wire in range(len(rows)):
        pivot = next(k for k in range(wire, len(rows)) if rows[k][0] >> wire & 1)
        rows[wire], rows[pivot] = rows[pivot], rows[wire]
        left, right = rows[wire]
        rows = [
            (a ^ left, b ^ right) if k != wire and a >> wire & 1 else (a, b)
            for k, (a, b) in enumerate(rows)
        ]
    return [
        sum((parity >> token & 1) << wire for wire, (_, parity) in enumerate(rows))
        for token in range(len(rows))
    ]
