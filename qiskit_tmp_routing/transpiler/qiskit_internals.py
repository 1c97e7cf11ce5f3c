"""All that we take from Qiskit beyond its public interface, and so may change in any release.

Where a part has changed, the settings of Qiskit 2.3 to 2.6 take its place, with a warning and a
note in the report. The baseline may then differ from Qiskit's own routing, but never silently.
"""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple, TypeVar

import qiskit
from qiskit.passmanager import ConditionalController, DoWhileController, FlowControllerLinear
from qiskit.transpiler import (
    CouplingMap,
    PassManager,
    PassManagerConfig,
    PropertySet,
    StagedPassManager,
    Target,
    passes,
)
from qiskit.transpiler.preset_passmanagers import common
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from ..runtime.budget import is_interruption

T = TypeVar("T")

# By optimization level.
_SABRE_TRIALS, _LAYOUT_ITERATIONS = (5, 5, 20, 20), (1, 2, 2, 4)
_PERFECT_LAYOUT_CALLS = {1: (50_000, 1_000), 2: (5_000_000, 10_000), 3: (30_000_000, 100_000)}
_RELOCATION_LIMITS = {1: (50_000, 2_500), 2: (50_000, 2_500), 3: (30_000_000, 250_000)}
_GUARD_LABEL = "qiskit.transpiler.internal.routing.protection.barrier"

fallback_notes: dict[str, None] = {}  # They hold for the installed Qiskit, and so for all reports.


def _or_else(what: str, read: Callable[[], T], fallback: Callable[[], T]) -> T:
    try:
        return read()
    except Exception as error:  # A part that has changed may raise anything.
        if is_interruption(error):
            raise
        _note(f"{what}, so the settings of Qiskit 2.6 were used in its place")
        return fallback()


def _note(change: str) -> None:
    note = f"Qiskit {qiskit.__version__} has changed {change}"
    fallback_notes[note] = None
    warnings.warn(f"{note}. Please update qiskit-tmp-routing, or report this.", stacklevel=3)


def preset_stage(name: str, method: str, config: PassManagerConfig, level: int) -> Any:
    """Return a stage of a preset pass manager, or ``None`` if it has no passes."""
    return _plugins().get_passmanager_stage(name, method, config, level)


@cache
def _plugins() -> PassManagerStagePluginManager:
    return PassManagerStagePluginManager()


def _preset_pass(
    stage: str, method: str, kind: type, device: Target | CouplingMap, level: int, seed: Any = None
) -> Any:
    """The one pass of its kind in a stage. With several, it is not known which of them runs."""
    settings = {"target" if isinstance(device, Target) else "coupling_map": device}
    config = PassManagerConfig(seed_transpiler=seed, **settings)
    [found] = passes_in(preset_stage(stage, method, config, level), kind)
    return found


def sabre_swap(device: Target | CouplingMap, level: int, seed: int | None, quick: bool) -> Any:
    """Return the ``SabreSwap`` of a level; if ``quick``, one with a single trial."""

    def build() -> Any:
        trials = 1 if quick else _SABRE_TRIALS[level]
        return passes.SabreSwap(device, "decay" if level else "basic", seed, trials=trials)

    def read() -> Any:
        return _preset_pass("routing", "sabre", passes.SabreSwap, device, level, seed)

    return build() if quick else _or_else("how its routing stage runs SABRE", read, build)


def sabre_layout(device: Target | CouplingMap, level: int, seed: int | None, quick: bool) -> Any:
    """The same for its ``SabreLayout``, which routes too."""

    def build() -> Any:
        trials = 1 if quick else _SABRE_TRIALS[level]
        return passes.SabreLayout(device, None, seed, _LAYOUT_ITERATIONS[level], trials, trials)

    def read() -> Any:
        found = _preset_pass("layout", "sabre", passes.SabreLayout, device, level, seed)
        if found.skip_routing:
            raise LookupError("it does not route")
        return found

    return build() if quick else _or_else("how its layout stage runs SABRE", read, build)


@cache
def guard_label() -> str:
    """Return the label of the barrier that Qiskit puts before final measurements."""

    def read() -> str:
        kind = passes.BarrierBeforeFinalMeasurements
        return _preset_pass("routing", "sabre", kind, CouplingMap([(0, 1)]), 0).label

    return _or_else("how it protects final measurements", read, lambda: _GUARD_LABEL)


