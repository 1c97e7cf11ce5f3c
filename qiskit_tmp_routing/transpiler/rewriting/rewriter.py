"""Rewriting all segments of a routed circuit, and putting the circuit together again."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, partial

from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from ...problem.instance import Instance
from ...problem.network import ParityNetwork
from ...runtime.budget import Clock
from ...runtime.options import Options
from ...solving.segment_solver import SegmentTask, rewrite_segments
from ..gate_set import GateSet
from ..qiskit_stages import Routed
from ..reading.names import qiskit_name
from ..writing.gate_list import append_all
from .flip_form import FlipForm, Rewritten
from .segments import Cut, Segment, cut
from .starts import sabre_starts


class CircuitRewriter:
    """Rewrites one routed circuit.

    Args:
        device: the couplers that may be used, and their noise.
        may_move: whether the placement at the start may change.

    Attributes:
        was_cut_short: whether the time limit ended the search.
    """

    def __init__(self, routed: Routed, device: Instance, gates: GateSet, may_move: bool) -> None:
        self._routed, self._gates, self._may_move = routed, gates, may_move
        self.was_cut_short = False
        self._cut = cut(routed.dag, device, gates.names)
        # Beyond these two, instructions can follow their tokens to any qubit.
        coupled = [it if isinstance(it, Segment) else None for it in self._cut.coupled_parts()]
        self._first, self._last = (coupled[0], coupled[-1]) if coupled else (None, None)

    def results(
        self, options: Options, clock: Clock, share: float, merges: bool
    ) -> Iterator[Routed]:
        """Yield the circuits that are worth pricing, if any.

        Args:
            share: the part of the effort to use.
            merges: whether Qiskit will write each run of gates on one pair in at most three CX.
        """
        forms: dict[Segment, FlipForm] = {}
        tasks = []
        for segment in self._cut.segments():
            if segment.pairs < 2 or _only_swaps(segment) or not _is_on_couplers(segment):
                continue
            if clock.expired:
                self.was_cut_short = True
                return
            form = FlipForm(segment, self._may_move and segment is self._first)
            if form.homes:
                segment.gates.clear()  # The form will write them, and their memory is needed.
                forms[segment], first = form, form.network(form.steps, form.homes)
                starts = partial(sabre_starts, form) if segment is self._last else None
                tasks.append(SegmentTask(form.instance, first, starts, merges and form.is_bound))
        choices = rewrite_segments(tasks, options, clock, share)
        self.was_cut_short = bool(tasks) and clock.affected_result
        for networks in choices:
            yield self._joined(forms, dict(zip(forms, networks)))

    def _joined(
        self, forms: Mapping[Segment, FlipForm], networks: Mapping[Segment, ParityNetwork]
    ) -> Routed:
        @lru_cache(maxsize=2)  # The gates of all segments at once would take much memory.
        def write(segment: Segment | None) -> Rewritten | None:
            if segment is None or segment not in forms:
                return None
            return forms[segment].write(networks[segment], self._gates, segment is self._last)

        _, start, end, swaps = self._routed
        last, first = write(self._last), write(self._first)
        start = [first.entry[node] for node in start] if first else start
        end = [last.exit[node] for node in end] if last else end
        return Routed(_written(self._cut, write, first.entry if first else {}), start, end, swaps)


def _only_swaps(segment: Segment) -> bool:
    """Between Clifford gates that are kept they must stay swaps, and elsewhere gain little."""
    pairs = (node for node, nodes in segment.gates if len(nodes) == 2)
    return all(qiskit_name(node) == "swap" for node in pairs)


def _is_on_couplers(segment: Segment) -> bool:
    has_edge = segment.device.hardware.has_edge
    return all(has_edge(*nodes) for _, nodes in segment.gates if len(nodes) == 2)


def _written(
    circuit: Cut, write: Callable[[Segment], Rewritten | None], moves: Mapping[int, int]
) -> DAGCircuit:
    """``moves`` tells where the content of each node is at the start."""
    dag = circuit.dag.copy_empty_like()
    for part in circuit.parts:
        if isinstance(part, Segment) and (rewritten := write(part)):
            gates, _, moves = rewritten
            append_all(dag, gates.placed)
            dag.global_phase += gates.phase
            continue
        for node, nodes in part.gates if isinstance(part, Segment) else [part.placed]:
            operation = node.op
            if not isinstance(part, Segment) and part.bodies:
                bodies = (dag_to_circuit(_written(it, write, {})) for it in part.bodies)
                operation = operation.replace_blocks(list(bodies))
            append_all(dag, [(operation, [moves.get(it, it) for it in nodes], node.cargs)])
    return dag
