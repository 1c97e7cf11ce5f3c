"""The transpiler pass."""

from __future__ import annotations

import logging
import os
import threading
import time
from dataclasses import replace
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PropertySet, TransformationPass, TranspilerError

from ..results.labels import read_placement, start_from
from ..results.result import unwrap
from ..results.solution import Solution
from ..runtime.options import Options
from .device import read_device
from .layouts import make_physical, node_of_token, record_layouts
from .planning.router import route
from .planning.task import Origin, Task
from .report import Report
from .sabre import Sabre

logger = logging.getLogger(__name__)


class TMPRouting(TransformationPass):
    """Route a circuit by its blocks of commuting gates, and the rest of it by SABRE.

    The circuit may be laid out already, or have no layout yet. The pass sets ``layout`` and
    ``final_layout``, and leaves a :class:`Report` in ``property_set["tmp_report"]``.

    Args:
        coupling_map: a ``Target``, a backend or a ``CouplingMap``. With a target, the pass also
            avoids noisy qubits, and writes a gate and a swap on one pair as three CX.
        keep_layout: whether to start from the layout that an earlier pass chose. By default it
            is kept, unless a ``solution`` is given.
        solution: a :class:`Solution`, or the path of a saved one, to use instead of solving.
        **options: those of :func:`~qiskit_tmp_routing.solve`. ``initial_placement`` gives the
            physical qubit of each qubit index, and is for a circuit with no layout yet.

    Raises:
        TranspilerError: for a bad option and, when run, for a circuit that cannot be routed.
    """

    def __init__(
        self,
        coupling_map: Any,
        *,
        keep_layout: bool | None = None,
        solution: Solution | str | os.PathLike[str] | None = None,
        **options: Any,
    ) -> None:
        self._per_thread = threading.local()
        super().__init__()
        initial_placement = options.pop("initial_placement", None)
        if unknown := sorted(set(options) - set(Options.names())):
            raise TranspilerError(f"Unknown options {unknown}; choose from {Options.names()}.")
        try:
            self._options = Options(**options)
            self._placement = read_placement(initial_placement)
            if isinstance(solution, (str, os.PathLike)):
                solution = Solution.load(solution)
        except (OSError, TypeError, ValueError) as error:
            raise TranspilerError(str(error)) from error
        if solution is not None and not isinstance(solution, Solution):
            raise TranspilerError("solution must be a Solution or the path of a saved one.")
        self._given = None if solution is None else unwrap(solution)
        self._device = read_device(coupling_map)
        keeps = solution is None if keep_layout is None else keep_layout
        self._origin_of_layout = Origin.PINNED if keeps else Origin.SUGGESTED

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Route a circuit."""
        began, properties, device = time.perf_counter(), self.property_set, self._device
        if device is None:
            properties["tmp_report"] = Report((), 0, 0.0, ("all qubits are coupled",))
            return dag
        if dag.num_qubits() > device.graph.size:
            raise TranspilerError(
                f"The circuit has {dag.num_qubits()} qubits but the device has only "
                f"{device.graph.size}; use a larger device or a smaller circuit."
            )
        inputs = min(properties["num_input_qubits"] or dag.num_qubits(), dag.num_qubits())
        origin, placement = self._origin(dag, device.graph.size)
        dag = make_physical(dag, device, properties, placement)
        start = node_of_token(dag, properties)

        default = self._default_routing(origin)
        plan = route(Task(dag, start, origin, inputs, device, self._options, default, self._given))
        record_layouts(dag, start, plan.routed, properties)
        seconds = time.perf_counter() - began
        blocks = tuple(block.labelled() for block in plan.blocks)
        report = Report(blocks, plan.routed.swaps, seconds, tuple(plan.notes))
        properties["tmp_report"] = report
        logger.info("\n%s", report)
        return plan.routed.dag

    def _default_routing(self, origin: Origin) -> Sabre:
        """How Qiskit would route the circuit."""
        return Sabre(self._options.effort, self._options.fixed_seed, origin is not Origin.PINNED)

    def _origin(self, dag: DAGCircuit, size: int) -> tuple[Origin, tuple[int, ...] | None]:
        """Who chose the placement, and the placement if it is the pass's own option."""
        has_layout = self.property_set["layout"] is not None
        if self._placement is None:
            return self._origin_of_layout if has_layout else Origin.OPEN, None
        if has_layout:
            raise TranspilerError(
                "initial_placement was given, but the circuit has a layout already; "
                "use one of them (initial_layout in a preset pass manager)."
            )
        try:
            return Origin.PINNED, start_from(self._placement, range(dag.num_qubits()), range(size))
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
        state = {**vars(self), "_options": replace(self._options, executor=None)}
        del state["_per_thread"]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _per_thread=threading.local())
