"""Rewriting all segments of a routed circuit, and putting the circuit together again."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Set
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
from ..reading.angles import sum_of_phases
from ..reading.names import qiskit_name
from ..writing.gate_list import append_all
from .copies import Copies, Form, read_alike
from .ends import Rewritten
from .flip_form import FlipForm
from .pauli_form import PauliForm, are_diagonal
from .periods import FEWEST_STEPS
from .segments import LONGEST_SEGMENT, Cut, Segment, cut
from .starts import SabreStarts


class CircuitRewriter:
    """Rewrites one routed circuit as networks of CX with flips.

    Args:
        device: the couplers that may be used, and their noise.
        may_move: whether the placement at the start may change.
        steps_from: as for :func:`cut`.

    Attributes:
        was_cut_short: whether the time limit ended the search.
    """

    _form: type[Form] = FlipForm

    def __init__(
        self,
        routed: Routed,
        device: Instance,
        gates: GateSet,
        may_move: bool,
        steps_from: float = LONGEST_SEGMENT,
    ) -> None:
        self._routed, self._gates, self._may_move = routed, gates, may_move
        self.was_cut_short = False
        divides = self._form is FlipForm
        self._cut = cut(routed.dag, device, gates.names, divides, steps_from, midway=True)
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
        tasks, alike = [], self._alike()
        for segment in self._cut.segments():
            if clock.expired:
                self.was_cut_short = True
                return
            group = alike.get(segment, [segment])
            if segment is group[len(group) // 2] and (form := self._form_to_rewrite(segment)):
                if segment not in alike:
                    segment.gates.clear()  # The form will write them, and their memory is needed.
                forms[segment], is_last, starts = form, segment is self._last, None
                if is_last and isinstance(form, FlipForm):
                    starts = SabreStarts(form, form.instance.start, False)
                common = form.instance, form.first, is_last, starts, merges and form.is_bound
                tasks.append(SegmentTask(*common, is_routed=not rival, copies=len(group)))
        choices = rewrite_segments(tasks, options, clock, share, rival or math.inf)
        self.was_cut_short = bool(tasks) and clock.affected_result
        for networks in choices:
            yield self._joined(forms, dict(zip(forms, networks)), alike.keys())

    def _alike(self) -> dict[Segment, list[Segment]]:
        """For each segment that repeats, all with its skeleton. One network will serve them."""
        groups = defaultdict(list)
        for segment in self._cut.segments():
            if segment.pairs > 1 and segment not in (self._first, self._last):
                groups[segment.skeleton].append(segment)
        repeated = [it for it in groups.values() if len(it) >= FEWEST_STEPS]
        for group in repeated:
            read_alike(group)
        return {segment: group for group in repeated for segment in group}

    def _form_to_rewrite(self, segment: Segment) -> Form | None:
        if segment.pairs < 2 or _only_swaps(segment) or not _is_on_couplers(segment):
            return None
        form = self._form(segment, self._may_move and segment is self._first)
        return form if form.homes else None

    def _joined(
        self,
        forms: Mapping[Segment, Form],
        networks: Mapping[Segment, ParityNetwork],
        repeated: Set[Segment],
    ) -> Routed:
        copies = Copies(partial(self._form, free_start=False), self._gates)
        for segment in (it for it in networks if it in repeated):
            copies.add(segment, networks[segment])

        @lru_cache(maxsize=2)  # The gates of all segments at once would take much memory.
        def write(segment: Segment | None) -> Rewritten | None:
            if segment is not None and segment in repeated:
                return copies.write(segment)
            if segment is None or segment not in forms:
                return None
            return forms[segment].write(networks[segment], self._gates, segment is self._last)

        _, start, end, swaps = self._routed
        last, first = write(self._last), write(self._first)
        start = [first.entry[node] for node in start] if first else start
        end = [last.exit[node] for node in end] if last else end
        return Routed(joined(self._cut, write, first.entry if first else {}), start, end, swaps)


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


def joined(
    circuit: Cut, write: Callable[[Segment], Rewritten | None], moves: Mapping[int, int]
) -> DAGCircuit:
    """Put a circuit together again. ``moves`` tells where each node's content is at the start."""
    dag, phases = circuit.dag.copy_empty_like(), [circuit.dag.global_phase]
    for part in circuit.parts:
        if isinstance(part, Segment) and (rewritten := write(part)):
            gates, _, moves = rewritten
            append_all(dag, gates.placed)
            phases.append(gates.phase)
            continue
        for node, nodes in part.gates if isinstance(part, Segment) else [part.placed]:
            operation = node.op
            if not isinstance(part, Segment) and part.bodies:
                bodies = (dag_to_circuit(joined(it, write, {})) for it in part.bodies)
                operation = operation.replace_blocks(list(bodies))
            append_all(dag, [(operation, [moves.get(it, it) for it in nodes], node.cargs)])
    dag.global_phase = sum_of_phases(phases)
    return dag
