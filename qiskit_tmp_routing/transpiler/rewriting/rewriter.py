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
from .ends import Rewritten
from .flip_form import FlipForm
from .pauli_form import PauliForm, are_diagonal
from .segments import Cut, Segment, cut
from .starts import sabre_starts

Form = FlipForm | PauliForm


class CircuitRewriter:
    """Rewrites one routed circuit as networks of CX with flips.

    Args:
        device: the couplers that may be used, and their noise.
        may_move: whether the placement at the start may change.

    Attributes:
        was_cut_short: whether the time limit ended the search.
    """

    _form: type[Form] = FlipForm

    def __init__(self, routed: Routed, device: Instance, gates: GateSet, may_move: bool) -> None:
        self._routed, self._gates, self._may_move = routed, gates, may_move
        self.was_cut_short = False
        self._cut = cut(routed.dag, device, gates.names, self._form is FlipForm)
        # Beyond these two, instructions can follow their tokens to any qubit.
        coupled = [it if isinstance(it, Segment) else None for it in self._cut.coupled_parts()]
        self._first, self._last = (coupled[0], coupled[-1]) if coupled else (None, None)

    def results(
        self, options: Options, clock: Clock, share: float, merges: bool, rival: int = 0
    ) -> Iterator[Routed]:
        """Yield the circuits that are worth pricing, if any.

        Args:
            share: the part of the effort to use.
            merges: whether Qiskit will write each run of gates on one pair in at most three CX.
            rival: as for :func:`rewrite_segments`.
        """
        forms: dict[Segment, Form] = {}
        tasks = []
        for segment in self._cut.segments():
            if clock.expired:
                self.was_cut_short = True
                return
            if (form := self._form_to_rewrite(segment)) is not None:
                segment.gates.clear()  # The form will write them, and their memory is needed.
                forms[segment], is_last = form, segment is self._last
                starts = (
                    partial(sabre_starts, form) if is_last and isinstance(form, FlipForm) else None
                )
                tasks.append(
                    SegmentTask(
                        form.instance, form.first, is_last, starts, merges and form.is_bound
                    )
                )
        choices = rewrite_segments(tasks, options, clock, share, rival)
        self.was_cut_short = bool(tasks) and clock.affected_result
        for networks in choices:
            yield self._joined(forms, dict(zip(forms, networks)))

    def _form_to_rewrite(self, segment: Segment) -> Form | None:
        if segment.pairs < 2 or _only_swaps(segment) or not _is_on_couplers(segment):
            return None
        form = self._form(segment, self._may_move and segment is self._first)
        return form if form.homes else None

    def _joined(
        self, forms: Mapping[Segment, Form], networks: Mapping[Segment, ParityNetwork]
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


class PauliRewriter(CircuitRewriter):
    """Rewrites one routed circuit as Pauli networks, where they can do more than CX can."""

    _form = PauliForm

    def _form_to_rewrite(self, segment: Segment) -> Form | None:
        form = super()._form_to_rewrite(segment)
        is_worth_it = (
            isinstance(form, PauliForm) and len(form.homes) > 2 and not are_diagonal([form])
        )
        return form if is_worth_it else None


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
