"""Counting bounds on parity networks. They hold on any hardware graph, from any start."""

from __future__ import annotations

from .terms import TermInstance


def gate_bound(instance: TermInstance) -> int:
    """A lower bound on the CX of any network."""
    chains = instance.chains.algorithm
    # A CX joins at most two groups of wires that share tokens, and all of a component's tokens
    # must be joined at some time. Going back from the end, each CX shows one new parity.
    joins, terms = chains.size - len(chains.components), len(instance.terms)
    if instance.fresh:
        return max(joins, terms)
    # Each join is undone. Each term has a token whose wire is a target, and the last CX on a
    # target shows a single token.
    return max(2 * joins, terms + _disjoint_terms(instance))


def depth_bound(instance: TermInstance) -> int:
    """A lower bound on the layers of any network."""
    if not instance.terms:
        return 0
    # A layer at most doubles the tokens on a wire, on the way to a term and on the way back.
    reach = (instance.weight - 1).bit_length() * (1 if instance.fresh else 2)
    return max(reach, -(-gate_bound(instance) // (instance.hardware.size // 2)))


def _disjoint_terms(instance: TermInstance) -> int:
    taken: set[int] = set()
    count = 0
    for term in sorted(instance.terms, key=len):
        if taken.isdisjoint(term):
            taken.update(term)
            count += 1
    return count
