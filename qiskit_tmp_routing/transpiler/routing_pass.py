"""The transpiler pass."""

from __future__ import annotations

import logging
import os
import threading
import time
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from qiskit.circuit import QuantumCircuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PropertySet, TransformationPass, TranspilerError
from qiskit.transpiler.passes import Unroll3qOrMore

from ..results.labels import read_placement, start_from
from ..results.result import Result, unwrap
from ..results.solution import Solution
from ..runtime.options import LOSS_WEIGHTS, PASS_OBJECTIVES, Options, Preserve, check_choice
from .calibration import typical_calibration
from .device import Device, read_device
from .directions import KeepOffDeadDirections
from .layout_history import is_applied
from .layouts import lay_out, node_of_token, record_layouts, with_ancillas
from .lazy import Lazy
from .planning import cliffords
from .planning.all_coupled import coloured
from .planning.block_router import block_reports
from .planning.efforts import route_at_effort
from .planning.input_circuit import InputCircuit
from .planning.notes import notes_on
from .planning.pass_options import PassOptions, Synthesis
from .planning.placements import LayoutOrigin
from .planning.plan import Plan
from .planning.task import Task
from .planning.unmarking import Unmarker
from .qiskit_stages import QiskitStages, run_pass
from .reordering.evolutions import CHANGED
from .report import Report
from .wide_gates import check_wide_gates, wide_gates_are_native

logger = logging.getLogger(__name__)