@cache
def perfect_layout_calls(level: int) -> Any:
    """Return the limit of a level, from 1 on, on the search for a layout that needs no swap."""

    def read() -> Any:
        return _preset_pass(
            "layout", "default", passes.VF2Layout, CouplingMap([(0, 1)]), level
        ).call_limit

    return _or_else("its search for a perfect layout", read, lambda: _PERFECT_LAYOUT_CALLS[level])


def has_perfect_layout(properties: PropertySet) -> bool:
    """Tell whether ``VF2Layout`` has found a layout."""
    return getattr(properties["VF2Layout_stop_reason"], "name", None) == "SOLUTION_FOUND"


def relocation_limits(config: PassManagerConfig, level: int) -> tuple[int, int] | None:
    """Return the calls and trials of the move to better qubits, if a pass manager makes one."""

    def read() -> tuple[int, int] | None:
        calls, trials = common.get_vf2_limits(level, config.layout_method, config.initial_layout)
        return (calls, trials) if calls and trials else None

    moves = config.layout_method is None and config.initial_layout is None
    return _or_else("get_vf2_limits", read, lambda: _RELOCATION_LIMITS.get(level * moves))


def passes_in(manager: PassManager, kind: type) -> list[Any]:
    """Return the passes of some kind in a pass manager."""
    found = passes_of(manager.to_flow_controller(), set())
    return [it for it, _ in found if isinstance(it, kind)]


def passes_of(task: Any, running: set[int], always: bool = True) -> Iterator[tuple[Any, bool]]:
    """Yield passes in their order, each with whether it runs unconditionally.

    A loop that is ``running`` is listed twice, as this may not be its first round. A controller of
    another kind may run anything in any order, so it is listed like a pass.
    """
    kind = type(task)
    is_known = kind in (FlowControllerLinear, ConditionalController, DoWhileController)
    if is_known and hasattr(task, "tasks"):
        rounds = 2 if kind is DoWhileController and id(task) in running else 1
        for inner in rounds * tuple(task.tasks):
            yield from passes_of(inner, running, always and kind is FlowControllerLinear)
    else:
        for required in getattr(task, "requires", ()):
            yield from passes_of(required, running, False)
        yield task, always


class ManagerRun(NamedTuple):
    """The run of a pass manager, as far as the call stack shows it.

    Attributes:
        circuit: the one that it was given, or ``None`` if that is not known.
        inherited: the property set that it was given.
        root: its outermost flow controller or pass.
        running: the identities of those that are running.
    """

    circuit: Any
    inherited: dict[str, Any]
    root: Any
    running: set[int]


def current_run(properties: PropertySet) -> ManagerRun:
    """Look for the run that has a property set. What is not found is unknown, and never guessed."""
    root, running, frame = None, set(), inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_code.co_name == "execute":
            names = frame.f_locals
            if getattr(names.get("state"), "property_set", None) is not properties:
                break
            root = names.get("self")
            running.add(id(root))
        elif frame.f_code.co_name == "_run_workflow":
            if root and {"program", "initial_property_set"} <= set(names := frame.f_locals):
                return ManagerRun(
                    names["program"], names["initial_property_set"] or {}, root, running
                )
            break
    return ManagerRun(None, {}, root, running)


class _Reported(NamedTuple):
    circuit: Any
    report: Any


class ReportingPassManager(StagedPassManager):
    """Brings each circuit's report back with it, since a worker's property set is thrown away."""

    def run(self, circuits: Any, *args: Any, **kwargs: Any) -> Any:
        """Run as Qiskit does, and leave the reports of this run in ``property_set``."""
        self.property_set = PropertySet()
        is_list, results = isinstance(circuits, list), super().run(circuits, *args, **kwargs)
        results = results if is_list else [results]
        if not all(isinstance(it, _Reported) for it in results):
            _note("_passmanager_backend, so a list of circuits is run again, one at a time")
            again = (
                (super(ReportingPassManager, self).run(it, *args, **kwargs) for it in circuits)
                if len(results) > 1
                else results
            )
            results = [_Reported(it, self.property_set["tmp_report"]) for it in again]
        self.property_set["tmp_reports"] = reports = [it.report for it in results]
        if reports:
            self.property_set["tmp_report"] = reports[-1]
        return [it.circuit for it in results] if is_list else results[0].circuit

    def _passmanager_backend(self, *args: Any, **kwargs: Any) -> _Reported:
        circuit = super()._passmanager_backend(*args, **kwargs)
        return _Reported(circuit, self.property_set["tmp_report"])
