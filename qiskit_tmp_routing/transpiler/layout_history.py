"""Whether the layout that is set has been applied to the circuit.

A circuit with one register "q" has the same qubits before and after, and Qiskit keeps no flag.
Nor does it tell a pass what ran before it or what the run inherited, so that is read off the
call stack. Whatever is not found there makes the answer unknown, never a guess.
"""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from typing import Any

from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController, DoWhileController, FlowControllerLinear
from qiskit.transpiler import AnalysisPass, PropertySet, passes
from qiskit.transpiler.passes.layout.vf2_layout import VF2LayoutStopReason

from .layouts import looks_physical, spans

_UNSEEN = object()  # Stands for code that is running, and may have done anything so far.


def is_applied(dag: DAGCircuit, properties: PropertySet) -> bool | None:
    """Tell whether the circuit is on the physical qubits of the layout, or ``None`` if unknown."""
    layout = properties["layout"]
    run, earlier = _this_run(properties)
    inherited = run.get("initial_property_set") or {}
    is_new = bool(run) and inherited.get("layout") is None
    since: list[Any] = []
    for task, always in earlier:
        if always and _chooses(task, properties):
            is_new, since = True, []
        since.append(task)
    # An analysis pass changes no circuit itself, but another package's may call ApplyLayout.
    by_qiskit = _moved_the_layout(properties, inherited) and any(
        _applies(task) or not _is_qiskits(task) for task in since
    )
    if not spans(layout, dag):
        return None if by_qiskit else False  # Ancillas may have been added since.
    physical = looks_physical(dag, layout)
    if any(qubit not in layout for qubit in dag.qubits):
        return physical
    by_qiskit |= physical and any(map(_applies, since))
    if is_new and not by_qiskit and not any(map(_is_foreign, since)):
        return False
    if physical and _left_a_trace(properties, run, since, is_new):
        return True
    if all(layout[qubit] == node for node, qubit in enumerate(dag.qubits)):
        return False  # Applying it changes nothing.
    if is_new and run and dag == circuit_to_dag(run["program"]):
        return False
    return None


def _written_after_layout(key: str, properties: PropertySet, inherited: dict[str, Any]) -> bool:
    keys = [key for key, value in properties.items() if value is not None]
    return key in keys[keys.index("layout") :] and properties[key] is not inherited.get(key)


def _moved_the_layout(properties: PropertySet, inherited: dict[str, Any]) -> bool:
    """A run starts with these two keys. ApplyLayout leaves the layout between them."""
    indices, inputs = (
        _written_after_layout(key, properties, old)
        for key, old in (("original_qubit_indices", inherited), ("num_input_qubits", {}))
    )
    return indices and not inputs


def _left_a_trace(
    properties: PropertySet, run: dict[str, Any], since: list[Any], is_new: bool
) -> bool:
    """Whether the property set shows that the circuit was routed, or that ApplyLayout ran."""
    inherited = run.get("initial_property_set") or {}
    if _written_after_layout("final_layout", properties, inherited):
        return True
    if not run:
        return False
    # The end of a run moves the layout too, so an inherited one must also have been replaced.
    old = inherited.get("layout")
    replaced = old is None or (old is not properties["layout"] and any(map(_applies, since)))
    if replaced and _moved_the_layout(properties, inherited):
        return True
    # The end of a run makes a final layout of elided swaps, which leave "original_layout".
    routed = properties["final_layout"] is not None and properties["original_layout"] is None
    carried = run["program"].layout
    return (
        routed and not is_new and bool(carried) and carried.initial_layout == properties["layout"]
    )


def _this_run(properties: PropertySet) -> tuple[dict[str, Any], list[tuple[Any, bool]]]:
    """Return the arguments of the pass manager's run, and the passes that may have run."""
    run, root, running, frame = {}, None, set(), inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_code.co_name == "execute":
            names = frame.f_locals
            if getattr(names.get("state"), "property_set", None) is not properties:
                break
            root = names.get("self")
            running.add(id(root))
        elif frame.f_code.co_name == "_run_workflow":
            if root and {"program", "initial_property_set"} <= set(frame.f_locals):
                run = dict(frame.f_locals)
            break
    tasks = list(_passes(root, running))
    # One instance may be listed twice, and then it is not known which of them is running.
    here = [k for k, (task, _) in enumerate(tasks) if id(task) in running]
    if not here:
        return {}, []
    earlier = [(it, always and k < here[0]) for k, (it, always) in enumerate(tasks[: here[-1]])]
    if properties["tmp_report"] is None:  # Then the router has not run yet.
        earlier = [(it, always) for it, always in earlier if not _is_the_router(it)]
    if not all(_is_the_router(tasks[k][0]) for k in here):
        earlier.append((_UNSEEN, False))
    return run, earlier


def _passes(task: Any, running: set[int], always: bool = True) -> Iterator[tuple[Any, bool]]:
    """Yield passes in their order, each with whether it runs unconditionally.

    A loop that is running is listed twice, as this may not be its first round. A controller of
    another kind may run anything in any order, so it is listed like a pass.
    """
    kind = type(task)
    if kind in (FlowControllerLinear, ConditionalController, DoWhileController):
        rounds = 2 if kind is DoWhileController and id(task) in running else 1
        for inner in rounds * tuple(task.tasks):
            yield from _passes(inner, running, always and kind is FlowControllerLinear)
    else:
        for required in getattr(task, "requires", ()):
            yield from _passes(required, running, False)
        yield task, always


def _chooses(task: Any, properties: PropertySet) -> bool:
    if type(task) is passes.VF2Layout:
        return properties["VF2Layout_stop_reason"] is VF2LayoutStopReason.SOLUTION_FOUND
    choosers = passes.SetLayout, passes.TrivialLayout, passes.DenseLayout, passes.SabreLayout
    return type(task) in choosers


def _applies(task: Any) -> bool:
    if isinstance(task, passes.SabreLayout):
        return not task.skip_routing and task.routing_pass is None
    return isinstance(task, passes.ApplyLayout)


def _is_foreign(task: Any) -> bool:
    """Whether a pass may change the circuit, and is not Qiskit's own."""
    return not isinstance(task, AnalysisPass) and not _is_qiskits(task)


def _is_qiskits(task: Any) -> bool:
    return type(task).__module__.startswith("qiskit.")


def _is_the_router(task: Any) -> bool:
    """Whether a pass is ours, or a subclass that does nothing before it."""
    homes = [getattr(getattr(task, it, None), "__module__", "") for it in ("run", "execute")]
    is_router = homes[0] in (f"{__package__}.routing_pass", f"{__package__}.stage")
    return is_router and homes[1].startswith("qiskit.")