class TMPRouting(TransformationPass):
    """Route a circuit, and rewrite the result with fewer two-qubit gates.

    Blocks of commuting gates are routed in the order that suits the device, and the rest by SABRE.
    Gates and swaps are then rewritten together as networks of CX, if that costs less on the target.
    Products of Pauli rotations, as in chemistry, become networks that need no swap at all.

    The circuit may be laid out already, or have no layout yet. The pass sets ``layout`` and
    ``final_layout``, and leaves a :class:`Report` in ``property_set["tmp_report"]``. Qiskit does
    not update a pass manager's property set when it runs a list in parallel; the pass manager
    from :func:`generate_tmp_pass_manager` keeps the reports even then.

    Args:
        coupling_map: a ``Target``, a backend or a ``CouplingMap``. With a target, the pass also
            avoids noisy qubits, and counts costs in the target's gates.
        synthesis: ``"swaps"`` writes each block as its gates with swaps between them, and
            ``"parity"`` as a network of CX and ``rz``. ``"auto"`` writes what prices less on the
            target; with only a coupling map or an integer program, that is swaps. Other gates are
            never rewritten under ``"swaps"``. ``"parity"`` also rewrites what is otherwise left
            alone: circuits that need no swap, and Clifford gates between fences.
        preserve: ``"unitary"``, or only the ``"state"`` made from |0…0⟩, which takes fewer gates
            for a block that starts from |+⟩.
        keep_layout: whether to start from the layout that an earlier pass chose. By default it
            is kept, unless a ``solution`` is given.
        layout_applied: whether the circuit is on the physical qubits of the layout that is set.
            By default the pass finds out, and refuses where it cannot: for some layouts that
            come from another run, or that a third-party pass may have applied.
        solution: a :class:`Solution` or a :class:`Network`, or the path of a saved one, to use
            instead of solving.
        **options: those of :func:`~qiskit_tmp_routing.solve`. ``objective`` may also be
            ``"fidelity"`` for the fewest faults, ``"expectation"`` for the least loss of energy,
            or ``"balanced"``, the default on a target with error rates. ``initial_placement``
            gives the physical qubit of each qubit index, and is for a circuit with no layout yet.

    Raises:
        TranspilerError: for a bad option and, when run, for a circuit that cannot be routed.
    """

    def __init__(
        self,
        coupling_map: Any,
        *,
        synthesis: Synthesis = "auto",
        preserve: Preserve = "unitary",
        keep_layout: bool | None = None,
        layout_applied: bool | None = None,
        solution: Result | str | os.PathLike[str] | None = None,
        **options: Any,
    ) -> None:
        self._per_thread = threading.local()
        super().__init__()
        initial_placement = options.pop("initial_placement", None)
        objective = options.pop("objective", None)
        if unknown := sorted(set(options) - set(Options.names())):
            names = [*Options.names(), "synthesis", "preserve", "keep_layout", "solution"]
            names.append("layout_applied")
            raise TranspilerError(f"Unknown options {unknown}; choose from {names}.")
        try:
            check_choice("synthesis", synthesis, get_args(Synthesis))
            check_choice("preserve", preserve, get_args(Preserve))
            checked = _search_options(objective, options)
            self._placement = read_placement(initial_placement)
            if isinstance(solution, (str, os.PathLike)):
                solution = Solution.load(solution)
        except (OSError, TypeError, ValueError) as error:
            raise TranspilerError(str(error)) from error
        if solution is not None and not isinstance(solution, Result):
            raise TranspilerError(
                "solution must be a Solution, a Network or the path of a saved one."
            )
        if layout_applied is not None and not isinstance(layout_applied, bool):
            raise TranspilerError(
                f"layout_applied must be True, False or None, not {layout_applied!r}."
            )
        self._layout_applied = layout_applied
        given = None if solution is None else unwrap(solution)
        self.device = device = read_device(coupling_map)
        by_noise = device and device.has_error_rates and checked.method in ("auto", "anneal")
        chosen = objective or ("balanced" if by_noise else "swaps")
        if device and chosen in LOSS_WEIGHTS and not device.has_error_rates:
            self.device = replace(device, calibration=typical_calibration(device.graph))
        self._options = PassOptions(checked, chosen, bool(objective), synthesis, preserve, given)
        keeps = solution is None if keep_layout is None else keep_layout
        self._origin_of_layout = LayoutOrigin.PINNED if keeps else LayoutOrigin.SUGGESTED

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Route a circuit."""
        began, properties, device = time.perf_counter(), self.property_set, self.device
        reordered = properties["tmp_reordered"] or ()
        if device is None:
            dag, done = coloured(dag, self._options)
            seconds = time.perf_counter() - began
            properties["tmp_report"] = Report((), 0, seconds, (*done, *reordered))
            return dag
        task, has_cliffords = self._task(dag, device)
        task, plan, is_reordered = route_at_effort(task)
        if not wide_gates_are_native(plan.routed.dag, device):
            unrolled = run_pass(Unroll3qOrMore(), task.circuit.dag)[0]
            task = replace(task, circuit=task.circuit.replaced(unrolled))
            task, plan, is_reordered = route_at_effort(task)
        if has_cliffords:
            plan = plan.noting(cliffords.NOTE)
        routed = plan.routed
        record_layouts(task.circuit.dag, task.circuit.start, routed, properties)

        make = partial(_report, task, plan, reordered, is_reordered, time.perf_counter() - began)
        # Without a search, the report would be most of the work. An executor may not last, and an
        # integer program may refuse the circuit.
        search = self._options.search
        can_wait = not (plan.blocks or search.executor or search.uses_ip)
        # A report that waits keeps the circuits alive, which for a long one is much memory.
        is_heavy = task.circuit.is_long and not (plan.is_as_written or self._options.at_level_0)
        report = Report._when_read(make) if can_wait and not is_heavy else make()
        properties["tmp_report"] = report
        properties["tmp_wrote_networks"] = not (task.why_no_networks or plan.is_as_written)
        if device.calibration:  # For the command, which prices Qiskit's circuit too.
            properties["tmp_noise_model"] = Lazy(
                lambda: (device, task.prices.observable(routed.end))
            )
        logger.info("\n%s", report)
        own = copy(cliffords.with_cliffords_shown(routed.dag))  # Later passes change it.
        return KeepOffDeadDirections(device, 0).run(own)

    def _task(self, dag: DAGCircuit, device: Device) -> tuple[Task, bool]:
        """Put the circuit on all of the device's qubits, and tell if Clifford gates are kept."""
        properties, size = self.property_set, device.graph.size
        if dag.num_qubits() > size:
            raise TranspilerError(
                f"The circuit has {dag.num_qubits()} qubits but the device has only "
                f"{size}; use a larger device or a smaller circuit."
            )
        check_wide_gates(dag, device)
        inputs = min(properties["num_input_qubits"] or dag.num_qubits(), dag.num_qubits())
        origin, placement = self._origin(dag, size)
        is_laid_out = properties["layout"] is not None and self._layout_is_applied(dag)
        kept = cliffords.Cliffords(dag)
        if self._options.keeps_cliffords:
            kept = cliffords.hide_cliffords(dag, device.gates.names)
        if self._options.keeps_gates:
            device = replace(device, gates=replace(device.gates, may_merge=False))
        if is_laid_out:
            dag, before_layout = with_ancillas(copy(kept.dag), size, properties), None
        else:
            before_layout = copy(kept.dag)
            dag = lay_out(kept.dag, device, properties, placement)
        stages, sabre_lays_out = self._qiskits_default(device, origin)
        native = device.gates.names if self._options.keeps_cliffords else None
        original, elided = (
            properties.pop("tmp_original", None),
            properties["virtual_permutation_layout"],
        )
        unmarker, start = Unmarker(stages, native, original, elided), node_of_token(dag, properties)
        circuit = InputCircuit(dag, start, inputs, before_layout, unmarker, kept.are_all)
        return Task(circuit, origin, device, self._options, stages, sabre_lays_out), kept.are_kept

    def _layout_is_applied(self, dag: DAGCircuit) -> bool:
        if self._layout_applied is not None:
            return self._layout_applied
        applied = is_applied(dag, self.property_set)
        if applied is None and not self._is_handed_physical(dag):
            raise TranspilerError(
                "A layout is set, but it is not known whether it has been applied to the circuit: "
                "it comes from another run, or a third-party pass may have applied it. Pass "
                "layout_applied=True if the circuit is on physical qubits, or layout_applied=False."
            )
        return applied is not False

    def _is_handed_physical(self, dag: DAGCircuit) -> bool:
        """Whether the pass's place in the pass manager implies a laid-out circuit."""
        return False

    def _qiskits_default(self, device: Device, origin: LayoutOrigin) -> tuple[QiskitStages, bool]:
        """Return the stages that Qiskit would run, and whether SABRE would choose the layout."""
        options = self._options.search
        stages = QiskitStages.on(device.source, options.effort, options.fixed_seed)
        return stages, origin is not LayoutOrigin.PINNED

    def _origin(self, dag: DAGCircuit, size: int) -> tuple[LayoutOrigin, tuple[int, ...] | None]:
        """Who chose the placement, and the placement if it is the pass's own option."""
        has_layout = self.property_set["layout"] is not None
        if self._placement is None:
            # A routing stage that is run alone gets the laid-out circuit without its layout.
            kept = (
                self._origin_of_layout is not LayoutOrigin.SUGGESTED
                and self._is_handed_physical(dag)
            )
            return self._origin_of_layout if has_layout or kept else LayoutOrigin.OPEN, None
        if has_layout:
            raise TranspilerError(
                "initial_placement was given, but the circuit has a layout already; "
                "use one of them (initial_layout in a preset pass manager)."
            )
        try:
            return LayoutOrigin.PINNED, start_from(
                self._placement, range(dag.num_qubits()), range(size)
            )
        except ValueError as error:
            raise TranspilerError(str(error)) from error

    # Qiskit hands a pass its property set through this attribute, so two threads that run one
    # pass would otherwise write into each other's layouts.
    @property
    def property_set(self) -> PropertySet:
        """The property set of this thread's run."""
        return vars(self._per_thread).setdefault("property_set", PropertySet())

    @property_set.setter
    def property_set(self, value: PropertySet) -> None:
        self._per_thread.property_set = value

    def __call__(self, circuit: QuantumCircuit, property_set: Any = None) -> QuantumCircuit:
        """Run the pass alone. Nothing is carried over from an earlier call."""
        return super().__call__(circuit, PropertySet() if property_set is None else property_set)

    def __getstate__(self) -> dict[str, Any]:
        # An executor stays in its process; the result is the same without it.
        options = replace(self._options.search, executor=None)
        state = {**vars(self), "_options": replace(self._options, search=options)}
        del state["_per_thread"]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _per_thread=threading.local())


def _report(
    task: Task, plan: Plan, reordered: Sequence[str], is_reordered: bool, seconds: float
) -> Report:
    routed = plan.routed
    price = task.prices.count(routed)
    own = (it for it in notes_on(task, plan) if not (reordered and "pass reorder_terms" in it))
    more = (it for it in reordered if is_reordered or not it.startswith(CHANGED))
    notes = tuple(dict.fromkeys([*own, *more]))
    estimates = task.prices.price(routed)[2:] if task.device.calibration else ()
    blocks = block_reports(task, plan)
    return Report(blocks, routed.swaps, seconds, notes, price.gates, price.depth, *estimates)


def _search_options(objective: Any, options: dict[str, Any]) -> Options:
    """The searches learn of an objective under noise from the noise that they are given."""
    if objective is None:
        return Options(**options)
    check_choice("objective", objective, PASS_OBJECTIVES)
    checked = Options(objective="swaps" if objective in LOSS_WEIGHTS else objective, **options)
    if objective in LOSS_WEIGHTS and checked.method not in ("auto", "anneal"):
        raise ValueError(
            f"method={checked.method!r} minimises swaps or steps, and cannot serve "
            f"objective={objective!r}; use method='auto' or 'anneal'."
        )
    return checked
