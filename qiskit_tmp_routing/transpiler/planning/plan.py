"""A routed circuit together with what the report will say about it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..qiskit_stages import Routed
from ..report import BlockReport


class Rewriting(NamedTuple):
    """What became of a whole circuit's gates.

    Attributes:
        before: its two-qubit gates as it was routed.
        form: what it was rewritten as, or ``""`` if that gained nothing.
        was_cut_short: whether the time limit ended the search.
    """

    before: int
    form: str
    was_cut_short: bool


class Plan(NamedTuple):
    """One way to route the whole circuit.

    Attributes:
        only_blocks: whether SABRE had no part in it.
        swaps_over_dead_parts: those of Qiskit's routing, if it is known to use such parts.
        has_no_detour: whether it is Qiskit's own routing, which no dead part made longer.
        is_as_written: whether the circuit needs no swap and was left alone.
        has_nothing_to_gain: whether no search could have changed that.
        rewriting: if that was tried.
    """

    routed: Routed
    blocks: Sequence[BlockReport] = ()
    notes: Sequence[str] = ()
    only_blocks: bool = False
    swaps_over_dead_parts: int | None = None
    has_no_detour: bool = False
    is_as_written: bool = False
    has_nothing_to_gain: bool = False
    rewriting: Rewriting | None = None

    def noting(self, *notes: str) -> Plan:
        """Return it with more notes."""
        return self._replace(notes=[*self.notes, *notes]) if notes else self
